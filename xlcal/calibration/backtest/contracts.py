"""Follows single contracts from a day of sale to a later one, for a backtest."""

from collections.abc import Callable

import numpy as np

from xlcal.arrays import Floats, Ints
from xlcal.calibration.backtest.sales import Sale, Underlying
from xlcal.calibration.curve.strips import StripFit
from xlcal.prices.calendars import Days
from xlcal.valuation import Model


def prompt_of(strip: StripFit, series: str) -> Underlying:
    """The contract that is the prompt at expiry, bought at its own price. `series` is what to calibrate for it."""

    def sale(model: Model, row: int, expiries: Ints) -> Sale:
        forward, outcome, delivery = _follow(strip, strip.first_held[expiries], row, expiries)

        def calls(strikes: Floats, at: Ints) -> Floats:
            terms = (strip.name, strip.times[row], strip.times[expiries[at]], forward[at], strikes)
            return np.asarray(model.option(*terms, delivery=delivery[at]).value)

        return _where_priced(forward, outcome, calls)

    return Underlying(strip.name, (series,), strip.times, sale)


def calendar_spread(strip: StripFit, series: str, first: str, second: str) -> Underlying:
    """Of the contracts that stand in these two columns on the day of sale."""

    def sale(model: Model, row: int, expiries: Ints) -> Sale:
        held = (strip.first_held[row] + strip.choice.strip.index(name) for name in (first, second))
        (a, a_later, a_due), (b, b_later, b_due) = (
            _follow(strip, np.full(len(expiries), contract), row, expiries) for contract in held
        )

        def calls(strikes: Floats, at: Ints) -> Floats:
            terms = (strip.name, strip.name, strip.times[row], strip.times[expiries[at]], a[at], b[at], strikes)
            return np.asarray(model.spread_option(*terms, delivery=a_due[at], delivery_b=b_due[at]).value)

        return _where_priced(a - b, a_later - b_later, calls)

    return Underlying(f"{first} - {second}", (series,), strip.times, sale)


def _follow(strip: StripFit, contracts: Ints, row: int, expiries: Ints) -> tuple[Floats, Floats, Days]:
    """Each contract's price when sold and at expiry, or NaN where the strip lacks it, and its delivery."""
    deliveries, count = strip.deliveries[contracts], strip.values.shape[1]

    def prices(rows: Ints | int) -> Floats:
        columns = contracts - strip.first_held[rows]
        listed = (columns >= 0) & (columns < count) & (strip.times[rows] < deliveries)
        values = np.where(listed, strip.values[rows, columns.clip(0, count - 1)], np.nan)
        return np.exp(values) if strip.choice.in_logs else values

    return prices(row), prices(expiries), deliveries


def _where_priced(forward: Floats, outcome: Floats, calls: Callable[[Floats, Ints], Floats]) -> Sale:
    priced = np.flatnonzero(np.isfinite(forward + outcome))

    def values(strikes: Floats) -> Floats:
        found = np.full(len(strikes), np.nan)
        if len(priced):
            found[priced] = calls(strikes[priced], priced)
        return found

    return Sale(forward, outcome, values)
