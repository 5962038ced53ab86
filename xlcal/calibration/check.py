"""The model's Black volatility beside what the history itself did, from a day to a year."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import takewhile

import numpy as np
import pandas as pd

from xlcal.arrays import Floats
from xlcal.calibration.factors import FactorFit
from xlcal.estimation.bounds import normal_score
from xlcal.estimation.horizons import Path, realised
from xlcal.periods import DAYS_PER_YEAR, HORIZONS
from xlcal.valuation import Model, Spikes
from xlcal.valuation.clock import decayed_time

PASSED, IN_DOUBT, TOO_LOW, TOO_HIGH, UNMEASURED = "passed", "in doubt", "too low", "too high", "not measured"
_FAR_OFF = 1.5  # the ratio of volatilities, and so of at-the-money values, that fails
_SURELY_OFF = 1.3  # the ratio that the history's bound must pass too, or the failure may be chance
BlackVols = Callable[[Floats], Floats]  # to expiries that many years ahead


@dataclass(frozen=True)
class Horizon:
    """Annualised volatilities, which are NaN if the history cannot show them."""

    words: str
    days: int
    model: float
    history: float
    error: float  # the history's standard error, as a share of it
    lower: float
    upper: float

    @property
    def paid(self) -> float:
        """What at-the-money options would have paid, over their value."""
        return self.history / self.model

    @property
    def verdict(self) -> str:
        if math.isnan(self.history):
            return UNMEASURED
        if self.paid > _FAR_OFF:
            return TOO_LOW if self.lower > _SURELY_OFF * self.model else IN_DOUBT
        return TOO_HIGH if self.paid < 1 / _FAR_OFF and self.upper * _SURELY_OFF < self.model else PASSED


def check(path: Path, black_vols: BlackVols, confidence: float) -> tuple[Horizon, ...]:
    path, z = path.without_seasons(), normal_score(confidence)
    found = [realised(path, days) for days in HORIZONS.values()]
    years = [
        one.years if one.years > 0 else days / DAYS_PER_YEAR for one, days in zip(found, HORIZONS.values(), strict=True)
    ]
    return tuple(
        Horizon(words, days, model, vol, error, vol * math.exp(-z * error), vol * math.exp(z * error))
        for (words, days), model, (vol, error, _) in zip(
            HORIZONS.items(), black_vols(np.array(years)).tolist(), found, strict=True
        )
    )


def days_passed(horizons: tuple[Horizon, ...]) -> int:
    """The longest horizon that was measured before the first at which the model may be too low, or 0."""
    before = takewhile(lambda one: one.verdict not in (TOO_LOW, IN_DOUBT), horizons)
    return max((one.days for one in before if one.verdict != UNMEASURED), default=0)


def of_fit(fit: FactorFit, spikes: Spikes | None = None) -> BlackVols:
    """Over all the history's starting dates, for a series that its own fit describes. It spares building a model."""
    level_vol = fit.wandering.level_vol if fit.wandering else 0.0
    variance = fit.factor.counts @ fit.factor.vol**2 / len(fit.steps)

    def black_vols(years: Floats) -> Floats:
        fading = variance * decayed_time(2 * fit.rate.value, years) + (spikes.variance(years) if spikes else 0.0)
        return np.asarray(np.sqrt(fading / years + level_vol**2))

    return black_vols


def of_model(model: Model, name: str, last_price: pd.Timestamp) -> BlackVols:
    """Over twelve starting dates, spread over the last year's months and over the days of the month."""
    starts = pd.date_range(end=last_price.normalize() - pd.Timedelta(days=DAYS_PER_YEAR + 35), periods=12, freq="33D")

    def black_vols(years: Floats) -> Floats:
        ahead = pd.to_timedelta(years * DAYS_PER_YEAR, "D").round("s")
        return np.asarray(
            np.sqrt(np.mean([np.square(model.black_vol(name, start, start + ahead)) for start in starts], axis=0))
        )

    return black_vols
