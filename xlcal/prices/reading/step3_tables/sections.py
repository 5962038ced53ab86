"""The rows of a table: its runs of dated rows, the headers above each, and the rows that have no date."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from xlcal.arrays import Bools, Ints
from xlcal.errors import InputError
from xlcal.prices.reading.account import Account
from xlcal.prices.reading.step2_cells.columns import BLANK, DATE, HOUR_LABEL, MISSING, NUMBER, TEXT, Column
from xlcal.prices.reading.step3_tables.layouts import Table
from xlcal.prices.reading.words import says_name, says_summary, says_time

_MOST_HEADER_ROWS = 20


@dataclass(frozen=True, eq=False)
class Section:
    """Dated rows under one header."""

    part: slice  # of the table's dated rows
    headers: list[int]  # the rows that label its columns, nearest first
    above: list[int]  # all that is written between it and the section before, nearest first


@dataclass(frozen=True, eq=False)
class Body:
    rows: Ints
    date_rows: Ints  # where each row's date is written, which may be once for a whole day
    sections: list[Section]


def find_body(table: Table, dates: Column, hours: list[Column], account: Account) -> Body | None:
    """None if no date has a number beside it."""
    dated = _without_stray_months(dates, table.dated[dates])
    figures = [c for c in table.columns if c not in table.dated and c not in hours and c.holds(NUMBER)[dated].any()]
    figures = [c for c in figures if 2 * c.holds(NUMBER)[dated].sum() >= c.holds(TEXT)[dated].sum()] or figures
    if not figures:
        return None
    numbered, worded = _any(figures, NUMBER), _any(figures, TEXT, HOUR_LABEL, DATE)
    written = _any(table.columns, MISSING, NUMBER, DATE, HOUR_LABEL, TEXT)
    first = int(np.argmax(dated & numbered))
    dated[: max(np.flatnonzero((worded & ~dated)[:first]), default=0)] = False  # dates in the titles
    labelled = _numeric_headers(dates, figures, dated, numbered, worded)
    worded, numbered = (worded & ~numbered) | labelled, numbered & ~labelled
    source = np.maximum.accumulate(np.where(dates.kinds != BLANK, np.arange(len(dated)), 0))
    continued = (dates.kinds == BLANK) & dated[source] & numbered & _has_key(table, dates, hours, figures, dated)
    if continued.sum() >= dated.sum() / 2:
        account.tell("dates-carried", f"Rows of {table.origin.name} without a date took the date above them.")
        dated |= continued
    rows = np.flatnonzero(dated)
    header = max(np.flatnonzero(worded[: rows[0]]), default=-1)
    undated = np.flatnonzero(numbered & ~dated)
    _account_for(undated[undated > header], rows, table, dates, figures, account)
    return Body(rows, source[rows], _sections(dates, rows, written & ~dated, worded & ~dated, numbered))


def _without_stray_months(dates: Column, dated: Bools) -> Bools:
    """Among days, a row for `Jan-24` is that month's average, and no price of 1 January."""
    days = dated.copy()
    for spelling, rows, *_ in dates.written_dates:
        days[rows] &= bool(spelling.spans.keys() & {"day", "first"})
    return days if days.sum() > dated.sum() / 2 else dated.copy()


def _any(columns: list[Column], *kinds: int) -> Bools:
    wanted = np.isin(np.arange(TEXT + 1), kinds)
    found = np.zeros(len(columns[0].kinds), bool)
    for column in columns:
        found |= wanted[column.kinds]
    return found


def _has_key(table: Table, dates: Column, hours: list[Column], figures: list[Column], dated: Bools) -> Bools:
    """The rows with an hour or a name, which can share a date with the row above."""
    names = [c for c in table.columns if c is not dates and c not in figures and c.holds(TEXT)[dated].all()]
    return _any(hours, NUMBER, HOUR_LABEL) if hours else _any(names, TEXT) if names else np.zeros_like(dated)


def _numeric_headers(dates: Column, figures: list[Column], dated: Bools, numbered: Bools, worded: Bools) -> Bools:
    """Marks the row above the first date if its numbers are labels: hours, contracts, delivery months or ids."""
    found = np.zeros_like(dated)
    above = np.flatnonzero((numbered | worded)[: np.argmax(dated)])
    if len(above) and numbered[row := above[-1]]:
        numbers = np.array([column.numbers[row] for column in figures if column.kinds[row] == NUMBER])
        rising = len(numbers) > 2 and (np.diff(numbers[:-1]) > 0).all() and (numbers * 288 + 0.001) % 1 < 0.002
        is_first = not worded[:row].any() and ((numbers % 1 == 0).all() or worded[row])
        found[row] = says_time(dates.label(row)) or says_name(dates.label(row)) or np.all(rising) or is_first
    return found


def _account_for(
    undated: Ints, rows: Ints, table: Table, dates: Column, figures: list[Column], account: Account
) -> None:
    """Rows with numbers and no date are totals, lines of a header block, or prices that are lost."""
    others = [column for column in table.columns if column not in figures]
    totals = np.zeros(len(undated), bool)
    for column in others:
        codes, labels = column.labels(undated)
        totals |= np.array([says_summary(label) for label in labels], bool)[codes]
    account.skip(table.origin, undated[totals], "of totals or averages")
    lost = undated[~totals]
    if not len(lost):
        return
    example = table.cell(lost[0], dates) if dates.label(lost[0]) else f"the empty {table.place(lost[0], dates)}"
    if len(lost) > max(len(rows) / 2, 10) and (dates.kinds[lost] != BLANK).mean() > 0.5:
        raise InputError(
            f"{len(lost):,} rows have numbers but no date that can be read, such as {example}. "
            "Write the dates like 2024-01-31, or name their column in option time_column."
        )
    account.skip(table.origin, lost, "without a date")
    count = "A row with a number was" if len(lost) == 1 else f"{len(lost):,} rows with numbers were"
    account.warn("no-date", f"{count} left out for want of a date: see {example}. Give each price a date.")


def _sections(dates: Column, rows: Ints, written: Bools, worded: Bools, numbered: Bools) -> list[Section]:
    """A line of text among the dates begins a new section. Without headers of its own, it keeps those before."""
    lines = np.flatnonzero(written & ~numbered)
    starts = np.unique([0, *np.searchsorted(rows, lines[lines < rows[-1]]).tolist(), len(rows)])
    sections: list[Section] = []
    for start, stop in pairwise(starts.tolist()):
        top = rows[start - 1] + 1 if start else 0
        above = (top + np.flatnonzero(written[top : rows[start]]))[::-1].tolist()
        headers = [row for row in above if worded[row]][:_MOST_HEADER_ROWS]
        inherited = sections[-1].headers if sections else []
        if (
            sections
            and len(above) == rows[start] - top
            and not any(_heads_dates(dates, row, inherited) for row in headers)
        ):
            headers = []  # a remark such as Holiday, with no empty row to set a new table off
        sections.append(Section(slice(start, stop), headers or inherited, above[: 2 * _MOST_HEADER_ROWS]))
    return sections


def _heads_dates(dates: Column, row: int, earlier: list[int]) -> bool:
    label = dates.label(row)
    return bool(label) and (says_time(label) or label in map(dates.label, earlier))
