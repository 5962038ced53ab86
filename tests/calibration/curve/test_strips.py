"""Strips, from prices to figures, against simulations that share no code with xlcal."""

import numpy as np
import pandas as pd
import pytest

import xlcal
from benchmarks.strips import THREE_YEARS, Truth, option_for, strip
from xlcal import InputError
from xlcal.prices.calendars import last_trading_days

STRIP = strip(noise=5e-4)
GAS_DAYS = last_trading_days("ng", THREE_YEARS[0].date(), (THREE_YEARS[-1] + pd.DateOffset(months=5)).date())


def fitted(prices, rolls="month", **options):
    return xlcal.calibrate(prices, **{"curve": option_for(prices), "rolls": rolls} | options)


def message(fit, code):
    return fit.notes.set_index("code").message[code]


def test_the_bounds_cover_the_truth_under_fat_tails_and_holes():
    truth = np.array([Truth().forward_reversion(4), *Truth()])
    value, lower, upper = np.array([fitted(strip(seed, tails=6, holes=0.03)).curve_fit for seed in range(60)]).T
    assert np.median(value, axis=1) == pytest.approx(truth, abs=0.03)
    assert ((truth >= lower.T) & (truth <= upper.T)).mean(axis=0).min() >= 0.9
    assert (np.median(upper - lower, axis=1) < 6 * value.std(axis=1) + 0.02).all()


@pytest.mark.parametrize(
    ("contracts", "truth"), [(2, Truth(correlation=0)), (3, Truth(8, 0.6, 0.3, -0.2)), (36, Truth(0.8, 0.3, 0.15, 0.4))]
)
def test_strips_of_any_length_give_the_volatility_of_every_contract(contracts, truth):
    times = pd.bdate_range("2015-01-01", "2022-12-31")
    fit = fitted(strip(1, truth, contracts, times, holes=0.05), vol="flat")
    assert fit.curve_fit.C1.iloc[1] == pytest.approx(truth.rate, rel=0.3 if contracts == 2 else 0.005)
    assert fit.curve.fitted_vol.to_numpy() == pytest.approx(fit.curve.vol, rel=0.03)
    assert fit.curve.fitted_correlation.to_numpy() == pytest.approx(fit.curve.correlation, abs=0.02)
    deliveries = pd.date_range("2023-02-01", periods=contracts, freq="MS")
    years = ((deliveries - pd.Timestamp("2023-01-10 12:00")) / pd.Timedelta(days=365)).to_numpy()
    vols = fit.model().black_vol("C1", "2023-01-10", "2023-01-11", deliveries)
    assert vols == pytest.approx(np.sqrt(truth.covariance(years, years)), rel=0.05)
    assert ("curve-of-two" in set(fit.notes.code)) == (contracts == 2)


def test_the_papers_own_curve_gives_its_b_back():
    figures = fitted(strip(0, Truth(1.3, 0.6, 0.0, 0.0))).curve_fit.C1
    assert figures.iloc[:2].to_numpy() == pytest.approx(1.3, abs=0.005)
    assert figures.iloc[3] < 0.002


def test_contracts_that_move_exactly_as_one_have_a_b_of_0_and_a_model():
    fit = fitted(strip(0, Truth(1, 0.0, 0.3, 0.0)), vol="flat")
    assert fit.curve_fit.C1.iloc[0] == pytest.approx(0, abs=1e-9)
    assert fit.model().black_vol("C1", "2024-01-02", "2024-06-03") == pytest.approx(0.3, rel=0.06)


def test_no_roll_gap_counts():
    """The same moves on a curve of quite another shape give the same figures."""
    month = STRIP.index.year.to_numpy() * 12 + STRIP.index.month.to_numpy()
    steeper = STRIP * np.exp(np.sin(7.0 * (month[:, None] + np.arange(4))))
    assert fitted(steeper).curve_fit.to_numpy() == pytest.approx(fitted(STRIP).curve_fit.to_numpy())


def test_a_roll_that_the_calendar_misses_is_found_in_the_prices():
    days = GAS_DAYS.copy()
    days[[10, 23]] = np.busday_offset(days[[10, 23]], [-1, 1])
    prices = strip(last_days=days, noise=5e-4)
    fit, told = fitted(prices, "ng"), fitted(prices, days.tolist())
    assert f"{days[10]} for {GAS_DAYS[10]}, {days[23]} for {GAS_DAYS[23]}." in message(fit, "curve-rolls-moved")
    assert fit.curve_fit.C1.to_numpy() == pytest.approx(told.curve_fit.C1, rel=0.01)
    assert "curve-rolls-moved" not in set(told.notes.code)


def test_weekend_copies_and_a_time_zone_change_nothing():
    prices = strip(last_days=GAS_DAYS, noise=5e-4)
    by_flow_date = fitted(prices.asfreq("D").ffill().tz_localize("Asia/Tokyo"), "ng")
    assert by_flow_date.curve_fit.to_numpy() == pytest.approx(fitted(prices, "ng").curve_fit.to_numpy())


def test_the_wrong_calendar_gets_a_warning_that_names_the_right_one():
    assert "They fit rolls=ng" in message(fitted(strip(last_days=GAS_DAYS), "cl"), "curve-rolls-wrong")


