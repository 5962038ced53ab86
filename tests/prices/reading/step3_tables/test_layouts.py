"""Daily prices, laid out as publishers and desks lay them out. Every case holds the same prices."""

import pandas as pd
import pytest

from tests.prices.reading.three_days import DAYS, GAS, OIL, rows
from xlcal.errors import InputError
from xlcal.notes import Severity

BOTH = {"Henry": GAS, "WTI": OIL}
CASES = {
    "plain": ("Date,Henry,WTI\n" + rows("{d},{g},{o}"), BOTH),
    "no header": (rows("{d},{g}"), {"Price": GAS}),
    "no headers": (rows("{d},{g},{o}"), {"Column B": GAS, "Column C": OIL}),
    "dates last": ("Henry,WTI,Date\n" + rows("{g},{o},{d}"), BOTH),
    "row numbers": (",Date,Henry\n" + rows("{n},{d},{g}"), {"Henry": GAS}),
    "titles and footers": (
        "Gas desk\n2024-02-01\nRows,3\n\nDate,Henry,,WTI\n\n"
        + rows("{d},{g},,{o}\n")
        + "Average,3.09,,72.5\nSource: us\n",
        BOTH,
    ),
    "title over a field": ("Gas desk,\nDate,Price\n" + rows("{d},{g}"), {"Price": GAS}),
    "units row": ("Date,Henry,WTI\n,$/MMBtu,USD/bbl\n" + rows("{d},{g},{o}"), BOTH),
    "spaces": ("Date        Henry  WTI\n" + rows("{d}  {g}   {o}"), BOTH),
    "bars": ("Date|Henry|WTI\n" + rows("{d}|{g}|{o}"), BOTH),
    "apostrophe": ("Date,'=Henry\n" + rows("{d},{g}"), {"=Henry": GAS}),
    "dates for each": ("Date,Henry,,Date,WTI\n" + rows("{d},{g},,{d},{o}"), BOTH),
    "dates right of each": ("Henry,Date,WTI,Date\n" + rows("{g},{d},{o},{d}"), BOTH),
    "tickers over dates": ("Henry,,,WTI,\nDate,PX_LAST,,Date,PX_LAST\n" + rows("{d},{g},,{d},{o}"), BOTH),
    "tickers over fields": (
        ",Henry,,WTI,\nDates,PX_LAST,PX_VOLUME,PX_LAST,PX_VOLUME\n" + rows("{d},{g},9,{o},8"),
        BOTH,
    ),
    "fields over tickers": (
        "Price,Close,Close,High,High,Volume,Volume\nTicker,Henry,WTI,Henry,WTI,Henry,WTI\nDate,,,,,,\n"
        + rows("{d},{g},{o},4,80,100,200"),
        BOTH,
    ),
    "fields over one ticker": (
        "Price,Close,High,Volume\nTicker,Henry,Henry,Henry\nDate,,,\n" + rows("{d},{g},4,100"),
        {"Henry": GAS},
    ),
    "header block": ("Security,Henry\nCurrency,USD\n\nDate,PX_LAST\n" + rows("{d},{g}"), {"Henry": GAS}),
    "ticker in a comment": ("# Symbol: NG1\nDate,Close\n" + rows("{d},{g}"), {"NG1": GAS}),
    "stacked": ("Date,Henry\n" + rows("{d},{g}") + "\nDate,WTI\n" + rows("{d},{o}"), BOTH),
    "stacked under titles": ("Henry\nDate,Price\n" + rows("{d},{g}") + "\nWTI\nDate,Price\n" + rows("{d},{o}"), BOTH),
    "stacked without headers": ("Henry\n" + rows("{d},{g}") + "WTI\n" + rows("{d},{o}"), BOTH),
    "header on every page": (rows("Date,Henry\n{d},{g}"), {"Henry": GAS}),
    "long": ("Date,Hub,Price\n" + rows("{d},Henry,{g}\n{d},WTI,{o}"), BOTH),
    "long without headers": (rows("Henry,{d},{g}", "WTI,{d},{o}"), BOTH),
    "long by id": ("Date,Node ID,Price\n" + rows("{d},51288,{g}", "{d},51217,{o}"), {"51288": GAS, "51217": OIL}),
    "long with merged dates": ("Date,Hub,Price\n" + rows("{d},Henry,{g}\n,WTI,{o}"), BOTH),
    "long side by side": ("Hub,Date,Price,Hub,Date,Price\n" + rows("Henry,{d},{g},WTI,{d},{o}"), BOTH),
    "long with fields in rows": (
        "Date,Symbol,Field,Value\n"
        + rows("{d},Henry,Close,{g}", "{d},Henry,Volume,5", "{d},WTI,Close,{o}", "{d},WTI,High,99"),
        BOTH,
    ),
    "exchange settlements": (
        "TRADE DATE,HUB,PRODUCT,STRIP,CONTRACT TYPE,STRIKE,SETTLEMENT PRICE,NET CHANGE,EXPIRATION DATE,PRODUCT_ID\n"
        + rows("{d},Henry,NG,Feb24,F,,{g},0.1,2024-01-29,50", "{d},Henry,NG,Mar24,F,,{o},0.1,2024-02-27,50"),
        {"Henry Feb24": GAS, "Henry Mar24": OIL},
    ),
    "futures quotes": (
        "Date,Open,High,Low,Last,Change,Settle,Est. Volume,Prior Day OI\n" + rows("{d},3,4,2,3.1,.1,{g},90,800"),
        {"Settle": GAS},
    ),
    "adjusted close": ("Date,Open,Close,Adj Close,Volume\n" + rows("{d},3,{g},1.5,90"), {"Close": GAS}),
    "quotes of two": (
        "Date,Henry High,Henry Close,WTI Close,WTI Volume\n" + rows("{d},4,{g},{o},9"),
        {"Henry Close": GAS, "WTI Close": OIL},
    ),
    "assessments": (
        "Code,Description,Date,Low,High,Midpoint,Unit,Modified\n"
        + rows("AA1,Henry,{d},1,9,{g},MMB,2024-02-1{n}", "AA2,WTI,{d},1,99,{o},BBL,2024-02-02"),
        BOTH,
    ),
    "gas index": (
        "Trade Date,Flow Start,Flow End,Location,Low,High,Average,Volume,Deals\n"
        + rows("{d},2024-01-2{n},2024-01-2{n},Henry,1,9,{g},500,12"),
        {"Henry": GAS},
    ),
    "terminal export": (
        "Exchange Date,Close,Net,%Chg,Open,Low,High,Volume,Turnover - USD\n" + rows("{d},{g},0.1,1.2%,3,2,4,9,27"),
        {"Close": GAS},
    ),
    "hubs that sound like fields": (
        "Date,High Plains,Low Sulphur Gasoil\n" + rows("{d},{g},{o}"),
        {"High Plains": GAS, "Low Sulphur Gasoil": OIL},
    ),
    "grades with percentages": (
        "Date,Fuel oil 3.5%,Peak load\n" + rows("{d},{g},{o}"),
        {"Fuel oil 3.5%": GAS, "Peak load": OIL},
    ),
    "numbered contracts": ("Date,1,2\n" + rows("{d},{g},{o}"), {"1": GAS, "2": OIL}),
    "delivery months across": ("Trade date,Feb-24,Mar-24\n" + rows("{d},{g},{o}"), {"Feb-24": GAS, "Mar-24": OIL}),
    "dates across": (
        "Prices\nHub,Unit,2024-01-12,2024-01-16,2024-01-17\nHenry,USD,3.15,3.25,2.87\nWTI,USD,72.68,72.4,72.56\n",
        BOTH,
    ),
    "date in parts": ("Year,Month,Day,Henry\n" + rows("{d.year},{d.month},{d.day},{g}"), {"Henry": GAS}),
    "closing times": ("Time,Henry\n" + rows("{d:%Y-%m-%d} 14:3{n},{g}"), {"Henry": GAS}),
    "date and closing time": ("Date,Time,Henry\n" + rows("{d},14:30,{g}"), {"Henry": GAS}),
    "midnights with offsets": ("Date,Henry\n" + rows("{d:%Y-%m-%dT%H:%M}-05:00,{g}"), {"Henry": GAS}),
    "letters for fields": (
        "symbol,bate,value,assessDate\n" + rows("Henry,c,{g},{d}", "Henry,h,9,{d}", "Henry,l,1,{d}"),
        {"Henry": GAS},
    ),
    "curve by month": (
        "Month,Date,Settle\n" + rows("Feb-24,{d},{g}", "Mar-24,{d},{o}"),
        {"Feb-24": GAS, "Mar-24": OIL},
    ),
    "curve by period": ("Date,Period,Price\n" + rows("{d},1,{g}", "{d},2,{o}"), {"1": GAS, "2": OIL}),
    "charting export": (
        "<TICKER>,<DATE>,<TIME>,<CLOSE>,<VOL>\n" + rows("Henry,{d:%Y%m%d},000000,{g},9"),
        {"Henry": GAS},
    ),
    "details below the names": ("Date,Henry,WTI\nSource,Broker,Exchange\n" + rows("{d},{g},{o}"), BOTH),
    "remarks among the rows": ("Date,Henry,WTI\n" + rows("{d},{g},{o}\n,Holiday,Holiday"), BOTH),
    "spot beside its future": ("Date,Henry,Henry Settle\n" + rows("{d},{g},{o}"), {"Henry": GAS, "Henry Settle": OIL}),
    "whole prices that sound like times": (
        "Date,HB_NORTH,SP 15,3 Month\n" + rows("{d},2{n},1{n},16{n}50"),
        {"HB_NORTH": [20, 21, 22], "SP 15": [10, 11, 12], "3 Month": [16050, 16150, 16250]},
    ),
    "stamp of publication": (
        "Applicable At,Applicable For,Value\n" + rows("2024-01-2{n} 12:4{n},{d},{g}"),
        {"Value": GAS},
    ),
    "French quotes": ("Date;Dernier;Ouv.;Plus Haut;Plus Bas\n" + rows("{d};{g};3;4;2"), {"Dernier": GAS}),
    "weekday beside": ("Day,Date,Henry,Comment\n" + rows("{d:%a},{d},{g},"), {"Henry": GAS}),
}


