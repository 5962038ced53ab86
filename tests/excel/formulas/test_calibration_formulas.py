"""The traps of a sheet's cells, through xlwings' own COM server. The oracle is `xlcal.calibrate` on a DataFrame."""

import re
import zipfile

import numpy as np
import pandas as pd
import pytest

import xlcal
from tests.excel.desk import hub_rows
from tests.excel.formula_calls import FormulaError, Reference, calculate
from tests.excel.windows import ERROR_CODES
from xlcal.excel.formulas.catalogue import all_formulas


def frame_of(rows):
    header, *body = rows
    days = pd.to_datetime([row[0] for row in body], unit="D", origin="1899-12-30")
    return pd.DataFrame([row[1:] for row in body], days, header[1:], float)


def vols_of(rows, **options):
    factors = xlcal.calibrate(frame_of(rows), **options).to_dict()["factors"]
    by_month = [{month: each["value"] for each in one["vol"] for month in each["months"]} for one in factors.values()]
    return pytest.approx(np.array([[vols[month] for vols in by_month] for month in range(1, 13)]), rel=1e-9)


def vols(*arguments, **named):
    return np.array([row[1::3] for row in calculate("XLCAL_VOLS", *arguments, **named)[1:]])


@pytest.mark.parametrize("error", ERROR_CODES)
def test_an_error_cell_is_no_price_even_where_prices_may_be_negative(error):
    rows, without = hub_rows(), hub_rows()
    rows[100][1], without[100][1] = ERROR_CODES[error], None
    assert vols(Reference(rows), "model=normal") == vols_of(without, model="normal")
    assert calculate("XLCAL_PRICES", Reference(rows))[100] == [rows[100][0], "", rows[100][2]]
    assert "B101" in str(calculate("XLCAL_NOTES", Reference(rows)))


def test_ranges_of_different_lengths_joined_with_hstack():
    rows = hub_rows()
    joined = [[*row[:2], row[2] if number <= 400 else ERROR_CODES["#N/A"]] for number, row in enumerate(rows)]
    assert vols(joined) == vols_of([[*row[:2], row[2] if number <= 400 else None] for number, row in enumerate(rows)])


def test_two_histories_with_their_own_dates_joined_with_hstack():
    rows = hub_rows()
    south = [[row[0], row[2]] for number, row in enumerate(rows) if number % 50 != 7]
    padded = south + [[ERROR_CODES["#N/A"]] * 2] * (len(rows) - len(south))
    joined = [row[:2] + other for row, other in zip(rows, padded, strict=True)]
    assert vols(joined) == vols_of([[*row[:2], row[2] if n % 50 != 7 else None] for n, row in enumerate(rows)])


def test_the_bare_name_of_an_excel_table_keeps_its_headers_and_places():
    header, *body = hub_rows()
    assert calculate("XLCAL_VOLS", Reference(body, top=1, headers=header)) == calculate("XLCAL_VOLS", hub_rows())
    body[0][2] = 0.0
    with pytest.raises(FormulaError, match=r"Prices!C2\b"):
        calculate("XLCAL_VOLS", Reference(body, top=1, headers=header))


def test_the_1904_system_gives_the_same_months():
    rows, wanted = hub_rows(date1904=True), vols_of(hub_rows(), start="2020-06-01")
    start = Reference([["start", rows[1][0] + 152]], date1904=True)
    assert vols(Reference(rows, date1904=True), start, date1904=True) == wanted
    assert vols(rows, "start=2020-06-01", date1904=True) == wanted


def test_dates_from_a_workbook_of_the_other_system_come_back_in_the_callers():
    assert calculate("XLCAL_PRICES", Reference(hub_rows(date1904=True), date1904=True))[1:] == hub_rows()[1:]


