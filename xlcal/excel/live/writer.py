"""Draws a report into the open workbook, in place. No result sheet, row or column is ever deleted."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from xlcal.errors import InputError
from xlcal.excel.live import marks
from xlcal.excel.live.addresses import bounds, parse_reference
from xlcal.excel.live.changes import Changes
from xlcal.excel.live.charts import chart_later, chart_records
from xlcal.excel.live.open_book import OpenBook, OpenSheet
from xlcal.excel.live.state import Drawn, State
from xlcal.excel.live.styling import Formats, arrange_later, formats_of, rows_to_style, style_later
from xlcal.report.sheet import Area, Block, Cell, Report, Sheet, Style

_APART = ("Backtest",)  # titles of the sheets that another button writes
_LEFT_OUT = "The latest calibration has no results for this sheet. It is kept so that formulas pointing here survive."


def drawn_on(sheet: Sheet) -> Drawn:
    """Our part of a sheet reaches from A1 to the last cell with a value or a style."""
    area = bounds([marks.CORNER, *(block.area for block in sheet.blocks), *(area for area, _ in sheet.styles)])
    return Drawn(area, tuple(area for area, style in sheet.styles if style.merge))


def after_writing(state: State, report: Report, date1904: bool = False) -> State:
    """What a workbook must remember once it holds this report."""
    return replace(_with_sheets(state, report.sheets, date1904), snapshot=report.snapshot, previous=state.snapshot)


def result_sheets(book: OpenBook, state: State) -> dict[str, marks.Marked]:
    """Those of our result sheets that are still there, by their titles in the report."""
    return {title: marked for title in state.sheets if (marked := marks.find(book, marks.of_results(title)))}


def write_report(changes: Changes, report: Report, state: State) -> State:
    wanted = set(map(marks.of_results, [*_APART, *(sheet.name for sheet in report.sheets)]))
    left_out = [
        _left_out(title) for title in result_sheets(changes.book, state) if marks.of_results(title) not in wanted
    ]
    written = write_sheets(changes, [*report.sheets, *left_out], state)
    return replace(written, snapshot=report.snapshot, previous=state.snapshot)


def write_sheets(changes: Changes, sheets: Sequence[Sheet], state: State) -> State:
    """With their names and charts. Any other result sheets stay as they are."""
    spelt = {marks.of_results(sheet.name): sheet.name for sheet in sheets}  # a recovered title is a guess
    state = replace(state, sheets={spelt.get(marks.of_results(t), t): drawn for t, drawn in state.sheets.items()})
    found = result_sheets(changes.book, state)
    _refuse_users_names(changes.book, [name for sheet in sheets for name in sheet.names], state, found.values())
    targets = {title: marked.sheet for title, marked in found.items()}
    targets |= {sheet.name: changes.add_sheet(marks.PREFIX + sheet.name) for sheet in sheets if sheet.name not in found}
    moved = set()
    for sheet in sheets:
        target, old = targets[sheet.name], found[sheet.name].area if sheet.name in found else None
        if old and old == state.sheets[sheet.name].area:
            area = draw(changes, target, sheet, old, state.sheets[sheet.name].merged, state.looks.get(sheet.name))
        else:
            area = draw(changes, target, sheet, old)
            moved.add(sheet.name)
            if sheet.name in found:
                changes.remarks.append(
                    f"Rows or columns had been inserted or deleted on '{target.name}'. The tables are back in their "
                    "usual cells, so check any formula that points at that sheet by cell rather than by name."
                )
        changes.mark(marks.of_results(sheet.name), target, area)
        for name, table in sheet.names.items():
            changes.point(name, target, table)
    for sheet in sheets:  # last, since a chart's place depends on the widths and heights
        chart_later(changes, sheet, targets, state.looks, moved)
    return _with_sheets(state, sheets, changes.book.date1904)


def draw(
    changes: Changes,
    target: OpenSheet,
    sheet: Sheet,
    old: Area | None = None,
    merged: tuple[Area, ...] = (),
    before: Formats | None = None,
) -> Area:
    """The values now, in one block, and the looks once everything else is in. `before` is how `old` looks, if known."""
    area = drawn_on(sheet).area
    rows: list[list[Cell]] = [[None] * (area.right + 1) for _ in range(area.bottom + 1)]
    for block in sheet.blocks:
        for row, cells in enumerate(block.rows, block.top):
            rows[row][block.left : block.left + len(cells)] = cells
    every_row = [range(bounds([area, old or area]).bottom + 1)]
    to_style = rows_to_style(before, formats_of(sheet, area)) if before else every_row
    written = changes.write(target, Block(0, 0, rows), old, merged, to_style)
    style_later(changes, target, sheet, area, old, to_style, written)
    arrange_later(changes, target, sheet, old, to_style, before)
    return area


def _with_sheets(state: State, sheets: Sequence[Sheet], date1904: bool) -> State:
    drawn = {sheet.name: drawn_on(sheet) for sheet in sheets}
    looks = {key: look for key, look in state.looks.items() if key.partition("/")[0] not in drawn}
    for sheet in sheets:
        looks |= {sheet.name: formats_of(sheet, drawn[sheet.name].area)} | chart_records(sheet, date1904)
    names = dict.fromkeys([*state.names, *(name for sheet in sheets for name in sheet.names)])
    return replace(state, sheets=state.sheets | drawn, names=tuple(names), looks=looks)


def _left_out(title: str) -> Sheet:
    return Sheet(title, [Block(0, 0, [[_LEFT_OUT]])], [(marks.CORNER, Style(italic=True))])


def _refuse_users_names(book: OpenBook, names: Iterable[str], state: State, ours: Iterable[marks.Marked]) -> None:
    """A name is ours if we made it and it still points at one of our sheets. A broken name is nobody's."""
    titles = {marked.sheet.name for marked in ours}
    for name in names:
        target = book.names.target(name) or "=#"
        if not target.startswith("=#") and not (name in state.names and parse_reference(target)[0] in titles):
            raise InputError(
                f"xlcal needs the name {name} for its results, but this workbook uses it for {target}. "
                "Rename or delete it in Formulas > Name Manager, then try again."
            )
