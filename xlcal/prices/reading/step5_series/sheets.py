"""Grids to one History. Among several sheets, those without prices are passed over."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from xlcal.errors import some_of
from xlcal.options import Options
from xlcal.prices.history import History
from xlcal.prices.reading.account import Account
from xlcal.prices.reading.grid import Grid, NoPricesError, Origin
from xlcal.prices.reading.step4_times.days import settle_days
from xlcal.prices.reading.step4_times.outlines import Outline, no_prices, outline
from xlcal.prices.reading.step5_series.merging import merge
from xlcal.prices.reading.step5_series.pieces import Piece, read_pieces

_FEWEST_ROWS = 3  # a sheet with fewer, beside a real history, is a list of contents or settings


@dataclass(eq=False)
class _Sheet:
    origin: Origin
    account: Account = field(default_factory=Account)
    outlines: list[Outline] = field(default_factory=list)
    pieces: list[Piece] = field(default_factory=list)
    refusal: NoPricesError | None = None

    @property
    def rows(self) -> int:
        return max((len(found.body.rows) for found in self.outlines), default=0)


def read_grids(grids: Iterable[Grid], source: str, options: Options, account: Account) -> History:
    sheets = [_outlined(grid, options) for grid in grids]
    _pass_over_scraps(sheets)
    outlines = [(sheet, found) for sheet in sheets for found in sheet.outlines]
    if outlines:
        hourly = all(found.is_intraday for _, found in outlines)
        days, notes = settle_days([found.dates for _, found in outlines], hourly, options.dayfirst)
        account.add(*notes)
        for (sheet, found), own in zip(outlines, days, strict=True):
            try:
                sheet.pieces += read_pieces(found, own, options, sheet.account)
            except NoPricesError as refusal:
                sheet.refusal = refusal
    with_prices = {sheet.origin.workbook for sheet in sheets if sheet.pieces} - {""}
    empty = [sheet for sheet in sheets if not sheet.pieces]
    if needed := [sheet for sheet in empty if sheet.origin.workbook not in with_prices]:
        fullest = max(needed, key=lambda sheet: sheet.rows)
        raise fullest.refusal or no_prices(fullest.origin.name)
    if empty:
        titles = some_of([f"'{sheet.origin.title}'" for sheet in empty])
        account.tell("sheets-passed", f"Sheets without a price history were passed over: {titles}.")
    for sheet in sheets:
        if sheet.pieces:
            account.absorb(sheet.account)
    return merge([piece for sheet in sheets for piece in sheet.pieces], source, options, account)


def _outlined(grid: Grid, options: Options) -> _Sheet:
    sheet = _Sheet(grid.origin)
    try:
        sheet.outlines = outline(grid, options, sheet.account)
    except NoPricesError as refusal:
        sheet.refusal = refusal
    return sheet


def _pass_over_scraps(sheets: list[_Sheet]) -> None:
    def headings(sheet: _Sheet) -> set[str]:
        return {found.dates.column.heading for found in sheet.outlines}

    full = [sheet for sheet in sheets if sheet.origin.workbook and sheet.rows >= _FEWEST_ROWS]
    for sheet in sheets:
        beside = [other for other in full if other.origin.workbook == sheet.origin.workbook]
        if beside and sheet.rows < _FEWEST_ROWS and not any(headings(sheet) & headings(other) for other in beside):
            sheet.outlines = []
