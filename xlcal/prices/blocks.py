"""Power blocks: which hours a market counts as peak, and daily averages over them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from xlcal.arrays import Bools
from xlcal.errors import InputError, some_of
from xlcal.notes import Note, Severity
from xlcal.prices.calendars import local_days, nerc_holidays


@dataclass(frozen=True)
class Market:
    name: str
    peak_from: int  # hours on the local clock; 6 to 22 is hour ending 7 to 22
    peak_to: int
    peak_weekdays: str  # Monday first
    nerc: bool


MARKETS = {
    "ercot": Market("ERCOT", 6, 22, "1111100", nerc=True),
    "pjm": Market("PJM", 7, 23, "1111100", nerc=True),
    "west": Market("West", 6, 22, "1111110", nerc=True),
    "europe": Market("European", 8, 20, "1111100", nerc=False),
}
_ZONE_MARKETS = {
    "europe": ("Europe/", "CET", "MET", "EET", "WET", "GB"),
    "pjm": ("New_York", "Toronto", "Detroit", "US/Eastern", "EST"),
    "west": ("Los_Angeles", "Vancouver", "US/Pacific", "PST"),
}


def market_for(name: str | None, times: pd.DatetimeIndex) -> Market:
    """The market that was named, else the one whose clock the prices keep, else ERCOT."""
    by_clock = (market for market, zones in _ZONE_MARKETS.items() if any(zone in str(times.tz) for zone in zones))
    return MARKETS[name or next(by_clock, "ercot")]


def working_days(times: pd.DatetimeIndex, market: Market, weekdays: str = "1111100") -> Bools:
    holidays = nerc_holidays(times[0].year, times[-1].year)
    return np.is_busday(local_days(times), weekmask=weekdays, holidays=holidays if market.nerc else [])


def in_block(times: pd.DatetimeIndex, block: str, market: Market) -> Bools:
    """Which interval starts fall in the block."""
    hours = times.hour.to_numpy()
    daytime = (market.peak_from <= hours) & (hours < market.peak_to)
    peak = daytime & working_days(times, market, market.peak_weekdays)
    return {"peak": peak, "offpeak": ~peak, "2x16": daytime & ~peak, "7x8": ~daytime, "daily": hours >= 0}[block]


def intraday_series(frame: pd.DataFrame) -> list[str]:
    """The series that have more than one price on some day."""
    days = local_days(pd.DatetimeIndex(frame.index))
    return [name for name in frame.columns if (np.diff(days[frame[name].notna().to_numpy()]).astype(int) == 0).any()]


def within_block(frame: pd.DataFrame, block: str, market: Market) -> pd.DataFrame:
    """With NaN for the intraday prices outside it."""
    chosen = in_block(pd.DatetimeIndex(frame.index), block, market)
    return frame.where(chosen[:, None] | ~frame.columns.isin(intraday_series(frame)))


def average_block(frame: pd.DataFrame, block: str, market_name: str | None) -> tuple[pd.DataFrame, list[Note]]:
    """Average each intraday series by day over the block. A series that is already daily stays as it is."""
    times = pd.DatetimeIndex(frame.index)
    market, intraday = market_for(market_name, times), intraday_series(frame)
    if not intraday:
        raise InputError(f"Option block={block} averages intraday prices, but no day has two prices. Use block=all.")
    inside = within_block(frame, block, market).set_axis(pd.DatetimeIndex(local_days(times), name=times.name))
    averages = inside.groupby(level=0).mean().dropna(how="all")
    if averages.empty:
        raise InputError(f"No price falls in the {market.name} {block} block. Choose another block, or more dates.")

    hours = f"the {market.name} {block} hours (peak is {market.peak_from:02}:00 to {market.peak_to}:00)"
    message = f"Prices are daily averages over {'all hours' if block == 'daily' else hours}."
    if market_name is None and block != "daily":
        notes = [Note("block", f"{message} Set market if that is not your market.", severity=Severity.CAUTION)]
    else:
        notes = [Note("block", message)]
    for name in intraday:
        if short := _short_days(frame[name].dropna(), block, market):
            listed = f"The average lacks some or all of the block's hours on {some_of(short)}. Check those days."
            notes.append(Note("block-incomplete", listed, name, Severity.CAUTION))
    return averages, notes


def _short_days(prices: "pd.Series[float]", block: str, market: Market) -> list[str]:
    """Days on which the prices cover an hour less than the block has, or worse."""
    times = pd.DatetimeIndex(prices.index)
    spacing: pd.Timedelta = max(pd.Timedelta(hours=1), pd.Series(times[1:] - times[:-1]).median())
    day = pd.Timedelta(days=1)
    grid = pd.date_range(times[0] - (day // spacing) * spacing, times[-1] + day, freq=spacing)

    def hours_by_day(stamps: pd.DatetimeIndex) -> "pd.Series[int]":
        stamps = stamps[in_block(stamps, block, market)]
        slots = pd.Series((stamps - grid[0]) // spacing)
        return slots.groupby(local_days(stamps)).nunique()

    due = hours_by_day(grid).loc[slice(*local_days(times[[0, -1]]))]
    return [f"{day:%Y-%m-%d}" for day in due.index[hours_by_day(times).reindex(due.index, fill_value=0) < due]]
