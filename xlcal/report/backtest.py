"""A backtest as a table, a verdict and a sheet."""

import math
from dataclasses import replace
from datetime import datetime

from xlcal.calibration.backtest import AHEAD, BAND, TAIL, Backtest, Score
from xlcal.report.canvas import PROSE, REMARK, Canvas, fitting_widths
from xlcal.report.charts import CHART_ROWS, COLORS
from xlcal.report.sheet import REPORT_FORMAT, Area, Chart, Line, Report
from xlcal.report.table import COUNT, RATE, TEXT, Column, Format, Table
from xlcal.report.wording import grouped
from xlcal.report.writers import text
from xlcal.version import __version__

NAME = "xlcal_backtest_table"
_FAIR = 1.35  # straddles that pay within this multiple of their value, either way
_SHARE = Format("0.0%", ".1%")
_COLUMNS = (
    ("Series", "series", TEXT),
    ("Settings", "settings", TEXT),
    ("Horizon", "horizon", TEXT),
    ("Days", "days", COUNT),
    ("Straddles", "straddles", COUNT),
    ("Paid over value", "paid_over_value", RATE),
    ("Its error", "paid_error", RATE),
    (f"Inside the {BAND:.0%} band", "coverage", _SHARE),
    ("Band's error", "coverage_error", _SHARE),
    (f"Above the {100 - 100 * TAIL:.0f}th percentile", "breaches", _SHARE),
)
_BRIEF = {
    "paid_over_value": "Paid/value",
    "paid_error": "±",
    "coverage": "In band",
    "coverage_error": "±",
    "breaches": "Over 99%",
}


def table(found: Backtest) -> Table:
    by_field = zip(*found.scores, strict=True)
    columns = [
        Column(header, values, form, key=key) for (header, key, form), values in zip(_COLUMNS, by_field, strict=True)
    ]
    caption = (
        f"Each quarter the model is calibrated on the last {found.months} months, and then prices at-the-money "
        "straddles on days that it has not seen. The forward is that day's price, or for a strip the contract's "
        f"own. A right model has 1, {BAND:.0%} and {TAIL:.0%}. Errors are standard errors."
    )
    return Table("Backtest", caption, columns, keys=3)


def verdict(found: Backtest) -> str:
    """How the settings in use did, and which did better if they failed."""
    scores = {name: [one for one in found.scores if one.settings == name and one.paid > 0] for name in found.settings}
    in_use, *others = found.settings
    if not scores[in_use]:
        return "Prices did not move, so no straddle paid anything."
    failed = [one for one in scores[in_use] if _miss(one) > math.log(_FAIR) and abs(one.paid - 1) > 2 * one.paid_error]
    if not failed:
        return f"The settings in use held, within error: straddles paid {_range(scores[in_use])} times their value."
    worst = max(failed, key=_miss)
    fault = "underpriced" if worst.paid > 1 else "overpriced"
    words = (
        f"The settings in use {fault}: straddles on {worst.underlying} over "
        f"{worst.horizon} paid {worst.paid:.1f} times their value."
    )
    best = min(found.settings, key=lambda name: sum(_miss(one) ** 2 for one in scores[name]))
    if best in others:
        return f"{words} With {best} all paid {_range(scores[best])} times."
    return f"{words} No alternative did better."


def _miss(score: Score) -> float:
    return abs(math.log(score.paid))


def _range(scores: list[Score]) -> str:
    return f"{min(one.paid for one in scores):.1f} to {max(one.paid for one in scores):.1f}"


def summary(found: Backtest) -> str:
    """For a terminal, whose last line stays in sight."""
    shown = table(found)
    kept = [column for column in shown.columns if column.key not in ("days", "straddles")]
    brief = replace(shown, columns=[replace(column, header=_BRIEF.get(column.key, column.header)) for column in kept])
    return f"{text.aligned(brief)}\n\n{verdict(found)}"


def lay_out(found: Backtest, made: datetime) -> Report:
    """The table comes before anything that varies in length, so that its cells stay where they are."""
    shown = table(found)
    canvas = Canvas(
        "Backtest",
        "Backtest",
        f"Made {made:%Y-%m-%d %H:%M} from {found.source}. {shown.caption}",
        fitting_widths(shown, 12),
    )
    canvas.paragraph(verdict(found), replace(PROSE, bold=True, fill="#DDE6F3"))
    canvas.row += 1
    area = canvas.table(shown)
    canvas.sheet.names = {NAME: area}
    canvas.row += 1
    for severity, words in grouped(found.notes):
        canvas.paragraph(f"{severity.name.capitalize()}. {words}")
    canvas.paragraph(f"xlcal {__version__}, report format {REPORT_FORMAT}.", REMARK)

    top, paid = area.top + 1, [column.key for column in shown.columns].index("paid_over_value")
    for number, name in enumerate(dict.fromkeys(one.underlying for one in found.scores)):
        lines = []
        for settings, color in zip(found.settings, COLORS, strict=False):
            horizons, ratios = (Area(top, column, top + len(AHEAD) - 1, column) for column in (2, paid))
            lines.append(Line(settings, canvas.sheet.name, horizons, ratios, color))
            top += len(AHEAD)
        place = area.top + number * (CHART_ROWS + 1), area.right + 2
        canvas.sheet.charts.append(
            Chart(
                "line", f"Straddles on {name}", "", "paid over value; 1 is right", tuple(lines), *place, y_format="0.0"
            )
        )
    return Report((canvas.finish(),), ())
