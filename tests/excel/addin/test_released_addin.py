"""An add-in that was installed by xlcal 0.1 works with this package. vba_0_1/ is its VBA: never change it."""

import importlib
import re
from pathlib import Path
from unittest.mock import patch

import pytest

from tests.excel.desk import hub_rows, vols_by_series, vols_of, write_workbook
from tests.excel.vba_model import VALUE_ERROR, ExcelModel
from xlcal.excel import buttons
from xlcal.excel.addin.build import addin_bytes
from xlcal.excel.bridge import xw
from xlcal.excel.formulas.catalogue import all_formulas

FROZEN = Path(__file__).with_name("vba_0_1")
MODULES = {path.stem: path.read_text("ascii") for path in FROZEN.glob("*.bas")}
ROWS = hub_rows(120)


@pytest.fixture
def prices(tmp_path):
    return write_workbook(tmp_path / "prices.xlsx", {"Prices": ROWS})


@pytest.fixture
def released(tmp_path, prices):
    (tmp_path / "xlcal.xlam").write_bytes(addin_bytes(r"C:\Python\python.exe"))
    return ExcelModel(tmp_path / "xlcal.xlam", prices, released=MODULES)


def test_it_calculates_a_formula_and_explains_a_failure(released):
    header, *rows = released.calculate("XLCAL_VOLS", released.range("A:C"), "vol=flat")
    assert [row[header.index("North")] for row in rows] == vols_of(ROWS, vol="flat")["North"]
    assert "xlwings.serve(" in released.outside.commands[0]
    assert released.calculate("XLCAL_RATES", released.range("A:C"), "vol=weekly") == VALUE_ERROR
    assert "'weekly'" in released.why()


def test_it_runs_a_button(released, open_in_excel, prices):
    excel = open_in_excel(prices)
    with patch.object(xw.Book, "caller", lambda: excel.book):
        released.press("calibrate")
    assert released.dialogs == excel.messages == []
    assert vols_by_series(excel.named("xlcal_vol")) == vols_of(ROWS)


def test_all_that_it_calls_is_there():
    assert set(re.findall(r'tag="(\w+)"', (FROZEN / "ribbon.xml").read_text())) <= set(buttons.MACROS)
    assert set(re.findall(r'XlcalCalculate\("(\w+)"', MODULES["XlcalFormulas"])) <= set(all_formulas())
    (program,) = re.findall(r" -m (\S+)", (FROZEN / "xlcal.sh").read_text())
    assert callable(importlib.import_module(program).main)
