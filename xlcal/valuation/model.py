"""The calibrated model, as traders use it."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from xlcal.arrays import Floats
from xlcal.errors import InputError, some_of
from xlcal.valuation import matching, payoffs, simulation
from xlcal.valuation.block import BlockCell, write_block
from xlcal.valuation.block_reading import read_block
from xlcal.valuation.clock import Clock, When, Whens, is_single, moments
from xlcal.valuation.curves import Curves, Forwards, check_prices
from xlcal.valuation.deal import Deal, Figures, read_numbers, read_reversion, read_side, read_whole
from xlcal.valuation.flexible import terms as flexible_terms
from xlcal.valuation.flexible.market import Market
from xlcal.valuation.flexible.value import StorageValue, SwingValue
from xlcal.valuation.parameters import INDEX, SPOT_PROMPT, Parameters
from xlcal.valuation.spikes import options as spike_options


class OptionValue(NamedTuple):
    """Per unit, in price units. The delta is to the forward."""

    value: Figures
    delta: Figures


class SpreadValue(NamedTuple):
    """Per unit of the first series. The deltas are to the first forward and to the second."""

    value: Figures
    delta_a: Figures
    delta_b: Figures


@dataclass(frozen=True, eq=False, repr=False)
class Model(Parameters):
    """Rates, local volatilities and correlations, and the risk-neutral values that follow from them. Immutable.

    One date gives one number, and a list of dates an array. An expiry that is past gives NaN, and today's its intrinsic
    value. `delivery` makes the underlying the forward for that later date; without it, it is spot, or an index's
    prompt. `forward_reversion` is the paper's b, the rate per year at which an index's contracts lose volatility with
    time to expiry; only spot-prompt series and their indexes use it. Left out, it is the model's own, which is 0 unless
    a strip was calibrated.
    """

    def __repr__(self) -> str:
        return f"<xlcal model of {some_of([f'{one.name} ({one.kind})' for one in self.series], 8)}>"

    def to_cells(self) -> list[list[BlockCell]]:
        """The model block."""
        return write_block(self)

    @classmethod
    def from_cells(
        cls,
        rows: Iterable[Iterable[object]] | pd.DataFrame,
        *,
        sheet: str = "",
        top: int = 0,
        left: int = 0,
        date1904: bool = False,
    ) -> Self:
        """Read a model block. `sheet`, `top` and `left` (from 0) say where the rows stand, for messages."""
        try:
            cells = [list(row) for row in (rows.to_numpy(object) if isinstance(rows, pd.DataFrame) else rows)]
        except TypeError:
            raise InputError("A model block is rows of cells. Give a list of rows, or a DataFrame.") from None
        return read_block(cls, cells, sheet, top, left, date1904)

    def vol_label(self, series: str) -> str:
        """Which kind of volatility `black_vol` gives for this series, and its unit."""
        one = self.factor(series)
        label = "normal volatility, in price units" if one.kind == "normal" else "Black volatility, as a share of price"
        return f"at-the-money equivalent {label}, with spikes and before any cap" if one.spikes else label

    def black_vol(
        self,
        series: str,
        value_date: When,
        expiry: Whens,
        delivery: Whens | None = None,
        *,
        forward_reversion: float | None = None,
    ) -> Figures:
        """The volatility to put into Black-76: √(Var[log price]/T), T being the time to expiry.

        For a normal series it is √(Var[price]/T), a normal volatility for Bachelier's formula, as `vol_label` says.
        With spikes it is the one that gives the at-the-money value, and other strikes need `option`.
        """
        deal = Deal.read(self, value_date, expiry, [delivery], forward_reversion).in_the_limit()
        if deal.is_over:
            return deal.no_answer(series)
        of = deal.underlying(series)
        variance = spike_options.equivalent_variance(deal, of) if of.series.spikes else deal.variance(of)
        return deal.answer(np.sqrt(variance / deal.expiry.years))

    def matched(
        self,
        series: str,
        value_date: When,
        expiries: Whens,
        black_vols: ArrayLike,
        delivery: Whens | None = None,
        *,
        forward_reversion: float | None = None,
    ) -> Self:
        """This model, with each month's volatilities scaled so that `black_vol` gives these at-the-money quotes back.

        Rates and correlations stay as they are. A spot-prompt series takes its index along, unless that is matched.
        """
        return matching.matched(self, series, value_date, expiries, black_vols, delivery, forward_reversion)

    def terminal_correlation(
        self,
        a: str,
        b: str,
        value_date: When,
        expiry: Whens,
        delivery: Whens | None = None,
        *,
        delivery_b: Whens | None = None,
        forward_reversion: float | None = None,
    ) -> Figures:
        """The correlation at expiry of two log prices (of the price, for a normal series); NaN if one is certain.

        `delivery_b` gives the second series a delivery of its own.
        """
        deliveries = [delivery, delivery if delivery_b is None else delivery_b]
        deal = Deal.read(self, value_date, expiry, deliveries, forward_reversion).in_the_limit()
        if deal.is_over:
            return deal.no_answer(a, b)
        first, second = deal.underlying(a), deal.underlying(b, 1)
        if first.series.spikes or second.series.spikes:
            return deal.answer(spike_options.correlation(deal, first, second))
        return deal.answer(deal.correlation(first, second))

    def forward(
        self, series: str, forwards: Forwards, value_date: When, when: When, spot: ArrayLike, delivery: Whens
    ) -> Figures:
        """F(t,T) = E[S(T) | S(t) = spot], for a series whose curve on the value date is in `forwards`.

        Several spots, such as one date of simulated paths, give a row each. Under a wandering level, spot's move is
        shared out between the part that fades and the level, by their variances.
        """
        if (kind := self.factor(series).kind) in (SPOT_PROMPT, INDEX):
            raise InputError(
                f"Spot alone does not fix the curve of {series}, whose model is {kind}. "
                "Use a one-factor model for it, or simulate."
            )
        if not is_single(when):
            raise InputError("The spot is given for several dates. Give one.")
        deal = Deal.read(self, value_date, when, [delivery, None], 0.0)
        if deal.is_over:
            raise InputError("The date of the spot is before the value date. Give the value date, or a later one.")
        later, now = deal.underlying(series), deal.underlying(series, 1)
        one, spots = now.series, read_numbers(spot, "spot price")[..., None]
        curves = Curves.of(forwards, self, one)
        check_prices(one, spots, "spot price")
        expected, curve = curves.prices(self, one, now.months), curves.prices(self, one, later.months)
        decay = deal.share_kept(series)
        if one.spikes:
            moved = spike_options.forward(deal, now, expected, curve, decay, spots)
        elif kind == "normal":
            moved = curve + decay * (spots - expected)
        else:
            moved = curve * (spots / expected) ** decay * np.exp(decay * (1 - decay) * deal.variance(now) / 2)
        shaped: Floats = moved[..., 0] if deal.single else moved
        return shaped if shaped.ndim else float(shaped)

    def simulate(
        self,
        forwards: Forwards,
        value_date: When,
        dates: Whens,
        paths: int = 10_000,
        seed: int = 0,
        *,
        forward_reversion: float | None = None,
    ) -> dict[str, Floats]:
        """Joint risk-neutral paths: an array (paths, dates) for each column of `forwards`, whose mean is the forward.

        `forwards` has a row for each delivery month, dated its first day. An index's column gives its rolling prompt.
        Dates that are past have NaN.
        """
        given = moments(dates, "date")
        clock = Clock.starting(value_date, given)
        paths, seed = read_whole(paths, "number of paths", 1), read_whole(seed, "seed", 0)
        past = clock.is_past(given)
        times = clock.times(given if past.all() else given[~past], "date")
        reversion = read_reversion(forward_reversion)
        prices = simulation.simulate(self, Curves.read(forwards), clock, times, paths, seed, reversion)
        gaps = np.cumsum(~past)[past]
        return {name: np.insert(live, gaps, np.nan, axis=1) if len(gaps) else live for name, live in prices.items()}

    def option(
        self,
        series: str,
        value_date: When,
        expiry: Whens,
        forward: ArrayLike | Forwards,
        strike: ArrayLike,
        kind: str = "call",
        *,
        interest: ArrayLike = 0.0,
        delivery: Whens | None = None,
        forward_reversion: float | None = None,
    ) -> OptionValue:
        """A European call or put, discounted from expiry at `interest`, compounded continuously.

        `forward` is today's price for the delivery: a number, one for each expiry, or the table of monthly forwards.
        """
        deal = Deal.read(self, value_date, expiry, [delivery], forward_reversion, [forward], [strike, interest])
        if deal.is_over:
            return OptionValue(*(deal.no_answer(series) for _ in OptionValue._fields))
        of = deal.underlying(series)
        terms = deal.price(of, forward), deal.column(strike, "strike"), read_side(kind)
        value, delta = spike_options.option(deal, of, *terms) if of.series.spikes else payoffs.european(*terms)[:2]
        return OptionValue(*(deal.answer(figure * deal.discount(interest)) for figure in (value, delta)))

    def spread_option(
        self,
        a: str,
        b: str,
        value_date: When,
        expiry: Whens,
        forward_a: ArrayLike | Forwards,
        forward_b: ArrayLike | Forwards,
        strike: ArrayLike = 0.0,
        ratio: ArrayLike = 1.0,
        kind: str = "call",
        *,
        interest: ArrayLike = 0.0,
        delivery: Whens | None = None,
        delivery_b: Whens | None = None,
        forward_reversion: float | None = None,
    ) -> SpreadValue:
        """A European option on a − ratio·b: the call pays max(a − ratio·b − strike, 0). The rest is as in `option`.

        For transport from b to a the ratio is 1/(1 − fuel loss); for a spark spread it is the heat rate.
        """
        deliveries = [delivery, delivery if delivery_b is None else delivery_b]
        forwards, terms = [forward_a, forward_b], [strike, ratio, interest]
        deal = Deal.read(self, value_date, expiry, deliveries, forward_reversion, forwards, terms)
        if deal.is_over:
            return SpreadValue(*(deal.no_answer(a, b) for _ in SpreadValue._fields))
        first, second = deal.underlying(a), deal.underlying(b, 1)
        spiky = first.series.spikes or second.series.spikes
        values = (partial(spike_options.spread, deal, first, second) if spiky else payoffs.spread)(
            deal.price(first, forward_a),
            deal.price(second, forward_b),
            np.nan_to_num(deal.correlation(first, second)),  # with one price certain, any correlation will do
            deal.column(ratio, "ratio"),
            deal.column(strike, "strike"),
            read_side(kind),
        )
        return SpreadValue(*map(deal.answer, values * deal.discount(interest)))

    def swing(
        self,
        series: str,
        value_date: When,
        start: When,
        end: When,
        forwards: Forwards,
        strike: float | Forwards,
        daily_max: float,
        total_max: float | None = None,
        total_min: float = 0.0,
        *,
        daily_min: float = 0.0,
        taken: float = 0.0,
        interest: float = 0.0,
        seed: int = 0,
        forward_reversion: float | None = None,
    ) -> SwingValue:
        """The right to buy at `strike`, one number or one a month, on each day from `start` to `end`.

        The totals are for the whole deal, and count what was `taken` before the value date.
        """
        market = Market.read(self, series, value_date, start, end, forwards, interest, forward_reversion)
        terms = flexible_terms.swing(market, strike, daily_max, total_max, total_min, daily_min, taken)
        return SwingValue(market, terms, read_whole(seed, "seed", 0))

    def storage(
        self,
        series: str,
        value_date: When,
        start: When,
        end: When,
        forwards: Forwards,
        capacity: float,
        inject: flexible_terms.Rate,
        withdraw: flexible_terms.Rate,
        stock: float = 0.0,
        inject_cost: float = 0.0,
        withdraw_cost: float = 0.0,
        *,
        end_stock: float = 0.0,
        inject_loss: float = 0.0,
        withdraw_loss: float = 0.0,
        interest: float = 0.0,
        seed: int = 0,
        forward_reversion: float | None = None,
    ) -> StorageValue:
        """A store that is traded at spot on each day from `start` to `end`, from `stock` now to `end_stock`.

        `inject` and `withdraw` are the most in a day: a number, or one at each of some stocks, linear between, such as
        `{0: 250, 7000: 130}`. Costs are per unit of stock moved. A loss is the share that is burnt on the way.
        """
        market = Market.read(self, series, value_date, start, end, forwards, interest, forward_reversion)
        costs, losses = (inject_cost, withdraw_cost), (inject_loss, withdraw_loss)
        terms = flexible_terms.storage(market, capacity, inject, withdraw, stock, end_stock, costs, losses)
        return StorageValue(market, terms, read_whole(seed, "seed", 0))
