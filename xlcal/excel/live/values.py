"""Blocks of values into and out of a sheet, a call each."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date, datetime, time
from typing import Any

from xlcal.excel.bridge import xw
from xlcal.excel.formulas.cells import error_name
from xlcal.excel.live.addresses import address, parse_areas, shape
from xlcal.excel.live.native import native
from xlcal.periods import serial_epoch
from xlcal.report.sheet import Area

CELLS_A_CALL = 1_000_000  # macOS cannot pass many more in one message


def area_of(cells: xw.Range) -> Area:
    return parse_areas(cells.address)[0]


def read_values(sheet: xw.Sheet, area: Area) -> list[list[object]]:
    """As `Value2` gives them, so dates are serial numbers and currency keeps its places. An empty cell is None."""
    return [row for part in _parts(area) for row in _rows(native(sheet).value2(sheet.range(address(part))), part)]


def read_formulas(sheet: xw.Sheet, area: Area) -> list[list[object]]:
    return [row for part in _parts(area) for row in _rows(sheet.range(address(part)).formula, part)]


def write_values(sheet: xw.Sheet, area: Area, rows: Sequence[Sequence[object]], date1904: bool = False) -> None:
    for part in _parts(area):
        some = rows[part.top - area.top : part.bottom - area.top + 1]
        sheet.range(address(part)).raw_value = [[_entry(cell, date1904) for cell in row] for row in some]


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
