"""The live writer, on small reports made by hand."""

import re
from dataclasses import replace
from datetime import date, datetime
from random import Random

import pytest

from tests.excel.fake_excel import ENGLISH, GERMAN
from tests.excel.windows import ComError
from xlcal.errors import InputError
from xlcal.excel.live import values
from xlcal.excel.live.changes import changing
from xlcal.excel.live.recovery import load_state
from xlcal.excel.live.settings import ensure_settings
from xlcal.excel.live.writer import write_report
from xlcal.report.sheet import Area, Block, Chart, Line, Report, Sheet, Style

AWKWARD = ["=1+1", "+HH", "@x", "1-2", "-5", "'q", "007", "TRUE", "#N/A", "12%", " é €"]


def report(series=("A", "B"), level=0.5, extra=False):
    right = len(series)
    table = [["Month", *series], *([date(2024, month, 1), *[level + month / 100] * right] for month in (1, 2, 3))]
    figures = Area(2, 1, 4, right)
    lines = tuple(Line(name, "Vol", Area(2, 0, 4, 0), Area(2, c, 4, c), "#102030") for c, name in enumerate(series, 1))
    vol = Sheet(
        "Vol",
        [Block(0, 0, [["Volatility"]]), Block(1, 0, table)],
        [
            (Area(0, 0, 0, right), Style(bold=True, size=14, merge=True)),
            (Area(1, 0, 1, right), Style(color="#FFFFFF", fill="#102030", align="right", bold=True)),
            (Area(2, 0, 4, 0), Style("yyyy-mm-dd")),
            (figures, Style("#,##0.0%")),
        ],
        widths=[(0, right, 15)],
        heights={0: 30},
        freeze=(2, 1),
        shaded=[figures],
        charts=[Chart("scatter", "=Vol", "", "Per year", lines, 7, 1, "mmm yy", "0.0%", (45292, 45352), True)],
        names={"xlcal_vol": Area(1, 0, 4, right)},
    )
    stats = Sheet("Stats", [Block(0, 0, [["n", level]])], names={"xlcal_stats": Area(0, 0, 0, 1)})
    removed = [Sheet("Removed", [Block(0, 0, [["Step", 7.0], ["Step", 8.0]])], freeze=(1, 1))] if extra else []
    return Report((vol, stats, *removed), [["level", level], [None, "x" * 700, 1 / 3]])


def write(excel, what):
    with changing(excel.open_book) as changes:
        changes.store(write_report(changes, what, load_state(changes.book)))
    return changes.remarks


@pytest.fixture
def excel(open_in_excel):
    return open_in_excel({"Deal": [["mine"]]})


def charts_on(excel, title):
    return list(excel.book.sheets[title].api.ChartObjects())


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


def test_charts_are_native_and_point_at_the_cells(excel):
    excel.guesses_series = True
    write(excel, report(('say "hi"', "=1+1")))
    (frame,) = charts_on(excel, "xlcal Vol")
    chart = frame.Chart
    drawn = [(s.Name, s.XValues.Address, s.Values.Address) for s in chart.SeriesCollection()]
    assert drawn == [('="say ""hi"""', "$A$3:$A$5", "$B$3:$B$5"), ('="=1+1"', "$A$3:$A$5", "$C$3:$C$5")]
    assert (chart.ChartType, chart.ChartTitle.Text, chart.Axes(2).AxisTitle.Text) == (75, " =Vol", "Per year")
    assert (chart.Axes(1).MajorUnit, chart.Axes(2).MajorGridlines.Border.Color) == (15, 0xE6E6E6)
    assert (frame.Left, frame.Top) == (excel.cells("xlcal Vol", "B8").left, excel.cells("xlcal Vol", "B8").top)


def test_only_our_own_charts_and_shading_are_replaced(excel):
    write(excel, report())
    excel.book.sheets["xlcal Vol"].api.ChartObjects().Add(0, 0, 9, 9).Name = "Mine"
    write(excel, report(("A",)))
    assert sorted(frame.Name for frame in charts_on(excel, "xlcal Vol")) == ["Mine", "xlcal chart 1"]
    assert [rule.AppliesTo.Address for rule in excel.cells("xlcal Vol", "B3").api.FormatConditions] == ["$B$3:$B$5"]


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


def test_nothing_is_ever_deleted_and_formulas_follow(excel):
    write(excel, report())
    excel.cells("Deal", "B1").formula = "='xlcal Vol'!B3"
    excel.cells("Deal", "B2").formula = "=COLUMNS(xlcal_vol)"
    excel.calls.clear()
    write(excel, report(("A", "B", "C"), level=0.7))
    assert excel.cells("Deal", "B1:B2").value == [0.71, 4]
    assert not [member for member, _ in excel.calls if member in ("Worksheet.Delete", "Range.Delete", "Name.Delete")]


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


