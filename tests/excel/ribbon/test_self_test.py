"""The Self-test button passes in a sound Excel, and each fault fails the checks that it should."""

import re
import sys

import pytest

from tests.excel.windows import ComError
from xlcal.excel.live import native, native_charts, opening, values
from xlcal.excel.ribbon import macros
from xlcal.excel.ribbon.self_test import formula_checks, trial, writing_checks
from xlcal.version import __version__

CHECKS = "xlcal.excel.ribbon.self_test._CHECKS"


@pytest.fixture(autouse=True)
def own_temporary_folder(tmp_path, monkeypatch):
    monkeypatch.setattr(opening.tempfile, "tempdir", str(tmp_path))
    monkeypatch.setattr(trial, "LONG", 70)  # the model is slow


def self_test(excel):
    """The message, and the checks that had each outcome."""
    (message,) = excel.press(macros.self_test)
    assert excel.book.sheets.active.name == "Self-test"
    rows = excel.book.sheets.active.used_range.value
    checks = {}
    for check, outcome, _ in rows[rows.index(["Check", "Result", "Detail"]) + 1 :]:
        if outcome:
            checks.setdefault(outcome, []).append(check)
    return message.text, checks


def test_all_is_well_and_the_users_workbook_is_untouched(open_in_excel):
    excel = open_in_excel({"Mine": [["mine"]]})
    mine, before = excel.book, excel.contents()
    text, checks = self_test(excel)
    assert (text, list(checks), len(checks["Pass"])) == ("All 16 checks passed.", ["Pass"], 16)
    sheet = "|".join(map(str, excel.contents()[0]["Self-test"].values()))
    assert re.search(r"Calibrate took \d+\.\d seconds.*Recalibrate took \d+\.\d seconds.*STATS gives #REF!", sheet)
    assert all(text in sheet for text in (f"xlcal|{__version__}", sys.executable, "on a model", "Reference style|A1"))
    assert excel.reference_style == 1
    mine.api.Activate()
    assert excel.contents() == before


def test_formulas_that_do_not_reach_python_fail(open_in_excel, monkeypatch):
    monkeypatch.setattr(CHECKS, formula_checks.ON_OPENING)
    text, checks = self_test(open_in_excel({"Mine": [["mine"]]}, addin=False))
    assert text.startswith("7 of 7 checks failed. Run 'xlcal doctor'")
    assert "A formula reaches Python" in checks["FAIL"][1]


def test_a_stored_formula_that_is_not_linked_fails_its_own_check_only(open_in_excel, monkeypatch):
    monkeypatch.setattr(CHECKS, formula_checks.ON_OPENING)
    excel = open_in_excel({"Mine": [["mine"]]})
    excel.unlinked = {("Formulas", 1, 4)}
    (failed,) = self_test(excel)[1]["FAIL"]
    assert "without being entered again" in failed


def test_on_a_mac_the_formulas_are_left_out_and_faults_in_writing_still_show(open_in_excel, monkeypatch):
    def refuse_charts(member, kind):
        if member == "ChartObjects.Add":
            raise ComError(strerror="No charts")

    entry, up_to_calibrate = values._entry, dict(list(writing_checks.CHECKS.items())[:4])
    monkeypatch.setattr(CHECKS, formula_checks.ON_OPENING | up_to_calibrate | formula_checks.BESIDE_RESULTS)
    monkeypatch.setattr(native.Windows, "has_formulas", False)
    monkeypatch.setattr(values, "_entry", lambda cell, system: cell if cell == "007" else entry(cell, system))
    excel = open_in_excel({"Mine": [["mine"]]}, addin=False)
    excel.before_call = refuse_charts
    _, checks = self_test(excel)
    assert len(checks["Not on a Mac"]) == 8
    assert [check.split()[0] for check in checks["FAIL"]] == ["Text", "Calibrate"]


def test_an_excel_that_loses_the_charts_lines_fails_that_check(open_in_excel, monkeypatch):
    wanted = {name: check for name, check in writing_checks.CHECKS.items() if name.startswith(("Calibrate", "Charts"))}
    monkeypatch.setattr(CHECKS, wanted)
    monkeypatch.setattr(native_charts.WindowsChart, "formula_of", lambda *_: "=SERIES(,R5C1:R9C1,R5C2:R9C2,1)")
    assert self_test(open_in_excel({"Mine": [["mine"]]}))[1]["FAIL"] == list(wanted)[1:]
