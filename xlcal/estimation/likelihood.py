"""The one-factor likelihood, with levels and volatilities profiled out."""

from typing import NamedTuple

import numpy as np

from xlcal.arrays import Floats
from xlcal.estimation.buckets import FEWEST_STEPS, level_period, repeating_bucket
from xlcal.estimation.steps import Steps, run_starts, transition
from xlcal.periods import Granularity

_MOST_SWEEPS = 500
# The change in variances at which sweeps stop. At a maximum the height's error is the square of theirs.
_SETTLED, _SETTLED_HEIGHT = 1e-9, 1e-5
_MOST_TERMS = 1_000_000  # rates times cells in one pass, which bounds memory when every step has its own length


class Profile(NamedTuple):
    """The maximum over levels and volatilities, with a row for each rate."""

    log_likelihood: Floats
    theta: Floats  # by level bucket
    squares: Floats  # Σ((X′ − ηX − θκ)/γ)² by volatility bucket


class Likelihood:
    """The profile likelihood of some steps under given buckets. Its cost does not grow with the steps in a cell."""

    def __init__(self, steps: Steps, level: Granularity, vol: Granularity) -> None:
        self.steps, self.level, self.vol = steps, level, vol
        sums = steps.sums
        self._first_cell = run_starts(sums.month)
        months = sums.month[self._first_cell]
        self._month_of_cell = np.searchsorted(months, sums.month)

        periods = level_period(months, level)
        self._first_month = run_starts(periods)
        self.periods = periods[self._first_month]
        self._level_of_month = np.searchsorted(self.periods, periods)
        self.level_of_cell = self._level_of_month[self._month_of_cell]
        self.level_counts = np.bincount(self.level_of_cell, sums.count).astype(np.int64)

        self._bucket_of_month = repeating_bucket(months % 12, vol)
        self._in_bucket = np.eye(len(vol.groups))[self._bucket_of_month]
        self.counts = np.add.reduceat(sums.count, self._first_cell) @ self._in_bucket
        self._length_counts = np.bincount(sums.length_of, sums.count)

        touches = np.add.reduceat(self._in_bucket, self._first_month) > 0
        self._levels_span_buckets = bool((touches.sum(axis=1) > 1).any())
        # Where the levels and the rate could explain every move, the likelihood has no maximum.
        moves = np.add.reduceat(sums.moves, self._first_cell) @ self._in_bucket
        self.thin = (moves < FEWEST_STEPS) | (self.counts - touches.sum(axis=0) < FEWEST_STEPS - 1)

    def __call__(self, rates: Floats) -> Floats:
        batch = max(1, _MOST_TERMS // len(self._month_of_cell))
        parts = (self.profile(rates[i : i + batch], _SETTLED_HEIGHT) for i in range(0, len(rates), batch))
        return np.concatenate([part.log_likelihood for part in parts])

    def profile(self, rates: Floats, settled: float = _SETTLED) -> Profile:
        """θ = Σw(X′ − ηX)/Σwκ with w = κ/(γ²σ²), and σ² = mean of squares, iterated where they depend on each other."""
        _, drift, noise = transition(rates[:, None], self.steps.lengths)
        weight, implied, scatter = self._by_month(rates[:, None], drift, noise)
        variance = np.ones((len(rates), len(self.counts)))
        for _ in range(_MOST_SWEEPS):
            precision = weight / variance[:, self._bucket_of_month]
            theta = np.add.reduceat(precision * implied, self._first_month, axis=1)
            theta /= np.add.reduceat(precision, self._first_month, axis=1)
            squares = (scatter + weight * (implied - theta[:, self._level_of_month]) ** 2) @ self._in_bucket
            earlier, variance = variance, self._variance(squares)
            if not self._levels_span_buckets or (np.abs(variance - earlier) <= settled * variance).all():
                break
        misfit = (self.counts * np.log(2 * np.pi * variance) + squares / variance).sum(axis=1)
        return Profile(-misfit / 2 - np.log(noise) @ self._length_counts, theta, squares)

    def _by_month(self, rates: Floats, drift: Floats, noise: Floats) -> tuple[Floats, Floats, Floats]:
        """Each month's sum of squares is `scatter + weight·(implied − θ)²`."""
        sums = self.steps.sums
        drift, per_variance = drift[:, sums.length_of], (1 / noise**2)[:, sums.length_of]
        pull = rates * drift
        cell_weight = sums.count * drift**2 * per_variance
        cell_implied = sums.mean_d / drift + rates * sums.mean_x
        weight = np.add.reduceat(cell_weight, self._first_cell, axis=1)
        implied = np.add.reduceat(cell_weight * cell_implied, self._first_cell, axis=1) / weight
        within = np.maximum(sums.dd + pull * (2 * sums.xd + pull * sums.xx), 0) * per_variance
        between = cell_weight * (cell_implied - implied[:, self._month_of_cell]) ** 2
        return weight, implied, np.add.reduceat(within + between, self._first_cell, axis=1)

    def _variance(self, squares: Floats) -> Floats:
        overall = squares.sum(axis=1, keepdims=True) / len(self.steps) + 1e-200
        # The floor keeps a bucket whose prices lie on a formula from swamping the others.
        own: Floats = np.maximum(squares / np.maximum(self.counts, 1), 1e-12 * overall)
        return np.asarray(np.where(self.thin, overall, own))
