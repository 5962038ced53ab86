from datetime import date

import pytest

from xlcal.errors import InputError
from xlcal.excel.live.changes import changing
from xlcal.excel.live.settings import ensure_settings, read_settings
from xlcal.options import DEFINITIONS, Options

TITLE = "xlcal Settings"


def with_settings(excel):
    with changing(excel.open_book) as changes:
        ensure_settings(changes)
    assert changes.remarks == []
    return excel


@pytest.fixture
def excel(open_in_excel):
    return with_settings(open_in_excel({"P": [["x"]]}))


def cell_of(excel, option):
    return excel.cells(TITLE, f"B{excel.cells(TITLE, 'A1:A60').value.index(option) + 1}")


def test_a_new_sheet_has_every_option_at_its_default_with_help(excel):
    assert read_settings(excel.open_book) == Options()
    for name, definition in DEFINITIONS.items():
        takes, does = cell_of(excel, name).offset(0, 1).resize(1, 2).value
        assert takes.startswith(definition.takes)
        assert does == definition.help


def test_drop_downs_offer_the_choices_and_allow_other_text_where_the_option_does(excel):
    for name, definition in DEFINITIONS.items():
        if definition.choices:
            rule = cell_of(excel, name).api.Validation
            offered = excel.cells(TITLE, rule.Formula1.removeprefix("="))
            assert offered.options(ndim=1).value == list(definition.choices)
            assert offered.api.EntireColumn.Hidden
    assert [cell_of(excel, name).api.Validation.ShowError for name in ("vol", "bounds")] == [False, True]


def test_what_is_typed_is_read_as_typed(excel):
    typed = {"end": "2024-03", "outliers": "2%", "vol": "Dec-Feb,Mar-Nov", "series": "1-2", "model": "+HH=normal"}
    for name, text in typed.items():
        cell_of(excel, name).api.Value = text
    assert read_settings(excel.open_book) == Options.parse(typed)
    assert read_settings(excel.open_book).end == date(2024, 3, 31)


def test_a_pasted_date_follows_the_workbooks_system(open_in_excel):
    excel = with_settings(open_in_excel({"P": [["x"]]}, date1904=True))
    cell_of(excel, "start").clear_formats()
    cell_of(excel, "start").value = (date(2021, 5, 4) - date(1904, 1, 1)).days
    assert read_settings(excel.open_book).start == date(2021, 5, 4)


def test_the_sheet_may_be_renamed_rearranged_and_extended(excel):
    cell_of(excel, "series").value = "A"
    cell_of(excel, "duplicates").offset(2, -1).value = [["series", "B"]]
    excel.cells(TITLE, "A2").unmerge()  # the model cannot insert rows beside merged cells
    excel.cells(TITLE, "1:2").api.Insert()
    excel.cells(TITLE, "B:B").api.Insert()
    excel.book.sheets[TITLE].name = "Mine"
    assert read_settings(with_settings(excel).open_book).series == ("A", "B")
    assert excel.titles == ["P", "Mine"]


@pytest.mark.parametrize(
    ("cell", "entry", "words"),
    [
        ("B10", "weekly", "Option vol cannot be 'weekly' .'xlcal Settings'!B10"),
        ("B10", "=1/0", "'xlcal Settings'!B10 shows #DIV/0!"),
        ("B3", 2, "newer xlcal"),
        ("A5", "Thing", "lost its headers"),
    ],
)
def test_a_bad_sheet_is_refused_with_the_place(excel, cell, entry, words):
    excel.cells(TITLE, cell).clear_formats()
    excel.cells(TITLE, cell).api.Value = entry
    with pytest.raises(InputError, match=words):
        read_settings(excel.open_book)
