"""A calibration as plain JSON data. Keys are only ever added."""

from collections.abc import Sequence
from datetime import date
from typing import Any

import numpy as np

from xlcal.arrays import Floats
from xlcal.calibration.check import days_passed
from xlcal.calibration.factors import FactorFit
from xlcal.calibration.inputs.timeline import Timeline
from xlcal.calibration.result import Calibration
from xlcal.estimation.bounds import Bounded
from xlcal.notes import Note
from xlcal.periods import Granularity
from xlcal.report import check, curve, diagnostics, spikes, tables
from xlcal.report.table import Table

JSON_FORMAT = 1
Record = dict[str, Any]


def record(calibration: Calibration, notes: Sequence[Note]) -> Record:
    return {
        "format": JSON_FORMAT,
        "series": {fit.name: _series(calibration, fit) for fit in calibration.series},
        "factors": {fit.name: _factor(calibration, fit) for fit in calibration.factors},
        "correlations": _buckets(calibration.options.corr, calibration.paired.correlations.buckets),
        "paired": list(calibration.paired.names),
        "notes": [
            {"code": note.code, "series": note.series, "message": note.message, "severity": note.severity.name.lower()}
            for note in notes
        ],
        "check": _rows(check.check(calibration)),
        "removed": _rows(diagnostics.removed(calibration)),
        "options": calibration.options.shown(),
    }


def _plain(values: Floats) -> Any:
    """Nested lists, with None for NaN."""
    finite = np.isfinite(values)
    return (values if finite.all() else np.where(finite, values, np.array(None))).tolist()


def _numbers(**named: float) -> Record:
    return dict(zip(named, _plain(np.array(list(named.values()), float)), strict=True))


def _time(timeline: Timeline, row: int) -> str:
    return timeline.label(row) if timeline.is_daily else timeline.times[row].isoformat()


def _series(calibration: Calibration, fit: FactorFit) -> Record:
    first, last = calibration.span(fit)
    estimate, corrected = fit.estimate, fit.corrected
    rate = _numbers(**fit.rate._asdict(), half_life_days=fit.rate.half_life_days) | {
        "corrected": _numbers(value=corrected.value, lower=corrected.lower, upper=corrected.upper),
        "basis": fit.basis,
        "fitted": _numbers(value=estimate.value, error=estimate.error, crude_error=estimate.crude_error),
        "regression": _numbers(value=estimate.regression, error=estimate.regression_error),
    }
    entry = {
        "model": fit.choice.kind,
        "steps": len(fit.steps),
        "first": _time(calibration.timeline, first),
        "last": _time(calibration.timeline, last),
        "rate": rate,
        "level_vol": _numbers(**dict(zip(tables.WITH_BOUNDS, fit.level_vol, strict=True))),
        "passed_days": days_passed(calibration.checks[fit.name]),
    }
    if fit.spot:
        by_bucket = zip(_labels(calibration.options.vol), _plain(fit.spot.index_correlation), strict=True)
        entry |= {"index": fit.choice.index, "index_correlation": [label | {"value": rho} for label, rho in by_bucket]}
    return entry | spikes.record(calibration, fit.name) | curve.curve_entries(calibration, fit.choice.index or fit.name)


def _factor(calibration: Calibration, fit: FactorFit) -> Record:
    periods = fit.in_use.periods if calibration.options.level.name != "flat" else fit.steps.month[:1]
    levels = zip(
        periods.astype("M8[M]").astype(str).tolist(), _plain(fit.levels), _plain(fit.in_use.theta), strict=True
    )
    entry = _vol_and_residuals(fit) | {
        "levels": [{"from": month, "level": level, "theta": theta} for month, level, theta in levels]
    }
    if untrimmed := calibration.left_out[fit.name].untrimmed:
        entry["before_outliers"] = _vol_and_residuals(untrimmed) | _numbers(rate=untrimmed.rate.value)
    return entry


def _vol_and_residuals(fit: FactorFit) -> Record:
    residuals = {key: get(fit) for _, key, _, get in tables.statistics(fit.options.confidence)}
    return {"vol": _buckets(fit.options.vol, fit.vol), "residuals": residuals}


def _labels(granularity: Granularity) -> list[Record]:
    return [
        {"bucket": label, "months": list(months)}
        for label, months in zip(granularity.labels, granularity.groups, strict=True)
    ]


def _buckets(granularity: Granularity, bounded: Bounded) -> list[Record]:
    parts = zip(*map(_plain, (bounded.value, bounded.lower, bounded.upper)), bounded.count.tolist(), strict=True)
    return [
        label | dict(zip(("value", "lower", "upper", "n"), figures, strict=True))
        for label, figures in zip(_labels(granularity), parts, strict=True)
    ]


def _rows(table: Table) -> list[Record]:
    keys = [column.key for column in table.columns]
    return [
        {key: cell.isoformat() if isinstance(cell, date) else cell for key, cell in zip(keys, row, strict=True)}
        for row in table.cells()[1:]
    ]
