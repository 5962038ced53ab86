"""Bad prints: placeholders, slipped decimals and signs, and switches of unit.

Size alone does not tell a bad print from a storm. So a price is suspect only if it breaks with its neighbours on both
sides and a slip would explain it, and in a series that spikes by nature it must stand out from those spikes as well.
Every yardstick is a median, or leaves the suspects out, so that bad prints cannot hide each other.
"""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from xlcal.arrays import Bools, Floats, Ints
from xlcal.periods import DAYS_PER_YEAR
from xlcal.prices.calendars import Days

Fault = Literal["placeholder", "sign", "decimal", "size"]

_TEN = math.log(10)
_BREAK = 2.5  # the least ratio of one price to the next that is looked into
_ABSURD = math.log(50)  # in a calm series such a leap needs no explanation
_RUN = 5  # the most bad prints in a row that a median of their surroundings outvotes
_ROUGH = 0.08  # the usual move of power, at the least; that of gas is about half
_NEAR = np.arange(-10, 10)
_UNITS = np.log([3.412, 7.4, 42])  # MMBtu in a MWh, barrels in a tonne, and gallons in a barrel


class BadPrint(NamedTuple):
    at: int
    fault: Fault
    beside: float  # a sound price next to it


class Switch(NamedTuple):
    """From this position on, prices are `factor` times what they were."""

    at: int
    factor: float


@dataclass(frozen=True, eq=False)
class Findings:
    """Positions are among the prices that were screened."""

    prints: tuple[BadPrint, ...]
    switches: tuple[Switch, ...]
    bad: Bools  # the prints, and all prices that are not in the commonest unit


def screen(prices: Floats, times: Days) -> Findings | None:
    """`times` are on the local clock. None if all is well, which for most series takes a single pass."""
    if len(prices) <= _RUN or not _breaks(prices).any():
        return None
    series = _Series(prices, times.astype("M8[D]").view(np.int64))
    prints, spiky = _bad_prints(series)
    bad = np.zeros(len(prices), bool)
    bad[[one.at for one in prints]] = True
    kept = np.flatnonzero(~bad)
    switches = _switches(_Series(prices[kept], series.days[kept]) if prints else series, spiky)
    switches = [Switch(int(kept[at]), factor) for at, factor in switches]
    if switches:
        bad |= _in_other_units(switches, len(prices))
    return Findings(tuple(prints), tuple(switches), bad) if prints or switches else None


def _breaks(prices: Floats) -> Bools:
    """The steps that leap, change sign, or go to or from zero."""
    with np.errstate(all="ignore"):
        ratios = prices[1:] / prices[:-1]
    return (ratios > _BREAK) | (ratios < 1 / _BREAK)


