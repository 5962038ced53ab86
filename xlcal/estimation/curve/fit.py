"""The futures curve, from the moves of a strip: the paper's b, and two factors.

With τ the time to delivery, a contract moves by exp(−aτ)·σ·dW + σ_level·dW′, as a forward does under the wandering
level (Schwartz and Smith, 2000). For a trial a, regressing one step's moves on exp(−aτ) and 1 gives that step's two
shocks. The rate is the one that leaves the least unexplained, and the shocks give volatilities and correlation.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, stdtrit

from xlcal.arrays import Bools, Floats
from xlcal.estimation.buckets import repeating_bucket
from xlcal.estimation.curve.strip import Moves
from xlcal.periods import Granularity

SLOWEST, FASTEST = 0.1, 24.0  # monthly contracts can show no rate outside these
FEWEST_IN_BUCKET = 10  # steps
_FREE_LEVEL, _PENALTY = 1.05, 0.5
_RESOLUTION = 2e-3  # of the search for the rate, as a share of it
_BLOCK, _FEWEST_BLOCKS, _DRAWS = 21, 24, 400


class Estimate(NamedTuple):
    value: float
    lower: float
    upper: float


class Figures(NamedTuple):
    """Of the whole sample. The rates are per year."""

    forward_reversion: Estimate
    rate: Estimate
    short_vol: Estimate
    level_vol: Estimate
    correlation: Estimate


class _Totals(NamedTuple):
    """Sums over steps: of what is unexplained, of squared shocks and their product, and of time."""

    unexplained: Floats
    short: Floats
    level: Floats
    product: Floats
    furthest: Floats  # the fitted move of the strip's last contract
    years: Floats

    @property
    def correlation(self) -> Floats:
        return correlation_of(self.product, self.short, self.level)


@dataclass(frozen=True, eq=False)
class Curve:
    """Every step of `moves` has two contracts or more."""

    moves: Moves
    granularity: Granularity
    confidence: float
    held_rate: float | None = None

    @cached_property
    def rate(self) -> float:
        """The best of a grid that closes in on it, since the misfit has a kink and may have several dips."""
        if self.held_rate is not None:
            return self.held_rate
        low, high = SLOWEST, FASTEST
        for count in (17, 7, 7, 7, 7, 7):
            rates = np.geomspace(low, high, count)
            best = int(np.argmin([self._misfit(self._terms(rate).sum(axis=0)) for rate in rates]))
            low, high = rates[max(best - 1, 0)], rates[min(best + 1, count - 1)]
        return float(rates[best])

    @cached_property
    def shocks(self) -> Floats:
        """(steps, 2): the moves of the reverting part and of the level."""
        return self._regress(self.rate)[0]

    @cached_property
    def thin(self) -> Bools:
        """The buckets that take the whole sample's covariance."""
        return np.asarray(self._in_bucket.sum(axis=1) < FEWEST_IN_BUCKET)

    @cached_property
    def covariances(self) -> Floats:
        """(12, 2, 2), per year. Summed squares over summed time, so that weekends inflate nothing."""
        used = (self._in_bucket | self.thin[:, None]).astype(float)
        products = np.einsum("bs,si,sj->bij", used, self.shocks, self.shocks)
        by_bucket = products / (used @ self.moves.years)[:, None, None]
        return np.asarray(by_bucket[list(self.granularity.bucket_of_month)])

    @cached_property
    def forward_reversion(self) -> float:
        return float(self._reversion(self._pair_terms.sum(axis=0)))

    @cached_property
    def figures(self) -> Figures:
        """Bounds come from redrawing blocks of steps and fitting again, so they assume no shape for the shocks."""
        size = max(1, min(_BLOCK, len(self.moves) // _FEWEST_BLOCKS))
        starts = np.arange(0, len(self.moves), size)
        blocks = len(starts)
        # The legacy generator's stream is frozen, so the bounds are the same under every NumPy.
        drawn = np.random.RandomState(0).multinomial(blocks, np.full(blocks, 1 / blocks), _DRAWS)
        weights = np.vstack([np.ones(blocks), drawn])

        def redrawn(terms: Floats) -> Floats:
            return np.asarray(np.tensordot(weights, np.add.reduceat(terms, starts), 1))

        offsets = np.geomspace(_RESOLUTION, np.log(FASTEST / SLOWEST), 30 if self.held_rate is None else 0)
        rates = np.unique((self.rate * np.exp([*-offsets, 0, *offsets])).clip(SLOWEST, FASTEST))
        totals = np.array([redrawn(self._terms(rate)) for rate in rates])
        best = self._misfit(totals).argmin(axis=0)
        best[0] = np.searchsorted(rates, self.rate)
        chosen = _Totals(*totals[best, np.arange(len(weights))].T)
        draws = (
            np.append(self.forward_reversion, self._reversion(redrawn(self._pair_terms)[1:])),
            rates[best],
            np.sqrt(chosen.short / chosen.years),
            np.sqrt(chosen.level / chosen.years),
            chosen.correlation,
        )
        # Percentiles of few blocks are too narrow. Hesterberg (2015) widens them as Student's t does.
        tail = ndtr(np.sqrt(blocks / (blocks - 1)) * stdtrit(blocks - 1, (1 - self.confidence) / 2))
        figures = Figures(*(_bounded(one, float(tail)) for one in draws))
        value, lower, upper = figures.rate
        slack = _RESOLUTION * value if self.held_rate is None else 0.0
        rate = Estimate(value, lower - slack, upper + slack)
        return figures._replace(
            rate=rate, short_vol=_mirrored(figures.short_vol), level_vol=_mirrored(figures.level_vol)
        )

    def fitted_products(self, one: Floats, other: Floats) -> Floats:
        """The model's expected product of two moves at these maturities, on each step."""
        (short, both), (_, level) = self.covariances[self.moves.month_of_year].transpose(1, 2, 0)[..., None]
        first, second = np.exp(-self.rate * one), np.exp(-self.rate * other)
        return np.asarray((first * second * short + (first + second) * both + level) * self.moves.years[:, None])

    @cached_property
    def _in_bucket(self) -> Bools:
        buckets = np.arange(len(self.granularity.groups))
        return np.asarray(repeating_bucket(self.moves.month_of_year, self.granularity) == buckets[:, None])

    @cached_property
    def _centred(self) -> tuple[Floats, Floats, Floats]:
        """By contract and step: the weights that average over contracts, 1 where there is a move, and the moves."""
        present = np.ascontiguousarray(self.moves.present.T, float)
        return present / present.sum(axis=0), present, np.ascontiguousarray(np.nan_to_num(self.moves.change).T)

    def _regress(self, rate: float) -> tuple[Floats, Floats]:
        """Each step's two shocks, and the length of what they leave unexplained."""
        average, present, change = self._centred
        loading = np.exp(-rate * self.moves.maturity.T, order="C")
        mean_loading, mean_change = (average * loading).sum(axis=0), (average * change).sum(axis=0)
        loading = (loading - mean_loading) * present
        short = (loading * change).sum(axis=0) / (loading * loading).sum(axis=0)
        left = (change - mean_change) * present - short * loading
        return np.column_stack([short, mean_change - short * mean_loading]), np.sqrt((left * left).sum(axis=0))

    def _terms(self, rate: float) -> Floats:
        """The `_Totals` of each step."""
        shocks, unexplained = self._regress(rate)
        short, level = shocks.T
        furthest = np.exp(-rate * self.moves.maturity[:, -1]) * short + level
        return np.column_stack([unexplained, short**2, level**2, short * level, furthest**2, self.moves.years])

    def _misfit(self, sums: Floats) -> Floats:
        """Lengths are summed, not their squares, so that a few wild days do not set the rate.

        On a short strip a very slow rate can fit as well as any, with two huge parts that cancel there and nowhere
        else. So a level more volatile than the furthest contract pays a penalty, which clear evidence outweighs.
        Two contracts fit any rate exactly: there the rate is the one that leaves the two parts uncorrelated.
        """
        totals = _Totals(*np.moveaxis(sums, -1, 0))
        if self.moves.change.shape[1] == 2:
            return np.abs(totals.correlation)
        excess = np.log(np.maximum(np.sqrt(totals.level / totals.furthest) / _FREE_LEVEL, 1))
        return np.asarray(totals.unexplained * (1 + _PENALTY * excess))

    @cached_property
    def _pair_terms(self) -> Floats:
        """(steps, 4, pairs of neighbours): where both move, the sizes of the moves, the gap in maturity, and 1."""
        change, shared = self.moves.change, self.moves.present[:, 1:] & self.moves.present[:, :-1]
        terms = (np.abs(change[:, :-1]), np.abs(change[:, 1:]), np.diff(self.moves.maturity, axis=1), 1.0)
        return np.stack([np.where(shared, term, 0.0) for term in terms], axis=1)

    @staticmethod
    def _reversion(totals: Floats) -> Floats:
        """Minus the slope of log volatility on maturity.

        Neighbours are compared on the steps that they share, so that holes do no harm, and by the mean size of their
        moves, so that one wild month does little.
        """
        nearer, further, gaps, count = np.moveaxis(totals, -2, 0)
        with np.errstate(divide="ignore", invalid="ignore"):
            rises = np.stack([gaps / count, np.log(further / nearer)])
            maturity, log_vol = np.concatenate([np.zeros_like(rises[..., :1]), rises.cumsum(axis=-1)], axis=-1)
            maturity = maturity - maturity.mean(axis=-1, keepdims=True)
            return np.asarray(-(maturity * log_vol).sum(axis=-1) / (maturity * maturity).sum(axis=-1))


def correlation_of(product: Floats, squares: Floats, other_squares: Floats) -> Floats:
    """0 where either does not move."""
    return np.asarray(np.clip(product / np.maximum(np.sqrt(squares * other_squares), 1e-300), -1, 1))


def _mirrored(vol: Estimate) -> Estimate:
    """Under fat tails most samples miss the largest moves, so the truth lies further above than redrawing shows."""
    reach = max(vol.upper - vol.value, vol.value - vol.lower)
    return vol._replace(upper=vol.value + reach * vol.upper / vol.value) if vol.value else vol


def _bounded(draws: Floats, tail: float) -> Estimate:
    """The first draw is the sample itself."""
    lower, upper = np.quantile(draws[np.isfinite(draws)], [tail, 1 - tail])
    return Estimate(float(draws[0]), float(min(lower, draws[0])), float(max(upper, draws[0])))
