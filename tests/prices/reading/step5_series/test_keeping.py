"""A fault in a series that was not asked for blocks nothing."""

import pandas as pd
import pytest

from tests.prices.reading.three_days import GAS, rows
from tests.prices.reading.walks import messages
from xlcal.errors import InputError

LONG = "Date,Hub,Price\n" + rows("{d},Henry,{g}", "{d},Henry Hub,{o}")
HOURS = "Date,HE,Hub,Price\n" + rows("{d},1,Henry,{g}", "{d},1,Henry Hub,{o}")
HENRY = "Date,Henry\n" + rows("{d},{g}")
FAULTS = {
    "two prices": (LONG + "2024-01-16,Henry Hub,1\n", "two prices"),
    "no such date": (LONG + "2024-02-30,Henry Hub,1\n", "not a date"),
    "mistyped year": (LONG + "2204-02-03,Henry Hub,1\n", "mistyped"),
    "no such hour": (HOURS + "2024-01-16,noon,Henry Hub,1\n", "'noon'"),
    "25th hour": (HOURS + "2024-01-16,25,Henry Hub,1\n", "25th hour"),
    "decimal mark": ("Date\tHenry\tHenry Hub\tOil\n" + rows("{d}\t{g}\t1,25{n}\t1,5"), "option decimal"),
    "table beside": ("Date,Henry,Date,Henry Hub\n" + rows("{d},{g},2024-01-02,{o}"), "two prices"),
    "day order in another file": (
        {"a.csv": HENRY, "b.csv": "Date,Henry Hub\n13/01/2024,3.1\n01/14/2024,3.2\n"},
        "both ways",
    ),
}


@pytest.mark.parametrize("case", FAULTS)
def test_only_the_faults_of_what_is_asked_for_block(read, case):
    text, fault = FAULTS[case]
    history = read(text, series="henry")
    assert history.frame["Henry"].dropna().tolist() == GAS
    assert "Henry Hub" not in history.frame
    assert fault in messages(history, "series-unread")
    for options in {}, {"series": "Henry,Henry Hub"}, {"series": "Henry", "prompt": "Henry=Henry Hub"}:
        with pytest.raises(InputError, match=fault):
            read(text, **options)


def test_the_refusal_offers_the_other_series_first(read):
    with pytest.raises(InputError, match=r"line 8.*option series: Henry\. Or else delete one.*duplicates"):
        read(FAULTS["two prices"][0])


def test_a_faulty_file_that_continues_the_series_still_blocks(read):
    with pytest.raises(InputError, match="both ways"):
        read({"a.csv": HENRY, "b.csv": "Date,Henry\n13/02/2024,3.1\n02/14/2024,3.2\n"}, series="Henry")


def test_a_series_keeps_the_name_of_its_file_when_its_namesake_is_faulty(read):
    files = {"gas.csv": "Date,Close\n" + rows("{d},{g}"), "oil.csv": "Date,Close\n" + rows("{d},{o}", "{d},9{n}")}
    history = read(files, series="gas")
    assert history.frame.to_dict("list") == {"gas": GAS}
    assert (history.rows_used, history.rows_skipped) == (3, {"of series that were left out": 6})


def test_places_hold_after_a_series_and_its_days_are_left_out(read):
    history = read(LONG + "2024-01-02,Henry Hub,1\n2024-01-02,Henry Hub,2\n", series="Henry")
    assert history.frame.index[0] == pd.Timestamp("2024-01-12")
    assert history.place("Henry", 2) == "line 4, column C of prices.csv"
