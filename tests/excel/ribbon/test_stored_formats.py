"""A trader's workbook as each format left it. Never make these files again: every release must take them up.

Each has `hub_rows(300)`, the settings below, the result sheets, and formulas on the results in Deal!B2:B7.
format_1.xlsx is from xlcal 0.1, and format_2.xlsx is that workbook after Recalibrate and Backtest in 0.2.
"""

from pathlib import Path

import pytest

from tests.excel.desk import fit_of, hub_rows, vols_by_series, vols_of
from xlcal.excel.live.settings import read_settings
from xlcal.excel.ribbon import macros
from xlcal.options import DEFINITIONS

FROZEN = Path(__file__).parents[1]
SETTINGS = {"vol": "seasonal", "start": "2020-02-01", "confidence": 0.9, "outliers": 0.01}


def deal_figures(rows):
    def in_month(buckets, month):
        return next(bucket for bucket in buckets if month in bucket["months"])

    fit = fit_of(rows, **SETTINGS)
    north, south = fit["factors"]["North"], fit["factors"]["South"]
    return [
        *[in_month(south["vol"], 2)["value"]] * 2,  # by cell, and by name
        in_month(north["vol"], 7)["upper"],
        fit["series"]["South"]["rate"]["value"],
        in_month(fit["correlations"], 12)["value"][0][1],
        north["residuals"]["excess_kurtosis"],
    ]


@pytest.mark.parametrize("file", ["format_1.xlsx", "format_2.xlsx"])
def test_it_recalibrates_whole_with_its_settings_and_formulas(open_in_excel, tmp_path, file):
    excel, longer = open_in_excel(FROZEN / file), hub_rows(340)
    titles, (_, names), before = excel.titles, excel.contents(), excel.cells("Deal", "B2:B7").value
    excel.cells("Prices", "A302").value = longer[301:]
    assert excel.press(macros.recalibrate) == []

    sheets, names_now = excel.contents()
    assert excel.titles[: len(titles)] == titles
    assert [title for title in excel.titles if title.endswith(" 2")] == []
    assert set(names) <= set(names_now)
    assert vols_by_series(excel.named("xlcal_vol")) == vols_of(longer, **SETTINGS)
    assert excel.cells("Deal", "B2:B7").value == pytest.approx(deal_figures(longer), rel=1e-9)
    assert any(f"South: rate {before[3]:.2f} to" in str(cell) for cell in sheets["xlcal Summary"].values())

    excel.file_to_save = tmp_path / "report.xlsx"
    assert not excel.press(macros.export_report)[0].failed
    for title, cells in open_in_excel(excel.file_to_save).contents()[0].items():
        assert set(sheets[f"xlcal {title}"]) == set(cells), "nothing is left over from the old results"


def test_its_settings_gain_the_new_options_and_choices_once_and_nothing_moves(open_in_excel):
    def settings():
        return excel.contents()[0]["xlcal Settings"]

    excel = open_in_excel(FROZEN / "format_1.xlsx")
    excel.cells("xlcal Settings", "C35").value = "my remark"
    excel.cells("xlcal Settings", "M7").formula = "=1+1"
    before, options = settings(), read_settings(excel.open_book)
    assert excel.press(macros.show_settings) == []

    after = settings()
    rows = {name: row for (row, column), name in after.items() if column == 1}
    assert {place for place in before if after[place] != before[place]} == {(rows["level"], 3)}
    assert "wandering" in after[rows["level"], 3]
    assert read_settings(excel.open_book) == options
    for name, definition in DEFINITIONS.items():
        cell = excel.cells("xlcal Settings", f"B{rows[name]}")
        assert cell.number_format == "@"
        if definition.choices:
            offered = excel.cells("xlcal Settings", cell.api.Validation.Formula1.removeprefix("="))
            assert (offered.options(ndim=1).value, offered.api.EntireColumn.Hidden) == ([*definition.choices], True)
    assert not excel.cells("xlcal Settings", "M7").api.EntireColumn.Hidden

    excel.cells("xlcal Settings", f"B{rows['clock']}").value = "trading"
    assert read_settings(excel.open_book).clock == "trading"
    excel.cells("xlcal Settings", f"A{rows['clock']}:D{rows['clock']}").clear_contents()
    tidied = settings()
    excel.press(macros.show_settings)
    assert settings() == tidied
