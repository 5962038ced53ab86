"""The times that all series of a history share, as the estimators count them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from xlcal.arrays import ONE_MONTH, Floats, Ints
from xlcal.estimation.steps import Steps
from xlcal.prices.calendars import Days


@dataclass(frozen=True, eq=False)
class Timeline:
    """Elapsed time comes from the instants, and days and months from the local clock."""

    times: pd.DatetimeIndex

    @cached_property
    def ticks(self) -> Ints:
        return (self.times.tz_convert(None) if self.times.tz else self.times).to_numpy().astype("M8[us]").view(np.int64)

    @cached_property
    def local(self) -> Days:
        return (self.times.tz_localize(None) if self.times.tz else self.times).to_numpy()

    @cached_property
    def days(self) -> Days:
        return self.local.astype("M8[D]")

    @cached_property
    def months(self) -> Ints:
        """Counted from January 1970. Searching for each month's start is quicker than converting every time."""
        first, last = self.local[[0, -1]].astype("M8[M]")
        later = np.arange(first + ONE_MONTH, last + ONE_MONTH, ONE_MONTH)
        starts = np.searchsorted(self.local, later.astype(self.local.dtype))
        counts = np.diff(starts, prepend=0, append=len(self.local))
        return np.repeat(np.append(first, later).view(np.int64), counts)

    @cached_property
    def is_daily(self) -> bool:
        """Whether dates alone tell the times."""
        return bool((self.local == self.days).all())

    def steps(self, rows: Ints, values: Floats, spans: Ints | None = None) -> Steps:
        return Steps.between(self.ticks[rows], self.months[rows], values, spans)

    def rows_at(self, ticks: Ints) -> Ints:
        return np.searchsorted(self.ticks, ticks)

    def label(self, row: int) -> str:
        return str(self.days[row] if self.is_daily else self.local[row].astype("M8[m]")).replace("T", " ")
