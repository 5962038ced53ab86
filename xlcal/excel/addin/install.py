"""Puts the add-in where Excel loads it, and takes it away again. Only the user's own folders are touched."""

import shlex
from contextlib import suppress
from importlib import import_module
from importlib.metadata import version
from pathlib import Path

from xlcal.errors import InputError
from xlcal.excel.addin.build import addin_bytes, vba_text
from xlcal.excel.addin.machine import NO_EXCEL, Machine, dll_name
from xlcal.files import write_whole
from xlcal.version import __version__


def install(machine: Machine | None = None) -> list[str]:
    """Returns the lines to show. It is safe to repeat."""
    machine = machine or Machine.this_one()
    if not machine.has_excel:
        raise InputError(NO_EXCEL)
    if machine.is_windows and "windowsapps" in map(str.lower, machine.base_prefix.parts):
        raise InputError(
            "This Python is from the Microsoft Store, and Windows hides the files that it writes from Excel. "
            "Install Python from python.org, install xlcal in it, and run 'xlcal install' from there."
        )
    interpreter = _startable_interpreter(machine)
    if lacking := missing_dlls(machine, Path(interpreter)):
        raise InputError(f"{lacking} {dll_remedy(machine)}")

    wanted = {machine.addin: addin_bytes(interpreter), **scripts(machine, interpreter)}
    changed = [path for path, content in wanted.items() if not holds(path, content)]
    for path in changed:
        _put(path, wanted[path])
    lines = [f"{'Installed' if changed else 'Already installed:'} xlcal {__version__} in {machine.addin}"]
    lines += [f"It runs {interpreter}", "Quit Excel and start it again, then click Self-test on the xlcal tab."]
    if machine.is_mac:
        lines.append("On a Mac the buttons work and the formulas do not. If macOS asks, let xlcal control Excel.")
    return lines


def uninstall(machine: Machine | None = None) -> list[str]:
    machine = machine or Machine.this_one()
    present = [path for path in (machine.addin, *machine.scripts) if machine.has_excel and path.exists()]
    for path in present:
        try:
            path.unlink()
        except OSError as error:
            raise _refusal("remove", path, error) from None
    if not present:
        return ["The add-in is not installed, so there is nothing to remove."]
    return [*(f"Removed {path}" for path in present), "Your workbooks and the Python package are untouched."]


def scripts(machine: Machine, interpreter: str) -> dict[Path, bytes]:
    quoted = shlex.quote(interpreter)
    return {path: vba_text(path.name).replace("@INTERPRETER@", quoted).encode() for path in machine.scripts}


def holds(path: Path, content: bytes) -> bool:
    with suppress(OSError):
        return path.read_bytes() == content
    return False


def missing_dlls(machine: Machine, interpreter: Path) -> str:
    """A sentence on what is missing, or nothing. Excel's bitness, not Python's, decides which DLL is loaded."""
    folders = machine.dll_folders(interpreter)
    lacking = [dll_name(bits) for bits in (32, 64) if folders and not machine.find_dll(interpreter, bits)]
    return f"There is no {' or '.join(lacking)} in {' or '.join(map(str, folders))}." if lacking else ""


def dll_remedy(machine: Machine) -> str:
    if machine.platform != "win-amd64":
        kind = {"win32": "32-bit", "win-arm64": "for ARM64"}.get(machine.platform, f"for {machine.platform}")
        return (
            f"This Python is {kind}, and xlwings has its DLLs only for 64-bit Intel (x64) Python. Get the "
            "'Windows installer (64-bit)' from python.org, install xlcal in that Python, and run 'xlcal install' "
            "from there. It serves 32-bit Excel too, and runs on an ARM computer with Windows 11."
        )
    return (
        f"Run 'pip install --force-reinstall --no-deps xlwings=={version('xlwings')}'. If xlcal was installed with "
        "--user, which puts the DLLs elsewhere, install it in a virtual environment instead."
    )


def _startable_interpreter(machine: Machine) -> str:
    interpreter = str(machine.interpreter)
    if machine.can_start(interpreter):
        return interpreter
    with suppress(Exception):  # pywin32 has errors of its own, and not every drive keeps short names
        short = Path(import_module("win32api").GetShortPathName(interpreter))
        if machine.can_start(str(short)):
            return str(short)
    raise InputError(
        f"Excel cannot start {interpreter}, because of a character in its path. "
        r"Install xlcal in a folder with a plain name, such as C:\xlcal."
    )


def _put(path: Path, content: bytes) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        write_whole(path, content)
    except OSError as error:
        raise _refusal("write", path, error) from None
    except InputError as error:
        if isinstance(error.__context__, OSError):  # "choose another name" is no remedy here
            raise _refusal("write", path, error.__context__) from None
        raise


def _refusal(verb: str, path: Path, error: OSError) -> InputError:
    held = isinstance(error, PermissionError) and path.exists()
    remedy = "Excel is probably holding it. Quit Excel, every window," if held else "Check that folder's permissions,"
    return InputError(f"Cannot {verb} '{path}': {error.strerror or error}. {remedy} and run the command again.")
