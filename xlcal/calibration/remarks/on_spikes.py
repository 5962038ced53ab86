"""What a trader should know about spikes before pricing with them."""

from collections.abc import Iterator
from datetime import date

import numpy as np

from xlcal.calibration.result import Calibration
from xlcal.calibration.spikes import SpikeFit
from xlcal.errors import some_of
from xlcal.notes import Note, Severity
from xlcal.valuation.spikes.options import calm_price

_FEWEST = 5


def spike_notes(calibration: Calibration) -> Iterator[Note]:
    found = calibration.spikes
    if any(one.events for one in found.values()):
        message = (
            "Rates, volatilities and correlations are those of the base, and values add the spikes. History is a poor "
            "guide to their size: set your own, and a price cap, in a copy of the model block."
        )
        yield Note("spike-size", message, severity=Severity.CAUTION)
    for name, one in found.items():
        yield from _of_series(name, one)
    longest = max(found.values(), key=lambda one: one.years, default=None)
    if longest and (
        short := [
            name for name, one in found.items() if one.years < longest.years and one.events.keys() & longest.events
        ]
    ):
        message = (
            f"The history of {some_of(short)} is shorter than that of {longest.observed.name}, so in the model they "
            "spike together less than they did, and spreads are too wide. Give all one window, with start and end."
        )
        yield Note("spikes-apart", message, severity=Severity.WARNING)


def _of_series(name: str, one: SpikeFit) -> Iterator[Note]:
    count = len(one.events)
    if count < _FEWEST:
        what = "so the model has none" if not count else "too few to measure: their figures are rough"
        message = (
            f"Found {count or 'no'} spike{'s' * (count != 1)}, {what}. Give a longer history, or enter your own "
            "frequency, size and fading in a copy of the model block."
        )
        yield Note("few-spikes", message, name, Severity.CAUTION)
    if count > 1 and one.shares.max() > 0.5:
        day = list(one.events)[one.shares.argmax()]
        message = (
            f"One event, on {day}, makes most of what spikes add to the price, so options rest on it. For the mean to "
            f"match the forward, a day without a spike in that season is at about {_calm_day(one, day)}. Value options "
            "also with a price cap or a smaller size, and see how far they move."
        )
        yield Note("one-spike", message, name, Severity.WARNING)


def _calm_day(one: SpikeFit, day: date) -> str:
    normal = one.search.both_ways
    calm = calm_price(one.model, normal, np.datetime64(day))
    if normal:
        return f"{float(f'{abs(calm):.2g}'):,g} {'above' if calm > 0 else 'below'} the forward"
    return f"{round(calm, 2 if calm > 0.85 or calm < 0.15 else 1):.0%} of the forward"
