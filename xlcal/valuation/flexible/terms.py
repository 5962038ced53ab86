"""The terms of swing and of storage, checked and put in one form: a stock that moves within limits each day."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np
import pandas as pd

from xlcal.arrays import Floats
from xlcal.errors import InputError, some_of
from xlcal.valuation.clock import is_single
from xlcal.valuation.curves import Curves, Forwards, is_curve
from xlcal.valuation.deal import read_numbers
from xlcal.valuation.flexible.market import Market, one_number

Rate: TypeAlias = "float | Mapping[float, float] | pd.Series[float]"
_MOST_RATCHETS = 50
ROUNDING = 1e-9  # as a share of the volumes at hand


@dataclass(frozen=True)
class Ratchet:
    """The most that can move in a day: linear in the stock between these points, and flat beyond them."""

    stocks: Floats
    rates: Floats

    @classmethod
    def flat(cls, rate: float) -> "Ratchet":
        return cls(np.zeros(1), np.array([rate]))

    def at(self, stock: Floats) -> Floats:
        return np.interp(stock, self.stocks, self.rates)


@dataclass(frozen=True)
class Terms:
    """A swing is a store that only fills: its stock is the volume taken above the daily minimum, which is `base`."""

    stock: float
    capacity: float
    end: tuple[float, float]  # the least and the most stock after the last day
    inject: Ratchet
    withdraw: Ratchet
    sold: Floats  # (2,): units sold at spot for one that goes in, and for one that comes out
    costs: Floats  # (days, 2): what is paid for each of those besides
    base: float = 0.0

    @property
    def days(self) -> int:
        return len(self.costs)

    @cached_property
    def bounds(self) -> Floats:
        """(days + 1, 2): the least and the most stock at the start of each day from which the end can be met."""
        stocks, highest, lowest = self._reach
        bounds = np.tile([0.0, self.capacity], (self.days + 1, 1))
        for side, reach in enumerate((highest, lowest)):
            day, bound = self.days, self.end[side]
            while day >= 0 and bound != bounds[day, side]:
                bounds[day, side] = bound
                day, bound = day - 1, np.interp(bound, reach, stocks)
        return bounds

    def reachable(self) -> tuple[float, float]:
        """The least and the most stock that there can be after the last day."""
        stocks, highest, lowest = self._reach
        least = most = self.stock
        for _ in range(self.days):
            least, most = np.interp(least, stocks, lowest), np.interp(most, stocks, highest)
        return max(least, 0.0), min(most, self.capacity)

    @cached_property
    def _reach(self) -> tuple[Floats, Floats, Floats]:
        """Stocks, and how high and low each gets in a day. At a sheer ratchet, no further than its neighbours do."""
        stocks = np.concatenate([np.linspace(0, self.capacity, 501), self.inject.stocks, self.withdraw.stocks])
        stocks = np.unique(stocks.clip(0, self.capacity))
        highest = np.minimum.accumulate((stocks + self.inject.at(stocks))[::-1])[::-1]
        return stocks, highest, np.maximum.accumulate(stocks - self.withdraw.at(stocks))


def swing(
    market: Market,
    strike: float | Forwards,
    daily_max: float,
    total_max: float | None,
    total_min: float,
    daily_min: float,
    taken: float,
) -> Terms:
    days = len(market.forwards)
    daily_min, daily_max = _volume(daily_min, "daily_min"), _volume(daily_max, "daily_max")
    total_min, taken = _volume(total_min, "total_min"), _volume(taken, "taken")
    total_max = np.inf if total_max is None else _volume(total_max, "total_max")
    _in_order(daily_min, "daily_min", daily_max, "daily_max")
    _in_order(total_min, "total_min", total_max, "total_max")
    _in_order(taken, "taken", total_max, "total_max")
    if taken and not market.started:
        raise InputError(f"taken is {_shown(taken)}, but the flow has not begun. Set it to 0, or correct the dates.")
    least, most = taken + days * daily_min, taken + days * daily_max
    so_far = f", with {_shown(taken)} already taken" if taken else ""
    if total_min > most * (1 + ROUNDING):
        raise InputError(
            f"total_min is {_shown(total_min)}, but {days:,} days at daily_max reach only {_shown(most)}{so_far}. "
            "Lower total_min, raise daily_max, or check the volume taken."
        )
    if total_max < least * (1 - ROUNDING):
        raise InputError(
            f"total_max is {_shown(total_max)}, but {days:,} days at daily_min already make {_shown(least)}{so_far}. "
            "Raise total_max, or lower daily_min."
        )
    lower, upper = np.clip([total_min, total_max], least, most) - least
    rates = Ratchet.flat(daily_max - daily_min), Ratchet.flat(0.0)
    costs = np.column_stack([_strikes(strike, market), np.zeros(days)])
    return Terms(0.0, upper, (lower, upper), *rates, np.array([1.0, 0.0]), costs, daily_min)


def storage(
    market: Market,
    capacity: float,
    inject: Rate,
    withdraw: Rate,
    stock: float,
    end_stock: float,
    costs: tuple[float, float],
    losses: tuple[float, float],
) -> Terms:
    """`costs` and `losses` are on the way in, then on the way out."""
    capacity, stock, end = _volume(capacity, "capacity"), _volume(stock, "stock"), _volume(end_stock, "end_stock")
    _in_order(stock, "stock", capacity, "capacity")
    _in_order(end, "end_stock", capacity, "capacity")
    paid = [one_number(costs[0], "inject_cost"), one_number(costs[1], "withdraw_cost")]
    sold = np.array([-1 / _kept(losses[0], "inject_loss"), _kept(losses[1], "withdraw_loss")])
    rates = _ratchet(inject, "inject", capacity), _ratchet(withdraw, "withdraw", capacity)
    terms = Terms(stock, capacity, (end, end), *rates, sold, np.tile(paid, (len(market.forwards), 1)))
    least, most = terms.bounds[0]
    if not least - ROUNDING * capacity <= stock <= most + ROUNDING * capacity:
        way, limit = ("inject", terms.reachable()[1]) if stock < end else ("withdraw", terms.reachable()[0])
        raise InputError(
            f"end_stock is {_shown(end)}, which is out of reach: from a stock of {_shown(stock)}, {terms.days:,} days "
            f"at the full {way} rate get only to {_shown(limit)}. Change end_stock, the rate or the dates."
        )
    return terms


def _strikes(strike: float | Forwards, market: Market) -> Floats:
    if not is_curve(strike):
        if not is_single(strike):
            raise InputError(
                "The strike is a list without months. Give one number, or date each its month's first day."
            )
        return np.full(len(market.forwards), one_number(strike, "strike"))
    table = Curves.read(pd.Series(strike) if isinstance(strike, Mapping) else strike, "strikes").table
    if table.shape[1] != 1:
        raise InputError(f"The strikes have {table.shape[1]} columns. Give one, beside the months.")
    months = market.times.months
    strikes = pd.to_numeric(table.iloc[:, 0], errors="coerce").reindex(months.astype(np.int64)).to_numpy(float)
    if lacking := [str(month) for month in np.unique(months[~np.isfinite(strikes)])]:
        raise InputError(f"The strikes have no price for {some_of(lacking)}. Add a number.")
    return strikes


def _ratchet(given: Rate, name: str, capacity: float) -> Ratchet:
    if not isinstance(given, Mapping | pd.Series):
        if not is_single(given):
            raise InputError(f"{name} is a list. Give one rate, or a rate at each stock: {{0: 250, 7000: 130}}.")
        return Ratchet.flat(min(_volume(given, name), capacity))
    points = read_numbers([*given.items()], f"table of {name} rates")
    if len(points) > _MOST_RATCHETS:
        raise InputError(f"{name} has rates at {len(points):,} stocks, and the limit is {_MOST_RATCHETS}. Give fewer.")
    stocks, rates = points[np.argsort(points[:, 0])].T
    for stock in stocks[1:][np.diff(stocks) == 0]:
        raise InputError(f"{name} has two rates at a stock of {_shown(stock)}. For a step, move one up by a unit.")
    _volume(stocks[0], f"A stock in the table of {name} rates")
    _volume(rates.min(), f"A rate in the table of {name} rates")
    return Ratchet(stocks, np.minimum(rates, capacity))


def _volume(given: float, name: str) -> float:
    if (volume := one_number(given, name)) < 0:
        raise InputError(f"{name} is {_shown(volume)}. Give a volume of 0 or more.")
    return volume


def _kept(loss: float, name: str) -> float:
    if not 0 <= (share := one_number(loss, name)) < 1:
        raise InputError(f"{name} is {share:g}. Give the share that is lost, below 1: 0.02 for 2%.")
    return 1 - share


def _in_order(less: float, less_name: str, more: float, more_name: str) -> None:
    if less > more * (1 + ROUNDING):
        raise InputError(f"{less_name} is {_shown(less)}, which is above {more_name}, {_shown(more)}. Correct one.")


def _shown(volume: float) -> str:
    return f"{volume:,.10g}"