@pytest.mark.parametrize("case", CASES)
def test_layout(read, case):
    text, expected = CASES[case]
    history = read(text)
    assert history.frame.to_dict("list") == expected
    assert history.frame.index.tolist() == DAYS
    assert [note for note in history.notes if note.severity < Severity.INFO] == []


@pytest.mark.parametrize("line", [1, 2, 4])
def test_a_price_without_a_date_gets_a_note(read, line):
    lines = ("Date,Henry\n" + rows("{d},{g}")).splitlines(keepends=True)
    history = read("".join([*lines[:line], "TBD,3.3\n", *lines[line:]]))
    assert history.rows_skipped == {"without a date": 1}
    assert f"'TBD' (line {line + 1}," in history.notes[0].message


def test_a_row_for_a_month_is_no_price_of_its_first_day(read):
    history = read("Date,Henry\n" + rows("{d},{g}") + "Jan-24,3.09\n")
    assert (history.frame["Henry"].tolist(), history.rows_skipped) == (GAS, {"without a date": 1})


def test_years_by_months(read):
    months = pd.date_range("2021-01", periods=38, freq="MS")
    lines = [",".join([str(year), *(f"{m:%y.%m}" for m in months[months.year == year])]) for year in range(2021, 2025)]
    history = read("\n".join([",".join(["Year", *months[:12].strftime("%b")]), *lines]))
    assert history.frame["Price"].to_dict() == {month: float(f"{month:%y.%m}") for month in months}
    assert history.place("Price", 13) == "line 3, column C of prices.csv"


