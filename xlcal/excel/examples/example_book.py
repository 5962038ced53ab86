"""A workbook file that is as if Calibrate had been pressed in it, so that Recalibrate works at once."""

from collections.abc import Callable
from dataclasses import replace
from datetime import datetime

import pandas as pd
import xlsxwriter

from xlcal.api import calibrate_history
from xlcal.excel.examples.workbook_files import add_sheets, workbook_bytes
from xlcal.excel.formulas.cells import Cells
from xlcal.excel.live import marks, settings
from xlcal.excel.live.addresses import address, label, reference
from xlcal.excel.live.calibrating import fingerprint, history_of
from xlcal.excel.live.charts import CHART_NAME
from xlcal.excel.live.pages import price_sheet
from xlcal.excel.live.state import STATE_TITLE, State
from xlcal.excel.live.values import serial
from xlcal.excel.live.writer import after_writing, drawn_on
from xlcal.fit import Fit
from xlcal.options import Options
from xlcal.report.sheet import Area, Block, Report, Sheet
from xlcal.report.writers.workbook import add_report

MADE = datetime(2026, 1, 1)  # fixed, so that the files change only when their content does
SETTINGS_RANGE = reference(marks.PREFIX + settings.TITLE, settings.OPTION_CELLS)


def price_cells(prices: pd.DataFrame) -> tuple[Sheet, Cells]:
    """The sheet of prices, rounded as a publisher would, and its cells just as Excel will give them back."""
    sheet = price_sheet(prices.round(4).set_axis(pd.DatetimeIndex(prices.index).tz_localize(None)))
    rows = [
        [round(serial(cell, False), 10) if isinstance(cell, datetime) else cell for cell in row]
        for row in sheet.blocks[0].rows
    ]
    return replace(sheet, blocks=[Block(0, 0, rows)]), Cells(rows, sheet.name)


def example_workbook(
    prices: pd.DataFrame, options: Options, draw: Callable[[xlsxwriter.Workbook, Fit], None], *, results: bool = False
) -> bytes:
    """The sheets that `draw` adds, then the prices, the settings and, if wanted, the result sheets."""
    sheet, cells = price_cells(prices)
    source = drawn_on(sheet).area
    fit = calibrate_history(history_of(cells, options, label(sheet.name, [source])), options)

    def fill(book: xlsxwriter.Workbook) -> None:
        draw(book, fit)
        add_sheets(book, sheet)
        _mark(book, marks.of_source(0), sheet.name, source)
        _add_settings(book, options)
        state = State(source_parts=1, growth="table")
        if results:
            report = fit.lay_out(None, MADE)
            _add_results(book, report)
            state = after_writing(
                replace(state, made=MADE.isoformat(), fingerprint=fingerprint(cells, options)), report
            )
        stored = Sheet(STATE_TITLE, [Block(0, 0, state.to_cells())])
        add_sheets(book, stored)
        book.get_worksheet_by_name(STATE_TITLE).very_hidden()
        _mark(book, marks.STATE, STATE_TITLE, drawn_on(stored).area)

    return workbook_bytes(fill, MADE)


def _add_settings(book: xlsxwriter.Workbook, options: Options) -> None:
    layout = replace(settings.lay_out_settings(options), name=marks.PREFIX + settings.TITLE)
    add_sheets(book, layout)
    sheet = book.get_worksheet_by_name(layout.name)
    for rule in settings.drop_downs():
        sheet.data_validation(
            address(rule.cell), {"validate": "list", "source": rule.choices, "show_error": rule.strict}
        )
    sheet.set_column(settings.CHOICE_CELLS.left, settings.CHOICE_CELLS.right, options={"hidden": True})
    _mark(book, marks.SETTINGS, layout.name, drawn_on(layout).area)


def _add_results(book: xlsxwriter.Workbook, report: Report) -> None:
    add_report(book, report, marks.PREFIX)
    for sheet in report.sheets:
        _mark(book, marks.of_results(sheet.name), marks.PREFIX + sheet.name, drawn_on(sheet).area)
        # By these names Recalibrate knows the charts for its own, and replaces them.
        for number, (_, _, chart, *_) in enumerate(book.get_worksheet_by_name(marks.PREFIX + sheet.name).charts, 1):
            chart.chart_name = f"{CHART_NAME}{number}"


def _mark(book: xlsxwriter.Workbook, mark: str, sheet: str, area: Area) -> None:
    book.define_name(mark, "=" + reference(sheet, area))
    book.defined_names[-1][-1] = True  # hidden, for which XlsxWriter has no argument
