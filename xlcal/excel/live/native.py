"""What xlwings leaves to `.api`: COM on Windows, AppleScript on macOS. Only this and `native_charts` touch either."""

from pathlib import Path
from typing import Any

from xlwings.constants import ApplicationInternational as International

from xlcal.excel.bridge import xw

# The characters of a number format that depend on the language: COM's number for each, and AppleScript's name.
_FORMAT_CODES = {
    "decimal_separator": International.xlDecimalSeparator,
    "thousands_separator": International.xlThousandsSeparator,
    "time_separator": International.xlTimeSeparator,
    "year_code": International.xlYearCode,
    "month_code": International.xlMonthCode,
    "day_code": International.xlDayCode,
    "hour_code": International.xlHourCode,
    "minute_code": International.xlMinuteCode,
    "second_code": International.xlSecondCode,
    "general_format_name": International.xlGeneralFormatName,
}
# XlFileFormat's numbers for the files that hold one sheet: SYLK, CSV in five encodings, DIF, and text in six.
_ONE_SHEET_FORMATS = {2, 6, 22, 23, 24, 62, 9, -4158, 19, 20, 21, 36, 42}
_ONE_SHEET_ENDINGS = (".csv", ".tsv", ".txt", ".prn", ".dif", ".slk")
_EXCEL_REFUSED = -2147352567  # COM's DISP_E_EXCEPTION; a busy Excel gives another
_A1, _R1C1 = 1, -4150


