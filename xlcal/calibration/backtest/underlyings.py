"""What a backtest sells straddles on: each series, and the spreads asked for."""

from collections.abc import Callable, Sequence

import numpy as np

from xlcal.arrays import Floats, Ints
from xlcal.calibration.backtest.contracts import calendar_spread, prompt_of
from xlcal.calibration.backtest.sales import Sale, Underlying
from xlcal.calibration.factors import FactorFit
from xlcal.calibration.result import Calibration
from xlcal.errors import InputError, some_of
from xlcal.notes import Note, Severity
from xlcal.valuation import Model

_MOST_SERIES = 6


def underlyings(whole: Calibration) -> tuple[list[Underlying], list[Note]]:
    fits = {fit.name: fit for fit in whole.factors}
    names = [*dict.fromkeys([*fits, *(name for strip in whole.strips for name in strip.choice.strip)])]
    pairs = [_pair(text, names) for text in whole.options.spread]
    tried = whole.series[:_MOST_SERIES]
    found = [_outright(whole, fit) for fit in tried if not fit.choice.strip]
    for strip in whole.strips:
        contracts = strip.choice.strip
        within = [pair for pair in pairs if set(pair) <= set(contracts)]
        pairs = [pair for pair in pairs if pair not in within]
        # An index is calibrated as one only beside a spot of its own.
        if series := next((fit.name for fit in tried if strip.name in (fit.name, fit.choice.index)), None):
            found.append(prompt_of(strip, series))
            found += [
                calendar_spread(strip, series, *pair) for pair in within or [(contracts[:3][-2], contracts[:3][-1])]
            ]
    for first, second in pairs:
        if not {first, second} <= set(fits):
            raise InputError(f"Option spread pairs {first} with {second}. Pair a later contract within its strip.")
        found.append(_spread(whole, fits[first], fits[second]))
    if left := [fit.name for fit in whole.series[_MOST_SERIES:]]:
        message = f"A backtest takes {_MOST_SERIES} series, so it left out {some_of(left)}. Choose with option series."
        return found, [Note("series-left-out", message, severity=Severity.CAUTION)]
    return found, []


def _pair(text: str, names: Sequence[str]) -> tuple[str, str]:
    """Names may have hyphens in them, so each one is tried as the minus."""
    known = {name.strip().casefold(): name for name in names}
    for at in (at for at, letter in enumerate(text) if letter in "-/,"):
        first, second = (known.get(part.strip().casefold()) for part in (text[:at], text[at + 1 :]))
        if first and second and first != second:
            return first, second
    raise InputError(
        f"Option spread cannot be '{text}'. Write A-B, with two of the series in use: {some_of(names, 12)}."
    )


def _leg(whole: Calibration, fit: FactorFit, ticks: Ints) -> Callable[[int, Ints], tuple[float, Floats]]:
    """The price on a day of sale, which stands in for the forward, and what a holder had at each expiry."""
    path = whole.path(fit)
    values = path.values[np.searchsorted(path.ticks, ticks)]
    prices = whole.prepared.series[fit.name].at(whole.timeline.rows_at(ticks))

    def held(row: int, expiries: Ints) -> tuple[float, Floats]:
        moves = values[expiries] - values[row]
        return prices[row], prices[row] * np.exp(moves) if fit.choice.in_logs else prices[row] + moves

    return held


def _outright(whole: Calibration, fit: FactorFit) -> Underlying:
    ticks = whole.path(fit).ticks
    times, held = whole.timeline.local[whole.timeline.rows_at(ticks)], _leg(whole, fit, ticks)

    def sale(model: Model, row: int, expiries: Ints) -> Sale:
        forward, outcome = held(row, expiries)
        return Sale(
            np.full(len(expiries), forward),
            outcome,
            lambda strikes: np.asarray(model.option(fit.name, times[row], times[expiries], forward, strikes).value),
        )

    return Underlying(fit.name, (fit.name,), times, sale)


def _spread(whole: Calibration, first: FactorFit, second: FactorFit) -> Underlying:
    ticks = np.intersect1d(whole.path(first).ticks, whole.path(second).ticks, assume_unique=True)
    if not len(ticks):
        raise InputError(f"{first.name} and {second.name} share no times. Change option spread.")
    times, legs = (
        whole.timeline.local[whole.timeline.rows_at(ticks)],
        [_leg(whole, fit, ticks) for fit in (first, second)],
    )

    def sale(model: Model, row: int, expiries: Ints) -> Sale:
        (a, a_later), (b, b_later) = (held(row, expiries) for held in legs)
        terms = (first.name, second.name, times[row], times[expiries], a, b)
        return Sale(
            np.full(len(expiries), a - b),
            a_later - b_later,
            lambda strikes: np.asarray(model.spread_option(*terms, strikes).value),
        )

    return Underlying(f"{first.name} - {second.name}", (first.name, second.name), times, sale)
