"""The charts of a laid-out sheet, in the open workbook.

A chart is drawn once. After that only what xlcal itself would draw differently is changed, so the user's edits stay.
"""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import astuple
from functools import cache, partial
from itertools import zip_longest
from typing import Any

from xlcal.excel.live import marks
from xlcal.excel.live.addresses import parse_area
from xlcal.excel.live.changes import Changes
from xlcal.excel.live.native_charts import Axis, Limit, NativeChart, charts_on
from xlcal.excel.live.number_formats import localized
from xlcal.excel.live.open_book import OpenSheet
from xlcal.periods import serial_epoch
from xlcal.report.sheet import STROKES, Area, Chart, Sheet

CHART_NAME = marks.PREFIX + "chart "  # and a number; other charts on our sheets are the user's
_POINTS_A_PIXEL = 0.75
_NOT_MOVED = 10  # points; Excel rounds a chart's place, and more so when zoomed
_AXES: tuple[Axis, ...] = ("x", "y")
_LIMITS: tuple[Limit, ...] = ("minimum_scale", "maximum_scale", "major_unit")

Facts = Mapping[str, Any]  # what was drawn, as JSON holds it


def chart_records(sheet: Sheet, date1904: bool) -> dict[str, Any]:
    """What the workbook keeps of the sheet's charts."""
    records = {_key(sheet, number): _facts(chart, date1904) for number, chart in enumerate(sheet.charts, 1)}
    return {_key(sheet): len(sheet.charts), **records}


def chart_later(
    changes: Changes, sheet: Sheet, targets: Mapping[str, OpenSheet], looks: Mapping[str, Any], moved: set[str]
) -> None:
    """`targets` has the workbook's sheet for each title in the report. Those in `moved` have had their cells moved."""
    target = targets[sheet.name]
    charts = cache(lambda: charts_on(target.xw))

    def remove_others() -> None:
        wanted = [f"{CHART_NAME}{number + 1}" for number in range(len(sheet.charts))]
        for name in charts().names():
            if name.startswith(CHART_NAME) and name not in wanted and (chart := charts().find(name)):
                chart.delete()

    def keep_or_draw(name: str, before: Facts | None, now: Facts) -> None:
        chart = None if target.is_new else charts().find(name)
        if chart and before and _update(chart, target, before, now, targets):
            return
        if chart:
            chart.delete()
        width, height = now["size"]
        _draw(charts().add(name, (*_corner(target, now), width, height)), target, now, targets)

    if not target.is_new and looks.get(_key(sheet), math.inf) > len(sheet.charts):
        changes.later(f"remove the old charts on '{target.name}'", remove_others, _key(sheet))
    for number, chart in enumerate(sheet.charts, 1):
        before, now = looks.get(_key(sheet, number)), _facts(chart, changes.book.date1904)
        if moved & {sheet.name, *(line.sheet for line in chart.lines)}:
            before = None
        step = partial(keep_or_draw, f"{CHART_NAME}{number}", before, now)
        changes.later(f"finish the charts on '{target.name}'", step, _key(sheet, number), sure=before == now)


def _key(sheet: Sheet, number: int | None = None) -> str:
    return f"{sheet.name}/chart {number}" if number else f"{sheet.name}/charts"


