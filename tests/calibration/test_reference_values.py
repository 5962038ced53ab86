"""Values that a second implementation of the same conventions gave, on public data."""

import json

import numpy as np
import pandas as pd
import pytest

import xlcal
from tests.fits import ERCOT_2019, ERCOT_2021, EUROPE, GAS, OIL, noted, real

FIRST_WINDOW = {"start": "1998-01-01", "end": "2009-11-25"}
SECOND_WINDOW = {"start": "2008-02-13", "end": "2009-11-25"}
MONTHS = ["Jan", "Feb", "Sep"]


def printed(text):
    """Equal to the figures in the text, to one in their last place."""
    return [pytest.approx(float(word), abs=10.0 ** -len(word.partition(".")[2])) for word in text.split()]


def headline(fit, name):
    return [*fit.rates.loc[name, ["steps", "rate", "error"]], *fit.vols[name][MONTHS]]


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, "2971.0 44.965 3.07 0.7330 1.2747 0.9321"),
        ({"level": "yearly"}, "2971.0 6.678 1.02 0.7097 1.2635 0.9095"),
        ({"level": "flat"}, "2971.0 1.112 0.39 0.7179 1.2565 0.8984"),
        ({"model": "normal"}, "2971.0 44.199 3.09 4.6335 14.8714 4.8217"),
    ],
)
def test_henry_hub_on_trading_days(reference, options, expected):
    fit = xlcal.calibrate(real(reference, GAS), series="HH_spot", **FIRST_WINDOW, **options)
    assert headline(fit, "HH_spot") == printed(expected)


def test_henry_hubs_residuals_and_corrected_rate(reference):
    fit = xlcal.calibrate(real(reference, GAS), series="HH_spot", **FIRST_WINDOW)
    found = fit.stats.loc["HH_spot", ["std", "skewness", "excess_kurtosis", "jb", "ks"]]
    assert list(found) == printed("0.9980 -0.0494 4.6637 2693.7 0.0529")
    assert list(fit.rates.loc["HH_spot", "corrected":"corrected_upper"]) == printed("7 0.0 22")
    assert [note.code for note in fit.remarks[:2]] == ["understates-risk", "random-walk"]
    assert noted(fit, "fat-tails")


def test_henry_hub_carried_forward_to_every_day(reference):
    traded = real(reference, GAS)["HH_spot"]["1998-01-01":"2009-11-25"].dropna()
    carried = traded.asfreq("D").ffill()
    fit = xlcal.calibrate(carried)
    assert headline(fit, "HH_spot") == printed("4345.0 35.813 2.62 0.6841 1.1782 0.8267")
    assert list(fit.stats.loc["HH_spot", ["std", "ks"]]) == printed("0.9987 0.1055")
    assert "repeats=drop" in noted(fit, "carried-forward")[0]
    assert xlcal.calibrate(carried, repeats="drop").rates.rate["HH_spot"] == pytest.approx(44.965, rel=0.01)


def test_henry_hub_on_its_prompt(reference):
    fit = xlcal.calibrate(real(reference, GAS), series="HH_spot", prompt="HH_spot=NG_C1", corr="flat", **SECOND_WINDOW)
    assert headline(fit, "HH_spot") == printed("451.0 429.63 82.5 0.7035 0.7883 2.3131")
    assert list(fit.vols["NG_C1"][MONTHS]) == printed("0.4987 0.4629 1.2446")
    assert [fit.stats["std"]["NG_C1"], fit.correlations.iloc[0, 0]] == printed("0.9876 -0.2782")
    assert noted(fit, "spot-approximation")


def test_henry_hub_on_its_prompt_without_rolls(reference):
    prices = real(reference, GAS)[["HH_spot", "NG_C1"]].dropna()["2008-02-13":"2009-11-25"]
    rolls = [month.index[-3] for _, month in prices[:"2009-10"].groupby(lambda day: (day.year, day.month))]
    fit = xlcal.calibrate(prices, prompt="HH_spot=NG_C1", corr="flat", rolls=rolls)
    assert headline(fit, "HH_spot") == printed("430.0 344.00 66.5 0.6419 0.7392 2.0622")
    assert [*fit.vols["NG_C1"][MONTHS], fit.correlations.iloc[0, 0]] == printed("0.4927 0.4405 1.0005 -0.2334")


def test_ercot_north_with_load(reference):
    fit = xlcal.calibrate(real(reference, ERCOT_2019), series=["HB_NORTH", "load_MW"])
    assert headline(fit, "HB_NORTH") == printed("8759.0 877.62 44.3 16.206 18.029 33.756")
    assert [fit.correlations["HB_NORTH / load_MW"]["Jan"]] == printed("0.6062")


HUBS = ["HB_NORTH", "HB_HOUSTON", "HB_SOUTH", "HB_WEST"]


@pytest.mark.parametrize(
    ("name", "options", "code"),
    [
        (OIL, {"series": ["WTI_spot", "Brent_spot"], "start": 2010, "end": 2019}, "random-walk"),
        (OIL, {"series": "WTI_spot", "start": 2015, "end": 2020, "model": "normal"}, "extreme-move"),
        (OIL, {"series": "WTI_spot", "start": 2015, "end": 2020, "nonpositive": "drop"}, "nonpositive-dropped"),
        (ERCOT_2021, {"series": HUBS, "model": "normal"}, "extreme-move"),
        (ERCOT_2021, {"series": HUBS, "nonpositive": "drop", "end": "2021-02"}, "thin-vol"),
        (EUROPE, {"model": "normal"}, "autocorrelated"),
        (EUROPE, {"model": "normal", "shape": "hourly"}, "shape"),
        (EUROPE, {"nonpositive": "drop"}, "nonpositive-dropped"),
        (ERCOT_2019, {"series": HUBS, "block": "2x16", "market": "ercot"}, "few-per-level"),
    ],
)
def test_hard_histories_give_finite_results_and_say_what_is_hard(reference, name, options, code):
    fit = xlcal.calibrate(real(reference, name), **options)
    figures = [fit.rates.rate, fit.vols, fit.correlations, fit.stats.select_dtypes("number")]
    assert all(np.isfinite(table.to_numpy(float)).all() for table in figures)
    assert np.isfinite(np.linalg.cholesky(fit.model().correlations)).all()
    assert noted(fit, code)
    assert json.loads(json.dumps(fit.to_dict(), allow_nan=False)) == fit.to_dict()
    assert pd.notna(fit.advice.bic).all()
