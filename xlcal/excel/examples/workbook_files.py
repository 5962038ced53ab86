"""Workbook files of laid-out sheets and live formulas."""

from collections.abc import Callable, Sequence
from datetime import date, datetime
from io import BytesIO
from typing import Any

import xlsxwriter

from xlcal.excel.live.values import serial
from xlcal.report.sheet import Area, Report, Sheet
from xlcal.report.writers.workbook import add_report

# Excel recalculates a file from an older engine as it opens it, which without the add-in would give #NAME?.
_CALCULATION_ENGINE = 191_029


def workbook_bytes(fill: Callable[[xlsxwriter.Workbook], object], made: datetime | None = None) -> bytes:
    """The same content and `made` give the same bytes. The stored results of formulas stand until something changes."""
    content = BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        book.set_calc_mode("auto", _CALCULATION_ENGINE)
        book.calc_on_load = False
        if made:
            book.set_properties({"created": made})
        fill(book)
    return content.getvalue()


def add_sheets(book: xlsxwriter.Workbook, *sheets: Sheet) -> None:
    add_report(book, Report(sheets, ()))


def write_spill(
    sheet: Any,
    top: int,
    left: int,
    formula: str,
    cells: Sequence[Sequence[object]],
    formats: Callable[[int, int], Any] | None = None,
) -> None:
    """A dynamic-array formula and its stored result. Stored as a plain formula, it would gain an @ and not spill."""
    look = formats or (lambda row, column: None)
    values = [[serial(c, False) if isinstance(c, date) else "" if c is None else c for c in row] for row in cells]
    bottom, right = top + len(values) - 1, left + len(values[0]) - 1
    sheet.write_dynamic_array_formula(top, left, bottom, right, formula, look(0, 0), values[0][0])
    for row, line in enumerate(values):
        for column, value in enumerate(line):
            if row or column:
                write = sheet.write_string if isinstance(value, str) else sheet.write_number
                write(top + row, left + column, value, look(row, column))


def make_spill(sheet: Any, area: Area, formula: str, cells: Sequence[Sequence[object]]) -> None:
    """As `write_spill`, over a table that is already written, whose formats stay."""
    columns = range(area.left, area.right + 1)
    looks = [[sheet.table[row][column].format for column in columns] for row in range(area.top, area.bottom + 1)]
    write_spill(sheet, area.top, area.left, formula, cells, lambda row, column: looks[row][column])
