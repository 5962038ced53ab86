"""From the message that a formula's wrapper sends to the reply for its cells. vba/XlcalCells.bas is the other end.

A message is the formula's name, the date system of its workbook, and then six fields for each argument:
values, sheet, top, left, date system and table headers. All but the first are empty unless it is a reference.
"""

import math
from collections.abc import Sequence
from datetime import date, datetime
from itertools import zip_longest
from typing import Any

import numpy as np

from xlcal.errors import InputError
from xlcal.excel.formulas.catalogue import all_formulas
from xlcal.excel.formulas.cells import SHEET_COLUMNS, SHEET_ROWS, Cells
from xlcal.excel.formulas.failures import reason
from xlcal.excel.formulas.registry import LONGEST_TEXT, Result
from xlcal.periods import SECONDS_PER_DAY, serial_epoch

FAILURE_MARK = "#xlcal:"
_FIELDS = 6


def answer(message: Sequence[Any]) -> list[list[object]]:
    """Rows of values. A failure is one marked text, which the wrapper turns into #VALUE! and keeps for XLCAL_WHY."""
    try:
        name, date1904, *fields = message
        if name not in all_formulas():
            raise InputError(f"This version of xlcal has no {name}. Run 'xlcal install' and restart Excel.")
        given = [_argument(date1904, *fields[first : first + _FIELDS]) for first in range(0, len(fields), _FIELDS)]
        return for_sheet(all_formulas()[name].calculate(*given), date1904)
    except Exception as error:
        return [[FAILURE_MARK + reason(error)]]


def _argument(caller_1904: bool, values: Any, sheet: Any, top: Any, left: Any, date1904: Any, headers: Any) -> Cells:
    if not sheet:
        return Cells(_rows(values), date1904=bool(caller_1904))
    return Cells(_rows(values), sheet, int(top), int(left), bool(date1904), _rows(headers)[0] if headers else ())


def _rows(values: Any) -> Sequence[Sequence[object]]:
    """VBA hands over one cell as a plain value, and an array of one row as a flat one."""
    if not isinstance(values, tuple | list):
        return ((values,),)
    return values if isinstance(values[0], tuple | list) else (values,)


def for_sheet(result: Result, date1904: bool) -> list[list[object]]:
    """Only what COM can carry and Excel can show. Lists, since pywin32 takes a returned tuple for several results."""
    table = [[result]] if result is None or isinstance(result, str | int | float | date | np.generic) else result
    if len({len(row) for row in table}) != 1 or not len(table[0]):
        raise ValueError("a formula's result is not a rectangle of cells")
    if len(table) > SHEET_ROWS or len(table[0]) > SHEET_COLUMNS:
        raise InputError(
            f"The result has {len(table):,} rows and {len(table[0]):,} columns, and a sheet holds {SHEET_ROWS:,} by "
            f"{SHEET_COLUMNS:,}. Ask for less: fewer series, dates or paths."
        )
    epoch = serial_epoch(date1904)
    # Most cells are finite floats, which are spared a call.
    rows = [[c if type(c) is float and math.isfinite(c) else _plain(c, epoch) for c in row] for row in table]
    return rows if len(rows) == len(rows[0]) == 1 else _continue_long_texts(rows)


def _plain(cell: object, epoch: datetime) -> object:
    if isinstance(cell, float):
        if math.isinf(cell):
            raise InputError("The result is too large a number for Excel. Check the units of the arguments.")
        return "" if math.isnan(cell) else float(cell)
    if cell is None:
        return ""  # an empty value would show as 0
    if isinstance(cell, datetime):
        return ((cell.replace(tzinfo=None) if cell.tzinfo else cell) - epoch).total_seconds() / SECONDS_PER_DAY
    if isinstance(cell, date):
        return float(cell.toordinal() - epoch.toordinal())
    if isinstance(cell, np.generic):
        return _plain(cell.item(), epoch)
    if isinstance(cell, str | bool):
        return cell
    if isinstance(cell, int):
        return float(cell)
    raise TypeError(f"a formula's result holds a {type(cell).__name__}")


def _continue_long_texts(rows: list[list[object]]) -> list[list[object]]:
    """One long text would turn the whole array into #VALUE!. It runs on in rows added below instead.

    Not in added columns: even their empty texts would stop the last column from showing across the sheet.
    """
    longest = max((len(cell) for row in rows for cell in row if isinstance(cell, str)), default=0)
    if longest <= LONGEST_TEXT // 2:  # some characters count twice
        return rows
    return [list(line) for row in rows for line in zip_longest(*map(_pieces, row), fillvalue="")]


def _pieces(cell: object) -> list[object]:
    """Cut after a sentence, or else a word, so that the pieces join up again. Excel counts in UTF-16."""
    if not isinstance(cell, str) or not cell:
        return [cell]
    pieces: list[object] = []
    while cell:
        piece = cell[:LONGEST_TEXT]
        while len(piece.encode("utf-16-le", "surrogatepass")) > 2 * LONGEST_TEXT:
            piece = piece[:-1]
        if piece != cell and (gap := ". " if ". " in piece else " ") in piece:
            piece = piece[: piece.rindex(gap) + len(gap)]
        pieces.append(piece)
        cell = cell[len(piece) :]
    return pieces
