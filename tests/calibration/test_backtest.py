"""Straddles out of sample."""

import numpy as np
import pandas as pd
import pytest
from openpyxl import load_workbook
from scipy.stats import norm

import xlcal
from benchmarks import histories
from tests.excel.formula_calls import Reference, calculate
from tests.fits import OIL, real
from xlcal.calibration import backtest
from xlcal.cli import main

SHORT = histories.wandering(1, pd.date_range("2020-01-01", "2020-12-31"), vol=0.5, count=2, correlations=(0.5, 0.9))


@pytest.fixture
def few_sales(monkeypatch):
    monkeypatch.setattr(backtest, "_DAYS_APART", (13,))


def test_it_equals_a_plain_loop_with_blacks_formula(few_sales):
    prices, sales = SHORT.S1, []
    for end in pd.date_range("2020-07-01", prices.index[-2], freq="91D"):
        model = xlcal.calibrate(prices[end - pd.Timedelta(days=182) : end], level="wandering").model()
        for day in pd.date_range(end + pd.Timedelta(days=1), periods=7, freq="13D"):
            if (expiry := day + pd.Timedelta(days=7)) in prices:
                spread = model.black_vol("S1", day, expiry) * np.sqrt(7 / 365)
                shock = np.log(prices[expiry] / prices[day]) / spread + spread / 2
                value = 2 * prices[day] * (2 * norm.cdf(spread / 2) - 1)
                sales.append((abs(prices[expiry] - prices[day]), value, abs(shock) < norm.ppf(0.95)))
    payoff, value, inside = np.sum(sales, axis=0)
    row = xlcal.backtest(prices, level="wandering").query("days == 7").iloc[0]
    assert (row.settings, row.straddles) == ("in use: level=wandering", len(sales))
    assert (row.paid_over_value, row.coverage) == pytest.approx((payoff / value, inside / len(sales)))


def test_no_window_sees_a_price_from_the_day_of_a_sale_on(few_sales, monkeypatch):
    last_seen, sold, calibrate, straddles = [], [], backtest.calibrate, backtest._straddles

    def seeing(*given):
        last_seen.append((found := calibrate(*given)).timeline.days[-1])
        return found

    def selling(underlying, model, row):
        sold.append(underlying.days[row] > last_seen[-1])
        return straddles(underlying, model, row)

    monkeypatch.setattr(backtest, "calibrate", seeing)
    monkeypatch.setattr(backtest, "_straddles", selling)
    xlcal.backtest(SHORT.S1)
    assert len(sold) > 30
    assert all(sold)


def test_on_oil_the_papers_model_fails_and_a_wandering_level_holds(reference, few_sales):
    found = xlcal.backtest(real(reference, OIL).WTI_spot["1997":], nonpositive="drop")
    paid = found.query("days >= 7").set_index(["settings", "days"]).paid_over_value
    assert paid["in use: the paper's", 365] > 5
    assert paid["rate=corrected", 365] > 3
    assert paid["level=wandering"].between(0.75, 1.3).all()
    assert "underpriced" in found.attrs["verdict"]
    assert "With level=wandering" in found.attrs["verdict"]


def test_the_command_and_the_formula_give_the_table_with_a_spread(tmp_path, capsys, few_sales):
    prices = SHORT.set_axis(["Hub-A", "Hub-B"], axis=1)
    prices.to_csv(tmp_path / "hubs.csv", index_label="Date")
    expected = xlcal.backtest(prices, spread="hub-b - Hub-A")
    assert list(expected.series.unique()) == ["Hub-A", "Hub-B", "Hub-B - Hub-A"]
    assert any("too short" in note and "a year" in note for note in expected.attrs["notes"])

    assert (
        main(["backtest", str(tmp_path / "hubs.csv"), "--spread", "Hub-B-Hub-A", "--out", str(tmp_path / "b.xlsx")])
        == 0
    )
    assert capsys.readouterr().out.strip().endswith(expected.attrs["verdict"][-30:])
    sheet = load_workbook(tmp_path / "b.xlsx")["Backtest"]
    assert (sheet["A3"].value, len(sheet._charts)) == (expected.attrs["verdict"], 3)
    assert sheet["F6"].value == pytest.approx(expected.paid_over_value[0])

    cells = [["Date", "Hub-A"], *([45_000.0 - 1_169 + at, price] for at, price in enumerate(prices["Hub-A"]))]
    assert calculate("XLCAL_BACKTEST", Reference(cells, "Prices"))[1][5] == pytest.approx(expected.paid_over_value[0])


@pytest.mark.parametrize(
    ("prices", "options", "words"),
    [
        (SHORT[:120], {}, "too short for a backtest: it has 4 months"),
        (SHORT, {"window": 3}, "needs 36 to calibrate on.*shorter option window"),
        (SHORT, {"spread": "S1-S3"}, "Write A-B.*S1, S2"),
    ],
)
def test_what_cannot_be_tested_is_refused(prices, options, words):
    with pytest.raises(xlcal.InputError, match=words):
        xlcal.backtest(prices, **options)
