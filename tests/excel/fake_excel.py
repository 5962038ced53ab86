"""xlwings' own Windows engine over pyOpenVBA's model of Excel. It is not Excel.

    with fake_excel(path) as excel:
        excel.select("Prices", "B2")
        macros.calibrate()

The model types text into cells, keeps names, protects sheets and calculates as Excel does. What it lacks is added
here: charts and colour scales (recorded, and checked against the members of Excel's type library), the 1904 flag,
another language, the kinds of workbook and their grids, references that follow a sheet, the add-in's dialogs, and
xlcal's formulas, which go to Python without the VBA.
"""

import datetime
import re
import zipfile
from contextlib import contextmanager
from types import SimpleNamespace
from unittest.mock import patch

import xlwings as xw
from pyopenvba.apps.excel import ExcelApplication
from pyopenvba.apps.excel._model import RowsOf
from pyopenvba.exceptions import VBARuntimeError
from pyopenvba.formula._calc import evaluator
from pyopenvba.formula._calc import values as calc
from pyopenvba.interpreter import _values as vba
from pyopenvba.interpreter._objects import VBAObject
from xlsxwriter.utility import xl_cell_to_rowcol

from tests.excel.fake_drawings import ChartObjects, FormatConditions
from tests.excel.quicker_model import quicker_model
from tests.excel.windows import ERROR_CODES, ComError, windows
from xlcal.excel.formulas import worksheet
from xlcal.excel.formulas.catalogue import all_formulas
from xlcal.excel.live.open_book import OpenBook

# By their numbers in Application.International.
ENGLISH = {3: ".", 4: ",", 5: ",", 18: ":", 19: "y", 20: "m", 21: "d", 22: "h", 23: "m", 24: "s", 26: "General"}
GERMAN = ENGLISH | {3: ",", 4: ".", 5: ";", 19: "J", 20: "M", 21: "T", 26: "Standard"}
_TAKE_ARGUMENTS = ("Range", "Item")


class Excel:
    def __init__(self, path, language):
        self.model, self.language = ExcelApplication.open(path), language
        with zipfile.ZipFile(path) as file:
            self.date1904 = b'date1904="1"' in file.read("xl/workbook.xml")
        self.calls = []  # ("Range.Value", "set") for everything that crossed
        self.before_call = lambda member, kind: None  # raise ComError here to make Excel fail
        self.messages, self.progress = [], []
        self.files_to_open, self.file_to_save = [], ""
        self.chart_is_selected = self.guesses_series = False
        self.charts, self.scales = {}, {}  # by the model's sheet
        self.reasons = {}
        self.grid = (1_048_576, 16_384)
        self.reference_style = 1  # xlA1
        self.file_formats, self.shared = {}, set()  # by the names of workbooks
        self.unlinked = set()  # sheets and cells whose stored formulas give #NAME? until they are entered again
        self._counting = True
        self.api = Com(self, self.model.application)

    @property
    def book(self):
        return xw.Book(impl=xw._xlwindows.Book(self.api.ActiveWorkbook))

    @property
    def open_book(self):
        """As a button has it."""
        return OpenBook(self.book)

    @property
    def titles(self):
        return [sheet.name for sheet in self.book.sheets]

    def cells(self, title, address):
        return self.book.sheets[title].range(address)

    def select(self, title, address):
        self.book.sheets[title].api.Select()
        self.cells(title, address).select()

    def named(self, name):
        return [list(row) for row in self.book.names[name].refers_to_range.api.Value2]

    def contents(self):
        """Every value and name, to compare before and after."""
        values = {sheet.name: _filled(sheet.used_range) for sheet in self.book.sheets}
        return values, {name.name: name.refers_to for name in self.book.names}

    def press(self, macro):
        """Run a macro as its button would, and give the messages that it showed."""
        self.messages = []
        with patch.object(xw._xlwindows, "BOOK_CALLER", self.api.ActiveWorkbook):
            macro()
        return self.messages

    def save(self, path):
        self.model.save(path)
        return path

    def cross(self, member, kind):
        if self._counting:
            self.calls.append((member, kind))
            self.before_call(member, kind)

    @contextmanager
    def uncounted(self):
        """For what this model asks of itself."""
        counting, self._counting = self._counting, False
        try:
            yield
        finally:
            self._counting = counting

    def check_grid(self, address):
        for column, row in re.findall(r"\b([A-Z]{1,3})\$?(\d+)\b", address.rpartition("!")[2]):
            if int(row) > self.grid[0] or xl_cell_to_rowcol(column + row)[1] >= self.grid[1]:
                raise ComError(strerror=f"There is no {address}")

    def run(self, macro, *arguments):
        if macro == "xlcal.xlam!XlcalMessage":
            return self.messages.append(SimpleNamespace(text=arguments[0], failed=arguments[1]))
        answers = {"XlcalAskOpen": "\n".join(map(str, self.files_to_open)), "XlcalAskSave": str(self.file_to_save)}
        return answers[macro.removeprefix("xlcal.xlam!")]

    def repoint(self, sheet, title):
        """Unlike Excel, the model leaves references as they were when their sheet is renamed or deleted."""
        old = re.compile(
            "(?:'{}'|(?<![\\w' ]){})!".format(*map(re.escape, (sheet.name.replace("'", "''"), sheet.name)))
        )
        for entry in sheet.book.names_.entries:
            entry.refers_to = old.sub(title + "!", entry.refers_to)
        for cell in (cell for other in sheet.book.sheets_ for cell in other.cells_.values() if cell.formula):
            cell.formula = old.sub(title + "!", cell.formula)

    def copy_sheet(self, title):
        """As Excel does: in front, and with local copies of the names that point at the original."""
        self.book.sheets[title].api.Copy(Before=self.book.sheets[0].api)
        copy = self.book.sheets.active
        for name, target in self.contents()[1].items():
            if target.replace("'", "").startswith(f"={title}!") and "!" not in name:
                copy.names.add(f"'{copy.name}'!{name}", f"='{copy.name}'!{target.rpartition('!')[2]}")
        return copy.name

    def in_english(self, code):
        """A local number format as the file keeps it. Like Excel, take the codes of another language literally."""
        if self.language is ENGLISH:
            return code
        if code == "Standard":
            return "General"
        if code == "General":
            raise ComError(strerror="Unable to set the NumberFormat property")
        return re.sub("[yd]", r"\\\g<0>", code).translate(str.maketrans("JMT.,", "ymd,."))


