"""One chart in Excel: through COM on Windows, where xlwings takes twice the calls, and through xlwings on macOS."""

from functools import cached_property
from typing import Any, Literal

from xlwings.utils import hex_to_rgb, rgb_to_int

from xlcal.excel.bridge import xw
from xlcal.excel.live.native import Mac, native

Axis = Literal["x", "y"]
Limit = Literal["minimum_scale", "maximum_scale", "major_unit"]
Box = tuple[float, float, float, float]  # left, top, width and height, in points


class WindowsCharts:
    """The charts of one sheet."""

    def __init__(self, sheet: xw.Sheet) -> None:
        self._frames = sheet.api.ChartObjects()

    def names(self) -> list[str]:
        return [frame.Name for frame in self._frames]

    def find(self, name: str) -> "WindowsChart | None":
        try:
            return WindowsChart(self._frames.Item(name))
        except Exception:
            if name in self.names():  # then Excel failed, and a new chart would hide this one
                raise
            return None

    def add(self, name: str, box: Box) -> "WindowsChart":
        frame = self._frames.Add(*box)
        try:
            frame.Name = name
        except Exception:  # without its name, it would pass for the user's
            frame.Delete()
            raise
        frame.Placement = 2  # xlMove: it keeps its size when rows and columns change theirs
        return WindowsChart(frame)


class WindowsChart:
    def __init__(self, frame: Any) -> None:
        self._frame = frame
        self._axes: dict[Axis, Any] = {}

    @cached_property
    def _chart(self) -> Any:
        return self._frame.Chart

    @cached_property
    def _series(self) -> Any:
        return self._chart.SeriesCollection()

    def _axis(self, axis: Axis) -> Any:
        if axis not in self._axes:
            self._axes[axis] = self._chart.Axes(1 if axis == "x" else 2, 1)  # xlCategory or xlValue, xlPrimary
        return self._axes[axis]

    def delete(self) -> None:
        self._frame.Delete()

    def left(self) -> float:
        return float(self._frame.Left)

    def move(self, left: float, top: float) -> None:
        self._frame.Left, self._frame.Top = left, top

    def set_kind(self, kind: str) -> None:
        self._chart.ChartType = 4 if kind == "line" else 75  # xlLine, xlXYScatterLinesNoMarkers

    def set_title(self, text: str, points: float) -> None:
        self._chart.HasTitle = True
        title = self._chart.ChartTitle
        title.Text = text
        title.Font.Size = points

    def put_legend_below(self) -> None:
        self._chart.HasLegend = True
        self._chart.Legend.Position = -4107  # xlLegendPositionBottom

    def series(self) -> list[Any]:
        return [self._series.Item(number + 1) for number in range(self._series.Count)]

    def add_series(self, x: xw.Range, y: xw.Range) -> Any:
        series = self._series.NewSeries()
        self.point_series(series, x, y)
        return series

    def point_series(self, series: Any, x: xw.Range, y: xw.Range) -> None:
        series.Values = y.api
        series.XValues = x.api

    def formula_of(self, series: Any) -> str:
        return str(series.Formula)

    def name_series(self, series: Any, formula: str) -> None:
        series.Name = formula

    def remove_series(self, series: Any) -> None:
        series.Delete()

    def set_line(self, series: Any, color: str, points: float, dashed: bool | None) -> None:
        """None leaves the dashes as they are."""
        line = series.Format.Line
        line.Visible = True
        line.ForeColor.RGB = rgb_to_int(hex_to_rgb(color))
        line.Weight = points
        if dashed is not None:
            line.DashStyle = 4 if dashed else 1  # msoLineDash, msoLineSolid

    def set_dots(self, series: Any, kind: str, color: str, points: int) -> None:
        series.ChartType = 65 if kind == "line" else -4169  # xlLineMarkers, xlXYScatter
        series.MarkerStyle, series.MarkerSize = 8, points  # xlMarkerStyleCircle
        series.MarkerForegroundColor = series.MarkerBackgroundColor = rgb_to_int(hex_to_rgb(color))

    def set_axis_title(self, axis: Axis, text: str) -> None:
        self._axis(axis).HasTitle = bool(text)
        if text:
            self._axis(axis).AxisTitle.Text = text

    def set_labels(self, axis: Axis, local_format: str) -> None:
        self._axis(axis).TickLabels.NumberFormatLocal = local_format
        self._axis(axis).TickLabelPosition = -4134  # xlTickLabelPositionLow: at the edge, also when values are negative

    def limit(self, limit: Limit) -> float:
        """Of the x axis."""
        return float(getattr(self._axis("x"), limit.title().replace("_", "")))

    def set_limit(self, limit: Limit, value: float) -> None:
        setattr(self._axis("x"), limit.title().replace("_", ""), value)

    def set_gridlines(self, color: str) -> None:
        self._axis("y").HasMajorGridlines = True
        self._axis("y").MajorGridlines.Border.Color = rgb_to_int(hex_to_rgb(color))


