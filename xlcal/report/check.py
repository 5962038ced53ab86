"""The model check: as a table, and on the summary sheet with its chart."""

from collections.abc import Callable
from dataclasses import replace

from xlcal.calibration.check import UNMEASURED, Horizon
from xlcal.calibration.result import Calibration
from xlcal.report.canvas import REMARK, Canvas
from xlcal.report.charts import COLORS
from xlcal.report.sheet import Area, Cell, Chart, Line
from xlcal.report.table import COUNT, FINE, PERCENT, RATE, TEXT, Column, Format, Table
from xlcal.report.tables import share, vol_look

_MOST_ON_SUMMARY, _MOST_CHARTED = 6, 3  # series


def check(calibration: Calibration, most: int | None = None) -> Table:
    """A row for each series and horizon. `most` keeps to that many series."""
    fits = calibration.factors[:most]
    rows = [(fit.name, horizon) for fit in fits for horizon in calibration.checks[fit.name]]
    vol = PERCENT if all(fit.choice.in_logs for fit in fits) else FINE

    def column(header: str, key: str, form: Format, get: Callable[[Horizon], Cell]) -> Column:
        return Column(header, [get(horizon) for _, horizon in rows], form, key=key)

    columns = [
        Column("Series", [name for name, _ in rows], key="series"),
        column("Horizon", "horizon", TEXT, lambda one: one.words),
        column("Model's Black volatility", "model", vol, lambda one: one.model),
        column("History's volatility", "history", vol, lambda one: one.history),
        column("Standard error", "error", vol, lambda one: one.history * one.error),
        column("Paid over value", "paid_over_value", RATE, lambda one: one.paid),
        column("Verdict", "verdict", TEXT, lambda one: one.verdict),
        column(f"{share(calibration)} lower", "lower", vol, lambda one: one.lower),
        column(f"{share(calibration)} upper", "upper", vol, lambda one: one.upper),
        column("Days", "days", COUNT, lambda one: one.days),
    ]
    units = "" if vol == PERCENT else " 0.5 is 50%; under the normal model they are in price units."
    caption = (
        f"Annualised volatilities over each horizon.{units} History's leaves out the seasons and the reversion that a "
        "forward foresees. Paid over value is for at-the-money options: 1 is right, and over 1.5 fails."
    )
    if calibration.spikes:
        caption += " Both count spikes by their variance, so neither is the at-the-money equivalent of XLCAL_BLACKVOL."
    return Table("Model check", caption, columns, keys=2)


def brief_check(calibration: Calibration, most: int | None = None) -> Table:
    table = check(calibration, most)
    return replace(table, columns=table.columns[:7])


def draw_check(canvas: Canvas, calibration: Calibration, chart_top: int, chart_left: int) -> None:
    table, fits = brief_check(calibration, _MOST_ON_SUMMARY), calibration.factors
    more = f" These are the first {_MOST_ON_SUMMARY} series; XLCAL_CHECK has all." * (len(fits) > _MOST_ON_SUMMARY)
    canvas.heading(table.title)
    canvas.paragraph(table.caption + more, replace(REMARK, wrap=True))
    area = canvas.table(table)
    each = len(table) // len(fits[:_MOST_ON_SUMMARY])
    lines = []
    for at, (fit, color) in enumerate(zip(fits[:_MOST_CHARTED], COLORS, strict=False)):
        top = area.top + 1 + at * each
        measured = [row for row, one in enumerate(calibration.checks[fit.name], top) if one.verdict != UNMEASURED]
        if fit.choice.in_logs == fits[0].choice.in_logs:
            horizons, model, history = (Area(top, column, top + each - 1, column) for column in (1, 2, 3))
            lines.append(Line(f"{fit.name} model", canvas.sheet.name, horizons, model, color))
            lines += [Line(f"{fit.name} history", canvas.sheet.name, horizons, history, color, "dashed")] * bool(
                measured
            )
    form = "#,##0%" if fits[0].choice.in_logs else "General"
    title = "Black volatility: model and history"
    canvas.sheet.charts.append(
        Chart("line", title, "", vol_look(fits[0])[1], tuple(lines), chart_top, chart_left, y_format=form, height=250)
    )
