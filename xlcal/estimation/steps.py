"""The steps of a series, and the few sums through which the likelihood sees them."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import exprel

from xlcal.arrays import Bools, Floats, Ints
from xlcal.periods import SECONDS_PER_YEAR

TICKS_PER_YEAR = SECONDS_PER_YEAR * 1_000_000  # times are whole microseconds, so equal steps compare equal


class Transition(NamedTuple):
    """X′ = decay·X + θ·drift + σ·noise·ε: the paper's η, κ and γ."""

    decay: Floats
    drift: Floats
    noise: Floats


def transition(rate: float | Floats, dt: Floats) -> Transition:
    """η = exp(−a·dt), κ = (1 − η)/a and γ² = (1 − η²)/(2a), exact through a = 0."""
    exponent = -rate * dt
    return Transition(np.exp(exponent), dt * exprel(exponent), np.sqrt(dt * exprel(2 * exponent)))


@dataclass(frozen=True, eq=False)
class Sums:
    """Moments of X and of its change D = X′ − X, for each cell of one month and one step length, in month order."""

    month: Ints
    length_of: Ints
    count: Floats
    moves: Floats  # steps on which the price changed
    mean_x: Floats
    mean_d: Floats
    xx: Floats  # products are summed about the cell's means
    xd: Floats
    dd: Floats


@dataclass(frozen=True, eq=False)
class Steps:
    """Pairs of consecutive observations, in time order."""

    start: Ints
    end: Ints
    month: Ints  # of the start, on the local clock, counted from January 1970
    before: Floats
    after: Floats
    spans: Ints | None = None  # the ticks that each step counts for, where that is not the time from start to end

    @classmethod
    def between(cls, times: Ints, months: Ints, values: Floats, spans: Ints | None = None) -> "Steps":
        return cls(times[:-1], times[1:], months[:-1], values[:-1], values[1:], spans)

    def __len__(self) -> int:
        return len(self.start)

    def __getitem__(self, keep: Bools | slice) -> "Steps":
        spans = None if self.spans is None else self.spans[keep]
        return Steps(self.start[keep], self.end[keep], self.month[keep], self.before[keep], self.after[keep], spans)

    @property
    def _ticks(self) -> Ints:
        return self.end - self.start if self.spans is None else self.spans

    @property
    def lengths(self) -> Floats:
        """The distinct step lengths in years, shortest first."""
        return self._distinct_lengths[0]

    @property
    def length_of(self) -> Ints:
        """Each step's position in `lengths`."""
        return self._distinct_lengths[1]

    @cached_property
    def years(self) -> float:
        """The time that the steps cover."""
        return float(self._ticks.sum() / TICKS_PER_YEAR)

    @cached_property
    def month_of_year(self) -> Ints:
        """0 for January."""
        return self.month % 12

    @cached_property
    def _distinct_lengths(self) -> tuple[Floats, Ints]:
        ticks = self._ticks
        distinct = np.unique(ticks[run_starts(ticks)])
        return distinct / TICKS_PER_YEAR, np.searchsorted(distinct, ticks)

    @cached_property
    def sums(self) -> Sums:
        kinds = len(self.lengths)
        keys = self.month * kinds + self.length_of
        cells = np.unique(keys[run_starts(keys)])
        cell_of = np.searchsorted(cells, keys)

        def total(terms: Floats | Bools | None) -> Floats:
            return np.bincount(cell_of, terms).astype(float)

        change = self.after - self.before
        count = total(None)
        mean_x, mean_d = total(self.before) / count, total(change) / count
        x, d = self.before - mean_x[cell_of], change - mean_d[cell_of]
        products = total(x * x), total(x * d), total(d * d)
        return Sums(cells // kinds, cells % kinds, count, total(change != 0), mean_x, mean_d, *products)

    def weights(self, rate: float) -> Transition:
        """The transition of every step."""
        return Transition(*(weight[self.length_of] for weight in transition(rate, self.lengths)))


def run_starts(values: Ints) -> Ints:
    """Where each run of equal values begins."""
    return np.concatenate([[0], np.flatnonzero(values[1:] != values[:-1]) + 1])


def sorted_distinct(values: Ints) -> Ints:
    """As `np.unique`, which hashes, and so is many times slower on long runs that are already in order."""
    ordered = np.sort(values, kind="stable")
    return ordered[run_starts(ordered)]
