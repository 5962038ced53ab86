"""How often spikes come, how large they are and how fast they fade, each with bounds."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import chdtri, stdtrit

from xlcal.arrays import Floats
from xlcal.estimation.spikes.finding import Search, Spike
from xlcal.periods import DAYS_PER_YEAR

_FASTEST_FADING = 2_000.0  # per year, which leaves nothing after a day


class Figure(NamedTuple):
    """NaN where undefined."""

    value: float = math.nan
    lower: float = math.nan
    upper: float = math.nan


def frequency(count: int, years: float, confidence: float) -> Figure:
    """Per year, with the exact bounds of a Poisson count."""
    if not years:
        return Figure()
    tail = (1 - confidence) / 2
    lower = chdtri(2 * count, 1 - tail) if count else 0.0
    return Figure(count / years, float(lower / 2 / years), float(chdtri(2 * count + 2, tail) / 2 / years))


def mean_size(spikes: Sequence[Spike], confidence: float) -> Figure:
    """Up or down alike. Sizes are skewed, so the bounds are Student's on the log of the mean."""
    sizes = np.abs([spike.size for spike in spikes])
    if len(sizes) < 2:
        return Figure(*sizes.tolist())
    mean = float(sizes.mean())
    reach = math.exp(_score(len(sizes), confidence) * sizes.std(ddof=1) / mean / math.sqrt(len(sizes)))
    return Figure(mean, mean / reach, mean * reach)


def fading(search: Search, spikes: Sequence[Spike], slowest: float, confidence: float) -> Figure:
    """The rate per year at which spikes that start at their peaks would cover the area that these did.

    It solves Σ y·exp(−rate·dt) = Σ y − peak + y after the last day, summed over spikes. So a spike that took days to
    build counts as lasting longer. The bounds are those of a ratio of sums over independent spikes.
    """
    if not spikes:
        return Figure()
    rates = np.geomspace(slowest, _FASTEST_FADING, 400)
    starts = {spike.first for spike in spikes}
    misses = np.array([_miss(search, spike, spike.last + 1 in starts, rates) for spike in spikes])
    total, count = misses.sum(axis=0), len(misses)

    def rate_at(miss: float) -> float:
        return float(np.interp(-miss, -total, rates))

    if count < 2:
        return Figure(rate_at(0))
    error = misses[:, np.abs(total).argmin()].std(ddof=1) * math.sqrt(count)
    reach = _score(count, confidence) * error
    return Figure(rate_at(0), rate_at(reach), rate_at(-reach))


def _miss(search: Search, spike: Spike, cut_short: bool, rates: Floats) -> Floats:
    """What each rate would leave of this spike, summed over its days, less what was left."""
    stop = min(spike.last + (1 if cut_short else 2), len(search.days))
    sizes = np.sign(spike.size) * search.excess[spike.first : stop]
    years = np.diff(search.days[spike.first : stop]) / DAYS_PER_YEAR
    return np.asarray(np.exp(-np.outer(rates, years)) @ np.abs(sizes[:-1]) - (sizes.sum() - abs(spike.size)))


def _score(count: int, confidence: float) -> float:
    return float(stdtrit(count - 1, (1 + confidence) / 2))
