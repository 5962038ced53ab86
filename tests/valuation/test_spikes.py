"""Closed forms with spikes against paths, and paths against the model's definition."""

import math
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest

from tests.valuation.markets import TODAY, errors_from, flat_model, years_to
from xlcal import InputError
from xlcal.valuation import Model, SeriesModel, Spikes

STORM, HEAT, FROST, WIND = date(2021, 2, 17), date(2021, 7, 1), date(2022, 1, 5), date(2022, 4, 9)
BY_MONTH = (40, 30, 10, 5, 5, 20, 30, 30, 10, 5, 5, 25)
NORTH = Spikes(BY_MONTH, 1.4, 150, past=((STORM, 2.5), (HEAT, 1.0), (FROST, 0.7)), years=2)
WEST = Spikes(BY_MONTH[::-1], 1.1, 90, past=((STORM, 2.2), (HEAT, 1.1), (WIND, 0.5)), years=2, weekdays=True)
GERMANY = Spikes((30,) * 12, 50, 250, past=((STORM, 90), (FROST, -25), (WIND, -40)), years=2)
FORWARDS = {"North": 50.0, "West": 45.0, "Germany": 60.0, "Gas": 4.0}
DAYS = TODAY + pd.to_timedelta([1, 4, 30, 185], "D")
PATHS = 200_000


def power(caps=(math.inf,) * 3, north=NORTH, west=WEST, correlation=0.6):
    series = [
        SeriesModel("North", "lognormal", 80.0, level="North level", spikes=replace(north, cap=caps[0])),
        SeriesModel("West", "lognormal", 60.0, spikes=replace(west, cap=caps[1])),
        SeriesModel("Germany", "normal", 100.0, spikes=replace(GERMANY, cap=caps[2])),
        SeriesModel("Gas", "lognormal", 20.0),
    ]
    return flat_model(series, {"North": 3, "West": 3, "Germany": 200, "Gas": 0.8, "North level": 0.4}, correlation)


def curves(**forwards):
    return pd.DataFrame(forwards or FORWARDS, pd.date_range("2025-01-01", periods=12, freq="MS"))


@pytest.fixture(scope="module", params=[(math.inf,) * 3, (150, 110, 100)], ids=["free", "capped"])
def simulated(request):
    model = power(request.param)
    return model, model.simulate(curves(), TODAY, DAYS, PATHS, seed=1)


def test_means_equal_the_forwards_and_no_path_passes_the_cap(simulated):
    model, paths = simulated
    for one in model.series:
        assert np.abs(errors_from(paths[one.name], FORWARDS[one.name])).max() < 4
        if one.spikes and one.spikes.cap < math.inf:
            assert paths[one.name].max() == one.spikes.cap


@pytest.mark.parametrize("name", ["North", "West", "Germany"])
@pytest.mark.parametrize(("kind", "share"), [("call", 1), ("call", 1.5), ("put", 0.9), ("put", 4)])
def test_options_agree_with_the_paths(simulated, name, kind, share):
    model, paths = simulated
    strike, side = share * FORWARDS[name], 1 if kind == "call" else -1
    value = model.option(name, TODAY, DAYS, FORWARDS[name], strike, kind).value
    assert np.abs(errors_from(np.maximum(side * (paths[name] - strike), 0), value)).max() < 4


@pytest.mark.parametrize(
    ("a", "b", "ratio", "strike"),
    [("North", "West", 1, 2), ("West", "Germany", 0.8, -5), ("Germany", "North", 1, 30), ("North", "Gas", 10, 5)],
)
def test_spread_options_agree_with_the_paths_and_keep_parity(simulated, a, b, ratio, strike):
    model, paths = simulated
    terms = (a, b, TODAY, DAYS, FORWARDS[a], FORWARDS[b], strike, ratio)
    call, put = model.spread_option(*terms), model.spread_option(*terms, "put")
    assert np.abs(errors_from(np.maximum(paths[a] - ratio * paths[b] - strike, 0), call.value)).max() < 4
    assert call.value - put.value == pytest.approx(FORWARDS[a] - ratio * FORWARDS[b] - strike, abs=2e-3)


def test_deltas_are_the_slopes_of_the_values(simulated):
    model, day = simulated[0], DAYS[2]
    for name in ("North", "Germany"):
        value, delta = model.option(name, TODAY, day, [49.99, 50, 50.01], 55)
        assert delta[1] == pytest.approx((value[2] - value[0]) / 0.02, abs=1e-5)
    value, a, b = model.spread_option("North", "West", TODAY, day, [50, 50.1, 49.9, 50, 50], [45, 45, 45, 45.1, 44.9])
    assert [a[0], b[0]] == pytest.approx([(value[1] - value[2]) / 0.2, (value[3] - value[4]) / 0.2], abs=2e-3)


