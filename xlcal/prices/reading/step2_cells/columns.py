"""A column of cells, sorted into kinds."""

import unicodedata
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import cached_property
from numbers import Number
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from xlcal.arrays import Bools, Floats, Ints
from xlcal.prices.reading.grid import EXCEL_ERRORS, UNCALCULATED, Cells, Objects, Origin, error_name
from xlcal.prices.reading.grouping import first_of_each
from xlcal.prices.reading.step2_cells.date_spellings import DateSpelling, date_spelling
from xlcal.prices.reading.step2_cells.hour_spellings import read_hour
from xlcal.prices.reading.step2_cells.number_spellings import NumberSpelling, means_missing, number_spelling
from xlcal.prices.reading.step2_cells.shapes import INVISIBLE, Digits, by_shape, digits_of
from xlcal.prices.reading.text_cells import TextCells

BLANK, MISSING, NUMBER, DATE, HOUR_LABEL, TEXT = range(6)
_LONGEST_VALUE = 100
_LARGEST = 1e300  # sums of larger numbers overflow


class WrittenDates(NamedTuple):
    """The cells of a column that spell a date in one way."""

    spelling: DateSpelling
    rows: Ints
    codes: Ints  # which of the different dates each row has
    digits: Digits  # of the different dates


@dataclass(frozen=True, eq=False)
class Column:
    index: int
    cells: Cells
    kinds: NDArray[np.int8]
    numbers: Floats  # NaN for other kinds; 1,234 and 1.234 stand as decimals until their separator is settled
    doubtful: tuple[tuple[str, NDArray[np.int32]], ...] = ()  # that separator, and its rows
    mark: str = ""  # the decimal mark, if the cells show it
    moments: tuple[tuple[Ints, Ints], ...] = ()  # rows with real dates, and their seconds since 1970
    written_dates: tuple[WrittenDates, ...] = ()
    title_row: int | None = None  # where the one date of all its cells is written
    header: str | None = None  # of a column of text, which only the table around it can show

    @cached_property
    def counts(self) -> Ints:
        return self.counts_in(slice(None))

    def counts_in(self, rows: Ints | Bools | slice) -> Ints:
        """Of the cells of each kind."""
        kinds = self.kinds[rows]
        return np.array([np.count_nonzero(kinds == kind) for kind in range(TEXT + 1)])

    @cached_property
    def headings(self) -> list[str]:
        """The last few texts above the column's run of numbers or dates, nearest first."""
        top = int(np.argmax(self.kinds != BLANK))
        kinds = self.kinds[top : top + 500]
        values = np.flatnonzero((kinds >= NUMBER) & (kinds < TEXT))
        run = values[:-2][values[2:] - values[:-2] == 2]
        above = np.flatnonzero(kinds[: run[0] if len(run) else values[-1] if len(values) else 0] == TEXT)
        return [self.label(top + row).removeprefix("'") for row in above[::-1][:3]]

    @property
    def heading(self) -> str:
        return self.header if self.header is not None else self.headings[0] if self.headings else ""

    def label(self, row: int) -> str:
        return "" if self.kinds[row] == BLANK else label_of(self.cells[row])

    def labels(self, rows: Ints | Bools) -> tuple[Ints, list[str]]:
        """The different labels in these rows, and which of them each row has."""
        cells = self.cells[rows]
        if isinstance(cells, TextCells):
            codes = cells.codes()
            return codes, [label_of(cell) for cell in cells[first_of_each(codes)].tolist()]
        codes, distinct = pd.factorize(cells, use_na_sentinel=False)
        return codes.astype(np.int64), [label_of(cell) for cell in distinct]

    def errors_in(self, rows: Ints) -> Ints:
        """The rows whose cell shows an error. Formulas without a value have a note of their own."""
        codes, labels = self.labels(missing := rows[self.kinds[rows] == MISSING])
        errors: Ints = missing[np.array(["#" in label and label != UNCALCULATED for label in labels], bool)[codes]]
        return errors

    def holds(self, kind: int) -> Bools:
        found: Bools = self.kinds == kind
        return found


def called(wanted: str, columns: list[Column], origin: Origin) -> list[Column]:
    """The columns that an option names, by a header or else by a letter."""
    key = " ".join(wanted.casefold().split())
    headed = [column for column in columns if key in map(str.casefold, [column.heading, *column.headings])]
    return headed or [column for column in columns if key == origin.letter(column.index).casefold()]