def test_the_column_taken_is_named_and_can_be_changed(read):
    text = "Date,Bid,Close,Volume\n" + rows("{d},{o},{g},5")
    assert "taken from 'Close', and not from 'Bid', 'Volume'" in read(text).notes[0].message
    assert read(text, value_column="bid").frame.to_dict("list") == {"Bid": OIL}
    assert read(text, value_column="B").frame.to_dict("list") == {"Bid": OIL}


def test_options_name_the_time_and_name_columns(read):
    text = "Trade date,Flow date,Hub,Desk,Price\n" + rows("2023-12-1{n},{d},Henry,East,{g}")
    history = read(text, time_column="flow date", name_column="Desk")
    assert history.frame.to_dict() == {"East": dict(zip(DAYS, GAS, strict=True))}


def test_doubts_are_settled_by_options(read):
    dates = "Date,Henry\n01/02/2024,3.1\n01/03/2024,3.2\n01/04/2024,3.3\n"
    assert read(dates, dayfirst="yes").frame.index[0] == pd.Timestamp("2024-02-01")
    assert read(dates, dayfirst="no").frame.index[0] == pd.Timestamp("2024-01-02")
    numbers = "Date;Coal\n" + rows("{d};1,25{n}")
    assert read(numbers, decimal="comma").frame["Coal"].iloc[0] == 1.25
    assert read(numbers, decimal="point").frame["Coal"].iloc[0] == 1250


