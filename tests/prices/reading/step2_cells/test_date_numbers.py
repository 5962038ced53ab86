"""Numbers that only look like dates."""

import numpy as np
import pandas as pd
import pytest

from tests.prices.reading.walks import walk
from xlcal.options import Options
from xlcal.prices.reading import read_range

DAYS = pd.bdate_range("2024-01-02", periods=15, name="Date")
SERIALS = (DAYS - pd.Timestamp("1899-12-30")).days.to_numpy(float)
IDS = {
    "two": [51288, 51217],
    "one on the first of a month": [51288],
    "two on the first of a month": [45323, 51288],
    "near the dates": [45323, 45401, 46007],
    "many in a row": list(range(51200, 51300)),
    "like yyyymmdd": [20240131, 20240201, 20240202],
    "like Unix times": [1069452904, 1069452905, 1069452906],
}


@pytest.mark.parametrize("case", IDS)
def test_ids_across_stay_as_typed(read, case):
    frame = pd.DataFrame({str(node): walk(n, times=DAYS) for n, node in enumerate(IDS[case])})
    rows = [["Date", *map(float, IDS[case])], *np.column_stack([SERIALS, frame]).tolist()]
    for history in read(frame.to_csv()), read_range(rows, Options()):
        assert history.frame.to_dict() == frame.to_dict()


@pytest.mark.parametrize("header", ["Node", "Location ID", "Name"])
@pytest.mark.parametrize("case", ["two", "many in a row", "like Unix times"])
def test_ids_down_stay_as_typed(read, case, header):
    series = {str(node): walk(n, times=DAYS) for n, node in enumerate(IDS[case])}
    frame = read(pd.concat(series, names=[header]).to_csv(header=["LMP"])).frame
    assert frame.to_dict() == pd.DataFrame(series).to_dict()


@pytest.mark.parametrize("level", [18_000, 45_300, 70_000])
@pytest.mark.parametrize("as_serials", [False, True])
def test_prices_in_the_tens_of_thousands(level, as_serials):
    frame = pd.DataFrame({f"T{n}": walk(n, level if n else 80, DAYS, 0.002).round() for n in range(3)})
    days = SERIALS if as_serials else DAYS.date
    pairs = [
        [cell for price in prices for cell in (day, price)] for day, prices in zip(days, frame.values, strict=True)
    ]
    wide = [[day, *prices] for day, prices in zip(days, frame.values, strict=True)]
    for rows in [[None, "T0", None, "T1", None, "T2"], *pairs], [["Date", *frame], *wide]:
        assert read_range(rows, Options()).frame.to_dict() == frame.to_dict()


def test_a_short_run_of_rising_prices_is_no_column_of_dates(read):
    frame = pd.DataFrame({"Tin": [18_000, 18_002, 18_003, 18_007], "Gas": 3.5}, DAYS[:4])
    assert read(frame.to_csv()).frame.to_dict() == frame.to_dict()