def test_a_users_sheet_with_our_title_is_left_alone(open_in_excel):
    excel = open_in_excel({"XLCAL vol": [["mine"]], "xlcal Stored": [["also mine"]]})
    for level in (0.5, 0.7):
        write(excel, report(level=level))
    assert excel.titles == ["XLCAL vol", "xlcal Stored", "xlcal Vol 2", "xlcal Stats", "xlcal Stored 2"]
    assert [excel.contents()[0][title] for title in excel.titles[:2]] == [{(1, 1): "mine"}, {(1, 1): "also mine"}]


def test_a_renamed_sheet_is_still_ours(excel):
    write(excel, report())
    excel.book.sheets["xlcal Vol"].name = "Bob's vols!"
    write(excel, report(level=0.7))
    assert "xlcal Vol" not in excel.titles
    assert excel.cells("Bob's vols!", "B3").value == 0.71


def test_a_copy_of_our_sheet_is_the_users_even_when_in_front(excel):
    write(excel, report())
    copy = excel.copy_sheet("xlcal Vol")
    assert "!" in excel.book.names["xlcal_vol"].name
    write(excel, report(("A", "B", "C"), level=0.7))
    assert (excel.cells(copy, "B3").value, excel.cells("xlcal Vol", "B3").value) == (0.51, 0.71)
    assert excel.book.sheets.active.name == copy
    excel.select("Deal", "A1")
    assert excel.named("xlcal_vol")[0] == ["Month", "A", "B", "C"]


def test_an_excel_that_sets_the_copys_name_for_ours_stops_the_run(excel, monkeypatch):
    def misdirect(self, target):
        if self.name != "xlcal_vol":
            return setting(self, target)
        return setting(local.impl, target) if target.endswith("$D$5") else None

    write(excel, report())
    copy = excel.copy_sheet("xlcal Vol")
    (local,) = (name for name in excel.book.names if name.name.endswith("!xlcal_vol"))
    before, refers_to = excel.contents(), type(local.impl).refers_to
    setting = refers_to.fset
    monkeypatch.setattr(type(local.impl), "refers_to", refers_to.setter(misdirect))
    with pytest.raises(InputError, match=re.escape(f"xlcal_vol for the one on sheet '{copy}'")):
        write(excel, report("ABC"))
    assert excel.contents() == before


def test_a_deleted_sheet_comes_back_with_its_names(excel):
    write(excel, report())
    excel.book.sheets["xlcal Vol"].delete()
    write(excel, report(level=0.7))
    assert excel.named("xlcal_vol")[1][1] == 0.71


def test_a_hidden_sheet_is_rewritten_and_stays_hidden(excel):
    write(excel, report())
    excel.book.sheets["xlcal Vol"].visible = False
    assert write(excel, report(level=0.7)) == []
    assert (excel.named("xlcal_vol")[1][1], bool(excel.book.sheets["xlcal Vol"].visible)) == (0.71, False)


def test_a_filter_on_our_sheet_is_lifted_first(excel):
    write(excel, report())
    excel.cells("xlcal Vol", "A2:C5").api.AutoFilter(2, ">0.525")
    assert excel.book.sheets["xlcal Vol"].api.FilterMode
    write(excel, report(level=0.7))
    assert [row[1] for row in excel.named("xlcal_vol")[1:]] == [0.71, 0.72, 0.73]


def test_rows_inserted_in_our_sheet_get_a_warning(excel):
    write(excel, report())
    excel.cells("xlcal Vol", "A1").unmerge()  # the model cannot insert rows beside merged cells
    excel.cells("xlcal Vol", "3:4").api.Insert()
    (remark,) = write(excel, report(level=0.7))
    assert "inserted or deleted on 'xlcal Vol'" in remark
    assert max(row for row, _ in excel.contents()[0]["xlcal Vol"]) == 5


def test_the_users_cells_beside_ours_survive(excel):
    write(excel, report())
    excel.cells("xlcal Vol", "E3").formula = "=B3*2"
    write(excel, report(level=0.7))
    assert excel.cells("xlcal Vol", "E3").value == 1.42


def own_name(excel):
    excel.book.names["xlcal_stats"].refers_to = "=Deal!$A$1"


