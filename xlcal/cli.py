"""The command line. Results go to standard output, and notes and progress to standard error."""

import argparse
import io
import json
import os
import sys
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from time import monotonic
from typing import NoReturn

from xlcal import api, samples
from xlcal.errors import InputError, suggestion
from xlcal.files import check_destination, check_report_destination, write_whole
from xlcal.fit import TABLE_NAMES, Fit
from xlcal.notes import Note
from xlcal.options import DEFINITIONS, Options
from xlcal.prices.reading import read_files, read_frame
from xlcal.report import text
from xlcal.report.tables import price_table
from xlcal.report.wording import account_of_reading
from xlcal.version import __version__

_QUIET_SECONDS = 1.0  # between lines of progress, and before the first
_FLAGS = ["--" + name.replace("_", "-") for name in DEFINITIONS]


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a console that lacks a character must not stop the run
            stream.reconfigure(errors="backslashreplace")
    parser = _parser()
    given, unknown = parser.parse_known_args(arguments)
    try:
        if unknown:
            hint = suggestion(unknown[0].partition("=")[0], _FLAGS)
            raise InputError(
                f"There is no option '{unknown[0]}'.{hint} Run 'xlcal {given.command} --help' for the list."
            )
        status: int = given.run(given) or 0
        sys.stdout.flush()
    except InputError as error:
        _tell(f"xlcal: {error}")
        return 2
    except BrokenPipeError:  # as under `| head`; Python would complain again as it exits
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except KeyboardInterrupt:
        return 130
    return status


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message}. Run '{self.prog} --help' to see what it takes.\n")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="xlcal", description="Calibrates mean-reversion models to energy price histories.")
    parser.add_argument("--version", action="version", version=f"xlcal {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, run: Callable[[argparse.Namespace], int | None], help: str) -> argparse.ArgumentParser:
        added = commands.add_parser(name, help=help, description=help, allow_abbrev=False)
        added.set_defaults(run=run)
        return added

    demo = command("demo", _demo, "Calibrate a simulated sample, print the summary and write a report workbook.")
    demo.add_argument("--out", default="xlcal-demo.xlsx", metavar="REPORT.xlsx", help="default: %(default)s")
    calibrate = command("calibrate", _calibrate, "Calibrate the prices in one file or several.")
    calibrate.add_argument("--out", metavar="REPORT.xlsx", help="Write the report workbook.")
    calibrate.add_argument("--json", metavar="PATH", help="Write the results as JSON; - prints them, and no summary.")
    calibrate.add_argument("--table", choices=TABLE_NAMES, metavar="NAME", help="Print as CSV one of: %(choices)s.")
    read = command("read", _read, "Print the prices as they were understood, as CSV.")
    advice = command("advice", _advice, "Compare the choices of buckets, and recommend some.")
    for reader in (calibrate, read, advice):
        _add_options(reader)
    build = command("build-addin", _build, "Build the Excel add-in, to run with this Python.")
    build.add_argument("--out", default="xlcal.xlam", metavar="PATH", help="default: %(default)s")
    command("install", _install, "Build the add-in and put it where Excel loads it.")
    command("uninstall", _install, "Take the add-in out of Excel.")
    command("doctor", _doctor, "Check the installation, and say how to mend each fault.")
    return parser


def _add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE", help="Workbooks or text files of prices.")
    for flag, (name, definition) in zip(_FLAGS, DEFINITIONS.items(), strict=True):
        help = f"{definition.help} Takes {definition.takes}. Default: {definition.default}.".replace("%", "%%")
        spellings = dict.fromkeys([flag, f"--{name}"])
        alone = {"nargs": "?", "const": "yes"} if definition.choices == ("yes", "no") else {}
        parser.add_argument(*spellings, dest=name, action="append", metavar="VALUE", help=help, **alone)  # type: ignore[arg-type]


def _options(given: argparse.Namespace) -> Options:
    return Options.from_pairs((name, value) for name in DEFINITIONS for value in getattr(given, name) or ())


def _tell(message: str) -> None:
    if message:
        print(message, file=sys.stderr)


def _print_data(content: str) -> None:
    """UTF-8 whatever the code page, when it goes to a file or a program."""
    if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
        sys.stdout.reconfigure(encoding="utf-8")
    sys.stdout.write(content)


def _progress() -> Callable[[str], None]:
    last = monotonic()

    def show(doing: str) -> None:
        nonlocal last
        if monotonic() - last > _QUIET_SECONDS:
            last = monotonic()
            _tell(f"... {doing}")

    return show


def _fit(given: argparse.Namespace) -> Fit:
    options = _options(given)
    return api.calibrate_history(read_files(given.files, options), options, _progress(), given.files)


def _demo(given: argparse.Namespace) -> None:
    history = read_frame(samples.gas_hubs(), Options())
    history = replace(
        history, source="a simulated sample of two gas hubs", notes=(Note("simulated", samples.SIMULATED),)
    )
    fit = api.calibrate_history(history, Options())
    fit.to_excel(given.out)
    truth = " and ".join(f"{rate} for {name}" for name, rate in samples.GAS_RATES.items())
    print(f"{samples.SIMULATED}\nThe true rates are {truth}.\n\n{fit.summary(notes=False)}\n", flush=True)
    _tell(f"{text.notes_text(fit.remarks)}\nWrote {given.out}")


def _calibrate(given: argparse.Namespace) -> None:
    json_file = given.json if given.json != "-" else None
    if given.json == "-" and given.table:
        raise InputError("--json - and --table would both print. Give --json the name of a file, or leave one out.")
    if given.out is not None:
        check_report_destination(given.out, given.files)
    if json_file is not None:
        check_destination(json_file, given.files)
        if given.out and Path(given.out).resolve() == Path(json_file).resolve():
            raise InputError(f"--out and --json both name '{json_file}'. Give each its own file.")
    fit = _fit(given)
    data = "" if given.json is None else json.dumps(fit.to_dict(), allow_nan=False, indent=1) + "\n"
    if given.out:
        fit.to_excel(given.out)
    if json_file:
        write_whole(json_file, data.encode())
    if given.json == "-" or given.table:
        _print_data(text.as_csv(fit.table(given.table)) if given.table else data)
    else:
        print(fit.summary(notes=False), flush=True)
    _tell(
        "\n".join([text.notes_text(fit.remarks), *(f"Wrote {path}" for path in (given.out, json_file) if path)]).strip()
    )


def _read(given: argparse.Namespace) -> None:
    options = _options(given)
    history = read_files(given.files, options)
    frame, notes = api.understood_with_notes(history, options)
    _print_data(text.as_csv(price_table(frame)))
    _tell(f"{account_of_reading(history.rows_used, history.rows_skipped)}\n{text.notes_text(notes)}".strip())


def _advice(given: argparse.Namespace) -> None:
    print(text.aligned(_fit(given).table("advice")))


def _build(given: argparse.Namespace) -> None:
    from xlcal.excel.addin.build import build_addin

    build_addin(Path(given.out))
    print(f"Wrote {given.out}")


def _install(given: argparse.Namespace) -> None:
    from xlcal.excel.addin.install import install, uninstall

    print(*(install() if given.command == "install" else uninstall()), sep="\n")


def _doctor(_: argparse.Namespace) -> int:
    from xlcal.excel.addin.doctor import examine

    findings = examine()
    for finding in findings:
        print(f"{'ok' if finding.ok else 'FAULT':6}{finding.check}: {finding.detail}")
        if not finding.ok:
            print(f"      Remedy: {finding.remedy}")
    return int(not all(finding.ok for finding in findings))
