from collections import Counter

import pytest

from tests.excel.desk import hub_rows
from tests.excel.formula_calls import FormulaError, Reference, calculate
from tests.excel.windows import ERROR_CODES
from xlcal import api
from xlcal.excel.formulas import calibration_formulas
from xlcal.excel.formulas.cache import Cache, fingerprint
from xlcal.excel.formulas.cells import Cells

TEN = "RATES VOLS CORRS LEVELS STATS RESIDUALS NOTES CORRMATRIX MODEL REMOVED"


@pytest.fixture
def work(monkeypatch):
    """Counts readings and calibrations, starting with nothing remembered."""
    counts = Counter()

    def count(module, name, kind):
        real = getattr(module, name)
        monkeypatch.setattr(module, name, lambda *given, **named: counts.update([kind]) or real(*given, **named))

    count(calibration_formulas, "read_range", "readings")
    count(api, "calibrate_history", "calibrations")
    monkeypatch.setattr(calibration_formulas, "RESULTS", Cache())
    return counts


def test_ten_formulas_on_one_range_cause_one_reading_and_one_calibration(work):
    for name in [*TEN.split(), "PRICES"]:
        calculate(f"XLCAL_{name}", Reference(hub_rows()))
    assert work == {"readings": 1, "calibrations": 1}


def test_editing_one_price_changes_the_result_and_undoing_it_costs_nothing(work):
    rows = hub_rows()
    before = calculate("XLCAL_VOLS", Reference(rows))
    rows[250][1] += 1e-6  # in December, and too small for a format to show
    after = calculate("XLCAL_VOLS", Reference(rows))
    assert after[12][1] != before[12][1]
    assert calculate("XLCAL_VOLS", Reference(hub_rows())) == before
    assert work["calibrations"] == 2


def test_other_options_calibrate_again_without_reading_again(work):
    prices = Reference(hub_rows())
    assert calculate("XLCAL_VOLS", prices, "vol=flat") != calculate("XLCAL_VOLS", prices)
    calculate("XLCAL_VOLS", prices, Reference([["Vol", "FLAT"], ["corr", "monthly"]]))
    assert work == {"readings": 1, "calibrations": 2}
    calculate("XLCAL_VOLS", prices, "time_column=Date")
    assert work["readings"] == 2


def test_whole_columns_share_the_calibration_however_far_the_sheet_is_in_use(work):
    for empty_rows in (0, 1, 300):
        calculate("XLCAL_VOLS", Reference(hub_rows() + [[None] * 3] * empty_rows))
    assert work == {"readings": 1, "calibrations": 1}


def test_a_refusal_is_found_once_and_names_each_ranges_own_place(work):
    rows = hub_rows()
    rows[9][1] = -1.0
    for name in TEN.split():
        with pytest.raises(FormulaError, match="Prices!B10"):
            calculate(f"XLCAL_{name}", Reference(rows))
    assert work["calibrations"] == 1
    with pytest.raises(FormulaError, match="Copy!D11"):
        calculate("XLCAL_VOLS", Reference(rows, "Copy", 1, 2))


def test_a_result_that_a_caller_alters_is_not_the_one_kept():
    prices = Reference(hub_rows())
    calculate("XLCAL_VOLS", prices)[1][1] = "altered"
    assert isinstance(calculate("XLCAL_VOLS", prices)[1][1], float)


def test_cells_that_python_calls_equal_are_told_apart():
    not_available = ERROR_CODES["#N/A"]
    values = [1.0, True, "1.0", None, "", 0.0, False, not_available, float(not_available)]
    prints = [fingerprint(Cells(((value,),))) for value in values]
    prints += [fingerprint(Cells(((1.0,),), date1904=True)), fingerprint(Cells(((1.0, 2.0),)))]
    prints += [fingerprint(Cells(((1.0,), (2.0,))))]
    assert len(set(prints)) == len(prints)


def test_equal_cells_are_equal_whether_or_not_they_are_one_object():
    shared = float("2.5")
    assert fingerprint(Cells(((shared, shared),))) == fingerprint(Cells(((float("2.5"), float("2.5")),)))


@pytest.mark.parametrize("limit", [{"most_results": 2}, {"most_cells": 25}])
def test_the_least_recently_used_result_goes_first(limit):
    cache, worked = Cache(**limit), []
    for key in "abacab":
        cache.get(key, 10, lambda key=key: worked.append(key))
    assert worked == list("abcb")


def test_a_range_beyond_the_limit_is_still_shared_and_a_fault_is_not_kept():
    cache = Cache(most_cells=5)
    with pytest.raises(ZeroDivisionError):
        cache.get("a", 10, lambda: 1 / 0)
    assert [cache.get("a", 10, lambda: 1), cache.get("a", 10, lambda: 2)] == [1, 1]
