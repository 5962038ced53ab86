"""The buttons that calibrate, through xlwings."""

import csv
import json
import subprocess
import sys
from datetime import date

import numpy as np
import pytest

from tests.excel.desk import RATE, count_calls, hub_rows, refusal, set_option, vols_by_series, vols_of
from tests.excel.fake_excel import GERMAN
from tests.excel.windows import ERROR_CODES, ComError
from xlcal.excel.live import calibrating
from xlcal.excel.ribbon import macros

ROWS = hub_rows(300)
NAMES = {f"xlcal_{name}" for name in ("rates", "vol", "vol_lower", "vol_upper", "corr", "levels", "stats", "model")}


@pytest.fixture
def excel(open_in_excel):
    excel = open_in_excel({"Prices": ROWS, "Deal": [["mine"]]})
    excel.select("Prices", "B5")
    return excel


@pytest.fixture
def calibrated(excel):
    assert excel.press(macros.calibrate) == []
    return excel


def summary_text(excel):
    return " ".join(map(str, excel.contents()[0]["xlcal Summary"].values()))


def test_henry_hub_gives_the_numbers_of_the_command_line(open_in_excel, reference):
    path = reference / "data/clean/gas_henry_hub_spot_futures_daily.csv"
    options = {"series": "HH_spot", "start": "1998-01-01", "end": "2009-11-25"}
    flags = [part for name, value in options.items() for part in (f"--{name}", value)]
    command = [sys.executable, "-c", "import sys, xlcal.cli; sys.exit(xlcal.cli.main())", "calibrate", path, *flags]
    printed = json.loads(subprocess.run([*command, "--json", "-"], capture_output=True, check=True).stdout)

    with path.open(newline="") as file:
        header, *lines = csv.reader(file)
    rows = [
        [(date.fromisoformat(day) - date(1899, 12, 30)).days, *(float(price) if price else None for price in prices)]
        for day, *prices in lines
    ]
    excel = open_in_excel({"Prices": [header, *rows]})
    excel.press(macros.show_settings)
    for name, value in options.items():
        set_option(excel, name, value)
    excel.select("Prices", "A2")
    assert excel.press(macros.calibrate) == []

    buckets = printed["factors"]["HH_spot"]["vol"]
    for name, key in {"xlcal_vol": "value", "xlcal_vol_lower": "lower", "xlcal_vol_upper": "upper"}.items():
        assert vols_by_series(excel.named(name)) == {"HH_spot": pytest.approx([one[key] for one in buckets], rel=1e-12)}
    rates = dict(zip(*excel.named("xlcal_rates"), strict=True))
    assert rates[RATE] == pytest.approx(printed["series"]["HH_spot"]["rate"]["value"], rel=1e-12)
    # From a second implementation of the method.
    assert rates[RATE] == pytest.approx(44.965, abs=5e-4)
    assert np.take(vols_by_series(excel.named("xlcal_vol"))["HH_spot"], [0, 1, 8]) == pytest.approx(
        [0.7330, 1.2747, 0.9321], abs=5e-5
    )


def test_the_first_run_leaves_results_names_and_settings(calibrated):
    assert vols_by_series(calibrated.named("xlcal_vol")) == vols_of(ROWS)
    assert {name.name for name in calibrated.book.names if name.api.Visible} >= NAMES
    assert calibrated.titles[:2] == ["Prices", "Deal"]
    assert "xlcal Settings" in calibrated.titles
    assert calibrated.book.sheets.active.name == "xlcal Summary"
    assert "Prices!A1:C301" in summary_text(calibrated)
    assert date.today().isoformat() in summary_text(calibrated)


def test_progress_shows_in_the_status_bar_which_is_then_given_back(calibrated):
    first, *_, last, end = calibrated.progress
    assert (first, last, end) == ("xlcal: reading Prices!A1:C301", "xlcal: writing the results", False)


def test_recalibrate_takes_new_rows_and_the_settings(calibrated):
    longer = hub_rows(330)
    calibrated.cells("Prices", "A302").value = longer[301:]
    set_option(calibrated, "vol", "seasonal")
    calibrated.select("Deal", "A1")
    titles = calibrated.titles
    assert calibrated.press(macros.recalibrate) == []
    assert vols_by_series(calibrated.named("xlcal_vol")) == vols_of(longer, vol="seasonal")
    assert "Prices!A1:C331" in summary_text(calibrated)
    assert (calibrated.titles, calibrated.book.sheets.active.name) == (titles, "Deal")


