"""What Excel hands to a formula, and the ways to read it. A reader raises InputError with the cause and the place."""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, timedelta
from typing import TypeVar

from xlcal import option_values
from xlcal.errors import InputError
from xlcal.periods import month_number, serial_epoch
from xlcal.prices.reading.grid import ERROR_BASE, EXCEL_ERRORS, sheet_places

T = TypeVar("T")

SHEET_ROWS, SHEET_COLUMNS = 1_048_576, 16_384
_ERRORS = {
    2000: "#NULL!",
    2007: "#DIV/0!",
    2015: "#VALUE!",
    2023: "#REF!",
    2029: "#NAME?",
    2036: "#NUM!",
    2042: "#N/A",
    2043: "#GETTING_DATA",
    2045: "#SPILL!",
    2050: "#CALC!",
}
_SERIALS = range(10_000, 200_000)  # 1927 to 2447: a smaller number is more likely a year, or a count of days


def error_name(value: object) -> str | None:
    """What a cell shows, if it holds one of Excel's errors."""
    if isinstance(value, int) and value in EXCEL_ERRORS:  # numbers in cells always cross as floats
        return _ERRORS.get(value - ERROR_BASE, "an error")
    return None


def is_blank(value: object) -> bool:
    return value is None or (isinstance(value, str) and not value.strip())


@dataclass(frozen=True)
class Cells:
    """One argument, as `Value2` gives it. A single value is one row of one cell.

    `sheet` is empty unless the argument is a reference, whose corner is at `top` and `left`, counted from 0.
    """

    rows: Sequence[Sequence[object]]
    sheet: str = ""
    top: int = 0
    left: int = 0
    date1904: bool = False
    headers: Sequence[object] = ()  # of the Excel table whose data this is; they stand just above `top`

    @property
    def is_single(self) -> bool:
        return len(self.rows) == 1 and len(self.rows[0]) == 1

    def place(self, row: int = 0, column: int = 0) -> str:
        """Where a cell of the argument is, for a message."""
        if not self.sheet:
            return "the value given" if self.is_single else f"row {row + 1}, column {column + 1} of the array"
        return sheet_places(self.sheet, self.top, self.left)(row, column)

    def each(self) -> Iterator["Cells"]:
        """Every cell on its own, row by row."""
        for row, values in enumerate(self.rows):
            for column, value in enumerate(values):
                yield Cells(((value,),), self.sheet, self.top + row, self.left + column, self.date1904)

    def refuse_errors(self) -> None:
        for row, values in enumerate(self.rows):
            for column, value in enumerate(values):
                if name := error_name(value):
                    raise InputError(f"{self.place(row, column)} shows {name}. Put that right first.")


def table(given: Cells) -> Cells:
    """A range or an array as it is, with its place and any error cells."""
    if given.is_single:
        given.refuse_errors()
    return given


def headed_table(given: Cells) -> Cells:
    """A table with its headers, even when given as the bare name of an Excel table, and without empty rows below."""
    rows, end = table(given).rows, len(given.rows)
    while end > 1 and all(map(is_blank, rows[end - 1])):
        end -= 1
    above = [given.headers] if given.headers else []
    return Cells((*above, *rows[:end]), given.sheet, given.top - len(above), given.left, given.date1904)


def clean_table(given: Cells) -> Cells:
    """A range or an array without error cells."""
    given.refuse_errors()
    return given


def value(given: Cells) -> object:
    """The content of one cell."""
    if not given.is_single:
        raise InputError(f"it has {len(given.rows):,} by {len(given.rows[0]):,} cells. Give a single value.")
    given.refuse_errors()
    if is_blank(given.rows[0][0]):
        raise InputError(f"{given.place()} is empty. Fill it in.")
    return given.rows[0][0]


def text(given: Cells) -> str:
    return option_values.text(value(given))


def number(given: Cells) -> float:
    content = value(given)
    with suppress(ValueError):
        return option_values.number(content)
    raise _not("a number", given, "Give a number such as 0.25.")


def whole_number(given: Cells) -> int:
    if not number(given).is_integer():
        raise _not("a whole number", given, "Round it.")
    return int(number(given))


def day(given: Cells) -> date:
    """A serial date, in its workbook's date system, or a text written year first. The time of day is dropped."""
    content = value(given)
    if isinstance(content, int | float):
        # Serials carry rounding: 41551.9999999998 is the next midnight.
        if math.isfinite(content) and (serial := math.floor(round(content, 6))) in _SERIALS:
            return serial_epoch(given.date1904).date() + timedelta(serial)
    elif re.match(r"\s*\d{4}[-/]\d", str(content)):
        with suppress(ValueError):
            return option_values.first_day(content)
    raise _not("a date", given, "Give a date cell, DATE(2025,1,31) or a text such as 2025-01-31.")


def month(given: Cells) -> int:
    """1 to 12, from that number, an English name or a date."""
    content = value(given)
    with suppress(ValueError):
        return month_number(str(content))
    with suppress(InputError):
        return day(given).month
    with suppress(InputError):
        if whole_number(given) in range(1, 13):
            return whole_number(given)
    raise _not("a month", given, "Give 1 to 12, a name such as Jan, or a date.")


def several(read: Callable[[Cells], T]) -> Callable[[Cells], list[T]]:
    """Read one value, a row or a column. Empty cells at the end are left out; one in the middle is refused."""

    def read_all(given: Cells) -> list[T]:
        if len(given.rows) > 1 and len(given.rows[0]) > 1:
            raise InputError("it has several rows and several columns. Give one row or one column.")
        cells = list(given.each())
        while len(cells) > 1 and is_blank(cells[-1].rows[0][0]):
            cells.pop()
        return [read(cell) for cell in cells]

    return read_all


def _not(what: str, given: Cells, remedy: str) -> InputError:
    where = f" in {given.place()}" if given.sheet else ""
    return InputError(f"'{option_values.text(given.rows[0][0])}'{where} is not {what}. {remedy}")
