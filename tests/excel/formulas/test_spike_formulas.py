"""Spikes through the formulas."""

from dataclasses import replace

import pytest

from tests.excel.formula_calls import FormulaError, Reference, calculate
from tests.valuation.markets import flat_model
from xlcal.valuation import SeriesModel, Spikes

SPIKES = Spikes(tuple(range(12)), 1.5, 200, 5_000)
SERIES = [
    SeriesModel("Power", "lognormal", 80.0, spikes=SPIKES),
    SeriesModel("Free", "lognormal", 80.0, spikes=replace(SPIKES, cap=float("inf"))),
    SeriesModel("Gas", "lognormal", 20.0),
]
MODEL = flat_model(SERIES, {"Power": 3, "Free": 3, "Gas": 1})


def value(formula, *arguments):
    return calculate(formula, Reference(MODEL.to_cells(), "Model"), *arguments)


def test_lookup_gives_the_figures_of_spikes():
    assert value("XLCAL_LOOKUP", "spike_frequency", "power", "Mar") == 2
    assert [value("XLCAL_LOOKUP", what, "Power") for what in ("spike size", "spike_rate", "price_cap")] == [
        1.5,
        200,
        5000,
    ]
    assert value("XLCAL_LOOKUP", "price_cap", "Free") == ""
    with pytest.raises(FormulaError, match="differs by month"):
        value("XLCAL_LOOKUP", "spike_frequency", "Power")
    with pytest.raises(FormulaError, match="spikes=separate"):
        value("XLCAL_LOOKUP", "spike_size", "Gas")


def test_a_volatility_with_spikes_says_that_it_is_an_equivalent():
    [[vol, label]] = value("XLCAL_BLACKVOL", "Power", "2025-01-10", "2025-08-01")
    assert vol == MODEL.black_vol("Power", "2025-01-10", "2025-08-01")
    assert label.startswith("at-the-money equivalent Black volatility")
