"""The self-test's workbook, and what its checks share. A check that fails raises an error, or may return a remark."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property

import xlsxwriter

from xlcal import samples
from xlcal.api import calibrate_history
from xlcal.excel.bridge import xw
from xlcal.excel.examples.example_book import price_cells
from xlcal.excel.examples.workbook_files import add_sheets, workbook_bytes, write_spill
from xlcal.excel.formulas.cells import error_name
from xlcal.excel.live import marks
from xlcal.excel.live.addresses import parse_areas
from xlcal.excel.live.calibrating import history_of
from xlcal.excel.live.changes import changing
from xlcal.excel.live.open_book import OpenBook, OpenSheet
from xlcal.excel.live.opening import open_workbook
from xlcal.excel.live.values import read_values, write_values
from xlcal.excel.live.writer import draw
from xlcal.fit import Fit
from xlcal.options import Options
from xlcal.report.sheet import Area, Block, Sheet

QUOTES = [(45_000.0 + day, 2.123456 + day / 8) for day in range(12)]
MISSING_QUOTE = 4
LONG = 70_000  # rows; some of Excel's ways with arrays stop at 65,536
# In the file, where formulas are the same in every language. Each has columns of its own to spill into.
_FORMULAS = {
    "D1": "=XLCAL_VERSION()",
    "G1": "=XLCAL_PRICES(A1:B13)",
    "J1": '=IFERROR(XLCAL_VOLS(Prices!A:C,"vol=nonsense"),"caught")',
    "J2": '=XLCAL_VOLS(Prices!A:C,"vol=nonsense")',
    "J3": "=XLCAL_WHY(J2)",
    "L1": "=XLCAL_VOLS(Prices!A:C)",
}


class CheckFailedError(Exception):
    """Excel did something other than what xlcal relies on."""


class Trial:
    """The test workbook, and what Python makes of the same prices without Excel."""

    def __init__(self, app: xw.App) -> None:
        self._prices, self._cells = price_cells(samples.gas_hubs().tail(300))
        self._book = open_workbook(app, "xlcal self-test", workbook_bytes(self._fill)).xw

    @property
    def book(self) -> OpenBook:
        """Afresh each time, as a button gets it."""
        return OpenBook(self._book)

    @property
    def prices(self) -> OpenSheet:
        return self.book.sheet(self._prices.name)

    @cached_property
    def fit(self) -> Fit:
        return calibrate_history(history_of(self._cells, Options(), self._prices.name), Options())

    def read(self, cell: str, rows: int = 1, columns: int = 1, sheet: str = "Formulas") -> list[list[object]]:
        (corner,) = parse_areas(cell)
        area = replace(corner, bottom=corner.top + rows - 1, right=corner.left + columns - 1)
        return read_values(self.book.sheet(sheet), area)

    def formula(self, cell: str, rows: int = 1, columns: int = 1, text: str = "") -> list[list[object]]:
        """Enter a formula, or the stored one again, which calculates it in any mode, and read what it gives."""
        cells = self.book.sheet("Formulas").at(cell)
        cells.formula2 = text or cells.formula2
        return self.read(cell, rows, columns)

    def table(self, name: str) -> tuple[OpenSheet, Area]:
        found = marks.find(self.book, name)
        if found is None or found.area is None:
            raise CheckFailedError(f"Calibrate did not make the name {name}.")
        return found.sheet, found.area

    def written(self, sheet: Sheet) -> OpenSheet:
        with changing(self.book) as changes:
            target = changes.add_sheet(sheet.name)
            draw(changes, target, sheet)
        return target

    def long_history(self, title: str) -> tuple[OpenSheet, Block]:
        """On a new sheet."""
        hours = ([40_000 + hour / 24, 30 + hour % 97 / 8] for hour in range(LONG))
        block = Block(0, 0, [["Time", "Price"], *hours])
        return self.written(Sheet(title, [block])), block

    def add_days(self, count: int) -> None:
        """The first prices again, under the last."""
        sheet = self.prices
        rows = read_values(sheet, sheet.used)
        last = float(str(rows[-1][0]))
        area = replace(sheet.used, top=len(rows), bottom=len(rows) + count - 1)
        write_values(sheet, area, [[last + day, *rows[day][1:]] for day in range(1, count + 1)])

    def press(self, work: Callable[[OpenBook], list[str]]) -> float:
        """The seconds that it took. There should be nothing to remark on."""
        start = time.perf_counter()
        if remarks := work(self.book):
            raise CheckFailedError(" ".join(remarks))
        return time.perf_counter() - start

    def _fill(self, file: xlsxwriter.Workbook) -> None:
        file.add_worksheet("Self-test")
        add_sheets(file, self._prices)
        sheet = file.add_worksheet("Formulas")
        day, money = file.add_format({"num_format": "yyyy-mm-dd"}), file.add_format({"num_format": "$#,##0.00"})
        sheet.set_column(0, 0, 12)
        sheet.write_row(0, 0, ["Date", "Price"])
        for row, (serial, price) in enumerate(QUOTES, 1):
            sheet.write_number(row, 0, serial, day)
            sheet.write_number(row, 1, price, money)
        sheet.write_formula(MISSING_QUOTE + 1, 1, "=NA()", money, "#N/A")
        for cell, formula in _FORMULAS.items():
            (corner,) = parse_areas(cell)
            write_spill(sheet, corner.top, corner.left, formula, [["not calculated"]])


Check = Callable[[Trial], str | None]


def expect(got: Sequence[object], wanted: Sequence[object]) -> None:
    if len(got) != len(wanted):
        raise CheckFailedError(f"Expected {len(wanted)} values, and got {len(got)}.")
    for one, other in zip(got, wanted, strict=True):
        numbers = isinstance(one, float) and isinstance(other, int | float) and math.isclose(one, other, rel_tol=1e-9)
        if not numbers and one != other:
            raise CheckFailedError(f"Expected {other!r:.80}, and got {error_name(one) or repr(one):.200}.")


def flat(rows: Sequence[Sequence[object]]) -> list[object]:
    return [None if cell == "" else cell for row in rows for cell in row]
