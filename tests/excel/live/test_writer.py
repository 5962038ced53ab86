"""What the live writer puts in a workbook, and that it writes only what changed."""

from dataclasses import replace
from datetime import date, datetime
from random import Random

import pytest

from tests.excel.fake_excel import ENGLISH, GERMAN
from tests.excel.live.small_report import charts_on, looks_of, report, write
from xlcal.errors import InputError
from xlcal.excel.live import values
from xlcal.excel.live.recovery import load_state
from xlcal.report.sheet import Area, Block, Chart, Line, Report, Sheet, Style

AWKWARD = ["=1+1", "+HH", "@x", "1-2", "-5", "'q", "007", "TRUE", "#N/A", "12%", " é €"]


@pytest.mark.parametrize("language", [ENGLISH, GERMAN])
def test_values_and_looks_arrive(open_in_excel, language):
    excel = open_in_excel({"Deal": [["mine"]]}, language)
    assert write(excel, report()) == []
    assert excel.named("xlcal_vol")[:2] == [["Month", "A", "B"], [45292, 0.51, 0.51]]
    title, header, day, figure = (excel.cells("xlcal Vol", cell) for cell in ("A1", "C2", "A3", "B3"))
    assert (day.api.Text, figure.api.Text) == ("2024-01-01", "51.0%")
    assert (title.font.size, title.font.bold, title.merge_area.address, title.row_height) == (14, True, "$A$1:$C$1", 30)
    assert (header.color, header.font.color, header.horizontal_alignment) == ((16, 32, 48), (255, 255, 255), "right")
    assert (figure.font.size, figure.font.bold, figure.column_width) == (10, False, 15)
    excel.select("xlcal Vol", "A1")
    window = excel.api.ActiveWindow
    assert (window.FreezePanes, window.SplitRow, window.SplitColumn, window.DisplayGridlines) == (True, 2, 1, False)
    (scale,) = figure.api.FormatConditions
    assert scale.AppliesTo.Address == "$B$3:$C$5"
    assert [scale.ColorScaleCriteria(stop).Value for stop in (1, 2, 3)] == [-1, 0, 1]


def test_dates_follow_the_1904_system(open_in_excel):
    excel = open_in_excel({"Deal": [["mine"]]}, date1904=True)
    write(excel, report())
    assert excel.named("xlcal_vol")[1][0] == (date(2024, 1, 1) - date(1904, 1, 1)).days
    assert charts_on(excel, "xlcal Vol")[0].Chart.Axes(1).MinimumScale == excel.named("xlcal_vol")[1][0]


def test_times_of_day_are_kept():
    assert values.serial(datetime(2020, 7, 4, 10), False) == pytest.approx(44016 + 10 / 24, abs=1e-10)


def test_text_stays_text(excel):
    write(excel, report(AWKWARD))
    assert excel.named("xlcal_vol")[0][1:] == AWKWARD
    assert excel.cells("xlcal Vol", "A2:L2").api.HasFormula is False


def test_fewer_series_leave_nothing_behind(excel):
    write(excel, report(("A", "B", "C")))
    write(excel, report(("A",), level=0.7))
    assert excel.named("xlcal_vol")[:2] == [["Month", "A"], [45292, 0.71]]
    assert max(column for _, column in excel.contents()[0]["xlcal Vol"]) == 2
    assert excel.cells("xlcal Vol", "D2").color is None


def test_the_state_is_kept_exactly_and_out_of_sight(excel):
    write(excel, report())
    write(excel, report(level=0.7))
    state = load_state(excel.open_book)
    assert (state.snapshot, state.previous) == (report(level=0.7).snapshot, report().snapshot)
    assert excel.book.sheets["xlcal Stored"].api.Visible == 2
    assert [name.name for name in excel.book.names if name.api.Visible] == ["xlcal_stats", "xlcal_vol"]


def test_a_sheet_that_the_report_lacks_is_cleared_and_says_so(excel):
    write(excel, report(extra=True))
    assert write(excel, report()) == []
    (text,) = excel.contents()[0]["xlcal Removed"].values()
    assert "no results for this sheet" in text
    assert write(excel, report(extra=True)) == []
    assert excel.cells("xlcal Removed", "A1:B2").value == [["Step", 7], ["Step", 8]]


