"""More series than can be shown in full, or than can have all their pairs written out."""

import numpy as np
import pytest

import xlcal
from benchmarks import histories
from xlcal.calibration import result
from xlcal.report import layout
from xlcal.report.writers import text

PRICES = histories.prices(times=histories.TRADING_DAYS[:130], count=60, correlation=0.5)


@pytest.fixture
def low_limit(monkeypatch):
    monkeypatch.setattr(result, "_MOST_CORRELATIONS", 12 * 5**2)
    monkeypatch.setattr(result, "_PAIRED_OF_TOO_MANY", 3)
    monkeypatch.setattr(layout, "_MOST_IN_PAIRS", 3)


def cells(report, name):
    (sheet,) = [sheet for sheet in report.sheets if name in sheet.names]
    return next(block.rows for block in sheet.blocks if block.area == sheet.names[name])


@pytest.mark.parametrize(("corr", "most"), [("monthly", 800), ("flat", 1_100)])
def test_the_limits_are_as_documented(corr, most):
    assert xlcal.calibrate(PRICES.S1, corr=corr)._calibration.most_paired == most


def test_up_to_the_limit_every_pair_is_written(low_limit):
    record = xlcal.calibrate(PRICES.iloc[:, :5]).to_dict()
    assert record["paired"] == list(record["factors"])
    assert np.shape(record["correlations"][0]["value"]) == (5, 5)
    assert "pairs-left-out" not in {note["code"] for note in record["notes"]}


def test_past_the_limit_the_first_are_paired_and_a_warning_says_so(low_limit):
    fit = xlcal.calibrate(PRICES.iloc[:, :8], prompt={"S2": "S7"})
    record, report = fit.to_dict(), fit.lay_out()
    assert record["paired"] == ["S1", "S2", "S3", "S7"]
    whole = fit.matrix(1).frame().loc[record["paired"], record["paired"]]
    np.testing.assert_allclose(record["correlations"][0]["value"], whole)
    (note,) = [note for note in record["notes"] if note["code"] == "pairs-left-out"]
    assert note["severity"] == "warning"
    assert all(words in note["message"] for words in ("28 pairs", "first 4 series", "option series"))
    assert xlcal.Model.from_cells(cells(report, "xlcal_model")).factors == ("S1", "S2", "S3", "S7")
    assert cells(report, "xlcal_corr")[0][1:] == ["S1 / S2", "S1 / S3", "S2 / S3"]
    assert len(record["factors"]) == len(cells(report, "xlcal_vol")[0]) - 1 == len(fit.model().factors) == 8


def test_a_report_wider_than_a_sheet_is_refused(monkeypatch):
    monkeypatch.setattr(layout, "_MOST_SERIES", 2)
    with pytest.raises(xlcal.InputError, match=r"holds 2 series, not 3.*option series"):
        xlcal.calibrate(PRICES.iloc[:, :3]).lay_out()


def test_the_summary_of_many_series_is_short_and_says_where_the_rest_is():
    fit = xlcal.calibrate(PRICES)
    summary, overall = fit.summary(), fit.matrix().frame().to_numpy()
    assert len(summary.splitlines()) < 100
    assert max(map(len, summary.splitlines())) <= 110
    for words in ("first 40 of 60", f"{fit.rates.rate['S40']:,.2f}", f"{overall.min():.4f}", "more notes like this"):
        assert words in " ".join(summary.split())


def test_the_advice_on_many_series_speaks_for_them_all():
    shown = text.advice_text(xlcal.calibrate(PRICES.iloc[:, :13]).table("advice"))
    assert shown.count(" recommended") == 3  # vol, corr, and the caption
    assert "S1" not in shown
