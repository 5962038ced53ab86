"""A block of values in place of xlcal's last, written only where it differs, and never over the user's own cells."""

from collections.abc import Callable, Iterable, Sequence
from itertools import zip_longest

from xlcal.errors import InputError
from xlcal.excel.formulas.cells import is_blank
from xlcal.excel.live.addresses import address, bounds, in_rows, label, outside
from xlcal.excel.live.open_book import OpenSheet
from xlcal.excel.live.values import as_read, read_formulas, read_values, write_values
from xlcal.report.sheet import Area, Block


def overwrite(
    undo: list[Callable[[], object]],
    sheet: OpenSheet,
    block: Block,
    old: Area | None = None,
    merged: Sequence[Area] = (),
    also: Sequence[range] = (),
) -> range:
    """Put a block in place of `old`, which is ours and has those merged cells.

    Returns the rows that were written and unmerged: from the first to the last that differs or is in `also`.
    """
    new = block.area
    _refuse_too_large(sheet, new)
    if sheet.is_new:
        write_values(sheet, new, block.rows)
        return range(new.top, new.bottom + 1)
    _refuse_to_cover(sheet, new, old)
    earlier = read_values(sheet, old) if old else []
    differing = [
        *_differing(block, old, earlier, sheet.book.date1904),
        *(r for run in also for r in (run[0], run[-1])),
    ]
    if not differing:
        return range(0)
    rows = range(min(differing), max(differing) + 1)
    if sheet.is_protected:
        raise InputError(f"Sheet '{sheet.name}' is protected. Turn that off with Review > Unprotect Sheet.")
    if old:
        _refuse_formulas(sheet, old, earlier)
    sheet.calls.remove_filter(sheet.xw)  # Excel neither clears nor fills filtered rows properly

    def put(area: Area | None, cells: Sequence[Sequence[object]], other: Area | None) -> None:
        if other and (area is None or outside(other, area)):
            for part in in_rows([other], [rows]):
                sheet.range(part).unmerge()
                sheet.range(part).clear_contents()
        if area is None:
            return
        for part in in_rows([area], [rows]):
            sheet.range(part).unmerge()
            write_values(sheet, part, cells[part.top - area.top : part.bottom - area.top + 1])

    def restore() -> None:
        put(old, earlier, new)
        for area in in_rows(merged, [rows]):
            sheet.calls.merge_across(sheet.range(area))

    undo.append(restore)
    put(new, block.rows, old)
    return rows


def _differing(block: Block, old: Area | None, earlier: Sequence[Sequence[object]], date1904: bool) -> Iterable[int]:
    """The rows that do not yet hold the block's values."""
    new = block.area
    if old is None or (old.top, old.left, old.right) != (new.top, new.left, new.right):
        both = bounds([new, old or new])
        return both.top, both.bottom
    pairs = enumerate(zip_longest(block.rows, earlier), new.top)
    return (row for row, (cells, before) in pairs if cells is None or as_read(cells, date1904) != before)


def _refuse_too_large(sheet: OpenSheet, area: Area) -> None:
    if sheet.within_grid(area) != area:
        rows, columns = sheet.grid
        raise InputError(
            f"Sheet '{sheet.name}' would need the cells {address(area)}, and this workbook's sheets have {rows:,} rows "
            f"and {columns:,} columns. Use fewer series or dates. Or, if it is an .xls file, save it as .xlsx and "
            "open it again."
        )


def _refuse_to_cover(sheet: OpenSheet, new: Area, old: Area | None) -> None:
    """The user may keep cells of their own beside ours."""
    for part in outside(new, old):
        for row, cells in enumerate(read_formulas(sheet, part), part.top):
            for column, cell in enumerate(cells, part.left):
                if not is_blank(cell):
                    raise _in_the_way(sheet, row, column, "The results have grown, and would cover what you put in")


def _refuse_formulas(sheet: OpenSheet, old: Area, values: Sequence[Sequence[object]]) -> None:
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
