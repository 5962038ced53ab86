"""The formulas for swing and storage give Python's figures, and name the cell when they refuse."""

from dataclasses import replace

import pytest

from tests.excel.formula_calls import FormulaError, Reference
from tests.excel.formulas.test_valuation_formulas import CURVES, FORWARDS, MODEL, NOW, labelled, same, serials, value
from tests.valuation.markets import TODAY

DATES = ("2025-01-01", "2025-02-10")
STORE = "capacity=100; inject=5; withdraw=10"


def formula(name, *arguments):
    return value(f"XLCAL_{name}", "Gas", NOW, *DATES, CURVES, *arguments)


def on_sheet(*rows):
    return Reference(rows, "Deal")


def test_a_swing_takes_its_terms_as_a_text_or_a_range():
    deal = MODEL.swing("Gas", TODAY, *DATES, FORWARDS, 6.5, 10, 200, taken=30, interest=0.04)
    assert formula("SWING", 6.5, "daily_max=10; Total max = 200; taken=30; interest=4%") == same(labelled(deal))
    terms = [["Term", "Value"], ["Daily max", 10.0], [None, None], ["total_max", 200.0], ["Total min", None]]
    assert formula("SWING", 6.5, on_sheet(*terms, ["taken", 30.0], ["interest", 0.04]), "extrinsic") == deal.extrinsic


def test_strikes_by_month_and_the_table_of_months():
    deal = MODEL.swing("Gas", TODAY, *DATES, FORWARDS, {"2025-01-01": 6, "2025-02-01": 8}, 10, 200)
    months = [month for (month,) in serials(deal.months.index)]
    strikes = on_sheet(["Month", "Strike"], [months[0], 6.0], ["2025-02-01", 8.0], ["2025-03-01", None])
    header, *rows = formula("SWING", strikes, "daily_max=10; total_max=200", "months")
    assert header == ["Month", "Forward", "Delta", "Volume", "Intrinsic volume"]
    assert rows == same([[month, *row] for month, row in zip(months, deal.months.to_numpy(), strict=True)])


def test_ratchets_may_stand_for_one_rate_or_both():
    deal = MODEL.storage("Gas", TODAY, *DATES, FORWARDS, 100, {0: 8, 100: 3}, 10, 40)
    ratchets = on_sheet(["Stock", "In", "Out"], [0.0, 8.0, None], [100.0, 3.0, None])
    summary = dict(formula("STORAGE", "capacity=100; withdraw=10; stock=40", ratchets))
    assert [summary[label] for label in ("Value", "Today", "Inject below")] == [
        deal.value,
        deal.today,
        deal.inject_below,
    ]
    both = [[0.0, 8.0, 10.0], [100.0, 3.0, None]]
    assert formula("STORAGE", "capacity=100; stock=40", both, "value") == deal.value


def test_another_rate_can_be_tried():
    slower = replace(MODEL, series=(replace(MODEL.series[0], rate=10.0), *MODEL.series[1:]))
    wanted = [model.storage("Gas", TODAY, *DATES, FORWARDS, 100, 5, 10).value for model in (slower, MODEL)]
    assert [formula("STORAGE", STORE, None, "value", rate) for rate in (10.0, None)] == wanted


def test_two_views_of_a_deal_share_the_work(monkeypatch):
    first = formula("STORAGE", STORE + "; stock=1", None, "value")
    monkeypatch.setattr("xlcal.valuation.flexible.market.Market.read", None)
    assert formula("STORAGE", STORE + "; stock=1")[0] == ["Value", first]


@pytest.mark.parametrize(
    ("name", "arguments", "reason"),
    [
        ("SWING", (3.0, "total_max=5"), "The terms have no daily_max"),
        ("SWING", (3.0, "daily_mx=5"), "no term 'daily_mx'. Did you mean 'daily_max'"),
        ("SWING", (3.0, "daily_max 5"), "Write name=value"),
        ("SWING", (3.0, "daily_max=5; daily max=6"), "given twice"),
        ("SWING", (3.0, "daily_max=10,000"), "'10,000' is not a number"),
        ("SWING", (3.0, on_sheet(["daily_max", 5.0], ["taken", "some"])), "'some' in .*Deal!B2 is not a number"),
        ("SWING", (3.0, on_sheet(["taken", "some"], ["daily_max", 5.0])), "'some' in .*Deal!B1 is not a number"),
        ("SWING", (3.0, on_sheet(["daily_max", 5.0], [None, 7.0])), "Deal!A2 is empty"),
        ("SWING", (on_sheet([3.0], [4.0]), "daily_max=5"), "Give 2 columns: months, then strikes"),
        ("SWING", (3.0, "daily_max=5; total_min=500"), "32 days at daily_max reach only 160"),
        ("STORAGE", ("capacity=100; inject=5",), "The terms have no withdraw"),
        ("STORAGE", (STORE, [[0.0, 1.0, 2.0]]), "inject is both among the terms and in the ratchets"),
        ("STORAGE", (STORE, None, None, -1.0), "The rate of Gas is -1"),
    ],
)
def test_it_refuses_with_the_cause(name, arguments, reason):
    with pytest.raises(FormulaError, match=reason):
        formula(name, *arguments)
