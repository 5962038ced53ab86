"""The workbooks in workbooks/, and the buttons that open a workbook of xlcal's own."""

import re
from datetime import datetime
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from openpyxl.utils.datetime import to_excel
from openpyxl.worksheet.formula import ArrayFormula
from python_calamine import CalamineWorkbook

import xlcal
from xlcal.excel import buttons
from xlcal.excel.examples.calibration_examples import EXAMPLES
from xlcal.excel.formulas.catalogue import all_formulas
from xlcal.excel.formulas.registry import taught
from xlcal.excel.live import opening
from xlcal.excel.live.state import STATE_TITLE
from xlcal.excel.ribbon import macros
from xlcal.options import DEFINITIONS
from xlcal.samples import STRIP

WORKBOOKS = Path(__file__).parents[3] / "workbooks"
BUTTONS = {
    "gas_hubs": "example_gas",
    "spot_with_prompt": "example_prompt",
    "power_with_load": "example_power",
    "gas_transport": "example_transport",
    "swing_and_storage": "example_storage",
}
SPOT_PROMPT = {"prompt": {"STX": "STXIndex"}, "curve": "+".join(STRIP), "rolls": "month"}
STALE = "is out of date: run python workbooks/generate.py"


@pytest.fixture
def excel(open_in_excel, tmp_path, monkeypatch):
    monkeypatch.setattr(opening.tempfile, "tempdir", str(tmp_path))
    return open_in_excel({"Mine": [["mine"]]}, addin=False)


def prices_in(path):
    return pd.read_excel(path, "Prices", index_col=0, engine="openpyxl")


def as_calculated(value):
    value = to_excel(value) if isinstance(value, datetime) else value
    return pytest.approx(value, rel=1e-6, abs=1e-9) if isinstance(value, int | float) else value or ""


def content(path):
    """Stored values and the rest, apart: the last digits of a figure differ from one computer to another."""
    book, values, rest = openpyxl.load_workbook(path), {}, {}
    for sheet in (sheet for sheet in book if sheet.title != STATE_TITLE):
        rows = CalamineWorkbook.from_path(path).get_sheet_by_name(sheet.title).to_python()
        values |= {(sheet.title, r, c): cell for r, row in enumerate(rows) for c, cell in enumerate(row)}
        cells = [cell for row in sheet.iter_rows(max_row=400) for cell in row]
        rest[sheet.title] = (
            [getattr(cell.value, "text", cell.value) for cell in cells if cell.data_type == "f"],
            [(cell.number_format, cell.font.b, cell.fill.fgColor.rgb) for cell in cells],
            [column.width for column in sheet.column_dimensions.values()],
        )
    return values, rest | {name: defined.value for name, defined in book.defined_names.items()}


def test_every_example_has_a_file_and_a_button():
    assert {path.stem for path in WORKBOOKS.glob("[!~]*.xlsx")} == set(EXAMPLES) == set(BUTTONS)
    assert set(BUTTONS.values()) == {macro for macro in buttons.MACROS if macro.startswith("example")}


@pytest.mark.parametrize("name", BUTTONS)
def test_the_button_opens_what_is_in_the_folder(excel, tmp_path, name):
    assert excel.press(getattr(macros, BUTTONS[name])) == []
    (opened,) = tmp_path.glob(f"*/{excel.book.name}")
    (values, rest), (kept_values, kept_rest) = content(opened), content(WORKBOOKS / f"{name}.xlsx")
    numbers = {place: as_calculated(cell) for place, cell in values.items() if isinstance(cell, float)}
    differing = [place for place, cell in (values | numbers).items() if cell != kept_values.get(place)]
    assert (differing[:5], len(values), rest == kept_rest) == ([], len(kept_values), True), f"{name}.xlsx {STALE}"


@pytest.mark.parametrize("name", ["gas_hubs", "spot_with_prompt", "power_with_load"])
def test_the_formulas_calculate_to_their_stored_results(office, name):
    path = WORKBOOKS / f"{name}.xlsx"
    formulas, stored = openpyxl.load_workbook(path, read_only=True), openpyxl.load_workbook(path, data_only=True)
    spills = [
        (title, cell.value.ref)
        for title in ("Calibration", "Curve", "Matched", "Spikes", "Notes")
        if title in formulas
        for row in formulas[title]
        for cell in row
        if isinstance(cell.value, ArrayFormula)
    ]
    assert len(spills) >= 5
    series = [cell.value for cell in stored["Prices"][1][1:3]]
    assert [cell.value for cell in stored["Calibration"][spills[1][1]][0][1::3]] == series
    with office.open(path, addin=True) as book:
        book.recalculate()
        for title, area in spills:
            assert book.read(f"{title}!{area}") == [[as_calculated(c.value) for c in r] for r in stored[title][area]]


def test_the_tables_follow_a_price_and_a_setting(office):
    path = WORKBOOKS / "spot_with_prompt.xlsx"
    prices = prices_in(path)
    prices.iloc[8, 0] = 9.0
    wanted = xlcal.calibrate(prices, vol="seasonal", **SPOT_PROMPT).vols["STX"].tolist()
    with office.open(path, addin=True) as book:
        book.write("Prices!B10", 9.0)
        options = [name for (name,) in book.read("xlcal Settings!A1:A60")]
        book.write(f"xlcal Settings!B{options.index('vol') + 1}", "seasonal")
        rows = book.read("Calibration!A1:B30")
    top = rows.index(["Month", "STX"])
    assert [vol for _, vol in rows[top + 1 : top + 13]] == pytest.approx(wanted, rel=1e-9)


def test_recalibrate_works_at_once_with_the_examples_settings(open_in_excel):
    path = WORKBOOKS / "spot_with_prompt.xlsx"
    excel = open_in_excel(path, addin=False)
    assert excel.press(macros.recalibrate) == []
    wanted = xlcal.calibrate(prices_in(path), **SPOT_PROMPT).vols["STX"].tolist()
    assert [row[1] for row in excel.named("xlcal_vol")[1:]] == pytest.approx(wanted, rel=1e-9)
    assert [row[0] for row in excel.named("xlcal_curve_table")[1:]] == list(STRIP)


def test_help_names_every_formula_and_option_and_opens_twice(excel):
    for title in ("xlcal help.xlsx", "xlcal help 2.xlsx"):
        assert excel.press(macros.show_help) == []
        assert excel.book.name == title
    sheets = excel.contents()[0]
    assert not re.search(r"XLCAL_(RATES|LEVELS|STATS|MODEL)", str(sheets))
    for formula in taught(all_formulas().values()):
        assert {formula.signature, *(one.help for one in formula.arguments)} <= set(sheets["Formulas"].values())
    assert set(DEFINITIONS) <= set(sheets["Options"].values())
    assert {"Calibrate", "Self-test", "xlcal_vol"} <= set(sheets["Start"].values())
