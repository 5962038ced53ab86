"""Models with several factors, against closed forms, fresh paths and lattices."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest

from benchmarks.deals import FLAT, gas, on_two_lattices, with_a_chain_of_spikes
from tests.valuation.markets import curved_model, flat_model, steep_forwards
from xlcal import InputError
from xlcal.valuation import SeriesModel, Spikes
from xlcal.valuation.flexible.paths import Paths

TODAY, DAYS = "2025-03-17", pd.date_range("2025-03-22", "2025-04-10")
FORWARDS = steep_forwards(["Gas", "Spot", "Citygate", "Curve"]).clip(3.9, 4.0)
SPIKES = Spikes((25,) * 12, 0.9, 150, past=((date(2021, 2, 17), 2.5), (date(2021, 7, 1), 0.7)), years=2)


def spiky(kind="lognormal", level=None, **changes):
    series = SeriesModel("Gas", kind, 60.0, level=level, spikes=replace(SPIKES, **changes))
    return flat_model([series], {"Gas": 1.5} | ({level: 0.5} if level else {}), 0.3)


MODELS = {
    "wandering": (gas(60, 1.2, 0.6, correlation=-0.4), "Gas"),
    "wandering normal": (gas(60, 5, 2, "normal", 0.5), "Gas"),
    "spot-prompt": (replace(curved_model(), curves=()), "Citygate"),
    "spot-prompt on a strip": (curved_model(), "Spot"),
    "normal spikes": (spiky("normal"), "Gas"),
    "capped spikes, wandering": (spiky(level="Gas level", cap=12), "Gas"),
}
each_model = pytest.mark.parametrize(("model", "series"), MODELS.values(), ids=MODELS)


@each_model
def test_a_swing_that_no_total_binds_is_a_strip_of_calls(model, series):
    deal = model.swing(series, TODAY, DAYS[0], DAYS[-1], FORWARDS, 3.9, 1, interest=0.05)
    calls = model.option(series, TODAY, DAYS, FORWARDS, 3.9, interest=0.05)
    assert deal.method == "regression"
    assert deal.value == pytest.approx(calls.value.sum(), abs=deal.error)
    assert deal.error < 0.02 * deal.value
    assert deal.months["delta"].to_numpy() == pytest.approx(calls.delta.reshape(2, -1).sum(axis=1), abs=0.1)


@pytest.mark.parametrize(("model", "series"), [*MODELS.values()][:4], ids=[*MODELS][:4])
def test_a_store_that_fills_in_a_day_is_a_strip_of_spreads_between_tomorrow_and_today(model, series):
    """To earn this, the policy must tell from the states where the price is heading."""
    deal = model.storage(series, TODAY, DAYS[0], DAYS[-1], FORWARDS, 1, 1, 1)
    terms = (series, series, TODAY, DAYS[:-1], FORWARDS, FORWARDS)
    wanted = model.spread_option(*terms, delivery=DAYS[1:], delivery_b=DAYS[:-1]).value.sum()
    assert deal.value == pytest.approx(wanted, abs=deal.error)
    assert deal.error < 0.03 * deal.value


@each_model
def test_the_policy_earns_the_value_on_fresh_paths(model, series):
    """Plain cash, with no hedge and no weights, from volumes that keep to the terms."""
    terms = {"stock": 2, "end_stock": 1, "inject_cost": 0.02, "withdraw_loss": 0.01}
    deal = model.storage(series, DAYS[0], DAYS[0], DAYS[-1], FORWARDS, 6, {0: 1.5, 6: 0.7}, 2, **terms)
    paths = Paths.draw(deal._market, 20_000, seed=77)
    prices = model.simulate(FORWARDS[[series]], DAYS[0], DAYS, 20_000, seed=77)[series].T
    stocks = np.array([np.full(20_000, 2.0), *(move.to for move, _, _ in deal._policy().follow(paths))])
    flows = np.diff(stocks, axis=0)
    assert (flows <= np.interp(stocks[:-1], [0, 6], [1.5, 0.7]) + 1e-9).all()
    assert (flows.min(), stocks.min(), stocks.max(), *stocks[-1, :9]) == pytest.approx((-2, 0, 6, *[1] * 9))
    cash = -np.where(flows > 0, flows * (prices + 0.02), flows * prices * 0.99).sum(axis=0)
    assert cash.mean() == pytest.approx(deal.value, abs=deal.error + 3 * cash.std() / np.sqrt(len(cash)))
    assert deal.extrinsic > 20 * cash.std() / np.sqrt(len(cash))
    assert deal.months["stock"].tolist() == pytest.approx([stocks[10].mean(), 1], abs=0.08)


def test_it_meets_a_lattice_in_two_dimensions():
    deal = gas(100, 0.8, 0.5).swing("Gas", "2027-01-01", "2027-11-01", "2027-11-30", FLAT, 3, 1, 18, 12)
    assert deal.value == pytest.approx(on_two_lattices(deal, 100, 0.8, 0.5), abs=deal.error)


def test_with_spikes_it_meets_a_lattice_over_their_sizes_and_ages():
    deal = spiky(cap=20).storage("Gas", DAYS[0], DAYS[0], DAYS[-1], FORWARDS, 6, 1, 2, 3, 0.05)
    assert deal.value == pytest.approx(with_a_chain_of_spikes(deal), abs=deal.error)


@pytest.mark.parametrize("model", [gas(60, 1.5, 1e-3), spiky(size=1e-3)], ids=["level", "spikes"])
def test_as_the_second_factor_vanishes_it_meets_the_lattice(model):
    terms = ("Gas", TODAY, DAYS[0], DAYS[-1], FORWARDS, 6, 1, 2, 3, 0.05)
    deal, exact = model.storage(*terms), gas(60, 1.5, 0).storage(*terms)
    assert (deal.method, exact.method) == ("regression", "lattice")
    assert deal.extrinsic == pytest.approx(exact.extrinsic, rel=0.015)
    assert deal.value == pytest.approx(exact.value, abs=deal.error)
    assert deal.months.to_numpy() == pytest.approx(exact.months.to_numpy(), abs=0.06)


def test_the_value_repeats_and_moves_smoothly_with_a_forward():
    def valued(bump=0.0, seed=0):
        forwards = FORWARDS + bump * (FORWARDS.index == "2025-04-01")[:, None]
        return MODELS["wandering"][0].swing("Gas", DAYS[0], DAYS[0], DAYS[-1], forwards, 3.9, 1, 8, seed=seed)

    deal = valued()
    assert valued().value == deal.value != valued(seed=1).value
    for bump in (1e-5, 0.01):
        assert valued(bump).value - deal.value == pytest.approx(bump * deal.months["delta"].iloc[1], 0.05, 2e-4)


def test_a_forward_above_the_cap_is_refused_at_once():
    with pytest.raises(InputError, match="cap"):
        spiky(cap=3.95).swing("Gas", TODAY, DAYS[0], DAYS[-1], FORWARDS, 3, 1)
