"""Import prices and Export report, through xlwings."""

import openpyxl
import pandas as pd
import pytest

import xlcal
from tests.excel.desk import hub_rows, refusal, set_option, vols_by_series, vols_of
from xlcal.excel.ribbon import macros

ROWS = hub_rows(120, ("=1+1", "1-2"))


@pytest.fixture
def excel(open_in_excel):
    return open_in_excel({"Prices": [["mine"]]})


@pytest.fixture
def calibrated(open_in_excel, tmp_path):
    excel = open_in_excel({"Prices": ROWS})
    excel.press(macros.calibrate)
    excel.file_to_save = tmp_path / "Rapport d'été.xlsx"
    return excel


def import_text(excel, tmp_path, text):
    excel.files_to_open = [tmp_path / "prices.csv"]
    excel.files_to_open[0].write_text(text)
    return excel.press(macros.import_prices)


def as_csv(rows, day_format="%Y-%m-%d"):
    frame = pd.DataFrame(rows[1:], columns=rows[0])
    frame["Date"] = pd.to_datetime(frame["Date"], unit="D", origin="1899-12-30")
    return frame.to_csv(index=False, date_format=day_format)


def test_imported_prices_go_on_a_new_sheet_ready_to_calibrate(excel, tmp_path):
    (message,) = import_text(excel, tmp_path, as_csv(ROWS))
    assert not message.failed
    assert "Sheet 'Prices 2' has =1+1, 1-2, from 2020-01-01" in message.text
    assert [list(row) for row in excel.cells("Prices 2", "A1:C121").api.Value2] == ROWS
    assert (excel.cells("Prices 2", "A2").api.Text, excel.cells("Prices", "A1").value) == ("2020-01-01", "mine")
    assert excel.press(macros.calibrate) == []
    assert vols_by_series(excel.named("xlcal_vol")) == vols_of(ROWS)


@pytest.mark.parametrize("zone", ["America/Chicago", "UTC"])
def test_hours_across_a_clock_change_calibrate_as_the_file_does(excel, tmp_path, zone):
    hours = pd.date_range("2023-10-25", periods=500, freq="h", tz=zone, name="Time")
    import_text(excel, tmp_path, pd.DataFrame({"LMP": [row[1] for row in hub_rows(500)[1:]]}, hours).to_csv())
    assert excel.press(macros.calibrate) == []
    from_file = xlcal.calibrate(xlcal.read(tmp_path / "prices.csv")).to_dict()["factors"]["LMP"]["vol"]
    assert vols_by_series(excel.named("xlcal_vol")) == {"LMP": pytest.approx([one["value"] for one in from_file])}


def test_an_option_that_the_file_needs_can_be_set_and_does_not_spoil_the_calibration(excel, tmp_path):
    months = [["Date", "Gas"], *([43831.0 + 366 * (n // 12) + n % 12, 3 + n * 7 % 5 / 9] for n in range(12))]
    text = as_csv(months, "%d/%m/%Y").replace("/01/", "/02/", 3)
    assert "Then press Import prices again" in refusal(import_text(excel, tmp_path, text))
    assert excel.titles == ["Prices", "xlcal Settings"]
    set_option(excel, "dayfirst", "yes")
    assert not import_text(excel, tmp_path, text)[0].failed
    assert excel.cells("Prices 2", "A2").api.Text == "2020-01-04"


def test_columns_named_for_a_file_mean_nothing_on_the_imported_sheet(excel, tmp_path):
    excel.press(macros.show_settings)
    set_option(excel, "time_column", "Trade day")
    assert not import_text(excel, tmp_path, as_csv(ROWS).replace("Date", "Trade day"))[0].failed
    assert excel.press(macros.calibrate) == []
    assert vols_by_series(excel.named("xlcal_vol")) == vols_of(ROWS)


def test_a_file_too_large_for_a_sheet_is_refused(excel, tmp_path, monkeypatch):
    excel.grid = (100, 256)
    assert "120 times and 2 series, more than a sheet holds" in refusal(import_text(excel, tmp_path, as_csv(ROWS)))
    assert excel.titles == ["Prices"]


def test_a_file_without_prices_is_refused(excel, tmp_path):
    assert "prices.csv" in refusal(import_text(excel, tmp_path, "Dear desk,\nnothing today.\n"))
    assert "Prices 2" not in excel.titles


def test_a_cancelled_dialog_does_nothing(calibrated, tmp_path):
    calibrated.file_to_save = ""
    before = calibrated.contents(), set(tmp_path.iterdir())
    assert calibrated.press(macros.import_prices) == calibrated.press(macros.export_report) == []
    assert (calibrated.contents(), set(tmp_path.iterdir())) == before


def test_the_export_is_plain_values_with_the_names(calibrated):
    (message,) = calibrated.press(macros.export_report)
    assert (message.failed, message.text) == (False, f"The report is in {calibrated.file_to_save}")
    book = openpyxl.load_workbook(calibrated.file_to_save)
    ((title, area),) = book.defined_names["xlcal_vol"].destinations
    assert vols_by_series([[cell.value for cell in row] for row in book[title][area]]) == vols_of(ROWS)
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]


@pytest.mark.parametrize(
    "change", [lambda e: set_option(e, "vol", "flat"), lambda e: setattr(e.cells("Prices", "B9"), "value", 3.3)]
)
def test_results_that_are_out_of_date_are_not_exported(calibrated, change):
    change(calibrated)
    assert "Press Recalibrate, then export" in refusal(calibrated.press(macros.export_report))
    assert not calibrated.file_to_save.exists()


def test_the_export_never_replaces_the_open_workbook_or_a_file_that_was_not_picked(calibrated, tmp_path):
    (tmp_path / "old.xlsx").write_bytes(b"kept")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    for name, words in {"DESK.xlsx": "is open in Excel", "old": "There is already a file"}.items():
        calibrated.file_to_save = tmp_path / name
        assert words in refusal(calibrated.press(macros.export_report))
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