def test_a_squeeze_at_expiry_moves_nothing_with_the_strip_and_gets_a_note_without():
    calm = STRIP.assign(Spot=STRIP.C1 * np.exp(0.02 * np.random.default_rng(0).standard_normal(len(STRIP))))
    squeezed = calm.copy()
    squeezed.loc["2022-01-31", "C1"] *= 1.46
    options = {"series": "Spot", "prompt": {"Spot": "C1"}, "rolls": "month"}

    def february(prices, **curve):
        return xlcal.calibrate(prices, **options, **curve).model().black_vol("C1", "2024-06-03", "2025-01-28")

    assert february(squeezed) > 1.2 * february(calm)
    assert february(squeezed, curve="C1+C2+C3+C4") == pytest.approx(february(calm, curve="C1+C2+C3+C4"))
    assert "of 2022-01-31, lifts the volatility of Jan" in message(xlcal.calibrate(squeezed, **options), "one-print")
    assert "option curve" in message(xlcal.calibrate(calm, **options), "no-curve")


def test_a_normal_strip_may_go_below_zero():
    prices = np.log(STRIP) - 1
    assert prices.min().min() < 0
    fit = fitted(prices, model="normal")
    assert fit.curve_fit.to_numpy() == pytest.approx(fitted(STRIP).curve_fit.to_numpy())
    assert fit.model().factor("C1").kind == "normal"


def test_a_named_rate_is_held_and_outliers_leave_the_whole_strip():
    assert fitted(STRIP, rate={"C1": 2.5}).model().factor("C1").rate == 2.5
    assert list(fitted(STRIP, rate={"C1": 2.5}).curve_fit.iloc[1]) == [2.5] * 3
    assert (fitted(STRIP, outliers=0.05).curve.vol < 0.95 * fitted(STRIP).curve.vol).all()


def test_names_may_hold_a_plus_and_the_option_reads_back():
    prices = pd.concat([STRIP.set_axis(["M+1", "M+2", "M+3", "M+4"], axis=1), strip(1)], axis=1)
    fit = fitted(prices, curve=["m+1 + M+2+M+3+M+4", "C1+C2+C3+C4"])
    assert fit.curve.series.tolist() == ["M+1"] * 4 + ["C1"] * 4
    assert fitted(prices, curve=fit.options.shown()["curve"]).curve.equals(fit.curve)
    assert list(fit.rates.index) == ["M+1", "C1"]
    assert "curve-unused" in set(fitted(prices, curve="C1+C2", series="M+1").notes.code)


NAMED = STRIP.set_axis(["Near", "Next", "Third", "Far"], axis=1).assign(
    Other=strip(5).C2, Another=strip(5).C3, Copy=STRIP.C2, Sparse=STRIP.C3.iloc[::2]
)


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"curve": "C1+C2", "rolls": "none"}, "needs the option rolls.* Set rolls to ng"),
        ({"curve": "C1"}, "a strip of 1.* Join 2"),
        ({"curve": "C1+C2+C9"}, "Option curve names 'C9', but there is no such series"),
        ({"curve": "C1+C2+C2"}, "names C2 2 times"),
        ({"curve": "C2+C1+C3"}, r"out of order: C2 comes before C1.* C1\+C2\+C3"),
        ({"curve": "C1+C2+C4"}, "skips from C2 to C4"),
        ({"curve": "Near+Third+Next+Far"}, "out of order, since Near moves more like Next than like Third"),
        ({"curve": "Far+Third+Next+Near"}, "out of order, since at each roll"),
        ({"curve": "Next+Near"}, "out of order, since at each roll"),
        ({"curve": "Near+Next+Other"}, "Other is not part of the strip"),
        ({"curve": "Other+Near+Next"}, "Other is not part of the strip"),
        ({"curve": "Near+Next+Other+Another"}, "Other is not part of the same strip as Next"),
        ({"curve": "Near+Next+Copy"}, "Copy has the same prices as Next"),
        ({"curve": "Near+Next+Sparse"}, "Next and Sparse both move on only 0 steps"),
        ({"curve": "Other+C1+C2", "prompt": "Other=C1"}, "makes it a spot.* Start the strip with its index, C1"),
        ({"curve": "C1+C2", "end": "2021-01-31"}, "has only 20 steps"),
        ({"curve": "C1+C2", "lag": "C2=1"}, "lag would move C2"),
        ({"curve": "C1+C2", "rate": "C1=0"}, "Give a rate from 0.1 to 24"),
        ({"curve": "C1+C2", "rolls": "2021-01-31,2021-02-28"}, "no last trading day from 2021-02-28 to 2023-12-29"),
    ],
)
def test_what_is_no_strip_is_refused_with_the_cause_and_the_remedy(options, said):
    with pytest.raises(InputError, match=said):
        fitted(STRIP.join(NAMED), series=options["curve"].split("+")[0], **options)


@pytest.mark.parametrize(
    ("file", "prefix", "b"),
    [("gas_henry_hub_spot_futures_daily.csv", "NG", 1.30), ("oil_wti_brent_spot_futures_daily.csv", "CL", 0.64)],
)
def test_real_strips_give_the_b_that_a_second_implementation_did_and_refuse_their_spot(reference, file, prefix, b):
    prices = pd.read_csv(reference / "data" / "clean" / file, index_col=0, parse_dates=True).loc["1997":]
    contracts, options = prices.filter(like=prefix), {"rolls": prefix, "nonpositive": "drop"}
    assert fitted(contracts, **options).curve_fit.iloc[0, 0] == pytest.approx(b, abs=0.15)
    with pytest.raises(InputError, match="_spot is not part of the strip"):
        fitted(prices.iloc[:, -5:], **options)
