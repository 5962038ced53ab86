"""The model of a strip: alone, as an index, and beside other series."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import xlcal
from benchmarks.strips import Truth, strip
from xlcal.valuation import Model

TIMES = pd.bdate_range("2015-01-01", "2022-12-31")
STRIP = strip(3, times=TIMES)
NOISE = np.random.default_rng(1).standard_normal((2, len(TIMES)))
PRICES = STRIP.assign(Spot=STRIP.C1 * np.exp(0.02 * NOISE[0]), Hub=STRIP.C2 * np.exp(0.01 * NOISE[1].cumsum()))
OPTIONS = {"curve": "C1+C2+C3+C4", "rolls": "month"}
DAY = ("2023-01-10", "2023-01-11")


@pytest.mark.parametrize("prompt", [None, "Spot=C1"])
def test_contracts_are_correlated_as_they_were_simulated(prompt):
    model = Model.from_cells(xlcal.calibrate(PRICES, prompt=prompt, vol="flat", **OPTIONS).model().to_cells())
    near, far = 21.5 / 365, 141.5 / 365
    expected = Truth().covariance(near, far) / np.sqrt(Truth().covariance(near, near) * Truth().covariance(far, far))
    together = model.terminal_correlation("C1", "C1", *DAY, "2023-02-01", delivery_b="2023-06-01")
    assert together == pytest.approx(expected, abs=0.015)


def test_an_index_keeps_its_rows_and_gains_b_and_the_curve_of_the_lone_strip():
    fit = xlcal.calibrate(PRICES, prompt="Spot=C1", **OPTIONS)
    model, alone = fit.model(), xlcal.calibrate(STRIP, **OPTIONS).model()
    without = xlcal.calibrate(PRICES[["C1", "Spot", "Hub"]], prompt="Spot=C1", rolls="month").model()
    assert model.factors == (*without.factors, "C1 curve", "C1 curve level")
    assert np.array_equal(model.vols[:, :3], without.vols)
    assert model.correlations[:, :3, :3] == pytest.approx(without.correlations)
    assert model.vols[:, 3:] == pytest.approx(alone.vols)
    assert model.correlations[:, 3:, 3:] == pytest.approx(alone.correlations)
    assert model.curve_of("C1").forward_reversion == fit.curve_fit.iloc[0, 0] > 1
    terms = ("Spot", DAY[0], "2024-01-20")
    assert model.black_vol(*terms, forward_reversion=0) == pytest.approx(without.black_vol(*terms))
    assert model.black_vol(*terms) < 0.8 * without.black_vol(*terms)


@pytest.mark.parametrize("buckets", [{}, {"corr": "flat"}, {"vol": "flat"}])
def test_a_lone_strip_keeps_its_correlation_with_other_series(buckets):
    fit = xlcal.calibrate(PRICES, series=["Hub", "C1"], model="black-scholes", **OPTIONS, **buckets)
    assert fit.model().factors == ("Hub", "C1", "C1 level")
    together = fit.model().terminal_correlation("Hub", "C1", *DAY, delivery_b="2023-02-01")
    assert together == pytest.approx(fit.correlations.iloc[0, 0], abs=0.02)


def test_two_strips_that_move_alike_have_far_contracts_that_move_alike():
    twin = (STRIP * strip(9, Truth(4, 0.05, 0.05, 0), times=TIMES)).add_prefix("B")
    model = xlcal.calibrate(STRIP.join(twin), curve=["C1+C2+C3+C4", "BC1+BC2+BC3+BC4"], rolls="month").model()
    expected = np.sqrt(0.3**2 / (0.3**2 + 0.05**2))
    assert model.terminal_correlation("C1", "BC1", DAY[0], "2024-01-10", "2026-01-01") == pytest.approx(
        expected, abs=0.004
    )


def test_a_lone_strip_has_paths():
    model = xlcal.calibrate(STRIP, **OPTIONS).model()
    forwards = pd.DataFrame({"C1": 3.0}, pd.date_range("2023-01-01", periods=6, freq="MS"))
    logs = np.log(model.simulate(forwards, DAY[0], ["2023-05-01"], 20_000)["C1"])
    assert logs.std() == pytest.approx(model.black_vol("C1", DAY[0], "2023-05-01") * np.sqrt(111 / 365), rel=0.02)


def test_the_example_in_the_docs_runs():
    (code,) = re.findall(r"```python\n(.*?)```", (Path(__file__).parents[3] / "docs/curve.md").read_text("utf-8"), re.S)
    exec(code, found := {})
    assert found["quoted"].black_vol("STXIndex", found["today"], found["expiry"]) == pytest.approx(0.59)
