"""When prices became known, and how much time lies between them: the options lag and clock."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from xlcal.arrays import Ints
from xlcal.calibration.inputs.preparing import Observed, Prepared, is_intraday
from xlcal.calibration.inputs.selection import series_named
from xlcal.calibration.inputs.timeline import Timeline
from xlcal.notes import Note
from xlcal.options import Options

_LONGEST_HOLIDAY = 2  # weekdays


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
