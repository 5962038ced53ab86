"""When prices became known, and how much time lies between them: the options lag and clock, and notes on both."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from xlcal.arrays import Floats, Ints
from xlcal.calibration.factors import FactorFit
from xlcal.calibration.preparing import Observed, Prepared, is_intraday
from xlcal.calibration.selection import series_named
from xlcal.calibration.timeline import Timeline
from xlcal.errors import some_of
from xlcal.notes import Note, Severity
from xlcal.options import Options

_LONGEST_HOLIDAY = 2  # weekdays
_MOST_COMPARED = 60  # series
_LAG_THAT_MATTERS = 0.1  # of correlation, above that of the same day
_WEEKEND_THAT_MATTERS = 0.04  # of volatility


def retimed(prepared: Prepared, names: Sequence[str], options: Options) -> Prepared:
    """With each lagged series' prices moved to the times at which they were known."""
    series, notes = dict(prepared.series), list(prepared.done)
    for name, steps in {series_named(name, names, "lag"): int(steps) for name, steps in options.lag}.items():
        if steps and name in series:
            series[name] = _lagged(series[name], steps)
            count = f"{abs(steps)} step{'s' * (abs(steps) > 1)}"
            message = f"Each price is dated {count} {'earlier' if steps > 0 else 'later'} than in the data."
            notes.append(Note("lagged", message, name))
    if options.clock == "trading":
        message = "Option clock=trading is for daily prices, so it did nothing."
        notes += [
            Note("clock-unused", message, name) for name, one in series.items() if is_intraday(one, prepared.timeline)
        ]
    return replace(prepared, series=series, done=tuple(notes))


def _lagged(observed: Observed, steps: int) -> Observed:
    dated, priced = slice(None, -abs(steps)), slice(abs(steps), None)
    dated, priced = (dated, priced) if steps > 0 else (priced, dated)
    unshaped = None if observed.unshaped is None else observed.unshaped[priced]
    return replace(observed, rows=observed.rows[dated], prices=observed.prices[priced], unshaped=unshaped)


def trading_spans(timeline: Timeline, rows: Ints) -> Ints | None:
    """The lengths of steps that count trading days and add up to the elapsed time; None for intraday prices."""
    days = timeline.days[rows]
    if (days[1:] == days[:-1]).any():
        return None
    weekdays = np.busday_count(days[:-1], days[1:])
    counts = np.where(weekdays <= 1 + _LONGEST_HOLIDAY, 1, weekdays)
    return np.asarray(counts * ((timeline.ticks[rows[-1]] - timeline.ticks[rows[0]]) // counts.sum()))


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
