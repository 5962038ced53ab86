"""The days of flow that are left, and what the model and the forward curve say of each."""

from dataclasses import dataclass

import numpy as np

from xlcal.arrays import ONE_DAY, Floats
from xlcal.errors import InputError
from xlcal.valuation.clock import Clock, Times, When, moments
from xlcal.valuation.curves import Curves, Forwards
from xlcal.valuation.deal import Deal, read_numbers
from xlcal.valuation.parameters import INDEX, Parameters, SeriesModel
from xlcal.valuation.spikes.options import anchors

MOST_DAYS = 1_830  # five years
WIDEST = 3.0  # the standard deviation of log price, beyond which a few extreme prices would make the whole value


@dataclass(frozen=True)
class Market:
    """Each day's volume is chosen, delivered and paid for at the midnight that starts it."""

    model: Parameters
    series: SeriesModel
    clock: Clock
    times: Times
    reversion: float | None
    forwards: Floats
    variances: Floats  # of the log price, or of the price under the normal model
    discounts: Floats
    started: bool  # whether the value date is a day of flow

    @classmethod
    def read(
        cls,
        model: Parameters,
        name: str,
        value_date: When,
        start: When,
        end: When,
        forwards: Forwards,
        interest: float,
        forward_reversion: float | None,
    ) -> "Market":
        series = model.priced(name)
        if series.kind == INDEX:
            raise InputError(f"{series.name} is an index, which has no daily delivery. Name its spot series.")
        today = _day(value_date, "value date")
        first, last = _day(start, "first day of flow"), _day(end, "last day of flow")
        if last < first:
            raise InputError(f"The last day of flow, {last}, is before the first, {first}. Swap them.")
        if last < today:
            raise InputError(f"The deal ended on {last}, before the value date, {today}. Leave it out.")
        days = np.arange(max(first, today), last + ONE_DAY)
        if len(days) > MOST_DAYS:
            raise InputError(
                f"The deal has {len(days):,} days of flow left, and the limit is {MOST_DAYS:,}. Value it in parts."
            )
        deal = Deal.read(model, value_date, days, [None], forward_reversion)
        variances = deal.variance(deal.underlying(name))
        if series.kind != "normal" and variances.max() > WIDEST**2:
            raise InputError(
                f"The log price of {series.name} reaches a standard deviation of {np.sqrt(variances.max()):,.1f} "
                f"during the deal, and the limit is {WIDEST:g}. Check the model's volatilities (0.5 is 50%) and its "
                "rate, or calibrate with model=normal."
            )
        prices = Curves.of(forwards, model, series).prices(model, series, deal.expiry.months)
        top = [prices.argmax()]  # so that a forward above a price cap is refused at once
        anchors(series, deal.clock, Times(deal.expiry.years[top], deal.expiry.local[top]), prices[top], variances[top])
        discounts = deal.discount(one_number(interest, "interest"))
        started = bool(first <= today)
        return cls(model, series, deal.clock, deal.expiry, deal.reversion, prices, variances, discounts, started)

    @property
    def normal(self) -> bool:
        return self.series.kind == "normal"


def one_number(given: object, name: str) -> float:
    if (numbers := read_numbers(given, f"term {name}")).size != 1:
        raise InputError(f"The term {name} is a list of {numbers.size:,} numbers. Give one.")
    return float(numbers.item())


def _day(given: When, what: str) -> np.datetime64:
    found = moments(given, what)
    if len(found) != 1:
        raise InputError(f"The {what} is given as {len(found):,} dates. Give one.")
    return np.datetime64(found[0].date())