@pytest.mark.parametrize(
    ("obstacle", "words"),
    [
        (own_name, "name xlcal_stats.*Deal.*Name Manager"),
        (lambda excel: excel.book.sheets["xlcal Stats"].api.Protect(), "'xlcal Stats' is protected"),
        (lambda excel: excel.book.api.Protect(Structure=True), "'xlcal Removed'.*structure is protected"),
        (lambda excel: setattr(excel.cells("xlcal Vol", "D4"), "value", 5), "cover what you put in 'xlcal Vol'!D4"),
        (lambda excel: setattr(excel.cells("xlcal Stats", "B1"), "formula", "=2*3"), "formula in 'xlcal Stats'!B1"),
    ],
)
def test_what_is_in_the_way_is_named_and_nothing_changes(excel, obstacle, words):
    write(excel, report())
    obstacle(excel)
    before = excel.contents()
    with pytest.raises(InputError, match=words):
        write(excel, report(("A", "B", "C"), level=0.7, extra=True))
    assert excel.contents() == before


def test_a_users_name_is_not_taken_on_the_first_run(excel):
    excel.book.names.add("XLCAL_VOL", "=0.35")
    with pytest.raises(InputError, match=r"name xlcal_vol.*=0\.35"):
        write(excel, report())
    assert excel.titles == ["Deal"]


def test_a_protected_structure_is_no_obstacle_once_the_sheets_exist(excel):
    write(excel, report())
    excel.book.api.Protect(Structure=True)
    assert write(excel, report(level=0.7)) == []
    assert excel.named("xlcal_stats") == [["n", 0.7]]


def fail_once_at(excel, number):
    """Have Excel refuse that call, counted from now."""
    target = len(excel.calls) + number

    def check(member, kind):
        if len(excel.calls) == target:
            raise ComError(strerror=f"Excel refused {member}")

    excel.before_call = check


def looks_of(excel):
    sheet = excel.book.sheets["xlcal Vol"]
    cells = [
        (
            c.api.Text,
            c.font.bold,
            c.font.size,
            c.font.color,
            c.color,
            c.merge_area.address,
            c.row_height,
            c.column_width,
        )
        for c in sheet.range("A1:E8")
    ]
    charts = [
        (frame.Name, frame.Top, frame.Chart.ChartTitle.Text, [(s.Formula, s.Format.Line.Weight) for s in series])
        for frame in charts_on(excel, "xlcal Vol")
        for series in [frame.Chart.SeriesCollection()]
    ]
    return cells, charts, [rule.AppliesTo.Address for rule in sheet.range("B3").api.FormatConditions]


def settings_of(excel):
    return excel.api.ScreenUpdating, excel.api.EnableEvents, excel.api.Calculation, excel.api.DisplayAlerts


@pytest.mark.parametrize("earlier", [True, False])
def test_a_failure_at_any_change_leaves_the_old_results_or_the_new(open_in_excel, earlier):
    def prepared():
        excel = open_in_excel({"Deal": [["mine"]]})
        if earlier:
            write(excel, report())
        excel.api.Calculation = 2  # automatic except for data tables
        excel.calls.clear()
        return excel

    new = report(("A", "B", "C"), level=0.7, extra=True)
    clean = prepared()
    write(clean, new)
    changing_calls = ("Add", "ClearContents", "UnMerge", "Move", "Select")
    risky = [
        number
        for number, (member, kind) in enumerate(clean.calls, 1)
        if not member.startswith("Application") and (kind == "set" or member.partition(".")[2] in changing_calls)
    ]
    *_, last_write, _ = (n for n, call in enumerate(clean.calls, 1) if call == ("Range.Value", "set"))  # then looks
    after, outcomes = clean.contents(), set()
    del after[0]["xlcal Stored"]  # which says what is left to do
    for number in [n for n in risky if n <= last_write] + [n for n in risky if n > last_write][::9]:
        excel = prepared()
        before, settings = excel.contents(), settings_of(excel)
        excel.calls.clear()
        fail_once_at(excel, number)
        try:
            remarks = write(excel, new)
        except ComError:
            outcomes.add("undone")
            assert excel.contents() == before, clean.calls[number - 1]
            assert not earlier or excel.cells("xlcal Vol", "A1").merge_area.address == "$A$1:$C$1"
            assert not earlier or excel.cells("xlcal Vol", "B3").api.Text == "51.0%"
        else:
            outcomes.add("written")
            assert excel.contents()[1] == after[1]
            assert after[0].items() <= excel.contents()[0].items()
            assert "The figures are all written, but Excel would not" in remarks[0]
            assert write(excel, new) == []
            assert looks_of(excel) == looks_of(clean), "the next run finishes the work"
        assert settings_of(excel) == settings
    assert outcomes == {"undone", "written"}


def test_if_undoing_fails_too_the_user_is_warned(excel):
    write(excel, report())

    def refuse_values(member, kind):
        if (member, kind) == ("Range.Value", "set"):
            raise ComError(strerror="Out of memory")

    excel.before_call = refuse_values
    with pytest.raises(InputError, match="could not all be put back"):
        write(excel, report(level=0.7))
    assert settings_of(excel) == (True, True, -4105, True)


