"""The bias-corrected rate.

A level fitted to few prices sits among them, so the series seems to return to it and the fitted rate is too fast.
Here the statistic T(a), which allows for that, is inverted. Nothing is random.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

from xlcal.estimation.bounds import normal_score
from xlcal.estimation.one_factor import OneFactor
from xlcal.estimation.rate import RateEstimate, fastest_rate
from xlcal.estimation.score import FEWEST_IN_LEVEL, Statistic


@dataclass(frozen=True)
class CorrectedRate:
    """When no rate fits, only `nearest` is known. `upper` alone is NaN when the sampling cannot bound the rate."""

    value: float = math.nan
    lower: float = math.nan
    upper: float = math.nan
    nearest: float = math.nan


def correct_rate(fit: OneFactor, estimate: RateEstimate, confidence: float) -> CorrectedRate:
    """Coming down from above the fitted rate, T reaches +z at the upper bound, 0 at the estimate and −z at the lower.

    If it never reaches 0 the estimate is where it is least, and if never −z the lower bound is 0.
    """
    if fit.level_counts.max() < FEWEST_IN_LEVEL:
        return CorrectedRate()
    statistic, z = cache(Statistic(fit)), normal_score(confidence)
    fastest = fastest_rate(fit.factor.steps)
    stride = estimate.error if estimate.error < fastest / 20 else min(fastest, fit.rate + fastest / 100) / 20

    top = min(fit.rate + stride, fastest)
    while statistic(top) <= z and top < fastest:
        top = min(fit.rate + 2 * (top - fit.rate), fastest)
    rates = [top]
    while rates[-1] > 0 and statistic(rates[-1]) > -z:
        gap = min(max(stride, 0.25 * abs(rates[-1] - fit.rate)), max(0.4 * rates[-1], stride / 2))
        rates.append(max(rates[-1] - gap, 0.0))
    if min(map(statistic, rates)) > -z:
        rates = sorted({*rates, _least(statistic, rates)}, reverse=True)

    def first_reaching(target: float, otherwise: float) -> float:
        for position, rate in enumerate(rates):
            if statistic(rate) <= target:
                return _crossing(statistic, target, rate, rates[position - 1]) if position else top
        return otherwise

    least = min(rates, key=statistic)
    if statistic(least) > z:
        return CorrectedRate(nearest=least)
    upper = first_reaching(z, math.nan) if statistic(top) > z else math.nan
    return CorrectedRate(first_reaching(0, least), first_reaching(-z, 0.0), upper)


# scipy.optimize has both searches below, but importing it would slow a session's first formula by a third.


def _crossing(curve: Callable[[float], float], target: float, low: float, high: float) -> float:
    """Where a curve that is at most `target` at `low` and above it at `high` meets it: the Illinois method."""
    below, above, side = curve(low) - target, curve(high) - target, 0
    for _ in range(40):
        rate = low - below * (high - low) / (above - below)
        miss = curve(rate) - target
        if abs(miss) < 1e-4:
            break
        if miss < 0:
            low, below, above, side = rate, miss, above / 2 if side < 0 else above, -1
        else:
            high, above, below, side = rate, miss, below / 2 if side > 0 else below, 1
    return rate


def _least(curve: Callable[[float], float], rates: list[float]) -> float:
    """The lowest point of a curve, by halving the spacing around the lowest of the rates (given in falling order)."""
    position = rates.index(min(rates, key=curve))
    high, best, low = rates[max(position - 1, 0)], rates[position], rates[min(position + 1, len(rates) - 1)]
    for _ in range(5):
        points = [low, (low + best) / 2, best, (best + high) / 2, high]
        position = min((2, 1, 3), key=lambda i: curve(points[i]))
        low, best, high = points[position - 1 : position + 2]
    return best