class MacCharts:
    def __init__(self, sheet: xw.Sheet) -> None:
        self._charts = sheet.charts

    def names(self) -> list[str]:
        return [chart.name for chart in self._charts]

    def find(self, name: str) -> "MacChart | None":
        return MacChart(self._charts[name]) if name in self._charts else None

    def add(self, name: str, box: Box) -> "MacChart":
        chart = self._charts.add(*box, name=name, style=None)
        chart.api[0].placement.set(Mac().k.placement_move)
        return MacChart(chart)


class MacChart:
    def __init__(self, chart: xw.Chart) -> None:
        self._chart, self.k = chart, Mac().k

    def _axis(self, axis: Axis) -> Any:
        return self._chart.category_axis if axis == "x" else self._chart.value_axis

    def delete(self) -> None:
        self._chart.delete()

    def left(self) -> float:
        return float(self._chart.left)

    def move(self, left: float, top: float) -> None:
        self._chart.left, self._chart.top = left, top

    def set_kind(self, kind: str) -> None:
        self._chart.chart_type = "line" if kind == "line" else "xy_scatter_lines_no_markers"

    def set_title(self, text: str, points: float) -> None:
        self._chart.title = text
        self._chart.api[1].chart_title.font_object.font_size.set(points)

    def put_legend_below(self) -> None:
        self._chart.legend.position = "bottom"

    def series(self) -> list[Any]:
        return list(self._chart.series)

    def add_series(self, x: xw.Range, y: xw.Range) -> Any:
        chart = self._chart.api[1]
        chart.make(new=self.k.series, at=chart.end, with_properties={self.k.series_values: y.api}).xvalues.set(x.api)
        return self.series()[-1]

    def point_series(self, series: Any, x: xw.Range, y: xw.Range) -> None:
        series.api.series_values.set(y.api)
        series.api.xvalues.set(x.api)

    def formula_of(self, series: Any) -> str:
        return str(series.api.formula.get())

    def name_series(self, series: Any, formula: str) -> None:
        series.name = formula

    def remove_series(self, series: Any) -> None:
        series.api.delete()

    def set_line(self, series: Any, color: str, points: float, dashed: bool | None) -> None:
        series.set(line_color=color, marker_style="none")
        line = series.api.chart_format.line_format
        line.line_weight.set(points)
        if dashed is not None:
            line.dash_style.set(self.k.line_dash_style_dash if dashed else self.k.line_dash_style_solid)

    def set_dots(self, series: Any, kind: str, color: str, points: int) -> None:
        series.chart_type = "line_markers" if kind == "line" else "xy_scatter"
        series.set(
            marker_style="circle", marker_size=points, marker_foreground_color=color, marker_background_color=color
        )

    def set_axis_title(self, axis: Axis, text: str) -> None:
        self._axis(axis).title = text or None

    def set_labels(self, axis: Axis, local_format: str) -> None:
        native = self._axis(axis).api
        native.tick_labels.number_format_local.set(local_format)
        native.tick_label_position.set(self.k.tick_label_position_low)

    def limit(self, limit: Limit) -> float:
        return float(getattr(self._axis("x"), limit))

    def set_limit(self, limit: Limit, value: float) -> None:
        setattr(self._axis("x"), limit, value)

    def set_gridlines(self, color: str) -> None:
        native = self._axis("y").api
        native.has_major_gridlines.set(True)
        native.major_gridlines.border.color.set(hex_to_rgb(color))


NativeChart = WindowsChart | MacChart


def charts_on(sheet: xw.Sheet) -> WindowsCharts | MacCharts:
    return MacCharts(sheet) if isinstance(native(sheet), Mac) else WindowsCharts(sheet)
