"""What a swing or a store is worth, by whichever method its model needs."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from xlcal.arrays import Floats
from xlcal.valuation.flexible.ladder import Ladder
from xlcal.valuation.flexible.lattice import Lattice
from xlcal.valuation.flexible.market import Market
from xlcal.valuation.flexible.outcome import Outcome
from xlcal.valuation.flexible.paths import Paths
from xlcal.valuation.flexible.regression import Policy
from xlcal.valuation.flexible.terms import ROUNDING, Terms

# Moves tried in a day, at each price. None of these sizes depends on a forward, so the value is continuous in them.
_PLAN_WORK, _LATTICE_WORK, _PATH_WORK = 20_000, 1_500, 220
_FITTING_PRICES, _FRESH_PRICES = 650_000, 1_000_000
_SHORTFALL = 0.005  # of the extrinsic value: what a regression's policy may leave unearned, by benchmarks/deals.py


@dataclass(frozen=True, eq=False, repr=False)
class SwingValue:
    """Money is in price units times volume, discounted to the value date. Each figure is worked out when first read."""

    _market: Market
    _terms: Terms
    _seed: int

    def __repr__(self) -> str:
        return f"<xlcal value {self.value:,.6g} ± {self.error:,.2g}, of which intrinsic {self.intrinsic:,.6g}>"

    @cached_property
    def value(self) -> float:
        if self.method == "lattice" and self._ladder.exact:  # it cannot fall short of the plan
            return self._lattice().value(self._ladder) + self._base
        return self._best.value + self._base

    @property
    def intrinsic(self) -> float:
        """What the best plan earns if every price turns out at its forward."""
        return self._plan.value + self._base

    @property
    def extrinsic(self) -> float:
        return max(self.value - self.intrinsic, 0.0)

    @cached_property
    def error(self) -> float:
        """How far the value may be from the model's exact one. It leaves out the error of the model itself."""
        if self.method == "regression":
            return 2 * self._found.error + _SHORTFALL * self.extrinsic
        if self.method == "plan":
            return self._plan.error
        ladder, value = self._ladder, self.value - self._base
        rougher = [self._lattice(2).value(ladder)]
        rougher += [] if ladder.exact else [self._lattice().value(self._rungs(_LATTICE_WORK / 4, exactly=False))]
        return sum(abs(value - rough) for rough in rougher)

    @property
    def method(self) -> str:
        """`lattice` for one factor, `regression` for more, and `plan` if no price is uncertain."""
        market, series = self._market, self._market.series
        if series.spikes and (any(series.spikes.per_year) or series.spikes.cap < np.inf):
            return "regression"
        if not market.variances.any():
            return "plan"
        wanders = series.level and market.model.vols[:, market.model.factors.index(series.level)].any()
        return "regression" if wanders or series.index else "lattice"

    @property
    def months(self) -> pd.DataFrame:
        """By delivery month: the forward, the delta to it, the expected volume, and that of the intrinsic plan."""
        market, base = self._market, self._terms.base
        days = {
            "forward": market.forwards,
            "delta": self._best.deltas + base * market.discounts,
            "volume": self._best.flows + base,
            "intrinsic_volume": self._plan.flows + base,
        }
        months = pd.DataFrame(days).groupby(pd.DatetimeIndex(market.times.months, name="month").as_unit("us"))
        return self._tidy(months.sum()).assign(forward=months["forward"].first())

    def _tidy(self, volumes: pd.DataFrame) -> pd.DataFrame:
        return volumes.mask(volumes.abs() <= 100 * ROUNDING * self._terms.capacity, 0.0)

    @property
    def _base(self) -> float:
        market, terms = self._market, self._terms
        return float(terms.base * market.discounts @ (market.forwards - terms.costs[:, 0]))

    def _rungs(self, work: float, exactly: bool = True) -> Ladder:
        return Ladder.build(self._terms, self._market.discounts, work, exactly)

    @cached_property
    def _ladder(self) -> Ladder:
        return self._rungs(_PATH_WORK if self.method == "regression" else _LATTICE_WORK)

    @cached_property
    def _fine(self) -> Ladder:
        return self._rungs(_PLAN_WORK)

    def _lattice(self, roughness: int = 1) -> Lattice:
        """A short ladder leaves time for more prices."""
        spacing = np.clip(0.02 * np.sqrt(len(self._ladder.rungs)), 0.05, 0.2)
        return Lattice.build(self._market, roughness * float(spacing))

    @cached_property
    def _plan(self) -> Outcome:
        ladder, prices, onward = self._fine, self._market.forwards[:, None], dict[int, Floats]()
        ladder.work_back(prices, onward.setdefault)
        stock, flows, earned = np.array([ladder.terms.stock]), np.zeros((2, len(prices))), 0.0
        for day, price in enumerate(prices):
            move = ladder.follow(day, stock, onward[day], price)
            stock, flows[:, day] = move.to, move.flows[:, 0]
            earned += float(flows[:, day] @ ladder.cash(day, price)[:, 0])
        deltas = ladder.discounts * (ladder.terms.sold @ flows)
        # At each turn of the curve the plan may stop a part of a rung short of the best stock.
        error = 0.0 if ladder.exact else np.diff(ladder.rungs).max() * np.abs(np.diff(prices[:, 0])).sum() / 4
        return Outcome(earned, float(error), flows[0] - flows[1], deltas, onward[0][:, 0])

    @cached_property
    def _found(self) -> Outcome:
        if self.method == "regression":
            return self._policy().run(self._paths(_FRESH_PRICES, 1))
        return self._lattice().run(self._ladder) if self.method == "lattice" else self._plan

    @property
    def _best(self) -> Outcome:
        """The holder can always keep to the plan, which wins where the method's error outweighs a small option."""
        return max(self._plan, self._found, key=lambda outcome: outcome.value)

    def _policy(self) -> Policy:
        return Policy.fit(self._market, self._ladder, self._paths(_FITTING_PRICES, 0))

    def _paths(self, prices: int, stream: int) -> Paths:
        return Paths.draw(self._market, prices // min(max(self._terms.days, 120), 550), 2 * self._seed + stream)


class StorageValue(SwingValue):
    """Volumes are into the store: a withdrawal is negative."""

    @property
    def months(self) -> pd.DataFrame:
        """As for a swing, with the stock at the end of each month too."""
        months = super().months
        stocks = self._tidy(self._terms.stock + months[["volume", "intrinsic_volume"]].cumsum())
        return months.assign(stock=stocks["volume"], intrinsic_stock=stocks["intrinsic_volume"])

    @property
    def today(self) -> float:
        """What to put in on the value date, with spot at the month's forward. It is 0 before the first day of flow."""
        return float(self._best.flows[0]) if self._market.started else 0.0

    @property
    def inject_below(self) -> float:
        """The spot price below which it pays to inject today, the curve being as it is. NaN if there is no choice."""
        return self._trigger(0)

    @property
    def withdraw_above(self) -> float:
        """The spot price above which it pays to withdraw today. NaN if there is no choice."""
        return self._trigger(1)

    def _trigger(self, way: int) -> float:
        ladder, terms = self._fine if self._best is self._plan else self._ladder, self._terms
        moves = ladder.moves(0, np.array([terms.stock]))
        worth = np.interp(moves.to[:, 0], ladder.stocks(1), self._best.onward)
        # Against the least that the terms allow, which near the end may be more than nothing.
        extra = moves.flows[way, :, 0] - moves.flows[way, 0, 0]
        more = extra > 1e-6 * terms.capacity
        if not self._market.started or not more.any():
            return np.nan
        return float((terms.costs[0, way] - ((worth - worth[0])[more] / extra[more]).max()) / terms.sold[way])
