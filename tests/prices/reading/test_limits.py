import pytest

from tests.prices.reading.four_days import DAYS, GAS, OIL, text
from xlcal.errors import InputError
from xlcal.prices.reading.step1_files import delimited, formats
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
