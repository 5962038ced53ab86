"""One factor's fit, with whatever follows from it worked out when first asked for."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from xlcal.arrays import Bools, Floats
from xlcal.calibration.inputs.selection import Choice
from xlcal.errors import InputError
from xlcal.estimation.bounds import Bounded, normal_score, robust_vol_bounds, unbiased_vol, vol_bounds
from xlcal.estimation.corrected import CorrectedRate, correct_rate
from xlcal.estimation.likelihood import Likelihood
from xlcal.estimation.one_factor import Factor, OneFactor, fit_at
from xlcal.estimation.rate import RateEstimate, estimate_rate
from xlcal.estimation.residual_tests import ResidualStatistics, describe
from xlcal.estimation.spot_prompt import Spot, separate_spot
from xlcal.estimation.steps import Steps, run_starts
from xlcal.estimation.wandering.fit import Wandering, fit_wandering
from xlcal.options import Options
from xlcal.periods import DAYS_PER_YEAR, Granularity
from xlcal.valuation.parameters import MAY_WANDER

_NO_ESTIMATE = RateEstimate(0.0, math.nan, math.nan, math.nan, too_fast=False)
_SLOWEST_HELD = 0.01
_ONE_LEVEL = Granularity.parse("flat")


class Rate(NamedTuple):
    """Per year, and NaN where undefined."""

    value: float
    error: float = math.nan
    lower: float = math.nan
    upper: float = math.nan

    @property
    def half_life_days(self) -> float:
        return math.log(2) / self.value * DAYS_PER_YEAR if self.value > 1e-300 else math.nan


@dataclass(frozen=True, eq=False)
class FactorFit:
    """Under spot-prompt `steps` are those of log(S/I), and `index_steps` those of log I at the same times."""

    choice: Choice
    options: Options
    steps: Steps
    index_steps: Steps | None = None

    @property
    def name(self) -> str:
        return self.choice.name

    @property
    def basis(self) -> str:
        """Where the rate in use came from: `fitted`, `corrected`, `held`, or `none` for a model without one."""
        if not self.choice.reverts:
            return "none"
        return self.choice.rate if isinstance(self.choice.rate, str) else "held"

    @property
    def wanders(self) -> bool:
        return self.options.wandering and self.choice.kind in MAY_WANDER and not self.choice.strip

    @cached_property
    def likelihood(self) -> Likelihood:
        """The paper's. A wandering level takes only its counts."""
        return Likelihood(self.steps, _ONE_LEVEL if self.wanders else self.options.level, self.options.vol)

    @cached_property
    def wandering(self) -> Wandering | None:
        """At the rate in use."""
        if not self.wanders or self.basis != "held":
            return self._wandering_freely
        if not self.rate.value >= _SLOWEST_HELD:
            raise InputError(
                f"Option rate holds {self.name} at {self.rate.value:g}, but a price that does not revert has no "
                f"level to wander. Give a rate of {_SLOWEST_HELD:g} or more, or set model=black-scholes."
            )
        return fit_wandering(self.steps, self.options.vol, self.likelihood.thin, self.rate.value)

    @cached_property
    def _wandering_freely(self) -> Wandering | None:
        return fit_wandering(self.steps, self.options.vol, self.likelihood.thin) if self.wanders else None

    @cached_property
    def estimate(self) -> RateEstimate:
        """The most likely rate, whichever is in use."""
        if free := self._wandering_freely:
            error = free.rate * free.errors(self.options.bounds == "robust")[0]
            return RateEstimate(free.rate, error if error < 10 * free.rate else math.nan, math.nan, math.nan, False)
        return estimate_rate(self.likelihood) if self.choice.reverts else _NO_ESTIMATE

    @cached_property
    def at_estimate(self) -> OneFactor:
        if free := self._wandering_freely:
            return _by_month(free)
        return fit_at(self.likelihood, self.estimate.value)

    @cached_property
    def corrected(self) -> CorrectedRate:
        if not self.choice.reverts:
            return CorrectedRate()
        if free := self._wandering_freely:  # its rate has no bias to correct
            return CorrectedRate(free.rate, *free.rate_bounds(self.options.confidence, self.options.bounds == "robust"))
        return correct_rate(self.at_estimate, self.estimate, self.options.confidence)

    @cached_property
    def rate(self) -> Rate:
        """The one in use."""
        if self.wanders and self.basis != "held":
            return Rate(self.estimate.value, self.estimate.error, self.corrected.lower, self.corrected.upper)
        if self.choice.rate == "fitted":
            value, error = self.estimate.value, self.estimate.error
            reach = normal_score(self.options.confidence) * error
            return Rate(value, error, float(np.maximum(value - reach, 0)), value + reach)
        if self.choice.rate != "corrected":
            return Rate(float(self.choice.rate))
        if not math.isnan(self.corrected.nearest):
            return Rate(self.corrected.nearest)
        if math.isnan(self.corrected.value):
            raise InputError(
                f"Option rate=corrected cannot be met for {self.name}: its level buckets have too few prices each. "
                f"Use rate=fitted, hold a rate as in rate={self.name}=10, or try longer level buckets."
            )
        return Rate(self.corrected.value, math.nan, self.corrected.lower, self.corrected.upper)

    @cached_property
    def in_use(self) -> OneFactor:
        if self.wandering:
            return _by_month(self.wandering)
        return self.at_estimate if self.basis in ("fitted", "none") else fit_at(self.likelihood, self.rate.value)

    @cached_property
    def spot(self) -> Spot | None:
        if self.index_steps is None:
            return None
        index = fit_at(Likelihood(self.index_steps, self.options.level, self.options.vol), 0.0)
        return separate_spot(self.likelihood, self.in_use, index.factor)

    @property
    def factor(self) -> Factor:
        return self.spot.factor if self.spot else self.in_use.factor

    @cached_property
    def vol(self) -> Bounded:
        if bounded := self._wandering_vols:
            return Bounded(bounded.value[1:], bounded.lower[1:], bounded.upper[1:], bounded.count[1:])
        if self.options.bounds == "paper":
            return vol_bounds(self.factor, self.options.confidence)
        # A rate that is too fast takes a volatility that is too high.
        biased = self.basis == "fitted" and not math.isnan(self.corrected.value)
        fair = replace(self, choice=replace(self.choice, rate=self.corrected.value)) if biased else self
        unbiased = unbiased_vol(fair.factor, self.likelihood.level_counts)
        return robust_vol_bounds(self.factor, unbiased, self.options.confidence)

    @property
    def level_vol(self) -> tuple[float, float, float]:
        """With its lower and upper bound; NaN unless the level wanders."""
        if not (bounded := self._wandering_vols):
            return math.nan, math.nan, math.nan
        return float(bounded.value[0]), float(bounded.lower[0]), float(bounded.upper[0])

    @cached_property
    def _wandering_vols(self) -> Bounded | None:
        if not self.wandering:
            return None
        return self.wandering.vol_bounds(self.options.confidence, self.options.bounds == "robust")

    @cached_property
    def statistics(self) -> ResidualStatistics:
        # Monthly levels that are only tabled, and not fitted, leave no pattern in the residuals.
        fitted = replace(self.in_use, periods=self.likelihood.periods)
        return describe(self.factor.residuals, fitted, rate_is_fitted=self.basis == "fitted")

    @cached_property
    def levels(self) -> Floats:
        """θ/a by level bucket, as a price or, for a spot, as a multiple of its index. NaN where there is none."""
        with np.errstate(all="ignore"):
            levels = self.in_use.theta / self.rate.value
            levels = np.exp(np.where(np.abs(levels) < 200, levels, np.nan)) if self.choice.in_logs else levels
        return np.where(np.abs(levels) < 1e100, levels, np.nan)

    def keeping(self, steps: Bools | slice) -> "FactorFit":
        index_steps = None if self.index_steps is None else self.index_steps[steps]
        return FactorFit(self.choice, self.options, self.steps[steps], index_steps)


def _by_month(fit: Wandering) -> OneFactor:
    """In the paper's terms, with each month's mean level."""
    starts = run_starts(fit.steps.month)
    counts = np.diff(starts, append=len(fit.steps))
    theta = fit.rate * np.add.reduceat(fit.level_path, starts) / counts
    return OneFactor(fit.rate, fit.steps.month[starts], counts, theta, fit.split.log_likelihood, fit.factor)