class Com:
    """One of the model's objects, as pywin32 presents it."""

    def __init__(self, excel, target, fetch=None):
        vars(self).update(_excel=excel, _target=target, _fetch=fetch)

    def __getattr__(self, name):
        if name.startswith("_"):
            raise AttributeError(name)
        excel, target = self._excel, self._target
        member = f"{target.vba_type_name}.{name}"
        excel.cross(member, "get")
        match member:
            case "Application.Hwnd":
                return 1
            case "Application.ReferenceStyle":
                return excel.reference_style
            case "Application.OperatingSystem":
                return "a model"
            case "Workbook.FileFormat":
                return excel.file_formats.get(target.vba_get("Name"), 51)  # xlOpenXMLWorkbook
            case "Workbook.MultiUserEditing":
                return target.vba_get("Name") in excel.shared
            case "Worksheet.Rows" if excel.grid[0] < 1_048_576:
                return self._method("Range")(f"1:{excel.grid[0]}")._method("Rows")()
            case "Worksheet.Columns" if excel.grid[1] < 16_384:
                return self._method("Range")("A1:IV1")._method("Columns")()
            case "Validation.Add" if excel.reference_style != 1:
                raise ComError(strerror="In R1C1 mode, a list in A1 style is no reference")
            case "Application.International":
                return tuple(excel.language.get(number) for number in range(1, 46))
            case "Application.Run":
                return excel.run
            case "Application.Selection" if excel.chart_is_selected:
                raise ComError(strerror="A chart has no address")
            case "Workbooks.Open":
                return lambda path, *_: self._method(name)(path)
            case "Workbook.Date1904":
                return excel.date1904
            case "Worksheet.ChartObjects":
                return lambda: excel.charts.get(target) or excel.charts.setdefault(target, ChartObjects(excel, self))
            case "Range.FormatConditions":
                return FormatConditions(excel, excel.scales.setdefault(target.sheet, []), self)
            case "Range.CurrentRegion" if self.Worksheet.ProtectContents:
                raise ComError(strerror="You cannot use this command on a protected sheet")
            case "Range.AutoFit" if isinstance(target, RowsOf):
                return Com(excel, target.target).AutoFit
            case "ListObject.Range":
                return self._method(name)()
            case "Worksheet.Delete":
                excel.repoint(target, "#REF")
            case "Range.GetAddress":
                return self._method("Address")
            case "Range.Address":
                return self._method(name)().replace(",", excel.language[5])
        spec = target.vba_member(name)
        is_method = spec and spec.kind == "method" and name not in ("Worksheets", "Names")
        return self._method(name) if is_method or name in _TAKE_ARGUMENTS else self._method(name)(_then=name)

    def __setattr__(self, name, value):
        excel = self._excel
        excel.cross(f"{self._target.vba_type_name}.{name}", "set")
        if name == "ReferenceStyle":
            excel.reference_style = value
            return
        if name == "Formula2":
            with excel.uncounted():
                excel.unlinked.discard((self.Worksheet.Name, self.Row, self.Column))
        if name == "StatusBar":
            excel.progress.append(value)
        if name == "Name" and self._target.vba_type_name == "Worksheet":
            excel.repoint(self._target, "'{}'".format(value.replace("'", "''")))
        if name == "NumberFormatLocal":
            name, value = "NumberFormat", excel.in_english(value)
        with _as_com_error():
            self._target.vba_set(name, _to_model(value))

    def __call__(self, *arguments):
        self._excel.cross(f"{self._target.vba_type_name}()", "get")
        return (self._fetch or self._method("Item"))(*arguments)

    def __iter__(self):
        return (self(number + 1) for number in range(self.Count))

    def _method(self, name):
        def call(*arguments, _then=None, **named):
            if name == "Range" and arguments and isinstance(arguments[0], str) and self._excel.language is GERMAN:
                if "," in arguments[0]:
                    raise ComError(strerror="Range failed")
                arguments = (arguments[0].replace(";", ","), *arguments[1:])
            if name in ("Range", "Add"):
                for text in (argument for argument in arguments[name == "Add" :] if isinstance(argument, str)):
                    self._excel.check_grid(text)
            given = {key: _to_model(value) for key, value in named.items() if value is not None}
            with _as_com_error():
                result = self._target.vba_get(name, [_to_model(value) for value in arguments], given)
            if isinstance(result, VBAObject):
                return Com(self._excel, result, self._method(_then) if _then in ("Cells", "Rows", "Columns") else None)
            return _from_model(result)

        return call