def test_a_chart_that_cannot_be_drawn_is_reported(excel):
    def no_charts(member, kind):
        if member == "ChartObjects.Add":
            raise ComError

    excel.before_call = no_charts
    (remark,) = write(excel, report())
    assert remark == "The figures are all written, but Excel would not finish the charts on 'xlcal Vol'."
    assert excel.cells("xlcal Vol", "B3").api.Text == "51.0%"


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


def test_a_run_that_is_cut_off_among_the_looks_is_finished_by_the_next(open_in_excel):
    def cut_off(member, kind):
        if member == "Font.Bold":
            raise KeyboardInterrupt

    excel, clean, new = open_in_excel({"Deal": [["mine"]]}), open_in_excel({"Deal": [["mine"]]}), report("ABC")
    write(excel, report())
    excel.before_call = cut_off
    with pytest.raises(KeyboardInterrupt):
        write(excel, new)
    excel.before_call = lambda *_: None
    assert write(excel, new) == write(clean, new) == []
    assert looks_of(excel) == looks_of(clean)


def test_cells_that_the_user_merged_swallow_no_figure(excel):
    write(excel, report())
    excel.cells("xlcal Vol", "B3:C3").merge()
    write(excel, report())
    assert excel.named("xlcal_vol")[1] == [45292, 0.51, 0.51]


def longer(what, last=45383):
    """With another month in the chart."""
    vol, *others = what.sheets
    (chart,) = vol.charts
    lines = tuple(replace(one, x=replace(one.x, bottom=5), y=replace(one.y, bottom=5)) for one in chart.lines)
    return replace(what, sheets=(replace(vol, charts=[replace(chart, lines=lines, x_range=(45292, last))]), *others))


def test_a_chart_follows_the_figures_and_keeps_the_users_edits(excel):
    write(excel, report("ABC"))
    (frame,) = charts_on(excel, "xlcal Vol")
    chart, every = frame.Chart, frame.Chart.SeriesCollection()
    a, b, _ = every
    frame.Left, chart.ChartTitle.Text, a.Name, a.Format.Line.Weight, chart.Axes(1).MajorUnit = 7, "Mine", '="Hub"', 9, 1
    b.Delete()
    own = every.NewSeries()
    own.Values = own.XValues = excel.cells("Deal", "C3:C5").api
    every.items.reverse()

    assert write(excel, longer(report("ABC", level=0.7))) == []
    assert charts_on(excel, "xlcal Vol") == [frame]
    assert [series.Values.Address for series in every] == ["$C$3:$C$5", "$D$3:$D$6", "$B$3:$B$6"]
    assert (frame.Left, chart.ChartTitle.Text, a.Name, a.Format.Line.Weight) == (7, "Mine", '="Hub"', 9)
    assert (chart.Axes(1).MaximumScale, chart.Axes(1).MajorUnit) == (45383, 1)


@pytest.mark.parametrize("dragged", [0, 200])
def test_a_chart_makes_way_for_a_table_unless_the_user_has_placed_it(excel, dragged):
    write(excel, report())
    (frame,) = charts_on(excel, "xlcal Vol")
    placed = frame.Left = frame.Left + dragged
    wider = report()
    wider.sheets[0].charts[0] = replace(wider.sheets[0].charts[0], left=3)
    write(excel, wider)
    assert frame.Left == (placed if dragged else excel.cells("xlcal Vol", "D1").left)


def test_a_chart_that_is_deleted_or_has_lost_its_lines_is_drawn_anew(excel):
    write(excel, report())
    before = looks_of(excel)
    charts_on(excel, "xlcal Vol")[0].Delete()
    write(excel, report())
    assert looks_of(excel) == before
    for series in charts_on(excel, "xlcal Vol")[0].Chart.SeriesCollection():
        series.Values = excel.cells("Deal", "A1").api
    write(excel, longer(report()))
    (frame,) = charts_on(excel, "xlcal Vol")
    assert [series.Values.Address for series in frame.Chart.SeriesCollection()] == ["$B$3:$B$6", "$C$3:$C$6"]


def test_alerts_are_off_while_writing_and_r1c1_mode_is_given_back(excel):
    excel.reference_style = -4150
    with changing(excel.open_book) as changes:
        assert excel.api.DisplayAlerts is False
        ensure_settings(changes)
    assert (changes.remarks, excel.api.DisplayAlerts, excel.reference_style) == ([], True, -4150)


def test_results_too_wide_for_an_xls_sheet_are_refused(excel):
    excel.grid = (65_536, 256)
    with pytest.raises(InputError, match=r"65,536 rows and 256 columns.*save it as \.xlsx"):
        write(excel, report([f"S{number}" for number in range(256)]))
    assert excel.titles == ["Deal"]
