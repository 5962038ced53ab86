"""What xlwings leaves to `.api`: COM on Windows, AppleScript on macOS. No other module touches either."""

from collections.abc import Sequence
from typing import Any

from xlwings.constants import ApplicationInternational as International
from xlwings.utils import hex_to_rgb, rgb_to_int

from xlcal.excel.bridge import xw
from xlcal.excel.live.addresses import address
from xlcal.report.sheet import Area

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
_LONGEST_ADDRESS = 255


class Windows:
    has_formulas = True

    def run(self, app: xw.App, macro: str, *arguments: object) -> Any:
        return app.macro(macro)(*arguments)

    def selection(self, book: xw.Book) -> str | None:
        """The address, if cells are selected. xlwings counts them first, which overflows for a whole sheet."""
        try:
            return str(book.app.api.Selection.Address)
        except Exception:
            return None

    def add_sheet(self, after: xw.Sheet) -> xw.Sheet:
        """xlwings' own way moves the last sheet about, and miscounts in a workbook with a chart sheet."""
        return after.book.sheets[after.book.api.Worksheets.Add(None, after.api).Name]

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

    def show(self, sheet: xw.Sheet) -> None:
        """Not xlwings' own select, which fails when another Excel has come to the front meanwhile."""
        sheet.book.api.Activate()
        sheet.api.Select()

    def hide_deeply(self, sheet: xw.Sheet) -> None:
        sheet.api.Visible = 2  # xlSheetVeryHidden

    def hide_name(self, name: xw.Name) -> None:
        name.api.Visible = False

    def remove_filter(self, sheet: xw.Sheet) -> None:
        if sheet.api.FilterMode:
            sheet.api.ShowAllData()

    def together(self, sheet: xw.Sheet, areas: Sequence[Area]) -> list[xw.Range]:
        """The areas as few ranges, so that one call styles many of them."""
        joined: list[str] = []
        for part in map(address, areas):
            if joined and len(joined[-1]) + len(part) < _LONGEST_ADDRESS:
                joined[-1] += "," + part
            else:
                joined.append(part)
        try:
            return [sheet.range(text) for text in joined]
        except Exception:  # through COM, Excel may want the list separator of its language
            return [sheet.range(text.replace(",", ";")) for text in joined]

    def format_codes(self, app: xw.App) -> dict[str, str]:
        settings = app.api.International  # without an index, all of them
        return {name: settings[number - 1] for name, number in _FORMAT_CODES.items()}

    def set_local_format(self, cells: xw.Range, code: str) -> None:
        cells.api.NumberFormatLocal = code

    def shown_text(self, cell: xw.Range) -> str:
        return str(cell.api.Text)

    def set_view(self, sheet: xw.Sheet, rows: int, columns: int) -> None:
        """Freeze the panes and hide the gridlines of the active sheet."""
        window = sheet.book.app.api.ActiveWindow
        window.DisplayGridlines = False
        if (window.SplitRow, window.SplitColumn) != (rows, columns):
            window.FreezePanes = False
            window.ScrollRow = window.ScrollColumn = 1
            window.SplitRow, window.SplitColumn = rows, columns
            window.FreezePanes = bool(rows or columns)

    def add_drop_down(self, cell: xw.Range, choices: str, strict: bool) -> None:
        cell.api.Validation.Add(3, 1, 1, choices)  # xlValidateList, xlValidAlertStop, xlBetween
        cell.api.Validation.ShowError = strict

    def remove_series(self, series: Any) -> None:
        series.api.Delete()

    def add_series(self, chart: xw.Chart, x: xw.Range, y: xw.Range) -> None:
        series = chart.api[1].SeriesCollection().NewSeries()
        series.Values = y.api
        series.XValues = x.api

    def set_stroke(self, series: Any, points: float, dashed: bool) -> None:
        line = series.api.Format.Line
        line.Weight = points
        line.DashStyle = 4 if dashed else 1  # msoLineDash, msoLineSolid

    def set_axis(self, axis: Any, local_format: str) -> None:
        native = axis.api
        native.TickLabels.NumberFormatLocal = local_format
        native.TickLabelPosition = -4134  # xlTickLabelPositionLow: at the edge, also when values are negative

    def set_gridlines(self, axis: Any, color: str) -> None:
        native = axis.api
        native.HasMajorGridlines = True
        native.MajorGridlines.Format.Line.ForeColor.RGB = rgb_to_int(hex_to_rgb(color))

    def set_title_size(self, chart: xw.Chart, points: float) -> None:
        chart.api[1].ChartTitle.Font.Size = points


