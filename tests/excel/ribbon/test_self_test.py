"""The Self-test button passes in a sound Excel, and each fault fails the checks that it should."""

import re
import sys

import pytest

from tests.excel.windows import ComError
from xlcal.excel.live import native, opening, values
from xlcal.excel.ribbon import macros
from xlcal.excel.ribbon.self_test import formula_checks, trial
from xlcal.version import __version__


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


def test_formulas_that_do_not_reach_python_fail(open_in_excel):
    text, checks = self_test(open_in_excel({"Mine": [["mine"]]}, addin=False))
    assert text.startswith("9 of 16 checks failed. Run 'xlcal doctor'")
    assert "A formula reaches Python" in checks["FAIL"][1]


def test_a_stored_formula_that_is_not_linked_fails_its_own_check_only(open_in_excel, monkeypatch):
    monkeypatch.setattr("xlcal.excel.ribbon.self_test._CHECKS", formula_checks.ON_OPENING)
    excel = open_in_excel({"Mine": [["mine"]]})
    excel.unlinked = {("Formulas", 1, 4)}
    (failed,) = self_test(excel)[1]["FAIL"]
    assert "without being entered again" in failed


def test_on_a_mac_the_formulas_are_left_out_and_faults_in_writing_still_show(open_in_excel, monkeypatch):
    def refuse_charts(member, kind):
        if member == "ChartObjects.Add":
            raise ComError(strerror="No charts")

    entry = values._entry
    monkeypatch.setattr(native.Windows, "has_formulas", False)
    monkeypatch.setattr(values, "_entry", lambda cell, system: cell if cell == "007" else entry(cell, system))
    excel = open_in_excel({"Mine": [["mine"]]}, addin=False)
    excel.before_call = refuse_charts
    _, checks = self_test(excel)
    assert len(checks["Not on a Mac"]) == 8
    assert [check.split()[0] for check in checks["FAIL"]][:2] == ["Text", "Calibrate"]
