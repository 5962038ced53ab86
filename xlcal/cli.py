"""The command line."""

import argparse
import io
import json
import os
from collections.abc import Callable, Sequence
from contextlib import redirect_stdout
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from time import monotonic
from typing import NoReturn

from xlcal import api, samples
from xlcal.calibration.backtest import backtest
from xlcal.errors import InputError, suggestion
from xlcal.files import check_destination, check_report_destination, expanded, write_whole
from xlcal.fit import TABLE_NAMES, Fit
from xlcal.notes import Note
from xlcal.options import DEFINITIONS, Options
from xlcal.prices.reading import read_files, read_frame
from xlcal.report import backtest as backtest_report
from xlcal.report.tables import price_table
from xlcal.report.wording import account_of_reading
from xlcal.report.writers import text
from xlcal.report.writers.console import Console
from xlcal.version import __version__

_QUIET_SECONDS = 1.0  # between lines of progress, and before the first
_FLAGS = ["--" + name.replace("_", "-") for name in DEFINITIONS]


def main(arguments: Sequence[str] | None = None) -> int:
    console = Console()
    try:
        status = _run(arguments, console)
    except InputError as error:
        console.tell(f"xlcal: {error}")
        return 2
    except MemoryError:
        status = 2
        console.failure = "There is not enough memory for this. Take fewer prices, with options series, start and end."
    except KeyboardInterrupt:
        return 130
    if console.failure:
        console.tell(f"xlcal: {console.failure}")
        return 2
    return status


def _run(arguments: Sequence[str] | None, console: Console) -> int:
    try:
        with redirect_stdout(io.StringIO()) as printed:  # argparse would hide a failure to print the help
            given, unknown = _parser().parse_known_args(arguments)
    except SystemExit as stop:
        if stop.code:
            raise
        console.show(printed.getvalue().rstrip())
        return 0
    if unknown:
        hint = suggestion(unknown[0].partition("=")[0], _FLAGS)
        raise InputError(f"There is no option '{unknown[0]}'.{hint} Run 'xlcal {given.command} --help' for the list.")
    if "files" in given:
        given.files = expanded(given.files)
    status: int = given.run(given, console) or 0
    return status


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message}. Run '{self.prog} --help' to see what it takes.\n")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="xlcal", description="Calibrates mean-reversion models to energy price histories.")
    parser.add_argument("--version", action="version", version=f"xlcal {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(
        name: str, run: Callable[[argparse.Namespace, Console], int | None], help: str
    ) -> argparse.ArgumentParser:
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
    tested = command("backtest", _backtest, "Price straddles out of sample, and show what they paid over their value.")
    tested.add_argument("--out", metavar="REPORT.xlsx", help="Write the table and its charts to a workbook.")
    tested.add_argument("--csv", action="store_true", help="Print the table as CSV.")
    for reader in (calibrate, read, advice, tested):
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


def _progress(console: Console) -> Callable[[str], None]:
    last = monotonic()

    def show(doing: str) -> None:
        nonlocal last
        if monotonic() - last > _QUIET_SECONDS:
            last = monotonic()
            console.tell(f"... {doing}")

    return show


def _fit(given: argparse.Namespace, console: Console) -> Fit:
    options = _options(given)
    return api.calibrate_history(read_files(given.files, options), options, _progress(console), given.files)


def _demo(given: argparse.Namespace, console: Console) -> None:
    history = read_frame(samples.gas_hubs(), Options())
    history = replace(
        history, source="a simulated sample of two gas hubs", notes=(Note("simulated", samples.SIMULATED),)
    )
    fit = api.calibrate_history(history, Options())
    fit.to_excel(given.out)
    truth = " and ".join(f"{rate} for {name}" for name, rate in samples.GAS_RATES.items())
    console.show(f"{samples.SIMULATED}\nThe true rates are {truth}.\n\n{fit.summary(notes=False)}\n")
    console.tell(f"Wrote {given.out}", text.notes_text(fit.remarks))


def _calibrate(given: argparse.Namespace, console: Console) -> None:
    json_file = given.json if given.json != "-" else None
    if given.json == "-" and given.table:
        raise InputError("--json - and --table would both print. Give --json the name of a file, or leave one out.")
    if given.out is not None:
        check_report_destination(given.out, given.files)
    if json_file is not None:
        check_destination(json_file, given.files)
        if given.out and os.path.realpath(given.out) == os.path.realpath(json_file):
            raise InputError(f"--out and --json both name '{json_file}'. Give each its own file.")
    fit = _fit(given, console)
    if given.out:
        fit.to_excel(given.out)
    if json_file:
        write_whole(json_file, _as_json(fit))
    if given.json == "-":
        console.data(_as_json(fit).decode())
    elif given.table:
        console.data(text.as_csv(fit.table(given.table)))
    else:
        console.show(fit.summary(notes=False))
    console.tell(*(f"Wrote {path}" for path in (given.out, json_file) if path), text.notes_text(fit.remarks))


def _backtest(given: argparse.Namespace, console: Console) -> None:
    if given.out is not None:
        check_report_destination(given.out, given.files)
    options = _options(given)
    found = backtest(read_files(given.files, options), options, _progress(console))
    if given.out:
        from xlcal.report.writers.workbook import report_bytes

        write_whole(given.out, report_bytes(backtest_report.lay_out(found, datetime.now())))
    console.tell(*[f"Wrote {given.out}"] * bool(given.out), text.notes_text(found.notes))
    if given.csv:
        console.data(text.as_csv(backtest_report.table(found)))
        console.tell(backtest_report.verdict(found))
    else:
        console.show(backtest_report.summary(found))


def _as_json(fit: Fit) -> bytes:
    """Encoded piece by piece: `json.dumps` would first list every piece, at several times their size."""
    content = io.BytesIO()
    content.writelines(map(str.encode, json.JSONEncoder(allow_nan=False, indent=1).iterencode(fit.to_dict())))
    content.write(b"\n")
    return content.getvalue()


def _read(given: argparse.Namespace, console: Console) -> None:
    options = _options(given)
    history = read_files(given.files, options)
    frame, notes = api.understood_with_notes(history, options)
    console.data(text.as_csv(price_table(frame)))
    console.tell(account_of_reading(history.rows_used, history.rows_skipped), text.notes_text(notes))


def _advice(given: argparse.Namespace, console: Console) -> None:
    console.show(text.advice_text(_fit(given, console).table("advice")))


def _build(given: argparse.Namespace, console: Console) -> None:
    from xlcal.excel.addin.build import build_addin

    build_addin(Path(given.out))
    console.show(f"Wrote {given.out}")


def _install(given: argparse.Namespace, console: Console) -> None:
    from xlcal.excel.addin.install import install, uninstall

    console.show("\n".join(install() if given.command == "install" else uninstall()))


def _doctor(_: argparse.Namespace, console: Console) -> int:
    from xlcal.excel.addin.doctor import examine

    findings = examine()
    for finding in findings:
        console.show(f"{'ok' if finding.ok else 'FAULT':6}{finding.check}: {finding.detail}")
        if not finding.ok:
            console.show(f"      Remedy: {finding.remedy}")
    return int(not all(finding.ok for finding in findings))