class Mac:
    has_formulas = False  # xlwings has no worksheet functions on macOS

    def __init__(self) -> None:
        from appscript import k  # type: ignore[import-not-found,unused-ignore]

        self.k = k

    def run(self, app: xw.App, macro: str, *arguments: object) -> Any:
        # Without the timeout, a dialog left open for a minute would fail the macro.
        numbered = {f"arg{number}": argument for number, argument in enumerate(arguments, 1)}
        return app.api.run_VB_macro(macro, timeout=-1, **numbered)

    def selection(self, book: xw.Book) -> str | None:
        cells = book.selection
        return None if cells is None else str(cells.address)

    def add_sheet(self, after: xw.Sheet) -> xw.Sheet:
        return after.book.sheets.add(after=after)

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

    def show(self, sheet: xw.Sheet) -> None:
        sheet.book.api.activate_object()
        sheet.api.select()

    def hide_deeply(self, sheet: xw.Sheet) -> None:
        sheet.api.visible.set(self.k.sheet_very_hidden)

    def hide_name(self, name: xw.Name) -> None:
        name.api.visible.set(False)

    def remove_filter(self, sheet: xw.Sheet) -> None:
        if sheet.api.filter_mode.get():
            sheet.api.show_all_data()

    def together(self, sheet: xw.Sheet, areas: Sequence[Area]) -> list[xw.Range]:
        return [sheet.range(address(area)) for area in areas]  # xlwings cannot address several areas here

    def format_codes(self, app: xw.App) -> dict[str, str]:
        return {name: app.api.get_international(data_type=getattr(self.k, name)) for name in _FORMAT_CODES}

    def set_local_format(self, cells: xw.Range, code: str) -> None:
        cells.api.number_format_local.set(code)

    def shown_text(self, cell: xw.Range) -> str:
        return str(cell.api.string_value.get())

    def set_view(self, sheet: xw.Sheet, rows: int, columns: int) -> None:
        window = sheet.book.app.api.active_window
        window.display_gridlines.set(False)
        if (window.split_row.get(), window.split_column.get()) != (rows, columns):
            window.freeze_panes.set(False)
            window.scroll_row.set(1)
            window.scroll_column.set(1)
            window.split_row.set(rows)
            window.split_column.set(columns)
            window.freeze_panes.set(bool(rows or columns))

    def add_drop_down(self, cell: xw.Range, choices: str, strict: bool) -> None:
        cell.api.validation.add_data_validation(type=self.k.validate_list, formula1=choices)
        cell.api.validation.show_error.set(strict)

    def remove_series(self, series: Any) -> None:
        series.api.delete()

    def add_series(self, chart: xw.Chart, x: xw.Range, y: xw.Range) -> None:
        native = chart.api[1]
        series = native.make(new=self.k.series, at=native.end, with_properties={self.k.series_values: y.api})
        series.xvalues.set(x.api)

    def set_stroke(self, series: Any, points: float, dashed: bool) -> None:
        line = series.api.chart_format.line_format
        line.line_weight.set(points)
        line.dash_style.set(self.k.line_dash_style_dash if dashed else self.k.line_dash_style_solid)

    def set_axis(self, axis: Any, local_format: str) -> None:
        native = axis.api
        native.tick_labels.number_format_local.set(local_format)
        native.tick_label_position.set(self.k.tick_label_position_low)

    def set_gridlines(self, axis: Any, color: str) -> None:
        native = axis.api
        native.has_major_gridlines.set(True)
        native.major_gridlines.border.color.set(hex_to_rgb(color))

    def set_title_size(self, chart: xw.Chart, points: float) -> None:
        chart.api[1].chart_title.font_object.font_size.set(points)


def native(thing: Any) -> Windows | Mac:
    """The calls for the system that this book, sheet or other xlwings object lives on."""
    return Mac() if type(thing.impl).__module__.endswith("_xlmac") else Windows()