REFUSALS = {
    "day or month": ("Date,Henry\n01/02/2024,3.1\n01/03/2024,3.2\n", "line 2.*dayfirst"),
    "both orders": ("Date,Henry\n13/01/2024,3.1\n01/14/2024,3.2\n", "both ways"),
    "decimal or thousands": ("Date\tCoal\n" + rows("{d}\t1,25{n}"), "option decimal"),
    "semicolons alone": ("Date;Coal\n" + rows("{d};1,25{n}"), "option decimal"),
    "impossible date": ("Date,Henry\n" + rows("{d},{g}") + "2024-02-30,3\n", "'2024-02-30' .line 5"),
    "numbers split by the separator": ("Date,Henry\n" + rows("{d},3,1{n}"), "line 2.*split in two"),
    "only volumes": ("Date,Volume\n" + rows("{d},{g}"), "value_column"),
    "no dates": ("Henry,WTI\n" + rows("{g},{o}"), "no dates"),
    "no prices": ("Date,Hub\n" + rows("{d},Henry"), "no prices"),
    "a revision is no series": ("Date,Status,Henry\n" + rows("{d},draft,{g}", "{d},final,{o}"), "duplicates"),
    "a row without a name": ("Date,Hub,Price\n" + rows("{d},Henry,{g}", "{d},WTI,{o}") + "2024-01-18,,3\n", "line 8"),
}


@pytest.mark.parametrize("case", REFUSALS)
def test_refusal(read, case):
    text, message = REFUSALS[case]
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize("option", ["time_column", "name_column", "value_column"])
def test_an_unknown_column_lists_the_known(read, option):
    with pytest.raises(InputError, match=f"{option}.*'Henry'"):
        read("Date,Henry\n" + rows("{d},{g}"), **{option: "Nowhere"})


def test_three_decimals_after_a_comma_in_a_file_of_semicolons_and_dotted_dates(read):
    history = read("Datum;TTF\n15.01.2024;31,250\n16.01.2024;30,875\n")
    assert history.frame["TTF"].tolist() == [31.25, 30.875]
    assert [note.code for note in history.notes] == ["decimal-mark"]