def test_paths_spike_as_often_as_large_and_as_long_as_the_model_says():
    spikes = Spikes((12.0,) * 12, 1.0, 200, weekdays=True)
    model = flat_model([SeriesModel("A", "normal", 10.0, spikes=spikes)], {"A": 0})
    days = pd.date_range(TODAY, periods=351)
    paths = model.simulate(curves(A=0.0), TODAY, days, 2_000)["A"]
    lifts = paths - paths.min(axis=0)
    fresh = np.isclose(lifts, 1.0)
    assert fresh.sum() / 2_000 / (350 / 365) == pytest.approx(12, rel=0.04)
    assert not fresh[:, days.day_of_week > 4].any()
    faded = lifts[:, 1:][fresh[:, :-1] & ~fresh[:, 1:]]
    assert faded == pytest.approx(math.exp(-200 / 365))


def test_hubs_that_spiked_on_the_same_days_spike_together():
    apart = replace(NORTH, past=tuple((day.replace(year=2010), size) for day, size in NORTH.past))
    together, alone = (
        power(west=west, correlation=0.99).spread_option("North", "West", TODAY, DAYS[2], 50, 50).value
        for west in (NORTH, apart)
    )
    quiet = replace(NORTH, per_year=(0,) * 12)
    without = power(north=quiet, west=quiet, correlation=0.99).spread_option("North", "West", TODAY, DAYS[2], 50, 50)
    assert together == pytest.approx(without.value, rel=1e-3)
    assert alone > 5 * together


def test_spikes_that_never_come_change_no_value_and_no_path():
    quiet = power(north=Spikes((0,) * 12, 0, 0))
    plain = replace(quiet, series=tuple(replace(one, spikes=None) for one in quiet.series))
    for ask in (
        lambda model: model.spread_option("North", "Gas", TODAY, DAYS, 50, 4, 5, 10),
        lambda model: model.option("North", TODAY, DAYS, 50, 55, delivery=DAYS[-1]),
        lambda model: model.black_vol("North", TODAY, [TODAY, *DAYS]),
        lambda model: model.forward("North", curves(), TODAY, DAYS[2], [40, 70], DAYS[2:]),
        lambda model: model.simulate(curves(), TODAY, DAYS, 50)["North"],
    ):
        assert np.array(ask(quiet)) == pytest.approx(np.array(ask(plain)), rel=1e-6)


@pytest.mark.parametrize("name", ["North", "Germany"])
def test_the_black_volatility_gives_the_at_the_money_value_and_says_so(name):
    model, day = power(), DAYS[2]
    vol = model.black_vol(name, TODAY, day)
    kind = "normal" if name == "Germany" else "lognormal"
    black = flat_model([SeriesModel(name, kind, 0.0)], {name: vol})
    assert black.option(name, TODAY, day, 50, 50).value == pytest.approx(model.option(name, TODAY, day, 50, 50).value)
    assert model.vol_label(name).startswith("at-the-money equivalent")


def test_correlation_and_the_forward_given_spot_agree_with_the_paths():
    model, days = power(), [DAYS[2], DAYS[2] + pd.Timedelta(days=2)]
    paths = model.simulate(curves(), TODAY, days, 100_000)
    seen = np.corrcoef(np.log(paths["North"][:, 0]), paths["Germany"][:, 0])[0, 1]
    assert model.terminal_correlation("North", "Germany", TODAY, days[0]) == pytest.approx(seen, abs=0.015)
    for name in ("North", "Germany"):
        spot, later = paths[name][:20_000].T
        miss = later - model.forward(name, curves(), TODAY, days[0], spot, days[1])
        for chosen in (spot < np.quantile(spot, 0.3), spot > np.quantile(spot, 0.9)):
            assert abs(errors_from(miss[chosen], 0)) < 4


