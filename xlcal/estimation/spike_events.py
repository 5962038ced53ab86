"""Joins the spikes that several series had together into events."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from xlcal.arrays import Bools
from xlcal.estimation.spikes import Search, Spike

_TIED = 0.7  # the correlation of everyday moves at which two series are taken for one market
_RAISED, _HIGH = 1.0, 2.0  # local standard deviations


def events(searches: Sequence[Search]) -> list[dict[int, Spike]]:
    """Each series' spikes by the day of their event, which is that of its highest peak.

    A neighbour in the same market takes part if it rose half as far, though alone that fell short of a spike, and
    neighbours share the event's days. Else one hub would spike without the next, whose base would keep the spike.
    """
    found: list[dict[int, Spike]] = [{} for _ in searches]
    waiting, tied = [set(search.spikes) for search in searches], _tied(searches)
    ranked = sorted(
        (-abs(one.height[spike.peak]), at, spike) for at, one in enumerate(searches) for spike in one.spikes
    )
    for _, leader, spike in ranked:
        if spike not in waiting[leader]:
            continue
        day = int(searches[leader].days[spike.peak])
        members = {at: own for at, one in enumerate(searches) if (own := _under_way(one, waiting[at], day))}
        for at, search in enumerate(searches):
            near = {member: own for member, own in members.items() if member == at or tied[member, at]}
            if not near or day in found[at]:
                continue
            own = members.get(at) or _near_miss(search, day, min((one.size for one in near.values()), key=abs))
            others = (*waiting[at], *found[at].values())
            if own and (at in members or all(other.peak != own.peak for other in others)):
                waiting[at].discard(own)
                days = [searches[member].days[end] for member, one in near.items() for end in (one.first, one.last)]
                first, after = np.searchsorted(search.days, [min(days), max(days) + 1]).tolist()
                found[at][day] = own._replace(first=first, last=after - 1)
    return [_apart(one) for one in found]


def _under_way(search: Search, spikes: set[Spike], day: int) -> Spike | None:
    return min((one for one in spikes if search.days[one.first] <= day <= search.days[one.last]), default=None)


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
