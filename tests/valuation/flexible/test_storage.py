"""Storage under one factor or none, against reference values, a linear programme and brute force."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linprog

from benchmarks.deals import FLAT, STORAGE, gas
from tests.valuation.markets import steep_forwards
from xlcal import InputError

FORWARDS = steep_forwards(["Gas"])
DAYS = pd.date_range("2025-04-20", "2025-08-10")
PRICES = FORWARDS["Gas"].reindex(DAYS, method="ffill").to_numpy()
TERMS = {"capacity": 1_000, "inject": 20, "withdraw": 50}


def store(model=None, today=DAYS[0], end=DAYS[-1], forwards=FORWARDS, **terms):
    return (model or gas(40, 1)).storage("Gas", today, DAYS[0], end, forwards, **TERMS | terms)


def programme(capacity, inject, withdraw, stock, end_stock, inject_cost, withdraw_cost, inject_loss, withdraw_loss):
    """A rate is the least of some lines, each (at no stock, slope)."""
    count = len(DAYS)
    discounts = np.exp(-0.07 * np.arange(count) / 365)
    gains = [-PRICES / (1 - inject_loss) - inject_cost, PRICES * (1 - withdraw_loss) - withdraw_cost]
    after, before = (np.hstack([np.tri(count, k=k), -np.tri(count, k=k)]) for k in (0, -1))
    rows, limits = [after, -after], [capacity - stock, stock]
    for way, lines in enumerate((inject, withdraw)):
        rows += [np.eye(count, 2 * count, way * count) - slope * before for _, slope in lines]
        limits += [at_none + slope * stock for at_none, slope in lines]
    costs = -np.ravel(gains * discounts)
    return -linprog(costs, np.vstack(rows), np.repeat(limits, count), after[-1:], [end_stock - stock]).fun


def test_it_meets_the_reference_values():
    deal = gas(91, 0.85).storage(*STORAGE)
    assert deal.intrinsic == pytest.approx(41_590, rel=3e-4)
    assert deal.value == pytest.approx(78_200, abs=deal.error)
    assert deal.error < 0.003 * deal.value
    assert deal.months[["stock", "intrinsic_stock"]].iloc[-1].tolist() == pytest.approx([0, 0], abs=1e-3)
    # That reference pays on the 20th of the next month, some 35 days later.
    late = gas(91, 0).storage(*STORAGE, interest=0.0101).value * np.exp(-0.0101 * 35 / 365)
    assert late == pytest.approx(41_035, rel=3e-4)


@pytest.mark.parametrize("seed", range(6))
def test_with_no_volatility_it_is_a_linear_programme(seed):
    random = np.random.default_rng(seed)
    names = ("stock", "end_stock", "inject_cost", "withdraw_cost", "inject_loss", "withdraw_loss")
    terms = dict(zip(names, random.random(6) * [1_000, 1_000, 0.1, 0.1, 0.03, 0.03], strict=True))
    whole = seed < 3
    inject, withdraw = random.integers(2, 9, 2) * 5 if whole else random.uniform(10, 40, 2)
    deal = store(gas(40, 0), inject=inject, withdraw=withdraw, interest=0.07, **terms)
    wanted = programme(1_000, [(inject, 0)], [(withdraw, 0)], **terms)
    assert deal.value == deal.intrinsic == pytest.approx(wanted, abs=deal.error + 1e-5)
    assert deal.error <= (0 if whole else 1.5)


def test_with_concave_ratchets_too():
    terms = {"stock": 100, "end_stock": 250, "inject_cost": 0.02, "withdraw_cost": 0.03}
    terms |= {"inject_loss": 0.01, "withdraw_loss": 0}
    deal = store(gas(40, 0), inject={500: 30, 1_000: 10}, withdraw={0: 5, 400: 45}, interest=0.07, **terms)
    assert deal.value == pytest.approx(programme(1_000, [(30, 0), (50, -0.04)], [(5, 0.1), (45, 0)], **terms), rel=3e-4)


def test_sheer_ratchets_agree_with_trying_every_whole_volume():
    """A trader stays just above the step to keep the faster rate, which no rule of thresholds would find."""
    end, forwards = "2025-07-03", pd.Series([2.5, 2.4, 3.0, 9.0], FORWARDS.index[3:7])
    worth = {0: 0.0}
    for price in forwards.reindex(pd.date_range(DAYS[0], end), method="ffill")[::-1]:
        worth = {
            stock: max(gains)
            for stock in range(61)
            if (
                gains := [
                    worth[to] - (to - stock) * price
                    for to in range(stock - (12 if stock >= 20 else 1), stock + (3 if stock < 30 else 2))
                    if to in worth
                ]
            )
        }
    ratchets = {"inject": {29: 2, 30: 1}, "withdraw": {19: 1, 20: 12}}
    assert store(gas(40, 0), end=end, forwards=forwards, capacity=60, **ratchets).value == pytest.approx(worth[0], 2e-3)


def test_a_price_that_does_not_revert_leaves_nothing_to_trade():
    deal = gas(0, 0.5).storage("Gas", "2027-01-01", "2027-01-01", "2027-06-30", FLAT, 100, 2, 2, 50)
    assert deal.value == pytest.approx(150, abs=deal.error)
    assert deal.extrinsic < 0.01


def test_a_store_that_fills_in_a_day_is_a_strip_of_options_on_the_next_days_move():
    """Under the normal model it holds overnight whenever spot is below its forward."""
    deal = gas(40, 2, kind="normal").storage("Gas", "2027-01-01", "2027-01-01", "2027-03-01", FLAT, 7, 7, 7)
    deviations = 2 * np.sqrt(-np.expm1(-80 * np.arange(59) / 365) / 80)
    assert deal.value == pytest.approx(7 * -np.expm1(-40 / 365) * deviations.sum() / np.sqrt(2 * np.pi), rel=5e-4)


def test_deltas_are_the_slopes_of_the_value():
    terms = {"inject": {0: 30, 1_000: 13}, "stock": 123, "inject_loss": 0.02, "withdraw_cost": 0.05, "interest": 0.1}
    for month, delta in store(**terms).months["delta"].iloc[1::2].items():
        bump = 1e-3 * (FORWARDS.index == month)[:, None]
        up, down = (store(forwards=FORWARDS + way * bump, **terms).value for way in (1, -1))
        assert delta == pytest.approx((up - down) / 2e-3, abs=0.5)


@pytest.mark.parametrize(("spot", "wanted"), [(2.0, 20), (3.0, 0), (4.0, -50)])
def test_today_follows_the_break_even_prices(spot, wanted):
    """On a month's last day its forward is today's price alone."""
    forwards = pd.Series([spot, 3, 3], FORWARDS.index[3:6])
    terms = {"stock": 500, "end_stock": 500, "inject_cost": 0.2, "withdraw_cost": 0.1, "inject_loss": 0.02}
    deal = store(today="2025-04-30", end="2025-06-30", forwards=forwards, **terms)
    assert deal.today == pytest.approx(wanted)
    for trigger, way in ((deal.inject_below, 1), (deal.withdraw_above, -1)):
        for nudge, acts in ((-1e-4, True), (1e-4, False)):
            forwards.iloc[0] = trigger + way * nudge
            assert (way * store(today="2025-04-30", end="2025-06-30", forwards=forwards, **terms).today > 1) == acts


def test_before_the_first_day_and_on_the_last_there_is_no_choice():
    early, last = store(today="2025-04-01"), store(today=DAYS[-1], stock=30)
    assert (early.today, last.today, last.value) == pytest.approx((0, -30, 30 * 4.8))
    assert np.isnan([early.inject_below, early.withdraw_above, last.inject_below, last.withdraw_above]).all()


@pytest.mark.parametrize(
    ("terms", "reason"),
    [
        ({"end_stock": 900, "inject": 5}, "end_stock is 900, .* 113 days at the full inject rate get only to 565"),
        ({"stock": 1_000, "today": "2025-08-01"}, "10 days at the full withdraw rate get only to 500"),
        ({"stock": 10, "withdraw": 0}, "get only to 10"),
        ({"stock": 1_001}, "stock is 1,001, which is above capacity, 1,000"),
        ({"end_stock": 1_001}, "end_stock is 1,001, which is above capacity"),
        ({"inject_loss": 2}, "0.02 for 2%"),
        ({"inject": [1, 2]}, "a rate at each stock"),
        ({"inject": {0: -1}}, "A rate in the table of inject rates is -1"),
        ({"withdraw": pd.Series([1, 2], [5, 5])}, "two rates at a stock of 5"),
        ({"withdraw": dict.fromkeys(range(99), 1)}, "the limit is 50"),
        ({"inject_cost": "free"}, "inject_cost is missing, or is not a number"),
    ],
)
def test_it_refuses_with_the_cause(terms, reason):
    with pytest.raises(InputError, match=reason):
        store(**terms)


def test_the_example_in_the_docs_runs():
    page = (Path(__file__).parents[3] / "docs" / "deals.md").read_text("utf-8")
    *code, last = re.findall(r"```python\n(.*?)\n```", page, re.DOTALL)[0].splitlines()
    exec("\n".join(code), names := {})
    assert eval(last, names)["stock"].iloc[-1] == 0
