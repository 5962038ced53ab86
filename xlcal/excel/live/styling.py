"""The looks of a laid-out sheet, in the open workbook. Cells that share a look get it in one call."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import fields
from functools import partial
from typing import Any

from xlcal.excel.bridge import xw
from xlcal.excel.live.addresses import address
from xlcal.excel.live.changes import Changes
from xlcal.excel.live.native import native
from xlcal.excel.live.number_formats import localized
from xlcal.report.sheet import SHADES, Area, Sheet, Style

_PLAIN = Style()
_MOST_SIZED_ROWS = 1_000  # heights are set near the top of a sheet, and fitting a long table is slow
_SETTERS: dict[str, Callable[[xw.Range, Any], object]] = {
    "number_format": lambda cells, code: native(cells).set_local_format(cells, code),
    "bold": lambda cells, value: setattr(cells.font, "bold", value),
    "italic": lambda cells, value: setattr(cells.font, "italic", value),
    "size": lambda cells, value: setattr(cells.font, "size", value),
    "color": lambda cells, value: setattr(cells.font, "color", value),
    "fill": lambda cells, value: setattr(cells, "color", value),
    "align": lambda cells, value: setattr(cells, "horizontal_alignment", value),
    "vertical": lambda cells, value: setattr(cells, "vertical_alignment", value),
    "wrap": lambda cells, value: setattr(cells, "wrap_text", value),
    "merge": lambda cells, _: cells.merge(across=True),
}


def style_later(changes: Changes, target: xw.Sheet, sheet: Sheet, new: Area, old: Area | None = None) -> None:
    where = f" on '{target.name}'"
    changes.later("clear the old formats" + where, partial(_reset, target, new, old))
    for (look, value), areas in _areas_by_look(sheet).items():
        what = "set the number formats" if look == "number_format" else "set the fonts and colours"
        changes.later(what + where, partial(_apply, changes, target, look, value, areas))
    changes.later("size the rows and columns" + where, partial(_resize, target, sheet))
    changes.later("shade the cells" + where, partial(_shade, target, sheet.shaded))
    changes.later("freeze the headers" + where, partial(_freeze, target, sheet))


def _areas_by_look(sheet: Sheet) -> Mapping[tuple[str, Any], list[Area]]:
    grouped = defaultdict(list)
    for area, style in sheet.styles:
        for look in (field.name for field in fields(Style)):
            if getattr(style, look) != getattr(_PLAIN, look):
                grouped[look, getattr(style, look)].append(area)
    return grouped


def _reset(target: xw.Sheet, new: Area, old: Area | None) -> None:
    for area in filter(None, {old, new}):
        cells = target.range(address(area))
        cells.conditional_formats.clear()
        cells.clear_formats()
    if old:
        target.range(f"1:{min(old.bottom + 1, _MOST_SIZED_ROWS)}").rows.autofit()  # forgets the heights of the last run
    for look in ("size", "vertical"):  # where a plain style differs from Excel's own
        _SETTERS[look](target.range(address(new)), getattr(_PLAIN, look))


def _apply(changes: Changes, target: xw.Sheet, look: str, value: Any, areas: list[Area]) -> None:
    if look == "number_format":
        value = localized(value, changes.format_codes)
    # Areas that touch could be merged as one if they were taken together.
    ranges = [target.range(address(a)) for a in areas] if look == "merge" else native(target).together(target, areas)
    for cells in ranges:
        _SETTERS[look](cells, value)


def _resize(target: xw.Sheet, sheet: Sheet) -> None:
    for first, last, width in sheet.widths:
        target.range(address(Area(0, first, 0, last))).column_width = width
    rows_by_height = defaultdict(list)
    for row, height in sheet.heights.items():
        rows_by_height[height].append(Area(row, 0, row, 0))
    for height, rows in rows_by_height.items():
        for cells in native(target).together(target, rows):
            cells.row_height = height


def _shade(target: xw.Sheet, areas: list[Area]) -> None:
    for cells in native(target).together(target, areas):
        cells.conditional_formats.add_color_scale(SHADES, thresholds=(-1, 0, 1), threshold_type="number")


def _freeze(target: xw.Sheet, sheet: Sheet) -> None:
    if native(target).is_visible(target):  # panes belong to the window, which cannot show a hidden sheet
        native(target).show(target)
        native(target).set_view(target, *sheet.freeze)
