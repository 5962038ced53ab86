"""The cells that hold the prices: found from the selection, remembered by marks, and grown by new rows."""

from collections import Counter
from dataclasses import dataclass, replace
from itertools import takewhile

from xlcal.errors import InputError
from xlcal.excel.bridge import xw
from xlcal.excel.formulas.cells import Cells, is_blank
from xlcal.excel.live import marks
from xlcal.excel.live.addresses import bounds, label, overlap, parse_areas, shape
from xlcal.excel.live.changes import Changes
from xlcal.excel.live.open_book import OpenBook, OpenSheet, area_of
from xlcal.excel.live.state import Growth, State
from xlcal.excel.live.values import CELLS_A_CALL, read_values
from xlcal.notes import Note, Severity
from xlcal.report.sheet import Area

SELECT = "Select one cell in the table of prices, or the dates and prices with their headers, and press Calibrate."
_MOST_CELLS = 50_000_000
_LONGEST_ADDRESS = 230  # Excel cuts an address of many parts short, without a word, at about 255 characters
_NEAR = 10  # rows


@dataclass(frozen=True)
class Source:
    """A whole `table` takes in new rows and columns, and part of one new `rows` if it reached the last row."""

    sheet: OpenSheet
    areas: tuple[Area, ...]
    growth: Growth

    @property
    def box(self) -> Area:
        return bounds(self.areas)

    @property
    def label(self) -> str:
        return label(self.sheet.name, self.areas)

    def down_to(self, bottom: int) -> "Source":
        last = self.box.bottom
        return replace(self, areas=tuple(replace(a, bottom=bottom) if a.bottom == last else a for a in self.areas))


def selected(book: OpenBook) -> Source:
    sheet, text = book.active(), book.calls.selection(book.app)
    if text is None:
        raise InputError(f"A chart or a picture is selected, not cells. {SELECT}")
    if len(text) > _LONGEST_ADDRESS:
        raise InputError("The selection has too many separate parts. Select the whole table, and use option series.")
    source = Source(sheet, tuple(map(sheet.within_grid, parse_areas(text))), "none")
    table = _excel_table(source)
    around = table or _region(source)
    if shape(source.box) == (1, 1) and around is None:
        raise InputError(
            f"Sheet '{sheet.name}' is protected, so Excel will not find the table around a cell. "
            "Select all the dates and prices with their headers, and press Calibrate."
        )
    if table and shape(source.box) != (1, 1) and source.box.bottom <= table.bottom + 1:
        # Excel's own ways to select a table's columns leave out the header, or take in the totals.
        parts = tuple(replace(a, top=table.top) if a.top == table.top + 1 else a for a in source.areas)
        source = replace(source, areas=parts).down_to(min(source.box.bottom, table.bottom))
    if around and (shape(source.box) == (1, 1) or source.areas == (around,)):
        return Source(sheet, (around,), "table")
    ends = source.box.bottom == table.bottom if table else not any(map(_has_content, _rows_below(source, 1)))
    return replace(source, growth="rows" if ends else "none")


def remembered(book: OpenBook, state: State) -> Source:
    """The source of the last run as it is now."""
    if not state.source_parts:
        raise InputError(f"Nothing has been calibrated in this workbook yet. {SELECT}")
    parts = [marks.find(book, marks.of_source(part)) for part in range(state.source_parts)]
    areas = tuple(part.area for part in parts if part and part.area)
    if parts[0] is None or len(areas) < len(parts) or len({part.sheet.name for part in parts if part}) > 1:
        raise InputError(f"The prices of the last calibration have been deleted, or moved apart. {SELECT}")
    return _grown(Source(parts[0].sheet, areas, state.growth))


def remember(changes: Changes, source: Source, state: State) -> State:
    for part, area in enumerate(source.areas):
        changes.mark(marks.of_source(part), source.sheet, area)
    for part in range(len(source.areas), state.source_parts):  # or they would count again if the state were lost
        changes.unmark(marks.of_source(part))
    return replace(state, source_parts=len(source.areas), growth=source.growth)


