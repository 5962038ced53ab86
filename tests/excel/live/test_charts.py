"""Charts in the open workbook follow the figures, and keep the user's edits."""

from dataclasses import replace

import pytest

from tests.excel.live.small_report import charts_on, looks_of, report, write
from tests.excel.windows import ComError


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


def test_a_chart_that_cannot_be_drawn_is_reported(excel):
    def no_charts(member, kind):
        if member == "ChartObjects.Add":
            raise ComError

    excel.before_call = no_charts
    (remark,) = write(excel, report())
    assert remark == "The figures are all written, but Excel would not finish the charts on 'xlcal Vol'."
    assert excel.cells("xlcal Vol", "B3").api.Text == "51.0%"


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
