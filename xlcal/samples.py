"""Simulated histories, from the parameters that Gray and Palamarchuk publish for their three examples.

The paper gives no levels, so those are ours. Term structures run January to December.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from xlcal.arrays import Floats
from xlcal.estimation.steps import transition
from xlcal.periods import DAYS_PER_YEAR

SIMULATED = "Simulated from the parameters published by Gray and Palamarchuk. These are not market prices."

GAS_RATES = {"STX": 38.73, "M3": 47.48}
GAS_VOLS = {
    "STX": (0.73, 1.24, 0.60, 0.46, 0.49, 0.56, 0.54, 0.66, 0.86, 1.07, 1.32, 1.10),
    "M3": (3.05, 2.15, 1.47, 0.51, 0.49, 0.59, 0.63, 0.70, 0.83, 1.06, 1.36, 1.63),
}
GAS_CORRELATION = (0.2439, 0.7414, 0.5302, 0.8464, 0.9585, 0.9456, 0.9242, 0.9401, 0.9396, 0.951, 0.9244, 0.6724)
GAS_LEVEL_VOL, GAS_LEVEL_CORRELATION = 0.5, 0.98
SPOT_RATE, SPOT_CORRELATION = 156.63, -0.12
SPOT_VOLS = {
    "STX": (0.90, 0.72, 0.62, 0.47, 0.54, 0.56, 0.57, 0.67, 1.50, 1.82, 1.88, 0.93),
    "STXIndex": (0.51, 0.54, 0.81, 0.43, 0.70, 0.49, 0.72, 0.53, 1.28, 0.78, 0.82, 0.63),
}
STRIP = ("STXIndex", "Month2", "Month3", "Month4", "Month5", "Month6")
POWER_RATES = {"LMP": 668.39, "Load": 476.73}
POWER_VOLS = {
    "LMP": (15.22, 14.19, 14.22, 14.15, 15.51, 15.17, 13.47, 13.73, 14.50, 15.89, 15.39, 14.76),
    "Load": (7.31, 7.26, 8.37, 9.30, 9.32, 8.36, 7.91, 7.96, 8.94, 9.28, 8.78, 7.73),
}
POWER_CORRELATION = (0.6971, 0.7006, 0.706, 0.638, 0.6142, 0.7176, 0.7294, 0.7035, 0.649, 0.653, 0.6968, 0.7233)
_SPIKES = {"01-21": 2.2, "06-24": 1.9, "07-15": 2.6, "07-29": 2.0, "08-12": 2.3, "12-16": 2.1}  # in log price


def gas_hubs(start: str = "2018-01-01", end: str = "2025-12-31", seed: int = 1) -> pd.DataFrame:
    """Two hubs on weekdays, each reverting to a level that peaks in winter."""
    times = pd.bdate_range(start, end, name="Date")
    winter = np.cos(2 * np.pi * (times.month.to_numpy() - 1) / 12)
    levels = np.log([3.2, 3.7]) + np.outer(winter, [0.12, 0.25])
    shocks = _shocks(times, GAS_VOLS, GAS_CORRELATION, seed)
    return pd.DataFrame(np.exp(_revert(times, list(GAS_RATES.values()), levels, shocks)), times, list(GAS_VOLS))


def wandering_gas_hubs(start: str = "2022-01-01", end: str = "2025-12-31", seed: int = 1) -> pd.DataFrame:
    """As `gas_hubs`, about levels that wander almost as one, as real hubs' do."""
    prices = gas_hubs(start, end, seed)
    vols = dict.fromkeys(GAS_VOLS, (GAS_LEVEL_VOL,) * 12)
    moves = _shocks(pd.DatetimeIndex(prices.index), vols, (GAS_LEVEL_CORRELATION,) * 12, seed + 1_000)
    levels = np.cumsum(np.vstack([[0, 0], moves * np.sqrt(_years(pd.DatetimeIndex(prices.index)))[:, None]]), axis=0)
    return prices.mul(np.exp(levels - levels[-1]))  # so that the history ends near the usual prices


