"""The transport example: its stored results, its formulas in LibreOffice, and Recalibrate."""

from datetime import datetime

import numpy as np
import openpyxl
import pandas as pd
import pytest
from openpyxl.utils.datetime import to_excel

import xlcal
from xlcal.excel.examples.transport_example import FORWARDS, build
from xlcal.excel.ribbon import macros

AREAS = {"Transport": "A1:I29", "Daily": "A1:J370"}
VALUE = "Transport!G6"


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    path = tmp_path_factory.mktemp("transport") / "transport.xlsx"
    path.write_bytes(build())
    return path


@pytest.fixture(scope="module")
def prices(example):
    return pd.read_excel(example, "Prices", index_col=0, engine="openpyxl")


def python_value(prices, today="2026-01-02", first="2026-04-01", volume=10_000, fuel_loss=0.03, **options):
    model = xlcal.calibrate(prices, **{"level": "wandering"} | options).model()
    days = pd.date_range(first, "2027-03-31")
    option = model.spread_option("M3", "STX", today, days, FORWARDS, FORWARDS, 0.12, 1 / (1 - fuel_loss), interest=0.04)
    return volume * option.value.sum()


def cells_of(book):
    return [cell for sheet, area in AREAS.items() for row in book.read(f"{sheet}!{area}") for cell in row]


def as_stored(cell):
    value = to_excel(cell.value) if isinstance(cell.value, datetime) else cell.value
    return pytest.approx(value, rel=1e-9) if isinstance(value, int | float) else value or ""


def test_it_reads_without_the_add_in(example, prices):
    stored = openpyxl.load_workbook(example, data_only=True)["Transport"]
    value, intrinsic, extrinsic = (stored[f"G{row}"].value for row in (6, 7, 8))
    assert value == pytest.approx(python_value(prices))
    assert value == pytest.approx(intrinsic + extrinsic)
    assert min(intrinsic, extrinsic) > 0.02 * value


def test_its_value_is_the_mean_simulated_cash_flow(example, prices):
    days = pd.date_range("2026-04-01", "2027-03-31")
    paths = xlcal.calibrate(prices, level="wandering").model().simulate(FORWARDS, "2026-01-02", days)
    discount = np.exp(-0.04 * (89 + np.arange(365)) / 365)
    cash = 10_000 * np.maximum(paths["M3"] - paths["STX"] / 0.97 - 0.12, 0) @ discount
    stored = openpyxl.load_workbook(example, data_only=True)["Transport"]["G6"].value
    assert stored == pytest.approx(cash.mean(), abs=4 * cash.std() / np.sqrt(len(cash)))


def test_every_formula_calculates_to_its_stored_result(office, example, prices):
    file = openpyxl.load_workbook(example, data_only=True)
    stored = [as_stored(cell) for sheet, area in AREAS.items() for row in file[sheet][area] for cell in row]
    with office.open(example, addin=True) as book:
        book.write("Transport!B10:B11", [[500.0], [0.1]])
        book.recalculate()
        assert book.read(VALUE) == pytest.approx(python_value(prices, volume=500, fuel_loss=0.1), rel=1e-9)
        book.write("Transport!B10:B11", [[10_000.0], [0.03]])
        assert cells_of(book) == stored


def test_days_before_the_value_date_drop_out(office, example, prices):
    with office.open(example, addin=True) as book:
        book.write("Transport!B6", 46_341.0)
        assert book.read(VALUE) == pytest.approx(python_value(prices, "2026-11-15", "2026-11-15"), rel=1e-9)


def test_a_deal_that_cannot_be_priced_shows_an_error_and_not_a_value_of_zero(office, example):
    with office.open(example, addin=True) as book:
        book.write("Transport!B8", "Waha")
        book.recalculate()  # LibreOffice does not pass an array's failure on to sums that it loaded from the file
        assert book.read(VALUE) == "#N/A"
        assert book.read("Transport!D13")


@pytest.mark.usefixtures("calculated_elsewhere")
def test_it_reprices_after_recalibrate(office, open_in_excel, example, prices, tmp_path):
    excel, spiked = open_in_excel(example), prices.copy()
    spiked.iloc[100, 1] *= 3
    excel.cells("Prices", "C102").value = spiked.iloc[100, 1]
    assert not excel.press(macros.recalibrate)
    with office.open(excel.save(tmp_path / "again.xlsx"), addin=True) as book:
        book.recalculate()
        assert book.read(VALUE) == pytest.approx(python_value(spiked), rel=1e-9)
    assert python_value(spiked) > 1.01 * python_value(prices)
