"""The rate, volatility and correlation over rolling windows of whole months."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from xlcal.arrays import Floats, Ints
from xlcal.calibration.factors import FactorFit
from xlcal.calibration.obstacles import obstacle
from xlcal.estimation.joint import align, correlate
from xlcal.options import Options
from xlcal.periods import Granularity

_MOST_WINDOWS = 20
_FLAT = Granularity.parse("flat")


@dataclass(frozen=True, eq=False)
class Stability:
    """The first axis is the window and the others are factors. NaN where a window has too few prices."""

    first_months: Ints
    months: int  # in each window
    rate: Floats
    corrected: Floats
    vol: Floats
    correlation: Floats


def rolling(fits: Sequence[FactorFit], options: Options) -> Stability:
    """Each window is calibrated afresh, and the last one ends with the history."""
    first, last = min(int(fit.steps.month[0]) for fit in fits), max(int(fit.steps.month[-1]) for fit in fits)
    span = last - first + 1
    months = min(span, round(12 * options.window) if options.window else usual_window(span))
    stride = max(1, math.ceil((span - months) / (_MOST_WINDOWS - 1)))
    first_months = np.arange(last + 1 - months, first - 1, -stride)[::-1]

    rate, corrected, vol = np.full((3, len(first_months), len(fits)), np.nan)
    correlation = np.full((len(first_months), len(fits), len(fits)), np.nan)
    for window, start in enumerate(first_months):
        parts = {column: _within(fit, int(start), months) for column, fit in enumerate(fits)}
        parts = {column: part for column, part in parts.items() if obstacle(part) is None}
        for column, part in parts.items():
            rate[window, column], corrected[window, column] = part.estimate.value, part.corrected.value
            vol[window, column] = part.factor.overall_vol
        if len(parts) > 1:
            together = correlate(align([part.factor for part in parts.values()]), _FLAT, options.confidence, False)
            correlation[window][np.ix_(list(parts), list(parts))] = together.overall
    return Stability(first_months, months, rate, corrected, vol, correlation)


def usual_window(span: int) -> int:
    """Whole years where the history allows, so that every window holds each season equally."""
    return 12 * min(3, span // 24) or max(3, span // 2)


def _within(fit: FactorFit, first_month: int, months: int) -> FactorFit:
    start, stop = np.searchsorted(fit.steps.month, [first_month, first_month + months])
    part = fit.keeping(slice(start, stop))
    return replace(part, choice=replace(part.choice, rate="fitted")) if part.basis == "corrected" else part
