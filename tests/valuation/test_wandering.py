"""A level that wanders, against Schwartz and Smith's closed form and a plain simulation."""

import numpy as np
import pandas as pd
import pytest

from tests.valuation.markets import SEASON, TODAY, errors_from, steep_forwards, years_to
from xlcal import InputError
from xlcal.valuation import Model, SeriesModel

SERIES = (
    SeriesModel("Gas", "lognormal", 30.0, level="Gas level"),
    SeriesModel("Basis", "normal", 12.0, level="Basis level"),
    SeriesModel("Oil", "black-scholes", 0.0),
    SeriesModel("Spot", "spot-prompt", 150.0, "Index"),
)
VOLS = {"Gas": 0.9, "Basis": 3.0, "Oil": 0.3, "Spot": 1.2, "Index": 0.5, "Gas level": 0.4, "Basis level": 1.0}
DATES = pd.to_datetime(["2025-01-17", "2025-03-05", "2025-08-20"])


@pytest.fixture(scope="module")
def model():
    loadings = np.random.default_rng(8).normal(0.5, 0.6, (12, len(VOLS), 8))
    loadings /= np.linalg.norm(loadings, axis=2, keepdims=True)
    vols = np.column_stack([vol * np.roll(SEASON, at) for at, vol in enumerate(VOLS.values())])
    passed = {"Gas": 365, "Basis": 7, "Oil": 0}
    return Model(SERIES, tuple(VOLS), vols, loadings @ loadings.transpose(0, 2, 1), "ng", passed=passed)


@pytest.fixture(scope="module")
def paths(model):
    return model.simulate(steep_forwards(["Gas", "Basis", "Oil", "Spot"]), TODAY, DATES, 200_000, seed=3)


def test_a_forwards_variance_is_schwartz_and_smiths():
    rate, short, level, rho = 1.49, 0.286, 0.145, 0.3
    matrices = np.tile([[1, rho], [rho, 1]], (12, 1, 1))
    oil = Model((SeriesModel("Oil", "lognormal", rate, level="L"),), ("Oil", "L"), [[short, level]] * 12, matrices)
    t, left = years_to("2025-09-01"), np.exp(-rate * (years_to("2026-06-01") - years_to("2025-09-01")))
    variance = left**2 * short**2 * (1 - np.exp(-2 * rate * t)) / (2 * rate) + level**2 * t
    variance += 2 * left * rho * short * level * (1 - np.exp(-rate * t)) / rate
    assert oil.black_vol("Oil", TODAY, "2025-09-01", "2026-06-01") == pytest.approx(np.sqrt(variance / t), rel=1e-12)


def test_covariances_equal_a_sum_over_minutes(model):
    middles = pd.date_range(TODAY + pd.Timedelta("5min"), DATES[1], freq="10min")
    months, left = middles.month - 1, years_to(DATES[1]) - np.asarray((middles - TODAY) / pd.Timedelta(days=365))
    loadings = np.zeros((len(left), 2, len(VOLS)))
    loadings[:, 0, 0], loadings[:, 1, 1] = np.exp(-30 * left), np.exp(-12 * left)
    loadings[:, 0, 5] = loadings[:, 1, 6] = 1
    loadings *= model.vols[months][:, None]
    mean = (loadings @ model.correlations[months] @ loadings.transpose(0, 2, 1)).mean(axis=0)
    assert [model.black_vol(name, TODAY, DATES[1]) for name in ("Gas", "Basis")] == pytest.approx(
        np.sqrt(mean.diagonal()), rel=1e-6
    )
    correlation = mean[0, 1] / np.sqrt(mean[0, 0] * mean[1, 1])
    assert model.terminal_correlation("Gas", "Basis", TODAY, DATES[1]) == pytest.approx(correlation, rel=1e-6)


@pytest.mark.parametrize("other", ["Basis", "Oil", "Spot"])
def test_paths_give_the_forwards_and_the_spread_options(model, paths, other):
    forwards, ratio = steep_forwards(["Gas", other]), 1 / 15 if other == "Oil" else 1
    assert np.abs(errors_from(paths["Gas"], forwards["Gas"].iloc[DATES.month - 1].to_numpy())).max() < 3.5
    value = model.spread_option("Gas", other, TODAY, DATES, forwards, forwards, 0.2, ratio).value
    assert np.abs(errors_from(np.maximum(paths["Gas"] - ratio * paths[other] - 0.2, 0), value)).max() < 3.5


@pytest.mark.parametrize("name", ["Gas", "Basis"])
def test_a_forward_is_the_mean_of_the_paths_that_pass_through_that_spot(model, paths, name):
    spot, later = paths[name][:, 0], paths[name][:, 1]
    expected = model.forward(name, steep_forwards([name]), TODAY, DATES[0], spot, DATES[1])
    for chosen in (spot < np.quantile(spot, 0.1), spot > np.quantile(spot, 0.9)):
        assert abs(errors_from((later - expected)[chosen], 0)) < 3.5


def test_the_block_is_format_2_and_reads_back(model):
    cells = model.to_cells()
    assert cells[0][:3] == ["xlcal model", "format", 2]
    assert "Passed up to a week: 'Basis'. Passed up to a year: 'Gas'." in cells[1][3]
    again = Model.from_cells(cells)
    assert again == model
    assert again.passed == {"Gas": 365, "Basis": 7, "Oil": 0}


def test_horizons_survive_awkward_names_and_several_cells():
    names = tuple(f"Bob's hub, no. {number}: Passed up to a day" for number in range(30))
    passed = {name: (7, 91)[at % 2] for at, name in enumerate(names)}
    series = tuple(SeriesModel(name, "lognormal", 5.0) for name in names)
    cells = Model(series, names, np.ones((12, 30)), np.tile(np.eye(30), (12, 1, 1)), passed=passed).to_cells()
    assert cells[0][2] == 1
    assert max(len(cell) for cell in cells[1] if cell) == 255
    assert Model.from_cells(cells).passed == passed


@pytest.mark.parametrize(
    ("owner", "words"),
    [("Index", "Index is not a series"), ("Basis", "Basis already has a level"), ("Oil", "black-scholes does not use")],
)
def test_a_level_of_the_wrong_series_is_refused_by_cell(model, owner, words):
    cells = model.to_cells()
    next(row for row in cells if row[:2] == ["volatility", "Gas level"])[2] = owner
    with pytest.raises(InputError, match=rf"(?s)(?=.*{words})(?=.*[CD]\d+ of the model block)"):
        Model.from_cells(cells)


def test_a_level_has_no_price(model):
    with pytest.raises(InputError, match="wandering level of Gas, not a price"):
        model.option("Gas level", TODAY, DATES, 3.0, 3.0)
