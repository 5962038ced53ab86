"""Joins the spikes that several series had together into events."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from xlcal.arrays import Bools
from xlcal.estimation.spikes.finding import Search, Spike

_TIED = 0.7  # the correlation of everyday moves at which two series are taken for one market
_RAISED, _HIGH = 1.0, 2.0  # local standard deviations


def events(searches: Sequence[Search]) -> list[dict[int, Spike]]:
    """Each series' spikes by the day of their event, which is that of its highest peak.

    A neighbour in the same market takes part if it rose half as far, though alone that fell short of a spike, and
    neighbours share the event's days. Else one hub would spike without the next, whose base would keep the spike.
    """
    found: list[dict[int, Spike]] = [{} for _ in searches]
    tied = _tied(searches) | np.eye(len(searches), dtype=bool)
    every = [(at, spike) for at, search in enumerate(searches) for spike in search.spikes]
    every.sort(key=lambda one: -abs(searches[one[0]].height[one[1].peak]))
    spans = np.array([searches[at].days[[spike.first, spike.last]] for at, spike in every]).reshape(-1, 2)
    owners, sizes = np.array([at for at, _ in every], np.int64), np.array([spike.size for _, spike in every])
    waiting, peaks = np.ones(len(every), bool), [{spike.peak for spike in search.spikes} for search in searches]
    for number, (leader, spike) in enumerate(every):
        if not waiting[number]:
            continue
        day = int(searches[leader].days[spike.peak])
        members = np.flatnonzero(waiting & (spans[:, 0] <= day) & (day <= spans[:, 1]))
        waiting[members] = False
        own, ties = dict(every[member] for member in members), tied[:, owners[members]]
        for at in np.flatnonzero(ties.any(axis=1)).tolist():
            search, near = searches[at], members[ties[at]]
            one = own.get(at) or _near_miss(search, day, sizes[near][np.abs(sizes[near]).argmin()])
            if one and (at in own or one.peak not in peaks[at]):
                first, after = np.searchsorted(search.days, [spans[near].min(), spans[near].max() + 1]).tolist()
                found[at][day] = one._replace(first=first, last=after - 1)
                peaks[at].add(one.peak)
    return [_apart(one) for one in found]


def _near_miss(search: Search, day: int, size: float) -> Spike | None:
    at = min(int(np.searchsorted(search.days, day)), len(search.days) - 1)
    high = search.days[at] == day and np.sign(size) * search.height[at] > _RAISED and search.excess[at] / size > 0.5
    return Spike(at, at, at, float(search.excess[at])) if high else None


def _apart(spikes: dict[int, Spike]) -> dict[int, Spike]:
    """In order of time, with no day in two of them."""
    for day, later in pairwise(sorted(spikes, key=lambda day: spikes[day].peak)):
        one, other = spikes[day], spikes[later]
        if one.last >= other.first:
            border = max(other.first, one.peak + 1)
            spikes[day] = one._replace(last=border - 1)
            spikes[later] = other._replace(first=border, last=max(one.last, other.last))
    return dict(sorted(spikes.items()))


def _tied(searches: Sequence[Search]) -> Bools:
    days = np.unique(np.concatenate([search.days for search in searches]))
    heights = np.zeros((len(searches), len(days)))
    for row, search in zip(heights, searches, strict=True):
        row[np.searchsorted(days, search.days)] = np.clip(search.height, -_HIGH, _HIGH)
    squares = heights**2 @ (heights != 0).T
    both_ways = np.array([search.both_ways for search in searches])  # which tells prices from their logs
    return np.asarray((heights @ heights.T > _TIED * np.sqrt(squares * squares.T)) & (both_ways[:, None] == both_ways))
