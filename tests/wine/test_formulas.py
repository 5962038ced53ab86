"""From the add-in's VBA through the DLL and COM to Python, and back."""

import numpy as np
import pytest

from tests.excel.desk import hub_rows, vols_by_series, vols_of, write_workbook
from tests.excel.vba_model import VALUE_ERROR, to_vba
from xlcal import __version__
from xlcal.excel.addin.dll import CallError
from xlcal.excel.formulas.catalogue import all_formulas
from xlcal.excel.formulas.cells import Cells

NAMES = ("Süd €", "北")


@pytest.fixture
def open_prices(addin, tmp_path):
    return lambda rows, **options: addin.open(write_workbook(tmp_path / "desk.xlsx", {"Prices": rows}, **options))


def test_the_dll_starts_python_and_starts_it_again_after_it_died(addin):
    assert addin.vba.calculate("XLCAL_VERSION")[0] == ["xlcal", __version__]
    with pytest.raises(CallError):
        addin.server.call("Exec", "import os; os._exit(1)")
    assert addin.vba.calculate("XLCAL_VERSION")[0] == ["xlcal", __version__]


@pytest.mark.parametrize("date1904", [False, True])
def test_prices_with_an_empty_cell_and_an_error_give_pythons_own_volatilities(open_prices, date1904):
    rows, expected = hub_rows(names=NAMES, date1904=date1904), hub_rows(names=NAMES)
    rows[10][1] = expected[10][1] = expected[20][2] = None
    excel = open_prices(rows, date1904=date1904)
    excel.book.uses_1904 = date1904
    excel.range("C21").vba_set("Formula", "=NA()")
    vols = vols_by_series(excel.calculate("XLCAL_VOLS", excel.range("A:C")))
    assert {name: vols[name] for name in NAMES} == vols_of(expected)


def test_a_refusal_is_an_error_with_a_reason(open_prices):
    excel = open_prices(hub_rows())
    assert excel.calculate("XLCAL_VOLS", excel.range("A:C"), "vol=sèasonal") == VALUE_ERROR
    assert "sèasonal" in excel.why()
    excel.range("E1").vba_set("Formula", "=1/0")
    assert excel.calculate("XLCAL_VOLS", excel.range("E1")) == VALUE_ERROR
    assert "#DIV/0!" in excel.why()


def test_more_rows_than_an_old_sheet_has_cross_both_ways(addin):
    prices = np.random.default_rng(1).uniform(2, 4, 70_000).tolist()
    rows = [[36526 + hour / 24, price] for hour, price in enumerate(prices)]
    header, *returned = addin.open().calculate("XLCAL_PRICES", to_vba([["Time", "Hub"], *rows]))
    assert header == ["Time", "Hub"]
    np.testing.assert_allclose(returned, rows, rtol=1e-14)


def test_a_model_goes_out_to_the_sheet_and_in_again(open_prices):
    excel, dates = open_prices(hub_rows(names=NAMES)), (46000.0, 46100.0)
    model = excel.calculate("XLCAL_MODEL", excel.range("A:C"))
    expected = all_formulas()["XLCAL_BLACKVOL"].calculate(Cells(model), *(Cells([[one]]) for one in ("北", *dates)))
    assert excel.calculate("XLCAL_BLACKVOL", to_vba(model), "北", *dates) == pytest.approx(np.ravel(expected)[0])
