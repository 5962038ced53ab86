"""The buttons in workbooks that are not plain .xlsx files as xlcal left them."""

import gc
import weakref

import pytest

from tests.excel.desk import hub_rows, refusal, set_option, vols_by_series, vols_of
from tests.excel.fake_excel import Com
from xlcal.excel import buttons
from xlcal.excel.bridge import xw
from xlcal.excel.ribbon import macros

ROWS = hub_rows(80)
CSV_UTF8 = 62


@pytest.fixture
def excel(open_in_excel):
    return open_in_excel({"Prices": ROWS})


def text_of(excel, title):
    return " ".join(map(str, excel.contents()[0][title].values()))


def test_a_csv_file_is_left_alone_and_a_copy_is_calibrated(excel):
    excel.file_formats["desk.xlsx"] = CSV_UTF8
    excel.select("Prices", "A1:B81")
    opened, before = excel.book, excel.contents()
    (message,) = excel.press(macros.calibrate)
    assert not message.failed
    assert f"works on a copy in '{excel.book.name}'. Save that as .xlsx" in message.text
    assert vols_by_series(excel.named("xlcal_vol")) == vols_of(ROWS, series="North")
    opened.api.Activate()
    assert excel.contents() == before


def test_a_failure_in_the_copy_still_says_that_it_is_one(excel):
    excel.file_formats["desk.xlsx"] = CSV_UTF8
    excel.cells("Prices", "B9").value = -1.0
    message = refusal(excel.press(macros.calibrate))
    assert "works on a copy" in message
    assert "B9" in message
    assert "xlcal Settings" in excel.titles


@pytest.mark.parametrize("macro", ["calibrate", "recalibrate", "backtest", "show_settings", "import_prices"])
@pytest.mark.parametrize("kind", ["shared", "csv"])
def test_a_shared_workbook_and_a_csv_of_several_sheets_are_refused_before_writing(open_in_excel, macro, kind):
    excel = open_in_excel({"Prices": ROWS, "Deal": [["mine"]]})
    excel.files_to_open = ["prices.csv"]
    excel.shared, excel.file_formats = ({"desk.xlsx"}, {}) if kind == "shared" else (set(), {"desk.xlsx": CSV_UTF8})
    assert ("Unshare Workbook" if kind == "shared" else "Save As") in refusal(excel.press(getattr(macros, macro)))
    assert {member for member, kind in excel.calls if kind == "set"} == {"Application.StatusBar"}
    assert (excel.titles, len(excel.book.app.books)) == (["Prices", "Deal"], 1)


@pytest.mark.parametrize("selection", ["A:C", "1:81"])
def test_whole_columns_and_rows_of_an_xls_workbook(excel, selection):
    excel.grid = (65_536, 256)
    excel.select("Prices", selection)
    for macro in (macros.calibrate, macros.recalibrate):
        assert excel.press(macro) == []
    assert vols_by_series(excel.named("xlcal_vol")) == vols_of(ROWS)


def test_hidden_and_filtered_rows_are_included_and_the_summary_says_so(excel):
    excel.cells("Prices", "A1:C81").api.AutoFilter(1, f">{ROWS[10][0]:.0f}")
    excel.cells("Prices", "50:52").api.Hidden = True
    assert excel.press(macros.calibrate) == []
    assert vols_by_series(excel.named("xlcal_vol")) == vols_of(ROWS)
    assert "13 hidden or filtered rows, which were included" in text_of(excel, "xlcal Summary")
    assert "hidden-rows" in text_of(excel, "xlcal Notes")
    excel.book.sheets["Prices"].api.ShowAllData()
    excel.cells("Prices", "50:52").api.Hidden = False
    excel.press(macros.recalibrate)
    assert "hidden-rows" not in text_of(excel, "xlcal Notes")


def test_calibrate_names_the_formulas_that_its_names_would_hide(open_in_excel):
    excel = open_in_excel({"Prices": ROWS, "My deal": [["XLCAL_STATS is a formula"]]}, addin=False)
    formulas = {
        "C3": "=INDEX(XLCAL_RATES(Prices!A:C),2,2)",
        "C5": "=XLCAL_FITMODEL(Prices!A:C)",
        "C7": "=ROWS(xlcal_levels)",
    }
    for cell, formula in formulas.items():
        excel.cells("My deal", cell).formula = formula
    (message,) = excel.press(macros.calibrate)
    assert not message.failed
    assert "uses XLCAL_RATES (in 'My deal'!C3)." in message.text
    assert "replace XLCAL_RATES( with XLCAL_FITRATES(." in message.text
    assert excel.cells("My deal", "C3").formula == formulas["C3"]


@pytest.mark.parametrize("macro", [macros.calibrate, macros.recalibrate])
def test_after_losing_the_hidden_sheet_the_same_sheets_and_cells_are_written(open_in_excel, macro):
    rows = hub_rows(90, ("North", "South", "West"))
    excel = open_in_excel({"Prices": rows[:81], "Deal": [["mine"]]})
    excel.press(macros.show_settings)
    for series, selection in (("West", "A1:A81,B1:D81"), ("South, West", "A1"), ("North, South", "A1")):
        set_option(excel, "series", series)
        excel.select("Prices", selection)
        excel.press(macros.calibrate)
    assert excel.named("xlcal_vol")[0] == ["Month", "(removed)", "South", "North"]
    january = excel.book.names["xlcal_vol"].refers_to_range[1, 3]
    excel.cells("Deal", "B1").formula = f"='xlcal Volatility'!{january.address}"
    excel.book.sheets["xlcal Volatility"].name = "Vols"
    titles, charts = excel.titles, len(excel.book.sheets["xlcal Charts"].charts)
    excel.book.sheets["xlcal Stored"].visible = True
    excel.book.sheets["xlcal Stored"].delete()
    excel.cells("Prices", "A82").value = rows[81:]
    excel.select("Prices", "B2")

    (message,) = excel.press(macro)
    assert not message.failed
    assert "had been deleted" in message.text
    assert "come from Prices!A1:D91." in message.text
    assert (sorted(excel.titles), len(excel.book.sheets["xlcal Charts"].charts)) == (sorted(titles), charts)
    assert excel.named("xlcal_vol")[0] == ["Month", "(removed)", "South", "North"]
    assert [row[0] for row in excel.named("xlcal_rates")[1:]] == ["(removed)", "South", "North"]
    assert excel.cells("Deal", "B1").value == pytest.approx(
        vols_of(rows, series=["South", "North"])["North"].expected[0]
    )
    assert excel.press(macros.recalibrate) == []


def test_recalibrate_keeps_the_users_formats_and_calibrate_puts_ours_back(excel):
    excel.press(macros.calibrate)
    cell = excel.book.names["xlcal_vol"].refers_to_range[1, 1]
    ours, cell.number_format = cell.number_format, "0.00000"
    excel.press(macros.recalibrate)
    assert cell.number_format == "0.00000"
    excel.select("Prices", "A1")
    excel.press(macros.calibrate)
    assert cell.number_format == ours


@pytest.mark.parametrize("macro", ["show_settings", "recalibrate"])
def test_no_object_of_excels_is_held_after_a_button(excel, monkeypatch, macro):
    made, init = [], Com.__init__
    monkeypatch.setattr(Com, "__init__", lambda self, *given: made.append(weakref.ref(self)) or init(self, *given))
    xw._xlwindows.BOOK_CALLER = excel.api.ActiveWorkbook  # as the add-in does
    gc.disable()
    try:
        assert buttons.press(macro) == ""
        assert len(made) >= 3
        assert [one for one in made if one() is not None] == []
    finally:
        gc.enable()
