"""What makes a series impossible to calibrate, in words that say what to do."""

from collections.abc import Sequence

import numpy as np

from xlcal.calibration.factors import FactorFit
from xlcal.calibration.inputs.selection import series_first
from xlcal.estimation.buckets import FEWEST_STEPS

FEWEST_PRICES = 10
_LARGEST, _SMALLEST = 1e50, 1e-50  # beyond them fourth powers overflow or vanish


def obstacle(fit: FactorFit) -> str | None:
    """The cause and the remedy, to follow the name of the series; None if it can be fitted."""
    steps, count, others = fit.steps, len(fit.steps), fit.choice.others
    if count < FEWEST_PRICES - 1:
        return too_few(f"only {count} usable steps from one price to the next", others)
    size = max(float(np.abs(steps.before).max()), float(np.abs(steps.after).max()))
    if size > _LARGEST or 0 < size < _SMALLEST:
        return (
            f"has prices of the order of {size:.0e}. {series_first(others, 'check those cells, or change their unit.')}"
        )
    if (
        np.count_nonzero(np.abs(steps.after - steps.before) > 1e-12 * size + 1e-14 * bool(fit.choice.index))
        < FEWEST_STEPS
    ):
        what = f"is a constant multiple of its index {fit.choice.index}" if fit.choice.index else "is constant"
        return f"{what}, or nearly so, and has no volatility to measure. {series_first(others, 'check the column.')}"
    levels = len(fit.likelihood.periods)
    if count < 1.5 * levels or count - levels < FEWEST_STEPS:
        return (
            f"has {count} steps for {levels} level buckets, so the levels alone would explain its prices. "
            + series_first(others, "set option level=yearly or level=flat.")
        )
    noise = min(one.overall_vol for one in (fit.at_estimate.factor, fit.factor))
    if not noise * np.sqrt(steps.years / count) > 1e-6 * np.std(steps.after - steps.before) + 1e-11 * size:
        return f"follows a formula, with no randomness to measure. {series_first(others, 'use market prices.')}"
    return None


def too_few(what: str, others: Sequence[str] = ()) -> str:
    remedy = series_first(others, "give a longer history.")
    return f"has {what}, and a calibration needs at least {FEWEST_PRICES} prices. {remedy}"
