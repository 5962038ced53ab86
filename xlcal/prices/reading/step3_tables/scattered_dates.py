"""Dates that have no column of their own: their parts stand apart, or one day stands in the title."""

from dataclasses import replace

import numpy as np

from xlcal.arrays import Floats
from xlcal.prices.reading.grid import Grid, grid_of
from xlcal.prices.reading.step2_cells.columns import DATE, NUMBER, TEXT, Column, read_column
from xlcal.prices.reading.step2_cells.date_numbers import FIRST_DAY, LAST_DAY
from xlcal.prices.reading.step2_cells.date_spellings import named_month
from xlcal.prices.reading.step2_cells.hour_spellings import read_hour
from xlcal.prices.reading.words import Words, says_hour, says_period

_HEADINGS = (
    Words("^(?:year|yr|yyyy|jahr|annee|ano|anno)$"),
    Words("^(?:month|mo|mm|monat|mois|mes|mese)$"),
    Words("^(?:day|dd|tag|jour|dia|giorno)$"),
)
_RANGES = ((1970 + FIRST_DAY // 365, 1970 + LAST_DAY // 366), (1, 12), (1, 31))
_TITLE_ROWS = 15


def with_parts_joined(columns: list[Column]) -> list[Column]:
    """The columns, with those of year, month and perhaps day made into one."""
    parts = _headed_parts(columns) or _bare_parts(columns)
    if not parts:
        return columns
    numbers = np.ones((3, len(parts[0].kinds)))
    numbers[: len(parts)] = [_numbers(part) for part in parts]
    rows = np.flatnonzero(((numbers % 1 == 0) & (numbers < 10_000)).all(axis=0))
    cells = np.fromiter(parts[0].cells.tolist(), object)
    cells[rows] = [f"{year}-{month:02}-{day:02}" for year, month, day in numbers[:, rows].T.astype(int).tolist()]
    joined = read_column(parts[0].index, cells, None)
    return [joined if column is parts[0] else column for column in columns if column not in parts[1:]]


def _numbers(part: Column) -> Floats:
    numbers, rows = part.numbers.copy(), np.flatnonzero(part.holds(TEXT))
    codes, labels = part.labels(rows)
    numbers[rows] = np.array([named_month(label) or np.nan for label in labels])[codes]
    return numbers


def _headed_parts(columns: list[Column]) -> list[Column]:
    year, month, day = ([column for column in columns if says(column.heading)][:1] for says in _HEADINGS)
    return year + month + day if year and month else []


def _bare_parts(columns: list[Column]) -> list[Column]:
    def fits(column: Column, least: int, most: int) -> bool:
        numbers = column.numbers[column.holds(NUMBER)]
        return len(numbers) > 1 and bool(((numbers % 1 == 0) & (numbers >= least) & (numbers <= most)).all())

    parts = columns[:3]
    return parts if len(columns) > 3 and all(fits(c, *span) for c, span in zip(parts, _RANGES, strict=True)) else []


def years_by_months(grid: Grid, columns: list[Column]) -> Grid | None:
    """A table with a row for each year and a column for each month, as a list of months and prices."""
    years = columns[0].numbers
    rows = np.flatnonzero((years % 1 == 0) & (years >= _RANGES[0][0]) & (years <= _RANGES[0][1]))
    above = np.flatnonzero(columns[-1].holds(TEXT)[: rows[0]]) if len(rows) else rows
    months = [(named_month(column.label(row)), column.index) for row in above[-1:] for column in columns[1:]]
    months = [(month, index) for month, index in months if month]
    if [month for month, _ in months] != list(range(1, 13)):
        return None
    cells = [(f"{years[row]:.0f}-{month:02}", grid.cells[row, index]) for row in rows for month, index in months]
    indexes, place = [index for _, index in months], grid.origin.place
    origin = replace(grid.origin, place=lambda row, _: place(int(rows[row // 12]), indexes[row % 12]))
    return grid_of(cells, origin)


def with_date_from_title(columns: list[Column]) -> list[Column]:
    """For the hours of one day, under a title cell that holds its date: the columns, and one more with that date."""
    dates = [(column, int(row)) for column in columns for row in np.flatnonzero(column.holds(DATE))[:2]]
    if len(dates) != 1 or dates[0][1] > _TITLE_ROWS:
        return columns
    column, row = dates[0]
    for header in range(row + 1, min(row + _TITLE_ROWS, len(column.kinds) - 1)):
        labels = [other.label(header) for other in columns if other.kinds[header] != NUMBER]
        if sum(map(bool, map(read_hour, labels))) > 20 or any(says_hour(x) or says_period(x) for x in labels):
            below = np.any([other.holds(NUMBER) for other in columns], axis=0)
            below[: header + 1] = False
            added = read_column(
                column.index, np.where(below, np.array(column.cells[row], object), np.array(None)), None
            )
            return [added, *(replace(c, kinds=np.where(c.holds(DATE), TEXT, c.kinds)) for c in columns)]
    return columns
