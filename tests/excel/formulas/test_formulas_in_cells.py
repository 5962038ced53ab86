"""The calibration and support formulas in LibreOffice cells, through the add-in's own wrappers."""

import csv
import json
import subprocess
import sys
from datetime import date

import numpy as np
import pytest
from openpyxl.utils import get_column_letter
from openpyxl.utils.datetime import to_excel

import xlcal
from benchmarks.strips import strip
from tests.excel.desk import hub_rows, write_workbook
from tests.excel.formulas import test_valuation_formulas
from tests.excel.formulas.test_calibration_formulas import frame_of, vols_of
from xlcal.excel.formulas.catalogue import all_formulas
from xlcal.excel.formulas.support_formulas import versions
from xlcal.excel.formulas.worksheet import for_sheet

ROWS = hub_rows(600)
ROWS[200][1] *= 1.35  # a spike, too small for a note that names its cell


def table(name, **options):
    text = "; ".join(f"{option}={value}" for option, value in options.items())
    return f'Prices!A:C, "{text}"', lambda: xlcal.calibrate(frame_of(ROWS), **options).table(name).cells()


MODEL = "Prices!A1:C601", lambda: xlcal.calibrate(frame_of(ROWS)).model().to_cells()
STRIP = strip(contracts=3, noise=5e-4).round(4)
STRIP_ROWS = [["Date", *STRIP], *([to_excel(day), *prices] for day, *prices in STRIP.itertuples())]
_STRIP = 'Strip!A:D, "curve=C1+C2+C3; rolls=month"'
_CURVE = xlcal.calibrate(STRIP, curve="C1+C2+C3", rolls="month")
# The arguments of each formula, and what Python gives without a sheet.
IN_CELLS = {
    "XLCAL_RATES": table("rates"),
    "XLCAL_VOLS": table("vols", vol="seasonal"),
    "XLCAL_CORRS": table("correlations", corr="quarterly"),
    "XLCAL_PROMPTCORRS": table("prompt_correlations", prompt="North=South"),
    "XLCAL_LEVELS": table("levels", level="yearly"),
    "XLCAL_STATS": table("stats"),
    "XLCAL_RESIDUALS": table("residuals"),
    "XLCAL_NOTES": table("notes"),
    "XLCAL_ADVICE": table("advice"),
    "XLCAL_STABILITY": table("stability", window=1),
    "XLCAL_REMOVED": table("removed", outliers=0.02),
    "XLCAL_OUTLIERS": table("outliers", outliers=0.02),
    "XLCAL_SPIKES": table("spikes", spikes="separate"),
    "XLCAL_SPIKELIST": table("spike_list", spikes="separate"),
    "XLCAL_CHECK": table("check", level="wandering"),
    "XLCAL_CURVE": (_STRIP, lambda: _CURVE.table("curve").cells()),
    "XLCAL_CURVEFIT": (_STRIP, lambda: _CURVE.table("curve_fit").cells()),
    "XLCAL_PRICES": ("Prices!A:C", lambda: [["Date", "North", "South"], *ROWS[1:]]),
    "XLCAL_CORRMATRIX": ('Prices!A:C, "", "Feb"', lambda: xlcal.calibrate(frame_of(ROWS)).matrix(2).cells()),
    "XLCAL_MODEL": MODEL,
    "XLCAL_FITRATES": table("rates", rate="corrected"),
    "XLCAL_FITLEVELS": table("levels"),
    "XLCAL_FITSTATS": table("stats", model="normal"),
    "XLCAL_FITMODEL": MODEL,
    "XLCAL_VERSION": ("", versions),
    "XLCAL_WHY": ("5", lambda: [["Give XLCAL_WHY the cell that shows the error, as in XLCAL_WHY(E1)."]]),
}


@pytest.fixture(scope="module")
def book(office, tmp_path_factory):
    sheets = {"Desk": [], "Prices": ROWS, "Strip": STRIP_ROWS, **{name: [] for name in IN_CELLS}}
    with office.open(write_workbook(tmp_path_factory.mktemp("cells") / "desk.xlsx", sheets), addin=True) as opened:
        yield opened


def vols_in(rows):
    return np.array([row[1::3] for row in rows[1:]])


def test_no_formula_goes_without_a_check_in_cells():
    assert {*IN_CELLS, *test_valuation_formulas.IN_CELLS, "XLCAL_BACKTEST"} == set(all_formulas())


@pytest.mark.parametrize("name", IN_CELLS)
def test_a_formula_gives_what_python_gives(book, name):
    arguments, python = IN_CELLS[name]
    wanted = for_sheet(python(), date1904=False)
    assert len(wanted) > 1 or name == "XLCAL_WHY"
    *got, below = book.enter(f"{name}!A1:{get_column_letter(len(wanted[0]))}{len(wanted) + 1}", f"={name}({arguments})")
    assert got == [[pytest.approx(c, rel=1e-9) if isinstance(c, float) else c for c in row] for row in wanted]
    assert set(below) == {"#N/A"} or len(wanted) == 1


