"""Dates that cannot be, and dates whose year looks mistyped."""

import re

import numpy as np

from xlcal.arrays import Bools, Ints
from xlcal.errors import InputError, some_of
from xlcal.notes import Note, Severity
from xlcal.prices.reading.account import Account
from xlcal.prices.reading.asked import Fault, RowFault
from xlcal.prices.reading.grouping import distinct
from xlcal.prices.reading.step2_cells.date_numbers import NO_DAY
from xlcal.prices.reading.step4_times.days import Dates

_MOST_IN_A_ROW = 5  # different days; more are a history of their own
_FEWEST_DAYS = 12
_REMEDY = "Put it right, or set option bad_prices to drop."
_YEAR = 365.2425
_JUMP = 300  # days


def checked_days(dates: Dates, days: Ints, drop: bool, faults: list[RowFault], account: Account) -> tuple[Ints, Bools]:
    """The days, with a stand-in for each that is a fault; and the rows to leave out, if bad prices are dropped."""
    unreal = days == NO_DAY
    positions = np.flatnonzero(unreal)
    codes, labels = dates.column.labels(dates.rows[positions])
    absurd = np.zeros(len(days), bool)
    absurd[positions] = np.array([_has_absurd_year(label) for label in labels], bool)[codes]

    def fault(position: int) -> Fault:
        if absurd[position]:
            return Fault(f"The year of {dates.cell(position)} looks mistyped.", _REMEDY)
        return Fault(f"{dates.cell(position)} is not a date that exists.", "Put it right.")

    if unreal.all():
        raise InputError(str(fault(0)))
    if unreal.any():
        faults.append(RowFault(unreal & ~(absurd & drop), fault))
        days = days[np.maximum.accumulate(np.where(unreal, np.argmin(unreal), np.arange(len(days))))]
    doubted = (mistyped_years(days) & ~unreal) | (absurd & drop)
    _tell(np.flatnonzero(doubted), dates, drop, account)
    return days, doubted & drop


def _tell(positions: Ints, dates: Dates, drop: bool, account: Account) -> None:
    if not len(positions):
        return
    cells = some_of([dates.cell(position) for position in positions[:10].tolist()], 10, len(positions))
    if drop:
        account.tell("bad-prices-dropped", f"Prices were removed because the year looks mistyped: {cells}.")
    else:
        message = f"The year looks mistyped, going by the other dates, in {cells}. {_REMEDY}"
        account.add(Note("bad-price", message, severity=Severity.WARNING))


def _has_absurd_year(label: str) -> bool:
    year = re.search(r"(?<![\d:.+])\d{4}(?![\d:])|^\d{4}(?=\d{4}$)|(?<=\d\.\d\d\.)\d{4}", label)
    return year is not None and not 1900 < int(year[0]) < 2200


def mistyped_years(days: Ints) -> Bools:
    """Among days in the order of their rows: those far from all others, and those a year or more out of their place."""
    found = np.zeros(len(days), bool)
    heads = np.flatnonzero(np.append(True, days[1:] != days[:-1]))
    runs = days[heads]
    if len(runs) < _FEWEST_DAYS or np.abs(np.diff(runs)).max() < _JUMP or len(each := distinct(runs)) < _FEWEST_DAYS:
        return found
    step = float(np.median(np.diff(each)))
    doubted = np.isin(runs, _far_from_all(each, step)) | _out_of_place(runs, step)
    return np.repeat(doubted, np.diff(heads, append=len(days)))


def _far_from_all(each: Ints, step: float) -> Ints:
    groups = np.split(each, np.flatnonzero(np.diff(each) > max(_JUMP, 30 * step)) + 1)
    few = min(_MOST_IN_A_ROW, max(map(len, groups)) / 8)
    return np.concatenate([each[:0], *(group for group in groups if len(group) <= few)])


def _out_of_place(runs: Ints, step: float) -> Bools:
    """A few days that would carry on from their neighbours, if moved by whole years."""
    found, steps, near = np.zeros(len(runs), bool), np.diff(runs), max(7, 2 * step)
    if step > 31 or (np.abs(steps) <= near).mean() < 0.75:
        return found
    edges = np.array([0, *(np.flatnonzero(np.abs(steps) > _JUMP) + 1), len(runs)])
    sizes = np.diff(edges)
    for n in np.flatnonzero(sizes <= _MOST_IN_A_ROW):
        first, stop = edges[n : n + 2]
        gaps = [steps[at] for at in (first - 1, stop - 1) if 0 <= at < len(steps)]
        are_years = [abs(gap - round(gap / _YEAR) * _YEAR) <= near + 1 for gap in gaps]
        rejoins = len(gaps) < 2 or abs(runs[stop] - runs[first - 1]) <= near * (sizes[n] + 1)
        is_lesser = sizes[max(n - 1, 0) : n + 2].sum() > 3 * sizes[n]
        found[first:stop] = all(are_years) and rejoins and is_lesser
    return found