def test_the_summary_shows_what_moved(calibrated):
    def rate():
        header, north, _ = calibrated.named("xlcal_rates")
        return north[header.index(RATE)]

    old = rate()
    set_option(calibrated, "level", "yearly")
    calibrated.press(macros.recalibrate)
    assert f"North: rate {old:.2f} to {rate():.2f} a year" in summary_text(calibrated)
    calibrated.press(macros.recalibrate)
    assert "Nothing moved." in summary_text(calibrated)


def test_a_series_that_goes_or_is_replaced_gets_a_warning(calibrated):
    set_option(calibrated, "series", "South")
    (message,) = calibrated.press(macros.recalibrate)
    assert message.text.startswith("No longer calibrated: North.")
    assert vols_by_series(calibrated.named("xlcal_vol")) == {"(removed)": ["n/a"] * 12} | vols_of(ROWS, series="South")

    set_option(calibrated, "series", "all")
    assert calibrated.press(macros.recalibrate) == []
    assert calibrated.named("xlcal_vol")[0] == ["Month", "North", "South"]

    calibrated.cells("Prices", "B1").value = ["East", "West"]
    (message,) = calibrated.press(macros.recalibrate)
    assert "were North, South, and are now East, West" in message.text


def test_series_names_stay_text_on_every_sheet(open_in_excel):
    names = ["=1+1", "+HH", "@x", "1-2"]
    excel = open_in_excel({"Prices": hub_rows(120, names)})
    for macro in (macros.calibrate, macros.recalibrate):
        assert excel.press(macro) == []
    assert excel.named("xlcal_vol")[0][1:] == names
    assert [row[0] for row in excel.named("xlcal_rates")[1:]] == names
    assert [sheet.name for sheet in excel.book.sheets if sheet.used_range.api.HasFormula is not False] == []


def test_a_german_excel_and_the_1904_system_give_the_same_results(open_in_excel):
    excel = open_in_excel({"Preise": hub_rows(300, date1904=True)}, GERMAN, date1904=True)
    assert excel.press(macros.calibrate) == []
    assert vols_by_series(excel.named("xlcal_vol")) == vols_of(ROWS)
    residuals = excel.contents()[0]["xlcal Residuals"]
    assert max(cell for (_, column), cell in residuals.items() if column == 1 and isinstance(cell, float)) in (
        row[0] - 1462 for row in ROWS[-2:]
    )


@pytest.mark.parametrize("error", ["#N/A", "#SPILL!", "#CALC!"])
def test_an_error_cell_is_no_price(excel, error):
    excel.cells("Prices", "B100").api.Value = ERROR_CODES[error]
    assert excel.press(macros.calibrate) == []
    assert vols_by_series(excel.named("xlcal_vol")) == vols_of(
        [*ROWS[:99], [ROWS[99][0], None, ROWS[99][2]], *ROWS[100:]]
    )


def test_calls_into_excel_are_few_and_do_not_grow_with_the_rows(tmp_path):
    (first, daily, idle), (longer_first, longer_daily, _) = (
        count_calls(tmp_path, days).values() for days in (300, 600)
    )
    assert longer_first["Range.Value", "set"] == first["Range.Value", "set"] > 0
    assert longer_first.total() <= min(1.02 * first.total(), 2_000)  # half of what xlcal 0.1 made
    assert max(daily.total(), longer_daily.total()) <= 600
    assert idle["Range.Value", "set"] <= 3, "the summary, and the state before and after the looks"
    assert daily["ChartObjects.Add", "get"] == 0


