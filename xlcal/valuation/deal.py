"""The dates and figures of one request, checked and lined up so that each expiry has one of each."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from xlcal import option_values
from xlcal.arrays import Bools, Floats
from xlcal.errors import InputError
from xlcal.option_values import FASTEST_RATE
from xlcal.valuation import covariance
from xlcal.valuation.clock import Clock, Times, When, Whens, is_single, moments
from xlcal.valuation.curves import Curves, Forwards, check_prices, dates_of, is_curve
from xlcal.valuation.parameters import Parameters
from xlcal.valuation.payoffs import Price

Figures: TypeAlias = float | Floats
_INSTANT = 1e-14  # years


@dataclass(frozen=True)
class Deal:
    """The expiries that are not past, with a delivery or None for each leg, and the shape of the answer."""

    model: Parameters
    clock: Clock
    expiry: Times
    deliveries: tuple[Times | None, ...]
    reversion: float | None  # None leaves it to the model
    single: bool
    live: Bools  # which of the expiries given are not past

    @classmethod
    def read(
        cls,
        model: Parameters,
        value_date: When,
        expiry: Whens,
        deliveries: list[Whens | None],
        forward_reversion: float | None,
        forwards: Sequence[object] = (),
        terms: Sequence[object] = (),
    ) -> "Deal":
        """One date or figure serves all the others, so a strip of expiries and a ladder of strikes both work."""
        expiries = moments(expiry, "expiry")
        dues = [None if delivery is None else moments(delivery, "delivery") for delivery in deliveries]
        dated = [expiries, *(due for due in dues if due is not None)]
        figures = [*(forward for forward in forwards if not is_curve(forward)), *terms]
        columns = [np.asarray(given, dtype=object) for given in figures]
        # A list of one does not serve a longer one: it may be a column that was left unfinished.
        counts = {column.size for column in columns if column.ndim}
        counts |= {
            len(read)
            for given, read in zip([expiry, *deliveries], [expiries, *dues], strict=True)
            if read is not None and not is_single(given)
        }
        if len(counts) > 1 or 0 in counts:
            sizes = " and ".join(f"{count:,}" for count in sorted(counts))
            raise InputError(f"The dates and figures come in lists of {sizes}. Give one value, or one for each expiry.")
        clock, count = Clock.starting(value_date, *dated), max(counts, default=1)
        expiries = expiries.repeat(count // len(expiries))
        live = ~clock.is_past(expiries)
        ends = clock.times(expiries[live], "expiry")
        legs = [None if due is None else clock.times(due.repeat(count // len(due))[live], "delivery") for due in dues]
        for leg in filter(None, legs):
            for at in np.flatnonzero(leg.years < ends.years):
                raise InputError(
                    f"The delivery {leg.shown(at)} is before its expiry, {ends.shown(at)}. "
                    "Give a later one, or leave it out for spot."
                )
        return cls(model, clock, ends, tuple(legs), read_reversion(forward_reversion), not counts, live)

    @property
    def is_over(self) -> bool:
        return not self.live.any()

    def no_answer(self, *names: str) -> Figures:
        """For a deal that is over. A mistyped name is still refused."""
        for name in names:
            self.model.priced(name)
        return self.answer(np.zeros(0))

    def in_the_limit(self) -> "Deal":
        """An expiry on the value date has no variance, but its volatility and correlation have limits."""

        def nudged(times: Times) -> Times:
            return Times(np.maximum(times.years, _INSTANT), times.local)

        deliveries = tuple(delivery and nudged(delivery) for delivery in self.deliveries)
        return replace(self, expiry=nudged(self.expiry), deliveries=deliveries)

    def underlying(self, name: str, leg: int = 0) -> covariance.Underlying:
        series = self.model.priced(name)
        return covariance.underlying(self.model, series, self.clock, self.expiry, self.deliveries[leg], self.reversion)

    def variance(self, of: covariance.Underlying) -> Floats:
        return covariance.variance(self.model, self.clock, of, self.expiry.years)

    def correlation(self, one: covariance.Underlying, other: covariance.Underlying) -> Floats:
        return covariance.correlation(self.model, self.clock, one, other, self.expiry.years)

    def share_kept(self, name: str) -> Floats:
        """Of a move in spot by expiry, the share that the forward for the first leg's delivery follows."""
        soon = self.in_the_limit()
        later, now = soon.underlying(name), soon.underlying(name, 1)
        decay = np.exp(-later.series.rate * (later.shocks[0].end - soon.expiry.years))
        variance = soon.variance(now)
        if later.series.level and variance.min() > 0:
            return covariance.covariance(self.model, self.clock, later, now, soon.expiry.years) / variance
        return decay

    def price(self, of: covariance.Underlying, forward: ArrayLike | Forwards) -> Price:
        if is_curve(forward):
            forwards = Curves.of(forward, self.model, of.series).prices(self.model, of.series, of.months)
        else:
            self._check_dates(dates_of(forward), of.series.name)
            forwards = self.column(forward, "forward")
            check_prices(of.series, forwards, "forward")
        variance = self.variance(of)
        covariance.check_width(of.series, variance)
        return Price(forwards, np.sqrt(variance), of.series.kind == "normal")

    def _check_dates(self, dates: pd.DatetimeIndex | None, name: str) -> None:
        """Prices that are no monthly curve go by position, so dates on them must not say otherwise."""
        if dates is None:
            return
        local = dates.tz_localize(None).to_numpy()[self.live]
        if not any(np.array_equal(local, times.local) for times in (self.expiry, *self.deliveries) if times):
            raise InputError(
                f"The forwards of {name} are dated neither by month nor by expiry. "
                "Date each the first day of its month, or give one for each expiry, in the same order."
            )

    def column(self, given: object, what: str) -> Floats:
        """A figure for each live expiry. Those for past ones may be missing."""
        figures = np.asarray(given, dtype=object).ravel()
        return read_numbers(np.broadcast_to(figures, self.live.shape)[self.live], what)

    def discount(self, interest: ArrayLike) -> Floats:
        rates = self.column(interest, "interest rate")
        if np.abs(rates).max() > 1:
            raise InputError(f"An interest rate is {max(rates, key=abs):g}. Give it as a share: 0.05 for 5%.")
        return np.exp(-rates * self.expiry.years)

    def answer(self, figures: Floats) -> Figures:
        """NaN for an expiry that is past."""
        every = np.full(self.live.shape, np.nan)
        every[self.live] = figures
        return float(every[0]) if self.single else every


def read_numbers(given: object, what: str) -> Floats:
    try:
        numbers = np.asarray(given, dtype=float)
    except (ValueError, TypeError):
        numbers = np.array(np.nan)
    if not numbers.size or not np.isfinite(numbers).all():
        raise InputError(f"The {what} is missing, or is not a number. Give a number, and leave no gap in a list.")
    return numbers


def read_reversion(given: float | None) -> float | None:
    if given is None:
        return None
    try:
        return option_values.number_between(0, FASTEST_RATE)(given)
    except ValueError as error:
        raise InputError(f"The forward mean reversion cannot be '{given}': {error}. Give a rate per year.") from None


def read_side(kind: str) -> int:
    word = str(kind).strip().lower()
    if word not in ("call", "c", "put", "p"):
        raise InputError(f"An option cannot be a '{kind}'. Use call or put.")
    return 1 if word.startswith("c") else -1


def read_whole(given: float, what: str, least: int) -> int:
    whole = isinstance(given, int | np.integer) or (isinstance(given, float) and given.is_integer())
    if not whole or given < least:
        raise InputError(f"The {what} cannot be '{given}'. Give a whole number of {least} or more.")
    return int(given)
