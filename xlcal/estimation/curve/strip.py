"""A strip of nearby futures, with each contract followed from column to column as it rolls.

Values are log prices, or prices under the normal model: a row for each time, a column for each place in the strip,
nearest first, and NaN for a hole. A step's shift is how many contracts expired during it.
"""

from dataclasses import dataclass

import numpy as np

from xlcal.arrays import Bools, Floats, Ints

_REACH = 3  # steps by which a calendar may miss a roll
_CLEARLY_BETTER, _CLEARLY_A_GAP = 4.0, 20.0  # ratios of misfits: to the calendar's, and to a usual step's
_NEARBY = 10  # steps on each side that say what is usual
_COMMON_WEIGHT = 0.02  # contracts move together about seven times as much as they move apart


@dataclass(frozen=True, eq=False)
class Moves:
    """A row for each step, and a column for the place that a contract has at the step's end."""

    change: Floats  # NaN where the contract lacks a price at either end
    maturity: Floats  # years from the middle of the step to the start of delivery
    years: Floats  # the step's length
    month_of_year: Ints

    def __len__(self) -> int:
        return len(self.years)

    def __getitem__(self, keep: Bools) -> "Moves":
        return Moves(self.change[keep], self.maturity[keep], self.years[keep], self.month_of_year[keep])

    @property
    def present(self) -> Bools:
        return ~np.isnan(self.change)


def followed(values: Floats, shifts: Ints | int) -> Floats:
    """Each contract's change over each step, from the column that it had at the step's start."""
    count = values.shape[1]
    columns = np.arange(count) + np.broadcast_to(shifts, len(values) - 1)[:, None]
    before = np.take_along_axis(values[:-1], columns.clip(0, count - 1), axis=1)
    return np.where((columns >= 0) & (columns < count), values[1:] - before, np.nan)


def misfits(one: Floats, other: Floats) -> tuple[Floats, Floats]:
    """How unlike a market move each of two readings of every step is, on the columns that both have.

    Contracts move almost as one, so a wrong reading shows as a kink from one contract to the next.
    """
    shared = ~np.isnan(one + other)

    def misfit(change: Floats) -> Floats:
        change = np.where(shared, change, np.nan)
        common = np.nansum(change, axis=1) / np.maximum(shared.sum(axis=1), 1)
        return np.asarray(np.nansum(np.diff(change, axis=1) ** 2, axis=1) + _COMMON_WEIGHT * common**2)

    return misfit(one), misfit(other)


def found_shifts(values: Floats, shifts: Ints, movable: Bools) -> Ints:
    """The calendar's shifts, but where the prices clearly rolled on a nearby step that is `movable` to."""
    still, rolled = misfits(followed(values, 0), followed(values, 1))
    found = shifts.copy()
    for step in np.flatnonzero((shifts == 1) & (rolled > still)).tolist():
        near = np.arange(max(step - _REACH, 0), min(step + _REACH + 1, len(shifts)))
        near = near[movable[near] & (found[near] == 0)]
        if not len(near):
            continue
        other = near[np.argmax(still[near] - rolled[near])]
        by_calendar, by_prices = rolled[step] + still[other], still[step] + rolled[other]
        usual = np.median(still[max(step - _NEARBY, 0) : step + _NEARBY])
        if by_calendar > _CLEARLY_BETTER * by_prices and by_calendar - by_prices > _CLEARLY_A_GAP * usual:
            found[step], found[other] = 0, 1
    return found


def evidence_of_rolls(values: Floats, shifts: Ints) -> float:
    """In standard errors, how much better the contracts are followed by moving up the strip than by staying put."""
    return _sign_test(followed(values, 1)[shifts == 1], followed(values, 0)[shifts == 1])


def evidence_of_order(values: Floats, shifts: Ints) -> float:
    """In standard errors, how much better they are followed by moving up the strip than by moving down it."""
    return _sign_test(followed(values, 1)[shifts == 1], followed(values[:, ::-1], 1)[shifts == 1])


def _sign_test(reading: Floats, rival: Floats) -> float:
    ours, theirs = misfits(reading, rival)
    signs = np.sign(theirs - ours)
    return float(signs.sum() / np.sqrt(np.abs(signs).sum() or 1.0))