def test_a_backtest_in_cells_gives_pythons_figures_and_verdict(book):
    wanted = xlcal.backtest(frame_of(ROWS), series="North")
    titles, *rows = book.enter("Desk!A101:P150", '=XLCAL_BACKTEST(Prices!A:C, "series=North")')
    paid = [row[titles.index("Paid over value")] for row in rows[: len(wanted)]]
    assert paid == ["" if np.isnan(one) else pytest.approx(one, rel=1e-9) for one in wanted.paid_over_value]
    assert rows[len(wanted)][0] == wanted.attrs["verdict"]


def test_henry_hub_in_a_cell_gives_the_command_lines_numbers(office, reference, tmp_path):
    source = reference / "data" / "clean" / "gas_henry_hub_spot_futures_daily.csv"
    options = {"series": "HH_spot", "start": "1998-01-01", "end": "2009-11-25"}
    flags = [f"--{name}={value}" for name, value in options.items()]
    command = [sys.executable, "-c", "import sys, xlcal.cli; sys.exit(xlcal.cli.main())", "calibrate", source, *flags]
    printed = json.loads(subprocess.check_output([*command, "--json", "-"], cwd=tmp_path))["factors"]["HH_spot"]["vol"]

    with source.open(newline="", encoding="utf-8") as file:
        header, *lines = csv.reader(file)
    rows = [[to_excel(date.fromisoformat(day)), *(float(p) if p else None for p in prices)] for day, *prices in lines]
    sheets = {"Desk": list(options.items()), "Prices": [header, *rows]}
    with office.open(write_workbook(tmp_path / "henry hub.xlsx", sheets), addin=True) as book:
        titles, *months = book.enter("D1:G13", f"=XLCAL_VOLS(Prices!A:{get_column_letter(len(header))}, A1:B3)")

    assert titles == ["Month", "HH_spot", "HH_spot lower", "HH_spot upper"]
    for row, month in zip(months, printed, strict=True):
        assert row[1:] == pytest.approx([month["value"], month["lower"], month["upper"]], rel=1e-12)
    # From a second implementation of the method.
    assert [months[month][1] for month in (0, 1, 8)] == pytest.approx([0.7330, 1.2747, 0.9321], abs=5e-5)


def test_a_formula_follows_an_edit_an_error_cell_and_a_new_row(office, tmp_path):
    rows = hub_rows()
    with office.open(write_workbook(tmp_path / "desk.xlsx", {"Prices": rows[:-1]}), addin=True) as book:
        assert vols_in(book.enter("E1:K13", "=XLCAL_VOLS(A:C)")) == vols_of(rows[:-1])
        book.write("A501:C501", rows[-1:])
        assert vols_in(book.read("E1:K13")) == vols_of(rows)
        rows[20][1] = 9.0
        book.write("B21", 9.0)
        assert vols_in(book.read("E1:K13")) == vols_of(rows)
        rows[20][1] = None
        book.enter("B21", "=1/0")
        assert vols_in(book.read("E1:K13")) == vols_of(rows)


def test_a_note_of_more_than_255_characters_shows_whole(office, tmp_path):
    rows = hub_rows(60, [f"{hub} hub, day-ahead settlement in dollars per MMBtu" for hub in ("North", "South", "West")])
    notes = list(xlcal.calibrate(frame_of(rows)).notes["message"])
    assert max(map(len, notes)) > 255
    with office.open(write_workbook(tmp_path / "desk.xlsx", {"Prices": rows}), addin=True) as book:
        shown = book.enter("F1:I30", "=XLCAL_NOTES(A:D)")[1:]
    assert max(len(text) for *_, text in shown) <= 255
    joined = "".join("\n" * bool(severity) + text for severity, *_, text in shown if severity != "#N/A")
    assert joined.splitlines()[1:] == notes


def test_a_workbook_of_the_1904_system(office, tmp_path):
    path = write_workbook(tmp_path / "desk.xlsx", {"Prices": hub_rows(date1904=True)}, date1904=True)
    with office.open(path, addin=True) as book:
        assert vols_in(book.enter("E1:K13", "=XLCAL_VOLS(A:C)")) == vols_of(hub_rows())


def test_a_failure_is_an_error_and_why_gives_the_reason(book):
    book.write("A1:B2", [["vol", "flat"], ["corr", "weekly"]])
    assert book.enter("D1", "=XLCAL_VOLS(Prices!A:C, A1:B2)") == "#VALUE!"
    assert "Option corr cannot be 'weekly' (Desk!A2)" in book.why("D1")
    assert book.enter("D1", "=XLCAL_VOLS(Prices!A:C, A1:B1)") == "Month"
    assert book.why("D1") == ""
