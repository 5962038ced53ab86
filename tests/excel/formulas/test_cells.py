from datetime import date, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl.utils import get_column_letter
from openpyxl.utils.datetime import CALENDAR_MAC_1904, CALENDAR_WINDOWS_1900, to_excel

from tests.excel.windows import ERROR_CODES
from xlcal.errors import InputError
from xlcal.excel.formulas import cells
from xlcal.excel.formulas.cells import Cells


def cell(value, date1904=False):
    return Cells(((value,),), "Deal", 1, 2, date1904)


@given(st.integers(0, 1_000_000), st.integers(0, 16_383))
def test_places_agree_with_openpyxl(top, left):
    assert Cells(((1.0,),), "Deal", top, left).place() == f"Deal!{get_column_letter(left + 1)}{top + 1}"


def test_a_place_is_written_as_in_a_formula_or_else_described():
    assert Cells(((1.0, 2.0),), "Zoë's gas").place(0, 1) == "'Zoë''s gas'!B1"
    assert Cells(((1.0, 2.0),)).place(0, 1) == "row 1, column 2 of the array"


@given(st.dates(date(1940, 1, 1), date(2200, 1, 1)), st.booleans(), st.floats(0, 0.999))
def test_serial_dates_agree_with_openpyxl_in_both_systems(day, date1904, time_of_day):
    serial = to_excel(day, CALENDAR_MAC_1904 if date1904 else CALENDAR_WINDOWS_1900)
    assert cells.day(cell(serial + time_of_day, date1904)) == day


def test_a_serial_just_short_of_midnight_is_the_next_day():
    assert cells.day(cell(41551.9999999998)) == cells.day(cell(41551.0)) + timedelta(1)


@pytest.mark.parametrize("name", ERROR_CODES)
@pytest.mark.parametrize("read", [cells.number, cells.text, cells.day, cells.month, cells.clean_table])
def test_an_error_cell_is_never_a_value(read, name):
    with pytest.raises(InputError) as refusal:
        read(cell(ERROR_CODES[name]))
    assert f"Deal!C2 shows {name}" in str(refusal.value)


@pytest.mark.parametrize(
    ("read", "content", "wanted"),
    [
        (cells.number, "4%", 0.04),
        (cells.whole_number, 3.0, 3),
        (cells.text, 2024.0, "2024"),
        (cells.day, "2025-01-31", date(2025, 1, 31)),
        (cells.month, 2.0, 2),
        (cells.month, "2", 2),
        (cells.month, " february", 2),
        (cells.month, 45_700.0, 2),
    ],
)
def test_what_a_trader_may_type(read, content, wanted):
    assert read(cell(content)) == wanted


@pytest.mark.parametrize(
    ("read", "content"),
    [
        (cells.number, "abc"),
        (cells.number, True),
        (cells.number, " "),
        (cells.whole_number, 2.5),
        (cells.day, 2025.0),
        (cells.day, "01/02/2025"),
        (cells.month, 13.0),
        (cells.month, "Ju"),
    ],
)
def test_what_is_unclear_is_refused_with_its_place(read, content):
    with pytest.raises(InputError, match="Deal!C2"):
        read(cell(content))


def test_a_column_may_end_in_empty_cells_but_not_have_a_gap():
    read = cells.several(cells.number)
    assert read(Cells(((1.0,), (2.0,), (None,), ("",)), "Deal")) == [1, 2]
    with pytest.raises(InputError, match="Deal!A2 is empty"):
        read(Cells(((1.0,), (None,), (2.0,)), "Deal"))
    with pytest.raises(InputError, match="one row or one column"):
        read(Cells(((1.0, 2.0), (3.0, 4.0))))
