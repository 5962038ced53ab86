"""The report file, read back by another library."""

import re
from datetime import datetime
from io import BytesIO
from zipfile import ZipFile

import numpy as np
import openpyxl
import pandas as pd
import pytest

import xlcal
from benchmarks import histories
from xlcal.report import curve, spikes
from xlcal.report.layout import NAMES
from xlcal.report.sheet import REPORT_FORMAT
from xlcal.report.writers import workbook

PRICES = histories.prices(times=histories.TRADING_DAYS[:750], count=3, correlation=0.5)


def written(fit, folder):
    fit.to_excel(folder / "report.xlsx")
    return openpyxl.load_workbook(folder / "report.xlsx")


def named(book, name):
    ((sheet, area),) = book.defined_names[name].destinations
    return [[cell.value for cell in row] for row in book[sheet][area]]


def figures(rows):
    return pd.DataFrame(rows[1:], columns=rows[0]).set_index(rows[0][0])


@pytest.fixture(scope="module")
def fit():
    return xlcal.calibrate(PRICES, vol="seasonal", corr="flat", outliers=0.01)


@pytest.fixture(scope="module")
def book(fit, tmp_path_factory):
    return written(fit, tmp_path_factory.mktemp("report"))


def test_the_names_point_at_the_fits_figures(fit, book):
    assert set(book.defined_names) == set(NAMES) - {*spikes.NAMES, *curve.NAMES}
    for part in ("", "lower", "upper"):
        for name, table in (("xlcal_vol", fit.vols), ("xlcal_corr", fit.correlations)):
            found = figures(named(book, f"{name}_{part}".strip("_")))
            assert list(found.index) == [f"{day:%b}" for day in pd.date_range("2000", periods=12, freq="MS")]
            np.testing.assert_allclose(found, table[[f"{header} {part}".strip() for header in found]])
    np.testing.assert_allclose(figures(named(book, "xlcal_rates"))["Rate per year"], fit.rates.rate)
    np.testing.assert_allclose(figures(named(book, "xlcal_stats"))["Jarque-Bera"], fit.stats.jb)
    np.testing.assert_allclose(figures(named(book, "xlcal_levels"))["S2"], fit.levels["S2"])
    np.testing.assert_allclose(xlcal.Model.from_cells(named(book, "xlcal_model")).vols, fit.model().vols)


def test_the_cells_of_format_1_stay_where_traders_point_at_them(fit, book):
    assert book.custom_doc_props["xlcal report format"].value == REPORT_FORMAT
    assert {name: defined.attr_text for name, defined in book.defined_names.items()} == {
        "xlcal_rates": "Rates!$A$3:$Q$6",
        "xlcal_vol": "Volatility!$A$6:$D$18",
        "xlcal_vol_lower": "Volatility!$A$22:$D$34",
        "xlcal_vol_upper": "Volatility!$A$38:$D$50",
        "xlcal_corr": "Correlation!$A$6:$D$18",
        "xlcal_corr_lower": "Correlation!$A$22:$D$34",
        "xlcal_corr_upper": "Correlation!$A$38:$D$50",
        "xlcal_levels": "Levels!$A$4:$H$40",
        "xlcal_stats": "Statistics!$A$3:$S$6",
        "xlcal_model": "Model!$A$3:$Q$12",
    }
    shown = [book["Summary"][cell].value for cell in ("C10", "C15", "C19", "C31")]
    rates = fit.rates.loc["S2"]
    assert shown == pytest.approx([rates.rate, rates.corrected, fit.vols["S2"]["Jan"], fit.correlations.iloc[0, 0]])


def test_it_has_native_charts_formats_shading_and_frozen_headers(book):
    assert [len(book[name]._charts) for name in ("Summary", "Charts", "Stability")] == [2, 9, 3]
    assert book["Volatility"]["B7"].number_format.endswith("%")
    assert book["Volatility"]["B5"].value == "annualised"
    assert book["Residuals"].freeze_panes == "B5"
    assert {rule.type for area in book["Correlation"].conditional_formatting for rule in area.rules} == {"colorScale"}
    assert {"Outliers", "Removed", "Advice", "Notes"} <= set(book.sheetnames)


def test_the_summary_has_the_settings_the_worst_note_first_and_the_advice(tmp_path):
    fit = xlcal.calibrate(histories.prices(rate=0, vol=0.6, tails=4), confidence=0.99)
    lines = [cell.value for cell in written(fit, tmp_path)["Summary"]["A"] if cell.value]
    assert "set level to wandering" in lines[lines.index("Notes") + 1]
    assert "random walk" in lines[lines.index("Notes") + 2]
    assert "Set: confidence=0.99" in lines
    assert any("suit vol=flat better" in line for line in lines)


