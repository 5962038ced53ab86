"""Black volatilities and terminal correlations, against quadrature of the paper's integrals and against QuantLib."""

from dataclasses import replace
from datetime import date, datetime
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
import QuantLib as ql
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad

from tests.valuation.markets import FACTORS, TODAY, YEAR, flat_model, mixed_model, years_to
from xlcal.errors import InputError
from xlcal.valuation import SeriesModel

MODEL = mixed_model()
EXPIRIES = ["2025-01-10 01:00", "2025-01-31", "2025-02-01", "2025-02-03", "2025-09-17", "2027-03-02"]


def integral(integrand, start, end):
    """Of integrand(u, month), by adaptive quadrature within each month."""
    edges = sorted({pd.Timestamp(start), *pd.date_range(start, end, freq="MS"), pd.Timestamp(end)})
    return sum(
        quad(integrand, years_to(low), years_to(high), args=(low.month - 1,), epsabs=1e-14)[0]
        for low, high in pairwise(edges)
    )


def local(a, b, month):
    """The instantaneous covariance of two factors."""
    i, j = FACTORS.index(a), FACTORS.index(b)
    return MODEL.vols[month, i] * MODEL.vols[month, j] * MODEL.correlations[month, i, j]


def one_factor_covariance(a, b, expiry, due_a=None, due_b=None):
    def decay(name, due, u):
        return np.exp(-MODEL.factor(name).rate * (years_to(due or expiry) - u))

    return integral(lambda u, month: decay(a, due_a, u) * decay(b, due_b, u) * local(a, b, month), TODAY, expiry)


@pytest.mark.parametrize("name", ["Gas", "Basis", "Oil"])
def test_one_factor_vol_is_the_papers_integral(name):
    wanted = [np.sqrt(one_factor_covariance(name, name, expiry) / years_to(expiry)) for expiry in EXPIRIES]
    assert MODEL.black_vol(name, TODAY, EXPIRIES) == pytest.approx(wanted, rel=1e-9)


@pytest.mark.parametrize(("a", "b"), [("Gas", "Basis"), ("Gas", "Oil"), ("Oil", "Basis")])
@pytest.mark.parametrize("dues", [(None, None), ("2025-04-20", "2025-05-02")])
def test_one_factor_correlation_is_the_papers_integral(a, b, dues):
    expiry, (due_a, due_b) = "2025-04-03", dues
    variances = one_factor_covariance(a, a, expiry, due_a, due_a), one_factor_covariance(b, b, expiry, due_b, due_b)
    wanted = one_factor_covariance(a, b, expiry, *dues) / np.sqrt(np.prod(variances))
    assert MODEL.terminal_correlation(a, b, TODAY, expiry, due_a, delivery_b=due_b) == pytest.approx(wanted, rel=1e-9)
    assert MODEL.black_vol(a, TODAY, expiry, due_a) ** 2 * years_to(expiry) == pytest.approx(variances[0], rel=1e-9)


@pytest.mark.parametrize("rate", [0.0, 1e-9, 0.5, 40.0, 900.0, 1e6])
def test_flat_variance_is_quantlibs_ornstein_uhlenbeck(rate):
    model = flat_model([SeriesModel("A", "lognormal", rate)], {"A": 0.8})
    process = ql.OrnsteinUhlenbeckProcess(rate, 0.8)
    wanted = [np.sqrt(process.variance(0, 0, years) / years) for years in map(years_to, EXPIRIES)]
    assert model.black_vol("A", TODAY, EXPIRIES) == pytest.approx(wanted, rel=1e-7)


@pytest.mark.parametrize("reversion", [0.0, 2.0])
def test_spot_prompt_variance_is_that_of_the_index_and_then_sp_12(reversion):
    # Natural gas for April 2025 was the prompt from 27 February, and its last trading day was 27 March.
    became_prompt, index_set, expiry = "2025-02-27", "2025-03-28", "2025-04-09"
    end = years_to(index_set)

    def samuelson(u, month):
        return np.exp(-2 * reversion * (end - u))

    def sp_12(u, month):
        index, spot, both = local("Index", "Index", month), local("Spot", "Spot", month), local("Spot", "Index", month)
        decay = np.exp(-150 * (years_to(expiry) - u))
        return index - 2 * decay * (index - both) + decay**2 * (spot + index - 2 * both)

    as_prompt = integral(lambda u, month: local("Index", "Index", month), became_prompt, index_set)
    contract = as_prompt * integral(samuelson, TODAY, index_set) / integral(samuelson, became_prompt, index_set)

    def variance(name, *delivery):
        return MODEL.black_vol(name, TODAY, expiry, *delivery, forward_reversion=reversion) ** 2 * years_to(expiry)

    assert variance("Index", expiry) == pytest.approx(contract, rel=1e-9)
    assert variance("Spot") == pytest.approx(contract + integral(sp_12, index_set, expiry), rel=1e-9)


def test_before_its_index_is_set_a_spot_forward_is_the_index_contract():
    terms = (TODAY, "2025-05-20", "2025-08-15")
    assert MODEL.black_vol("Spot", *terms) == pytest.approx(MODEL.black_vol("Index", *terms))
    assert MODEL.terminal_correlation("Spot", "Citygate", *terms) == pytest.approx(1)


