"""Simulated strips of nearby futures with known parameters, for benchmarks and tests. They share no code with xlcal."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from benchmarks.histories import shocks, step_years

THREE_YEARS = pd.bdate_range("2021-01-01", "2023-12-31")


class Truth(NamedTuple):
    """A contract τ years from delivery moves by exp(−rate·τ)·short_vol·dW + level_vol·dW′."""

    rate: float = 4.0
    short_vol: float = 0.45
    level_vol: float = 0.30
    correlation: float = 0.2

    def covariance(self, one, other):
        first, second = np.exp(-self.rate * one) * self.short_vol, np.exp(-self.rate * other) * self.short_vol
        return first * second + (first + second) * self.correlation * self.level_vol + self.level_vol**2

    def forward_reversion(self, contracts):
        """The slope of log volatility over the places of a strip, each of which spans a month."""
        maturities = (np.arange(contracts)[:, None] + np.linspace(0.005, 0.995, 100)) / 12
        # xlcal leaves out the prompt's last three trading days, and with them the second contract's in that pair.
        vols = np.sqrt(self.covariance(maturities, maturities))
        falls = np.log(vols[1:].mean(axis=1) / vols[:-1].mean(axis=1))
        falls[0] = np.log(vols[1, 14:].mean() / vols[0, 14:].mean())
        return -np.polyfit(np.arange(contracts) / 12, np.append(0, falls.cumsum()), 1)[0]


def strip(seed=0, truth=Truth(), contracts=4, times=THREE_YEARS, tails=None, noise=0.0, holes=0.0, last_days=None):  # noqa: B008
    """Columns C1, C2 and so on, on a curve with a strong season, so that every roll has a gap.

    Contracts trade to the end of the month before delivery, or to `last_days`. `noise` is an error in each log price.
    """
    rng = np.random.default_rng(seed)
    months = pd.period_range(times[0], times[-1] + pd.DateOffset(months=contracts + 2), freq="M")[1:]
    deliveries = months.to_timestamp()
    last_days = deliveries - pd.Timedelta(days=1) if last_days is None else pd.DatetimeIndex(last_days)
    dt = step_years(times)
    maturities = (deliveries.to_numpy() - times.to_numpy()[1:, None]) / np.timedelta64(365, "D") + dt[:, None] / 2
    short, level = (shocks(rng, len(dt), 2, tails, truth.correlation) * np.sqrt(dt)[:, None]).T[..., None]
    moves = np.exp(-truth.rate * maturities.clip(0)) * truth.short_vol * short + truth.level_vol * level
    season = 0.15 * np.cos(2 * np.pi * deliveries.month.to_numpy() / 12) + 0.06 * (deliveries.month.to_numpy() % 2)
    logs = np.log(3) + season + np.vstack([np.zeros(len(months)), moves.cumsum(axis=0)])
    held = last_days.searchsorted(times)[:, None] + np.arange(contracts)
    prices = np.exp(np.take_along_axis(logs, held, axis=1) + noise * rng.standard_normal(held.shape))
    prices[rng.random(held.shape) < holes] = np.nan
    return pd.DataFrame(prices, times, [f"C{place + 1}" for place in range(contracts)])


def option_for(frame):
    return "+".join(frame.columns)
