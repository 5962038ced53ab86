"""Finds the spikes in a daily series: sudden departures from a running median that do not last."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from xlcal.arrays import Bools, Floats, Ints

_REACH = 15  # prices on each side of the running median
_WINDOW = 31  # prices behind a local deviation
_SEASON = 90  # prices on each side of the first pass's deviation
_PASSES = 4
# In local standard deviations. A spike starts with a jump that leaves it high, or climbs to a height without one.
_JUMP, _HIGH, _HEIGHT, _OVER = 3.6, 2.0, 4.25, 1.0
_MEDIAN_OF_NORMAL = 0.6745


class Spike(NamedTuple):
    """Positions in the series. The size is the peak less the base, and negative for a spike down."""

    first: int
    peak: int
    last: int
    size: float


@dataclass(frozen=True, eq=False)
class Search:
    """What was found in one series. `days` count from any origin."""

    days: Ints
    excess: Floats  # over the base
    height: Floats  # over the running median, in local standard deviations
    spikes: tuple[Spike, ...]
    both_ways: bool


def during(spikes: Iterable[Spike], count: int) -> Bools:
    """Which of so many prices belong to a spike."""
    found = np.zeros(count, bool)
    for spike in spikes:
        found[spike.first : spike.last + 1] = True
    return found


def find_spikes(days: Ints, values: Floats, both_ways: bool) -> Search:
    """Each pass measures the median and the everyday moves without the spikes that the pass before found."""
    calm = np.ones(len(values), bool)
    for number in range(_PASSES):
        everywhere, kept = np.arange(len(values)), np.flatnonzero(calm)
        padded = np.pad(values[kept], _REACH, "reflect")
        away = values - np.interp(everywhere, kept, np.sort(sliding_window_view(padded, 2 * _REACH + 1))[:, _REACH])
        height = away / _deviation(away, calm, number == 0)
        calm_step = calm & np.roll(calm, 1)
        memory = _memory(away, height, calm_step)
        moves = np.append(0.0, away[1:] - memory * away[:-1])
        moves /= _gap_widths(days, moves, calm_step)
        jump = moves / _deviation(moves, calm_step, number == 0)

        excess, spikes = away.copy(), []
        for sign in (1, -1) if both_ways else (1,):
            for first, last in _episodes(sign * height, sign * jump):
                if _lasts(sign * values, first, last):
                    continue
                # The base carries on from where it stood, not from its median.
                stood = away[first - 1] if first and abs(height[first - 1]) < _HEIGHT else 0.0
                span = excess[first : last + 2]
                span[:] = away[first : last + 2] - stood * memory ** np.arange(1, len(span) + 1)
                spikes += _split(first, last, excess, sign * height, sign * jump, sign)
        calm = ~during(spikes, len(values))
    return Search(days, excess, height, tuple(sorted(spikes)), both_ways)


def _deviation(moves: Floats, calm: Bools, rough: bool) -> Floats:
    """The largest of those before, around and after each day, so that a wild season's edge is not read as spikes."""
    kept = np.flatnonzero(calm)
    sizes = np.abs(moves[kept])
    width = min(_WINDOW, len(sizes))
    windows = np.sort(sliding_window_view(sizes, width))
    # Where most prices repeat, the median move is 0.
    local = np.maximum(windows[:, width // 2] / _MEDIAN_OF_NORMAL, windows[:, 3 * width // 4] / 2)
    if rough:
        # A month of spikes would pass for a wild season. Later passes give back what stands out from nothing.
        seasons = sliding_window_view(np.pad(local, _SEASON, "reflect"), 2 * _SEASON + 1)
        local = np.median(seasons[::_REACH], axis=1).repeat(_REACH)[: len(local)]
    else:
        local = np.sqrt(np.mean(np.minimum(windows, 4 * local[:, None]) ** 2, axis=1))
    at = np.searchsorted(kept, np.arange(len(moves)))
    widest = np.max([local[np.clip(at - back, 0, len(local) - 1)] for back in (0, _WINDOW // 2, _WINDOW)], axis=0)
    return np.asarray(np.where(widest > 0, widest, sizes.std() or np.inf))


def _memory(away: Floats, height: Floats, calm_step: Bools) -> float:
    """The share of a departure from the median that is still there at the next price."""
    usual = (calm_step & (np.abs(height) < _HEIGHT) & (np.abs(np.roll(height, 1)) < _HEIGHT))[1:]
    before, after = height[:-1][usual], height[1:][usual]
    return float(np.clip(before @ after / (before @ before + 1e-300), 0, 1))


def _gap_widths(days: Ints, moves: Floats, calm_step: Bools) -> Floats:
    """How much wider each step is than one of a day: as measured for weekends, and as a random walk beyond."""
    gaps = np.diff(days, prepend=days[0] - 1)
    short, weekend = (np.abs(moves[calm_step & chosen]) for chosen in (gaps == 1, (gaps > 1) & (gaps < 5)))
    measured = min(len(short), len(weekend)) >= _WINDOW and np.median(short) > 0
    width = np.clip(float(np.median(weekend) / np.median(short)), 1, 2) if measured else np.sqrt(gaps)
    return np.asarray(np.where((gaps > 1) & (gaps < 5), width, np.sqrt(gaps)))


def _episodes(height: Floats, jump: Floats) -> list[tuple[int, int]]:
    """The first and last position of each stretch of high prices."""
    found = [(-1, -1)]
    for start in np.flatnonzero((height > _HEIGHT) | ((jump > _JUMP) & (height > _HIGH))).tolist():
        if start > found[-1][1]:
            first = last = start
            while first > 0 and _HIGH < height[first - 1] < height[first] and first - 1 > found[-1][1]:
                first -= 1
            while last + 1 < len(height) and height[last + 1] > _OVER:
                last += 1
            found.append((first, last))
    # A long hump without a jump is the level on the move.
    return [(first, last) for first, last in found[1:] if last - first < _REACH or jump[first : last + 1].max() > _JUMP]


def _lasts(values: Floats, first: int, last: int) -> bool:
    """Whether the price kept two thirds of its rise for five more days."""
    if not first or last + 1 == len(values):
        return False
    after = values[last + 1 : last + 6].min()
    return bool(after - values[first - 1] > 2 / 3 * (values[first : last + 1].max() - values[first - 1]))


def _split(first: int, last: int, excess: Floats, height: Floats, jump: Floats, sign: int) -> list[Spike]:
    """A fresh jump starts another spike, once the one before has lost half its size."""
    sizes, starts = sign * excess, [first]
    for at in range(first + 2, last + 1):
        if jump[at] > _JUMP and sizes[at - 1] < min(sizes[at], sizes[starts[-1] : at].max() / 2):
            starts.append(at)
    spans = zip(starts, [*starts[1:], last + 1], strict=True)
    peaks = [(start, start + int(sizes[start:stop].argmax()), stop - 1) for start, stop in spans]
    return [Spike(*span, float(excess[span[1]])) for span in peaks if sizes[span[1]] > 0]
