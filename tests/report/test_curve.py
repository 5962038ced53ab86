"""The curve's sheet, JSON and text."""

import json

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


@pytest.mark.parametrize("name", ["C1", "Spot"])
def test_the_json_and_the_summary_have_b_and_the_level(name):
    prices = PRICES.assign(Spot=PRICES.C1 * (strip(4).C4 ** 0.1))
    fit = xlcal.calibrate(prices, curve="C1+C2+C3+C4", rolls="month", prompt="Spot=C1") if name == "Spot" else FIT
    entry = json.loads(json.dumps(fit.to_dict(), allow_nan=False))["series"][name]
    assert [*entry["forward_reversion"].values()] == FIT.curve_fit.iloc[0].tolist()
    assert [*entry["level_vol"].values()] == FIT.curve_fit.iloc[3].tolist()
    assert [row["vol"] for row in entry["curve"]["contracts"]] == FIT.curve.vol.tolist()
    assert f"{entry['forward_reversion']['value']:.4f}" in fit.summary()
