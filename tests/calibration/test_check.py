"""The model beside its own history."""

import numpy as np
import pandas as pd
import pytest

import xlcal
from benchmarks import histories, wandering
from tests.excel.formula_calls import Reference, calculate
from tests.fits import OIL, noted, real
from xlcal import samples


@pytest.fixture(scope="module")
def oil(reference):
    return real(reference, OIL)[["WTI_spot", "Brent_spot"]]["2010":"2019"]


@pytest.mark.parametrize(("options", "worth"), [({}, "a ninth"), ({"rate": "corrected"}, "a sixth")])
def test_the_first_warning_on_oil_says_what_it_costs_and_what_to_do(oil, options, worth):
    fit = xlcal.calibrate(oil.WTI_spot, **options)
    assert (fit.remarks[0].code, fit.remarks[0].message) == (
        "understates-risk",
        f"One-year options on this model are worth about {worth} of what they would have paid. "
        "To price beyond a week, set level to wandering.",
    )
    assert fit.summary().endswith("wandering.")
    block = fit.model().to_cells()
    assert block[0][2] == 1
    assert block[1][3] == "Checked against history. Passed up to a week: 'WTI_spot'."
    assert calculate("XLCAL_LOOKUP", Reference(block, "Model"), "horizon", "WTI_spot") == 7


def test_one_warning_covers_all_series_and_a_wandering_level_has_none(oil):
    (message,) = noted(xlcal.calibrate(oil), "understates-risk")
    assert "WTI_spot" in message
    assert "Brent_spot" in message
    fit = xlcal.calibrate(oil, level="wandering")
    assert not noted(fit, "understates-risk")
    assert fit.model().passed == {"WTI_spot": 365, "Brent_spot": 365}


@pytest.mark.parametrize(
    ("rate", "options"), [(0, {"model": "black-scholes"}), (10, {"level": "flat"}), (40, {}), (150, {})]
)
def test_a_true_model_is_seldom_warned_of(rate, options):
    assert wandering.false_alarms(50, histories.TRADING_DAYS[:1_260], rate, **options) < 0.1


def test_historys_volatility_is_the_true_black_volatility_within_its_bounds():
    prices = histories.wandering(1, vol=0.9, count=30)
    check = xlcal.calibrate(prices).check.query("days >= 7")
    years = check.days / 365
    true = np.sqrt(0.81 * -np.expm1(-80 * years) / (80 * years) + 0.16)
    assert ((check.lower < true) & (true < check.upper)).mean() > 0.9
    assert (check.history / true).groupby(check.days).mean().to_numpy() == pytest.approx(1, abs=0.1)


def test_the_models_volatility_is_that_of_the_formulas():
    fit = xlcal.calibrate(histories.wandering(2, pd.date_range("2015-01-01", "2020-12-31")), level="wandering")
    starts = pd.date_range("2030-01-01", periods=73, freq="5D")
    for row in fit.check.itertuples():
        vols = [fit.model().black_vol("S1", start, start + pd.Timedelta(days=row.days)) for start in starts]
        assert row.model == pytest.approx(np.sqrt(np.mean(np.square(vols))), rel=0.01)


def test_the_samples_pass_and_what_cannot_be_measured_says_so():
    for prices, options in ((samples.gas_hubs(), {}), (samples.spot_with_prompt(), {"prompt": "STX=STXIndex"})):
        assert not noted(xlcal.calibrate(prices, **options), "understates-risk")
    weekly = xlcal.calibrate(histories.prices(rate=0).iloc[:400:5], model="black-scholes", level="flat")
    assert weekly.check.verdict.tolist() == ["not measured", "passed", "passed", "passed", "not measured"]
    assert weekly.model().passed == {"S1": 91}


def test_a_model_that_is_far_too_wide_gets_a_caution():
    assert noted(xlcal.calibrate(histories.prices(rate=100), model="black-scholes"), "overstates-risk")
