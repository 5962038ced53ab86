"""Where each table goes. Tables grow only to the right or, last on a sheet, downwards, so that no figure ever moves."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from itertools import groupby

from xlcal.calibration.result import Calibration
from xlcal.errors import InputError
from xlcal.notes import Note
from xlcal.report import charts, curve, diagnostics, snapshot, spikes, tables
from xlcal.report.canvas import HEADER, HEADING, REMARK, Canvas, fitting_widths, text_height
from xlcal.report.sheet import Area, Cell, Report, Sheet, Style
from xlcal.report.slots import spread_columns, spread_rows
from xlcal.report.summary_sheet import TABLE_TOP, summary_sheet
from xlcal.report.table import FINE, Table
from xlcal.valuation import Model
from xlcal.valuation.block import roles

NAMES = {
    "xlcal_rates": "Mean-reversion rates, a row for each series",
    "xlcal_vol": "Volatility, January to December, a column for each series",
    "xlcal_vol_lower": "Its lower bounds",
    "xlcal_vol_upper": "Its upper bounds",
    "xlcal_corr": "Correlation, January to December, a column for each pair",
    "xlcal_corr_lower": "Its lower bounds",
    "xlcal_corr_upper": "Its upper bounds",
    "xlcal_levels": "Levels, a row for each month of the history",
    "xlcal_stats": "Residual statistics, a row for each series",
    "xlcal_model": "The model block, for the valuation formulas",
    **spikes.NAMES,
    **curve.NAMES,
}
_MOST_IN_PAIRS, _MOST_IN_STABILITY = 40, 8  # factors
_MOST_SERIES = 8_000  # the levels take two columns for each, and a sheet has 16,384
_MOST_ROWS, _MOST_CELLS = 1_000_000, 1_500_000  # of one long table
_PARTS: dict[tables.Part, str] = {"value": "Estimate", "lower": "Lower bound", "upper": "Upper bound", "count": "Steps"}


def lay_out(
    calibration: Calibration, notes: Sequence[Note], previous: Sequence[Sequence[Cell]] | None, made: datetime
) -> Report:
    before = snapshot.Previous.from_cells(previous)
    slots = snapshot.slots_for(calibration.names, before.slots)
    if len(slots) > _MOST_SERIES:
        raise InputError(f"A report holds {_MOST_SERIES:,} series, not {len(slots):,}. Choose some with option series.")
    filled = [name in calibration.names for name in slots]
    series = [fit.name for fit in calibration.series]
    series_slots = snapshot.slots_for(series, before.series_slots)
    rates = tables.rates(calibration.in_order([name for name in series_slots if name in series]))
    calibration = calibration.in_order([name for name in slots if name in calibration.names])

    taken = snapshot.take(calibration, slots, series_slots, made)
    moved = snapshot.moves(calibration, before, snapshot.Previous.from_cells(taken))
    moved = [f"What moved since {before.made}", *moved] if before.factors else []
    advice = diagnostics.advice(calibration)
    summary = summary_sheet(calibration, slots, notes, advice, moved, made)
    volatility, vols = _term_structure(
        "xlcal_vol", lambda part: spread_columns(tables.vols(calibration, [part]), filled)
    )
    summary.charts.append(charts.vol_chart(calibration.factors, slots, vols["value"], TABLE_TOP, len(slots) + 2))
    pictures, points = charts.chart_sheets(calibration, slots, vols)
    levels = spread_columns(tables.levels(calibration, every_month=True), [taken for taken in filled for _ in "ab"], 2)
    sheets = [
        summary,
        pictures,
        _listing("Rates", spread_rows(rates, [name in series for name in series_slots]), "xlcal_rates"),
        volatility.finish(),
        _correlation_sheet(calibration, filled),
        _listing("Levels", levels, "xlcal_levels", units=True),
        _listing("Statistics", spread_rows(tables.stats(calibration), filled), "xlcal_stats"),
        _listing("Residuals", spread_columns(_shortened(tables.residuals(calibration)), filled), units=True),
        _listing("Advice", advice, prose=[3]),
        _stability_sheet(calibration),
        *curve.curve_sheets(calibration),
        *_removal_sheets(calibration),
        *spikes.sheets(calibration, slots),
        _model_sheet(calibration),
        _notes_sheet(notes),
        points,
    ]
    return Report(tuple(sheets), taken)


def _listing(title: str, table: Table, name: str = "", *, units: bool = False, prose: Sequence[int] = ()) -> Sheet:
    canvas = Canvas(title, table.title, table.caption, fitting_widths(table, 13))
    area = canvas.table(table, units=units, prose=prose)
    canvas.sheet.freeze = (area.top + 1, 1)
    canvas.sheet.names |= {name: area} if name else {}
    return canvas.finish()


def _shortened(table: Table) -> Table:
    rows = min(_MOST_ROWS, _MOST_CELLS // len(table.columns))
    if len(table) <= rows:
        return table
    caption = (
        f"{table.caption} Only the last {rows:,} of {len(table):,} rows are here: xlcal calibrate --table has all."
    )
    return replace(table, caption=caption, columns=[replace(one, values=one.values[-rows:]) for one in table.columns])


def _term_structure(name: str, table_of: Callable[[tables.Part], Table]) -> tuple[Canvas, Mapping[tables.Part, Area]]:
    """Estimates, bounds and step counts, one below the other."""
    first = table_of("value")
    canvas = Canvas(first.title, first.title, first.caption, [*fitting_widths(first, 14), 14], page=100)
    areas = {}
    for part, heading in _PARTS.items():
        canvas.heading(heading)
        areas[part] = canvas.table(table_of(part), units=True)
    canvas.sheet.names = {name: areas["value"], f"{name}_lower": areas["lower"], f"{name}_upper": areas["upper"]}
    canvas.sheet.freeze = (0, 1)
    return canvas, areas


def _correlation_sheet(calibration: Calibration, filled: Sequence[bool]) -> Sheet:
    others = _left_out(calibration) or " The matrices below, and the model, have all."
    calibration, paired = calibration.paired, filled[:_MOST_IN_PAIRS]
    both = [paired[first] and paired[second] for first, second in tables.pairs_of(len(paired))]

    def pairs(part: tables.Part) -> Table:
        table = spread_columns(tables.correlations(calibration, [part], sum(paired)), both)
        more = f" Pairs are listed for the first {_MOST_IN_PAIRS} series.{others}"
        return replace(table, caption=table.caption + more * (len(filled) > len(paired)))

    canvas, areas = _term_structure("xlcal_corr", pairs)
    shaded = [areas[part] for part in tables.WITH_BOUNDS] if both else []
    if any(fit.spot for fit in calibration.factors):
        table = tables.prompt_correlations(calibration)
        canvas.heading(table.title)
        canvas.paragraph(table.caption, replace(REMARK, wrap=True))
        shaded.append(canvas.table(table))
    if len(calibration.factors) > 2:
        canvas.heading("Matrices, for reading: they move when series are added")
        groups = calibration.options.corr.groups
        for month in [None, *(group[0] for group in groups if len(groups) > 1)]:
            shaded.append(canvas.table(tables.matrix(calibration, month)))
            canvas.row += 1
    canvas.sheet.shaded = [replace(area, top=area.top + 1, left=1) for area in shaded]
    return canvas.finish()


def _left_out(calibration: Calibration) -> str:
    kept, count = len(calibration.paired.factors), len(calibration.factors)
    return f" This sheet stops at {kept} of the {count:,} series: choose others with option series." * (kept < count)


def _stability_sheet(calibration: Calibration) -> Sheet:
    table = diagnostics.stability(calibration, _MOST_IN_STABILITY)
    more = f" These are the first {_MOST_IN_STABILITY} series." * (len(calibration.factors) > _MOST_IN_STABILITY)
    canvas = Canvas("Stability", table.title, table.caption + more, [16])
    top = canvas.row
    canvas.row += charts.CHART_ROWS
    area = canvas.table(table, units=True)
    canvas.sheet.charts = charts.stability_charts(calibration, table, area, top, (0, 4, 8))
    return canvas.finish()


def _removal_sheets(calibration: Calibration) -> list[Sheet]:
    found = {"Outliers": diagnostics.trimming(calibration), "Removed": _shortened(diagnostics.removed(calibration))}
    return [_listing(title, table, prose=[1]) for title, table in found.items() if len(table)]


def _model_sheet(calibration: Calibration) -> Sheet:
    caption = (
        "All that the valuation formulas need, under the name xlcal_model. To override a figure, paste the block "
        "elsewhere and edit the copy: Recalibrate rewrites this one."
    ) + _left_out(calibration)
    calibration = calibration.paired
    name_width = min(40, max(14, *(len(name) + 2 for name in calibration.model.factors)))
    canvas = Canvas("Model", "Model", caption, [17, name_width, name_width, 13, 13, 10])
    area = model_cells(canvas, calibration.model)
    canvas.sheet.freeze = (area.top + next(row for row, role in roles(calibration.model) if role == "header") + 1, 0)
    canvas.sheet.names = {"xlcal_model": area}
    return canvas.finish()


def model_cells(canvas: Canvas, model: Model) -> Area:
    """The model block, styled, at the current row."""
    area = canvas.cells(0, model.to_cells())
    looks = {"title": (replace(HEADING, align="left"),) * 2, "header": (HEADER, replace(HEADER, align="right"))}
    looks |= {"text": (REMARK, REMARK), "number": (Style(FINE.excel, align="left"), Style(FINE.excel))}
    for role, run in groupby(roles(model), lambda row: row[1]):
        rows = [area.top + row for row, _ in run]
        for look, (left, right) in zip(looks[role], ((0, 3), (4, area.right)), strict=True):
            canvas.sheet.styles.append((Area(rows[0], left, rows[-1], right), look))
    return area


def _notes_sheet(notes: Sequence[Note]) -> Sheet:
    table = tables.notes(notes)
    canvas = Canvas("Notes", table.title, table.caption, [*fitting_widths(table)[:3], 110])
    area = canvas.table(table, prose=range(4))
    canvas.sheet.heights |= {row: text_height(note.message, 110) for row, note in enumerate(notes, area.top + 1)}
    canvas.sheet.freeze = (area.top + 1, 0)
    return canvas.finish()