def spot_with_prompt(start: str = "2023-01-01", end: str = "2025-12-31", seed: int = 2) -> pd.DataFrame:
    """A spot that reverts to its index, on weekdays. The index has no roll gaps."""
    times = pd.bdate_range(start, end, name="Date")
    spot, index = _shocks(times, SPOT_VOLS, (SPOT_CORRELATION,) * 12, seed).T
    dt = _years(times)
    _, drift, noise = transition(SPOT_RATE, dt)
    # Only part of the index's shock over a step is still in the quotient at its end; the rest is drawn afresh.
    overlap = drift / (noise * np.sqrt(dt))
    fresh = _shocks(times, SPOT_VOLS, (0.0,) * 12, seed + 1_000)[:, 1]
    quotient_shocks = spot - overlap * index - np.sqrt(1 - overlap**2) * fresh
    quotient = _revert(times, [SPOT_RATE], np.full((len(times), 1), -0.03), quotient_shocks[:, None])[:, 0]
    log_index = np.log(3.5) + np.append(0, np.cumsum(index * np.sqrt(dt)))
    return pd.DataFrame(np.exp(np.column_stack([log_index + quotient, log_index])), times, list(SPOT_VOLS))


def spot_with_strip(start: str = "2023-01-01", end: str = "2025-12-31", seed: int = 2) -> pd.DataFrame:
    """As `spot_with_prompt`, with the index as the first of six contracts, which roll on the first of the month.

    The paper has no strip. Ours has a winter peak, and later contracts that move less than the prompt, and apart.
    """
    pair = spot_with_prompt(start, end, seed)
    times, (spot, index) = pd.DatetimeIndex(pair.index), np.log(pair.to_numpy()).T
    month = (times.year.to_numpy() - times[0].year) * 12 + times.month.to_numpy() - 1
    contracts = np.arange(month[-1] + len(STRIP))
    # The paper's volatility is the prompt's. The further a contract is behind it, the more it follows a calmer level.
    own = _shocks(times, SPOT_VOLS, (0.0,) * 12, seed + 2_000)[:, 1] * np.sqrt(_years(times))
    near = np.exp(-4.0 * (contracts - month[1:, None]).clip(0) / 12)
    moves = near * np.diff(index)[:, None] + (1 - near) * (0.45 * np.diff(index) + 0.35 * own)[:, None]
    curves = index[0] + 0.1 * np.cos(2 * np.pi * contracts / 12) + np.vstack([0 * contracts, moves.cumsum(axis=0)])
    strip = np.take_along_axis(curves, month[:, None] + np.arange(len(STRIP)), axis=1)
    return pd.DataFrame(np.exp(np.column_stack([spot - index + strip[:, 0], strip])), times, ["STX", *STRIP])


def power_with_load(start: str = "2025-01-01", end: str = "2025-12-31 23:00", seed: int = 3) -> pd.DataFrame:
    """An hourly price and load, on a clock that does not change, with levels that peak in summer."""
    times = pd.date_range(start, end, freq="h", name="Time")
    summer = np.cos(2 * np.pi * (times.month.to_numpy() - 7) / 12)
    levels = np.log([42, 35_000]) + np.outer(summer, [0.2, 0.12])
    shocks = _shocks(times, POWER_VOLS, POWER_CORRELATION, seed)
    return pd.DataFrame(np.exp(_revert(times, list(POWER_RATES.values()), levels, shocks)), times, list(POWER_VOLS))


def spiky_power_with_load() -> pd.DataFrame:
    """`power_with_load`, with spikes of our own in the price. Each builds to an afternoon, and fades over the next."""
    prices = power_with_load()
    for day, size in _SPIKES.items():
        hours = np.asarray((pd.DatetimeIndex(prices.index) - pd.Timestamp(f"2025-{day} 15:00")) / pd.Timedelta(hours=1))
        prices["LMP"] *= np.exp(size * np.exp(-((hours / np.where(hours < 0, 14, 26)) ** 2)))
    return prices


def _years(times: pd.DatetimeIndex) -> Floats:
    return np.asarray((times[1:] - times[:-1]) / pd.Timedelta(days=DAYS_PER_YEAR))


def _shocks(
    times: pd.DatetimeIndex, vols: Mapping[str, tuple[float, ...]], correlation: tuple[float, ...], seed: int
) -> Floats:
    """σ·ε for two factors, a row for each step."""
    months = times.month.to_numpy()[:-1] - 1
    rho = np.array(correlation)[months]
    # The legacy generator's stream is frozen, so a sample is the same under every NumPy.
    first, other = np.random.RandomState(seed).standard_normal((2, len(months)))
    sizes = np.array(list(vols.values())).T[months]
    return np.asarray(sizes * np.column_stack([first, rho * first + np.sqrt(1 - rho**2) * other]))


def _revert(times: pd.DatetimeIndex, rates: list[float], levels: Floats, shocks: Floats) -> Floats:
    decay, _, noise = transition(np.array(rates), _years(times)[:, None])
    pushes = (1 - decay) * levels[:-1] + noise * shocks
    path = levels.copy()
    for step, push in enumerate(pushes):
        path[step + 1] = decay[step] * path[step] + push
    return path
