"""An index whose contracts follow a curve, and the forward reversion that a model holds."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import quad

from tests.valuation.markets import SEASON, TODAY, curved_model, errors_from, mixed_model, steep_forwards, years_to
from xlcal import InputError
from xlcal.valuation import Model
from xlcal.valuation.parameters import IndexCurve

MODEL = curved_model()
PAPER = replace(MODEL, curves=())
EXPIRIES = ["2025-01-20", "2025-03-20", "2025-11-20", "2026-03-05"]


def test_a_contract_is_the_curves_forward_for_the_start_of_its_month():
    expiry, short, level = "2025-05-20", *(MODEL.factors.index(name) for name in ("Curve", "Curve level"))

    def local_covariance(time, one, other):
        month = (TODAY + pd.Timedelta(days=365 * time)).month - 1
        (s, w), rho = MODEL.vols[month, [short, level]], MODEL.correlations[month, short, level]
        a, b = (s * np.exp(-4 * (years_to(delivery) - time)) for delivery in (one, other))
        return a * b + (a + b) * rho * w + w * w

    def covariance(*deliveries):
        edges = [years_to(day) for day in pd.date_range(TODAY, expiry, freq="MS")]
        return quad(local_covariance, 0, years_to(expiry), deliveries, points=edges)[0]

    june, july = "2025-06-01", "2025-07-01"
    assert MODEL.black_vol("Index", TODAY, expiry) ** 2 * years_to(expiry) == pytest.approx(covariance(june, june))
    together = MODEL.terminal_correlation("Index", "Index", TODAY, expiry, "2025-06-15", delivery_b="2025-07-15")
    assert together == pytest.approx(covariance(june, july) / np.sqrt(covariance(june, june) * covariance(july, july)))
    assert together < 0.999


@pytest.mark.parametrize("name", ["Spot", "Index"])
def test_a_forward_reversion_left_out_is_the_models_and_a_given_one_wins(name):
    def vols(model, **given):
        return model.black_vol(name, TODAY, EXPIRIES, **given)

    assert np.array_equal(vols(MODEL), vols(MODEL, forward_reversion=1.3))
    assert np.array_equal(vols(MODEL, forward_reversion=0), vols(PAPER))
    assert vols(MODEL, forward_reversion=1e-9) == pytest.approx(vols(PAPER))
    assert vols(MODEL, forward_reversion=1.3 + 1e-9) == pytest.approx(vols(MODEL))
    alone = replace(MODEL, curves=(IndexCurve("Index", 2.0),))
    assert np.array_equal(vols(alone), vols(PAPER, forward_reversion=2))
    assert np.array_equal(vols(alone, forward_reversion=0), vols(PAPER))


@pytest.mark.parametrize("wanted", [0, 0.5, 1.1, 3])
def test_contracts_lose_volatility_at_about_the_rate_given(wanted):
    steady = np.tile(
        [{"Index": 0.55, "Curve": 0.45, "Curve level": 0.3}.get(name, 1) for name in MODEL.factors], (12, 1)
    )
    alike = np.eye(len(MODEL.factors))
    alike[4, -2:] = alike[-2:, 4] = 0.78, 0.6
    model = replace(
        MODEL, vols=steady, correlations=np.tile(alike, (12, 1, 1)), curves=(IndexCurve("Index", 1.1, "Curve", 1.1),)
    )
    deliveries = pd.date_range("2025-02-01", periods=5, freq="MS")
    vols = model.black_vol("Index", TODAY, "2025-01-11", deliveries, forward_reversion=wanted)
    assert -np.polyfit(np.arange(5) / 12, np.log(vols), 1)[0] == pytest.approx(wanted, abs=0.15)


def test_one_wild_month_of_the_prompt_sets_no_contracts_volatility():
    vols = MODEL.vols.copy()
    vols[0, MODEL.factors.index("Index")] *= 3
    terms = ("Index", "2025-06-02", "2026-01-20")
    assert replace(MODEL, vols=vols).black_vol(*terms) == MODEL.black_vol(*terms)
    assert replace(PAPER, vols=vols).black_vol(*terms) > 2 * PAPER.black_vol(*terms)


@pytest.mark.parametrize("reversion", [None, 0.5, 3.0])
def test_paths_have_the_forwards_and_the_closed_forms(reversion):
    names, b = ["Spot", "Index", "Curve"], {"forward_reversion": reversion}
    forwards, paths = steep_forwards(names), 40_000
    prices = MODEL.simulate(forwards, TODAY, EXPIRIES, paths, **b)
    assert np.abs(errors_from(prices["Spot"], forwards.Spot.asof(pd.DatetimeIndex(EXPIRIES)).to_numpy())).max() < 4
    logs = {name: np.log(prices[name]) - np.log(prices[name]).mean(axis=0) for name in names}
    spreads = {
        name: MODEL.black_vol(name, TODAY, EXPIRIES, **b) * np.sqrt([*map(years_to, EXPIRIES)]) for name in names
    }
    for one, other in [("Spot", "Spot"), ("Index", "Index"), ("Spot", "Index"), ("Index", "Curve")]:
        expected = spreads[one] * spreads[other] * MODEL.terminal_correlation(one, other, TODAY, EXPIRIES, **b)
        assert np.abs(errors_from(logs[one] * logs[other], expected)).max() < 4


def test_the_block_holds_b_after_the_rows_of_format_1_and_an_edit_of_it_counts():
    cells = MODEL.to_cells()
    assert cells[0][2] == 2
    assert [row[:5] for row in cells[-2:]] == [
        ["forward reversion", "Index", None, None, 1.3],
        ["curve", "Index", "Curve", None, 1.3],
    ]
    assert Model.from_cells(cells) == MODEL != PAPER
    cells[-2][4] = 2.5
    edited = Model.from_cells(cells).black_vol("Spot", TODAY, EXPIRIES)
    assert edited == pytest.approx(MODEL.black_vol("Spot", TODAY, EXPIRIES, forward_reversion=2.5))


def test_b_may_be_typed_under_a_block_that_has_no_curve():
    model = Model.from_cells([*mixed_model().to_cells(), ["Forward reversion", "index", None, None, 2]])
    assert model.black_vol("Spot", TODAY, "2025-09-09") == pytest.approx(
        mixed_model().black_vol("Spot", TODAY, "2025-09-09", forward_reversion=2)
    )


@pytest.mark.parametrize(
    ("row", "column", "cell", "said"),
    [
        (-2, 4, -1, "E.* Enter a rate per year"),
        (-2, 1, "Spot", "B.* Spot is not index"),
        (-2, 5, SEASON[0], "F.* takes nothing under 'Jan'"),
        (-1, 2, "Basis", "C.* Basis is not lognormal"),
        (-1, 0, "forward reversion", "B.* two forward reversion rows"),
    ],
)
def test_a_bad_edit_is_refused_by_its_cell(row, column, cell, said):
    cells = MODEL.to_cells()
    cells[row][column] = cell
    with pytest.raises(InputError, match=f"Cell {said}"):
        Model.from_cells(cells)
