import pandas as pd
import pytest

from tests.prices.reading.four_days import DAYS, GAS, OIL, series, sheet, text
from xlcal.errors import InputError
from xlcal.prices.reading import limits
from xlcal.prices.reading.step1_files import delimited, formats
from xlcal.prices.reading.step3_tables import layouts
from xlcal.prices.reading.step5_series import merging


@pytest.mark.parametrize(
    ("module", "limit", "unit"),
    [
        (formats, "MOST_BYTES", "bytes"),
        (delimited, "MOST_ROWS", "rows"),
        (delimited, "MOST_CELLS", "cells"),
        (merging, "MOST_SERIES", "series"),
        (merging, "MOST_PRICES", "times by series"),
    ],
)
def test_limits(read, monkeypatch, module, limit, unit):
    monkeypatch.setattr(module, limit, 1)
    with pytest.raises(InputError, match=f"{unit}, and the limit is 1"):
        read({"a.csv": text("Henry", GAS), "b.csv": text("WTI", OIL)})


def test_a_thousand_series(read):
    rows = "".join(f"{day},Node {n},{n}.{day.day}\n" for day in DAYS for n in range(1000))
    frame = read("Date,Node,Price\n" + rows).frame
    assert frame.shape == (4, 1000)
    assert frame.iloc[-1, -1] == 999.18


@pytest.mark.parametrize(
    ("limit", "most", "unit"),
    [("MOST_BYTES", 100, "bytes"), ("MOST_ROWS_IN_ALL", 9, "rows"), ("MOST_CELLS", 19, "cells")],
)
def test_files_share_the_limits(read, monkeypatch, limit, most, unit):
    monkeypatch.setattr(limits, limit, most)
    assert read({"a.csv": text("Henry", GAS)}).rows_used == 4
    with pytest.raises(InputError, match=rf"With b\.csv.* {unit}, and the limit is {most}\."):
        read({"a.csv": text("Henry", GAS), "b.csv": text("WTI", OIL)})


def test_sheets_share_the_limit_of_workbooks(workbook, monkeypatch):
    monkeypatch.setattr(limits, "MOST_WORKBOOK_CELLS", 16)
    path = workbook({"Gas": sheet("Henry", GAS), "Oil": sheet("WTI", OIL)})
    assert series(path, sheet="Oil") == {"WTI": OIL}
    with pytest.raises(InputError, match=r"With sheet 'Oil'.*20 cells, and the limit is 16"):
        series(path)


def test_too_many_series_are_refused_before_any_column_is_read(read, monkeypatch):
    monkeypatch.setattr(layouts, "_columns", None)
    header = ",".join(["Date", *(f"N{n}" for n in range(20_001))])
    with pytest.raises(InputError, match="20,001 series"):
        read(header + "".join(f"\n{day}{',1.5' * 20_001}" for day in DAYS))


def test_as_many_times_may_run_across(read):
    hours = pd.date_range("2020", periods=20_500, freq="h")
    frame = read(f"Hub,{','.join(hours.astype(str))}\nHenry{',1.5' * len(hours)}\nWaha{',2.5' * len(hours)}\n").frame
    assert (list(frame), frame.index.tolist()) == (["Henry", "Waha"], hours.tolist())
