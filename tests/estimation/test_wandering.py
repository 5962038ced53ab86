"""The wandering level's likelihood against a dense matrix and statsmodels, and its fit against simulation."""

import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import multivariate_normal
from statsmodels.tsa.statespace.structural import UnobservedComponents

import xlcal
from benchmarks import histories, wandering
from tests.fits import ERCOT_2021, GAS, noted, real
from xlcal.calibration.inputs.timeline import Timeline
from xlcal.estimation.steps import TICKS_PER_YEAR
from xlcal.estimation.wandering.two_parts import Chain, Split

POINT = np.array([25.0, 0.2, 0.5, 1.4, 0.9])  # the rate, the level's variance, and three short ones


def steps_of(prices):
    return Timeline(prices.index).steps(np.arange(len(prices)), np.log(prices.to_numpy().ravel()))


def uneven_steps():
    """Weekends, a long gap, and steps left out."""
    steps = steps_of(histories.wandering(1, histories.TRADING_DAYS[:90].delete(range(40, 52))))
    return steps[np.arange(len(steps)) % 17 != 5]


def dense_covariance(steps, point):
    """Of the moves, from the short part's covariance at every time."""
    ticks = np.union1d(steps.start, steps.end)
    years, rate = (ticks - ticks[0]) / TICKS_PER_YEAR, point[0]
    short = point[2:][steps.month[np.minimum(np.searchsorted(steps.start, ticks), len(steps) - 1)] % 3]
    variances = [short[0] / (2 * rate)]
    for dt, local in zip(np.diff(years), short, strict=False):
        variances.append(variances[-1] * np.exp(-2 * rate * dt) + local * (1 - np.exp(-2 * rate * dt)) / (2 * rate))
    earlier = np.minimum.outer(np.arange(len(ticks)), np.arange(len(ticks)))
    parts = np.array(variances)[earlier] * np.exp(-rate * np.abs(years[:, None] - years)) + point[1] * years[earlier]
    differences = 1.0 * (steps.end[:, None] == ticks) - (steps.start[:, None] == ticks)
    return differences @ parts @ differences.T


def test_the_likelihood_and_the_residuals_equal_a_dense_matrixs():
    steps = uneven_steps()
    moves, covariance = steps.after - steps.before, dense_covariance(steps, POINT)
    split = Split(Chain.of(steps, steps.month % 3, moves[None]), POINT)
    assert split.log_likelihood == pytest.approx(multivariate_normal(cov=covariance).logpdf(moves), abs=1e-9)
    assert split.residuals == pytest.approx(np.linalg.solve(np.linalg.cholesky(covariance), moves), abs=1e-9)


def test_with_shapes_it_is_the_restricted_likelihood_and_the_score_is_its_slope():
    steps = uneven_steps()
    moves, shapes = steps.after - steps.before, np.random.default_rng(0).normal(size=(2, len(steps)))
    chain = Chain.of(steps, steps.month % 3, np.vstack([moves, shapes]))
    covariance = dense_covariance(steps, POINT)
    weighted = shapes @ np.linalg.inv(covariance)
    sizes = np.linalg.solve(weighted @ shapes.T, weighted @ moves)
    expected = multivariate_normal(cov=covariance).logpdf(moves - sizes @ shapes)
    expected += np.log(2 * np.pi) - np.linalg.slogdet(weighted @ shapes.T)[1] / 2
    assert Split(chain, POINT).log_likelihood == pytest.approx(expected, abs=1e-9)
    up, down = ([Split(chain, POINT * np.exp(h * row)).log_likelihood for row in np.eye(5)] for h in (1e-5, -1e-5))
    assert Split(chain, POINT).score == pytest.approx(np.subtract(up, down) / 2e-5, rel=1e-5)


