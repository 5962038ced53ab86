"""Draws a report into the open workbook, in place. No result sheet, row or column is ever deleted."""

from collections.abc import Iterable
from dataclasses import replace

from xlcal.errors import InputError
from xlcal.excel.bridge import xw
from xlcal.excel.live import marks
from xlcal.excel.live.addresses import bounds, parse_reference
from xlcal.excel.live.changes import Changes
from xlcal.excel.live.charts import chart_later
from xlcal.excel.live.state import Drawn, State
from xlcal.excel.live.styling import style_later
from xlcal.report.sheet import Area, Block, Cell, Report, Sheet, Style

_CORNER = Area(0, 0, 0, 0)
_LEFT_OUT = "The latest calibration has no results for this sheet. It is kept so that formulas pointing here survive."


def drawn_on(sheet: Sheet) -> Drawn:
    """Our part of a sheet reaches from A1 to the last cell with a value or a style."""
    area = bounds([_CORNER, *(block.area for block in sheet.blocks), *(area for area, _ in sheet.styles)])
    return Drawn(area, tuple(area for area, style in sheet.styles if style.merge))


def after_writing(state: State, report: Report) -> State:
    """What a workbook must remember once it holds this report."""
    return replace(
        state,
        sheets=state.sheets | {sheet.name: drawn_on(sheet) for sheet in report.sheets},
        names=tuple(dict.fromkeys([*state.names, *(name for sheet in report.sheets for name in sheet.names)])),
        snapshot=report.snapshot,
        previous=state.snapshot,
    )


def result_sheets(book: xw.Book, state: State) -> dict[str, marks.Marked]:
    """Those of our result sheets that are still there, by their titles in the report."""
    return {title: marked for title in state.sheets if (marked := marks.find(book, marks.of_results(title)))}


def write_report(changes: Changes, report: Report, state: State) -> State:
    found = result_sheets(changes.book, state)
    names = [name for sheet in report.sheets for name in sheet.names]
    _refuse_users_names(changes.book, names, state, found.values())
    titles = [sheet.name for sheet in report.sheets]
    left_out = [_left_out(title) for title in found if title not in titles]
    report = replace(report, sheets=(*report.sheets, *left_out))
    targets = {
        sheet.name: found[sheet.name].sheet if sheet.name in found else changes.add_sheet(marks.PREFIX + sheet.name)
        for sheet in report.sheets
    }
    for sheet in report.sheets:
        target, old, merged = targets[sheet.name], None, state.sheets.get(sheet.name, Drawn(_CORNER)).merged
        if sheet.name in found:
            old = found[sheet.name].area
            if old != state.sheets[sheet.name].area:
                merged = ()
                changes.remarks.append(
                    f"Rows or columns had been inserted or deleted on '{target.name}'. The tables are back in their "
                    "usual cells, so check any formula that points at that sheet by cell rather than by name."
                )
        changes.mark(marks.of_results(sheet.name), target, draw(changes, target, sheet, old, merged))
        for name, area in sheet.names.items():
            changes.point(name, target, area)
    for sheet in report.sheets:  # last, since a chart's place depends on the widths and heights
        chart_later(changes, targets[sheet.name], sheet.charts, targets)
    return after_writing(state, report)


def draw(
    changes: Changes, target: xw.Sheet, sheet: Sheet, old: Area | None = None, merged: tuple[Area, ...] = ()
) -> Area:
    """The values now, in one block, and the looks once everything else is in."""
    area = drawn_on(sheet).area
    rows: list[list[Cell]] = [[None] * (area.right + 1) for _ in range(area.bottom + 1)]
    for block in sheet.blocks:
        for row, cells in enumerate(block.rows, block.top):
            rows[row][block.left : block.left + len(cells)] = cells
    changes.write(target, rows, old, merged)
    style_later(changes, target, sheet, area, old)
    return area


def _left_out(title: str) -> Sheet:
    return Sheet(title, [Block(0, 0, [[_LEFT_OUT]])], [(_CORNER, Style(italic=True))])


def _refuse_users_names(book: xw.Book, names: Iterable[str], state: State, ours: Iterable[marks.Marked]) -> None:
    """A name is ours if we made it and it still points at one of our sheets. A broken name is nobody's."""
    titles = {marked.sheet.name for marked in ours}
    for name in names:
        if (existing := marks.find_name(book, name)) is not None:
            target = existing.refers_to
            if not target.startswith("=#") and not (name in state.names and parse_reference(target)[0] in titles):
                raise InputError(
                    f"xlcal needs the name {name} for its results, but this workbook uses it for {target}. "
                    "Rename or delete it in Formulas > Name Manager, then try again."
                )
