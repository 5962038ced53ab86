"""The options clock and lag."""

import numpy as np
import pandas as pd
import pytest

import xlcal
from benchmarks import histories
from tests.fits import GAS, OIL, noted, real


def test_a_trading_clock_gives_oils_realised_volatility(reference):
    wti = real(reference, OIL).WTI_spot["2010":"2019"].dropna()
    calendar, trading = (
        xlcal.calibrate(wti, model="black-scholes", level="flat", vol="flat", clock=clock)
        for clock in ("calendar", "trading")
    )
    assert [fit.vols.WTI_spot.iloc[0] for fit in (calendar, trading)] == pytest.approx([0.371, 0.333], abs=1e-3)
    assert trading.vols.WTI_spot.iloc[0] == pytest.approx(np.log(wti).diff().std() * np.sqrt(len(wti) / 10), rel=1e-3)
    assert noted(calendar, "quiet-weekends")
    assert not noted(trading, "quiet-weekends")


def test_prices_that_do_move_over_weekends_get_no_note():
    assert not noted(xlcal.calibrate(histories.prices(count=20, tails=4)), "quiet-weekends")


@pytest.mark.parametrize("level", ["flat", "wandering"])
def test_a_trading_clock_is_even_steps_but_a_long_gap_stays_long(level):
    days = pd.bdate_range("2021-01-04", periods=400)
    prices = histories.wandering(1, days).drop(days[200:215])
    even = pd.date_range(days[0], days[-1], periods=400).delete(range(200, 215))
    trading, spaced = (
        xlcal.calibrate(frame, level=level, vol="flat", clock=clock)
        for frame, clock in ((prices, "trading"), (prices.set_axis(even), "calendar"))
    )
    assert trading.rates.rate.iloc[0] == pytest.approx(spaced.rates.rate.iloc[0], rel=1e-3)
    assert trading.vols.S1.iloc[0] == pytest.approx(spaced.vols.S1.iloc[0], rel=1e-3)


def test_a_trading_clock_leaves_hours_alone():
    prices = histories.prices(times=pd.date_range("2024-01-01", periods=900, freq="h"), rate=700)
    fit = xlcal.calibrate(prices, clock="trading")
    assert noted(fit, "clock-unused")
    assert fit.vols.equals(xlcal.calibrate(prices).vols)


def test_henry_hub_follows_the_prompt_of_the_day_before(reference):
    gas = real(reference, GAS)[["HH_spot", "NG_C1"]]["2008-02-13":"2009-11-25"]
    same_day, lagged = (xlcal.calibrate(gas, prompt="HH_spot=NG_C1", lag=lag) for lag in (None, "HH_spot=1"))
    (message,) = noted(same_day, "lagged-correlation")
    assert "0.02 with those of NG_C1 on the same day, but 0.54" in message
    assert "lag=HH_spot=1" in message
    assert not noted(lagged, "lagged-correlation")
    assert same_day.matrix().frame().iloc[0, 1] < 0 < 0.3 < lagged.matrix().frame().iloc[0, 1]


@pytest.mark.parametrize("steps", [1, -2])
def test_a_lag_is_a_shift_of_the_column(steps):
    prices = histories.prices(times=histories.TRADING_DAYS[:300], count=2, correlation=0.5)
    lagged, shifted = (
        xlcal.calibrate(prices, lag={"s2": steps}),
        xlcal.calibrate(prices.assign(S2=prices.S2.shift(-steps))),
    )
    assert lagged.correlations.equals(shifted.correlations)
    assert xlcal.options.Options.parse(lagged.options.shown()) == lagged.options


@pytest.mark.parametrize(
    ("lag", "words"), [("1", "does not name a series"), ("S1=0.5", "whole number"), ("S9=1", "no such")]
)
def test_a_bad_lag_is_refused(lag, words):
    with pytest.raises(xlcal.InputError, match=words):
        xlcal.calibrate(histories.prices(times=histories.TRADING_DAYS[:60]), lag=lag)
