"""A strip in the backtest and in the check."""

import pandas as pd
import pytest

import xlcal
from benchmarks.strips import strip

STRIP = strip(2, times=pd.bdate_range("2015-01-01", "2018-12-31"), holes=0.01)
OPTIONS = {"curve": "C1+C2+C3+C4", "rolls": "month", "vol": "flat", "window": 1}


def test_straddles_on_a_simulated_strip_pay_their_value_whatever_its_rolls():
    table = xlcal.backtest(STRIP, **OPTIONS).reset_index().set_index(["settings", "series", "horizon"])
    assert list(table.index.unique("settings")) == ["in use", "the paper's"]
    in_use = table.loc["in use"].dropna(subset="paid_over_value")
    assert in_use.groupby("series").days.max().to_dict() == {"C1": 91, "C2 - C3": 30}
    assert (abs(in_use.paid_over_value - 1) < 3 * in_use.paid_error).all()
    assert in_use.paid_over_value.mean() == pytest.approx(1, abs=0.08)
    assert in_use.coverage.mean() == pytest.approx(0.9, abs=0.03)


def test_any_two_contracts_of_a_strip_make_a_spread_but_no_others():
    prices = STRIP.loc[:"2016-04"].assign(Spot=STRIP.C1 * strip(3, times=STRIP.index).C1 ** 0.1)
    table = xlcal.backtest(prices, prompt="Spot=C1", spread="C2-C4", **OPTIONS).reset_index()
    assert list(table.series.unique()) == ["Spot", "C1", "C2 - C4"]
    with pytest.raises(xlcal.InputError, match="pairs Spot with C4"):
        xlcal.backtest(prices, spread="Spot-C4", **OPTIONS)


@pytest.mark.parametrize("level", ["monthly", "wandering"])
def test_a_strip_passes_the_check_under_any_level(level):
    fit = xlcal.calibrate(strip(2, times=pd.bdate_range("2010-01-01", "2020-12-31")), level=level, **OPTIONS)
    assert set(fit.check.verdict) == {"passed"}
    assert fit.model().factor("C1").rate == pytest.approx(4, abs=0.01)
