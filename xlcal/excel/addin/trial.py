"""Starts Python as the add-in does, and has it load what the add-in loads and calibrate a sample."""

import re
import subprocess
from collections.abc import Mapping
from concurrent.futures import Future
from contextlib import suppress
from pathlib import Path
from threading import Thread

from xlcal.excel.addin.build import CLASS_ID
from xlcal.excel.addin.dll import CallError, NotStartedError, Server
from xlcal.excel.addin.environment import environment_of, users_environment

_PATIENCE = 180  # seconds; the DLL itself gives up sooner
_TOO_LONG = "it took too long"
# It calculates, since some builds of NumPy look for their DLLs only then.
_WORK = (
    "import xlcal.excel.udf, xlcal.excel.ribbon.macros, xlcal.samples; xlcal.calibrate(xlcal.samples.gas_hubs()).vols"
)


def try_directly(interpreter: Path, is_mac: bool) -> str:
    """As vba/xlcal.sh does. Returns the version of xlcal that answers."""
    code = f"{_WORK}; {'import appscript; ' * is_mac}print(xlcal.__version__)"
    return _run([str(interpreter), "-E", "-P", "-X", "utf8", "-c", code])


def try_through_dll(dll: Path, command: str) -> str:
    """With Excel's environment, not this prompt's. Returns the version of xlcal that answers."""
    try:
        variables = users_environment()
        _let_children_leave()
    except ImportError as error:
        raise CallError(f"pywin32: {error}") from None
    answer: Future[str] = Future()
    try:
        with environment_of(variables):
            # In a thread, since neither Ctrl+C nor a time limit interrupts a call over COM.
            Thread(target=_ask, args=(Server(dll, command), answer), daemon=True).start()
            return answer.result(_PATIENCE)
    except TimeoutError:
        raise NotStartedError(_TOO_LONG) from None
    except NotStartedError:
        _run(command.replace(CLASS_ID, ""), variables)  # the DLL keeps none of Python's last words, so ask again
        raise


def _let_children_leave() -> None:
    """The DLL starts Python outside our job. Where a script runs doctor that may be forbidden, unlike in Excel.

    Only the innermost job is asked, so this joins one that allows it.
    """
    import win32api
    import win32job

    with suppress(win32api.error):  # at a plain prompt there is no need
        job = win32job.CreateJobObject(None, "")
        limits = win32job.QueryInformationJobObject(job, win32job.JobObjectExtendedLimitInformation)
        limits["BasicLimitInformation"]["LimitFlags"] = win32job.JOB_OBJECT_LIMIT_BREAKAWAY_OK
        win32job.SetInformationJobObject(job, win32job.JobObjectExtendedLimitInformation, limits)
        win32job.AssignProcessToJobObject(job, win32api.GetCurrentProcess())


def _ask(server: Server, answer: Future[str]) -> None:
    try:
        with server:
            versions = server.call("CallUDF", "xlcal.excel.udf", "calculate", ["XLCAL_VERSION", False])
            if isinstance(versions, str):
                raise CallError(versions)
            server.call("Exec", _WORK)
        answer.set_result(versions[0][1])
    except Exception as error:
        answer.set_exception(error)


def _run(command: list[str] | str, variables: Mapping[str, str] | None = None) -> str:
    try:
        run = subprocess.run(
            command, env=variables, capture_output=True, text=True, errors="replace", timeout=_PATIENCE
        )
    except subprocess.TimeoutExpired:
        raise NotStartedError(_TOO_LONG) from None
    except OSError as error:
        raise NotStartedError(error.strerror) from None
    if run.returncode:
        raise CallError(_cause(run.stderr) or f"exit code {run.returncode}")
    return run.stdout.strip()


def _cause(printed: str) -> str:
    """The first error and the last word, since a library's last word is often only "see the traceback"."""
    first = re.findall(r"(?m)^[\w.]+Error: .+", printed)[:1]
    return " Then: ".join(dict.fromkeys([*first, *printed.strip().splitlines()[-1:]]))