def test_names_of_series_stay_text(tmp_path):
    names = ["=1+1", "+HH", "@x", "1-2", "{=A1}", "http://hub", "<r>x</r>", "Hub!A1"]
    book = written(xlcal.calibrate(histories.prices(times=PRICES.index, count=8).set_axis(names, axis=1)), tmp_path)
    assert named(book, "xlcal_vol")[0][1:] == names
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f" or cell.hyperlink]


def test_charts_of_a_long_history_are_thinned_and_keep_its_extremes():
    prices = histories.prices(times=pd.date_range("2022", periods=20_000, freq="h"), rate=700, vol=12)
    sheet = xlcal.calibrate(prices).lay_out().sheets[-1]
    drawn = [row[1] for row in sheet.blocks[-1].rows[1:]]
    assert len(drawn) < 1_300
    assert (min(drawn), max(drawn)) == (prices.S1[:-1].min(), prices.S1[:-1].max())


def test_many_series_have_few_charts_and_every_figure(tmp_path):
    book = written(xlcal.calibrate(histories.prices(times=PRICES.index[:130], count=45), corr="flat"), tmp_path)
    assert len(book["Charts"]._charts) == 18
    assert len(named(book, "xlcal_vol")[0]) == 46
    assert xlcal.Model.from_cells(named(book, "xlcal_model")).correlations.shape == (12, 45, 45)
    assert "first 40 series" in book["Correlation"]["A2"].value


def test_a_later_report_keeps_each_series_in_its_column_and_says_what_moved():
    first = xlcal.calibrate(PRICES[["S1", "S2"]][:500]).lay_out(made=datetime(2026, 1, 5, 9, 30))
    summary = xlcal.calibrate(PRICES[["S3", "S2"]]).lay_out(first.snapshot).sheets[0]
    rows = [list(row) for block in summary.blocks for row in block.rows]
    assert ["(removed)", "S2", "S3"] in rows
    lines = "\n".join(str(row[0]) for row in rows)
    for words in ("What moved since 2026-01-05 09:30", "S2: rate ", "New: S3.", "No longer calibrated: S1."):
        assert words in lines


def sheets_of(content):
    with ZipFile(BytesIO(content)) as book:
        return {name: re.sub(rb' spans="[\d:]+"', b"", book.read(name)) for name in book.namelist() if "xl/" in name}


def test_the_bulk_of_large_sheets_is_what_xlsxwriter_would_have_written(monkeypatch):
    prices = histories.prices(times=PRICES.index[:200], count=6).set_axis(["a&b", "<r>x</r>", "5%s", "#", 1, 2], axis=1)
    prices.iloc[50:90, 1:3] = prices.iloc[-30:, -1] = np.nan
    report = xlcal.calibrate(prices, outliers=0.02).lay_out()
    given, write = [], workbook._write
    monkeypatch.setattr(workbook, "_write", lambda *cell: given.append(write(*cell)))
    plain, cells = sheets_of(workbook.report_bytes(report)), len(given)
    monkeypatch.setattr(workbook, "_MANY_CELLS", 0)
    quick = sheets_of(workbook.report_bytes(report))
    assert len(given) - cells < cells - 2_000
    assert quick.keys() == plain.keys()
    # Texts are numbered as they first appear, and formats as they are first used, so those parts agree too.
    assert [name for name in plain if quick[name] != plain[name] and "sharedStrings" not in name] == []
    assert quick["xl/sharedStrings.xml"].partition(b"<si>")[2] == plain["xl/sharedStrings.xml"].partition(b"<si>")[2]


def test_many_series_share_one_red_row_for_each_kind_of_warning(tmp_path):
    fit = xlcal.calibrate(histories.prices(times=histories.TRADING_DAYS[:1_000], rate=0, count=5))
    lines = [cell.value for cell in written(fit, tmp_path)["Summary"]["A"] if cell.value]
    assert sum(note.code == "random-walk" for note in fit.remarks) > 3
    assert sum("cannot be told from a random walk" in line for line in lines) == 1
    assert sum("set level to wandering" in line for line in lines) == 1


def test_the_summary_says_how_the_levels_volatility_moved():
    prices = histories.wandering(times=histories.TRADING_DAYS[:500])
    before, now = (xlcal.calibrate(part, level="wandering") for part in (prices[:400], prices))
    summary = now.lay_out(before.lay_out().snapshot).sheets[0]
    words = f"the level's volatility {before.rates.level_vol.iloc[0]:.2%} to {now.rates.level_vol.iloc[0]:.2%}"
    assert any(words in str(block.rows) for block in summary.blocks)
