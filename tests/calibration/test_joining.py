"""Wandering levels in the joint model."""

import numpy as np
import pandas as pd
import pytest

import xlcal
import xlcal.samples
from benchmarks import histories
from tests.fits import noted
from xlcal.valuation import Model


def spread_deviation(model, days):
    """Of log S1 − log S2, over starting months."""
    variances = []
    for start in pd.date_range("2030-01-01", periods=12, freq="MS"):
        end = start + pd.Timedelta(days=days)
        a, b = (model.black_vol(name, start, end) for name in ("S1", "S2"))
        variances.append((a * a + b * b - 2 * a * b * model.terminal_correlation("S1", "S2", start, end)) * days / 365)
    return np.sqrt(np.mean(variances))


@pytest.mark.parametrize(("short", "level"), [(0.6, 0.995), (0.9, 0.3), (0, 0), (-0.5, -0.8)])
def test_a_spread_has_its_true_size_at_every_horizon(short, level):
    models = [
        xlcal.calibrate(
            histories.wandering(seed, vol=0.8, count=2, correlations=(short, level)), level="wandering"
        ).model()
        for seed in range(3)
    ]
    for days in (7, 91, 365):
        years = days / 365
        true = np.sqrt(2 * (1 - short) * 0.64 * -np.expm1(-80 * years) / 80 + 2 * (1 - level) * 0.16 * years)
        assert np.mean([spread_deviation(model, days) for model in models]) == pytest.approx(true, rel=0.13)


def test_the_short_parts_keep_the_seasons_of_their_correlation():
    model = xlcal.calibrate(xlcal.samples.gas_hubs(), level="wandering").model()
    assert model.factors == ("STX", "M3", "STX level", "M3 level")
    assert model.correlations[:, 0, 1] == pytest.approx(xlcal.samples.GAS_CORRELATION, abs=0.12)


def test_it_stands_beside_every_other_kind_and_a_series_fits_as_it_does_alone():
    prices = histories.wandering(5, count=4, correlations=(0.5, 0.9))
    prices["Index"] = prices.S4 * histories.prices(6, rate=300).S1
    prices.iloc[::9, 1] = np.nan
    fit = xlcal.calibrate(prices, level="wandering", model="S2=normal, S3=black-scholes", prompt="S4=Index")
    model = fit.model()
    assert [one.level for one in model.series] == ["S1 level", "S2 level", None, None]
    assert Model.from_cells(model.to_cells()) == model
    assert noted(fit, "index-wanders")
    alone = xlcal.calibrate(prices.S1).model(level="wandering")
    assert model.black_vol("S1", "2030-01-01", "2031-01-01") == pytest.approx(
        alone.black_vol("S1", "2030-01-01", "2031-01-01")
    )
    for other in ("S2", "S3", "S4"):
        assert 0.3 < model.terminal_correlation("S1", other, "2030-01-01", "2031-01-01") < 0.95


def test_twins_and_a_series_named_like_a_level_are_no_trouble():
    prices = histories.wandering(7, histories.TRADING_DAYS[:700]).assign(**{"S1 level": lambda frame: 2 * frame.S1})
    model = xlcal.calibrate(prices, level="wandering").model()
    assert len(set(model.factors)) == 4
    assert model.terminal_correlation("S1", "S1 level", "2030-01-01", "2030-06-01") > 0.9999


def test_a_rate_can_be_held_but_not_at_zero():
    prices = histories.wandering(8, histories.TRADING_DAYS[:700])
    assert xlcal.calibrate(prices, level="wandering", rate=20).model().series[0].rate == 20
    with pytest.raises(xlcal.InputError, match=r"holds S1 at 0.*model=black-scholes"):
        xlcal.calibrate(prices, level="wandering", rate=0)
