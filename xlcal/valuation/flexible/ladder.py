"""The choice of volume, which every price model shares.

A deal's value is kept at some stocks, the rungs, and is linear between them. So the best move in a day is to stay, to
go as far as the terms allow, or to stop at a rung, and trying them all finds it whatever the ratchets are.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from xlcal.arrays import Floats, Ints
from xlcal.valuation.flexible.terms import ROUNDING, Terms

_WAYS = np.array([1.0, -1.0])[:, None, None]
_WORTH_EXACTNESS = 3  # times the work allowed


class Moves(NamedTuple):
    """Each array is (choices, stocks). The first choice moves least."""

    to: Floats
    flows: Floats  # (2, choices, stocks): what goes in, and what comes out
    below: Ints  # the rung under `to`
    share: Floats  # of the way from that rung to the next


@dataclass(frozen=True)
class Ladder:
    terms: Terms
    discounts: Floats
    rungs: Floats
    exact: bool  # whether the value bends only at rungs

    @classmethod
    def build(cls, terms: Terms, discounts: Floats, work: float, exactly: bool = True) -> "Ladder":
        """`work` is about how many moves to try in a day, at each price."""
        fastest = np.array([terms.inject.rates.max(), terms.withdraw.rates.max()])
        lowest = max(terms.stock - terms.days * fastest[1], 0.0)
        highest = min(terms.stock + terms.days * fastest[0], terms.capacity)
        span, reach = highest - lowest, fastest.sum()
        unbound = not fastest[1] and not terms.end[0] and terms.end[1] >= terms.days * fastest[0] * (1 - ROUNDING)
        if span <= 0 or unbound:  # the value is straight
            return cls(terms, discounts, np.array([lowest, lowest + (span or 1.0)]), exact=True)
        spacing = np.sqrt(span * min(reach, span) / work) + 2 * span / work
        limits = [*terms.end, *([0.0, terms.capacity] if fastest.all() else [])]
        unit = _common_unit(terms) if exactly else 0.0
        # At fixed rates the value bends only a whole number of units away from a limit.
        starts = np.unique(np.round((np.array(limits) - lowest) / unit, 9) % 1) if unit else np.zeros(0)
        exact = unit > 0 and unit / len(starts) >= spacing / np.sqrt(_WORTH_EXACTNESS)
        if exact:
            inner = lowest + unit * (starts + np.arange(span / unit + 1)[:, None]).ravel()
        else:
            slower = fastest[fastest > 0].min()
            spacing = slower / round(slower / spacing) if slower > spacing else spacing
            ratchets = [*terms.inject.stocks, *terms.withdraw.stocks]
            inner = np.concatenate([np.arange(lowest, highest, spacing), limits, ratchets])
        inner = np.sort(inner[(inner > lowest) & (inner < highest - ROUNDING * span)])
        inner = inner[np.diff(inner, prepend=lowest) > ROUNDING * span]
        return cls(terms, discounts, np.concatenate([[lowest], inner, [highest]]), bool(exact))

    @cached_property
    def bounds(self) -> Floats:
        """Of the stock at the start of each day."""
        bounds = self.terms.bounds.clip(self.rungs[0], self.rungs[-1])
        if len(self.rungs) == 2:  # the value may be straight only as far as the stock can have got
            so_far = self.terms.stock + np.arange(len(bounds)) * self.terms.inject.rates.max()
            bounds[:, 1] = np.minimum(bounds[:, 1], so_far)
        bounds[0] = self.terms.stock
        return bounds

    def stocks(self, day: int) -> Floats:
        """That day's rungs. Any from which the end cannot be met stand at the nearest stock from which it can."""
        return _within(self.rungs, *self.bounds[day])

    def cash(self, day: int, prices: Floats) -> Floats:
        """(2, prices): today's worth of putting one unit in, and of taking one out."""
        return np.asarray(self.discounts[day] * (self.terms.sold[:, None] * prices - self.terms.costs[day][:, None]))

    def moves(self, day: int, stock: Floats) -> Moves:
        terms, rungs, bounds = self.terms, self.rungs, self.bounds[day + 1]
        low = _within(stock - terms.withdraw.at(stock), *bounds)
        high = _within(stock + terms.inject.at(stock), *bounds)
        slack = ROUNDING * (rungs[-1] - rungs[0])
        to = np.array([stock, high, low][: 3 if terms.withdraw.rates.any() else 2])
        to[0] = _within(stock, low, high)
        below = rungs.searchsorted(to + slack) - 1
        under_low = below[2 if len(to) > 2 else 0]
        passed = below[1] - under_low - (high - rungs[below[1]] < slack)
        between = np.minimum(under_low + 1 + np.arange(passed.max())[:, None], below[1])
        to = np.concatenate([to, _within(rungs[between], low, high)])
        below = np.minimum(np.concatenate([below, between]), len(rungs) - 2)
        stocks = self.stocks(day + 1)
        share = (to - stocks.take(below)) / np.maximum(stocks[1:] - stocks[:-1], slack).take(below)
        flow = to - stock
        return Moves(to, np.maximum(flow * _WAYS, 0.0), below, share)

    def steps(self, days: range) -> Iterator[tuple[int, Any]]:
        """Each day, with a sparse matrix from tomorrow's value at each rung, over `cash`, to that of each move."""
        from scipy.sparse import csr_array  # slow to import

        size, last, step = len(self.rungs), None, None
        for day in days:
            if (bounds := self.bounds[day : day + 2].tobytes()) != last:
                _, flows, below, share = self.moves(day, self.stocks(day))
                share = share.round(9)
                weights, columns = np.empty((*below.shape, 3)), np.empty((*below.shape, 3), np.int32)
                weights[..., 0], weights[..., 1], weights[..., 2] = 1 - share, share, flows[0] + flows[1]
                columns[..., 0], columns[..., 1], columns[..., 2] = below, below + 1, size + (flows[1] > 0)
                starts = np.arange(0, weights.size + 1, 3, dtype=np.int32)
                step, last = csr_array((weights.ravel(), columns.ravel(), starts), (below.size, size + 2)), bounds
                step.eliminate_zeros()
            yield day, step

    def gains(self, day: int, step: Any, onward: Floats, prices: Floats) -> Floats:
        """(choices, rungs, prices): the worth of each move, given that of each rung tonight."""
        return np.asarray(step @ np.concatenate([onward, self.cash(day, prices)])).reshape(-1, *onward.shape)

    def work_back(self, prices: Floats, expect: Callable[[int, Floats], Floats]) -> Floats:
        """The value on the first day at each price. `prices` is (days, states of the market).

        `expect(day, values)` turns the next day's values, (rungs, states), into what is expected of them on this one.
        """
        values = np.zeros((len(self.rungs), prices.shape[1]))
        for day, step in self.steps(range(len(prices) - 1, -1, -1)):
            values = self.gains(day, step, expect(day, values), prices[day]).max(axis=0)
        return np.asarray(values[0])

    def follow(self, day: int, stock: Floats, onward: Floats, prices: Floats) -> Moves:
        """The best move on each path, from any stock. `onward` is (rungs, paths)."""
        moves, paths, cash = self.moves(day, stock), np.arange(len(stock)), self.cash(day, prices)
        at = moves.below * len(paths) + paths
        gains = (1 - moves.share) * onward.take(at) + moves.share * onward.take(at + len(paths))
        # Of moves that tie, rounding must not pick one that trades for nothing.
        cash -= ROUNDING * (np.abs(prices) + np.abs(cash[0]))
        best = (gains + moves.flows[0] * cash[0] + moves.flows[1] * cash[1]).argmax(axis=0)
        chosen = best * len(paths) + paths
        return Moves(*(each.reshape(*each.shape[:-2], -1).take(chosen, axis=-1) for each in moves))


def _within(values: Floats, low: float | Floats, high: float | Floats) -> Floats:
    return np.minimum(np.maximum(values, low), high)  # much quicker than np.clip on small arrays


def _common_unit(terms: Terms) -> float:
    """The largest volume that goes into both daily rates, or 0."""
    if np.ptp(terms.inject.rates) or np.ptp(terms.withdraw.rates):
        return 0.0
    slower, faster = sorted([terms.inject.rates[0], terms.withdraw.rates[0]])
    ratio = Fraction(slower / faster).limit_denominator(1000)
    return float(faster / ratio.denominator) if abs(ratio - slower / faster) < ROUNDING else 0.0
