"""The first sheet: the figures to use, the notes that matter, what moved, and how it was made."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

from xlcal.calibration.factors import FactorFit
from xlcal.calibration.result import Calibration
from xlcal.notes import Note, Severity
from xlcal.options import Options
from xlcal.periods import MONTHS
from xlcal.report import check, diagnostics, tables
from xlcal.report.canvas import HEADER, PROSE, REMARK, Canvas, figure_style, text_height
from xlcal.report.charts import CHART_ROWS
from xlcal.report.sheet import REPORT_FORMAT, Area, Cell, Sheet, Style
from xlcal.report.slots import NOT_AVAILABLE, VACANT
from xlcal.report.table import COUNT, DAY, FINE, MINUTE, RATE, TEXT, Format, Table
from xlcal.report.wording import abridged, account_of_reading, grouped
from xlcal.version import __version__

TABLE_TOP = 4
_MOST_NOTES, _MOST_WORDINGS = 6, 2
_STRONG = "#DDE6F3"
_NOTE_STYLES = {
    Severity.WARNING: replace(PROSE, fill="#FBE3E0", color="#8A1F11"),
    Severity.CAUTION: replace(PROSE, fill="#FFF4D6"),
}


def summary_sheet(
    calibration: Calibration,
    slots: Sequence[str],
    notes: Sequence[Note],
    advice: Table,
    moved: Sequence[str],
    made: datetime,
) -> Sheet:
    """`moved` is a heading and its sentences, or nothing. The figures come first, where nothing can push them down."""
    reading = calibration.reading
    rows = account_of_reading(reading.rows_used, reading.rows_skipped)
    caption = f"Made {made:%Y-%m-%d %H:%M} from {reading.source}. {rows}"
    canvas = Canvas("Summary", "Calibration summary", caption, [31, 16], page=135)
    serious = grouped(abridged([note for note in notes if note.severity in _NOTE_STYLES], _MOST_WORDINGS))
    warnings = sum(severity == Severity.WARNING for severity, _ in serious)
    if warnings:
        banner = (
            f"Read the {f'{warnings} warnings' if warnings > 1 else 'warning'} below before pricing on these figures."
        )
        canvas.paragraph(banner, replace(_NOTE_STYLES[Severity.WARNING], bold=True))
    canvas.row = TABLE_TOP
    _figures(canvas, calibration, slots)

    canvas.heading("Notes")
    for severity, text in serious[:_MOST_NOTES]:
        canvas.paragraph(f"{severity.name.capitalize()}. {text}", _NOTE_STYLES[severity])
    others = len(grouped(notes)) - len(serious[:_MOST_NOTES])
    canvas.paragraph(f"The Notes sheet has {others} more." if others else "Nothing else to note.", REMARK)
    if better := diagnostics.changes_advised(advice):
        canvas.paragraph(
            f"These prices suit {' and '.join(better)} better than the buckets in use: see the Advice sheet."
        )
    check.draw_check(canvas, calibration, TABLE_TOP + CHART_ROWS, len(slots) + 2)
    if moved:
        canvas.heading(moved[0])
        for sentence in moved[1:]:
            canvas.paragraph(sentence)

    canvas.heading("Settings used")
    shown, usual = calibration.options.shown(), Options().shown()
    for words, changed in (("Set", True), ("Defaults", False)):
        if listed := [f"{name}={text}" for name, text in shown.items() if text and (text != usual[name]) == changed]:
            canvas.paragraph(f"{words}: {'; '.join(listed)}")
    canvas.paragraph(
        f"xlcal {__version__}, report format {REPORT_FORMAT}. Method: Gray and Palamarchuk, arXiv:1011.4547.", REMARK
    )
    return canvas.finish()


def _figures(canvas: Canvas, calibration: Calibration, slots: Sequence[str]) -> None:
    fits, share = {fit.name: fit for fit in calibration.factors}, tables.share(calibration)
    bounds = [f"    {share} lower", f"    {share} upper"]
    labels = [
        "Model",
        "Prices from",
        "Prices to",
        "Steps",
        "Mean-reversion rate, per year",
        *bounds,
        "    Half-life in days",
        "    Rate in use",
        "Bias-corrected rate, per year",
        *bounds,
        "Volatility of the part that reverts" if calibration.options.wandering else "Local volatility, whole sample",
        *(f"    {month}" for month in MONTHS),
        f"Correlation with {slots[0]}",
        *["Volatility of the wandering level", *bounds] * calibration.options.wandering,
    ]
    correlation_row = labels.index(f"Correlation with {slots[0]}")
    strong = {row for row, label in enumerate(labels) if row > 3 and not label.startswith(" ")}
    names = [name if name in fits else VACANT for name in slots]
    canvas.cells(0, [["Figures to use"]], HEADER)
    canvas.cells(1, [names], replace(HEADER, align="right"))
    canvas.sheet.heights[canvas.row] = max(text_height(name, canvas.width(1) - 2) for name in names)
    canvas.row += 1

    gap: list[tuple[Cell, Format]] = [(NOT_AVAILABLE, TEXT)] * len(labels)
    columns = [_column(calibration, fits[name], slots[0]) if name in fits else gap for name in slots]
    top = canvas.cells(0, [[label, *(column[row][0] for column in columns)] for row, label in enumerate(labels)]).top
    canvas.sheet.heights[top + correlation_row] = text_height(labels[correlation_row], canvas.width(0) - 2)
    for row in range(len(labels)):
        looks = [
            Style(wrap=row == correlation_row),
            *(replace(figure_style(column[row][1]), align="right") for column in columns),
        ]
        first = 0
        for at, look in enumerate(looks):
            if at + 1 == len(looks) or looks[at + 1] != look:
                style = replace(look, bold=True, fill=_STRONG) if row in strong else look
                canvas.sheet.styles.append((Area(top + row, first, top + row, at), style))
                first = at + 1
    canvas.row += len(labels)


def _column(calibration: Calibration, fit: FactorFit, first: str) -> list[tuple[Cell, Format]]:
    timeline, rate, corrected = calibration.timeline, fit.rate, fit.corrected
    times = timeline.local[list(calibration.span(fit))].astype("M8[us]").tolist()
    vols = [fit.factor.overall_vol, *fit.factor.vol[list(calibration.options.vol.bucket_of_month)].tolist()]
    paired = calibration.paired
    known = paired.names[0] == first and fit.name in paired.names
    with_first = float(paired.correlations.overall[0, paired.names.index(fit.name)]) if known else NOT_AVAILABLE
    vol_format = tables.vol_look(fit)[0]
    if not fit.choice.in_logs:
        vol_format = Format(vol_format.excel + '" units"', "")
    cells: list[tuple[Cell, Format]] = [
        (fit.choice.kind, TEXT),
        *((time, DAY if timeline.is_daily else MINUTE) for time in times),
        (len(fit.steps), COUNT),
        *((value, RATE) for value in (rate.value, rate.lower, rate.upper, rate.half_life_days)),
        (fit.basis, TEXT),
        *((value, RATE) for value in (corrected.value, corrected.lower, corrected.upper)),
        *((vol, vol_format) for vol in vols),
        (with_first, FINE),
        *[(vol, vol_format) for vol in fit.level_vol] * calibration.options.wandering,
    ]
    return [(cell if cell == cell else None, form) for cell, form in cells]
