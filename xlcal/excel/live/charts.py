"""The charts of a laid-out sheet, in the open workbook."""

from collections.abc import Mapping, Sequence
from functools import partial

from xlcal.excel.bridge import xw
from xlcal.excel.live import marks
from xlcal.excel.live.addresses import address
from xlcal.excel.live.changes import Changes
from xlcal.excel.live.native import native
from xlcal.excel.live.number_formats import localized
from xlcal.periods import serial_epoch
from xlcal.report.sheet import STROKES, Area, Chart, Line

CHART_NAME = marks.PREFIX + "chart "  # and a number; other charts on our sheets are the user's
_POINTS_A_PIXEL = 0.75
_TYPES = {"line": "line", "scatter": "xy_scatter_lines_no_markers"}


def chart_later(changes: Changes, target: xw.Sheet, charts: Sequence[Chart], sheets: Mapping[str, xw.Sheet]) -> None:
    """`sheets` has the workbook's sheet for each title in the report."""
    changes.later(f"remove the old charts on '{target.name}'", partial(_remove, target))
    for number, chart in enumerate(charts, 1):
        changes.later(f"finish the charts on '{target.name}'", partial(_draw, changes, target, chart, number, sheets))


def _remove(target: xw.Sheet) -> None:
    for name in [chart.name for chart in target.charts]:
        if name.startswith(CHART_NAME):
            target.charts[name].delete()


def _draw(changes: Changes, target: xw.Sheet, chart: Chart, number: int, sheets: Mapping[str, xw.Sheet]) -> None:
    calls = native(target)
    corner = target.range(address(Area(chart.top, chart.left, chart.top, chart.left)))
    width, height = chart.width * _POINTS_A_PIXEL, chart.height * _POINTS_A_PIXEL
    drawn = target.charts.add(corner.left, corner.top, width, height, name=f"{CHART_NAME}{number}", style=None)
    for guessed in reversed(list(drawn.series)):  # Excel may fill a new chart from the cells around the selection
        calls.remove_series(guessed)
    for line in chart.lines:
        source = sheets[line.sheet]
        calls.add_series(drawn, source.range(address(line.x)), source.range(address(line.y)))
    # What the chart says comes before how it looks, in case Excel refuses part of it.
    drawn.chart_type = _TYPES[chart.kind]
    drawn.title = _literal(chart.title)
    for series, line in zip(drawn.series, chart.lines, strict=True):
        series.name = '="{}"'.format(line.name.replace('"', '""'))  # a bare name would be read as a formula
    drawn.legend.position = "bottom"
    for axis, title, code in (
        (drawn.category_axis, chart.x_title, chart.x_format),
        (drawn.value_axis, chart.y_title, chart.y_format),
    ):
        axis.title = _literal(title) or None
        calls.set_axis(axis, localized(code, changes.format_codes))
    if chart.x_range:
        first, last = chart.x_range
        shift = (serial_epoch(changes.date1904) - serial_epoch(False)).days if chart.x_dates else 0
        drawn.category_axis.set(minimum_scale=float(first - shift), maximum_scale=float(last - shift))
        drawn.category_axis.major_unit = float(max(1, (last - first) // 4))
    for series, line in zip(drawn.series, chart.lines, strict=True):
        _style(series, line, chart.kind)
    calls.set_title_size(drawn, 11)
    calls.set_gridlines(drawn.value_axis, "#E6E6E6")


def _style(series: xw.main.ChartSeries, line: Line, kind: str) -> None:
    if line.look == "dots":
        series.chart_type = "xy_scatter" if kind == "scatter" else "line_markers"
        series.set(
            marker_style="circle", marker_size=3, marker_foreground_color=line.color, marker_background_color=line.color
        )
    else:
        series.set(line_color=line.color, marker_style="none")
        native(series).set_stroke(series, STROKES[line.look], line.look == "dashed")


def _literal(text: str) -> str:
    """A title that began with an equals sign would be taken as a link to a cell."""
    return " " + text if text.startswith("=") else text
