"""A price that reverts to a level which is itself a random walk, after Schwartz and Smith (2000).

The rate and the level's volatility are fitted with one short volatility, and the buckets are then fitted given them.
Fitted together, the level could be no more volatile than the quietest month, and on real prices long-dated options
came out a sixth too cheap.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import chdtri

from xlcal.arrays import Bools, Floats
from xlcal.estimation.bounds import Bounded, normal_score
from xlcal.estimation.buckets import repeating_bucket
from xlcal.estimation.one_factor import Factor
from xlcal.estimation.rate import fastest_rate
from xlcal.estimation.seasons import FEWEST_YEARS, harmonics
from xlcal.estimation.steps import TICKS_PER_YEAR, Steps
from xlcal.estimation.wandering.two_parts import Chain, Split
from xlcal.periods import Granularity

# Rate times years of history. A random walk often seems to revert at up to this, so what is slower is wandering.
_SLOWEST = 25.0
# The least and the most, as multiples of the variance of the moves. Below them rounding would steer the search.
_LEVEL_VARIANCES, _SHORT_VARIANCES = np.array([[1e-6, 1e3], [1e-4, 1e3]])
_SHAPES = (slice(0, 2), slice(0, 4), slice(0, 6), slice(6, 17))  # one to three harmonics, or a step each month
_SHAPE_P = 0.01
_Scale = Callable[[float], float]


@dataclass(frozen=True, eq=False)
class Wandering:
    """`flat` has one short volatility, and `split` one for each bucket."""

    steps: Steps
    granularity: Granularity
    thin: Bools
    flat: Split
    split: Split
    limits: Floats  # of the first fit's search: a row of the lowest and a row of the highest

    @property
    def rate_limits(self) -> Floats:
        """The same twice for a rate that is held."""
        return self.limits[:, 0]

    @property
    def rate(self) -> float:
        return float(self.split.point[0])

    @property
    def level_vol(self) -> float:
        return math.sqrt(self.split.point[1])

    @cached_property
    def factor(self) -> Factor:
        """The short part's volatilities, with the surprises in the price as its residuals."""
        bucket_of, vol = repeating_bucket(self.steps.month_of_year, self.granularity), np.sqrt(self.split.point[2:])
        counts = np.bincount(bucket_of, minlength=len(vol))
        overall = math.sqrt(counts @ vol**2 / len(bucket_of))
        shocks = self.split.residuals * vol[bucket_of]
        return Factor(self.steps, self.granularity, shocks, vol, overall, counts, self.thin)

    @property
    def level_path(self) -> Floats:
        """The level at the start of each step, with its seasonal shape."""
        return self.steps.before - self.split.short_path

    @property
    def has_seasons(self) -> bool:
        return len(self.split.shape) > 0

    def errors(self, robust: bool, doubt: float = 1.0) -> Floats:
        """The standard errors of the logs of the rate, the level's variance and each short variance.

        `doubt` multiplies the share of the first fit's errors that the buckets inherit.
        """
        split, held = self.split, int(self.rate_limits[0] == self.rate_limits[1])
        first = np.zeros((3, 3))
        first[held:, held:] = self._unevenness * _inverse(self.flat.information[held:, held:])
        own = _inverse(split.information[2:, 2:])
        carried = doubt * own @ split.information[2:, :2]
        buckets = own.diagonal() + ((carried @ first[:2, :2]) * carried).sum(axis=1)
        alone = self.thin | (len(self.thin) == 1)
        variances = np.concatenate([first.diagonal()[:2], np.where(alone, first[2, 2], buckets)])
        return np.sqrt(self._tails(robust) * variances)

    def vol_bounds(self, confidence: float, robust: bool) -> Bounded:
        """The level's, then each bucket's. Wald's bounds on log(σ² + 2·error), a scale that lets them reach zero."""
        variance, z = self.split.point[1:], normal_score(confidence)

        def wald(errors: Floats) -> Floats:
            shift = 2 * variance * errors[1:]
            reach = np.exp(np.outer([-z, z], shift / 2 / (variance + shift)))
            return np.asarray(np.sqrt(np.maximum((variance + shift) * reach - shift, 0)))

        lowest, guess = wald(self.errors(robust))[:, 0]
        profiled = self._profiled(1, math.sqrt, lambda vol: vol * vol, guess - self.level_vol, z, robust)
        highest = guess if math.isnan(profiled) else math.sqrt(profiled)
        bounds = wald(self.errors(robust, max(1.0, (highest**2 - variance[0]) / (guess**2 - variance[0]))))
        bounds[:, 0] = lowest, highest
        return Bounded(np.sqrt(variance), bounds[0], bounds[1], np.append(len(self.steps), self.factor.counts))

    def rate_bounds(self, confidence: float, robust: bool) -> tuple[float, float]:
        """0 and NaN where the likelihood has not fallen far enough by the end of the search."""
        z = normal_score(confidence)
        reach = min(z * float(self.errors(robust)[0]), 2.0)
        lower, upper = (self._profiled(0, math.log, math.exp, side * reach, z, robust) for side in (-1, 1))
        return 0.0 if math.isnan(lower) else lower, upper

    def _profiled(self, at: int, scale: _Scale, back: _Scale, reach: float, z: float, robust: bool) -> float:
        """Where the first fit's profile likelihood falls by z²/2 along one parameter, from a guess of how far that is.

        Wald's bounds miss on the side where slow reversion and the level trade places, which is where the risk is.
        """
        point, (low, high) = self.flat.point, self.limits.copy()
        centre, ends = scale(point[at]), (scale(low[at] / 10), scale(high[at]))
        z *= math.sqrt(self._unevenness * self._tails(robust))
        for _ in range(6):
            tried = min(max(centre + reach, ends[0]), ends[1])
            low[at] = high[at] = back(tried)
            trial = _climb(self.flat.chain, point, low, high, 1e-2)
            distance = math.sqrt(2 * max(self.flat.log_likelihood - trial.log_likelihood, 1e-9))
            if tried in ends and distance < z:
                return math.nan
            point, reach = trial.point, (tried - centre) * min(z / distance, 3)
            if abs(distance / z - 1) < 0.1:
                break
        return back(min(max(centre + reach, ends[0]), ends[1]))

    @property
    def _unevenness(self) -> float:
        """How far the first fit understates its variances. It ignores the buckets, which to it are fat tails."""
        return max(1.0, (3 * _kurtosis(self.flat.residuals) / _kurtosis(self.split.residuals) - 1) / 2)

    def _tails(self, robust: bool) -> float:
        return max(1.0, (_kurtosis(self.split.residuals) - 1) / 2) if robust else 1.0


