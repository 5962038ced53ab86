"""Paths of the spikes, day by day."""

from collections.abc import Sequence

import numpy as np

from xlcal.arrays import ONE_DAY, Floats, Ints
from xlcal.valuation.clock import Clock, Times
from xlcal.valuation.parameters import SeriesModel
from xlcal.valuation.spikes.process import days_back

_MANY_PATHS = 100


def spike_paths(series: Sequence[SeriesModel], clock: Clock, times: Times, paths: int, seed: int) -> dict[str, Floats]:
    """Y as (times, paths) for each series with spikes, from a random stream that the other factors do not use."""
    spiky = {one.name: one.spikes for one in series if one.spikes}
    found = {name: np.zeros((len(times.years), paths)) for name in spiky}
    if not spiky:
        return found
    today, wanted = np.datetime64(clock.start.date()), times.local.astype("M8[D]")
    memory = max(spikes.memory for spikes in spiky.values())
    days = np.unique(np.concatenate([days_back(day, today, memory) for day in np.unique(wanted)]))

    events = list(dict.fromkeys(event for name, spikes in spiky.items() for event in spikes.events(name)))
    columns = [[events.index(event) for event in spikes.events(name)] for name, spikes in spiky.items()]
    sizes, arrivals = np.zeros((2, len(spiky), len(events)))
    for row, spikes in enumerate(spiky.values()):
        sizes[row, columns[row]] = spikes.sizes
    decay = np.array([[spikes.decay] for spikes in spiky.values()])

    now, random = np.zeros((len(spiky), paths)), np.random.default_rng([seed, 1])
    for day, gap in zip(days, np.diff(days, prepend=today) // ONE_DAY, strict=True):
        now *= decay**gap
        for row, spikes in enumerate(spiky.values()):
            arrivals[row, columns[row]] = spikes.arrivals(day[None])[0]
        # An event comes as often as any series has it, and one draw decides which of the others it passes by.
        most = arrivals.max(axis=0)
        event = random.permutation(np.repeat(np.arange(len(events)), _counts(most * paths, paths, random)))
        path, draw = random.integers(paths, size=len(event)), random.random(len(event)) * most[event]
        for row, name in enumerate(spiky):
            hit = draw < arrivals[row, event]
            now[row, path[hit]] = sizes[row, event[hit]]  # of several on one path, the last stays
            found[name][wanted == day] = now[row]
    return found


def _counts(expected: Floats, paths: int, random: np.random.Generator) -> Ints:
    """Over many paths each event comes its expected number of times, or the luck of one storm would sway the mean."""
    if paths < _MANY_PATHS:
        return random.poisson(expected)
    return (expected + random.random(len(expected))).astype(np.int64)
