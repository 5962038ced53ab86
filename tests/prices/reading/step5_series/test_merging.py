import pytest

from tests.prices.reading.three_days import GAS, rows
from xlcal.errors import InputError


def test_a_change_of_currency_gets_a_note(read):
    history = read("Date,Currency,Price\n" + rows("{d},EUR,{g}", "2024-02-1{n},GBP,{o}"))
    assert "EUR, GBP in 'Currency'" in history.notes[0].message


def test_a_repeat_counts_once_and_a_conflict_needs_an_option(read):
    text = "Date,Henry\n" + rows("{d},{g}")
    same = read(text + "2024-01-16,3.25\n")
    assert (same.frame["Henry"].tolist(), same.rows_skipped) == (GAS, {"repeating another row": 1})
    with pytest.raises(InputError, match=r"3.25 \(line 3.*3.5 \(line 5.*duplicates"):
        read(text + "2024-01-16,3.5\n")
    last = read(text + "2024-01-16,3.5\n", duplicates="last")
    assert (last.frame["Henry"].tolist(), last.rows_skipped) == ([3.15, 3.5, 2.87], {"replaced by a later row": 1})
    assert last.place("Henry", 1) == "line 5, column B of prices.csv"