def fit_wandering(steps: Steps, granularity: Granularity, thin: Bools, rate: float | None = None) -> Wandering:
    """`rate` holds the rate. `thin` marks the buckets that keep the whole-sample volatility."""
    moves = steps.after - steps.before
    fastest = fastest_rate(steps) * 3 / 7  # a step then keeps a twentieth of a shock
    rates = (rate, rate) if rate else (min(_SLOWEST / steps.years, fastest / 10), fastest)
    usual = float(moves @ moves) / steps.years
    low, high = limits = np.column_stack([rates, usual * _LEVEL_VARIANCES, usual * _SHORT_VARIANCES])

    one_bucket, columns = np.zeros(len(steps), np.int64), moves[None]
    chain = Chain.of(steps, one_bucket, columns)
    flat = _climb(chain, _start(chain, rates, usual), low, high)
    if steps.years >= FEWEST_YEARS and len(shapes := _seasonal_shapes(steps, flat.point)):
        columns = np.vstack([moves, shapes])
        flat = _climb(Chain.of(steps, one_bucket, columns), flat.point, low, high)
    if len(thin) == 1:
        return Wandering(steps, granularity, thin, flat, flat, limits)

    held = np.append([True, True], thin)
    point = np.where(held, np.append(flat.point, np.full(len(thin) - 1, flat.point[2])), max(flat.point[2], usual / 20))
    chain = Chain.of(steps, repeating_bucket(steps.month_of_year, granularity), columns)
    split = _climb(chain, point, np.where(held, point, low[2]), np.where(held, point, high[2]), 1e-3)
    return Wandering(steps, granularity, thin, flat, split, limits)


