"""The charts of a report, and the thinned points behind them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from xlcal.arrays import Floats, Ints
from xlcal.calibration.factors import FactorFit
from xlcal.calibration.result import Calibration
from xlcal.estimation.buckets import level_period
from xlcal.periods import serial_epoch
from xlcal.report import spikes, tables
from xlcal.report.canvas import NAVY, Canvas
from xlcal.report.diagnostics import stability_columns
from xlcal.report.sheet import Area, Chart, Line, Sheet
from xlcal.report.table import FINE, Column, Table

MOST_CHARTED = 6
CHART_ROWS = 15  # of the default height
COLORS = (NAVY, "#D9730D", "#2E8B57", "#A23B72", "#2A9DC9", "#7A7A7A")
_PALE = "#8EA5CC"
_POINTS = "Chart data"
_MOST_PRICES, _MOST_QUANTILES = 1_200, 240
_CHART_COLUMN = 67  # characters, which is a little more than a chart's width


def column_of(area: Area, column: int, rows: int | None = None) -> Area:
    """The figures of one column of a table."""
    return Area(area.top + 1, column, area.bottom if rows is None else area.top + rows, column)


def vol_chart(fits: Sequence[FactorFit], slots: Sequence[str], vols: Area, top: int, left: int) -> Chart:
    """Those series that share the unit of the first."""
    alike = [fit for fit in fits if fit.choice.in_logs == fits[0].choice.in_logs]
    lines = [
        Line(fit.name, "Volatility", column_of(vols, 0), column_of(vols, 1 + slots.index(fit.name)), color)
        for fit, color in zip(alike, COLORS, strict=False)
    ]
    return Chart("line", "Local volatility", "", *_vol_axis(fits[0], tuple(lines), top, left))


def _vol_axis(
    fit: FactorFit, lines: tuple[Line, ...], top: int, left: int
) -> tuple[str, tuple[Line, ...], int, int, str, str]:
    return tables.vol_look(fit)[1], lines, top, left, "General", "#,##0%" if fit.choice.in_logs else "General"


def chart_sheets(
    calibration: Calibration, slots: Sequence[str], vols: Mapping[tables.Part, Area]
) -> tuple[Sheet, Sheet]:
    """A row of three charts for each of the first factors, and the sheet of their points."""
    fits = calibration.factors[:MOST_CHARTED]
    caption = "Long histories are thinned, with their highs and lows kept. Normal residuals would lie on the line."
    if len(calibration.factors) > MOST_CHARTED:
        caption += f" These are the first {MOST_CHARTED} series; choose others with the option series."
    charts = Canvas("Charts", "Charts", caption, [_CHART_COLUMN], page=3 * _CHART_COLUMN)
    points = Canvas(_POINTS, "Chart data", "The points that the charts draw. Not for use in formulas.", [17])
    columns = [[*_price_columns(calibration, fit), *_quantile_columns(fit)] for fit in fits]
    columns = [spikes.marked(calibration, fit.name, group) for fit, group in zip(fits, columns, strict=True)]
    every = [column for group in columns for column in group]
    longest = max(len(column.values) for column in every)
    padded = [replace(column, values=[*column.cells(), *[None] * (longest - len(column.values))]) for column in every]
    area = points.table(Table("", "", padded, keys=0))
    points.sheet.freeze = (area.top + 1, 0)

    for number, (fit, group) in enumerate(zip(fits, columns, strict=True)):
        top, slot = charts.row + number * CHART_ROWS, 1 + slots.index(fit.name)
        time, price, level, normal, residual, *peaks = (
            column_of(area, number * len(group) + at, len(column.values)) for at, column in enumerate(group)
        )
        month, share = column_of(vols["value"], 0), tables.share(calibration)
        bounded = (
            Line("Volatility", "Volatility", month, column_of(vols["value"], slot), NAVY),
            Line(f"{share} lower", "Volatility", month, column_of(vols["lower"], slot), _PALE, "dashed"),
            Line(f"{share} upper", "Volatility", month, column_of(vols["upper"], slot), _PALE, "dashed"),
        )
        history = [Line("Price", _POINTS, time, price, _PALE, "thin")]
        history += [Line("Fitted level", _POINTS, time, level, COLORS[1], "thin")] * any(group[2].cells())
        history += [Line("Spikes", _POINTS, time, one, COLORS[3], "dots") for one in peaks if any(group[-1].cells())]
        quantiles = (
            Line("Residuals", _POINTS, normal, residual, NAVY, "dots"),
            Line("Normal", _POINTS, normal, normal, COLORS[1], "thin"),
        )
        span = calibration.timeline.days[list(calibration.span(fit))]
        charts.sheet.charts += [
            Chart("line", f"Volatility of {fit.name}", "", *_vol_axis(fit, bounded, top, 0)),
            _over_time(f"Price of {fit.name}", "price units", history, top, 1, span),
            Chart("scatter", f"Residuals of {fit.name}", "normal quantile", "standard deviations", quantiles, top, 2),
        ]
    return charts.finish(), points.finish()


def stability_charts(calibration: Calibration, table: Table, area: Area, top: int, lefts: Sequence[int]) -> list[Chart]:
    fits, at = calibration.factors[:3], stability_columns(3)
    ends = np.array(table.columns[1].cells(), "M8[D]")

    def line(key: tuple[str, int, int], color: str, dashed: bool = False) -> list[Line]:
        column = table.columns[at[key]]
        look = "dots" if len(ends) == 1 else "dashed" if dashed else "solid"
        drawn = Line(column.header, "Stability", column_of(area, 1), column_of(area, at[key]), color, look)  # type: ignore[arg-type]
        return [drawn] * any(column.cells())

    each = range(len(fits))
    rates = [
        one
        for i in each
        for figure in ("rate", "corrected")
        for one in line((figure, i, i), COLORS[i], figure != "rate")
    ]
    vols = [
        one for i in each if fits[i].choice.in_logs == fits[0].choice.in_logs for one in line(("vol", i, i), COLORS[i])
    ]
    pairs = [one for n, pair in enumerate(tables.pairs_of(len(fits))) for one in line(("corr", *pair), COLORS[n])]
    _, unit = tables.vol_look(fits[0])
    wanted = [
        ("Mean-reversion rate", "per year", rates, "#,##0"),
        ("Volatility", unit, vols, "#,##0%" if fits[0].choice.in_logs else "General"),
        ("Correlation", "-1 to 1", pairs, "0.00"),
    ]
    return [
        replace(_over_time(title, unit, lines, top, left, ends[[0, -1]]), x_title="end of window", y_format=form)
        for (title, unit, lines, form), left in zip([one for one in wanted if one[2]], lefts, strict=False)
    ]


def _over_time(title: str, unit: str, lines: Sequence[Line], top: int, left: int, span: "np.ndarray") -> Chart:
    first, last = (span - np.datetime64(serial_epoch(False), "D")).astype(float)
    form = "yyyy-mm" if last - first > 300 else "yyyy-mm-dd"
    return Chart("scatter", title, "", unit, tuple(lines), top, left, form, x_range=(first, last + 1), x_dates=True)


def _price_columns(calibration: Calibration, fit: FactorFit) -> list[Column]:
    timeline, series = calibration.timeline, calibration.prepared.series
    rows = timeline.rows_at(fit.steps.start)
    prices = series[fit.name].at(rows)
    kept = _extremes(prices)
    periods = level_period(fit.steps.month[kept], calibration.options.level)
    level = fit.levels[np.searchsorted(fit.in_use.periods, periods)]
    if fit.wandering:
        level = np.exp(fit.wandering.level_path[kept]) if fit.choice.in_logs else fit.wandering.level_path[kept]
    if fit.choice.index:
        level = level * series[fit.choice.index].at(rows[kept])
    # At a rate near zero a level can lie so far off that the prices would become a flat line.
    level[np.abs(level - prices.mean()) > 2 * np.ptp(prices)] = np.nan
    return [
        tables.time_column(f"{fit.name} time", timeline, rows[kept], ""),
        Column("Price", prices[kept], FINE),
        Column("Fitted level", level, FINE),
    ]


def _extremes(values: Floats) -> Ints:
    """The positions of the lowest and the highest value in each of some hundreds of equal stretches."""
    size = -(-2 * len(values) // _MOST_PRICES) if len(values) > _MOST_PRICES else 1
    stretches = np.pad(values, (0, -len(values) % size), "edge").reshape(-1, size)
    starts = np.arange(len(stretches)) * size
    return np.unique([0, len(values) - 1, *(starts + stretches.argmin(axis=1)), *(starts + stretches.argmax(axis=1))])


def _quantile_columns(fit: FactorFit) -> list[Column]:
    """Points evenly spaced along the normal axis, which keeps every one in the tails."""
    ordered = np.sort(fit.factor.residuals)
    normal = ndtri((np.arange(len(ordered)) + 0.5) / len(ordered))
    kept = np.unique(np.searchsorted(normal, np.linspace(normal[0], normal[-1], _MOST_QUANTILES)))
    return [Column("Normal quantile", normal[kept], FINE), Column("Residual", ordered[kept], FINE)]
