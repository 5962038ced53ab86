"""A series' spikes, as valuation has them.

    price = min(cap, A·exp(G − Var G/2 + Y)), or min(cap, A + G + Y) under the normal model

G is the series without spikes, and A is what makes the mean equal the forward. Y is 0 on the value date. On each later
day a spike may arrive and set Y to its size, and otherwise Y fades. A spike replaces what is left of the last one,
because a storm on top of a storm, which no path would ever show, would otherwise make most of the mean.
"""

import math
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from xlcal.arrays import ONE_DAY, Floats, Ints
from xlcal.option_values import FASTEST_RATE
from xlcal.options import MODELS
from xlcal.periods import DAYS_PER_YEAR, MONTHS, Granularity

SEASONS = Granularity.parse("Dec-Feb,Mar-May,Jun-Aug,Sep-Nov")
_SEASON_OF_MONTH = np.array(SEASONS.bucket_of_month)
SLOWEST_FADING = 12.0  # per year, a half-life of three weeks: what lasts longer is no spike
_LARGEST_IN_LOGS = 15
_GONE = 1e-4  # the share of a spike that no longer counts


@dataclass(frozen=True)
class Spikes:
    """Each spike repeats one of `past`, scaled so that their mean size is `size`; with none past, all are of that size.

    Past spikes of the same date in two series are one event, and come together. Sizes are in log price or, under the
    normal model, in price units.
    """

    per_year: tuple[float, ...]  # January to December
    size: float
    rate: float  # of fading, per year
    cap: float = math.inf
    past: tuple[tuple[date, float], ...] = ()
    years: float = 1.0  # of the history behind `past`
    weekdays: bool = False  # whether spikes start from Monday to Friday only

    def fault(self, kind: str) -> tuple[str, str, str] | None:
        """What a series of this kind cannot have: the part at fault, the cause and the remedy."""
        if kind not in MODELS:
            return "name", f"the model {kind} takes no spikes", f"Remove them, or use {', '.join(MODELS)}."
        if len(self.per_year) != len(MONTHS) or len(dict(self.past)) < len(self.past) or not self.years > 0:
            return "name", "the spikes are incomplete", "Give 12 frequencies, some years, and one past spike a day."
        for month, count in zip(MONTHS, self.per_year, strict=True):
            if not 0 <= count <= DAYS_PER_YEAR:
                return month, f"the {month} frequency of spikes is {count:g}", "Use 0 to 365 a year."
        if not self.cap > (-math.inf if kind == "normal" else 0):
            return "cap", f"the price cap is {self.cap:g}", "Use a price above 0, or none."
        if (any(self.per_year) or self.rate) and not SLOWEST_FADING <= self.rate <= FASTEST_RATE:
            remedy = f"Use a rate per year from {SLOWEST_FADING:g} to {FASTEST_RATE:,.0f}: 253 halves a spike in a day."
            return "rate", f"spikes fade at {self.rate:g}", remedy
        if not 0 <= self.size < math.inf or not np.isfinite(self.sizes).all():
            return "size", f"the mean size of spikes is {self.size:g}", "Use a number of 0 or more."
        if kind != "normal" and (largest := np.abs(self.sizes).max()) > _LARGEST_IN_LOGS:
            remedy = "Give the size in log price: 0.69 doubles the price, and 2.3 makes it ten times as high."
            return "size", f"the largest spike would be {largest:,.1f} in log price, which no market has", remedy
        return None

    @cached_property
    def sizes(self) -> Floats:
        past = np.array([size for _, size in self.past] or [1.0])
        return np.asarray(past * (self.size / np.abs(past).mean()))

    @property
    def decay(self) -> float:
        """What a day leaves of a spike."""
        return math.exp(-self.rate / DAYS_PER_YEAR)

    @property
    def memory(self) -> int:
        """The days for which a spike counts."""
        return math.ceil(-math.log(_GONE) * DAYS_PER_YEAR / self.rate) if any(self.per_year) else 0

    def variance(self, years: Floats) -> Floats:
        """Of Y so far ahead, at the year's mean frequency."""
        missed, days = math.exp(-np.mean(self.per_year) / DAYS_PER_YEAR), years * DAYS_PER_YEAR

        def moment(power: int) -> Floats:
            left = missed * self.decay**power
            return np.asarray((1 - missed) * np.mean(self.sizes**power) * (1 - left**days) / max(1 - left, 1e-300))

        return moment(2) - moment(1) ** 2

    def events(self, name: str) -> list[object]:
        """What tells each of `sizes` from those of other series."""
        return [day for day, _ in self.past] or [name]

    def arrivals(self, days: NDArray[np.datetime64]) -> Floats:
        """How many of each of `sizes` are expected on each day."""
        by_day = self._by_month[days.astype("M8[M]").astype(np.int64) % 12] / DAYS_PER_YEAR
        return by_day * (np.is_busday(days) * 7 / 5)[:, None] if self.weekdays else by_day

    @cached_property
    def _by_month(self) -> Floats:
        weights = season_weights(np.array([day.month - 1 for day, _ in self.past] or [0]), self.years)
        return np.asarray(np.array(self.per_year)[:, None] * weights / weights.sum(axis=1, keepdims=True))


def season_weights(months: Ints, years: float) -> Floats:
    """How much each past spike, of those months from 0, counts in January to December.

    Once in its own season, and a little in all: as if the history had one more year, with its spikes spread evenly.
    """
    return np.asarray((_SEASON_OF_MONTH[:, None] == _SEASON_OF_MONTH[months]) + 1 / (len(SEASONS.groups) * years))


def days_back(last: np.datetime64, after: np.datetime64, most: int) -> NDArray[np.datetime64]:
    """`last` and the days before it, as far as they are later than `after`."""
    return np.asarray(last - np.arange(np.clip((last - after) // ONE_DAY, 0, most)) * ONE_DAY)
