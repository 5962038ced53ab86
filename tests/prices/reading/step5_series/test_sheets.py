"""Several files or sheets."""

import pandas as pd
import pytest

from tests.prices.reading.four_days import DAYS, GAS, OIL, series, sheet, text
from xlcal.errors import InputError
from xlcal.options import Options
from xlcal.prices.reading import read_files


def test_sheets_without_prices_and_hidden_sheets_are_passed_over(workbook):
    info = [["Fetched", DAYS[0], "Rows", 4]]
    sheets = {"Read me": [["From the desk"]], "Info": info, "Empty": [], "Gas": sheet("Henry", GAS)}
    path = workbook(sheets | {"Old": sheet("WTI", OIL)}, hidden=["Old"])
    history = read_files([path], Options())
    assert history.frame.to_dict("list") == {"Henry": GAS}
    assert [note.code for note in history.notes] == ["sheets-hidden", "sheets-passed"]
    assert series(path, sheet="old") == {"WTI": OIL}
    with pytest.raises(InputError, match=r"no sheet 'New'.*Gas"):
        series(path, sheet="New")


def test_sheets_continue_a_series_or_hold_different_ones(workbook):
    parts = {"Jan": sheet("Price", GAS[:3], DAYS[:3]), "Feb": sheet("Price", GAS[2:], DAYS[2:])}
    assert series(workbook(parts)) == {"Price": GAS}
    assert series(workbook({"Henry": sheet("Close", GAS), "WTI": sheet("Close", OIL)})) == {"Henry": GAS, "WTI": OIL}
    markets = {"DA": sheet("North", GAS), "RT": sheet("North", OIL)}
    assert series(workbook(markets)) == {"North (DA)": GAS, "North (RT)": OIL}


def test_files_for_each_hub_and_year(read):
    files = {
        f"{hub}_{year}.csv": text("Price", prices[part], DAYS[part])
        for hub, prices in [("henry", GAS), ("wti", OIL)]
        for year, part in [(1, slice(2)), (2, slice(2, 4))]
    }
    assert read(files).frame.to_dict("list") == {"henry": GAS, "wti": OIL}


def test_a_revision_in_a_later_file_is_a_conflict(read):
    files = {"old.csv": text("Henry", GAS), "new.csv": text("Henry", [*GAS[:3], 2.75])}
    with pytest.raises(InputError, match=r"old\.csv.*new\.csv.*duplicates"):
        read(files)
    assert read(files, duplicates="last").frame["Henry"].iloc[-1] == 2.75


def test_unnamed_prices_from_unlike_files_are_joined_with_a_caution(read):
    history = read({"henry.csv": text("Price", GAS[:2], DAYS[:2]), "wti.csv": text("Price", OIL[2:], DAYS[2:])})
    assert [note.code for note in history.notes] == ["series-joined"]


def test_one_file_settles_the_day_order_of_another(read):
    history = read({"a.csv": "Date,Henry\n01/02/2024,3.1\n", "b.csv": "Date,Henry\n13/02/2024,3.2\n"})
    assert history.frame.index.tolist() == pd.to_datetime(["2024-02-01", "2024-02-13"]).tolist()


def test_a_file_without_prices_is_not_passed_over(read):
    with pytest.raises(InputError, match=r"no dates in b\.csv"):
        read({"a.csv": text("Henry", GAS), "b.csv": "Nothing,here\n"})
