"""Dates as years from the value date, and exact integrals over the calendar months between them."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date, tzinfo
from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from xlcal.arrays import ONE_MONTH, Bools, Floats, Ints
from xlcal.errors import InputError
from xlcal.periods import SECONDS_PER_YEAR

When: TypeAlias = date | str | np.datetime64 | pd.Period
Whens: TypeAlias = When | Iterable[When]
Stamps: TypeAlias = NDArray[np.datetime64]

_YEAR = np.timedelta64(SECONDS_PER_YEAR, "s")
_FIRST_YEAR, _LAST_YEAR = 1900, 2200


@dataclass(frozen=True)
class Times:
    """Moments on a clock."""

    years: Floats  # elapsed since the value date
    local: Stamps  # as the clock on the wall shows them

    @property
    def months(self) -> Stamps:
        return self.local.astype("M8[M]")

    def shown(self, at: int | np.integer) -> str:
        return str(self.local[at].astype("M8[m]")).removesuffix("T00:00").replace("T", " ")


@dataclass(frozen=True)
class Clock:
    """Time from the value date, in years of 365 days. A date without a time is the midnight that starts it."""

    start: pd.Timestamp  # it has a zone if any date had one
    _month_starts: dict[int, tuple[Floats, Ints]] = field(default_factory=dict, init=False, compare=False)

    @classmethod
    def starting(cls, value_date: When, *later: pd.DatetimeIndex) -> "Clock":
        """The zone is that of the later dates, since they are the market's; failing that, the value date's."""
        start = moments(value_date, "value date")
        if len(start) != 1:
            raise InputError(f"There are {len(start):,} value dates. Give one.")
        zone = next((given.tz for given in (*later, start) if given.tz), None)
        return cls(_in_zone(start, zone)[0])

    @property
    def month(self) -> np.datetime64:
        return np.datetime64(self.start.date(), "M")

    def times(self, given: pd.DatetimeIndex, what: str) -> Times:
        years, local = self._placed(given)
        times = Times(np.maximum(years, 0.0), local)
        for at in np.flatnonzero(self.is_past(given)) if (years < 0).any() else ():
            start = f"{self.start:%Y-%m-%d %H:%M}".removesuffix(" 00:00")
            raise InputError(f"The {what} {times.shown(at)} is before the value date, {start}. Leave it out.")
        return times

    def is_past(self, given: pd.DatetimeIndex) -> Bools:
        """Today's date without a time is not past, whatever the hour: it counts as now."""
        years, local = self._placed(given)
        return np.asarray((years < 0) & (local != np.datetime64(self.start.date())))

    def _placed(self, given: pd.DatetimeIndex) -> tuple[Floats, Stamps]:
        """The years from the value date, and the local times. The sums are NumPy's, as pandas' take far longer."""
        zoned = _in_zone(given, self.start.tz)
        local = (zoned.tz_localize(None) if zoned.tz else zoned).to_numpy()
        return (_instants(zoned) - self.start.to_datetime64()) / _YEAR, local

    def years_to(self, days: Stamps) -> Floats:
        """The time to the start of each local day, or 0 if that is past."""
        midnights = days.astype("M8[us]")
        if zone := self.start.tz:
            first = np.ones(len(days), bool)
            midnights = _instants(
                pd.DatetimeIndex(midnights).tz_localize(zone, ambiguous=first, nonexistent="shift_forward")
            )
        return np.asarray(np.maximum((midnights - self.start.to_datetime64()) / _YEAR, 0.0))

    def month_starts(self, until: float) -> tuple[Floats, Ints]:
        """When each month starts, from the value date's until past `until`, and which it is, 0 being January."""
        count = int(until * 12) + 3
        if count not in self._month_starts:  # a spread option asks for them dozens of times
            months = self.month + np.arange(count) * ONE_MONTH
            self._month_starts[count] = self.years_to(months), months.astype(np.int64) % 12
        return self._month_starts[count]

    def integral(self, by_month: Floats, rate: float, start: Floats, end: Floats) -> Floats:
        """∫ exp(−rate·(end − u))·g(u) du from start to end, where g takes one value in each month of the year."""
        edges, months = self.month_starts(end.max())
        heights, lengths = by_month[months], np.diff(edges)
        decays, gains = np.exp(-rate * lengths), heights[:-1] * decayed_time(rate, lengths)
        at_edges = np.zeros(len(edges))
        for at in range(len(lengths)):
            at_edges[at + 1] = decays[at] * at_edges[at] + gains[at]

        def from_value_date(time: Floats) -> Floats:
            at = np.searchsorted(edges, time, "right") - 1
            since = time - edges[at]
            return np.exp(-rate * since) * at_edges[at] + heights[at] * decayed_time(rate, since)

        return from_value_date(end) - np.exp(-rate * (end - start)) * from_value_date(start)


