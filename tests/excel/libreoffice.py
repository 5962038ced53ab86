"""A private, headless LibreOffice in which workbooks calculate through the add-in's own wrappers.

    def test_something(office):                    # a session fixture
        with office.open(path, addin=True) as book:
            rows = book.enter("Sheet1!H1:M13", '=XLCAL_VOLS(A:B, "vol=flat")')

Only the module XlcalHost is swapped. Calls still pass through xlwings' own COM server and `xlcal.excel.udf`.
Unlike Excel, LibreOffice does not spill (give the whole area; the surplus is #N/A), passes 0 for an argument skipped
between commas (write ""), and shows a wrapper's error as text, so that IFERROR cannot catch it.
"""

import functools
import os
import re
import shutil
import signal
import subprocess
import tempfile
import zipfile
from contextlib import ExitStack, contextmanager, suppress
from multiprocessing import Pipe
from pathlib import Path
from uuid import uuid4

import pytest

from tests.excel.windows import ERROR_CODES, call_udf
from tests.needs import missing

_HERE = Path(__file__).parent
_PATIENCE = 180  # seconds; only so that a hung office fails a test rather than stalling the run
_FILTERS = {".pdf": "calc_pdf_Export", ".xlsx": "Calc MS Excel 2007 XML"}


@pytest.fixture(scope="session")
def office():
    with private_office() as started:
        yield started


@contextmanager
def private_office():
    soffice = shutil.which("soffice")
    python = soffice and os.name == "posix" and _python_with_uno(Path(soffice).resolve().parent)
    if not python:
        missing("LibreOffice Calc with its Python bridge (Debian: libreoffice-calc and python3-uno)")
    pipe = f"xlcal{uuid4().hex}"
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True)))
        profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
        stack.enter_context(
            _running([soffice, profile, "--headless", "--norestore", f"--accept=pipe,name={pipe};urp;"])
        )
        ours, theirs = Pipe()
        with theirs:
            driver = [python, "-E", _HERE / "uno_driver.py"]
            stack.enter_context(_running([*driver, str(theirs.fileno()), pipe], pass_fds=[theirs.fileno()]))
        yield Office(stack.enter_context(ours), folder)


def _python_with_uno(program_folder):
    for python in (program_folder / "python", program_folder.parent / "Resources/python", Path("/usr/bin/python3")):
        if python.is_file() and subprocess.run([python, "-E", "-c", "import uno"], capture_output=True).returncode == 0:
            return python
    return None


@contextmanager
def _running(command, **options):
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(command, start_new_session=True, **quiet, **options) as process:
        try:
            yield
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)  # soffice is a launcher with children


class Office:
    def __init__(self, connection, folder):
        self._connection, self._folder = connection, folder

    @contextmanager
    def open(self, path, addin=False):
        """A copy of an .xlsx file, with its stored results. With `addin`, its xlcal formulas can calculate."""
        copy = self._folder / f"book{uuid4().hex[:8]}{'.xlsm' if addin else Path(path).suffix}"
        (_with_wrappers if addin else shutil.copyfile)(path, copy)
        options = {"FilterName": "Calc MS Excel 2007 VBA XML"} if copy.suffix == ".xlam" else {}
        self.ask("open", copy.name, copy.as_uri(), options)
        try:
            if addin:
                self.ask("connect", copy.name)
            yield Book(functools.partial(self._ask_of, copy.name), addin)
        finally:
            self.ask("close", copy.name)

    def _ask_of(self, book, request, *arguments):
        return self.ask(request, book, *arguments)

    def ask(self, request, *arguments):
        """Have the driver do something, and answer the formulas that calculate meanwhile."""
        self._connection.send((request, arguments))
        while self._connection.poll(_PATIENCE):
            kind, content = self._connection.recv()
            if kind == "done":
                return content
            if kind == "failed":
                raise RuntimeError(content)
            self._connection.send(_reply(content))
        raise TimeoutError(f"LibreOffice did not finish '{request}'")


