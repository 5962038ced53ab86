"""The curve's sheet, JSON and text."""

import openpyxl
import pytest

import xlcal
from benchmarks.strips import strip

PRICES = strip(noise=5e-4)
FIT = xlcal.calibrate(PRICES, curve="C1+C2+C3+C4", rolls="month")


def test_the_sheet_names_both_tables_and_charts_observed_beside_fitted(tmp_path):
    FIT.to_excel(tmp_path / "report.xlsx")
    book = openpyxl.load_workbook(tmp_path / "report.xlsx")
    for name, table in {"xlcal_curve_table": "curve", "xlcal_curve_fit_table": "curve_fit"}.items():
        ((sheet, area),) = book.defined_names[name].destinations
        assert [[cell.value for cell in row] for row in book[sheet][area]] == [
            pytest.approx(row) for row in FIT.table(table).cells()
        ]
    (sheet,) = (sheet for sheet in FIT.lay_out().sheets if sheet.name == "Curve")
    drawn = {
        line.name: [book["Curve"].cell(row + 1, line.y.left + 1).value for row in range(line.y.top, line.y.bottom + 1)]
        for line in sheet.charts[0].lines
    }
    assert drawn["observed"] == pytest.approx(FIT.curve.vol.tolist())
    assert drawn["fitted"] == pytest.approx(FIT.curve.fitted_vol.tolist())


def test_without_the_option_there_is_no_sheet_and_the_tables_are_empty():
    fit = xlcal.calibrate(PRICES.C1)
    assert "Curve" not in [sheet.name for sheet in fit.lay_out().sheets]
    assert fit.curve.empty
    assert fit.curve_fit.empty
