"""Rolls, outliers, prices of zero or less, and weekend copies."""

import numpy as np
import pandas as pd
import pytest

import xlcal
from benchmarks import histories
from tests.estimation.plain import LEVELS, VOLS, Plain
from tests.fits import noted

TIMES = histories.TRADING_DAYS


def test_an_index_with_roll_gaps_gives_its_true_volatility_under_rolls_and_a_note_without():
    spot, index = (path[:, 0] for path in histories.spot_and_index(index_vol=0.5))
    gaps = np.random.default_rng(0).normal(0, 0.2, 144)[(TIMES.year - 1998) * 12 + TIMES.month - 1]
    prices = pd.DataFrame({"S": spot * np.exp(gaps), "I": index * np.exp(gaps)}, TIMES)
    month_ends = TIMES[:-1][np.diff(TIMES.month) != 0]
    for rolls in ("month", month_ends):
        fit = xlcal.calibrate(prices, prompt="S=I", vol="flat", rolls=rolls)
        assert fit.vols["I"]["Jan"] == pytest.approx(0.5, rel=0.04)
        assert list(fit.removed.query("series == 'I'").start) == list(month_ends)
        assert not noted(fit, "rolls-counted")
    counted = xlcal.calibrate(prices, prompt="S=I", vol="flat")
    assert counted.vols["I"]["Jan"] > 0.8
    assert "Set rolls" in noted(counted, "rolls-counted")[0]


def test_a_roll_day_that_no_step_crosses_gets_a_note():
    assert noted(xlcal.calibrate(histories.prices(), rolls="2030-01-28"), "rolls-unused")


def test_outliers_are_the_largest_residuals_and_only_their_steps_go():
    prices = histories.prices(1, tails=3)["S1"]
    whole, fit = xlcal.calibrate(prices), xlcal.calibrate(prices, outliers="2%")
    largest = whole.residuals["S1"].abs().nlargest(round(0.02 * (len(prices) - 1))).index.sort_values()
    assert list(fit.removed.start) == list(largest)
    assert list(fit.removed.price) == list(prices[largest])

    plain = Plain(np.log(prices), LEVELS["monthly"], VOLS["monthly"])
    for part in ("x", "y", "dt", "level", "vol"):
        setattr(plain, part, getattr(plain, part)[~prices.index[:-1].isin(largest)])
    np.testing.assert_allclose(fit.vols["S1"], plain.unbiased(plain.best_at(fit.rates.rate["S1"])[1]))

    stages = fit.outliers.set_index("stage")
    assert stages.Jan.to_dict() == {"before": whole.vols["S1"]["Jan"], "after": fit.vols["S1"]["Jan"]}
    assert stages.excess_kurtosis["before"] == whole.stats.excess_kurtosis["S1"] > stages.excess_kurtosis["after"]
    assert noted(fit, "outliers-removed")


def test_dropped_prices_are_listed_and_the_step_joins_their_neighbours():
    prices = histories.prices(2)
    prices.iloc[[7, 900], 0] = [0, -3]
    fit = xlcal.calibrate(prices, nonpositive="drop")
    assert fit.removed[["start", "price"]].to_numpy().tolist() == [[TIMES[7], 0], [TIMES[900], -3]]
    assert f"-3 on {TIMES[900]:%Y-%m-%d}" in noted(fit, "nonpositive-dropped")[0]
    pd.testing.assert_frame_equal(fit.vols, xlcal.calibrate(prices[prices > 0]).vols)


@pytest.mark.parametrize("lag", [0, 1], ids=["by trade date", "by flow date"])
def test_weekend_copies_go_and_an_unchanged_price_on_a_trading_day_stays(lag):
    days = pd.bdate_range("2023-01-03", "2023-03-31").drop(pd.to_datetime(["2023-01-16", "2023-02-20"]))
    traded = histories.prices(3, days)["S1"]
    traded["2023-02-08"] = traded["2023-02-07"]
    carried = traded.asfreq("D").ffill().shift(lag, "D")
    assert noted(xlcal.calibrate(carried), "carried-forward")
    assert xlcal.read(carried, repeats="drop")["S1"].to_dict() == traded.shift(lag, "D").to_dict()
    assert not noted(xlcal.calibrate(traded), "carried-forward")


def test_a_spike_gets_a_note_even_when_it_sets_its_own_buckets_volatility():
    prices = histories.prices(4, TIMES[:251])
    assert not noted(xlcal.calibrate(prices), "extreme-move")
    prices.loc["1998-06-10"] *= 2
    assert "on 1998-06-10" in noted(xlcal.calibrate(prices), "extreme-move")[0]
