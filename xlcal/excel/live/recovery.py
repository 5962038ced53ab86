"""A workbook's state: as stored, or made out from its names when the hidden sheet has been lost.

Excel's Document Inspector deletes hidden sheets, and so do many macros that tidy a workbook.
"""

from collections.abc import Callable
from dataclasses import replace
from itertools import count

from xlcal.excel.live import marks
from xlcal.excel.live.addresses import parse_reference
from xlcal.excel.live.open_book import OpenBook
from xlcal.excel.live.state import Drawn, State, stored_state
from xlcal.excel.live.values import read_values
from xlcal.report.sheet import Cell
from xlcal.report.slots import VACANT


def load_state(book: OpenBook) -> State:
    if (state := stored_state(book)) is not None:
        return state
    signs = (marks.STATE, marks.of_source(0), marks.of_import(0), marks.of_results("Summary"))
    return _recovered(book) if any(book.names.target(mark) for mark in signs) else State()


def series_in(book: OpenBook, name: str, *, across: bool) -> list[str]:
    """The places of the series in one of our tables, vacant ones included: along its header, or down its side."""
    table = marks.find(book, name)
    if table is None or table.area is None:
        return []
    area = replace(table.area, bottom=table.area.top) if across else replace(table.area, right=table.area.left)
    return [str(cell or VACANT) for row in read_values(table.sheet, area) for cell in row][1:]


def _recovered(book: OpenBook) -> State:
    names = [name for name in book.names.listed() if name.startswith("xlcal_")]
    found = {name: marked for name in names if name.startswith(marks.RESULTS) and (marked := marks.find(book, name))}
    titles = {marked.sheet.name for marked in found.values()}
    tables = [name for name in names if not name.startswith(marks.ANY)]
    tables = [name for name in tables if parse_reference(book.names.target(name) or "")[0] in titles]
    return State(
        source_parts=_count(book, marks.of_source),
        growth="rows",
        imports=_count(book, marks.of_import),
        sheets={marks.title_of(name): Drawn(marked.area or marks.CORNER) for name, marked in found.items()},
        names=tuple(tables),
        snapshot=_places(book, tables) or None,
    )


def _count(book: OpenBook, mark: Callable[[int], str]) -> int:
    return next(number for number in count() if book.names.target(mark(number)) is None)


def _places(book: OpenBook, tables: list[str]) -> list[list[Cell]]:
    """As much of a snapshot as keeps each series in its cells."""
    return [
        [kind, f"{VACANT} {place + 1}" if series == VACANT else series]
        for kind, name, across in (("vacant", "xlcal_vol", True), ("series", "xlcal_rates", False))
        if name in tables
        for place, series in enumerate(series_in(book, name, across=across))
    ]