def test_large_blocks_cross_in_parts(excel, monkeypatch):
    monkeypatch.setattr(values, "CELLS_A_CALL", 7)
    write(excel, report())
    write(excel, report(level=0.7))
    assert [row[2] for row in excel.named("xlcal_vol")] == ["B", 0.71, 0.72, 0.73]


def test_many_areas_share_a_call(excel):
    def calls_for(count):
        styles = [(Area(2 * row, 0, 2 * row, 0), Style(bold=True)) for row in range(count)]
        excel.calls.clear()
        write(excel, replace(report(), sheets=(Sheet("Many", [Block(0, 0, [["x"]])], styles),)))
        return excel.calls.count(("Font.Bold", "set"))

    assert (calls_for(5), calls_for(100)) == (1, 2)
    assert [excel.cells("xlcal Many", cell).font.bold for cell in ("A197", "A198", "A199")] == [True, False, True]


@pytest.mark.parametrize(("cell", "value", "words"), [("B1", 3, "newer xlcal"), ("A2", "{", "has been altered")])
def test_stored_state_that_cannot_be_trusted_is_refused(excel, cell, value, words):
    write(excel, report())
    excel.cells("xlcal Stored", cell).value = value
    with pytest.raises(InputError, match=words):
        load_state(excel.open_book)


def test_writing_the_same_again_changes_no_cell_format_or_chart(excel):
    for _ in range(3):
        excel.calls.clear()
        write(excel, report())
    changed = [member for member, kind in excel.calls if kind == "set" and not member.startswith("Application")]
    assert changed == []
    assert excel.calls.count(("Names()", "get")) == len(excel.contents()[1]), "each name is looked up once"


def random_report(random):
    """A title, paragraphs that come and go, and a table that grows and shrinks both ways."""
    right, top = random.randint(1, 3), random.randint(1, 3)
    figures = Area(top, 1, top + random.randint(1, 4), right)
    sheet = Sheet("Vol", widths=[(0, 4, random.choice([9, 15]))], shaded=[figures] * random.randint(0, 1))
    for row in range(top):
        sheet.blocks.append(Block(row, 0, [[random.choice("ab")]]))
        sheet.styles.append((Area(row, 0, row, right), Style(bold=random.random() < 0.7, merge=True)))
        sheet.heights[row] = random.choice([30, 45])
    rows = [[random.choice([0.5, 0.5, 0.25, None]) for _ in range(right + 1)] for _ in range(top, figures.bottom + 1)]
    sheet.blocks.append(Block(top, 0, rows))
    sheet.styles.append(
        (figures, Style(random.choice(["0.0%", "0.0%", "0.000"]), fill=random.choice([None, "#102030"])))
    )
    x = replace(figures, left=0, right=0)
    lines = tuple(
        Line(random.choice("AB"), "Vol", x, replace(x, left=at, right=at), "#102030", random.choice(["solid", "thin"]))
        for at in range(1, right + 1)
    )
    sheet.charts = [Chart("scatter", "Vol", "", "", lines, 0, 5)] * random.randint(1, 2)
    return Report((sheet,), ())


@pytest.mark.parametrize("seed", range(3))
def test_writing_only_the_changes_ends_as_writing_afresh_does(open_in_excel, seed):
    random, kept = Random(seed), open_in_excel({"Deal": [["mine"]]})
    for what in (random_report(random) for _ in range(8)):
        fresh = open_in_excel({"Deal": [["mine"]]})
        assert write(kept, what) == write(fresh, what) == []
        assert looks_of(kept) == looks_of(fresh)


def test_results_too_wide_for_an_xls_sheet_are_refused(excel):
    excel.grid = (65_536, 256)
    with pytest.raises(InputError, match=r"65,536 rows and 256 columns.*save it as \.xlsx"):
        write(excel, report([f"S{number}" for number in range(256)]))
    assert excel.titles == ["Deal"]
