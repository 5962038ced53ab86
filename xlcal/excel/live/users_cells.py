"""Cells that the user has filled on our sheets, which are never written over."""

from collections.abc import Sequence

from xlcal.errors import InputError
from xlcal.excel.formulas.cells import is_blank
from xlcal.excel.live.addresses import label, outside
from xlcal.excel.live.open_book import OpenSheet
from xlcal.excel.live.values import read_formulas
from xlcal.report.sheet import Area


def refuse_to_cover(sheet: OpenSheet, new: Area, old: Area | None) -> None:
    """The user may keep cells of their own beside ours."""
    for part in outside(new, old):
        for row, cells in enumerate(read_formulas(sheet, part), part.top):
            for column, cell in enumerate(cells, part.left):
                if not is_blank(cell):
                    raise _in_the_way(sheet, row, column, "The results have grown, and would cover what you put in")


def refuse_formulas(sheet: OpenSheet, old: Area, values: Sequence[Sequence[object]]) -> None:
    """xlcal writes no formulas, so any among its cells is the user's work."""
    if not sheet.calls.may_have_formulas(sheet.range(old)):
        return
    for row, (formulas, shown) in enumerate(zip(read_formulas(sheet, old), values, strict=True), old.top):
        for column, (formula, value) in enumerate(zip(formulas, shown, strict=True), old.left):
            if isinstance(formula, str) and formula.startswith("=") and formula != value:
                raise _in_the_way(sheet, row, column, "The results would overwrite your formula in")


def _in_the_way(sheet: OpenSheet, row: int, column: int, cause: str) -> InputError:
    place = label(sheet.name, [Area(row, column, row, column)])
    return InputError(f"{cause} {place}. Cut it and paste it on a sheet of your own, then try again.")