@contextmanager
def _as_com_error():
    try:
        yield
    except VBARuntimeError as error:
        raise ComError(strerror=str(error)) from None


def _to_model(value):
    if isinstance(value, Com):
        return value._target
    if isinstance(value, list | tuple):
        columns = zip(*value, strict=True)
        return vba.VBAArray([(1, len(value)), (1, len(value[0]))], items=[_to_model(c) for cs in columns for c in cs])
    if isinstance(value, datetime.datetime):
        return vba.VBADate.from_datetime(value.replace(tzinfo=None))
    if type(value) is int:
        return vba.VBAInt(value, "Long")
    if value is not None and type(value) not in (str, float, bool):
        raise TypeError(f"COM cannot carry a {type(value).__name__}")
    return vba.MISSING if value is None else value


def _from_model(value):
    if isinstance(value, vba.VBAArray):
        (top, bottom), (left, right) = value.bounds
        columns = range(left, right + 1)
        return tuple(tuple(_from_model(value.get([r, c])) for c in columns) for r in range(top, bottom + 1))
    if isinstance(value, vba.VBAErrorValue):
        return value.number - 2_146_828_288
    if isinstance(value, vba.VBADate):
        return value.to_datetime()
    if isinstance(value, vba.VBAInt):
        return int(value)
    return None if any(value is nothing for nothing in (vba.EMPTY, vba.NULL, vba.NOTHING)) else value


def _filled(cells):
    rows = cells.api.Value2
    rows = rows if isinstance(rows, tuple) else ((rows,),)
    top, left = cells.row, cells.column
    return {(r, c): v for r, row in enumerate(rows, top) for c, v in enumerate(row, left) if v not in (None, "")}


def _with_xlcal_formulas(excel, builtin):
    def plain(cell):
        return ERROR_CODES[cell.code] if isinstance(cell, calc.CellError) else None if cell is calc.EMPTY else cell

    def fields(context, given):
        if not isinstance(given, calc.Reference):
            return [plain(given), *[None] * 5]
        area = given.area
        bottom = min(area.bottom, context.book.used(area.sheet)[0])
        rows = [[None] * area.width for _ in range(area.top, bottom + 1)]
        for row, column, cell in context.book.cells(area):
            rows[row - area.top][column - area.left] = plain(cell)
        return [rows, area.sheet, area.top - 1, area.left - 1, excel.date1904, None]

    def call(context, node):
        if not node.function.startswith("XLCAL_"):
            return builtin(context, node)
        if (context.sheet, context.row, context.column) in excel.unlinked:
            return calc.NAME
        if any(entry.name.upper() == node.function for entry in excel.model.application.active_book.names_.entries):
            now = all_formulas()[node.function].now
            excel.reasons[context.sheet, context.row, context.column] = f"Write {now} in its place."
            return calc.REF
        given = [context.evaluate(argument) for argument in node.args]
        if node.function == "XLCAL_WHY":
            area = given[0].area
            context.book.cell(area.sheet, area.top, area.left)
            return excel.reasons.get((area.sheet, area.top, area.left), "")
        rows = worksheet.answer([node.function, excel.date1904, *(f for one in given for f in fields(context, one))])
        if str(rows[0][0]).startswith(worksheet.FAILURE_MARK):
            excel.reasons[context.sheet, context.row, context.column] = rows[0][0]
            return calc.VALUE
        return calc.Array(rows) if len(rows) + len(rows[0]) > 2 else rows[0][0]

    return call


@contextmanager
def fake_excel(path, language=ENGLISH, addin=True):
    """Without `addin`, xlcal's formulas give #NAME?."""
    with windows(), quicker_model():
        excel, builtin = Excel(path, language), evaluator.Context._call
        with patch.object(evaluator.Context, "_call", _with_xlcal_formulas(excel, builtin) if addin else builtin):
            yield excel