class _Series:
    def __init__(self, prices: Floats, days: Ints) -> None:
        self.prices, self.days = prices, days
        self.logs = np.log(np.maximum(np.abs(prices), 1e-300))
        self.breaks = np.flatnonzero(_breaks(prices))
        self.moves = np.abs(np.diff(self.logs))
        self.per_day = round(len(days) / (np.count_nonzero(np.diff(days)) + 1))
        moved = self.moves[(self.moves > 0) & (self.moves < math.log(_BREAK))]
        self.usual = 1.48 * float(np.median(moved)) if len(moved) else 0.0  # a standard deviation, were moves normal
        self.is_rough = self.per_day > 1 or self.usual > _ROUGH

    def usual_near(self, at: Ints) -> Floats:
        near = self.moves[np.clip(at[:, None] + _NEAR, 0, len(self.moves) - 1)]
        return np.asarray(np.maximum(1.48 * np.median(near * (near < math.log(_BREAK)), axis=1), self.usual))

    def is_spiky(self, explained: Bools) -> bool:
        """Whether breaks that no slip explains are a habit. Gas has a storm every few years, and power many a year."""
        days = self.days[~explained][1:][_breaks(self.prices[~explained])]
        storms = len(np.unique(days if self.per_day > 1 else days // 10))
        years = (self.days[-1] - self.days[0]) / DAYS_PER_YEAR
        if self.is_rough:
            return bool(storms >= max(1, 0.5 * years))
        return bool(storms >= max(3, 1.5 * years))


class _Strays:
    """The prices that break with their surroundings, each measured against the sound price on either side."""

    def __init__(self, series: _Series, odd: Bools) -> None:
        self.at, sound = np.flatnonzero(odd), np.flatnonzero(~odd)
        self.run = np.searchsorted(sound, self.at)  # the same for those that touch
        beside = sound[np.clip([self.run - 1, self.run], 0, len(sound) - 1)]
        self.prices, self.before = series.prices[self.at], series.prices[beside[0]]
        logs, low, high = series.logs[self.at], series.logs[beside].min(axis=0), series.logs[beside].max(axis=0)
        self.leap = logs - np.clip(logs, low, high)  # above both, or below both
        self.places = np.round(self.leap / _TEN)
        size, usual, mended = np.abs(self.leap), series.usual_near(self.at), logs - self.places * _TEN
        leeway = np.clip(3.5 * usual, 0.1, np.where(self.places == 1, 0.3, 0.5))  # tenfold spikes do happen
        fits = np.abs(mended - np.clip(mended, low, high)) < leeway
        flipped = (np.sign(self.prices) * np.sign(series.prices[beside]) < 0).all(axis=0)
        self.faults: dict[Fault, Bools] = {
            "placeholder": _looks_like_filler(self.prices) & ((size > math.log(_BREAK)) | flipped),
            "decimal": fits & (self.places != 0) & (size > np.where(self.leap > 0, 10, 15) * usual),
            "sign": fits & flipped & (usual < _ROUGH),
            "size": size > np.maximum(_ABSURD, 20 * usual),
        }

    def apart_from(self, real: Bools) -> Bools:
        """What touches a real move is a part of it."""
        return ~np.isin(self.run, self.run[real])

    def sharpest(self, real: Bools, floor: float) -> float:
        """The highest leap with which a real spike began."""
        firsts = np.diff(self.run, prepend=-1) > 0
        return float(self.leap[real & firsts & (np.abs(self.prices) > floor)].max(initial=0))


def _bad_prints(series: _Series) -> tuple[list[BadPrint], bool]:
    """Also whether the series is spiky."""
    odd = _odd(series.prices)
    explained = np.zeros_like(odd)
    if not odd.any() or np.count_nonzero(~odd) < _RUN:
        return [], series.is_spiky(explained)
    strays = _Strays(series, odd)
    filler, decimal, sign, absurd = strays.faults.values()
    suspect = filler | strays.apart_from(~(filler | decimal | sign | absurd))
    explained[strays.at[suspect]] = True
    spiky, others = series.is_spiky(explained), series.prices[~explained]
    middle, high = np.quantile(np.abs(others), [0.5, 0.9])
    leap, sizes = strays.leap, np.abs(strays.prices)

    if spiky:
        real = ~(filler | (decimal & (strays.places > 1)))
        sharpest = strays.sharpest(real, middle)
        # Markets have caps and floors such as 999.99, so fewer than four nines must stand out in some way.
        unheard_of = sizes > np.minimum(2 * np.where(strays.prices > 0, others.max(), -others.min()), 9_998)
        stands_out = strays.apart_from(real) & (leap > np.where(filler, 1.5, 2) * sharpest)
        suspect &= np.where(filler, (sizes > 998) & (unheard_of | stands_out), stands_out)
    else:
        sharpest = strays.sharpest(~suspect, middle)
        suspect &= filler | sign | (leap < 0) | (leap > (2 if series.is_rough else 1.5) * sharpest)
    if spiky or series.usual > _ROUGH * (1.5 if series.per_day == 1 else 0.6):  # power falls to nothing, and through it
        suspect &= (leap > 0) & (sizes > 2 * high)

    def described(one: int) -> BadPrint:
        fault = next(fault for fault, has in strays.faults.items() if has[one])
        return BadPrint(int(strays.at[one]), fault, float(strays.before[one]))

    return [*map(described, np.flatnonzero(suspect).tolist())], spiky


def _looks_like_filler(prices: Floats) -> Bools:
    """Zero, minus one, and nines such as 99, -999.9 and 9999.99."""
    filler, sizes = (prices == 0) | (prices == -1), np.abs(prices)
    at = np.flatnonzero((sizes >= 99) & (sizes < 1e15))
    short = 10 ** np.ceil(np.log10(sizes[at])) - sizes[at]
    for last_nine in (1, 0.1, 0.01, 0.001):
        filler[at[np.abs(short - last_nine) < 1e-6]] = True
    return np.asarray(filler)


def _odd(prices: Floats) -> Bools:
    """Those that look like fillers, however many in a row, and those that break with the median of others nearby."""
    odd = _looks_like_filler(prices)
    rows, others = np.flatnonzero(~odd), prices[~odd]
    width = min(2 * _RUN + 1, len(others))
    near = np.zeros(len(others), bool)
    near[np.clip(np.flatnonzero(_breaks(others))[:, None] + np.arange(1 - _RUN, _RUN + 1), 0, len(others) - 1)] = True
    if len(at := np.flatnonzero(near)):
        windows = np.clip(at - _RUN, 0, len(others) - width)[:, None] + np.arange(width)
        middle = np.sort(others[windows], axis=1)[:, width // 2]
        odd[rows[at]] = _breaks(np.array([middle, others[at]]))[0]
    return odd


def _switches(series: _Series, spiky: bool) -> list[Switch]:
    """Breaks that are whole in one step and last, where a storm builds and fades."""
    logs, day = series.logs, series.per_day
    least = 14 * day if spiky else max(_RUN + 1, day)  # prices in each unit
    at = series.breaks[(series.breaks >= least - 1) & (series.breaks < len(logs) - least)] + 1
    if len(at) == 0:
        return []
    # Means are quick to take at every break, and leave only a few for the medians.
    sums = np.append(0, np.cumsum(np.maximum(logs, np.quantile(logs, 0.02))))
    contrast = (sums[at + least] - 2 * sums[at] + sums[at - least]) / least * np.sign(logs[at] - logs[at - 1])
    likely: list[int] = []
    for one in at[np.argsort(-contrast)][: np.count_nonzero(contrast > (1.5 if spiky else 0.8))].tolist():
        if all(abs(one - other) >= least for other in likely) and _factor(series, one, one - least, one + least, spiky):
            likely.append(one)
    edges = [0, *sorted(likely), len(logs)]
    factors = [
        _factor(series, one, first, stop, spiky) for first, one, stop in zip(edges, edges[1:], edges[2:], strict=False)
    ]
    return [Switch(one, factor) for one, factor in zip(edges[1:], factors, strict=False) if factor]


def _factor(series: _Series, at: int, first: int, stop: int, spiky: bool) -> float | None:
    """Of a switch of unit at this position, if the prices from `first` to `stop` bear one out."""
    logs = series.logs
    step = float(logs[at] - logs[at - 1])

    def shift(days: int, share: float = 0.5) -> float:
        count = days * series.per_day
        before, after = logs[max(first, at - count) : at], logs[at : min(stop, at + count)]
        return float(np.quantile(after, share) - np.quantile(before, share))

    week, month, season = shift(5), shift(20), shift(60)
    if spiky:
        unit = round(month / _TEN) * _TEN
        highs = shift(20, 0.9)  # in a glut the lows collapse, and the highs do not
        lasts = max(abs(one - unit) for one in (step, week, month, season, highs)) < 0.3 + 0.2 * abs(unit)
        return math.exp(unit) if unit and lasts else None
    if max(abs(one - step) for one in (week, month, season)) > 0.1 + 0.25 * abs(step):
        return None
    pause = (series.days[at] - series.days[at - 1]) / max(4, np.median(np.diff(series.days[first:stop])))
    usual = max(float(series.usual_near(np.array([at]))[0]), 0.002) * math.sqrt(max(1, pause))
    if abs(unit := round(step / _TEN) * _TEN) > 10 * usual and abs(step - unit) < max(0.05, 3.5 * usual):
        return math.exp(unit)
    known = np.abs(abs(step) - _UNITS).min() < 2 * usual
    return (
        math.exp(step)
        if abs(step) > (20 if abs(step) > _ABSURD else 30 if known else 70) * usual and abs(step) < 100
        else None
    )


def _in_other_units(switches: list[Switch], count: int) -> Bools:
    units = np.cumsum([0, *(math.log(switch.factor) for switch in switches)])
    lengths = np.array([stop - first for first, stop in pairwise([0, *(switch.at for switch in switches), count])])
    alike = np.abs(units[:, None] - units) < math.log(_BREAK)
    return np.repeat(~alike[np.argmax(alike @ lengths)], lengths)
