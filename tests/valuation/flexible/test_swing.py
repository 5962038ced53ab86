"""Swing under one factor, against reference values, closed forms and QuantLib."""

import numpy as np
import pandas as pd
import pytest

from benchmarks.deals import FLAT, SWING, gas, quantlib_swing
from tests.valuation.markets import TODAY, mixed_model, steep_forwards
from xlcal import InputError

MODEL, FORWARDS = mixed_model(), steep_forwards()
DAYS = pd.date_range("2025-02-10", "2025-04-20")


def swing(series="Gas", today=TODAY, start=DAYS[0], end=DAYS[-1], forwards=FORWARDS, model=MODEL, **terms):
    return model.swing(series, today, start, end, forwards, **{"strike": 4.2, "daily_max": 10} | terms)


@pytest.mark.parametrize(("total_min", "reference"), [(0, 38.255), (90, 37.839)])
def test_it_meets_the_reference_values_within_its_error(total_min, reference):
    deal = gas(40, 1).swing(*SWING, total_min)
    assert deal.value == pytest.approx(reference, abs=deal.error)
    assert 0 < deal.error < 0.002 * reference
    assert total_min <= deal.months["volume"].sum() <= 100


def test_it_agrees_with_quantlib():
    ours = gas(40, 1).swing("Gas", "2027-01-01", "2027-01-02", "2027-01-31", FLAT, 3, 1, 10, 8)
    assert ours.value == pytest.approx(quantlib_swing(400, days=30, least=8, most=10, steps_a_day=4), rel=2e-3)


@pytest.mark.parametrize(("series", "strike"), [("Gas", 4.2), ("Basis", 0.5), ("Oil", 62.0)])
@pytest.mark.parametrize("total_max", [None, 700, 5_000])
def test_with_no_total_that_binds_it_is_a_strip_of_calls(series, strike, total_max):
    deal = swing(series, strike=strike, total_max=total_max, interest=0.05)
    calls = MODEL.option(series, TODAY, DAYS, FORWARDS, strike, interest=0.05)
    assert deal.value == pytest.approx(10 * calls.value.sum(), rel=2e-5)
    deltas = pd.Series(10 * calls.delta, DAYS).resample("MS").sum()
    assert deal.months["delta"].to_numpy() == pytest.approx(deltas.to_numpy(), abs=0.01 * 310)


def test_a_daily_minimum_is_a_forward_and_each_month_may_have_its_strike():
    strikes = {"2025-02-01": 7.0, "2025-03-01": 4.0, "2025-04-01": -1.0}
    by_day = pd.Series(strikes.values(), pd.to_datetime([*strikes])).reindex(DAYS, method="ffill").to_numpy()
    calls, puts = (MODEL.option("Gas", TODAY, DAYS, FORWARDS, by_day, kind, interest=0.05) for kind in ("call", "put"))
    deal = swing(strike=strikes, daily_min=4, interest=0.05)
    assert deal.value == pytest.approx(10 * calls.value.sum() - 4 * puts.value.sum(), rel=2e-4)
    assert deal.months["delta"].sum() == pytest.approx(10 * calls.delta.sum() - 4 * puts.delta.sum(), rel=3e-3)
    assert deal.months["intrinsic_volume"].tolist() == pytest.approx([190, 124, 200])


def test_totals_between_whole_days_lie_on_the_line_between():
    values = [swing(total_max=total, total_min=total).value for total in (300, 303.7, 310)]
    assert values[1] == pytest.approx(0.63 * values[0] + 0.37 * values[2], rel=1e-5)


@pytest.mark.parametrize(("total", "daily"), [(280, 4), (700, 10)])
def test_totals_that_leave_no_choice_make_a_forward(total, daily):
    deal = swing(daily_min=4, total_min=total, total_max=total)
    assert deal.value == pytest.approx(daily * (FORWARDS["Gas"].reindex(DAYS, method="ffill") - 4.2).sum())
    assert deal.extrinsic == pytest.approx(0, abs=1e-6)
    assert deal.months["delta"].tolist() == pytest.approx([19 * daily, 31 * daily, 20 * daily])


@pytest.mark.parametrize("series", ["Gas", "Basis"])
def test_deltas_are_the_slopes_of_the_value(series):
    terms = {"strike": FORWARDS[series]["2025-03-01"], "total_min": 333, "total_max": 420, "interest": 0.1}
    for month, delta in swing(series, **terms).months["delta"].items():
        bump = 1e-3 * (FORWARDS.index == month)[:, None]
        up, down = (swing(series, forwards=FORWARDS + way * bump, **terms).value for way in (1, -1))
        assert delta == pytest.approx((up - down) / 2e-3, rel=3e-3, abs=0.3)


@pytest.mark.parametrize("today", ["2025-03-05", "2025-03-05 14:00"])
def test_a_deal_under_way_is_what_is_left_of_it(today):
    under_way = swing(today=today, total_min=300, total_max=400, taken=170)
    assert under_way.value == swing(today=today, start="2025-03-05", total_min=130, total_max=230).value
    assert under_way.months.index[0] == pd.Timestamp("2025-03-01")
    assert swing(today=today, total_max=400, taken=400).value == 0
    assert swing(today=DAYS[-1], strike=2).value == pytest.approx(5)


@pytest.mark.parametrize(
    ("terms", "reason"),
    [
        ({"total_min": 701}, "total_min is 701, but 70 days at daily_max reach only 700"),
        ({"total_min": 500, "today": "2025-04-01", "taken": 250}, "reach only 450, with 250 already taken"),
        ({"daily_min": 5, "total_max": 300}, "70 days at daily_min already make 350"),
        ({"daily_min": 11}, "daily_min is 11, which is above daily_max, 10"),
        ({"total_min": 20, "total_max": 10}, "total_min is 20, which is above total_max"),
        ({"total_max": 10, "taken": 11}, "taken is 11, which is above total_max"),
        ({"taken": 5}, "the flow has not begun"),
        ({"daily_max": -1}, "daily_max is -1"),
        ({"daily_max": np.nan}, "daily_max is missing"),
        ({"strike": [1, 2, 3]}, "list without months"),
        ({"strike": {"2025-02-01": 4}}, "strikes have no price for 2025-03, 2025-04"),
        ({"strike": {"2025-02-03": 4}}, "strikes have a row dated 2025-02-03"),
        ({"interest": 5}, "0.05 for 5%"),
        ({"today": "2025-04-21"}, "ended on 2025-04-20"),
        ({"end": "2025-02-01"}, "before the first"),
        ({"end": "2026-05-01"}, "no price for Gas in 2026-05"),
        ({"end": "2035-01-01"}, "the limit is 1,830"),
        ({"series": "Index"}, "is an index"),
        ({"model": gas(0, 30)}, "standard deviation of 15.7"),
    ],
)
def test_it_refuses_with_the_cause(terms, reason):
    with pytest.raises(InputError, match=reason):
        swing(**terms)
