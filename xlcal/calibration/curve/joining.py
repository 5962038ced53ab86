"""Puts the fitted curves into the model, each as a series with a wandering level.

A lone strip takes the place of its first contract. An index keeps its place, for its spots, and gains a series whose
forwards are its contracts.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from xlcal.arrays import Floats
from xlcal.calibration.curve.strips import StripFit
from xlcal.calibration.factors import FactorFit
from xlcal.estimation.buckets import level_period
from xlcal.estimation.joint import align, correlate, nearest_positive_definite
from xlcal.estimation.one_factor import Factor
from xlcal.periods import Granularity
from xlcal.valuation import Model, SeriesModel
from xlcal.valuation.parameters import INDEX, IndexCurve, level_name

_MOST_ANCHORS = 8
_FLAT = Granularity.parse("flat")


def with_curves(model: Model, strips: Sequence[StripFit], fits: Sequence[FactorFit]) -> Model:
    """`model` holds the factors of `fits`, among them each strip's first contract."""
    if not strips:
        return model
    roots = [_root(strip) for strip in strips]
    correlations = _with_own_shocks(model, strips, roots, _anchors(model, strips, fits))
    count = len(model.factors)
    # Each factor of the new model as a mix of the old ones and the curves' own shocks, scaled by its volatility.
    mixes = list(np.eye(correlations.shape[-1])[:count, None, :].repeat(12, axis=1))
    names, vols = list(model.factors), list(model.vols.T)
    series, curves = {one.name: one for one in model.series}, []
    for number, (strip, root) in enumerate(zip(strips, roots, strict=True)):
        name = strip.name
        if strip.choice.kind == INDEX:
            name = _unused(f"{name} curve", names)
            reversion = max(strip.curve.forward_reversion, 0.0)
            curves.append(IndexCurve(strip.name, reversion, name, reversion))
        level = level_name(name, (*names, name))
        kind = "lognormal" if strip.choice.in_logs else "normal"
        series[name] = SeriesModel(name, kind, strip.curve.rate, level=level)
        for part, factor in enumerate((name, level)):
            vol, mix = np.linalg.norm(root[:, part], axis=1), np.zeros((12, correlations.shape[-1]))
            mix[:, count + 2 * number :][:, :2] = root[:, part] / np.where(vol > 0, vol, 1)[:, None]
            at = names.index(factor) if factor in names else len(names)
            names[at : at + 1], vols[at : at + 1], mixes[at : at + 1] = [factor], [vol], [mix]
    mixed = np.stack(mixes, axis=1)
    joint = np.where(np.eye(len(names), dtype=bool), 1.0, mixed @ correlations @ mixed.swapaxes(1, 2))
    return replace(
        model,
        series=tuple(series.values()),
        factors=tuple(names),
        vols=np.column_stack(vols),
        correlations=((joint + joint.swapaxes(1, 2)) / 2).clip(-1, 1),
        curves=tuple(curves),
    )


def _unused(name: str, taken: Sequence[str]) -> str:
    return _unused(f"{name}*", taken) if name.casefold() in map(str.casefold, taken) else name


def _root(strip: StripFit) -> Floats:
    """(12, 2, 2): how much the reverting part and the level take of two independent shocks, the curve's own.

    The first is the move of the curve's near end, so that it means the same in every month.
    """
    curve = strip.curve
    turn = np.array([[np.exp(-curve.rate * curve.moves.maturity[:, 0].mean()), 1], [1, 0]])
    turned = turn @ curve.covariances @ turn.T
    near = np.sqrt(turned[:, 0, 0])
    shared = turned[:, 0, 1] / np.maximum(near, 1e-300)
    rest = np.sqrt(np.maximum(turned[:, 1, 1] - shared**2, 0))
    return np.asarray(np.linalg.inv(turn) @ np.array([[near, 0 * near], [shared, rest]]).transpose(2, 0, 1))


def _own_shocks(strip: StripFit, root: Floats) -> list[Factor]:
    """Less a drift in each level bucket, as the other factors' residuals are, or the two would seem less alike."""
    moves, count = strip.curve.moves, np.array([len(strip.steps)])
    own = np.einsum("sij,sj->is", np.linalg.pinv(root, 1e-7)[moves.month_of_year], strip.curve.shocks)
    _, period = np.unique(level_period(strip.steps.month, strip.first.options.level), return_inverse=True)
    drifts = [(np.bincount(period, one) / np.bincount(period, moves.years))[period] * moves.years for one in own]
    residuals = (own - drifts) / np.sqrt(moves.years)
    return [Factor(strip.steps, _FLAT, one, np.ones(1), 1.0, count, count < 0) for one in residuals]


def _anchors(model: Model, strips: Sequence[StripFit], fits: Sequence[FactorFit]) -> list[FactorFit]:
    """The factors whose correlation with a curve is measured. For the rest it follows from theirs.

    A wandering series' residual mixes two shocks, and a bucket has too few steps for a regression on many factors.
    """
    plain = [fit for fit in fits if not model.factor(fit.name).level]
    return plain if len(plain) <= _MOST_ANCHORS else [strip.first for strip in strips]


def _with_own_shocks(
    model: Model, strips: Sequence[StripFit], roots: Sequence[Floats], anchors: Sequence[FactorFit]
) -> Floats:
    """The model's correlations by month, with two more rows for each curve's own shocks.

    Those are regressed on the anchors, which keeps the matrices valid and the model's own entries as they were.
    """
    options = anchors[0].options
    own = [one for strip, root in zip(strips, roots, strict=True) for one in _own_shocks(strip, root)]
    measured = correlate(
        align([*(fit.factor for fit in anchors), *own]), options.corr, options.confidence, False
    ).buckets.value
    by_month = np.array([nearest_positive_definite(matrix) for matrix in np.nan_to_num(measured)])
    by_month, count = by_month[list(options.corr.bucket_of_month)], len(anchors)
    slopes = np.linalg.solve(by_month[:, :count, :count], by_month[:, :count, count:])
    apart = by_month[:, count:, count:] - by_month[:, count:, :count] @ slopes

    at = [model.factors.index(fit.name) for fit in anchors]
    across = model.correlations[:, :, at] @ slopes
    among = slopes.swapaxes(1, 2) @ across[:, at] + apart
    # A curve's two shocks are independent by construction, which these estimates miss by a little.
    whitening = np.zeros_like(among)
    for pair in (slice(first, first + 2) for first in range(0, len(own), 2)):
        sizes, axes = np.linalg.eigh(among[:, pair, pair])
        whitening[:, pair, pair] = axes / np.sqrt(sizes)[:, None, :] @ axes.swapaxes(1, 2)
    across = across @ whitening
    return np.block([[model.correlations, across], [across.swapaxes(1, 2), whitening @ among @ whitening]])
