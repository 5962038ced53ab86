"""The buttons, from the add-in's VBA through the DLL, with the model of Excel behind real COM and early binding."""

import pytest
from python_calamine import CalamineWorkbook

from tests.excel.desk import hub_rows, refusal, set_option, vols_by_series, vols_of, write_workbook
from tests.wine import served_excel

NAMES = ("Süd €", "北")


def complaints(messages):
    return [message.text for message in messages if message.failed or "would not" in message.text]


def test_calibrate_then_a_new_day_then_export(addin, open_in_excel, tmp_path):
    rows = hub_rows(261, NAMES)
    excel = open_in_excel({"Prices": rows[:-1]})
    excel.select("Prices", "B2")
    assert complaints(addin.press(excel, "calibrate")) == []
    assert vols_by_series(excel.named("xlcal_vol")) == vols_of(rows[:-1])
    assert any(charts.Count for charts in excel.charts.values())
    assert addin.binds_early(excel)

    excel.cells("Prices", f"A{len(rows)}").value = rows[-1]
    assert complaints(addin.press(excel, "recalibrate")) == []
    assert vols_by_series(excel.named("xlcal_vol")) == vols_of(rows)

    excel.file_to_save = tmp_path / "Süd 北.xlsx"
    assert complaints(addin.press(excel, "export_report")) == []
    assert "Summary" in CalamineWorkbook.from_path(excel.file_to_save).sheet_names


def test_import_and_a_setting_that_is_refused(addin, open_in_excel, tmp_path):
    rows = hub_rows(30, NAMES)
    excel = open_in_excel({"Mine": [["mine"]]})
    excel.files_to_open = [write_workbook(tmp_path / "Süd 北.xlsx", {"Prices": rows})]
    assert complaints(addin.press(excel, "import_prices")) == []
    assert [list(row) for row in excel.cells("Prices", "A1:C31").api.Value2] == rows

    assert addin.press(excel, "show_settings") == []
    set_option(excel, "vol", "weekly")
    excel.select("Prices", "B2")
    assert "'weekly'" in refusal(addin.press(excel, "calibrate"))


@pytest.mark.parametrize("macro", ["show_settings", "recalibrate"], ids=["after work", "after a refusal"])
def test_python_keeps_no_reference_that_would_keep_excel_alive(addin, open_in_excel, macro):
    served_excel.held.clear()
    addin.press(open_in_excel({"Mine": [["mine"]]}), macro)
    assert [thing.kind for thing in served_excel.held] == []