def decayed_time(rate: float | Floats, span: float | Floats) -> Floats:
    """(1 − exp(−rate·span))/rate, the paper's κ, which is the span itself at a rate of 0."""
    exponent = np.maximum(np.multiply(rate, span), 1e-100)
    return np.asarray(span * (-np.expm1(-exponent) / exponent))


def is_single(given: object) -> bool:
    return isinstance(given, str) or not isinstance(given, Iterable) or getattr(given, "ndim", 1) == 0


def moments(given: Whens, what: str) -> pd.DatetimeIndex:
    """One date or several. Numbers, and text that is not written year first, are refused rather than guessed at."""
    if isinstance(given, np.ndarray | np.datetime64):
        given = np.ravel(given)
    if isinstance(given, pd.Index | pd.Series | np.ndarray) and given.dtype.kind == "M":
        found = pd.DatetimeIndex(given)
    else:
        items = [given] if isinstance(given, str) or not isinstance(given, Iterable) else given
        stamps = [_moment(item, what) for item in items]
        if len({str(stamp.tz) for stamp in stamps}) > 1:
            raise InputError(f"The {what} is given in several time zones. Put all in the market's, or leave it off.")
        found = pd.DatetimeIndex(stamps)
    if found.empty or found.hasnans:
        raise InputError(f"The {what} is missing. Give a date, and leave no gap in a list of them.")
    years = _instants(found).astype("M8[Y]").view(np.int64) + 1970
    if years.min() < _FIRST_YEAR or years.max() > _LAST_YEAR:
        raise InputError(f"The {what} must be in the years {_FIRST_YEAR} to {_LAST_YEAR}. Correct it.")
    return found if found.unit == "us" else found.as_unit("us")


def _instants(given: pd.DatetimeIndex) -> Stamps:
    """In UTC, if they have a zone."""
    return (given.tz_convert(None) if given.tz else given).to_numpy()


def _moment(item: object, what: str) -> pd.Timestamp:
    with suppress(ValueError):
        if isinstance(item, pd.Period):
            return item.start_time
        if isinstance(item, date | np.datetime64) and not pd.isna(item):
            return pd.Timestamp(item)
        if isinstance(item, str) and re.match(r"\s*\d{4}[-/]\d", item):
            return pd.Timestamp(str(item))
    raise InputError(f"The {what} '{item}' is not a date. Give a date, or text such as 2025-01-31 or 2025-01-31 14:00.")


def _in_zone(given: pd.DatetimeIndex, zone: tzinfo | None) -> pd.DatetimeIndex:
    if given.tz:
        return given.tz_convert(zone)
    if zone is None:
        return given
    zoned = given.tz_localize(zone, ambiguous="NaT", nonexistent="NaT")
    for at in np.flatnonzero(zoned.isna()):
        raise InputError(
            f"{given[int(at)]} happens twice or never in {zone}, as the clocks change. Give it with its zone."
        )
    return zoned