def test_a_load_that_looks_like_a_date_and_hours_that_carry_rounding():
    hours = 44_016 + np.arange(72) / 24
    loads = 45_000 + 900 * np.sin(np.arange(72.0))
    rows = [["Hour", "Load"], *np.column_stack([hours - 2e-10, loads.round()]).tolist()]
    got = np.array(calculate("XLCAL_PRICES", Reference(rows))[1:])
    assert got == pytest.approx(np.column_stack([hours, loads.round()]), abs=2e-11, rel=0)


def test_series_names_come_back_as_they_were_written():
    names = ("=1+1", "+HH", "@x", "1-2")
    assert calculate("XLCAL_VOLS", Reference(hub_rows(names=names)))[0][1::3] == list(names)


@pytest.mark.parametrize(
    "options",
    [
        "vol=seasonal; outliers=2%",
        Reference([["VOL=Seasonal;outliers=0.02;"]]),
        Reference([["Option", "Value"], ["vol", "seasonal"], [None, None], ["outliers", 0.02], ["start", None]]),
        Reference([["vol=seasonal"], ["outliers=2%"]]),
        [["vol", "seasonal"], ["outliers", "2%"]],
    ],
)
def test_every_way_to_give_options(options):
    assert vols(Reference(hub_rows()), options) == vols_of(hub_rows(), vol="seasonal", outliers=0.02)


@pytest.mark.parametrize("month", [2.0, "Feb", 45_700.0])
def test_a_month_is_a_number_a_name_or_a_date(month):
    february = xlcal.calibrate(frame_of(hub_rows())).to_dict()["correlations"][1]["value"]
    matrix = calculate("XLCAL_CORRMATRIX", Reference(hub_rows()), None, month)
    assert np.array([row[1:] for row in matrix[1:]]) == pytest.approx(np.array(february))


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ([Reference([["Date"]])], "Prices!A1 is a single value. Give the whole range"),
        ([Reference([[None]])], "needs its argument prices: Prices!A1 is empty"),
        ([Reference([[ERROR_CODES["#SPILL!"]]])], "Prices!A1 shows #SPILL!"),
        ([Reference([[None, None]] * 9)], "Prices"),
        ([Reference([row[1:] for row in hub_rows()])], "date"),
        ([Reference(hub_rows(2))], "North"),
        ([hub_rows(), "vols=flat"], "no option 'vols'. Did you mean 'vol'?"),
        ([hub_rows(), 3.0], "'3' is not an option"),
        ([hub_rows(), Reference([["vol", "flat"], ["corr", "daily"]], "Settings")], "'daily' (Settings!A2)"),
        ([hub_rows(), Reference([["vol", ERROR_CODES["#REF!"]]], "Settings")], "Settings!B1 shows #REF!"),
        ([hub_rows(), "series=Nort"], "North"),
    ],
)
def test_bad_input_gets_its_cause_and_place(arguments, said):
    with pytest.raises(FormulaError, match=re.escape(said)) as failure:
        calculate("XLCAL_VOLS", *arguments)
    assert "unexpectedly" not in str(failure.value)


@pytest.mark.parametrize("name", [name for name, formula in all_formulas().items() if formula.topic == "calibration"])
def test_one_short_series_gives_a_table_or_a_reason_from_every_formula(name):
    try:
        rows = calculate(name, Reference(hub_rows(120, ["North"])))
    except FormulaError as failure:
        assert "unexpectedly" not in str(failure)
    else:
        assert isinstance(rows[0][0], str)
        assert all(isinstance(cell, str) or np.isfinite(cell) for row in rows for cell in row)


def test_a_formula_that_a_result_sheets_name_could_hide_has_a_second_name(tmp_path):
    xlcal.calibrate(frame_of(hub_rows())).to_excel(tmp_path / "report.xlsx")
    with zipfile.ZipFile(tmp_path / "report.xlsx") as report:
        names = re.findall(r'definedName name="(\w+)"', report.read("xl/workbook.xml").decode())
    hidden = set(map(str.upper, names)) & set(all_formulas())
    assert hidden == {name.replace("FIT", "") for name in all_formulas() if name.startswith("XLCAL_FIT")}
