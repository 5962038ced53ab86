from datetime import date

import pytest

from xlcal import InputError
from xlcal.options import Options


def test_keywords_text_and_cells_give_the_same_options():
    keywords = Options.parse(
        {
            "vol": "seasonal",
            "outliers": 0.02,
            "start": date(2020, 1, 31),
            "model": {"A": "normal"},
            "prompt": {"S": "I"},
        }
    )
    assert keywords == Options.from_text("VOL=Seasonal; outliers=2%; start=2020-01-31; model=A=Normal; prompt=S=I")
    rows = [["Option", "Value"], ["vol", "seasonal"], ["outliers", "0,02"], ["start", 43_861.0], [None, None]]
    assert keywords == Options.from_cells([*rows, ["model", "A=normal"], ["prompt", "S=I"]])
    assert Options.from_cells([["start", 43_861.0 - 1_462]], date1904=True).start == keywords.start


@pytest.mark.parametrize(
    "text",
    [
        "",
        "vol=Dec-Feb,Mar-May,Jun-Aug,Sep-Nov; level=yearly; end=2024-02",
        "rate=corrected, A=12.5; model=normal, B=black-scholes",
        "rolls=2024-03-26,2024-04-26; prompt=A=I,B=I; dayfirst=yes; timezone=europe/berlin",
    ],
)
def test_options_as_shown_read_back_the_same(text):
    options = Options.from_text(text)
    assert Options.parse(options.shown()) == options


def test_a_semicolon_in_quotes_does_not_end_an_option():
    options = Options.from_text("series=O'Hare; series='a;b'; model=\"a;b\"=normal; series=St John's")
    assert (options.series, options.model.named) == (("O'Hare", "'a;b'", "St John's"), (('"a;b"', "normal"),))


def test_a_year_or_a_month_as_end_is_included_whole():
    assert [Options.parse({"end": end}).end for end in (2023, "2024-02")] == [date(2023, 12, 31), date(2024, 2, 29)]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("volatility=flat", "no option 'volatility'.*The options are"),
        ("model=lognormale", "Did you mean 'lognormal'.*Use lognormal, normal"),
        ("vol=yearly", "only level can be yearly"),
        ("vol=Jan-Jun,Jun-Dec", "Jun is in more than one group"),
        ("corr=Jan-Nov", "Dec is in no group"),
        ("confidence=95", "between 0.5 and 0.9999"),
        ("outliers=nan", "not a number"),
        ("rate=-1", "not between 0"),
        ("rate=1,200", "thousands or decimals"),
        ("start=01/02/2020", "year first"),
        ("start=2021; end=2020", "is after end"),
        ("vol=flat; vol=monthly", "given twice"),
        ("seasonal", "Write name=value"),
        ("prompt=HH", "SPOT=INDEX"),
        ("timezone=Chicago", "Did you mean 'America/Chicago'"),
    ],
)
def test_a_bad_option_is_refused_with_what_it_takes(text, words):
    with pytest.raises(InputError, match=words):
        Options.from_text(text)


def test_a_bad_cell_is_named():
    with pytest.raises(InputError, match="row 2 of the options"):
        Options.from_cells([["vol", "flat"], ["corr", "weekly"]])
