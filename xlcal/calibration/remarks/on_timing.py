"""Signs in the prices that the option clock or lag is called for."""

from collections.abc import Iterator, Sequence

import numpy as np

from xlcal.arrays import Floats
from xlcal.calibration.factors import FactorFit
from xlcal.calibration.inputs.preparing import Prepared
from xlcal.errors import some_of
from xlcal.notes import Note, Severity

_MOST_COMPARED = 60  # series
_LAG_THAT_MATTERS = 0.1  # of correlation, above that of the same day
_WEEKEND_THAT_MATTERS = 0.04  # of volatility


def clock_notes(fit: FactorFit) -> Iterator[Note]:
    """Weekends whose moves are much smaller than three days' would be."""
    steps = fit.steps
    long = (steps.lengths > 2.5 * steps.lengths[0])[steps.length_of]
    if fit.options.clock == "trading" or not 0.002 < steps.lengths[0] < 0.003 or not 30 <= long.sum() <= len(steps) / 3:
        return
    sizes, lengths = np.abs(fit.factor.residuals), steps.lengths[steps.length_of]
    # Mean sizes rather than squares, which one storm would decide.
    weekend, weekday = float(sizes[long].mean()), float(sizes[~long].mean())
    variances = np.where(long, weekend, weekday) ** 2
    excess = np.sqrt(variances.mean() / (variances @ lengths / steps.years)) - 1
    if excess > _WEEKEND_THAT_MATTERS and weekday - weekend > 3.5 * sizes.std() / np.sqrt(long.sum()):
        message = (
            "Prices move less over a weekend than over three weekdays, so counting it as three days overstates "
            "volatility, typically by a tenth. Set clock=trading."
        )
        yield Note("quiet-weekends", message, fit.name, Severity.CAUTION)


def lag_notes(prepared: Prepared, fits: Sequence[FactorFit]) -> Iterator[Note]:
    """Series whose moves follow another's of the day before more closely than those of the same day."""
    fits = fits[:_MOST_COMPARED]
    if len(fits) < 2 or not prepared.timeline.is_daily:
        return
    rows = np.unique(np.concatenate([prepared.series[fit.name].rows for fit in fits]))
    moves = np.full((len(rows), len(fits)), np.nan)
    for column, fit in enumerate(fits):
        observed = prepared.series[fit.name]
        values = np.log(observed.prices) if fit.choice.in_logs else observed.prices
        moves[np.searchsorted(rows, observed.rows[1:]), column] = np.diff(values)
    (same, _), (behind, count) = _correlations(moves, moves), _correlations(moves[1:], moves[:-1])
    follows = (behind - np.abs(same) > _LAG_THAT_MATTERS) & (behind * np.sqrt(count) > 5)
    for late in np.flatnonzero(follows.any(axis=1)).tolist():
        early, name = int(np.where(follows[late], behind[late], -1).argmax()), fits[late].name
        others = some_of([fits[at].name for at in np.flatnonzero(follows[late]).tolist() if at != early], 3)
        likewise = f", and likewise for {others}" if others else ""
        message = (
            f"Its moves correlate {same[late, early]:z.2f} with those of {fits[early].name} on the same day, but "
            f"{behind[late, early]:.2f} with those of the day before{likewise}. "
            f"It is probably set earlier in the day, which makes the fitted correlation too low. Set lag={name}=1."
        )
        yield Note("lagged-correlation", message, name, Severity.CAUTION)


def _correlations(left: Floats, right: Floats) -> tuple[Floats, Floats]:
    """Of each column of one with each of the other, about zero, and the rows behind them."""
    has_left, has_right = 1.0 - np.isnan(left), 1.0 - np.isnan(right)
    left, right = np.nan_to_num(left), np.nan_to_num(right)
    sizes = np.sqrt(((left**2).T @ has_right) * (has_left.T @ right**2))
    return left.T @ right / np.where(sizes > 0, sizes, np.inf), has_left.T @ has_right
