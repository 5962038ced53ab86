"""Regression on seeded paths, for a price with several factors.

Working back, tomorrow's value is regressed on functions of today's states (Tsitsiklis and Van Roy's way), and on those
times tomorrow's surprises. The first part sets the policy. The second is a hedge, whose mean is 0: it takes most of the
noise out of the fit, and out of what the policy earns on fresh paths. Those earnings are the value.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from xlcal.arrays import Floats
from xlcal.valuation.flexible.ladder import Ladder, Moves
from xlcal.valuation.flexible.market import Market
from xlcal.valuation.flexible.outcome import Outcome
from xlcal.valuation.flexible.paths import Paths

# Powers of the first two states.
_VALUE_POWERS = np.array([(i, j) for j in range(5) for i in range(8 - j)]).T
_HEDGE_POWERS = np.array([(i, j) for j, most in enumerate((6, 2, 2)) for i in range(most + 1)]).T
_EDGE = 3.0  # standard deviations, beyond which a fit has too few paths
_RIDGE = 1e-7


@dataclass(frozen=True)
class _View:
    """How one date's states are made independent and of unit size, and how the price grows with the first."""

    mixing: Floats
    growth: float

    @classmethod
    def fit(cls, paths: Paths, date: int, normal: bool) -> "_View":
        states = paths.states[:, date]
        moments, mixing = states @ states.T / states.shape[1], np.zeros((len(states), len(states)))
        for at, row in enumerate(np.eye(len(states))):
            row -= mixing.T @ (mixing @ moments[at])
            if (size := row @ moments @ row) > max(1e-10 * moments[at, at], 1e-20):
                mixing[at] = row / np.sqrt(size)
        return cls(mixing, 0.0 if normal else float(np.mean(mixing[0] @ states * paths.moves[date])))

    def terms(self, paths: Paths, date: int, normal: bool) -> tuple[Floats, Floats, Floats]:
        """The scale of values on each path and, in that scale, the terms of the value and of the hedge."""
        states, moves = self.mixing @ paths.states[:, date], paths.moves[date]
        # Polynomials in a bounded state cannot run away on a path beyond those that they were fitted to.
        bounded, scale = np.tanh(states.clip(-_EDGE, _EDGE) / _EDGE) / np.tanh(1), np.exp(self.growth * states[0])
        chebyshev = np.ones((_VALUE_POWERS.max() + 1, *bounded[:2].shape))
        chebyshev[1] = bounded[:2]
        for power in range(2, len(chebyshev)):
            chebyshev[power] = 2 * chebyshev[1] * chebyshev[power - 1] - chebyshev[power - 2]

        def products(powers: Floats) -> Floats:
            first, second = powers if len(states) > 1 else powers[:, powers[1] == 0]
            return np.asarray(chebyshev[first, 0] * chebyshev[second, -1])

        linear = [states[0], moves] if normal else [1 / scale, np.exp(moves) / scale]
        others = [state * by for state in states[2:] for by in (1.0, *bounded[:2])]
        # Spot-prompt has more states. The first four, those of the index and its curve, bend the value too.
        others += [one * other for one, other in combinations_with_replacement(bounded[2:6], 2)]
        hedges = products(_HEDGE_POWERS) * paths.surprises[:, date, None]
        # Spikes are on too few paths to be crossed with the other states.
        terms = np.vstack([products(_VALUE_POWERS), *linear, *others, *paths.spike_states[:, date]])
        return scale, terms, np.vstack([*hedges, *paths.spike_surprises[:, date]])


class _Fitted(NamedTuple):
    view: _View
    value: Floats  # (rungs, terms)
    hedge: Floats


@dataclass(frozen=True)
class Policy:
    market: Market
    ladder: Ladder
    fitted: dict[int, _Fitted]  # for each date but the last

    @classmethod
    def fit(cls, market: Market, ladder: Ladder, paths: Paths) -> "Policy":
        fitted = {}

        def expect(day: int, values: Floats) -> Floats:
            if day == len(paths.prices) - 1:
                return values
            date = paths.lead + day
            view = _View.fit(paths, date, market.normal)
            scale, terms, hedges = view.terms(paths, date, market.normal)
            both = np.concatenate([terms, hedges])
            squares = both @ both.T
            sizes = squares.diagonal()
            # The first term is the constant, which is left to take whatever does not vary.
            squares = squares + np.diag(np.append(0.0, _RIDGE * sizes[1:] + (sizes[1:] == 0)))
            weights = np.linalg.solve(squares, (both / scale) @ values.T).T
            fitted[date] = _Fitted(view, weights[:, : len(terms)], weights[:, len(terms) :])
            return np.asarray(fitted[date].value @ (terms * scale))

        values = ladder.work_back(paths.prices, expect)[None]
        for day in range(-1, -paths.lead - 1, -1):
            values = expect(day, values)
        return cls(market, ladder, fitted)

    def follow(self, paths: Paths) -> Iterator[tuple[Moves | None, Floats, Floats]]:
        """For each date: the move on each path, if it is a day of flow; the worth of each rung; the hedge's gain."""
        count = paths.prices.shape[1]
        stock = np.full(count, self.ladder.terms.stock)
        for date, day in enumerate(range(-paths.lead, len(paths.prices))):
            onward, move, gain = np.zeros((len(self.ladder.rungs), count)), None, np.zeros(count)
            if fitted := self.fitted.get(date):
                scale, terms, hedges = fitted.view.terms(paths, date, self.market.normal)
                onward = fitted.value @ (terms * scale)
            if day >= 0:
                move = self.ladder.follow(day, stock, onward, paths.prices[day])
                stock = move.to
            if fitted:
                nearest = move.below + (move.share > 0.5) if move else np.zeros(count, int)
                gain = scale * np.einsum("pt,tp->p", fitted.hedge[nearest], hedges)
            yield move, onward, gain

    def run(self, paths: Paths) -> Outcome:
        """The error is one standard error."""
        ladder, earned = self.ladder, np.zeros(paths.prices.shape[1])
        weights, basis = _matching(self.market, paths.prices)
        flows, deltas = np.zeros((2, len(paths.prices)))
        for day, (move, onward, gain) in enumerate(self.follow(paths), -paths.lead):
            earned -= gain
            if move:
                earned += (move.flows * ladder.cash(day, paths.prices[day])).sum(axis=0)
                flows[day], slopes = (move.flows[0] - move.flows[1]) @ weights, paths.slopes[day] * weights
                deltas[day] = ladder.discounts[day] * (ladder.terms.sold @ move.flows @ slopes) / slopes.sum()
            if day == 0:
                tonight = onward @ weights
        noise = earned - basis @ (earned @ basis)
        return Outcome(float(earned @ weights), float(noise.std() / np.sqrt(len(noise))), flows, deltas, tonight)


def _matching(market: Market, prices: Floats) -> tuple[Floats, Floats]:
    """The most even weights under which each month's mean price is its forward, and the noise that they take out."""
    starts = np.unique(market.times.months, return_index=True)[1]
    misses = np.add.reduceat(prices - market.forwards[:, None], starts).T
    varies = np.ptp(misses, axis=0) > 1e-9 * np.abs(prices).mean()
    basis, triangle = np.linalg.qr(np.column_stack([np.ones(len(misses)), misses[:, varies]]))
    return basis @ np.linalg.pinv(triangle, 1e-10)[0], basis
