"""Blocks of values into and out of a sheet, a call each."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date, datetime, time
from typing import Any

from xlcal.excel.formulas.cells import error_name
from xlcal.excel.live.addresses import shape
from xlcal.excel.live.open_book import OpenSheet
from xlcal.periods import serial_epoch
from xlcal.report.sheet import Area

CELLS_A_CALL = 1_000_000  # macOS cannot pass many more in one message


def read_values(sheet: OpenSheet, area: Area) -> list[list[object]]:
    """As `Value2` gives them, so dates are serial numbers and currency keeps its places. An empty cell is None."""
    return [row for part in _parts(area) for row in _rows(sheet.calls.value2(sheet.range(part)), part)]


def read_formulas(sheet: OpenSheet, area: Area) -> list[list[object]]:
    return [row for part in _parts(area) for row in _rows(sheet.range(part).formula, part)]


def write_values(sheet: OpenSheet, area: Area, rows: Sequence[Sequence[object]]) -> None:
    date1904 = sheet.book.date1904
    for part in _parts(area):
        some = rows[part.top - area.top : part.bottom - area.top + 1]
        sheet.range(part).raw_value = [[_entry(cell, date1904) for cell in row] for row in some]


def as_read(row: Sequence[object], date1904: bool) -> list[object]:
    """What `read_values` gives for a row that was written."""
    return [serial(cell, date1904) if isinstance(cell, date) else None if cell == "" else cell for cell in row]


def serial(moment: date, date1904: bool) -> float:
    moment = moment if isinstance(moment, datetime) else datetime.combine(moment, time())
    return (moment - serial_epoch(date1904)).total_seconds() / 86_400


def _entry(cell: Any, date1904: bool) -> str | float:
    if isinstance(cell, float):
        return float(cell)  # not NumPy's own
    if isinstance(cell, str):
        return "'" + cell if cell else ""  # Excel takes text as if typed, and the apostrophe keeps it text
    if cell is None or error_name(cell):
        return ""
    if isinstance(cell, date):
        return serial(cell, date1904)
    return cell if isinstance(cell, bool) else float(cell)


def _parts(area: Area) -> Iterator[Area]:
    step = CELLS_A_CALL // shape(area)[1]
    for top in range(area.top, area.bottom + 1, step):
        yield replace(area, top=top, bottom=min(top + step - 1, area.bottom))


def _rows(given: Any, area: Area) -> list[list[object]]:
    """One cell comes bare. On macOS one row or column may come flat, a blank as empty text and an error as a word."""
    if not isinstance(given, list | tuple):
        given = [given]
    if not isinstance(given[0], list | tuple):
        given = [given] if shape(area)[0] == 1 else [[cell] for cell in given]
    plain = (float, str, int, date)
    return [[cell if isinstance(cell, plain) and cell != "" else None for cell in row] for row in given]
