"""Puts the fitted factors together as one model, with a factor more for each level that wanders."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from xlcal.arrays import Floats, Ints
from xlcal.calibration.factors import FactorFit
from xlcal.estimation.horizons import Path
from xlcal.estimation.joint import Correlations, nearest_positive_definite
from xlcal.estimation.steps import sorted_distinct
from xlcal.estimation.wandering.correlations import Parts, two_correlations
from xlcal.valuation import Model, SeriesModel, Spikes
from xlcal.valuation.parameters import INDEX, SPOT_PROMPT, level_name


def joined(
    fits: Sequence[FactorFit],
    usable: Floats,
    steps: Correlations,
    path_of: Callable[[FactorFit], Path],
    spikes: Mapping[str, Spikes],
) -> Model:
    """`steps` are the correlations of the residuals, and `usable` the same made positive definite."""
    options, names = fits[0].options, tuple(fit.name for fit in fits)
    levels = {fit.name: level_name(fit.name, names) for fit in fits if fit.wandering}
    series = tuple(
        SeriesModel(
            fit.name,
            fit.choice.kind,
            fit.rate.value,
            fit.choice.index,
            levels.get(fit.name),
            spikes=spikes.get(fit.name),
        )
        for fit in fits
        if fit.choice.kind != INDEX
    )
    vols = np.column_stack([fit.factor.vol for fit in fits])[list(options.vol.bucket_of_month)]
    correlations = usable[list(options.corr.bucket_of_month)]
    if levels:
        level_vols = np.array([fit.wandering.level_vol if fit.wandering else 0.0 for fit in fits])
        parts = Parts(np.array([fit.rate.value for fit in fits]), vols, level_vols, level_vols > 0)
        correlations = _with_levels(fits, parts, correlations, steps.overall, path_of)
        vols = np.hstack([vols, np.tile(level_vols[parts.wanders], (12, 1))])
    return Model(series, (*names, *levels.values()), vols, correlations, options.rolls)


def _with_levels(
    fits: Sequence[FactorFit], parts: Parts, by_month: Floats, overall: Floats, path_of: Callable[[FactorFit], Path]
) -> Floats:
    """The matrices of the factors and then the levels. A series' own two parts are independent."""
    count, wanders = len(fits), parts.wanders
    matrices = np.tile(np.eye(2 * count), (12, 1, 1))
    if count > 1:
        known = ~np.isnan(overall)
        paths = [path_of(fit) for fit in fits]
        if any(fit.wandering and fit.wandering.has_seasons for fit in fits):
            paths = [path.without_seasons() for path in paths]
        first, lasting = two_correlations(parts, _together(paths), by_month, np.nan_to_num(overall))
        # A spot's own factor fades within days, so it is tied to both parts by single steps, in their proportions.
        spot = np.array([fit.choice.kind == SPOT_PROMPT for fit in fits])
        size = np.hypot(parts.vols, parts.level_vol)
        either = (wanders[:, None] | wanders) & ~(spot[:, None] | spot)
        shares = (parts.vols / size)[:, :, None] * (parts.vols / size)[:, None, :]
        matrices[:, :count, :count] = np.where(either, first * known, by_month * shares)
        across = np.where(spot, by_month * (parts.level_vol / size)[:, :, None], lasting * known) * ~wanders
        matrices[:, count:, :count], matrices[:, :count, count:] = across, across.swapaxes(1, 2)
        matrices[:, count:, count:] = lasting * known
        matrices[:, range(2 * count), range(2 * count)] = 1.0
    kept = np.append(np.ones(count, bool), wanders)
    matrices = matrices[:, kept][:, :, kept]
    return np.array([_repaired((matrix + matrix.T) / 2, np.flatnonzero(wanders)) for matrix in matrices])


def _repaired(matrix: Floats, wandering: Ints) -> Floats:
    """Positive definite, with a series' own parts still independent, so that other series never move its values."""
    repaired = nearest_positive_definite(matrix)
    if repaired is matrix:
        return matrix
    levels = np.arange(len(matrix) - len(wandering), len(matrix))
    own, mixing = repaired[wandering, levels], np.eye(len(matrix))
    mixing[wandering, levels] = -own
    mixing[wandering] /= np.sqrt(1 - own**2)[:, None]
    repaired = mixing @ repaired @ mixing.T
    repaired[wandering, levels] = repaired[levels, wandering] = 0.0
    np.fill_diagonal(repaired, 1.0)
    return np.asarray((repaired + repaired.T) / 2)


def _together(paths: Sequence[Path]) -> Path:
    """A column for each, with NaN where it has no price."""
    ticks = sorted_distinct(np.concatenate([path.ticks for path in paths]))
    values = np.full((len(ticks), len(paths)), np.nan)
    for column, path in enumerate(paths):
        values[np.searchsorted(ticks, path.ticks), column] = path.values
    return Path(ticks, values)
