"""Simulated histories with known parameters, for benchmarks and tests. They share no code with xlcal."""

import numpy as np
import pandas as pd
from pandas.tseries.holiday import USFederalHolidayCalendar

TRADING_DAYS = pd.bdate_range("1998-01-01", "2009-12-31").difference(
    USFederalHolidayCalendar().holidays("1998-01-01", "2009-12-31")
)
PAPER_HOURS = pd.date_range("2004-07-01", "2010-02-28 23:00", freq="h")
SEASONAL_VOL = np.array([1.1, 1.2, 0.7, 0.5, 0.5, 0.55, 0.55, 0.65, 0.85, 1.0, 1.2, 1.1])


def step_years(times):
    return np.asarray((times[1:] - times[:-1]) / pd.Timedelta(days=365))


def shocks(rng, steps, count=1, tails=None, correlation=0.0):
    """Unit variance, a column for each series. `tails` makes them Student t, and jointly so if correlated."""
    drawn = rng.standard_normal((steps, count))
    if correlation:
        drawn = drawn @ np.linalg.cholesky(np.where(np.eye(count), 1, correlation)).T
    if tails:
        drawn *= np.sqrt((tails - 2) / rng.chisquare(tails, (steps, 1 if correlation else count)))
    return drawn


def revert(times, rate, vol, noise, level=1.0):
    """Exact steps of dX = rate·(level − X)dt + vol·dW. `vol` is one or twelve figures, `level` one or one a step."""
    dt = step_years(times)
    decay = np.exp(-rate * dt)
    spread = np.sqrt(-np.expm1(-2 * rate * dt) / (2 * rate) if rate else dt)
    spread = spread * np.broadcast_to(vol, 12)[times.month[:-1] - 1]
    pushes = ((1 - decay) * level)[:, None] + spread[:, None] * noise
    path = np.full((len(times), noise.shape[1]), np.ravel(level)[0], float)
    for step, push in enumerate(pushes):
        path[step + 1] = decay[step] * path[step] + push
    return path


def prices(seed=0, times=TRADING_DAYS, rate=40.0, vol=SEASONAL_VOL, count=1, tails=None, correlation=0.0, level=1.0):
    """Lognormal series named S1, S2 and so on."""
    noise = shocks(np.random.default_rng(seed), len(times) - 1, count, tails, correlation)
    names = [f"S{number + 1}" for number in range(count)]
    return pd.DataFrame(np.exp(revert(times, rate, vol, noise, level)), times, names)


def spot_and_index(seed=0, times=TRADING_DAYS, rate=150.0, spot_vol=1.5, index_vol=0.8, correlation=0.3, count=1):
    """Arrays of spot and index, by short steps of d log S = rate·(log I − log S)dt + σ_S·dW and d log I = σ_I·dZ."""
    rng, parts = np.random.default_rng(seed), 40
    gap, index = np.zeros((2, len(times), count))
    for step, dt in enumerate(step_years(times) / parts):
        dz, other = rng.standard_normal((2, parts, count)) * np.sqrt(dt)
        pushes = spot_vol * (correlation * dz + np.sqrt(1 - correlation**2) * other) - index_vol * dz
        gap[step + 1] = gap[step] * np.exp(-rate * dt * parts) + np.exp(-rate * dt * (np.arange(parts) + 0.5)) @ pushes
        index[step + 1] = index[step] + index_vol * dz.sum(axis=0)
    return 4 * np.exp(index + gap), 4 * np.exp(index)


def wandering(seed=0, times=TRADING_DAYS, rate=40.0, vol=SEASONAL_VOL, level_vol=0.4, count=1, correlations=(0, 0)):
    """As `prices`, about a level that is a random walk. `correlations` are of the short parts, and of the levels."""
    rng = np.random.default_rng(seed)
    short, level = (shocks(rng, len(times) - 1, count, correlation=correlation) for correlation in correlations)
    names = [f"S{number + 1}" for number in range(count)]
    return pd.DataFrame(np.exp(revert(times, rate, vol, short) + revert(times, 0, level_vol, level, 0.0)), times, names)
