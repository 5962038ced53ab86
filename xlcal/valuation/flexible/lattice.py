"""A lattice for a price with one factor.

In its own standard deviations that factor is a stationary Ornstein-Uhlenbeck process on a clock of its own, whatever
the rate and the seasons. So one chain between neighbouring nodes serves every day: only how long it runs differs.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from xlcal.arrays import Floats
from xlcal.valuation.flexible.ladder import Ladder
from xlcal.valuation.flexible.market import Market
from xlcal.valuation.flexible.outcome import Outcome
from xlcal.valuation.flexible.terms import ROUNDING

_TAIL = 4.5  # standard deviations


@dataclass(frozen=True)
class Lattice:
    """From one day to the next the chain moves by `out` · diag(memory[day]) · `into`."""

    prices: Floats  # (days, nodes), whose mean is the forward
    slopes: Floats  # how each moves with the forward
    chances: Floats  # (nodes,), the same on every day
    out: Floats
    into: Floats
    memory: Floats  # (days, modes)

    @classmethod
    def build(cls, market: Market, spacing: float) -> "Lattice":
        deviations, years = np.sqrt(market.variances), market.times.years
        # A lognormal price has its weight further up than its logarithm has.
        top = _TAIL + (0.0 if market.normal else deviations.max())
        above = min(round(top / spacing), int(2 / spacing**2))  # the chain never gets further
        nodes, chances, speeds, out, into = _chain(spacing, round(_TAIL / spacing), above)
        kept = np.exp(-market.series.rate * np.diff(years)) * deviations[:-1] / np.maximum(deviations[1:], 1e-150)
        memory = np.append(np.minimum(kept, 1.0), 0.0)[:, None] ** speeds
        memory[memory < 1e-30] = 0.0  # numbers near underflow are slow
        moves = np.outer(deviations, nodes)
        if market.normal:
            return cls(market.forwards[:, None] + moves, np.ones_like(moves), chances, out, into, memory)
        growth = np.exp(moves)
        growth /= (growth @ chances)[:, None]
        return cls(market.forwards[:, None] * growth, growth, chances, out, into, memory)

    def expect(self, day: int, values: Floats) -> Floats:
        return np.asarray(values @ self.into.T @ (self.out * self.memory[day]).T)

    def value(self, ladder: Ladder) -> float:
        return float(ladder.work_back(self.prices, self.expect) @ self.chances)

    def run(self, ladder: Ladder) -> Outcome:
        """Work back, and then carry forward the chance of each stock and price. The error is left to the caller."""
        onward = {}

        def expect(day: int, values: Floats) -> Floats:
            onward[day] = self.expect(day, values)
            return onward[day]

        value = float(ladder.work_back(self.prices, expect) @ self.chances)
        flows, deltas = np.zeros((2, len(self.prices)))
        chances = np.zeros_like(onward[0])
        chances[0] = self.chances
        for day, step in ladder.steps(range(len(self.prices))):
            gains = ladder.gains(day, step, onward[day], self.prices[day])
            best = gains.max(axis=0)
            good_enough, chosen = best - ROUNDING * 1e-3 * np.abs(best), np.empty_like(gains)
            for choice, gain in enumerate(gains):
                np.multiply(chances, gain >= good_enough, out=chosen[choice])
                chances -= chosen[choice]
            moved = step.T @ chosen.reshape(-1, len(self.chances))
            flows[day] = (moved[-2] - moved[-1]).sum()
            deltas[day] = ladder.discounts[day] * (ladder.terms.sold @ moved[-2:] @ self.slopes[day])
            chances = moved[:-2] @ (self.out * self.memory[day]) @ self.into
        return Outcome(value, 0.0, flows, deltas, onward[0] @ self.chances)


@lru_cache(maxsize=16)
def _chain(spacing: float, below: int, above: int) -> tuple[Floats, Floats, Floats, Floats, Floats]:
    """Nodes, their chances, and the eigenvalues and eigenvectors of a chain with the process's drift and variance."""
    nodes = spacing * np.arange(-below, above + 1)
    up, down = 1 / spacing**2 - nodes[:-1] / (2 * spacing), 1 / spacing**2 + nodes[1:] / (2 * spacing)
    chances = np.cumprod([1.0, *(up / down)])
    chances /= chances.sum()
    # The chain is reversible, so scaled by the roots of its chances its generator is symmetric.
    symmetric = np.diag(np.append(up, 0.0) + np.append(0.0, down)) - np.diag(np.sqrt(up * down), -1)
    speeds, modes = np.linalg.eigh(symmetric)
    speeds[0] = 0.0
    roots = np.sqrt(chances)
    return nodes - nodes @ chances, chances, speeds, modes / roots[:, None], modes.T * roots
