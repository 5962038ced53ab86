"""How the choices of buckets compare on these prices.

The criterion is Schwarz's (BIC), with the likelihood divided by how much wider than normal the residuals scatter.
Without that, fat tails and one wild month would pass for a seasonal pattern, and monthly buckets would always win.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from xlcal.calibration.factors import FactorFit
from xlcal.calibration.obstacles import obstacle
from xlcal.calibration.result import Calibration
from xlcal.estimation.joint import correlate
from xlcal.estimation.steps import run_starts
from xlcal.options import DEFINITIONS
from xlcal.periods import WANDERING, Granularity

_MONTHLY = Granularity.parse("monthly")


@dataclass(frozen=True)
class Candidate:
    """One choice for one option. `series` is None where it speaks for all. NaN marks what does not apply."""

    option: str
    series: str | None
    choice: Granularity
    buckets: int
    criterion: float  # above the best choice's
    width: float  # of the bounds: on the rate, on volatility as a share of it, or on correlation
    rate: float = math.nan
    corrected: float = math.nan


def compare(calibration: Calibration) -> list[Candidate]:
    """Volatility and correlation for all series together, then volatility and level for each."""
    vols = [_above_best(_vol_candidates(fit)) for fit in calibration.each("comparing volatility buckets for")]
    reverting = (fit for fit in calibration.each("comparing level buckets for") if fit.choice.reverts)
    levels = [_above_best(_level_candidates(fit)) for fit in reverting]
    if len(vols) == 1:
        return [*vols[0], *(one for each in levels for one in each)]
    together = [*_above_best(map(_pooled, zip(*vols, strict=True))), *_above_best(_corr_candidates(calibration.paired))]
    return [*together, *(one for each in (*vols, *levels) for one in each)]


def _choices(option: str, in_use: Granularity) -> list[Granularity]:
    """Coarsest first, so that it wins a tie."""
    buckets = [choice for choice in reversed(DEFINITIONS[option].choices) if choice != WANDERING.name]
    return list(dict.fromkeys([*map(Granularity.parse, buckets), in_use]))


def _above_best(candidates: Iterable[Candidate]) -> list[Candidate]:
    listed = list(candidates)
    best = min((one.criterion for one in listed), default=0.0)
    return [replace(one, criterion=one.criterion - best) for one in listed]


def _refitted(fit: FactorFit, **buckets: Granularity) -> FactorFit:
    """At the paper's estimate, unless the rate is held."""
    choice = replace(fit.choice, rate="fitted") if fit.basis == "corrected" else fit.choice
    options = replace(
        fit.options, level=buckets.get("level", fit.options.level), vol=buckets.get("vol", fit.options.vol)
    )
    return fit if (choice, options) == (fit.choice, fit.options) else replace(fit, choice=choice, options=options)


def _vol_candidates(fit: FactorFit) -> list[Candidate]:
    trials = {choice: _refitted(fit, vol=choice) for choice in _choices("vol", fit.options.vol)}
    dispersion = _dispersion(trials[_MONTHLY])
    candidates = []
    for choice, trial in trials.items():
        factor, vol = trial.factor, trial.vol
        buckets = max(1, int((~factor.thin).sum()))
        deviance = -2 * trial.in_use.log_likelihood
        if trial.spot:  # the likelihood is the quotient's, but it is the spot's volatility that gets used
            deviance = float(2 * factor.counts @ np.log(factor.vol) + np.square(factor.residuals).sum())
        criterion = deviance / dispersion + buckets * math.log(len(fit.steps))
        width = float(np.mean(((vol.upper - vol.lower) / vol.value)[list(choice.bucket_of_month)]))
        candidates.append(Candidate("vol", fit.name, choice, buckets, criterion, width, trial.rate.value))
    return candidates


def _dispersion(fit: FactorFit) -> float:
    """The variance of squared residuals over that of normal ones: step by step or, if more, month by month."""
    squares = np.square(fit.factor.residuals)
    excess = squares / squares.mean() - 1
    months = np.add.reduceat(excess, run_starts(fit.steps.month))
    by_month = np.square(months).sum() / len(squares) / (1 - 12 / len(months)) if len(months) >= 24 else 0.0
    return max(1.0, float(np.square(excess).mean()) / 2, float(by_month) / 2)


def _level_candidates(fit: FactorFit) -> Iterable[Candidate]:
    fitted = fit if fit.basis == "fitted" else replace(fit, choice=replace(fit.choice, rate="fitted"))
    for choice in _choices("level", fit.options.level):
        trial = _refitted(fitted, level=choice)
        if obstacle(trial) is None:
            buckets, rate = len(trial.likelihood.periods), trial.rate  # one for a wandering level: its volatility
            criterion = -2 * trial.in_use.log_likelihood + buckets * math.log(len(fit.steps))
            yield Candidate(
                "level",
                fit.name,
                choice,
                buckets,
                criterion,
                rate.upper - rate.lower,
                rate.value,
                trial.corrected.value,
            )


def _pooled(same_choice: Sequence[Candidate]) -> Candidate:
    criterion, width = sum(one.criterion for one in same_choice), np.mean([one.width for one in same_choice])
    return Candidate(
        "vol", None, same_choice[0].choice, max(one.buckets for one in same_choice), criterion, float(width)
    )


def _corr_candidates(calibration: Calibration) -> Iterable[Candidate]:
    """A pair's deviance is Σn·log(1 − ρ²) over the buckets, and the criterion is summed over the pairs."""
    options, aligned = calibration.options, calibration.aligned
    finest = correlate(aligned, _MONTHLY, options.confidence, robust=True)
    pairs = np.triu(~np.isnan(finest.overall), 1)
    for choice in _choices("corr", options.corr) if pairs.any() else ():
        trial = correlate(aligned, choice, options.confidence, options.bounds == "robust")
        count, value = trial.buckets.count[:, pairs], trial.buckets.value[:, pairs]
        deviance = (count * np.log(np.maximum(1 - value**2, 1e-12))).sum(axis=0) / finest.inflation[pairs]
        buckets = np.maximum((~trial.thin[:, pairs]).sum(axis=0), 1)
        criterion = float((deviance + buckets * np.log(count.sum(axis=0))).sum())
        width = (trial.buckets.upper - trial.buckets.lower)[:, pairs][list(choice.bucket_of_month)].mean()
        yield Candidate("corr", None, choice, int(buckets.max()), criterion, float(width))
