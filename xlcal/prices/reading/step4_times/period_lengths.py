"""Days whose periods have another length than the rest, as when a market goes from hours to quarter-hours."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from xlcal.arrays import Ints
from xlcal.periods import SECONDS_PER_DAY
from xlcal.prices.reading.account import Account
from xlcal.prices.reading.grouping import distinct
from xlcal.prices.reading.step4_times.hours import PERIOD_LENGTHS
from xlcal.prices.reading.step4_times.stamps import Stamps
from xlcal.prices.reading.zones import HOUR

_WHOLE = 0.9  # the share of a day's periods that must have a price, for the day to show their length


def by_period_length(stamps: Stamps, account: Account) -> Iterator[tuple[Ints | slice, Stamps]]:
    """The stamps of one series, set right and parted by the length of their periods, each with their positions."""
    lengths = _of_numbers(stamps) if stamps.period else _of_ends(stamps) if stamps.moved else None
    if lengths is None:
        if stamps.numbers:
            message = f"{stamps.numbers} were read as periods of {_minutes(stamps)} minutes, the first from 00:00."
            account.tell("periods", message)
        yield slice(None), stamps
        return
    said = []
    for length in distinct(lengths)[::-1].tolist():
        part = stamps.at(where := np.flatnonzero(lengths == length))
        if stamps.period:
            part = replace(part, seconds=part.seconds // stamps.period * length, moved=length * bool(stamps.moved))
        else:
            days, seconds = np.divmod(part.local + stamps.moved - length, SECONDS_PER_DAY)
            past = part.seconds >= SECONDS_PER_DAY  # a 25th hour stays on its day
            part = replace(part, days=days - past, seconds=seconds + past * SECONDS_PER_DAY, moved=length)
        first, last = np.array([part.days.min(), part.days.max()], "M8[D]")
        said.append(f"{length // 60} minutes from {first} to {last}")
        yield where, part
    account.tell("periods", f"Each day's periods were given their own length: {', and '.join(said)}.")


def _minutes(stamps: Stamps) -> str:
    """Labels such as H2Q4 divide the hours that they count, on all days or on some."""
    if 0 < stamps.period < HOUR:
        return str(stamps.period // 60)
    divided = stamps.seconds % HOUR != 0
    if not divided.any():
        return "60"
    has_hourly_days = len(distinct(stamps.days[divided])) < len(distinct(stamps.days)) - 1 or not divided[:23].any()
    return f"{'60 or ' * has_hourly_days}{np.gcd.reduce(distinct(stamps.seconds), initial=HOUR) // 60}"


def _of_numbers(stamps: Stamps) -> Ints | None:
    """A day that counts to 24 has hours, beside days that count to 96. One with gaps is like the nearest whole day."""
    if stamps.period == HOUR:
        return None
    day = stamps.days - stamps.days.min()
    counts, highest = np.bincount(day), np.zeros(day.max() + 1, np.int64)
    np.maximum.at(highest, day, stamps.seconds // stamps.period + 1)
    shown = np.zeros(len(counts), np.int64)
    for length in PERIOD_LENGTHS:
        shown[np.isin(highest * length, (23 * HOUR, 24 * HOUR, 25 * HOUR)) & (counts >= _WHOLE * highest)] = length
    shown[highest * np.min([n for n in PERIOD_LENGTHS if n > stamps.period]) > 25 * HOUR] = stamps.period
    if len(shown) > 1 and 0 < shown[:-1].max() < shown[-1]:
        shown[-1] = 0  # the last day stops early
    lengths = _like_nearest(shown, stamps.period)
    lengths[highest * lengths > 25 * HOUR] = stamps.period
    return None if (lengths == stamps.period).all() else lengths[day]


def _of_ends(stamps: Stamps) -> Ints | None:
    """Each interval that is written as its end is as long as the steps of its day."""
    ends = stamps.local + stamps.moved
    each = distinct(ends)
    steps = np.diff(each)
    if np.count_nonzero(steps != stamps.moved) < 20:
        return None
    first = (each[0] - 1) // SECONDS_PER_DAY
    days, shown = (
        (each - 1) // SECONDS_PER_DAY - first,
        np.zeros((each[-1] - 1) // SECONDS_PER_DAY - first + 1, np.int64),
    )
    for length in PERIOD_LENGTHS:
        shown[np.bincount(days[1:][steps == length], minlength=len(shown)) >= 0.8 * SECONDS_PER_DAY / length] = length
    if len(distinct(shown[shown > 0])) < 2:  # prices at every full hour alone may be samples of shorter intervals
        return None
    lengths: Ints = _like_nearest(shown, stamps.moved)[(ends - 1) // SECONDS_PER_DAY - first]
    return lengths


def _like_nearest(shown: Ints, otherwise: int) -> Ints:
    known = np.flatnonzero(shown)
    if not len(known):
        return np.full(len(shown), otherwise)
    return shown[known[np.searchsorted((known[:-1] + known[1:]) / 2, np.arange(len(shown)))]]
