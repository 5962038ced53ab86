"""install, doctor and uninstall, in folders laid out as on Windows and on a Mac."""

import os
import shlex
import subprocess
import sys
import zipfile
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path
from types import SimpleNamespace

import pytest

from tests.needs import missing
from xlcal.errors import InputError
from xlcal.excel.addin import build, doctor, trial
from xlcal.excel.addin.doctor import examine
from xlcal.excel.addin.install import install, uninstall
from xlcal.excel.addin.machine import Machine

DLLS = [f"xlwings{bits}-{version('xlwings')}.dll" for bits in (32, 64)]


def script(path, body):
    if os.name != "posix":
        missing("a POSIX shell, to stand in for Python and osascript")
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\n{body}\n", encoding="utf-8")
    path.chmod(0o755)
    return path


def make_machine(folder, system, user="Zoë O'Neil & Co"):
    home = folder / user
    interpreter = home / "xlcal env" / ("Scripts/python.exe" if system == "win32" else "bin/python")
    script(interpreter, "echo 0.1.0")
    for name in DLLS if system == "win32" else []:
        (home / "xlcal env" / name).touch()
    return Machine(system, home, home / "AppData" / "Roaming", interpreter, folder / "Python", "cp1252")


@pytest.fixture(autouse=True)
def without_the_dll(monkeypatch):
    """Doctor starts the program that the command names. tests/wine has the real DLL."""
    monkeypatch.setattr(doctor, "try_through_dll", lambda _, line: trial.try_directly(shlex.split(line)[0], False))


@pytest.fixture
def windows(tmp_path):
    return make_machine(tmp_path, "win32")


@pytest.fixture
def mac(tmp_path):
    return make_machine(tmp_path, "darwin")


@pytest.fixture(params=["windows", "mac"])
def machine(request):
    return request.getfixturevalue(request.param)


def files(machine):
    return {path: path.read_bytes() for path in machine.home.rglob("*") if path.is_file()}


def faults(machine):
    found = {finding.check: finding for finding in examine(machine) if not finding.ok}
    assert all(finding.remedy for finding in found.values())
    return found


def test_the_files_go_where_excel_looks(windows, mac):
    install(windows)
    install(mac)
    added = {path.relative_to(mac.home).as_posix() for path in files(mac) if "xlcal env" not in path.parts}
    assert added == {
        "AppData/Roaming/Microsoft/Excel/XLSTART/xlcal.xlam",
        "Library/Group Containers/UBF8T346G9.Office/User Content.localized/Startup.localized/Excel/xlcal.xlam",
        "Library/Application Scripts/com.microsoft.Excel/xlcal.applescript",
        "Library/Application Scripts/com.microsoft.Excel/xlcal.sh",
    }


def test_install_twice_then_uninstall_leaves_all_else_alone(machine):
    machine.addin.parent.mkdir(parents=True)
    machine.addin.with_name("xlwings.xlam").write_text("another add-in")
    before = files(machine)
    assert "Add-in" in faults(machine)

    assert str(machine.interpreter) in install(machine)[1]
    assert faults(machine) == {}
    installed = files(machine)
    assert install(machine)[0].startswith("Already installed")
    assert files(machine) == installed

    assert str(machine.addin) in uninstall(machine)[0]
    assert files(machine) == before
    assert "nothing to remove" in uninstall(machine)[0]


def test_a_file_that_excel_holds_is_left_whole_and_explained(windows, monkeypatch):
    def held(path, *_, **__):
        if windows.addin.name in (path.name, *(Path(target).name for target in _)):
            raise PermissionError(13, "Access is denied")
        return unlink(path, **__)

    install(windows)
    unlink, before = Path.unlink, files(windows)
    monkeypatch.setattr(Path, "replace", held)
    monkeypatch.setattr(Path, "unlink", held)
    assert install(windows)[0].startswith("Already installed")
    monkeypatch.setattr(build, "__version__", "9.0")
    for command in (install, uninstall):
        with pytest.raises(InputError, match=r"Excel is probably holding it\. Quit Excel"):
            command(windows)
    assert files(windows) == before


def test_a_folder_that_cannot_be_made_is_explained(windows):
    (windows.home / "AppData").write_text("not a folder")
    with pytest.raises(InputError, match=r"Cannot write .*XLSTART"):
        install(windows)


def test_the_stores_python_is_refused(windows):
    with pytest.raises(InputError, match="Microsoft Store"):
        install(replace(windows, base_prefix=Path("C:/Program Files/WindowsApps/PythonSoftwareFoundation.Python.3.12")))
    assert not windows.addin.exists()


@pytest.mark.parametrize("user", ["Łukasz", "a$(b)"])
def test_a_path_that_xlwings_cannot_start_needs_its_short_name(tmp_path, monkeypatch, user):
    machine = make_machine(tmp_path, "win32", user)
    monkeypatch.setitem(sys.modules, "win32api", SimpleNamespace(GetShortPathName=lambda path: path))
    with pytest.raises(InputError, match="folder with a plain name"):
        install(machine)
    (tmp_path / "USER~1").symlink_to(machine.home)
    sys.modules["win32api"].GetShortPathName = lambda path: path.replace(user, "USER~1")
    assert "USER~1" in install(machine)[1]
    assert faults(machine) == {}