def read_source(source: Source) -> Cells:
    """The cells that are in use, with blanks between the parts, so that every cell keeps its address."""
    used = source.sheet.used
    areas = [area for whole in source.areas if (area := overlap(whole, used))]
    box = bounds(areas or [Area(0, 0, 0, 0)])
    height, width = shape(box)
    if height * width > _MOST_CELLS:
        raise InputError(f"{source.label} has {height:,} rows of {width:,} columns, too many to read. {SELECT}")
    rows: list[list[object]] = [[None] * width for _ in range(height)]
    for area in areas:
        for row, cells in enumerate(read_values(source.sheet, area), area.top - box.top):
            rows[row][area.left - box.left : area.right - box.left + 1] = cells
    if not any(map(_has_content, rows)):
        raise InputError(f"There is nothing in {source.label}. {SELECT}")
    return Cells(rows, source.sheet.name, box.top, box.left, source.sheet.book.date1904)


def notes_on(source: Source, cells: Cells) -> tuple[Note, ...]:
    return (*_on_hidden_rows(source, cells), *_on_cells_below(source))


def _on_hidden_rows(source: Source, cells: Cells) -> tuple[Note, ...]:
    """Counted in the fullest column, which as a rule has the dates."""
    filled = Counter(at for row in cells.rows for at, cell in enumerate(row) if cell is not None)
    column = cells.left + filled.most_common(1)[0][0]
    area = Area(cells.top, column, cells.top + len(cells.rows) - 1, column)
    hidden = source.sheet.calls.count_hidden(source.sheet.book.app, source.sheet.range(area))
    if not hidden:
        return ()
    message = (
        f"{source.label} has {hidden:,} hidden or filtered {'rows, which were' if hidden > 1 else 'row, which was'} "
        "included. To leave prices out, use options start, end or series, or copy the visible rows to another sheet."
    )
    return (Note("hidden-rows", message, severity=Severity.CAUTION),)


def _on_cells_below(source: Source) -> tuple[Note, ...]:
    """A blank row ends a table for Excel, and it is easy to miss."""
    table = _excel_table(source)
    if table and source.box.bottom >= table.bottom:
        return ()
    for row, cells in enumerate(_rows_below(source, _NEAR), source.box.bottom + 2):
        if sum(not is_blank(cell) for cell in cells) > 1 and any(isinstance(cell, float) for cell in cells):
            message = (
                f"Only {source.label} was read, and there are more figures from row {row}. "
                "If those are prices too, select them with the rest and press Calibrate."
            )
            return (Note("cells-below", message, severity=Severity.CAUTION),)
    return ()


def _grown(source: Source) -> Source:
    if source.growth == "none":
        return source
    if table := _excel_table(source):
        whole = source.growth == "table"
        return replace(source, areas=(table,)) if whole else source.down_to(max(table.bottom, source.box.bottom))
    if source.growth == "table" and (region := _region(source)):
        source = replace(source, areas=(bounds([region, source.box]),))
    step = CELLS_A_CALL // shape(source.box)[1]
    while added := len(list(takewhile(_has_content, _rows_below(source, step)))):
        source = source.down_to(source.box.bottom + added)
        if added < step:
            break
    return source


def _rows_below(source: Source, most: int) -> list[list[object]]:
    """The cells under the source, in its own columns."""
    box = source.box
    below = overlap(replace(box, top=box.bottom + 1, bottom=box.bottom + most), source.sheet.used)
    if below is None or below.top > box.bottom + 1:
        return []
    columns = range(below.left, below.right + 1)
    own = [column - below.left for column in columns if any(a.left <= column <= a.right for a in source.areas)]
    return [[cells[column] for column in own] for cells in read_values(source.sheet, below)]


def _has_content(cells: list[object]) -> bool:
    return not all(map(is_blank, cells))


def _first_cell(source: Source) -> xw.Range:
    box = source.box
    return source.sheet.range(replace(box, bottom=box.top, right=box.left))


def _region(source: Source) -> Area | None:
    """The block between blank rows and columns. Excel does not give it on a protected sheet."""
    return None if source.sheet.is_protected else area_of(_first_cell(source).current_region)


def _excel_table(source: Source) -> Area | None:
    """The Excel table that the source starts in, without its row of totals."""
    table = _first_cell(source).table
    if table is None:
        return None
    area = area_of(table.range)
    return replace(area, bottom=area.bottom - 1) if table.show_totals else area
