"""What a trader should know about volatilities, correlations and the quality of the fit."""

from collections.abc import Iterator

import numpy as np

from xlcal.arrays import Bools
from xlcal.calibration.factors import FactorFit
from xlcal.calibration.inputs.preparing import is_intraday
from xlcal.calibration.result import Calibration
from xlcal.errors import some_of
from xlcal.notes import Note, Severity
from xlcal.periods import Granularity

_FAT_TAILS = 1.0  # excess kurtosis at which the paper's 95% bounds cover under 90%
_WEAK_OVERLAP = 0.95
_STRONG_PATTERN = 0.01  # Ljung-Box's Q for each step, which is the sum of squared autocorrelations


def factor_notes(calibration: Calibration, fit: FactorFit) -> Iterator[Note]:
    options, statistics = calibration.options, fit.statistics
    if fit.factor.thin.any():
        message = (
            f"Too few moves in {_buckets(options.vol, fit.factor.thin)} to measure volatility, so the whole-sample "
            "value stands in. Give a longer history, or coarser buckets such as vol=flat."
        )
        yield Note("thin-vol", message, fit.name, Severity.CAUTION)
    fat = statistics.excess_kurtosis > _FAT_TAILS and statistics.jarque_bera.rejects(options.confidence)
    if fat and options.bounds == "paper":
        message = (
            "Fat tails: big moves are more common than the model allows, so the bounds on volatility and correlation "
            "are too narrow. Set bounds=robust for bounds that allow for it."
        )
        yield Note("fat-tails", message, fit.name, Severity.CAUTION)
    pattern = statistics.ljung_box
    if pattern.p < 1e-3 and pattern.statistic > _STRONG_PATTERN * statistics.count:
        message = "Moves follow a pattern that the model misses, so all bounds are too narrow."
        if options.shape == "none" and is_intraday(calibration.prepared.series[fit.name], calibration.timeline):
            message += " The daily cycle is the usual cause: try shape=hourly, or a block such as block=peak."
        yield Note("autocorrelated", message, fit.name, Severity.CAUTION)
    if fit.spot and (weak := fit.spot.overlap < _WEAK_OVERLAP).any():
        message = (
            f"The spot factor is an approximation, and a weak one on {weak.sum():,} of {len(weak):,} steps, where the "
            "rate is fast for the time between prices. Its residuals and correlations are less sure than they look."
        )
        yield Note("spot-approximation", message, fit.name, Severity.CAUTION if weak.mean() > 0.1 else Severity.INFO)
    if fit.spot and fit.spot.approximated.any():
        message = (
            f"In {_buckets(options.vol, fit.spot.approximated)} the paper's formula gives an impossible correlation "
            "with the index, so spot volatility and that correlation come from the approximate spot factor."
        )
        yield Note("spot-vol-approximated", message, fit.name, Severity.CAUTION)


def size_notes(calibration: Calibration) -> Iterator[Note]:
    paired, count = calibration.paired, len(calibration.factors)
    if paired is not calibration:
        message = (
            f"{count:,} series make {count * (count - 1) // 2:,} pairs, too many to write out: the limit is "
            f"{calibration.most_paired:,} series with corr={calibration.options.corr}. The correlations in the report "
            f"and the JSON, and the report's model block, are of the first {len(paired.factors)} series only. Every "
            "series has its own figures. Choose the ones that you need together with option series."
        )
        yield Note("pairs-left-out", message, severity=Severity.WARNING)


def correlation_notes(calibration: Calibration) -> Iterator[Note]:
    correlations, corr = calibration.correlations, calibration.options.corr
    unknown = np.isnan(correlations.overall)
    if unknown.any():
        message = (
            f"No correlation for {_pairs(calibration, unknown)}: they share too few steps with the same start and end. "
            "It is blank in the tables, and 0 in the model. For hourly with daily prices, set block=daily."
        )
        yield Note("no-correlation", message, severity=Severity.WARNING)
    if (thin := correlations.thin & ~unknown).any():
        message = (
            f"Too few shared steps in {_buckets(corr, thin)} to measure the correlation of "
            f"{_pairs(calibration, thin.max(axis=0))}, so the whole-sample value stands in. Try corr=flat."
        )
        yield Note("thin-corr", message, severity=Severity.CAUTION)
    change = np.abs(calibration.usable_correlations - np.nan_to_num(correlations.buckets.value))
    if change.any():
        bucket, first, second = np.unravel_index(change.argmax(), change.shape)
        message = (
            f"The correlation matrix of {_buckets(corr, change > 0)} is not positive definite, so the "
            f"model holds the nearest one that is. The largest change is {change.max():.2g}, for "
            f"{calibration.names[first]} / {calibration.names[second]} in {corr.labels[bucket]}. The tables show the "
            "estimates."
        )
        yield Note(
            "correlation-repaired", message, severity=Severity.CAUTION if change.max() > 0.005 else Severity.INFO
        )


def _buckets(granularity: Granularity, chosen: Bools) -> str:
    """Those in which anything is chosen."""
    return ", ".join(label for label, within in zip(granularity.labels, chosen, strict=True) if within.any())


def _pairs(calibration: Calibration, chosen: Bools) -> str:
    pairs, names = np.argwhere(np.triu(chosen, 1)), calibration.names
    return some_of([f"{names[first]} / {names[second]}" for first, second in pairs[:3]], 3, len(pairs))
