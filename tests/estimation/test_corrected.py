"""A quick, seeded run of benchmarks/accuracy.py, and the estimating equation written out in full."""

import numpy as np
import pandas as pd
import pytest

import xlcal
from benchmarks import accuracy, histories
from tests.estimation.plain import LEVELS, VOLS, Plain

PATHS = 150


@pytest.mark.parametrize("tails", [None, 4])
@pytest.mark.parametrize("rate", accuracy.RATES)
def test_under_monthly_levels_the_corrected_rate_is_near_the_truth_and_its_bounds_cover(rate, tails):
    score = accuracy.one_factor(rate, PATHS, tails)
    assert abs(score.corrected - rate) <= max(8, 0.05 * rate)
    assert 0.90 <= score.coverage <= 0.99
    assert score.width < max(30, 0.35 * rate)
    assert score.fitted > rate + 25
    if rate == 0:
        assert score.random_walk_notes >= 0.9
    if rate == 150:
        assert score.random_walk_notes == 0


@pytest.mark.parametrize("level", ["yearly", "flat"])
@pytest.mark.parametrize("rate", [0, 40])
def test_the_bounds_cover_with_few_levels(rate, level):
    assert accuracy.one_factor(rate, 100, level=level).coverage >= 0.88


@pytest.mark.parametrize(
    ("truth", "score"),
    [
        (40, lambda: accuracy.one_factor(40, 60, shifts=0.15)),
        (150, lambda: accuracy.spot_prompt(150, 60)),
        (700, lambda: accuracy.one_factor(700, 60, times=accuracy.YEAR_OF_HOURS)),
    ],
    ids=["shifting levels", "spot-prompt", "hourly"],
)
def test_the_correction_holds_in_other_settings(truth, score):
    found = score()
    assert abs(found.corrected - truth) <= max(8, 0.05 * truth)
    assert found.corrected < found.fitted
    assert found.coverage >= 0.88


def plain_statistic(prices, vols, rate):
    plain = Plain(np.log(prices), LEVELS["monthly"], VOLS["monthly"])
    eta, kappa, gamma = plain.weights(rate)
    start, scores = np.cumsum(plain.dt) - plain.dt, []
    for level in range(plain.level.max() + 1):
        at = np.flatnonzero(plain.level == level)
        c, u = (kappa / gamma)[at], ((plain.y - eta * plain.x) / gamma)[at]
        projection = np.eye(len(at)) - np.outer(c, c) / (c @ c)
        r = projection @ u
        variances = np.linalg.solve(projection**2, r**2)
        b = [
            kappa[j] * sum(c[i] ** 2 * np.exp(-rate * (start[k] - start[j + 1])) for i, k in enumerate(at) if k > j)
            for j in at
        ]
        scores.append(((c * plain.x[at]) @ r + b @ variances / (c @ c)) / vols[plain.vol[at[0]]] ** 2)
    return sum(scores) / np.sqrt(np.square(scores).sum())


def test_the_rate_and_its_bounds_solve_the_equation_written_out_in_full():
    prices = histories.prices(1, histories.TRADING_DAYS[histories.TRADING_DAYS.year < 2002], rate=120)["S1"]
    fit = xlcal.calibrate(prices)
    found = fit.rates.loc["S1", ["corrected_lower", "corrected", "corrected_upper"]]
    scores = [plain_statistic(prices, fit.vols["S1"].to_numpy(), rate) for rate in found]
    assert scores == pytest.approx([-1.96, 0, 1.96], abs=1e-3)


def test_the_option_and_the_model_both_refit_at_the_corrected_rate():
    prices = histories.prices(2)
    fitted, corrected = xlcal.calibrate(prices), xlcal.calibrate(prices, rate="corrected")
    rate = fitted.rates.corrected["S1"]
    assert corrected.rates.rate["S1"] == rate < fitted.rates.rate["S1"] == corrected.rates.fitted["S1"]
    held = xlcal.calibrate(prices, rate=rate)
    pd.testing.assert_frame_equal(corrected.vols, held.vols)
    pd.testing.assert_frame_equal(corrected.levels, held.levels)
    assert fitted.model(rate="corrected").to_cells() == held.model().to_cells() != fitted.model().to_cells()


def test_where_no_rate_fits_it_says_so_and_the_option_takes_the_nearest():
    prices = histories.prices(3, rate=0, vol=0.1)["S1"].rename("Trend")
    prices *= np.exp(np.geomspace(0.01, 10, len(prices)))
    fit = xlcal.calibrate(prices, level="flat")
    assert fit.to_dict()["series"]["Trend"]["rate"]["corrected"] == {"value": None, "lower": None, "upper": None}
    assert "no-corrected-rate" in set(fit.notes.code)
    nearest = xlcal.calibrate(prices, level="flat", rate="corrected")
    assert nearest.rates.rate["Trend"] < 0.1
    assert (
        nearest.notes.query("code == 'no-corrected-rate' and severity == 'warning'")
        .message.str.contains("nearest")
        .any()
    )
