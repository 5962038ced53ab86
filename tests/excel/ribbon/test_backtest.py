"""The Backtest button."""

import pandas as pd
import pytest

import xlcal
from tests.excel.desk import hub_rows, refusal, set_option
from xlcal.excel.ribbon import macros

ROWS = hub_rows(300, ["North"])


def paid(excel):
    header, *rows = excel.named("xlcal_backtest_table")
    (column,) = (at for at, name in enumerate(header) if name.lower() == "paid over value")
    return [row[column] for row in rows if isinstance(row[column], float)]


def expected(**options):
    days = pd.to_datetime([row[0] for row in ROWS[1:]], unit="D", origin="1899-12-30")
    found = xlcal.backtest(pd.DataFrame({"North": [row[1] for row in ROWS[1:]]}, days), **options)
    return pytest.approx(found["paid_over_value"].dropna().tolist(), rel=1e-9), found.attrs["verdict"]


def test_it_and_the_calibration_leave_each_others_sheets_alone(open_in_excel):
    def sheets(backtest):
        found = excel.contents()[0].items()
        return {title: cells for title, cells in found if ("Backtest" in title) == backtest and "Stored" not in title}

    excel = open_in_excel({"Deal": [["mine"]], "Prices": ROWS})
    excel.select("Prices", "B2")
    (message,) = excel.press(macros.backtest)
    figures, verdict = expected()
    assert (message.text, message.failed, paid(excel)) == (f"Backtest of Prices!A1:B301. {verdict}", False, figures)
    assert excel.titles == ["Deal", "Prices", "xlcal Settings", "xlcal Backtest", "xlcal Stored"]
    assert (excel.book.sheets.active.name, len(excel.book.sheets.active.charts)) == ("xlcal Backtest", 1)
    assert any("backtesting North" in str(text) for text in excel.progress)

    tested = sheets(backtest=True)
    assert excel.press(macros.recalibrate) == []
    assert sheets(backtest=True) == tested

    set_option(excel, "vol", "flat")
    excel.select("Deal", "A1")
    calibrated = sheets(backtest=False)
    assert not excel.press(macros.backtest)[0].failed
    assert paid(excel) == expected(vol="flat")[0] != figures
    assert sheets(backtest=False) == calibrated


def test_a_short_history_is_refused_with_the_way_to_the_option(open_in_excel):
    excel = open_in_excel({"Prices": ROWS[:45]})
    message = refusal(excel.press(macros.backtest))
    assert "too short for a backtest" in message
    assert message.endswith("Then select the prices and press Backtest again.")
    assert excel.titles == ["Prices", "xlcal Settings"]
