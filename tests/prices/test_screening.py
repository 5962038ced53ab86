"""Bad prints are planted where the test knows them to be. Clean histories are simulated, or real."""

import numpy as np
import pandas as pd
import pytest

from benchmarks import histories
from tests.fits import real
from xlcal.prices.blocks import average_block
from xlcal.prices.screening import screen

SLIPS = [lambda price, by=by: price * by for by in (10, 100, 1_000, 0.1, 0.01, -1)]
SLIPS += [lambda _, filler=filler: filler for filler in (9_999, -9_999, 999, -999.99, 99_999, 0)]
GAS = histories.prices(times=histories.TRADING_DAYS[:300], rate=10).S1.round(3)


def screened(series):
    return screen(series.to_numpy(), series.index.tz_localize(None).to_numpy())


def named(series):
    found = screened(series)
    return {one.at: one.fault for one in found.prints} if found else {}


def changed(series, changes):
    series = series.copy()
    series.iloc[list(changes)] = list(changes.values())
    return series


def fat_tailed(rng):
    """One to ten years, at prices from 3 to 90, with Student's t of 3 to 5 degrees of freedom."""
    times, vol = histories.TRADING_DAYS[: rng.integers(252, 2_521)], histories.SEASONAL_VOL * rng.uniform(0.3, 1.3)
    rate, tails, level = rng.choice([1, 10, 40, 150]), rng.choice([3, 4, 5]), rng.uniform(1, 4.5)
    return histories.prices(rng.integers(2**32), times, rate, vol, tails=tails, level=level).S1.round(3)


@pytest.fixture(scope="module")
def clean():
    rng = np.random.default_rng(14)
    return [fat_tailed(rng) for _ in range(400)]


def test_clean_fat_tailed_histories_are_seldom_suspected(clean):
    assert np.mean([screened(series) is not None for series in clean]) < 0.01


def test_planted_prints_are_named_and_their_neighbours_are_not(clean):
    rng, planted, hits, wrong = np.random.default_rng(15), 0, 0, 0
    for series in clean:
        reach = rng.choice([8, len(series)])  # close together, or anywhere
        rows = rng.integers(len(series) - reach + 1) + rng.choice(reach, rng.integers(1, 6), replace=False)
        found = named(changed(series, {row: rng.choice(SLIPS)(series.iloc[row]) for row in rows})).keys()
        planted, hits, wrong = planted + len(rows), hits + len(found & set(rows)), wrong + len(found - set(rows))
    assert hits >= 0.95 * planted
    assert wrong <= 0.01 * planted


def test_a_switch_of_unit_is_found_with_its_place_and_factor(clean):
    rng, hits = np.random.default_rng(16), 0
    for series in clean[:150]:
        at, factor = rng.integers(10, len(series) - 10), rng.choice([10, 100, 1_000, 0.1, 0.01, 42])
        found = screened(series * np.where(np.arange(len(series)) < at, 1, factor))
        hits += bool(found) and list(found.switches) == [(at, pytest.approx(factor, rel=0.25))]
    assert hits >= 0.95 * 150


@pytest.mark.parametrize(
    ("changes", "faults"),
    [
        ({0: 9_999, 299: GAS.iloc[299] * 10}, {0: "placeholder", 299: "decimal"}),
        (dict.fromkeys(range(40, 70), -999), dict.fromkeys(range(40, 70), "placeholder")),
        ({50: -GAS.iloc[50], 90: 1_234}, {50: "sign", 90: "size"}),
        ({50: GAS.iloc[50] * 4}, {}),
    ],
)
def test_each_print_gets_its_cause(changes, faults):
    assert named(changed(GAS, changes)) == faults


def test_a_stretch_in_another_unit_is_bad_and_the_prices_on_both_sides_are_not():
    prices = changed(GAS, {row: GAS.iloc[row] * 100 for row in range(100, 130)} | {200: 9_999})
    assert np.flatnonzero(screened(prices).bad).tolist() == [*range(100, 130), 200]


def spiky(rng, times, rate, vol, each_year):
    """Spikes of 2 to 30 times, which are gone in a step or fade over a few."""
    base = histories.prices(rng.integers(2**32), times, rate, vol, level=3.6).S1
    share = each_year * histories.step_years(times).mean()
    spikes = rng.uniform(0.7, 3.4, len(times)) * (rng.random(len(times)) < share)
    return (base * np.exp(np.convolve(spikes, rng.choice([0, 0.5]) ** np.arange(6))[: len(times)])).round(2)


@pytest.mark.parametrize(("freq", "count", "model"), [("D", 1_095, (80, 2.5, 6)), ("h", 4_000, (700, 10, 40))])
def test_spiky_power_is_not_suspected_but_a_placeholder_in_it_is(freq, count, model):
    rng, times = np.random.default_rng(17), pd.date_range("2021", periods=count, freq=freq)
    every = [spiky(rng, times, *model) for _ in range(50)]
    assert sum(screened(series) is not None for series in every) <= 1
    assert all(named(changed(series, {500: 9_999, 900: -9_999})).keys() >= {500, 900} for series in every)


def test_no_real_price_is_suspected_in_any_year_or_quarter(reference):
    count = 0
    for path in sorted((reference / "data" / "clean").glob("*.csv")):
        frame = real(reference, path.name)
        frames = [
            frame,
            *(average_block(frame, block, None)[0] for block in ("peak", "offpeak") if "hourly" in path.name),
        ]
        for series in (one[name].dropna() for one in frames for name in one):
            years, quarters = series.index.year, series.index.quarter
            parts = [series, *(part for keys in (years, [years, quarters]) for _, part in series.groupby(keys))]
            count += len(parts)
            assert [(series.name, part.index[0]) for part in parts if screened(part)] == []
    assert count > 1_000
