"""What a backtest needs to know of anything that it sells straddles on."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from xlcal.arrays import Floats, Ints
from xlcal.prices.calendars import Days
from xlcal.valuation import Model


class Sale(NamedTuple):
    """For each expiry: the forward when sold, and the price at expiry. `calls` values a call at each one's strike."""

    forward: Floats
    outcome: Floats
    calls: Callable[[Floats], Floats]


@dataclass(frozen=True, eq=False)
class Underlying:
    name: str
    series: tuple[str, ...]  # to calibrate for it
    times: Days  # on the local clock
    sale: Callable[[Model, int, Ints], Sale]  # at one of those times, for expiries at others

    @cached_property
    def days(self) -> Days:
        return self.times.astype("M8[D]")
