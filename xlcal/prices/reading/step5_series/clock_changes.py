"""Local times to moments, through the days on which the clocks change."""

from dataclasses import dataclass

import numpy as np

from xlcal.arrays import Bools, Floats, Ints
from xlcal.periods import SECONDS_PER_DAY
from xlcal.prices.reading.step4_times.days import NO_OFFSET
from xlcal.prices.reading.step5_series.pieces import Piece
from xlcal.prices.reading.zones import HOUR, Change, changes_between, offsets_at


@dataclass(eq=False)
class Fit:
    """A piece's times under one zone."""

    moments: Ints
    support: int = 0  # the clock changes that show in them
    impossible: int | None = None  # the position of a time that the zone lacks
    unordered: int | None = None  # the position of a repeated time whose pass is unknown
    counted: bool = False  # a long day's hours were numbered straight through


def fit_zone(piece: Piece, zone: str) -> Fit:
    stamps, local = piece.stamps, piece.stamps.local
    fit = Fit(local - offsets_at(zone, local, local=True))
    overlong = stamps.seconds >= SECONDS_PER_DAY
    if changes := changes_between(zone, int(local.min()), int(local.max())):
        order = np.argsort(stamps.days, kind="stable")
        days = np.array([change.hour[0] // SECONDS_PER_DAY for change in changes])
        firsts, lasts = (np.searchsorted(stamps.days[order], days + n) for n in (0, 1))
        for change, first, last in zip(changes, firsts, lasts, strict=True):
            if len(day := order[first:last]) and change.after > change.before:
                _spring(fit, piece, day, local[day], change)
            elif len(day):
                _autumn(fit, piece, day, local[day], change)
                overlong[day] = stamps.seconds[day] >= SECONDS_PER_DAY + HOUR
    if overlong.any():
        fit.impossible = int(np.argmax(overlong))
    fit.moments = np.where(stamps.offsets == NO_OFFSET, fit.moments, local - stamps.offsets)
    return fit


def _spring(fit: Fit, piece: Piece, day: Ints, local: Ints, change: Change) -> None:
    start, end = change.hour
    seconds, moved = piece.stamps.seconds[day], piece.stamps.moved
    skipped, ends = (start <= local) & (local < end), local + moved
    if not skipped.any():
        fit.support += bool(((start - HOUR <= local) & (local < start)).any() and (local == end).any())
    elif moved and not ((start <= ends) & (ends < end)).any():  # ends, as the clock showed them
        fit.moments[day] = local - np.where(ends >= end, change.after, change.before)
        fit.support += 1
    elif moved and seconds.max() < SECONDS_PER_DAY - HOUR <= seconds.max() + moved:  # hours 1 to 23
        fit.moments[day] = local - change.before
        fit.support += 1
    else:
        fit.impossible = int(day[np.argmax(skipped)])


def _autumn(fit: Fit, piece: Piece, day: Ints, local: Ints, change: Change) -> None:
    start, end = change.hour
    extra = piece.stamps.seconds[day] >= SECONDS_PER_DAY
    if extra.any():
        fit.support += 1
        place = int(np.argmax(extra))
        if place and start <= local[place - 1] < end and (np.diff(local[~extra]) > 0).all():  # 1, 2, 25, 3
            fit.moments[day[extra]] = change.moment + piece.stamps.seconds[day[extra]] - SECONDS_PER_DAY
        else:
            fit.moments[day], fit.counted = local - change.before, True
        return
    for times in (local, local + piece.stamps.moved):  # as starts, or as the ends that the clock showed
        twice = (start <= times) & (times < end)
        later, sure = _second_pass(piece, day, times, twice)
        if later.any() and not _repeats_beside(times, twice, piece.prices[day]):
            fit.moments[day] = local - np.where(later | (times >= end), change.after, change.before)
            fit.support += 1
            if not sure:
                fit.unordered = int(day[np.argmax(later)])
            return


def _repeats_beside(times: Ints, twice: Bools, prices: Floats) -> bool:
    """Whether other times of the day have two prices as well, so that no clock change explains them."""
    return len(set(zip(times[~twice].tolist(), prices[~twice].tolist(), strict=True))) > len(
        set(times[~twice].tolist())
    )


def _second_pass(piece: Piece, day: Ints, times: Ints, twice: Bools) -> tuple[Bools, bool]:
    """Which prices of the repeated hour belong to its second pass, and whether flags or the order of rows show it."""
    marks, prices = piece.stamps.marks[day], piece.prices[day]
    if len(set(marks[twice].tolist())) > 1:
        first = int(np.argmin(times))
        return twice & (marks != (0 if twice[first] else marks[first])), True
    steps = np.sign(np.diff(times[~twice]))
    steps = steps[steps != 0]
    copies = max(round((~twice).sum() / max(len(np.unique(times[~twice])), 1)), 1)  # of each row
    later = np.zeros(len(day), bool)
    for time in np.unique(times[twice]):
        same = np.flatnonzero(times == time)[:: -1 if steps.sum() < 0 else 1]
        if len(same) > copies:
            differs = prices[same] != prices[same[0]]
            later[same[differs] if differs.any() else same[-1]] = True
    ordered = abs(steps.sum()) >= 0.8 * len(steps)
    return later, bool(ordered or set(prices[later].tolist()) == set(prices[twice].tolist()))
