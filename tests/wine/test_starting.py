"""install, doctor, and what can keep Python from starting in Excel."""

import shutil
import sys
import winreg
from pathlib import Path

import pytest

from xlcal import __version__

# Stands for a NumPy that, like conda's, needs a DLL which it looks for on PATH.
NUMPY_NEEDS_A_DLL = """
import ctypes, sys
sys.addaudithook(lambda event, given: event == "import" and given[0] == "numpy" and ctypes.WinDLL("mkl.dll", winmode=0))
"""
# As under PowerShell's Start-Process -Wait: in a job, which its children may not leave.
DOCTOR_IN_A_JOB = """
import sys, win32api, win32job
if "doctor" in sys.orig_argv:
    job = win32job.CreateJobObject(None, "")
    win32job.AssignProcessToJobObject(job, win32api.GetCurrentProcess())
"""
LOG_PROGRAMS = """
import sys
def log(event, given):
    if event == "subprocess.Popen":
        with open(sys.prefix + "/programs.log", "a", encoding="utf-8") as file:
            print(given[1], file=file)
sys.addaudithook(log)
"""


@pytest.fixture
def at_every_start(installed):
    """Gives the installed Python code to run as it starts."""
    hook = installed.site / "sitecustomize.py"
    yield hook.write_text
    hook.unlink()


@pytest.fixture
def users_temp(monkeypatch):
    """Makes a folder the user's TEMP, in their settings and in the Excel that is started next."""
    names = ("TEMP", "TMP")
    with winreg.OpenKey(winreg.HKEY_CURRENT_USER, "Environment", access=winreg.KEY_ALL_ACCESS) as settings:

        def change(folder):
            folder.mkdir(parents=True)
            for name in names:
                winreg.SetValueEx(settings, name, 0, winreg.REG_SZ, str(folder))
                monkeypatch.setenv(name, str(folder))
            return folder

        before = {name: winreg.QueryValueEx(settings, name) for name in names}
        yield change
        for name, (value, kind) in before.items():
            winreg.SetValueEx(settings, name, 0, kind, value)


def answers(addin):
    reply = addin.vba.calculate("XLCAL_VERSION")
    assert isinstance(reply, list), addin.vba.why()
    return reply[0][0] == "xlcal"


def reaches_the_workbook(addin, excel):
    """Recalibrate looks through the workbook before it says that there is nothing to do again."""
    (message,) = addin.press(excel, "recalibrate")
    assert "unexpectedly" not in message.text
    return "Calibrate" in message.text and addin.binds_early(excel)


def test_doctor_is_content_and_no_python_of_ours_hunts_for_excels_to_kill(installed, at_every_start):
    at_every_start(LOG_PROGRAMS + DOCTOR_IN_A_JOB)
    log = installed.prefix / "programs.log"
    log.write_text("")
    report = installed.xlcal("doctor")
    assert "tasklist" not in log.read_text("utf-8")
    assert f"starts as in Excel, and loads xlcal {__version__}" in report
    installed.run("-c", "import xlwings")
    assert "tasklist" in log.read_text("utf-8")


def test_doctor_gives_python_none_of_the_prompts_variables(installed, at_every_start, monkeypatch):
    at_every_start("import os, sys\nif 'ACTIVATED' not in os.environ: sys.modules['numpy'] = None")
    monkeypatch.setenv("ACTIVATED", "1")
    assert "cannot load xlcal: ModuleNotFoundError: import of numpy halted" in installed.xlcal("doctor", status=1)


def test_doctor_finds_a_dll_that_does_not_load(installed):
    (dll,) = installed.prefix.glob("xlwings64-*.dll")
    whole = dll.rename(dll.with_suffix(".whole"))
    dll.write_bytes(b"quarantined")
    try:
        assert f"{dll} cannot be loaded" in installed.xlcal("doctor", status=1)
    finally:
        whole.replace(dll)


def test_a_temp_folder_outside_the_code_page(start_excel, users_temp, open_in_excel, tmp_path):
    folder, addin = users_temp(tmp_path / "Łukasz 北" / "Temp"), start_excel()
    assert answers(addin)
    excel = open_in_excel({"Mine": [["mine"]]})
    assert addin.press(excel, "show_help") == []
    assert excel.book.name.startswith("xlcal help")
    assert list(folder.rglob("xlcal help*.xlsx"))


def test_a_damaged_gen_py(start_excel, users_temp, open_in_excel, tmp_path):
    folder, excel = users_temp(tmp_path / "Temp"), open_in_excel({"Mine": [["mine"]]})
    with start_excel() as addin:
        assert reaches_the_workbook(addin, excel)
    (generated,) = folder.rglob("00020813-*.py")
    # As a disk cleaner leaves it, both where this Python generated it and where other programs do.
    for cache in (generated.parent, folder / "gen_py" / "3.11"):
        if not cache.exists():
            shutil.copytree(generated.parent, cache)
        (cache / generated.name).unlink(missing_ok=True)
        (cache / generated.stem / "__pycache__").mkdir(parents=True, exist_ok=True)
    with start_excel() as addin:
        assert reaches_the_workbook(addin, excel)

    made = generated.stat().st_mtime_ns
    assert answers(start_excel())
    assert generated.stat().st_mtime_ns == made  # generating it takes seconds


def test_a_conda_environment_that_was_not_activated(installed, start_excel, at_every_start):
    library, mark = installed.prefix / "Library" / "bin", installed.prefix / "conda-meta"
    library.mkdir(parents=True)
    shutil.copy(Path(sys.prefix, "bcryptprimitives.dll"), library / "mkl.dll")
    at_every_start(NUMPY_NEEDS_A_DLL)
    assert "mkl.dll" in installed.xlcal("--version", status=1)
    mark.mkdir()
    try:
        assert answers(start_excel())
    finally:
        mark.rmdir()


def test_condas_openmp_answers_by_the_name_that_mkl_calls(installed, monkeypatch):
    monkeypatch.setenv("PATH", r"C:\windows\system32")  # importing xlcal has put conda's folders on ours
    call = "import ctypes; print(ctypes.CDLL('libiomp5md.dll').omp_get_num_threads())"
    assert installed.run("-c", f"import xlcal; {call}").strip() == "1"