def _facts(chart: Chart, date1904: bool) -> Facts:
    limits = {}
    if chart.x_range:
        first, last = chart.x_range
        shift = (serial_epoch(date1904) - serial_epoch(False)).days if chart.x_dates else 0
        limits = dict(zip(_LIMITS, map(float, (first - shift, last - shift, max(1, (last - first) // 4))), strict=True))
    lines = [
        {"name": line.name, "color": line.color, "look": line.look}
        | {"cells": [line.sheet, [*map(int, astuple(line.x))], [*map(int, astuple(line.y))]]}
        for line in chart.lines
    ]
    return {
        "kind": chart.kind,
        "title": chart.title,
        "corner": [chart.top, chart.left],
        "size": [chart.width * _POINTS_A_PIXEL, chart.height * _POINTS_A_PIXEL],
        "titles": {"x": chart.x_title, "y": chart.y_title},
        "formats": {"x": chart.x_format, "y": chart.y_format},
        "limits": limits,
        "lines": lines,
    }


def _draw(chart: NativeChart, target: OpenSheet, now: Facts, sheets: Mapping[str, OpenSheet]) -> None:
    for guessed in reversed(chart.series()):  # Excel may fill a new chart from the cells around the selection
        chart.remove_series(guessed)
    drawn = [(chart.add_series(*_cells(line, sheets)), line) for line in now["lines"]]
    # What the chart says comes before how it looks, in case Excel refuses part of it.
    chart.set_kind(now["kind"])
    chart.set_title(_literal(now["title"]), 11)
    for series, line in drawn:
        _name(chart, series, line)
    chart.put_legend_below()
    _label_axes(chart, target, {"titles": dict.fromkeys(_AXES, ""), "formats": dict.fromkeys(_AXES)}, now)
    for limit, value in now["limits"].items():
        chart.set_limit(limit, value)
    for series, line in drawn:
        _style(chart, series, now["kind"], line)
    chart.set_gridlines("#E6E6E6")


def _update(chart: NativeChart, target: OpenSheet, before: Facts, now: Facts, sheets: Mapping[str, OpenSheet]) -> bool:
    """False if it has become another chart, which must be drawn anew."""
    if any(before[fact] != now[fact] for fact in ("kind", "title", "size")) or (
        before["limits"].keys() != now["limits"].keys()
    ):
        return False
    if before["lines"] != now["lines"] and not _update_lines(chart, before, now, sheets):
        return False
    _label_axes(chart, target, before, now)
    limits = [limit for limit in now["limits"] if now["limits"][limit] != before["limits"][limit]]
    if limits and now["limits"]["maximum_scale"] > before["limits"]["maximum_scale"]:
        limits.reverse()  # the minimum may never pass the maximum
    for limit in limits:
        if math.isclose(chart.limit(limit), before["limits"][limit]):  # or else the user has set it
            chart.set_limit(limit, now["limits"][limit])
    if before["corner"] != now["corner"] and abs(chart.left() - _corner(target, before)[0]) < _NOT_MOVED:
        chart.move(*_corner(target, now))
    return True


def _update_lines(chart: NativeChart, before: Facts, now: Facts, sheets: Mapping[str, OpenSheet]) -> bool:
    pairs = list(zip_longest(before["lines"], now["lines"]))
    if any(old and new and (old["look"] == "dots") != (new["look"] == "dots") for old, new in pairs):
        return False
    ours = _our_series(chart, before["lines"], sheets)
    if not ours:
        return False
    gone = []
    for number, (old, new) in enumerate(pairs):
        if old is None:
            series = chart.add_series(*_cells(new, sheets))
            _name(chart, series, new)
            _style(chart, series, now["kind"], new)
        elif number in ours and new is None:
            gone.append(ours[number])
        elif number in ours:
            _, series = ours[number]
            if old["cells"] != new["cells"]:
                chart.point_series(series, *_cells(new, sheets))
            if old["name"] != new["name"]:
                _name(chart, series, new)
            if (old["color"], old["look"]) != (new["color"], new["look"]):
                _style(chart, series, now["kind"], new, was=old["look"])
    for _, series in sorted(gone, key=lambda one: -one[0]):  # on macOS a series is known by its place
        chart.remove_series(series)
    return True


def _our_series(
    chart: NativeChart, lines: Sequence[Facts], sheets: Mapping[str, OpenSheet]
) -> dict[int, tuple[int, Any]]:
    """The place and series of each line that is still there. The user may rename, reorder, add and delete them."""
    found: dict[int, tuple[int, Any]] = {}
    for place, series in enumerate(chart.series()):
        formula = chart.formula_of(series)  # =SERIES(name, x, y, place)
        *_, y = None, *map(parse_area, re.findall(r"!([$A-Z\d:]+)", formula))
        for number, (title, _, cells) in enumerate(line["cells"] for line in lines):
            on_sheet = title in sheets and sheets[title].name.replace("'", "''") in formula
            if number not in found and on_sheet and y == Area(*cells):
                found[number] = place, series
                break
    return found


def _label_axes(chart: NativeChart, target: OpenSheet, before: Facts, now: Facts) -> None:
    for axis in _AXES:
        if before["titles"][axis] != now["titles"][axis]:
            chart.set_axis_title(axis, _literal(now["titles"][axis]))
        if before["formats"][axis] != now["formats"][axis]:
            chart.set_labels(axis, localized(now["formats"][axis], target.book.format_codes))


def _corner(target: OpenSheet, facts: Facts) -> tuple[float, float]:
    cell = target.range(Area(*facts["corner"], *facts["corner"]))
    return cell.left, cell.top


def _cells(line: Facts, sheets: Mapping[str, OpenSheet]) -> list[Any]:
    title, *areas = line["cells"]
    return [sheets[title].range(Area(*area)) for area in areas]


def _name(chart: NativeChart, series: Any, line: Facts) -> None:
    chart.name_series(series, '="{}"'.format(line["name"].replace('"', '""')))  # a bare name would be read as a formula


def _style(chart: NativeChart, series: Any, kind: str, line: Facts, was: str = "solid") -> None:
    if line["look"] == "dots":
        chart.set_dots(series, kind, line["color"], 3)
    else:
        dashed = line["look"] == "dashed"
        chart.set_line(series, line["color"], STROKES[line["look"]], None if dashed == (was == "dashed") else dashed)


def _literal(text: str) -> str:
    """A title that began with an equals sign would be taken as a link to a cell."""
    return " " + text if text.startswith("=") else text
