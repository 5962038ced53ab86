"""Calls a formula as its VBA wrapper does, through xlwings' own COM server, without a spreadsheet program."""

from collections.abc import Sequence
from dataclasses import dataclass

from tests.excel.windows import call_udf
from xlcal.excel.formulas.worksheet import FAILURE_MARK


class FormulaError(Exception):
    """The cell shows #VALUE!, and XLCAL_WHY gives this text."""


@dataclass(frozen=True)
class Reference:
    """Cells on a sheet. Plain rows or a plain value stand for an array or a value typed in the formula."""

    rows: Sequence[Sequence[object]]
    sheet: str = "Prices"
    top: int = 0
    left: int = 0
    date1904: bool = False
    headers: Sequence[object] = ()


def message(name, *arguments, date1904=False):
    """None is an omitted argument."""
    fields = [name, date1904]
    for given in arguments:
        if isinstance(given, Reference):
            headers = _carried([given.headers]) if given.headers else None
            fields += [_carried(given.rows), given.sheet, given.top, given.left, given.date1904, headers]
        else:
            fields += [_carried(given), *[None] * 5]
    return fields


def calculate(name, *arguments, date1904=False):
    """Rows, or one value for one cell."""
    reply = call_udf("calculate", message(name, *arguments, date1904=date1904))
    if isinstance(reply, str) and reply.startswith(FAILURE_MARK):
        raise FormulaError(reply.removeprefix(FAILURE_MARK))
    return [reply] if isinstance(reply, list) and not isinstance(reply[0], list) else reply


def _carried(rows):
    if not isinstance(rows, list | tuple):
        return rows
    return rows[0][0] if len(rows) == len(rows[0]) == 1 else tuple(map(tuple, rows))