def test_on_even_steps_it_agrees_with_statsmodels():
    prices = histories.wandering(2, pd.date_range("2020-01-01", periods=600), vol=0.9)
    fit = xlcal.calibrate(prices, level="wandering", vol="flat")
    rate, level, short = fit.rates.rate.iloc[0], fit.rates.level_vol.iloc[0], fit.vols.S1.iloc[0]
    ours = [level**2 / 365, short**2 * -np.expm1(-2 * rate / 365) / (2 * rate), np.exp(-rate / 365)]
    with warnings.catch_warnings(action="ignore"):
        peer = UnobservedComponents(np.log(prices.S1.to_numpy()), "rwalk", autoregressive=1, use_exact_diffuse=True)
        theirs = peer.fit(method="nm", maxiter=2_000, xtol=1e-7, ftol=1e-10, disp=False)
    assert ours == pytest.approx(theirs.params, rel=2e-3)
    steps = steps_of(prices)
    split = Split(
        Chain.of(steps, 0 * steps.month, (steps.after - steps.before)[None]), np.array([rate, level**2, short**2])
    )
    assert split.log_likelihood == pytest.approx(peer.loglikeobs(ours)[1:].sum(), abs=1e-6)


def test_henry_hub_gives_the_reference_values(reference):
    fit = xlcal.calibrate(real(reference, GAS).HH_spot["1998":"2009-11-25"], level="wandering", vol="flat")
    assert fit.rates.rate.iloc[0] == pytest.approx(194.05, abs=0.2)
    assert [fit.vols.HH_spot.iloc[0], fit.rates.level_vol.iloc[0]] == pytest.approx([0.6087, 0.6534], abs=2e-4)


@pytest.mark.parametrize(("rate", "level_vol", "season"), [(10, 0.4, 0), (150, 0.4, 0), (40, 0.2, 0.25)])
def test_simulation_is_recovered_and_passes_the_check(rate, level_vol, season):
    found = wandering.recovery(100 if rate == 10 else 40, rate, level_vol, season=season)
    assert (found["rate"], found["level volatility"]) == pytest.approx((rate, level_vol), rel=0.12)
    assert min(found["rate covers"], found["level covers"], found["short covers"]) >= 0.9
    assert found["warned"] < 0.1


def test_monthly_steps_in_the_price_are_not_wandering():
    prices = histories.wandering(3, level_vol=0.1).S1
    fit = xlcal.calibrate(prices * np.where(prices.index.month.isin([11, 12, 1, 2, 3]), 1.5, 1), level="wandering")
    assert fit.rates.level_vol_upper.iloc[0] < 0.2
    assert noted(fit, "seasonal-shape")


def test_hourly_normal_prices_are_recovered():
    hours = pd.date_range("2023-01-01", "2024-06-30", freq="h", tz="Europe/Berlin")
    prices = 100 * np.log(histories.wandering(4, hours, rate=700, vol=14, level_vol=2)) - 90
    rates = xlcal.calibrate(prices, level="wandering", model="normal").rates.iloc[0]
    assert rates.lower < 700 < rates.upper < 1.3 * rates.lower
    assert rates.level_vol_lower < 200 < rates.level_vol_upper < 300


def test_a_search_steps_back_from_a_trial_that_rounding_spoils(reference):
    prices = xlcal.read(reference / "data" / "clean" / ERCOT_2021, series="HB_WEST,HB_HOUSTON,HB_SOUTH")
    with warnings.catch_warnings(action="error"):
        stability = xlcal.calibrate(prices, model="normal", level="wandering", rate=0.5).stability
    assert (stability.filter(like="vol") > 0).all(axis=None)


@settings(max_examples=25)
@given(
    st.integers(12, 400),
    st.sampled_from(["D", "B", "7D", "MS", "h"]),
    st.sampled_from([0.001, 5, 300, 1e5]),
    st.sampled_from([0, 0.5]),
    st.sampled_from([1e-6, 1, 1e6]),
)
def test_any_history_fits_and_its_unit_does_not_matter(count, frequency, rate, level_vol, unit):
    prices = np.log(
        histories.wandering(count, pd.date_range("1990-01-01", periods=count, freq=frequency), rate, 1, level_vol)
    )
    plain, scaled = (xlcal.calibrate(prices * by, level="wandering", model="normal") for by in (1, unit))
    assert scaled.to_dict()["series"]["S1"]["level_vol"]["value"] > 0
    start, end = pd.Timestamp("2030-01-01"), pd.Timestamp("2030-01-01") + 5 * (prices.index[1] - prices.index[0])
    assert scaled.model().black_vol("S1", start, end) == pytest.approx(
        unit * plain.model().black_vol("S1", start, end), rel=0.01
    )