class Windows:
    has_formulas = True
    joins_areas = True
    scratch_folder: Path | None = None  # the usual temporary one

    def run(self, app: xw.App, macro: str, *arguments: object) -> Any:
        return app.macro(macro)(*arguments)

    def selection(self, app: xw.App) -> str | None:
        """The address, if cells are selected. xlwings counts them first, which overflows for a whole sheet."""
        try:
            return str(app.api.Selection.Address)
        except Exception:
            return None

    def shows_r1c1(self, app: xw.App) -> bool:
        return bool(app.api.ReferenceStyle == _R1C1)

    def show_r1c1(self, app: xw.App, on: bool) -> None:
        app.api.ReferenceStyle = _R1C1 if on else _A1

    def system(self, app: xw.App) -> str:
        return f"{app.version} build {app.api.Build}, on {app.api.OperatingSystem}"

    def saves_one_sheet(self, book: xw.Book) -> bool:
        return book.name.lower().endswith(_ONE_SHEET_ENDINGS) or book.api.FileFormat in _ONE_SHEET_FORMATS

    def is_shared(self, book: xw.Book) -> bool:
        return bool(book.api.MultiUserEditing)

    def copy_to_new_book(self, sheet: xw.Sheet) -> None:
        sheet.api.Copy()

    def add_sheet(self, sheets: xw.main.Sheets, after: xw.Sheet) -> xw.Sheet:
        """xlwings' own way moves the last sheet about, and miscounts in a workbook with a chart sheet."""
        return sheets[sheets.api.Add(None, after.api).Name]

    def grid(self, sheet: xw.Sheet) -> tuple[int, int]:
        return int(sheet.api.Rows.Count), int(sheet.api.Columns.Count)

    def find_name(self, names: xw.main.Names, name: str) -> xw.Name | None:
        try:
            return names[name]
        except Exception as error:
            if getattr(error, "hresult", None) != _EXCEL_REFUSED:
                raise
            return None

    def add_name(self, names: xw.main.Names, name: str, target: str, hidden: bool) -> xw.Name:
        added = names.add(name, target)
        if hidden:
            added.api.Visible = False
        return added

    def may_have_formulas(self, cells: xw.Range) -> bool:
        return cells.api.HasFormula is not False  # None when only some have

    def find_in_formulas(self, sheet: xw.Sheet, text: str) -> str | None:
        """The address of a cell whose formula has the text, in any case."""
        found = sheet.api.Cells.Find(text, sheet.api.Range("A1"), -4123, 2, 1, 1, False)  # xlFormulas, xlPart
        return None if found is None else str(found.Address)

    def count_hidden(self, app: xw.App, column: xw.Range) -> int:
        """Of the filled cells, those in hidden or filtered rows. Unlike SpecialCells, it works on a protected sheet."""
        functions = app.api.WorksheetFunction
        return int(functions.CountA(column.api) - functions.Subtotal(103, column.api))

    def calculate(self, cells: xw.Range) -> None:
        cells.api.Calculate()

    def value2(self, cells: xw.Range) -> Any:
        return cells.api.Value2

    def date1904(self, book: xw.Book) -> bool:
        return bool(book.api.Date1904)

    def structure_is_protected(self, book: xw.Book) -> bool:
        return bool(book.api.ProtectStructure)

    def is_protected(self, sheet: xw.Sheet) -> bool:
        return bool(sheet.api.ProtectContents)

    def is_visible(self, sheet: xw.Sheet) -> bool:
        return bool(sheet.api.Visible == -1)  # xlSheetVisible; a very hidden sheet gives 2, which is true as well

    def show(self, book: xw.Book, sheet: xw.Sheet) -> None:
        """Not xlwings' own select, which fails when another Excel has come to the front meanwhile."""
        book.api.Activate()
        sheet.api.Select()

    def hide_deeply(self, sheet: xw.Sheet) -> None:
        sheet.api.Visible = 2  # xlSheetVeryHidden

    def remove_filter(self, sheet: xw.Sheet) -> None:
        if sheet.api.FilterMode:
            sheet.api.ShowAllData()

    def merge_across(self, cells: xw.Range) -> None:
        """xlwings' own way takes ten more calls to turn alerts off, which they are."""
        cells.api.Merge(True)

    def format_codes(self, app: xw.App) -> dict[str, str]:
        settings = app.api.International  # without an index, all of them
        return {name: settings[number - 1] for name, number in _FORMAT_CODES.items()}

    def set_local_format(self, cells: xw.Range, code: str) -> None:
        cells.api.NumberFormatLocal = code

    def shown_text(self, cell: xw.Range) -> str:
        return str(cell.api.Text)

    def set_view(self, app: xw.App, rows: int, columns: int, is_new: bool) -> None:
        """Freeze the panes and hide the gridlines of the active sheet."""
        window = app.api.ActiveWindow
        window.DisplayGridlines = False
        if (rows, columns) != ((0, 0) if is_new else (window.SplitRow, window.SplitColumn)):
            if not is_new:
                window.FreezePanes = window.Split = False
                window.ScrollRow = window.ScrollColumn = 1
            if rows or columns:
                window.SplitRow, window.SplitColumn = rows, columns
                window.FreezePanes = True

    def remove_drop_down(self, cell: xw.Range) -> None:
        cell.api.Validation.Delete()

    def add_drop_down(self, cell: xw.Range, choices: str, strict: bool) -> None:
        rule = cell.api.Validation
        rule.Add(3, 1, 1, choices)  # xlValidateList, xlValidAlertStop, xlBetween
        rule.ShowError = strict


