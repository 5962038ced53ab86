"""Spikes measured on simulated histories, whose truth is known, and on real ones."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import xlcal
from benchmarks.spikes import USUAL, false_spikes, history, recovered, storm_effect
from tests.fits import ERCOT_2019, ERCOT_2021, noted, real
from xlcal import samples
from xlcal.valuation import Model


def prices(seed=0, **truth):
    made = history(seed, **truth)
    return np.exp(made.base + made.spikes).rename("A")


def daily(reference, name):
    return xlcal.read(real(reference, name), block="daily", market="ercot")


@pytest.mark.parametrize("case", [{}, {"freq": "B"}, {"fading": 50}, {"rate": 100, "vol": 2.0, "level": "monthly"}])
def test_twenty_years_give_back_the_base_and_the_spikes(case):
    vol, frequency, size, fading, kept = recovered(1, **case)
    assert vol == pytest.approx(1, abs=0.1)
    assert [frequency, size, fading] == pytest.approx([1, 1, 1], abs=0.2)
    assert kept > 1.5


@pytest.mark.parametrize("model", ["lognormal", "normal"])
@pytest.mark.parametrize("base", [{"rate": 1e-6}, {"rate": 300, "freq": "B"}, {"vol": samples.GAS_VOLS["M3"]}])
def test_normal_shocks_show_fewer_than_one_spike_in_two_years(model, base):
    assert false_spikes(2, model, **base) < 0.5


def test_the_rates_and_correlation_of_the_base_are_as_without_spikes():
    calm = samples.gas_hubs()
    spikes = [history(seed, years=26, freq="B").spikes[calm.index] for seed in (3, 4)]
    options = {"vol": "seasonal", "corr": "flat", "level": "flat"}
    truth = xlcal.calibrate(calm, **options).model()
    base = xlcal.calibrate(calm * np.exp(2 * np.transpose(spikes)), spikes="separate", **options).model()
    assert [one.rate for one in base.series] == pytest.approx([one.rate for one in truth.series], rel=0.15)
    assert base.vols == pytest.approx(truth.vols, rel=0.1)
    assert base.correlations == pytest.approx(truth.correlations, abs=0.04)


def test_spikes_go_down_only_under_the_normal_model():
    made = history(5, years=8, sizes=lambda random, count: USUAL(random, count) * random.choice([-1, 1], count))
    logs = (made.base + made.spikes).rename("A")
    found = xlcal.calibrate(logs, spikes="separate", model="normal").spike_list.set_index("peak")["size"]
    alike = made.jumps[found.index]
    assert (found < 0).sum() == pytest.approx((made.jumps < 0).sum(), rel=0.2)
    assert np.median(np.abs(found - alike)) < 0.06
    assert (xlcal.calibrate(np.exp(logs), spikes="separate").spike_list["size"] > 0).all()


def test_frequency_is_by_season_with_poisson_bounds():
    base = history(6, per_year=0, years=10).base
    winter = base.index[(base.index.month <= 2) & (base.index.day == 10)]
    fit = xlcal.calibrate(np.exp(base + 1.5 * base.index.isin(winter)).rename("A"), spikes="separate")
    row, spikes = fit.spikes.loc["A"], fit.model().series[0].spikes
    assert set(winter) <= set(fit.spike_list["peak"])
    assert row["Dec-Feb"] == pytest.approx(8, rel=0.07)
    assert stats.poisson.cdf(row["count"], row["per_year_upper"] * spikes.years) == pytest.approx(0.025)
    assert stats.poisson.sf(row["count"] - 1, row["per_year_lower"] * spikes.years) == pytest.approx(0.025)
    assert spikes.per_year[0] > 10 * spikes.per_year[6] > 0
    assert np.mean(spikes.per_year) == pytest.approx(row["per_year"], rel=0.02)


def test_a_lasting_move_is_no_spike():
    base = history(7, per_year=0, years=2).base
    fit = xlcal.calibrate(np.exp(base + np.arange(len(base)) // 90 % 2).rename("A"), spikes="separate")
    assert fit.spike_list.empty
    assert "so the model has none" in noted(fit, "few-spikes")[0]
    assert Model.from_cells(fit.model().to_cells()) == fit.model()


def test_the_storm_leaves_ercots_base_as_it_was(reference):
    north = daily(reference, ERCOT_2021).HB_NORTH
    assert storm_effect(north, vol="flat") > 1.7
    for options in ({}, {"vol": "flat"}):
        assert storm_effect(north, spikes="separate", **options) == pytest.approx(1, abs=0.15)
    fit = xlcal.calibrate(north, spikes="separate")
    (warning,) = noted(fit, "one-spike")
    paths = fit.model().simulate(pd.DataFrame({"HB_NORTH": [100]}, ["2023-02-01"]), "2023-01-01", "2023-02-17")
    assert "2021-02-17" in warning
    assert f"about {np.median(paths['HB_NORTH']).round(-1):.0f}% of the forward" in warning
    assert "below the forward" in noted(xlcal.calibrate(north, spikes="separate", model="normal"), "one-spike")[0]


def test_a_summer_of_spikes_is_not_taken_for_a_wild_season(reference):
    peaks = xlcal.calibrate(daily(reference, ERCOT_2019).HB_NORTH, spikes="separate").spike_list["peak"]
    assert {"08-16", "08-21", "08-26", "09-05"} <= set(peaks.dt.strftime("%m-%d"))


def test_ercots_hubs_spike_together_so_their_spread_is_worth_no_more(reference):
    hubs = daily(reference, ERCOT_2021)[["HB_NORTH", "HB_HOUSTON"]]
    kept, separate = (xlcal.calibrate(hubs, spikes=spikes).model() for spikes in ("keep", "separate"))
    north, houston = (dict(one.spikes.past) for one in separate.series)
    assert north.keys() == houston.keys()
    terms = (*hubs, "2023-01-01", pd.date_range("2023-02-01", periods=12, freq="MS"), 50, 50)
    assert separate.spread_option(*terms).value.sum() < 1.2 * kept.spread_option(*terms).value.sum()


def test_histories_of_unlike_length_are_warned_of():
    one = prices(years=6)
    both = pd.DataFrame({"A": one, "B": (one * np.exp(history(9, per_year=0, years=6).base / 4))["2003":]})
    assert "B is shorter than that of A" in noted(xlcal.calibrate(both, spikes="separate"), "spikes-apart")[0]
    assert not noted(xlcal.calibrate(both, spikes="separate", start="2003"), "spikes-apart")


@pytest.mark.parametrize(
    ("source", "options", "remedy"),
    [
        (samples.power_with_load, {}, "block=peak"),
        (samples.spot_with_prompt, {"prompt": "STX=STXIndex"}, "level=wandering"),
        (samples.gas_hubs, {"outliers": 0.02}, "use one of the two"),
        (samples.gas_hubs, {"start": "2025-11-01"}, "longer history"),
        (lambda: samples.gas_hubs()[::5], {"level": "flat"}, "7 days apart"),
    ],
)
def test_what_is_not_supported_is_refused_with_the_way_round(source, options, remedy):
    with pytest.raises(xlcal.InputError, match=remedy):
        xlcal.calibrate(source(), spikes="separate", **options)


@settings(max_examples=30)
@given(
    st.integers(0, 999), st.sampled_from([0, 0.01, 0.3, 3]), st.floats(0, 0.5), st.sampled_from(["normal", "lognormal"])
)
def test_ragged_prices_give_spikes_that_do_not_overlap_or_a_refusal(seed, tick, missing, model):
    random = np.random.default_rng(seed)
    moves = random.standard_t(2, (200, 1)).clip(-40, 40) + 0.4 * random.standard_t(2, (200, 3)).clip(-40, 40)
    logs = np.round(moves / 10 / tick) * tick if tick else moves / 10
    frame = pd.DataFrame(np.exp(logs), pd.date_range("2024-01-01", periods=200), list("ABC"))
    try:
        fit = xlcal.calibrate(frame.mask(random.random(frame.shape) < missing), spikes="separate", model=model)
    except xlcal.InputError as error:
        assert "constant" in str(error) or "formula" in str(error)
        return
    for _, own in fit.spike_list.sort_values("peak").groupby("series"):
        assert ((own["first"] <= own["peak"]) & (own["peak"] <= own["last"])).all()
        assert (own["first"].to_numpy()[1:] > own["last"].to_numpy()[:-1]).all()
    assert np.isfinite(fit.model().spread_option("A", "B", "2025-01-01", "2025-03-01", 5, 5).value)


def test_a_wandering_level_and_a_trading_clock_take_spikes():
    vol, frequency, size, _, _ = recovered(1, level="wandering", rate=100, level_vol=0.5, years=10)
    assert [vol, frequency, size] == pytest.approx([1, 1, 1], abs=0.15)
    base = history(8, per_year=0, years=3, freq="B").base
    spiked = np.exp(base + 2 * (np.arange(len(base)) == 300)).rename("A")
    steps = xlcal.calibrate(spiked, spikes="separate", clock="trading")._calibration.factors[0].steps
    assert steps.lengths / steps.lengths[0] == pytest.approx([1, len(base) - len(steps)])


def test_a_step_across_a_spike_goes_if_a_roll_is_inside_it():
    base = history(8, per_year=0, years=3, freq="B").base
    months = base.index.to_period("M")
    spiked = np.exp(base + 2 * (base.index == base.index[months == months[300]][0])).rename("A")
    fit = xlcal.calibrate(spiked, spikes="separate", rolls="month")
    steps = fit._calibration.factors[0].steps
    assert len(steps) == len(base) - 1 - fit._calibration.left_out["A"].spikes.spiking.sum() - (months.nunique() - 1)
    assert len(fit.spike_list) == 1
    assert len(steps.lengths) == 2  # a day and a weekend


def test_the_model_check_counts_spikes_in_model_and_history():
    check = xlcal.calibrate(prices(), spikes="separate", level="flat").check.set_index("days")
    assert check.loc[[7, 30, 91], "model"].tolist() == pytest.approx(check.loc[[7, 30, 91], "history"], rel=0.15)
    assert check.loc[7, "history"] > 1.5 * xlcal.calibrate(np.exp(history(0).base)).check["history"].iloc[1]


def test_the_backtest_sells_into_spikes_and_counts_fewer_breaches_with_them():
    found = xlcal.backtest(prices(3, years=5, per_year=12, fading=100), spikes="separate", level="flat", window=2)
    breaches = found[found["days"] <= 30].groupby("settings")["breaches"].mean()
    assert breaches["in use"] < 0.025 < 0.04 < breaches["spikes=keep"]
