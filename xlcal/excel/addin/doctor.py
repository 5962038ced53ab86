"""Checks an installation from outside Excel, and gives a remedy for each fault."""

import zipfile
from collections.abc import Callable
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path

from xlcal.excel.addin.build import CONFIG_SHEET, server_command
from xlcal.excel.addin.dll import CallError, NotStartedError
from xlcal.excel.addin.install import dll_remedy, holds, missing_dlls, scripts
from xlcal.excel.addin.machine import NO_EXCEL, Machine
from xlcal.excel.addin.trial import try_directly, try_through_dll
from xlcal.version import __version__

_REINSTALL = "Quit Excel and run 'xlcal install'."
_POLICIES = (
    "Excel's own settings and security policies cannot be seen from here. If the xlcal tab is missing, look in File, "
    "Options, Add-ins, Manage: Disabled Items. If all else passes and Excel still gets no answer, ask IT about "
    "Defender's rules 'Block all Office applications from creating child processes' and "
    "'Block Win32 API calls from Office macros'. The command line works under both."
)


@dataclass(frozen=True)
class Finding:
    ok: bool
    check: str
    detail: str
    remedy: str = ""


def examine(machine: Machine | None = None) -> list[Finding]:
    machine = machine or Machine.this_one()
    if not machine.has_excel:
        started = _interpreter(machine.interpreter, lambda: try_directly(machine.interpreter, is_mac=False))
        return [started, Finding(True, "Add-in", NO_EXCEL)]

    addin, config = _addin(machine)
    interpreter = Path(config.get("INTERPRETER") or machine.interpreter)
    findings = [addin]
    if addin.ok:
        findings += [_versions(config), _config(machine, config)]
    if machine.is_mac:
        return findings + _on_mac(machine, interpreter)
    return findings + _on_windows(machine, interpreter, config.get("COMMAND") or server_command(str(interpreter)))


def _finding(check: str, detail: str, fault: str, remedy: str) -> Finding:
    return Finding(False, check, fault, remedy) if fault else Finding(True, check, detail)


def _addin(machine: Machine) -> tuple[Finding, dict[str, str]]:
    from python_calamine import CalamineError, CalamineWorkbook

    if not machine.addin.is_file():
        return Finding(False, "Add-in", f"There is no {machine.addin}", "Run 'xlcal install'."), {}
    try:
        with zipfile.ZipFile(machine.addin) as package:
            package.read("xl/vbaProject.bin")  # some virus scanners strip macros out
        with machine.addin.open("rb") as file:
            rows = CalamineWorkbook.from_filelike(file).get_sheet_by_name(CONFIG_SHEET).to_python()
    except (OSError, KeyError, zipfile.BadZipFile, CalamineError):
        return Finding(False, "Add-in", f"{machine.addin} is damaged, or is not xlcal's", _REINSTALL), {}
    return Finding(True, "Add-in", str(machine.addin)), {str(row[0]): str(row[-1]) for row in rows}


def _versions(config: dict[str, str]) -> Finding:
    built = f"xlcal {config.get('XLCAL_VERSION')} and xlwings {config.get('XLWINGS_VERSION')}"
    installed = f"xlcal {__version__} and xlwings {version('xlwings')}"
    fault = f"The add-in was built for {built}, but this Python has {installed}" if built != installed else ""
    return _finding("Version", installed, fault, _REINSTALL)


def _config(machine: Machine, config: dict[str, str]) -> Finding:
    named = Path(config.get("INTERPRETER", ""))
    # By folder: virtual environments on a Mac all link to one Python, and Windows has two names for a path.
    same = named.is_file() and named.parent.samefile(machine.interpreter.parent)
    fault = "" if same else f"The add-in runs '{named}', not this Python ({machine.interpreter})"
    return _finding("Config", "The add-in runs this Python", fault, _REINSTALL)


def _interpreter(interpreter: Path, trial: Callable[[], str], how: str = "") -> Finding:
    try:
        return Finding(True, "Interpreter", f"{interpreter} {how}loads xlcal {trial()}")
    except NotStartedError as error:
        remedy = f"If it was moved or removed: {_REINSTALL} Otherwise ask IT whether a policy blocks it."
        return Finding(False, "Interpreter", f"{interpreter} does not start: {' '.join(str(error).split())}", remedy)
    except CallError as error:
        remedy = (
            "Install xlcal and its dependencies again with pip in that Python. The add-in ignores PYTHONPATH, "
            "and has none of the variables that were set at this prompt."
        )
        return Finding(False, "Interpreter", f"{interpreter} cannot load xlcal: {error}", remedy)


def _on_mac(machine: Machine, interpreter: Path) -> list[Finding]:
    stale = [path.name for path, content in scripts(machine, str(interpreter)).items() if not holds(path, content)]
    fault = f"{' and '.join(stale)}: missing or out of date in {machine.scripts[0].parent}" if stale else ""
    started = _interpreter(interpreter, lambda: try_directly(interpreter, is_mac=True))
    return [started, _finding("Scripts", f"In {machine.scripts[0].parent}", fault, _REINSTALL)]


def _on_windows(machine: Machine, interpreter: Path, command: str) -> list[Finding]:
    findings = [_finding("DLLs", "32-bit and 64-bit", missing_dlls(machine, interpreter), dll_remedy(machine))]
    if dll := machine.find_dll(interpreter, 32 if machine.platform == "win32" else 64):
        findings.append(_interpreter(interpreter, lambda: try_through_dll(dll, command), "starts as in Excel, and "))
    return [*findings, Finding(True, "Note", _POLICIES)]