def _start(chain: Chain, rates: tuple[float, float], usual: float) -> Floats:
    """The best of a grid, since the likelihood often has one peak at a slow rate and another at a fast one."""

    def tried(rate: float, share: float) -> tuple[float, Floats]:
        split = Split(chain, np.array([rate, share * usual, (1 - share) * usual]))
        scale = split.squares / split.count
        return split.log_likelihood + split.count * (scale - 1 - math.log(scale)) / 2, split.point * [1, scale, scale]

    grid = np.unique(np.geomspace(*rates, 9)[1::2])
    return max((tried(rate, share) for rate in grid for share in (0.05, 0.6)), key=lambda one: one[0])[1]


def _seasonal_shapes(steps: Steps, point: Floats) -> Floats:
    """The moves of the yearly shape that the prices show most clearly; no rows if they show none."""
    waves = harmonics(steps.end / TICKS_PER_YEAR, 3) - harmonics(steps.start / TICKS_PER_YEAR, 3)
    follows = np.append(steps.start[1:] == steps.end[:-1], False)
    ends_in = np.where(follows, np.roll(steps.month_of_year, -1), steps.month_of_year)
    months = np.arange(11)[:, None]
    shapes = np.vstack([waves, 1.0 * (ends_in == months) - (steps.month_of_year == months)])
    chain = Chain.of(steps, np.zeros(len(steps), np.int64), (steps.after - steps.before)[None])
    products = Split(chain, point).products(np.vstack([steps.after - steps.before, shapes]))

    def evidence(chosen: slice) -> float:
        """Wald's statistic, above its critical value."""
        among, with_moves = products[1:, 1:][chosen, chosen], products[0, 1:][chosen]
        spread = np.linalg.eigvalsh(among)
        if spread[0] <= 1e-8 * spread[-1]:
            return -math.inf
        return float(with_moves @ np.linalg.solve(among, with_moves) - chdtri(len(among), _SHAPE_P))

    best = max(_SHAPES, key=evidence)
    return shapes[best] if evidence(best) > 0 else shapes[:0]


def _climb(chain: Chain, point: Floats, low: Floats, high: Floats, least_gain: float = 1e-6) -> Split:
    """Newton's method inside bounds. It takes a quarter of the calls that a quasi-Newton search does."""
    best = Split(chain, np.clip(point, low, high))
    stride = np.append(2.5, np.full(len(point) - 1, 50.0))  # the most that one step may multiply or divide by
    for _ in range(60):
        least, most = np.maximum(low / best.point, 1 / stride) - 1, np.minimum(high / best.point, stride) - 1
        change = _bounded_step(best.information, best.score, least, most)
        if change @ best.score < least_gain:
            break
        trials = (Split(chain, best.point * (1 + share * change)) for share in (1, 0.4, 0.1, 0.02))
        better = next((trial for trial in trials if trial.log_likelihood > best.log_likelihood), None)
        if better is None:
            break
        best = better
    return best


def _bounded_step(information: Floats, score: Floats, least: Floats, most: Floats) -> Floats:
    """Newton's step, as shares of the parameters. Those that hit a bound stay there, and the rest are solved again."""
    held = ((least > -1e-9) & (score <= 0)) | ((most < 1e-9) & (score >= 0))
    change, damped = np.zeros(len(score)), _damped(information)
    while not held.all():
        rows = damped[~held]
        change[~held] = np.linalg.solve(rows[:, ~held], score[~held] - rows[:, held] @ change[held])
        beyond = (change < least) | (change > most)
        change = np.clip(change, least, most)
        if not beyond.any():
            break
        held |= beyond
    return change if change @ score > 0 else np.clip(score / damped.diagonal(), least, most)


def _damped(information: Floats) -> Floats:
    """Invertible even when a part has vanished, and its parameters with it."""
    return information + np.diag(1e-6 * np.abs(information.diagonal()) + 1e-14)


def _inverse(information: Floats) -> Floats:
    inverse = np.linalg.inv(_damped(information))
    np.fill_diagonal(inverse, np.abs(inverse.diagonal()))
    return np.asarray(inverse)


def _kurtosis(residuals: Floats) -> float:
    squares = residuals**2
    return float(np.mean(squares**2) / np.mean(squares) ** 2)