class Book:
    """Addresses are like `B2`, on the first sheet, or `My sheet!A1:C9`. Dates are serial numbers; errors are text."""

    def __init__(self, ask, addin):
        self._ask, self._addin = ask, addin

    @property
    def sheet_names(self):
        return self._ask("sheet_names")

    def read(self, address):
        """Rows of values, or one value for one cell."""
        rows = [[_shown(cell) for cell in row] for row in self._ask("read", *self._split(address))]
        return rows if ":" in address else rows[0][0]

    def write(self, address, rows):
        """Put values in cells, and calculate what depends on them."""
        self._ask("write", *self._split(address), tuple(map(tuple, rows)) if ":" in address else ((rows,),))

    def enter(self, address, formula):
        """Type a formula as in Excel, as an array formula if the area has several cells, and read the area."""
        sheet, area = self._split(address)
        self._set_calling_cell(sheet, area.partition(":")[0])
        self._ask("enter", sheet, area, _in_libreoffice_syntax(formula))
        result = self.read(address)
        self._set_calling_cell("", "")
        return result

    def why(self, address):
        """What XLCAL_WHY says of a cell that `enter` filled."""
        sheet, area = self._split(address)
        return self.enter(f"{sheet}!ZZ1", f"=XLCAL_WHY({area})")

    def recalculate(self):
        """Every formula, as Ctrl+Alt+F9 does."""
        self._ask("recalculate")

    def save(self, path):
        """As .xlsx or .pdf."""
        self._ask("save", Path(path).resolve().as_uri(), _FILTERS[Path(path).suffix])

    def _split(self, address):
        sheet, _, area = address.rpartition("!")
        return sheet.strip("'") or self.sheet_names[0], area

    def _set_calling_cell(self, sheet, cell):
        if self._addin:
            self._ask("macro", "XlcalHost.SetCallingCell", sheet, cell)


def _in_libreoffice_syntax(formula):
    def outside_quotes(text):
        text = re.sub(r"\{.*?\}", lambda array: array[0].replace(";", "|"), text)
        return text.replace(",", ";").replace("!", ".")

    parts = re.split(r"""("[^"]*"|'[^']*')""", formula)
    return "".join(part if position % 2 else outside_quotes(part) for position, part in enumerate(parts))


def _shown(cell):
    return cell["error"] if isinstance(cell, dict) else "#VALUE!" if cell == "Error 2015" else cell


def _as_com_carries(part):
    if not isinstance(part, list):
        return part
    rows = tuple(
        tuple(
            ERROR_CODES.get(cell["error"], ERROR_CODES["#VALUE!"])
            if isinstance(cell, dict)
            else None
            if cell == ""
            else cell
            for cell in row
        )
        for row in part
    )
    return rows[0][0] if len(rows) == len(rows[0]) == 1 else rows


def _reply(message):
    try:
        result = call_udf("calculate", [_as_com_carries(part) for part in message])
    except Exception as error:
        return "raised", f"{type(error).__name__}: {error}"
    if not isinstance(result, list):
        return "value", result
    return "rows", tuple(map(tuple, result if isinstance(result[0], list) else [result]))


@functools.cache
def _addin_modules():
    from pyopenvba import ExcelFile

    from xlcal.excel.addin.build import build_addin

    with tempfile.TemporaryDirectory() as folder:
        build_addin(Path(folder) / "xlcal.xlam")
        with ExcelFile(Path(folder) / "xlcal.xlam") as addin:
            modules = {name: addin.get_module(name) for name in ("XlcalFormulas", "XlcalCells")}
    return {**modules, "XlcalHost": (_HERE / "LibreOfficeHost.bas").read_text().replace("\n", "\r\n")}


def _with_wrappers(source, target):
    from pyopenvba import ExcelFile

    plain = b"application/vnd.openxmlformats-officedocument.spreadsheetml.sheet.main+xml"
    with zipfile.ZipFile(source) as parts, zipfile.ZipFile(target, "w") as copy:
        for name in parts.namelist():
            copy.writestr(
                name, parts.read(name).replace(plain, b"application/vnd.ms-excel.sheet.macroEnabled.main+xml")
            )
    with ExcelFile(target) as book:
        project = book.add_vba_project()
        for name, source_text in _addin_modules().items():
            project.add_module(name, source_text)
        book.save()