def test_at_no_time_to_expiry_they_are_the_local_figures():
    assert [MODEL.black_vol(name, TODAY, TODAY) for name in FACTORS] == pytest.approx(MODEL.vols[0], rel=1e-6)
    assert MODEL.terminal_correlation("Spot", "Gas", TODAY, TODAY) == pytest.approx(MODEL.correlations[0, 3, 0])


def test_a_distant_forward_of_a_fast_series_still_has_a_correlation():
    model = flat_model([SeriesModel(name, "lognormal", 900.0) for name in "AB"], {"A": 16.0, "B": 2.0}, 0.6)
    assert model.terminal_correlation("A", "B", TODAY, "2025-02-01", "2026-06-01") == pytest.approx(0.6)


def test_a_certain_price_has_no_correlation():
    model = flat_model([SeriesModel(name, "lognormal", 9.0) for name in "AB"], {"A": 0.0, "B": 2.0}, 0.6)
    assert np.isnan(model.terminal_correlation("A", "B", TODAY, "2025-02-01"))


def test_only_a_normal_volatility_is_labelled_normal():
    assert [name for name in FACTORS if "normal" in MODEL.vol_label(name)] == ["Basis"]


@settings(max_examples=15)
@given(st.integers(1, 20_000), st.sampled_from(["none", "ng", "cl"]), st.floats(0, 5))
def test_terminal_correlations_make_a_valid_matrix(hours, rolls, reversion):
    model, expiry = replace(MODEL, rolls=rolls), TODAY + pd.Timedelta(hours=hours)
    matrix = np.array(
        [
            [model.terminal_correlation(a, b, TODAY, expiry, forward_reversion=reversion) for a in FACTORS]
            for b in FACTORS
        ]
    )
    assert matrix == pytest.approx(matrix.T)
    assert np.linalg.eigvalsh(matrix)[0] > -1e-9


@pytest.mark.parametrize(
    "expiry", ["2025-03-01", "2025/3/1", date(2025, 3, 1), datetime(2025, 3, 1), np.datetime64("2025-03-01")]
)
def test_one_date_of_any_type_gives_one_number(expiry):
    vol = MODEL.black_vol("gas", "2025-01-10", expiry)
    assert type(vol) is float
    assert vol == MODEL.black_vol("Gas", TODAY, pd.Timestamp("2025-03-01"))


def test_dates_in_any_container_give_an_array():
    days = pd.date_range("2025-03-01", periods=3, freq="MS")
    wanted = [MODEL.black_vol("Gas", TODAY, day) for day in days]
    texts = days.strftime("%Y-%m-%d")
    for expiries in (days, days.date, days.to_numpy(), days.to_period(), pd.Series(days), tuple(days), texts, [*texts]):
        assert MODEL.black_vol("Gas", TODAY.date(), expiries) == pytest.approx(wanted)


def test_time_is_elapsed_time_across_a_clock_change():
    model = flat_model([SeriesModel("A", "lognormal", 300.0)], {"A": 1.0})
    vol = model.black_vol("A", "2025-03-09", pd.Timestamp("2025-03-10", tz="America/Chicago"))
    years = pd.Timedelta(hours=23) / YEAR
    assert vol**2 * years == pytest.approx((1 - np.exp(-600 * years)) / 600)


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        (("Gass", TODAY, "2025-03-01"), "no series 'Gass'. Did you mean 'Gas'"),
        (("Gas", TODAY, "2025-01-12", "2025-01-09"), "delivery 2025-01-09 is before the value date, 2025-01-10"),
        (("Gas", TODAY, "03/04/2025"), "'03/04/2025' is not a date"),
        (("Gas", TODAY, 0.5), "'0.5' is not a date"),
        (("Gas", TODAY, []), "expiry is missing"),
        (("Gas", TODAY, pd.DatetimeIndex(["2025-03-01", None])), "expiry is missing"),
        (("Gas", [TODAY, TODAY], "2025-03-01"), "2 value dates"),
        (("Gas", TODAY, "2025-03-01", "2025-02-01"), "delivery 2025-02-01 is before its expiry"),
        (("Gas", TODAY, ["2025-03-01"] * 2, ["2025-04-01"] * 3), "lists of 2 and 3"),
    ],
)
def test_bad_terms_are_refused(terms, message):
    with pytest.raises(InputError, match=message):
        MODEL.black_vol(*terms)


def test_listed_rolls_serve_as_far_as_they_reach():
    listed = replace(MODEL, rolls=(date(2025, 1, 29), date(2025, 2, 26), date(2025, 3, 27)))
    days = pd.date_range(TODAY, "2025-04-30")
    assert listed.black_vol("Spot", TODAY, days) == pytest.approx(MODEL.black_vol("Spot", TODAY, days))
    with pytest.raises(InputError, match="end on 2025-03-27, too soon to value 2025-05-01"):
        listed.black_vol("Spot", TODAY, "2025-05-01")
    with pytest.raises(InputError, match="start on 2025-01-29, too late for a value date in 2024-10"):
        listed.black_vol("Spot", "2024-10-15", "2025-02-01")
