"""Copies of a price: of a day's over weekends and holidays, and of an hour's over its quarters."""

import numpy as np

from xlcal.arrays import ONE_DAY, Bools, Floats, Ints
from xlcal.prices.calendars import Days, exchange_holidays, thanksgivings

_MONDAY, _SATURDAY, _SUNDAY = 0, 5, 6
_FEWEST_CHANGES = 3  # in a day, to tell copies from a price that stood still


def looks_carried_forward(days: Days, prices: Floats) -> bool:
    """Whether most Sundays repeat Saturday."""
    sundays = _weekday(days) == _SUNDAY
    return bool(sundays.sum() >= 3 and _repeats(prices)[sundays].mean() > 0.6)


def copies(days: Days, prices: Floats) -> Bools:
    """Prices that only repeat the one before because nothing traded. An unchanged price on a trading day is not one.

    By trade date the copies fall on the closed days, Saturday and Sunday. By flow date Friday's trade first shows on
    Saturday, and they fall on the days after, Sunday and Monday.
    """
    repeats, weekday = _repeats(prices), _weekday(days)
    by_flow_date = looks_carried_forward(days, prices) and (
        repeats[weekday == _MONDAY].sum() > repeats[weekday == _SATURDAY].sum()
    )
    first, last = days[0].item().year - 1, days[-1].item().year
    # Next-day gas does not trade on the Friday after Thanksgiving, though the exchange is open.
    closed = np.concatenate([exchange_holidays(first, last), thanksgivings(first, last) + ONE_DAY])
    return repeats & ~np.is_busday(days - ONE_DAY if by_flow_date else days, holidays=closed)


def copies_within_hours(times: Days, prices: Floats) -> Bools:
    """On the days when prices change only on the hour, or only on the half hour, all but the first of each.

    Days are judged one by one, since a market may have gone over to real quarter hours within the history.
    """
    minutes, repeats = times.astype("M8[m]").view(np.int64), _repeats(prices)
    day = minutes // (24 * 60) - minutes[:1] // (24 * 60)
    found = np.zeros(len(prices), bool)
    for period in (30, 60):
        # When the clocks go back, an hour starts again.
        within = np.append(False, (np.diff(minutes // period) == 0) & (np.diff(minutes) > 0))[: len(prices)]
        copied = (np.bincount(day, within & ~repeats) == 0) & (np.bincount(day, ~repeats) >= _FEWEST_CHANGES)
        found |= within & copied[day]
    return found


def _repeats(prices: Floats) -> Bools:
    return np.concatenate([[False], prices[1:] == prices[:-1]])[: len(prices)]


def _weekday(days: Days) -> Ints:
    return (days.astype(np.int64) + 3) % 7  # 1970 began on a Thursday
