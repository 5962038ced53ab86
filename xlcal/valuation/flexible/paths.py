"""xlcal's own paths of one series, with what the holder of a deal could know on each day."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from xlcal.arrays import ONE_DAY, Floats
from xlcal.valuation import contracts, covariance, simulation
from xlcal.valuation.clock import Stamps, Times, decayed_time
from xlcal.valuation.curves import Curves
from xlcal.valuation.flexible.market import Market
from xlcal.valuation.spikes.paths import spike_paths
from xlcal.valuation.spikes.process import Spikes

_LEAD_IN = 60  # dates before the flow begins, at most


@dataclass(frozen=True)
class Paths:
    """The paths start on the value date, so `lead` dates may come before the first day of flow.

    Arrays end in (dates, paths), but `prices` and `slopes` have only the days of flow.
    """

    lead: int
    prices: Floats
    slopes: Floats  # how each price moves with its forward, up to a factor for each day
    moves: Floats  # the Gaussian part of the log price, or of the price under the normal model
    states: Floats  # the lasting part of that, the part that fades, then any others
    surprises: Floats  # in each state by the next date: whatever is known by then, their mean is 0
    spike_states: Floats
    spike_surprises: Floats

    @classmethod
    def draw(cls, market: Market, count: int, seed: int) -> "Paths":
        model, series, clock = market.model, market.series, market.clock
        today, first = np.datetime64(clock.start.date()), market.times.local[0]
        wait = int((first - today) // ONE_DAY)
        before = today + np.linspace(0, wait, min(wait, _LEAD_IN), endpoint=False).astype(int) * ONE_DAY
        days, lead = np.concatenate([before, market.times.local]), len(before)
        times = Times(clock.years_to(days), days)
        # Prices before the flow are never used, so any forward will do for them.
        forwards = np.pad(market.forwards, (lead, 0), "edge")
        curve = pd.Series(forwards, times.months.astype(np.int64), name=series.name).groupby(level=0).first()
        behind: list[tuple[float, Floats]] = []
        drawn = simulation.simulate(
            model, Curves(curve.to_frame()), clock, times, count, seed, market.reversion, behind
        )
        prices = drawn[series.name].T
        steps = np.diff(times.years)[:, None]
        others = [state for _, state in behind]
        surprises = np.array([state[1:] - np.exp(-rate * steps) * state[:-1] for rate, state in behind])
        partner = series.index or series.level or series.name
        own = others.pop(int(model.factors.index(series.name) > model.factors.index(partner)))
        if series.index:
            moved_by = covariance.underlying(model, series, clock, times, None, market.reversion)
            variances = covariance.variance(model, clock, moved_by, times.years)
            moves = np.log(prices / forwards[:, None]) + variances[:, None] / 2
            # An expiry sets a month's index and starts spot's gap from it afresh, so what came since then matters.
            rolls = contracts.rolls_until(model.rolls, clock, times)
            expiries = contracts.delivering(model.rolls, clock, times).expiry
            latest = rolls[rolls.searchsorted(times.years, "right") - 1]
            gap = _since(own, series.rate, times.years, expiries)
            lately = [_since(state, rate, times.years, latest) for rate, state in behind]
            states = np.array([moves - gap, gap, *others, *lately])
        else:
            states = np.array([*others, own])
            moves = states.sum(axis=0)
        slopes = np.ones_like(prices) if market.normal else prices
        spike_states = spike_surprises = np.zeros((0, *prices.shape))
        if spikes := series.spikes:
            slopes = slopes * (prices < spikes.cap)
            lifts = spike_paths([series], clock, times, count, seed)[series.name]
            spike_states, spike_surprises = _of_spikes(spikes, lifts, days, forwards, market.normal)
        return cls(lead, prices[lead:], slopes[lead:], moves, states, surprises, spike_states, spike_surprises)


def _since(state: Floats, rate: float, years: Floats, starts: Floats) -> Floats:
    """The part of a state that came after each start."""
    at = years.searchsorted(starts)
    return np.asarray(state - np.exp(-rate * (years - years[at]))[:, None] * state[at])


def _of_spikes(spikes: Spikes, lifts: Floats, days: Stamps, forwards: Floats, normal: bool) -> tuple[Floats, Floats]:
    """What a spike adds to prices over the coming week stands for it, since a deal's value is nearly linear in that."""
    headroom = (spikes.cap - forwards if normal else np.log(spikes.cap / forwards))[:, None]

    def added(lift: Floats) -> Floats:
        left = (np.minimum(lift * spikes.decay**day, headroom) for day in range(7))
        return np.asarray(sum(left if normal else map(np.expm1, left)))

    arrivals = spikes.arrivals(days.astype("M8[D]"))
    expected = arrivals.sum(axis=1, keepdims=True)
    anew = (arrivals * added(spikes.sizes)).sum(axis=1, keepdims=True) * decayed_time(expected, 1.0)
    faded = added(np.roll(lifts, 1, axis=0) * spikes.decay)
    surprises = (added(lifts) - np.exp(-expected) * faded - anew)[1:] * (np.diff(days) == ONE_DAY)[:, None]
    return np.array([faded[1:], lifts[:-1]]), surprises[None]
