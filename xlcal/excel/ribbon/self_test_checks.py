"""What only a real Excel can show, tried in a workbook of its own. A check that fails raises an error."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date
from functools import cached_property

import xlsxwriter

from xlcal import samples
from xlcal.api import calibrate_history
from xlcal.excel.bridge import xw
from xlcal.excel.examples.example_book import price_cells
from xlcal.excel.examples.workbook_files import add_sheets, workbook_bytes, write_spill
from xlcal.excel.formulas.cells import error_name
from xlcal.excel.live import marks
from xlcal.excel.live.addresses import address, parse_area, reference
from xlcal.excel.live.calibrating import calibrate_again, calibrate_selection, history_of
from xlcal.excel.live.changes import changing
from xlcal.excel.live.native import native
from xlcal.excel.live.opening import open_workbook
from xlcal.excel.live.values import read_values
from xlcal.excel.live.writer import draw
from xlcal.fit import Fit
from xlcal.options import Options
from xlcal.report.sheet import Area, Block, Sheet, Style
from xlcal.version import __version__

_TEXTS = ["=1+1", "+HH", "@x", "1-2", "'q", "007", "TRUE", "Zürich €", "long " * 120 + "text"]
_QUOTES = [(45_000.0 + day, 2.123456 + day / 8) for day in range(12)]
_MISSING_QUOTE = 4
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
        self.prices, self.cells = price_cells(samples.gas_hubs().tail(300))
        self.book = open_workbook(app, "xlcal self-test", workbook_bytes(self._fill))

    @cached_property
    def fit(self) -> Fit:
        return calibrate_history(history_of(self.cells, Options(), self.prices.name), Options())

    def formula(self, cell: str, rows: int = 1, columns: int = 1) -> list[list[object]]:
        """Enter a formula again, which calculates it in any mode, and read what it gives."""
        sheet, corner = self.book.sheets["Formulas"], parse_area(cell)
        assert corner is not None
        sheet.range(cell).formula2 = sheet.range(cell).formula2
        return read_values(sheet, replace(corner, bottom=corner.top + rows - 1, right=corner.left + columns - 1))

    def volatilities(self) -> marks.Marked:
        found = marks.find(self.book, "xlcal_vol")
        if found is None:
            raise CheckFailedError("Calibrate did not make the name xlcal_vol.")
        return found

    def _fill(self, file: xlsxwriter.Workbook) -> None:
        file.add_worksheet("Self-test")
        add_sheets(file, self.prices)
        sheet = file.add_worksheet("Formulas")
        day, money = file.add_format({"num_format": "yyyy-mm-dd"}), file.add_format({"num_format": "$#,##0.00"})
        sheet.set_column(0, 0, 12)
        sheet.write_row(0, 0, ["Date", "Price"])
        for row, (serial, price) in enumerate(_QUOTES, 1):
            sheet.write_number(row, 0, serial, day)
            sheet.write_number(row, 1, price, money)
        sheet.write_formula(_MISSING_QUOTE + 1, 1, "=NA()", money, "#N/A")
        for cell, formula in _FORMULAS.items():
            corner = parse_area(cell)
            assert corner is not None
            write_spill(sheet, corner.top, corner.left, formula, [["not calculated"]])


def _expect(got: Sequence[object], wanted: Sequence[object]) -> None:
    if len(got) != len(wanted):
        raise CheckFailedError(f"Expected {len(wanted)} values, and got {len(got)}.")
    for one, other in zip(got, wanted, strict=True):
        numbers = isinstance(one, float) and isinstance(other, int | float) and math.isclose(one, other, rel_tol=1e-9)
        if not numbers and one != other:
            raise CheckFailedError(f"Expected {other!r:.80}, and got {error_name(one) or repr(one):.200}.")


def _transport(trial: Trial) -> None:
    _expect(trial.formula("D1", 1, 2)[0], ["xlcal", __version__])


def _spilling(trial: Trial) -> None:
    wanted = trial.fit.table("vols").cells()
    got = trial.formula("L1", len(wanted), len(wanted[0]))
    _expect([cell for row in got for cell in row], [None if cell == "" else cell for row in wanted for cell in row])


def _errors(trial: Trial) -> None:
    _expect(trial.formula("J1")[0], ["caught"])
    _expect([error_name(trial.formula("J2")[0][0])], ["#VALUE!"])


def _reasons(trial: Trial) -> None:
    trial.formula("J2")
    why = trial.formula("J3")[0][0]
    if "nonsense" not in str(why):
        raise CheckFailedError(f"Expected the reason for a bad option, and got {error_name(why) or why}.")


def _reading(trial: Trial) -> None:
    got = [cell for row in trial.formula("G1", len(_QUOTES) + 1, 2)[1:] if row[1] is not None for cell in row]
    _expect(got, [cell for number, quote in enumerate(_QUOTES) if number != _MISSING_QUOTE for cell in quote])


def _written(trial: Trial, sheet: Sheet) -> xw.Sheet:
    with changing(trial.book) as changes:
        target = changes.add_sheet(sheet.name)
        draw(changes, target, sheet)
    return target


def _text(trial: Trial) -> None:
    block = Block(0, 0, [[text] for text in _TEXTS])
    _expect([row[0] for row in read_values(_written(trial, Sheet("Text", [block])), block.area)], _TEXTS)


def _formats(trial: Trial) -> None:
    styles = [(Area(0, 0, 0, 0), Style("yyyy-mm-dd")), (Area(1, 0, 1, 0), Style("0.0%"))]
    target = _written(trial, Sheet("Formats", [Block(0, 0, [[date(2024, 3, 5)], [0.1234]])], styles, [(0, 0, 14)]))
    shown = [native(target).shown_text(target.range(cell)) for cell in ("A1", "A2")]
    _expect([shown[0], shown[1].replace(",", ".")], ["2024-03-05", "12.3%"])


def _calibrating(trial: Trial) -> None:
    prices = trial.book.sheets[trial.prices.name]
    native(prices).show(prices)
    prices.range("B2").select()
    remarks = calibrate_selection(trial.book)
    found = trial.volatilities()
    assert found.area is not None
    got = [cell for row in read_values(found.sheet, found.area) for cell in row if isinstance(cell, float)]
    factors = trial.fit.to_dict()["factors"].values()
    _expect(sorted(got), sorted(bucket["value"] for factor in factors for bucket in factor["vol"]))
    if remarks:
        raise CheckFailedError(" ".join(remarks))


def _recalibrating(trial: Trial) -> None:
    found, own, corner = trial.volatilities(), trial.book.sheets["Formulas"], Area(5, 9, 5, 9)
    assert found.area is not None
    december = replace(found.area, top=found.area.bottom, left=found.area.right)
    own.range(address(corner)).formula2 = "=" + reference(found.sheet.name, december)
    before = trial.formula(address(corner))[0]
    trial.book.sheets[trial.prices.name].range("B290:C290").raw_value = [[20.0, 20.0]]
    calibrate_again(trial.book)
    after = trial.formula(address(corner))[0]
    _expect(after, read_values(found.sheet, december)[0])
    if after == before:
        raise CheckFailedError("A price was changed, and the result stayed the same.")


FORMULA_CHECKS: dict[str, Callable[[Trial], None]] = {
    "A formula reaches Python, and this version of xlcal answers": _transport,
    "A table spills, from whole columns, with Python's own figures": _spilling,
    "A failed formula is a real error that IFERROR catches": _errors,
    "XLCAL_WHY gives the reason for an error": _reasons,
    "Dates and currency cells arrive exactly, and an error cell is no price": _reading,
}
WRITING_CHECKS: dict[str, Callable[[Trial], None]] = {
    "Text such as =1+1 or 1-2 is written as text": _text,
    "Dates and percentages are written and shown properly": _formats,
    "Calibrate writes Python's own figures, with formats and charts": _calibrating,
    "A formula on the results takes the new value after Recalibrate": _recalibrating,
}