class Mac:
    has_formulas = False  # xlwings has no worksheet functions on macOS
    joins_areas = False  # nor can it address several areas at once

    def __init__(self) -> None:
        from appscript import CommandError, k  # type: ignore[import-not-found,unused-ignore]

        self.k, self._refusal = k, CommandError
        # Excel asks for leave to open each file that is anywhere else.
        self.scratch_folder = Path.home() / "Library/Group Containers/UBF8T346G9.Office/xlcal"

    def run(self, app: xw.App, macro: str, *arguments: object) -> Any:
        # Without the timeout, a dialog left open for a minute would fail the macro.
        numbered = {f"arg{number}": argument for number, argument in enumerate(arguments, 1)}
        return app.api.run_VB_macro(macro, timeout=-1, **numbered)

    def selection(self, app: xw.App) -> str | None:
        cells = app.selection
        return None if cells is None else str(cells.address)

    def shows_r1c1(self, app: xw.App) -> bool:
        return bool(app.api.reference_style.get() == self.k.R1C1)

    def show_r1c1(self, app: xw.App, on: bool) -> None:
        app.api.reference_style.set(self.k.R1C1 if on else self.k.A1)

    def system(self, app: xw.App) -> str:
        return f"{app.version} build {app.api.build.get()}, on {app.api.operating_system.get()}"

    def saves_one_sheet(self, book: xw.Book) -> bool:
        return bool(book.name.lower().endswith(_ONE_SHEET_ENDINGS))  # the dictionary lacks the format CSV UTF-8

    def is_shared(self, book: xw.Book) -> bool:
        return book.api.multi_user_editing.get() is True

    def copy_to_new_book(self, sheet: xw.Sheet) -> None:
        sheet.api.copy_worksheet()

    def add_sheet(self, sheets: xw.main.Sheets, after: xw.Sheet) -> xw.Sheet:
        return sheets.add(after=after)

    def grid(self, sheet: xw.Sheet) -> tuple[int, int]:
        return int(sheet.api.count(each=self.k.row)), int(sheet.api.count(each=self.k.column))

    def find_name(self, names: xw.main.Names, name: str) -> xw.Name | None:
        return names[name] if names.contains(name) else None

    def add_name(self, names: xw.main.Names, name: str, target: str, hidden: bool) -> xw.Name:
        names.add(name, target)
        added = names[name]  # by its spelling: a later name may take its place in the list
        if hidden:
            added.api.visible.set(False)
        return added

    def may_have_formulas(self, cells: xw.Range) -> bool:
        return True  # what has_formula gives when only some have is not documented

    def find_in_formulas(self, sheet: xw.Sheet, text: str) -> str | None:
        try:
            found = sheet.api.cells.find(what=text, look_in=self.k.formulas, look_at=self.k.part, match_case=False)
            return str(found.get_address())
        except self._refusal:  # as when there is none
            return None

    def count_hidden(self, app: xw.App, column: xw.Range) -> int:
        cells = column.api.get_address(external=True)
        count = app.api.evaluate(name=f"COUNTA({cells})-SUBTOTAL(103,{cells})")
        return round(count) if isinstance(count, int | float) else 0

    def calculate(self, cells: xw.Range) -> None:
        cells.api.calculate()

    def value2(self, cells: xw.Range) -> Any:
        return cells.api.value2.get(timeout=-1)

    def date1904(self, book: xw.Book) -> bool:
        return bool(book.api.date_1904.get())

    def structure_is_protected(self, book: xw.Book) -> bool:
        return bool(book.api.protect_structure.get())

    def is_protected(self, sheet: xw.Sheet) -> bool:
        return bool(sheet.api.protect_contents.get())

    def is_visible(self, sheet: xw.Sheet) -> bool:
        return bool(sheet.visible)

    def show(self, book: xw.Book, sheet: xw.Sheet) -> None:
        book.api.activate_object()
        sheet.api.select()

    def hide_deeply(self, sheet: xw.Sheet) -> None:
        sheet.api.visible.set(self.k.sheet_very_hidden)

    def remove_filter(self, sheet: xw.Sheet) -> None:
        if sheet.api.filter_mode.get():
            sheet.api.show_all_data()

    def merge_across(self, cells: xw.Range) -> None:
        cells.api.merge(across=True)

    def format_codes(self, app: xw.App) -> dict[str, str]:
        return {name: app.api.get_international(data_type=getattr(self.k, name)) for name in _FORMAT_CODES}

    def set_local_format(self, cells: xw.Range, code: str) -> None:
        cells.api.number_format_local.set(code)

    def shown_text(self, cell: xw.Range) -> str:
        return str(cell.api.string_value.get())

    def set_view(self, app: xw.App, rows: int, columns: int, is_new: bool) -> None:
        window = app.api.active_window
        window.display_gridlines.set(False)
        if (window.split_row.get(), window.split_column.get()) != (rows, columns):
            window.freeze_panes.set(False)
            window.scroll_row.set(1)
            window.scroll_column.set(1)
            window.split_row.set(rows)
            window.split_column.set(columns)
            window.freeze_panes.set(bool(rows or columns))

    def remove_drop_down(self, cell: xw.Range) -> None:
        cell.api.validation.delete()

    def add_drop_down(self, cell: xw.Range, choices: str, strict: bool) -> None:
        cell.api.validation.add_data_validation(type=self.k.validate_list, formula1=choices)
        cell.api.validation.show_error.set(strict)


def native(thing: Any) -> Windows | Mac:
    """The calls for the system that this book, sheet or other xlwings object lives on."""
    return Mac() if type(thing.impl).__module__.endswith("_xlmac") else Windows()
