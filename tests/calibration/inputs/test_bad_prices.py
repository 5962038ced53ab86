"""Bad prints, and what can be mistaken for them, as a user meets them."""

import pickle

import numpy as np
import pandas as pd
import pytest

import xlcal
from benchmarks import histories
from tests.fits import noted
from xlcal.errors import ReadingWarning
from xlcal.options import Options

PRICES = histories.prices(times=histories.TRADING_DAYS[:300], count=2).round(3)
HOURS = histories.prices(times=pd.date_range("2024-03-04", periods=24 * 40, freq="h"), rate=700, vol=8, level=4).round(
    2
)


@pytest.fixture
def fault(reference):
    return lambda name, **options: xlcal.calibrate(reference / "faults" / name, **options)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("two_9999.csv", ["2023-07-06 (line 135", "2023-07-17 (line 142", "placeholder"]),
        ("unit_switch.csv", ["from 2023-07-17 (line 142", "100 times larger"]),
        ("x100_wrong_date.csv", ["309.2 on 2023-07-17 (line 142", "slipped decimal"]),
    ],
)
def test_one_warning_comes_first_and_names_each_with_its_line(fault, name, words):
    fit = fault(name)
    (message,) = noted(fit, "bad-price")
    assert all(word in message for word in words)
    assert fit.notes.iloc[0][["severity", "code"]].tolist() == ["warning", "bad-price"]
    assert "2023-07-18" not in " ".join(fit.notes.message)
    assert fit.rates.steps.item() == 259
    assert fit.vols["Henry"]["Jul"] > 10
    assert fault(name, bad_prices="drop").vols["Henry"].max() < 1


def test_a_negative_placeholder_is_called_one(fault):
    with pytest.raises(xlcal.InputError, match=r"-9999 on 2023-07-17 \(line 402.*placeholder.*series=Waha") as refusal:
        fault("minus_9999.csv")
    assert "model=normal" not in str(refusal.value)
    assert noted(fault("minus_9999.csv", model="normal"), "bad-price")
    assert fault("minus_9999.csv", bad_prices="drop").removed.price.tolist() == [-9_999]
    assert not noted(fault("minus_9999.csv", series="Waha"), "bad-price")


def test_dropping_is_the_same_as_clearing_the_cells_and_lists_them():
    spoilt, cleared = PRICES.copy(), PRICES.copy()
    spoilt.iloc[[40, 41], 0], cleared.iloc[[40, 41], 0] = [9_999, PRICES.iloc[41, 0] / 10], np.nan
    fit = xlcal.calibrate(spoilt, bad_prices="drop", start="1998-02")
    pd.testing.assert_frame_equal(fit.vols, xlcal.calibrate(cleared, start="1998-02").vols)
    assert fit.removed[["series", "reason", "start"]].to_numpy().tolist() == [
        ["S1", "bad price", day] for day in PRICES.index[40:42]
    ]
    assert "1998-03-03" in noted(fit, "bad-prices-dropped")[0]
    with pytest.warns(ReadingWarning, match="9999 on 1998-03-03"):
        assert xlcal.read(spoilt).iloc[40, 0] == 9_999


def test_a_bad_hour_is_found_before_it_is_averaged_away():
    spoilt, cleared = HOURS.copy(), HOURS.copy()
    for hour in ("2024-03-12 14:00", "2024-03-13 02:00"):
        spoilt.loc[hour], cleared.loc[hour] = 9_999, np.nan
    (message,) = noted(xlcal.calibrate(spoilt, block="peak"), "bad-price")
    assert "2024-03-12 14:00" in message
    assert "2024-03-13" not in message
    fit = xlcal.calibrate(spoilt, block="peak", bad_prices="drop")
    pd.testing.assert_frame_equal(fit.vols, xlcal.calibrate(cleared, block="peak").vols)
    assert fit.removed[["start", "price"]].to_numpy().tolist() == [[pd.Timestamp("2024-03-12"), 9_999]]


def test_a_day_of_placeholders_is_listed_on_its_own_date():
    spoilt = HOURS.copy()
    spoilt.loc["2024-03-12"] = -9_999
    fit = xlcal.calibrate(spoilt, block="daily", bad_prices="drop")
    assert fit.removed.start.tolist() == [pd.Timestamp("2024-03-12")] * 24
    assert fit.rates.steps.item() == 38


