"""Bad input gets its cause, its place and a remedy. Whatever is not refused is finite, or has a note."""

import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import xlcal
from benchmarks import histories
from tests.fits import noted
from xlcal.report.writers.workbook import report_bytes

DAYS = histories.TRADING_DAYS[:300]
PRICES = histories.prices(times=DAYS, count=2)


@pytest.mark.parametrize(
    ("prices", "options", "words"),
    [
        (PRICES[:6], {}, "S1.*only 6 prices.*at least 10.*longer history"),
        (PRICES.assign(S2=3.0), {}, "S2.*is constant.*option series"),
        (PRICES.assign(S2=PRICES.S1 * 2), {"prompt": "S1=S2"}, "S1.*constant multiple of its index S2"),
        (PRICES.assign(S2=np.exp([*histories.step_years(DAYS).cumsum().tolist(), np.nan])).shift(), {}, "S2.*formula"),
        (PRICES * 1e70, {"model": "normal"}, "S1.*order of.*unit"),
        (histories.prices(times=pd.date_range("2000", periods=90, freq="MS")), {}, "89 level buckets.*level=yearly"),
        (PRICES, {"start": 2005}, "No price lies between 2005-01-01.*1998-01-02.*option start"),
        (PRICES, {"series": "S3"}, "series names 'S3'.*S1, S2"),
        (PRICES, {"model": {"s9": "normal"}}, "model names 's9'"),
        (PRICES, {"prompt": "S1=S1"}, "S1 both a spot and an index"),
        (PRICES, {"prompt": "S1=S2", "model": "S1=normal"}, "makes S1 normal.*spot-prompt"),
        (PRICES, {"model": "black-scholes", "rate": "S1=5"}, "S1 a rate.*does not revert"),
        (PRICES, {"block": "peak"}, "block=peak averages intraday.*block=all"),
        (PRICES, {"vols": "flat"}, "no option 'vols'.*Did you mean 'vol'"),
        (PRICES.reset_index(drop=True), {}, "(?i)date"),
        (PRICES.to_numpy(), {}, "ndarray.*DataFrame"),
    ],
)
def test_bad_input_is_refused_in_plain_words(prices, options, words):
    with pytest.raises(xlcal.InputError, match=words):
        xlcal.calibrate(prices, **options)


def test_a_negative_price_is_refused_with_its_line_and_both_remedies(tmp_path):
    prices = PRICES.copy()
    prices.iloc[40, 1] = -2.5
    prices.to_csv(tmp_path / "hubs.csv", index_label="Date")
    with pytest.raises(xlcal.InputError, match=r"S2.*-2\.5 on 1998-03-03 .*line 42.*model=normal.*nonpositive=drop"):
        xlcal.calibrate(tmp_path / "hubs.csv", start="1998-02-01")
    assert xlcal.calibrate(prices, model="S2=normal").rates.steps["S2"] == len(DAYS) - 1


def test_a_maximum_at_zero_is_a_result_with_a_note():
    prices = PRICES.S1 * np.exp(np.geomspace(0.01, 10, len(DAYS)))
    fit = xlcal.calibrate(prices, level="flat")
    assert fit.rates.rate["S1"] == 0
    assert noted(fit, "rate-zero")
    assert fit.to_dict()["series"]["S1"]["rate"]["half_life_days"] is None


def test_a_rate_too_fast_to_resolve_is_a_result_with_a_note():
    fit = xlcal.calibrate(histories.prices(times=DAYS, rate=1e5, vol=30))
    assert 365 < fit.rates.rate["S1"] < np.inf
    assert noted(fit, "rate-too-fast")


def test_months_without_steps_take_the_whole_sample_value_with_a_note():
    fit = xlcal.calibrate(PRICES[:"1998-04-03"])
    assert fit.vols["S1"]["Apr":].nunique() == 1 < fit.vols["S1"].nunique()
    assert fit.correlations["S1 / S2"]["Dec"] == pytest.approx(fit.residuals.corr().iloc[0, 1])
    assert "Apr, May" in noted(fit, "thin-vol")[0]
    assert "Apr, May" in noted(fit, "thin-corr")[0]


@st.composite
def awkward_prices(draw):
    rng, count = np.random.default_rng(draw(st.integers(0, 9_999))), draw(st.integers(8, 150))
    hours = rng.choice(draw(st.sampled_from([[1], [24], [24, 72], [1, 24, 2_000], [168]])), count)
    times = pd.Timestamp("2020") + pd.to_timedelta(hours.cumsum(), "h")
    moves = rng.standard_t(draw(st.sampled_from([1, 30])), (count, 2)) * draw(st.sampled_from([1e-9, 0.02, 1]))
    moves *= rng.random(moves.shape) < draw(st.sampled_from([0.1, 1]))
    values = np.exp(np.clip(moves.cumsum(axis=0) if draw(st.booleans()) else moves, -30, 30))
    return pd.DataFrame(values, times, ["A", "B"]).mask(rng.random(moves.shape) < draw(st.sampled_from([0, 0.3])))


OPTIONS = {
    "level": ["flat", "seasonal", "monthly"],
    "vol": ["flat", "monthly"],
    "model": ["normal", "black-scholes"],
    "prompt": ["A=B"],
    "rolls": ["month"],
    "outliers": [0.1],
    "rate": ["corrected", 0, 1e6],
    "bounds": ["robust"],
    "shape": ["hourly"],
    "repeats": ["drop"],
}


@settings(max_examples=120)
@given(
    awkward_prices(), st.fixed_dictionaries({}, optional={name: st.sampled_from(of) for name, of in OPTIONS.items()})
)
def test_awkward_prices_are_refused_or_give_a_whole_report(prices, options):
    try:
        fit = xlcal.calibrate(prices, **options)
    except xlcal.InputError:
        return
    assert (np.isfinite(fit.vols) & (fit.vols > 0)).all(axis=None)
    assert np.isfinite(fit.stats.select_dtypes("number")).all(axis=None)
    assert fit.correlations.notna().all(axis=None) or noted(fit, "no-correlation")
    explained = {"no-reversion", "rate-held", "rate-corrected", "rate-too-fast", "no-rate-error"} & set(fit.notes.code)
    assert fit.rates.error.notna().all() or explained
    json.dumps(fit.to_dict(), allow_nan=False)
    assert report_bytes(fit.lay_out()).startswith(b"PK")


def test_a_short_series_among_others_is_offered_series_first():
    with pytest.raises(xlcal.InputError, match=r"S2.*only 5 prices.*series=S1\. Otherwise give a longer history"):
        xlcal.calibrate(PRICES.assign(S2=PRICES.S2[:5]))
