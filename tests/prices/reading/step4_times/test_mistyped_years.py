import numpy as np
import pandas as pd
import pytest

from tests.prices.reading.walks import messages, walk
from xlcal.errors import InputError
from xlcal.notes import Severity
from xlcal.options import Options
from xlcal.prices.reading import read_files, read_frame

PRICES = walk(1, times=pd.bdate_range("2021-01-04", "2023-12-29", name="Date")).rename("Henry")


def with_year(position, year):
    days = PRICES.index.tolist()
    days[position] = days[position].replace(year=year)
    return PRICES.set_axis(pd.DatetimeIndex(days, name="Date"))


@pytest.mark.parametrize(
    ("position", "year"), [(400, 1900), (400, 2032), (400, 2012), (0, 2012), (-1, 2032), (-1, 2024), (523, 2019)]
)
@pytest.mark.parametrize("order", [1, -1])
def test_a_mistyped_year_is_named_or_dropped(read, position, year, order):
    prices = with_year(position, year)
    text, day = prices[::order].to_csv(), f"{prices.index[position]:%Y-%m-%d}"
    line = next(n for n, line in enumerate(text.splitlines(), 1) if line.startswith(day))
    (note,) = read(text).notes
    assert (note.code, note.severity) == ("bad-price", Severity.WARNING)
    assert f"in '{day}' (line {line}, column A of prices.csv)." in note.message
    dropped = read(text, bad_prices="drop")
    assert dropped.frame["Henry"].to_dict() == prices.drop(prices.index[position]).to_dict()
    assert dropped.rows_skipped == {"with a mistyped year": 1}
    assert day in messages(dropped, "bad-prices-dropped")


def test_last_year_in_january_explains_two_prices_for_one_day(read):
    text = with_year(526, 2022).to_csv()
    with pytest.raises(InputError, match=r"two prices.*mistyped.*line 528"):
        read(text)
    assert read(text, bad_prices="drop").frame["Henry"].to_dict() == PRICES.drop(PRICES.index[526]).to_dict()


def test_sorting_does_not_hide_it(read):
    prices = with_year(400, 2003).sort_index()
    assert "2003-07-18" in messages(read(prices.sample(frac=1, random_state=0).to_csv()), "bad-price")
    assert "2003-07-18" in messages(read_frame(prices, Options()), "bad-price")


@pytest.mark.parametrize("written", ["2204-07-18", "0222-07-18", "18.07.3022", "18 Jul 1022", "7/18/2202"])
def test_a_year_out_of_all_reason_is_refused(read, written):
    text = PRICES.to_csv().replace("2022-07-18", written)
    with pytest.raises(InputError, match=f"The year of '{written}' .line 402.*looks mistyped"):
        read(text)
    assert len(read(text, bad_prices="drop").frame) == len(PRICES) - 1


@pytest.mark.parametrize("year", [1900, 2204])
def test_in_a_workbook(workbook, year):
    path = workbook({"P": [["Date", "Henry"], *with_year(400, year).items()]})
    with pytest.raises(InputError, match=r"P!A402.*looks mistyped"):
        read_files([path], Options())


def test_honest_gaps_and_orders_get_no_warning(read):
    years = pd.Series(np.arange(30) + 0.5, pd.date_range("1990", periods=30, freq="YS", name="Date"))
    winters = PRICES[PRICES.index.month == 1]
    hubs = pd.concat({"A": PRICES, "B": PRICES[:3], "C": PRICES[260:]}, names=["Hub"])
    for prices in years, winters, hubs, PRICES.drop(PRICES.index[100:500]), PRICES.sample(frac=1, random_state=0):
        assert not messages(read(prices.to_csv()), "bad-price")
