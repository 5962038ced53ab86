"""What crosses between a wrapper and Python, through xlwings' own COM server."""

from datetime import date, datetime

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.excel.formula_calls import FormulaError, Reference, calculate
from tests.excel.windows import call_udf
from xlcal.excel.formulas import cells, worksheet
from xlcal.excel.formulas.registry import Argument, Formula
from xlcal.excel.formulas.worksheet import for_sheet


@pytest.fixture
def formula_of(monkeypatch):
    """Makes XLCAL_TRIAL run a function, whose arguments are numbers."""

    def make(function, required=0, arguments=""):
        described = tuple(Argument(name, f"All about {name}.", cells.number) for name in arguments)
        trial = Formula("XLCAL_TRIAL", "", described, required, function, "", "")
        monkeypatch.setattr(worksheet, "all_formulas", lambda: {trial.name: trial})
        return trial.name

    return make


def utf16_length(text):
    return len(text.encode("utf-16-le")) // 2


def test_only_plain_floats_texts_and_lists_go_back(formula_of):
    row = (np.float64(1.5), np.float32(2), np.int64(3), 2**40, np.str_("=1+1"), np.nan, None, np.True_)
    reply = calculate(formula_of(lambda: (row, row)))
    assert reply == [[1.5, 2, 3, 2**40, "=1+1", "", "", True]] * 2
    assert [type(cell) for cell in reply[0]] == [float] * 4 + [str] * 3 + [bool]
    assert {type(reply), type(reply[0])} == {list}


@pytest.mark.parametrize("result", [2.0, "text", [[1.0, 2.0]], [[1.0], [2.0]], [["a"], ["b"]]])
def test_a_result_keeps_its_shape(formula_of, result):
    assert calculate(formula_of(lambda: result)) == result


def test_more_rows_than_transpose_takes_come_back_whole(formula_of):
    rows = [[float(row)] for row in range(70_000)]
    assert calculate(formula_of(lambda: rows)) == rows


@pytest.mark.parametrize(("date1904", "serial"), [(False, 44_016), (True, 42_554)])
def test_dates_go_back_as_serials_of_the_calling_workbook(formula_of, date1904, serial):
    times = [[date(2020, 7, 4), datetime(2020, 7, 4, 6), pd.Timestamp("2020-07-04 18:00", tz="America/Chicago")]]
    assert calculate(formula_of(lambda: times), date1904=date1904) == [[serial, serial + 0.25, serial + 0.75]]


@pytest.mark.parametrize(
    ("result", "said"),
    [
        (np.inf, "too large a number"),
        ([[1.0] * 16_385], "a sheet holds"),
        ([[1.0]] * 1_048_577, "a sheet holds"),
        ([[1.0, 2.0], [3.0]], "not a rectangle"),
        ([], "not a rectangle"),
        ([[{}]], "holds a dict"),
    ],
    ids=["infinite", "too wide", "too long", "jagged", "empty", "no cell"],
)
def test_a_result_that_excel_cannot_show_is_an_error_with_a_reason(formula_of, result, said):
    with pytest.raises(FormulaError, match=said):
        calculate(formula_of(lambda: result))


@given(st.lists(st.sampled_from(["word ", " ", "End. ", "x" * 120, "σ", "📈" * 50]), max_size=30).map("".join))
def test_a_long_text_in_a_table_runs_on_and_loses_nothing(text):
    header, *lines, last = for_sheet([["Code", "Message"], [1.0, text], [2.0, "next"]], False)
    codes, pieces = zip(*lines, strict=True)
    assert (header, last) == (["Code", "Message"], [2.0, "next"])
    assert codes == (1.0, *[""] * (len(lines) - 1))
    assert "".join(pieces) == text
    assert max(map(utf16_length, pieces)) <= 255
    assert (len(lines) == 1) == (utf16_length(text) <= 255)


def test_a_long_text_is_cut_between_sentences():
    first, second = "A word. " * 25, "Then " * 20 + "the end."
    assert for_sheet([["Message"], [first + second]], False) == [["Message"], [first], [second]]


def test_a_long_text_on_its_own_stays_whole(formula_of):
    assert calculate(formula_of(lambda: "x" * 1000)) == "x" * 1000


@pytest.mark.parametrize("omitted", [(), (None,), ("",), (Reference([[None]]),)])
def test_an_omitted_or_empty_argument_keeps_its_default(formula_of, omitted):
    name = formula_of(lambda a, b=5.0, c=7.0: [[a, b, c]], 1, "abc")
    assert calculate(name, 1.0, *omitted) == [[1, 5, 7]]
    assert calculate(name, 1.0, *omitted or [None], 0.0) == [[1, 5, 0]]


def test_a_required_argument_that_is_empty_is_explained(formula_of):
    with pytest.raises(FormulaError, match=r"needs its argument a: Deal!B3 is empty\. All about a"):
        calculate(formula_of(lambda a: a, 1, "a"), Reference([[None]], "Deal", 2, 1))


def test_an_array_of_one_row_may_arrive_flat(formula_of):
    reply = call_udf("calculate", [formula_of(lambda a: a, 1, "a"), False, (1.0, 2.0), *[None] * 5])
    assert "1 by 2 cells" in reply


@pytest.mark.parametrize(("error", "said"), [(KeyError("x"), "KeyError: 'x'"), (MemoryError(), "not enough memory")])
def test_a_fault_of_ours_is_a_plain_message(formula_of, error, said):
    def fail():
        raise error

    with pytest.raises(FormulaError, match=said) as failure:
        calculate(formula_of(fail))
    assert "\n" not in str(failure.value)


def test_a_formula_of_another_version_says_what_to_do():
    with pytest.raises(FormulaError, match=r"no XLCAL_FUTURE\. Run 'xlcal install'"):
        calculate("XLCAL_FUTURE")