def test_a_lasting_jump_that_drags_its_months_level_is_still_noted():
    prices = PRICES.S1 * np.where(PRICES.index < "1998-07-14", 1, 2.4)
    assert "on 1998-07-14" in noted(xlcal.calibrate(prices, rate=80), "extreme-move")[0]


def test_a_jump_after_an_expiry_is_offered_rolls(fault):
    (message,) = noted(fault("jump_on_expiry.csv"), "extreme-move")
    assert "rolls=ng" in message
    assert "outliers" not in message
    assert not noted(fault("jump_on_expiry.csv", rolls="ng"), "extreme-move")


@pytest.mark.parametrize(("day", "remedy"), [("06-23", "rolls=cl"), ("07-01", "rolls=month"), ("07-08", "outliers")])
def test_the_remedy_for_a_jump_follows_its_date(day, remedy):
    prices = histories.prices(times=PRICES.index, rate=0, vol=0.2).S1 * np.where(PRICES.index < f"1998-{day}", 1, 1.4)
    assert remedy in noted(xlcal.calibrate(prices), "extreme-move")[0]


def test_hours_copied_to_quarters_are_not_called_stale(fault):
    fit = fault("entsoe_hourly_as_quarters.csv")
    assert "repeats=drop" in noted(fit, "hourly-copies")[0]
    assert not noted(fit, "stale")
    hours = fault("entsoe_hourly_as_quarters.csv", repeats="drop")
    assert hours.rates.steps.item() + 1 == (fit.rates.steps.item() + 1) / 4
    assert not noted(hours, "hourly-copies")


def test_copies_are_dropped_through_a_clock_change_and_real_quarters_stay():
    times = pd.date_range("2024-10-20", "2024-11-05", freq="15min", tz="Europe/Berlin", inclusive="left")
    quarters = histories.prices(times=times, rate=700, vol=8, level=4).S1.round(1)
    copies = (times < "2024-11-01") & (times.minute > 0)
    prices = quarters.mask(copies).ffill()
    assert noted(xlcal.calibrate(prices), "hourly-copies")
    assert xlcal.read(prices, repeats="drop").index.equals(times[~copies])


@pytest.mark.parametrize("column", [3.0, -PRICES.S2, PRICES.S2 * 1e70, PRICES.S2[::21]])
def test_when_one_series_blocks_the_others_series_is_offered_first(column):
    with pytest.raises(xlcal.InputError, match=r"^S2[^=]*\. To go on with the others[^=]*series=S1\."):
        xlcal.calibrate(PRICES.assign(S2=column), model="lognormal" if np.min(column) < 1e9 else "normal")


def test_series_is_not_offered_when_no_other_would_do():
    with pytest.raises(xlcal.InputError, match=r"So has S2\. Set option model=normal"):
        xlcal.calibrate(-PRICES)


@pytest.mark.parametrize("name", ["a=b", "all"])
@pytest.mark.parametrize("quotes", ['"{}"', "'{}'", "“{}”"])
def test_quotes_name_any_series(fault, name, quotes):
    spelt = quotes.format(name)
    rates = fault("names.csv", series=spelt, model=f"{spelt}=normal", rate=f"corrected, {spelt}=12").rates
    assert rates[["model", "rate"]].to_dict("index") == {name: {"model": "normal", "rate": 12}}


@pytest.mark.parametrize("prompt", [{"a=b": "c=d,e"}, '"a=b"="c=d,e"', "'a=b' = 'c=d,e', f=\"c=d,e\""])
def test_quoted_names_pair_up_and_read_back(prompt):
    prices = histories.prices(times=PRICES.index, count=3).set_axis(["a=b", "c=d,e", "f"], axis=1)
    fit = xlcal.calibrate(prices, prompt=prompt)
    assert fit.to_dict()["series"]["a=b"]["index"] == "c=d,e"
    assert Options.parse(fit.options.shown()) == fit.options


def test_a_name_with_quotes_of_its_own_is_still_found():
    assert list(xlcal.calibrate(PRICES.set_axis(["A", '"A"'], axis=1), series='"A"').rates.index) == ['"A"']


def test_a_fit_can_still_be_pickled():
    fit = xlcal.calibrate(PRICES)
    pd.testing.assert_frame_equal(pickle.loads(pickle.dumps(fit)).notes, fit.notes)