@pytest.mark.parametrize(("cap", "within"), [(math.inf, 0.005), (150, 0.03)])
def test_an_option_on_a_forward_agrees_with_brute_force(cap, within):
    """The forward is summed over every arrival in the two days to delivery, on a grid of the base."""
    rate, vol, daily, decay = 30.0, 2.0, 40 / 365, math.exp(-150 / 365)
    model = flat_model([SeriesModel("A", "lognormal", rate, spikes=Spikes((40,) * 12, 1.5, 150, cap))], {"A": vol})
    expiry, delivery = TODAY + pd.Timedelta(days=40), TODAY + pd.Timedelta(days=42)
    shocks, chances = np.polynomial.hermite_e.hermegauss(120)
    chances, miss = chances / chances.sum(), math.exp(-daily)

    def deviation(years):
        return vol * math.sqrt(-math.expm1(-2 * rate * years) / (2 * rate))

    base = deviation(years_to(expiry)) * math.exp(-rate * 2 / 365) * shocks[:, None] + deviation(2 / 365) * shocks
    lifts, weights = 1.5 * np.append(decay ** np.arange(40), 0), np.append((1 - miss) * miss ** np.arange(40), miss**40)

    def forwards(scale):
        def mean(lift):
            return np.minimum(scale * np.exp(base + np.reshape(lift, (-1, 1, 1))), cap) @ chances

        return miss**2 * mean(lifts * decay**2) + (1 - miss) * (mean(1.5) + miss * mean(1.5 * decay))

    scale = 30.0
    for _ in range(15):
        scale *= 50 / (weights @ forwards(scale) @ chances)
    value = weights @ np.maximum(forwards(scale) - 50, 0) @ chances
    assert model.option("A", TODAY, expiry, 50, 50, delivery=delivery).value == pytest.approx(value, rel=within)


def edited(label, column, value, model=None):
    cells = (model or power()).to_cells()
    next(row for row in cells if row[0] == label)[column] = value
    return cells


def test_the_block_holds_spikes_after_the_rows_of_format_1():
    model = power((900, math.inf, math.inf))
    cells = model.to_cells()
    plain = replace(model, series=tuple(replace(one, spikes=None) for one in model.series)).to_cells()
    assert cells[: len(plain)] == plain
    assert cells[len(plain) + 1][:6] == ["spikes a year", "North", 1.4, 900, 150, 40]
    assert Model.from_cells(cells).to_cells()[: len(plain) + 4] == cells[: len(plain) + 4]
    assert Model.from_cells(cells).factor("West").spikes == WEST


@pytest.mark.parametrize(
    ("column", "value", "rises"), [(2, 2.0, True), (3, 200, False), (4, 400, False), (6, 80, True)]
)
def test_each_override_moves_a_call_the_right_way(column, value, rises):
    before, after = (
        model.option("North", TODAY, DAYS[2], 50, 50).value
        for model in (power(), Model.from_cells(edited("spikes a year", column, value)))
    )
    assert after > 1.05 * before if rises else after < 0.95 * before


@pytest.mark.parametrize(
    ("label", "column", "value", "message"),
    [
        ("spikes a year", 2, 5000, "Cell C21 .* in log price"),
        ("spikes a year", 2, None, "Cell C21 .* empty"),
        ("spikes a year", 3, "high", "Cell D21 .* a price, or none"),
        ("spikes a year", 3, -5, "Cell D21 .* above 0"),
        ("spikes a year", 4, 1, "Cell E21 .* fade at 1"),
        ("spikes a year", 7, -1, "Cell H21 .* Mar frequency"),
        ("spikes a year", 1, "Nort", "Cell B21 .* no series"),
        ("spikes a year", 1, "West", "Cell B22 .* two rows"),
        ("past spike", 2, "2021-07-01", "two spikes on 2021-07-01"),
        ("past spike", 4, 0, "Cell E27 .* it is 0"),
    ],
)
def test_a_bad_cell_is_refused_by_name(label, column, value, message):
    with pytest.raises(InputError, match=message):
        Model.from_cells(edited(label, column, value))


def test_what_cannot_be_priced_is_refused_with_the_way_round():
    with pytest.raises(InputError, match="Select the whole block"):
        Model.from_cells(power().to_cells()[:-6])
    capped = power((150, 110, 100))
    with pytest.raises(InputError, match=r"price cap only 150\. Raise the cap"):
        capped.option("North", TODAY, DAYS, 150, 100)
    with pytest.raises(InputError, match="Clear the cap, or simulate"):
        capped.forward("North", curves(), TODAY, DAYS[0], 50, DAYS)
    with pytest.raises(InputError, match="spot-prompt takes no spikes"):
        flat_model([SeriesModel("A", "spot-prompt", 50.0, "I", spikes=NORTH)], {"A": 1, "I": 1})
