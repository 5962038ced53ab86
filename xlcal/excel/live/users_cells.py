"""Cells that the user has filled on our sheets, which are never written over."""

from collections.abc import Sequence

from xlcal.errors import InputError
from xlcal.excel.bridge import xw
from xlcal.excel.formulas.cells import is_blank
from xlcal.excel.live.addresses import holds, label, overlap
from xlcal.excel.live.values import area_of, read_formulas
from xlcal.report.sheet import Area


def refuse_to_cover(sheet: xw.Sheet, new: Area, old: Area | None) -> None:
    """The user may keep cells of their own beside ours."""
    if old and overlap(new, old) == new:
        return
    if shared := overlap(new, area_of(sheet.used_range)):
        for row, cells in enumerate(read_formulas(sheet, shared), shared.top):
            for column, cell in enumerate(cells, shared.left):
                if not is_blank(cell) and not (old and holds(old, row, column)):
                    raise _in_the_way(sheet, row, column, "The results have grown, and would cover what you put in")


def refuse_formulas(sheet: xw.Sheet, old: Area, values: Sequence[Sequence[object]]) -> None:
    """xlcal writes no formulas, so any among its cells is the user's work."""
    for row, (formulas, shown) in enumerate(zip(read_formulas(sheet, old), values, strict=True), old.top):
        for column, (formula, value) in enumerate(zip(formulas, shown, strict=True), old.left):
            if isinstance(formula, str) and formula.startswith("=") and formula != value:
                raise _in_the_way(sheet, row, column, "The results would overwrite your formula in")


def _in_the_way(sheet: xw.Sheet, row: int, column: int, cause: str) -> InputError:
    place = label(sheet.name, [Area(row, column, row, column)])
    return InputError(f"{cause} {place}. Cut it and paste it on a sheet of your own, then try again.")
