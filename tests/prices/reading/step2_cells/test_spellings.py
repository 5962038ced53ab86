import pytest

from tests.prices.reading.three_days import DAYS, rows
from xlcal.notes import Severity


@pytest.mark.parametrize(
    "spelling",
    [
        "%d/%m/%Y",
        "%m/%d/%y",
        "%d.%m.%y",
        "%Y%m%d",
        "%d-%b-%y",
        "%B %d, %Y",
        "%a %d %b %Y",
        "%Y/%m/%d",
        "%d%b%Y",
        "%y-%m-%d",
    ],
)
def test_date_spellings(read, spelling):
    assert read("Date;Henry\n" + rows(f"{{d:{spelling}}};{{g}}")).frame.index.tolist() == DAYS


@pytest.mark.parametrize(
    ("written", "number"),
    [("1,234.5", 1234.5), ("1.234,5", 1234.5), ("1 234,5", 1234.5), ("$3.20", 3.2), ("3,2 €", 3.2), ("(4.50)", -4.5)],
)
def test_number_spellings(read, written, number):
    assert read("Date;Henry\n" + rows("{d};" + written)).frame["Henry"].tolist() == [number] * 3


@pytest.mark.parametrize("missing", ["", ".", "-", "null", "#N/A N/A", "#DIV/0!", "NaN"])
def test_missing_prices_are_counted(read, missing):
    history = read("Date,Henry\n" + rows("{d},{g}") + f"2024-01-18,{missing}\n")
    assert (history.rows_used, history.rows_skipped) == (3, {"without a price": 1})
    errors = ["1 error cell was read as missing: line 5, column B of prices.csv."] if "#" in missing else []
    assert [note.message for note in history.notes] == errors


def test_other_text_gets_a_note_with_its_cell(read):
    (note,) = read("Date,Henry\n" + rows("{d},{g}") + "2024-01-18,3.1x\n").notes
    assert (note.series, note.severity) == ("Henry", Severity.CAUTION)
    assert "'3.1x' (line 5, column B of prices.csv)" in note.message
