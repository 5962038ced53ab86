"""The example of swing and storage: its stored results, its formulas in LibreOffice, and Recalibrate."""

from dataclasses import replace

import openpyxl
import pandas as pd
import pytest

import xlcal
from tests.excel.examples.test_transport_example import as_stored
from xlcal.excel.examples import storage_example as terms
from xlcal.excel.ribbon import macros

AREA, SWING, STORAGE = "A1:R33", "Deals!H7", "Deals!N7"


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    path = tmp_path_factory.mktemp("deals") / "deals.xlsx"
    path.write_bytes(terms.build())
    return path


@pytest.fixture(scope="module")
def prices(example):
    return pd.read_excel(example, "Prices", index_col=0, engine="openpyxl")


def python_values(prices, bound="rate", strike=4.05):
    fit = xlcal.calibrate(prices, rate="corrected")
    model = replace(fit.model(), series=(replace(fit.model().series[0], rate=fit.rates.loc["STX", bound]),))
    swing = model.swing("STX", "2026-04-15", *terms.WINTER, terms.FORWARDS, strike, **terms.SWING)
    storage = model.storage("STX", "2026-04-15", *terms.YEAR, terms.FORWARDS, **terms.RATCHETS, **terms.STORAGE)
    return swing, storage


def test_it_reads_without_the_add_in(example, prices):
    stored = openpyxl.load_workbook(example, data_only=True)["Deals"]
    for row, bound in ((7, "rate"), (15, "lower")):
        wanted = [deal.value for deal in python_values(prices, bound)]
        assert [stored[f"{column}{row}"].value for column in "HN"] == pytest.approx(wanted)
    assert stored["N15"].value > stored["N7"].value > stored["N16"].value


def test_every_formula_calculates_to_its_stored_result(office, example, prices):
    stored = [
        [as_stored(cell) for cell in row] for row in openpyxl.load_workbook(example, data_only=True)["Deals"][AREA]
    ]
    with office.open(example, addin=True) as book:
        book.write("Deals!E9", 4.5)
        book.recalculate()
        assert book.read(SWING) == pytest.approx(python_values(prices, strike=4.5)[0].value, rel=1e-9)
        book.write("Deals!E9", 4.05)
        assert book.read(f"Deals!{AREA}") == stored
        book.write("Deals!E11", 1_000.0)
        book.recalculate()  # LibreOffice does not pass an array's failure on to cells that it loaded from the file
        assert book.read(SWING) == book.read("Deals!H15") == "#VALUE!"
        assert book.read("Deals!D17")


@pytest.mark.usefixtures("calculated_elsewhere")
def test_it_reprices_after_recalibrate(office, open_in_excel, example, prices, tmp_path):
    excel, spiked = open_in_excel(example), prices.copy()
    spiked.iloc[100, 0] *= 1.5
    excel.cells("Prices", "B102").value = spiked.iloc[100, 0]
    assert not excel.press(macros.recalibrate)
    with office.open(excel.save(tmp_path / "again.xlsx"), addin=True) as book:
        book.recalculate()
        assert book.read(STORAGE) == pytest.approx(python_values(spiked)[1].value, rel=1e-9)
        assert book.read("Deals!H16") == pytest.approx(python_values(spiked, "upper")[0].value, rel=1e-9)
        assert book.read(SWING) != pytest.approx(python_values(prices)[0].value, rel=1e-3)