def test_the_live_sheets_are_those_of_the_report_file(calibrated, open_in_excel, tmp_path):
    def looks(sheet):
        cells = [sheet.range(place) for place in values[sheet.name] if place[0] <= 40]
        charts = [(round(frame.Width), round(frame.Height)) for frame in sheet.api.ChartObjects()]
        return charts, [(c.api.Text, c.font.bold, c.font.size, c.font.color, c.color, c.wrap_text) for c in cells]

    calibrated.file_to_save = tmp_path / "report.xlsx"
    calibrated.press(macros.export_report)
    values = calibrated.contents()[0]
    exported = open_in_excel(calibrated.file_to_save)
    values |= exported.contents()[0]
    for sheet in exported.book.sheets:
        live = calibrated.book.sheets[f"xlcal {sheet.name}"]
        figures = {at: pytest.approx(v, rel=1e-14) for at, v in values[sheet.name].items() if isinstance(v, float)}
        assert values[live.name] == values[sheet.name] | figures
        assert looks(live) == looks(sheet)
    assert sum(len(sheet.charts) for sheet in exported.book.sheets) >= 3


def test_a_bad_price_is_named_and_the_earlier_results_stay(calibrated):
    calibrated.cells("Prices", "C77").value = -1.5
    before = calibrated.contents()
    message = refusal(calibrated.press(macros.recalibrate))
    assert "C77" in message
    assert "Options are set on the sheet 'xlcal Settings'" in message
    assert calibrated.contents() == before
    assert calibrated.progress[-1] is False


def test_a_first_run_that_needs_an_option_leaves_the_way_to_set_it(excel):
    excel.cells("Prices", "C77").value = -1.5
    assert "Then press Recalibrate" in refusal(excel.press(macros.calibrate))
    assert "xlcal Summary" not in excel.titles
    set_option(excel, "model", "South=normal")
    assert excel.press(macros.recalibrate) == []
    assert excel.book.sheets.active.name == "xlcal Summary"


@pytest.mark.parametrize(
    ("macro", "title", "cells", "words"),
    [
        (macros.calibrate, "Prices", "B1:C301", "dates"),
        (macros.calibrate, "Deal", "F9", "There is nothing in Deal!F9"),
        (macros.recalibrate, "Prices", "B5", "Nothing has been calibrated"),
        (macros.export_report, "Prices", "B5", "no results to export"),
    ],
)
def test_a_button_pressed_too_soon_says_what_to_do(excel, macro, title, cells, words):
    excel.select(title, cells)
    assert words in refusal(excel.press(macro))
    assert "xlcal Summary" not in excel.titles


def test_results_are_not_taken_for_prices(calibrated):
    assert "one of xlcal's own" in refusal(calibrated.press(macros.calibrate))


def test_a_fault_of_ours_is_a_plain_message_too(calibrated, monkeypatch):
    monkeypatch.setattr(calibrating, "calibrate_history", lambda *_: 1 / 0)
    before = calibrated.contents()
    (message,) = calibrated.press(macros.recalibrate)
    assert message.failed
    assert "xlcal doctor" in message.text
    assert "Traceback" not in message.text
    assert calibrated.contents() == before


def test_excel_failing_midway_leaves_the_results_and_its_settings(calibrated):
    def refuse_the_third_block(member, kind):
        if (member, kind) == ("Range.Value", "set") and calibrated.calls.count((member, kind)) == 3:
            raise ComError(strerror="Out of memory")

    set_option(calibrated, "vol", "flat")
    before, api = calibrated.contents(), calibrated.api
    calibrated.calls.clear()
    calibrated.before_call = refuse_the_third_block
    (message,) = calibrated.press(macros.recalibrate)
    assert message.failed
    assert calibrated.contents() == before
    assert (api.ScreenUpdating, api.EnableEvents, api.Calculation) == (True, True, -4105)


def test_no_button_asks_where_the_workbook_is(calibrated, tmp_path):
    """On OneDrive and SharePoint, the answer is a web address."""
    calibrated.file_to_save = tmp_path / "report.xlsx"
    for macro in (macros.recalibrate, macros.export_report, macros.show_settings):
        assert not any(message.failed for message in calibrated.press(macro))
    assert {"Workbook.Path", "Workbook.FullName"}.isdisjoint(member for member, _ in calibrated.calls)


def test_settings_makes_the_sheet_once_and_goes_there(excel):
    assert excel.press(macros.show_settings) == []
    excel.select("Prices", "A1")
    excel.book.sheets["xlcal Settings"].visible = False
    assert excel.press(macros.show_settings) == []
    assert (excel.titles, excel.book.sheets.active.name) == (["Prices", "Deal", "xlcal Settings"], "xlcal Settings")
