"""Models and curves for the tests of valuation."""

import numpy as np
import pandas as pd

from xlcal.valuation import Model, SeriesModel
from xlcal.valuation.parameters import IndexCurve

TODAY = pd.Timestamp("2025-01-10")
YEAR = pd.Timedelta(days=365)
SEASON = np.array([1.5, 1.7, 1.1, 0.7, 0.6, 0.8, 1.0, 1.2, 1.4, 0.9, 0.75, 1.3])
STEEP = np.array([6.0, 7.5, 4.0, 2.5, 2.4, 3.0, 4.5, 4.8, 2.8, 2.6, 4.0, 5.5])
SERIES = (
    SeriesModel("Gas", "lognormal", 40.0),
    SeriesModel("Basis", "normal", 15.0),
    SeriesModel("Oil", "black-scholes", 0.0),
    SeriesModel("Spot", "spot-prompt", 150.0, "Index"),
    SeriesModel("Citygate", "spot-prompt", 25.0, "Index"),
)
VOLS = {"Gas": 0.9, "Basis": 3.0, "Oil": 0.3, "Spot": 1.2, "Index": 0.5, "Citygate": 0.8}
FACTORS = tuple(VOLS)


def mixed_model(rolls="ng"):
    """Every kind of series, with volatilities and correlations that differ in every month."""
    loadings = np.random.default_rng(5).normal(0.6, 0.6, (12, len(FACTORS), 7))
    loadings /= np.linalg.norm(loadings, axis=2, keepdims=True)
    vols = np.column_stack([vol * np.roll(SEASON, at) for at, vol in enumerate(VOLS.values())])
    return Model(SERIES, FACTORS, vols, loadings @ loadings.transpose(0, 2, 1), rolls)


def curved_model():
    """As `mixed_model`, with a wandering series whose forwards are the contracts of the index."""
    vols = VOLS | {"Curve": 0.45, "Curve level": 0.3}
    loadings = np.random.default_rng(6).normal(0.6, 0.6, (12, len(vols), 9))
    loadings /= np.linalg.norm(loadings, axis=2, keepdims=True)
    return Model(
        (*SERIES, SeriesModel("Curve", "lognormal", 4.0, level="Curve level")),
        tuple(vols),
        np.column_stack([vol * np.roll(SEASON, at) for at, vol in enumerate(vols.values())]),
        loadings @ loadings.transpose(0, 2, 1),
        "ng",
        curves=(IndexCurve("Index", 1.3, "Curve", 1.3),),
    )


def flat_model(series, vols, correlation=0.0, rolls="none"):
    """`vols` has one volatility for each factor, by name. All pairs have the same correlation."""
    matrix = np.where(np.eye(len(vols)), 1.0, correlation)
    return Model(tuple(series), tuple(vols), np.tile([*vols.values()], (12, 1)), np.tile(matrix, (12, 1, 1)), rolls)


def steep_forwards(names=FACTORS, months=16):
    """Prices that treble from summer to winter. The normal series' are negative in spring."""
    index = pd.date_range("2025-01-01", periods=months, freq="MS")
    curve = STEEP[index.month - 1] + 0.2 * (index.year - 2025).to_numpy()
    curves = {"Basis": curve - 3, "Oil": 15 * curve, "Citygate": curve + 0.6}
    return pd.DataFrame({name: curves.get(name, curve) for name in names}, index=index)


def years_to(when):
    return (pd.Timestamp(when) - TODAY) / YEAR


def errors_from(sample, expected):
    """How many standard errors the mean of each column is from what is expected."""
    return (sample.mean(axis=0) - expected) / (sample.std(axis=0, ddof=1) / np.sqrt(len(sample)))


def gaussian(prices, name):
    """The part of a simulated price that is normally distributed."""
    return prices[name] if name == "Basis" else np.log(prices[name])