def test_on_linux_it_says_what_works(tmp_path):
    linux = replace(Machine.this_one(), system="linux", home=tmp_path, roaming=tmp_path)
    with pytest.raises(InputError, match="xlcal calibrate"):
        install(linux)
    assert "nothing to remove" in uninstall(linux)[0]
    interpreter, addin = examine(linux)
    assert interpreter.ok
    assert interpreter.detail.endswith(f"loads xlcal {doctor.__version__}")
    assert "xlcal calibrate" in addin.detail
    assert files(linux) == {}


def test_a_missing_dll_stops_install_and_is_found_by_doctor(windows):
    install(windows)
    (windows.home / "xlcal env" / DLLS[1]).unlink()
    assert DLLS[1] in faults(windows)["DLLs"].detail
    with pytest.raises(InputError, match="force-reinstall"):
        install(windows)
    windows.interpreter.with_name(DLLS[1]).touch()
    assert faults(windows) == {}


@pytest.mark.parametrize(("platform", "said"), [("win32", "is 32-bit"), ("win-arm64", "is for ARM64")])
def test_a_python_for_which_there_are_no_dlls_is_told_which_to_get(windows, platform, said):
    for name in DLLS:
        (windows.home / "xlcal env" / name).unlink()
    machine = replace(windows, platform=platform)
    with pytest.raises(InputError) as refusal:
        install(machine)
    for remedy in (str(refusal.value), faults(machine)["DLLs"].remedy):
        assert said in remedy
        assert "Windows installer (64-bit)" in remedy
        assert "reinstall" not in remedy


@pytest.mark.parametrize(("name", "newer"), [("__version__", "9.0"), ("version", lambda _: "9.0")])
def test_doctor_finds_an_addin_older_than_the_packages(machine, monkeypatch, name, newer):
    install(machine)
    monkeypatch.setattr(doctor, name, newer)
    assert list(faults(machine)) == ["Version"]
    assert "9.0" in faults(machine)["Version"].detail


def test_doctor_finds_an_addin_that_runs_another_python(machine, tmp_path):
    install(machine)
    other = replace(machine, interpreter=make_machine(tmp_path, machine.system, "Other").interpreter)
    assert list(faults(other)) == ["Config"]
    machine.interpreter.unlink()
    assert "does not start" in faults(other)["Interpreter"].detail
    install(other)
    assert faults(other) == {}


def test_doctor_names_what_the_interpreter_cannot_load(machine):
    install(machine)
    script(machine.interpreter, f'exec {shlex.quote(sys.executable)} -S "$@"')
    assert "No module named 'xlcal'" in faults(machine)["Interpreter"].detail


@pytest.mark.parametrize("damage", ["cut short", "macros stripped"])
def test_doctor_finds_a_damaged_addin(machine, damage):
    install(machine)
    if damage == "cut short":
        machine.addin.write_bytes(machine.addin.read_bytes()[:5000])
    else:
        with zipfile.ZipFile(machine.addin) as package:
            parts = {name: package.read(name) for name in package.namelist() if "vbaProject" not in name}
        with zipfile.ZipFile(machine.addin, "w") as package:
            for name, content in parts.items():
                package.writestr(name, content)
    assert "damaged" in faults(machine)["Add-in"].detail
    install(machine)
    assert faults(machine) == {}


def test_doctor_and_the_page_for_it_name_the_policies_that_doctor_cannot_see(windows):
    install(windows)
    page = (Path(__file__).parents[3] / "docs" / "it.md").read_text(encoding="utf-8")
    for rule in ("Block all Office applications from creating child processes", "Block Win32 API calls"):
        assert rule in examine(windows)[-1].detail
        assert rule in page


def test_doctor_finds_a_missing_script(mac):
    install(mac)
    mac.scripts[0].unlink()
    assert "xlcal.applescript" in faults(mac)["Scripts"].detail


@pytest.mark.parametrize(
    ("python", "told"),
    [("", ""), ('echo "$@"', "-E -P -X utf8 -m xlcal.excel.buttons calibrate"), ("kill -9 $$", "xlcal got no answer")],
)
def test_the_macs_launcher_reports_back_to_excel_however_python_ends(mac, tmp_path, python, told):
    install(mac)
    script(mac.interpreter, python)
    script(tmp_path / "bin" / "osascript", 'printf "%s\\n" "$@"')
    run = subprocess.run(
        ["/bin/sh", mac.scripts[1], "calibrate"], env={"PATH": str(tmp_path / "bin")}, capture_output=True, text=True
    )
    *statements, failure = run.stdout.splitlines()
    assert 'run VB macro "xlcal.xlam!XlcalFinish" arg1 failure' in statements
    assert failure.startswith(told)
    assert bool(failure) == bool(told)
