"""Grids to one History. Among several sheets, those without prices are passed over."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import PurePath

import numpy as np

from xlcal.errors import InputError, some_of
from xlcal.options import Options
from xlcal.prices.history import History
from xlcal.prices.reading.account import Account
from xlcal.prices.reading.asked import are_all_found, needed_texts
from xlcal.prices.reading.grid import Grid, NoPricesError, Origin
from xlcal.prices.reading.step2_cells.columns import NUMBER, TEXT
from xlcal.prices.reading.step3_tables.layouts import Table, find_tables
from xlcal.prices.reading.step4_times.days import check_own_order, settle_days
from xlcal.prices.reading.step4_times.outlines import Outline, no_prices, outline
from xlcal.prices.reading.step5_series.merging import merge
from xlcal.prices.reading.step5_series.pieces import Piece, read_pieces
from xlcal.prices.reading.step5_series.same_names import stem
from xlcal.prices.reading.words import plain

_HEADER_ROWS = 40
_FEWEST_ROWS = 3  # a sheet with fewer, beside a real history, is a list of contents or settings


@dataclass(eq=False)
class _Sheet:
    origin: Origin
    account: Account = field(default_factory=Account)
    outlines: list[Outline] = field(default_factory=list)
    pieces: list[Piece] = field(default_factory=list)
    refusal: NoPricesError | None = None
    faults: list[InputError] = field(default_factory=list)  # of tables that were not asked for
    rows: int = 0  # of its longest table


def read_grids(grids: Iterable[Grid], source: str, options: Options, account: Account) -> History:
    sheets: list[_Sheet] = []
    try:
        for grid in grids:
            sheets.append(_Sheet(grid.origin))
            _outline(sheets[-1], grid, options)
            del grid
        _pass_over_scraps(sheets)
        _read_tables(sheets, options, account)
        pieces = _pieces(sheets, account)
        history = merge(pieces, source, options, account)
    except InputError as refusal:
        raise _with_cause(refusal, sheets, account) from None
    unread = [fault for sheet in sheets for fault in sheet.faults]
    if unread and not are_all_found(list(history.frame.columns), options):
        raise unread[0]
    return history


def _with_cause(refusal: InputError, sheets: list[_Sheet], account: Account) -> InputError:
    """What would have been a note may be why the reading failed."""
    causes = [sheet.origin.uncalculated for sheet in sheets if sheet.origin.uncalculated]
    if causes and isinstance(refusal, NoPricesError):
        return InputError(causes[0])
    causes += [note.message for note in account.notes() if note.code == "bad-price"]
    return InputError(f"{refusal} {causes[0]}") if causes else refusal


def _outline(sheet: _Sheet, grid: Grid, options: Options) -> None:
    with _minding_faults(sheet, [], options):
        tables = find_tables(grid, options, sheet.account)
        for table in tables:
            with _minding_faults(sheet, [table], options):
                sheet.outlines += filter(None, [outline(table, options, sheet.account)])
    sheet.rows = max((len(found.body.rows) for found in sheet.outlines), default=0)


@contextmanager
def _minding_faults(sheet: _Sheet, tables: list[Table], options: Options) -> Iterator[None]:
    """A sheet may have no prices, and a table that holds none of the series that were asked for may have any fault."""
    try:
        yield
    except NoPricesError as refusal:
        sheet.refusal = refusal
    except InputError as fault:
        if not tables or any(_may_be_needed(table, options) for table in tables):
            raise
        sheet.faults.append(fault)


def _may_be_needed(table: Table, options: Options) -> bool:
    """Whether its title, its file or any of its labels is part of a name that was asked for."""
    if not options.series:
        return True
    asked = f" {' '.join(map(plain, needed_texts(options)))} "
    labels = {table.origin.title, stem(table.origin.title), PurePath(table.origin.workbook).stem}
    for column in table.columns:
        may_name = column.holds(TEXT) | (column.holds(NUMBER) & (np.rint(column.numbers) == column.numbers))
        may_name[:_HEADER_ROWS] = True
        labels |= set(column.labels(may_name)[1])
    return any(f" {words} " in asked for words in map(plain, labels) if words)


def _read_tables(sheets: list[_Sheet], options: Options, account: Account) -> None:
    for sheet in sheets if options.series else ():
        for found in list(sheet.outlines):
            sheet.outlines.remove(found)
            with _minding_faults(sheet, [found.table], options):
                check_own_order(found.dates, options.dayfirst)
                sheet.outlines.append(found)
    outlines = [(sheet, found) for sheet in sheets for found in sheet.outlines]
    hourly = all(found.is_intraday for _, found in outlines)
    days, notes = settle_days([found.dates for _, found in outlines], hourly, options.dayfirst)
    account.add(*notes)
    for (sheet, found), own in zip(outlines, days, strict=True):
        with _minding_faults(sheet, [found.table], options):
            sheet.pieces += read_pieces(found, own, options, sheet.account)
        sheet.outlines = []  # and with them the cells


def _pieces(sheets: list[_Sheet], account: Account) -> list[Piece]:
    with_prices = {sheet.origin.workbook for sheet in sheets if sheet.pieces or sheet.faults} - {""}
    empty = [sheet for sheet in sheets if not sheet.pieces and not sheet.faults]
    if needed := [sheet for sheet in empty if sheet.origin.workbook not in with_prices]:
        fullest = max(needed, key=lambda sheet: sheet.rows)
        raise fullest.refusal or no_prices(fullest.origin.name)
    if not any(sheet.pieces for sheet in sheets):
        raise next(fault for sheet in sheets for fault in sheet.faults)
    if empty:
        titles = some_of([f"'{sheet.origin.title}'" for sheet in empty])
        account.tell("sheets-passed", f"Sheets without a price history were passed over: {titles}.")
    for sheet in sheets:
        if sheet.pieces:
            account.absorb(sheet.account)
            account.add(*sheet.origin.notes)
        if sheet.origin.uncalculated:
            account.warn("uncalculated", sheet.origin.uncalculated)
        for fault in sheet.faults:
            account.tell("series-unread", f"A table that was not asked for could not be read. {fault}")
    return [piece for sheet in sheets for piece in sheet.pieces]


def _pass_over_scraps(sheets: list[_Sheet]) -> None:
    def headings(sheet: _Sheet) -> set[str]:
        return {found.dates.column.heading for found in sheet.outlines}

    full = [sheet for sheet in sheets if sheet.origin.workbook and sheet.rows >= _FEWEST_ROWS]
    for sheet in sheets:
        beside = [other for other in full if other.origin.workbook == sheet.origin.workbook]
        if beside and sheet.rows < _FEWEST_ROWS and not any(headings(sheet) & headings(other) for other in beside):
            sheet.outlines, sheet.rows = [], 0