def label_of(cell: object) -> str:
    """A cell as a name: as typed, on one line."""
    if cell is None or cell is pd.NaT or cell is pd.NA:
        return ""
    if isinstance(cell, int | float) and EXCEL_ERRORS.start <= cell < EXCEL_ERRORS.stop:
        return error_name(int(cell) - EXCEL_ERRORS.start)
    if isinstance(cell, float):
        return "" if cell != cell else f"{cell:.15g}"
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    if isinstance(cell, time):
        since = timedelta(hours=cell.hour, minutes=cell.minute, seconds=cell.second, microseconds=cell.microsecond)
        return label_of(since)
    if isinstance(cell, datetime):
        return cell.isoformat(" ").removesuffix(" 00:00:00")
    return unicodedata.normalize("NFC", " ".join(str(cell).translate(INVISIBLE).replace("\0", "").split()))


def read_column(index: int, cells: Cells, decimal: str | None) -> Column:
    kinds, numbers = np.zeros(len(cells), np.int8), np.full(len(cells), np.nan)
    moments = []
    shaped: list[tuple[str, Ints, TextCells]] = []
    if isinstance(cells, TextCells):
        shaped += by_shape(np.arange(len(cells)), cells)
    else:
        for kind, rows in _by_type(cells):
            if (values := _floats(kind, cells[rows])) is not None:
                numbers[rows], kinds[rows] = values, NUMBER
            elif issubclass(kind, date | np.datetime64) and (seconds := _seconds(cells[rows])) is not None:
                moments.append((rows, seconds))
                kinds[rows] = DATE
            elif kind is not type(None):
                texts = cells[rows].tolist() if kind is str else list(map(label_of, cells[rows]))
                shaped += by_shape(rows, TextCells.of(texts))
        kinds[(kinds == NUMBER) & np.isnan(numbers)] = BLANK
        kinds[(EXCEL_ERRORS.start <= numbers) & (numbers < EXCEL_ERRORS.stop)] = MISSING

    written_dates, written_numbers = [], []
    for shape, rows, alike in shaped:
        if len(shape) > _LONGEST_VALUE:
            kinds[rows] = TEXT if shape.strip() else BLANK
        elif as_number := number_spelling(shape):
            written_numbers.append((as_number, rows, digits_of(alike)))
            kinds[rows] = TEXT
        elif as_date := date_spelling(shape):
            codes = alike.codes()
            written_dates.append(WrittenDates(as_date, rows, codes, digits_of(alike[first_of_each(codes)])))
            kinds[rows] = DATE
        elif shape.strip():
            kinds[rows] = MISSING if means_missing(shape) else HOUR_LABEL if read_hour(shape) else TEXT

    mark = {"point": ".", "comma": ","}[decimal] if decimal else _mark_shown(written_numbers)
    doubtful = []
    for spelling, rows, digits in written_numbers:
        if spelling.is_price and mark in spelling.marks:
            numbers[rows], kinds[rows] = (
                spelling.values(digits, mark or spelling.separator or spelling.marks[0]),
                NUMBER,
            )
            if spelling.separator and not mark:
                doubtful.append((spelling.separator, rows.astype(np.int32)))
    kinds[np.abs(numbers) > _LARGEST] = TEXT
    numbers[kinds != NUMBER] = np.nan
    return Column(index, cells, kinds, numbers, tuple(doubtful), mark, tuple(moments), tuple(written_dates))


def _by_type(cells: Objects) -> Iterator[tuple[type, Ints]]:
    codes, types = pd.factorize(np.fromiter(map(type, cells.tolist()), object, len(cells)))
    return ((kind, np.flatnonzero(codes == code)) for code, kind in enumerate(types))


def _floats(kind: type, cells: Objects) -> Floats | None:
    if issubclass(kind, Number) and not issubclass(kind, bool | complex | np.timedelta64):
        with suppress(OverflowError):
            return cells.astype(float)
    return None


def _seconds(cells: Objects) -> Ints | None:
    """None if they have time zones or are no dates at all; they are then read as text."""
    if any(getattr(cell, "tzinfo", None) for cell in cells):
        return None
    try:
        index = pd.DatetimeIndex(cells)
    except (ValueError, OverflowError):
        return None
    return None if index.hasnans else (index.to_numpy().astype("M8[ms]").astype(np.int64) + 500) // 1000


def _mark_shown(written: list[tuple[NumberSpelling, Ints, Digits]]) -> str:
    votes: Counter[str] = Counter()
    for spelling, _, digits in written:
        if len(spelling.marks) == 1:
            votes[spelling.marks] += len(digits)
        elif spelling.separator:  # thousands never follow a nought
            votes[spelling.separator] += int((digits[:, 0] == 0).sum())
    return max(votes, key=votes.__getitem__) if votes.total() else ""
