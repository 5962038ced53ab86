"""Dates that have no column of their own: their parts stand apart, or one day stands in the title."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from xlcal.arrays import Bools, Floats
from xlcal.prices.reading.account import Account
from xlcal.prices.reading.grid import Grid, Origin, grid_of
from xlcal.prices.reading.step2_cells.columns import (
    BLANK,
    DATE,
    HOUR_LABEL,
    NUMBER,
    TEXT,
    Column,
    label_of,
    read_column,
)
from xlcal.prices.reading.step2_cells.date_numbers import FIRST_DAY, LAST_DAY
from xlcal.prices.reading.step2_cells.date_spellings import date_spelling, named_month
from xlcal.prices.reading.step2_cells.hour_spellings import read_hour
from xlcal.prices.reading.words import Words, plain, says_hour, says_period

_HEADINGS = (
    Words("^(?:year|yr|yyyy|jahr|annee|ano|anno)$"),
    Words("^(?:month|mo|mm|monat|mois|mes|mese)$"),
    Words("^(?:day|dd|tag|jour|dia|giorno)$"),
)
_RANGES = ((1970 + FIRST_DAY // 365, 1970 + LAST_DAY // 366), (1, 12), (1, 31))
_TITLE_ROWS = 30
_MOST_COLUMNS = 2000
_DATE_IN_TEXT = re.compile(
    r"(?<![\d.])(?:\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.](?:\d{4}|\d\d)"
    r"|\d\d?(?:st|nd|rd|th|\.)?[- ](?:de )?[^\W\d]{3,10}\.?[- ,]+(?:de )?\d{4}"
    r"|[^\W\d]{3,10}\.? \d\d?(?:st|nd|rd|th)?,? \d{4})(?!\d)"
)
_ISSUED = 2
_says_delivery_day = Words(r"deliver\w*|flow|liefer\w*|operating|entrega|livraison|consegna|for|fur|pour|para")
_says_issue = Words(
    r"issued?|publi\w+|created|generated|printed|exported|download\w*|updated?|retrieved|run|report date|as of"
    r"|trad\w+ (?:date|day)|auction date|emision|emissao|erstellt|stand|handelstag"
)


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


def with_date_from_title(columns: list[Column], origin: Origin, account: Account) -> list[Column] | None:
    """For the hours of one day, under a title that holds its date: the columns, and one more with that date."""
    if len(columns) > _MOST_COLUMNS:
        return None
    header = next(
        (row for row in range(1, min(_TITLE_ROWS, len(columns[0].kinds) - 1)) if _heads_hours(columns, row)), 0
    )
    below = np.any([column.holds(NUMBER) for column in columns], axis=0)
    below[: header + 1] = False
    if any((column.holds(DATE) & below).any() for column in columns):
        return None
    dates = sorted((date for row in range(header) for date in _title_dates(columns, row)), key=lambda date: date.rank)
    if not dates or len({label_of(date.cell) for date in dates if date.rank == dates[0].rank}) > 1:
        return None
    rank, cell, row, column = dates[0]
    if rank == _ISSUED and column.kinds[row] != DATE:
        return None
    if len(dates) > 1 or rank == _ISSUED or column.kinds[row] != DATE:
        message = f"The prices were dated {label_of(cell)}, going by the title in {origin.place(row, column.index)}."
        account.tell("date-from-title", message)
    added = read_column(column.index, np.where(below, np.array(cell, object), np.array(None)), None)
    return [replace(added, title_row=row), *(_below_title(column, header, below) for column in columns)]


def _below_title(column: Column, header: int, below: Bools) -> Column:
    kinds = np.where(column.holds(DATE), TEXT, column.kinds)
    return replace(column, kinds=kinds, header=column.label(header) if (kinds[below] == TEXT).all() else None)


def _heads_hours(columns: list[Column], row: int) -> bool:
    """It has the hours, or says that a column has them."""
    labels = [column.label(row) for column in columns if column.kinds[row] not in (BLANK, NUMBER)]
    numbers = [column.numbers[row] for column in columns if column.kinds[row] == NUMBER][:23]
    if numbers in (list(range(23)), list(range(1, 24))) or sum(map(bool, map(read_hour, labels))) > 20:
        return True
    return any(
        says_hour(label := column.label(row)) or says_period(label) or column.kinds[row + 1] == HOUR_LABEL
        for column in columns
        if column.kinds[row] == TEXT and {NUMBER, HOUR_LABEL} & set(column.kinds[row + 1 : row + 4].tolist())
    )


class _TitleDate(NamedTuple):
    rank: int  # the day of delivery comes first, and the day of issue last
    cell: object
    row: int
    column: Column


def _title_dates(columns: list[Column], row: int) -> Iterator[_TitleDate]:
    before = ""
    for column in columns:
        label = column.label(row)
        if column.kinds[row] == DATE:
            yield _TitleDate(_rank(before), column.cells[row], row, column)
        start = 0
        for match in _DATE_IN_TEXT.finditer(label) if column.kinds[row] == TEXT else ():
            rank, start = _rank(label[start : match.start()]), match.end()
            if date_spelling(re.sub(r"\d", "9", match[0])):
                yield _TitleDate(rank, match[0], row, column)
        before = label if column.kinds[row] == TEXT and not start else ""


def _rank(words_before: str) -> int:
    near = " ".join(plain(words_before[-200:]).split()[-4:])
    return 0 if _says_delivery_day(near) else _ISSUED if _says_issue(near) else 1
