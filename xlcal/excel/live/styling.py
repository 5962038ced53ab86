"""The looks of a laid-out sheet, in the open workbook.

Only rows whose looks have changed are styled again, and cells that share a look get it in one call.
"""

import hashlib
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import astuple, fields
from functools import partial
from itertools import pairwise
from typing import Any

from xlcal.excel.live.addresses import in_rows, outside, stacked
from xlcal.excel.live.changes import Changes
from xlcal.excel.live.number_formats import localized
from xlcal.excel.live.open_book import OpenSheet
from xlcal.report.sheet import SHADES, Area, Sheet, Style

_PLAIN = Style()
_UNLIKE_EXCELS = ("size", "vertical")  # the looks of a plain style that a cleared cell lacks
_MOST_SIZED_ROWS = 1_000  # heights are set near the top of a sheet, and fitting a long table is slow
_OF_FONT = ("bold", "italic", "size", "color")
_OF_RANGE = {"fill": "color", "align": "horizontal_alignment", "vertical": "vertical_alignment", "wrap": "wrap_text"}

Formats = Mapping[str, Any]  # what a sheet looks like, as JSON holds it


def formats_of(sheet: Sheet, area: Area) -> Formats:
    """`rows` has the end of each run of rows that look alike, and a digest of their looks."""
    edges = {0, area.bottom + 1, *(edge for row in sheet.heights for edge in (row, row + 1))}
    starts = sorted(edges.union(*((styled.top, styled.bottom + 1) for styled, _ in sheet.styles)))
    looks = [[repr((area.right, float(sheet.heights.get(start, 0))))] for start in starts[:-1]]
    for styled, style in sheet.styles:
        look = repr((int(styled.left), int(styled.right), astuple(style)))
        for run in range(bisect_left(starts, styled.top), bisect_left(starts, styled.bottom + 1)):
            looks[run].append(look)
    runs = [(int(stop), _digest(sorted(look))) for stop, look in zip(starts[1:], looks, strict=True)]
    return {
        "rows": [list(run) for run, following in pairwise([*runs, (0, "")]) if run[1] != following[1]],
        "widths": [list(columns) for columns in sheet.widths],
        "freeze": list(sheet.freeze),
        "shaded": _shading(sheet),
    }


def rows_to_style(before: Formats, now: Formats) -> list[range]:
    def look(formats: Formats, stop: int) -> object:
        run = bisect_left(formats["rows"], stop, key=lambda run: run[0])
        return formats["rows"][run][1] if run < len(formats["rows"]) else None

    runs: list[range] = []
    for start, stop in pairwise(sorted({0, *(stop for stop, _ in (*before["rows"], *now["rows"]))})):
        if look(before, stop) != look(now, stop):
            runs.append(range(runs.pop().start if runs and runs[-1].stop == start else start, stop))
    return runs


def style_later(
    changes: Changes,
    target: OpenSheet,
    sheet: Sheet,
    new: Area,
    old: Area | None,
    rows: Sequence[range],
    unmerged: range,
) -> None:
    """The cells and heights of `rows`. Writing has taken apart the merged cells of `unmerged`."""
    later = _later(changes, target, sheet)
    if rows:
        later("clear the old formats", partial(_reset, target, new, old, rows))
    for cells, looks in _looks_by_address(target, sheet, rows).items():
        what = "set the number formats" if "number_format" in looks else "set the fonts and colours"
        later(what, partial(_apply, target, cells, looks))
    # One at a time, since areas that touch could be merged as one if they were taken together.
    for area in stacked(in_rows((area for area, style in sheet.styles if style.merge), [unmerged])):
        later("merge the cells of the text", partial(_merge, target, area))
    if heights := {row: height for row, height in sheet.heights.items() if any(row in run for run in rows)}:
        sizes = [(Area(row, 0, row, 0), height) for row, height in heights.items()]
        later("size the rows and columns", partial(_resize, target, "row_height", sizes))


def arrange_later(
    changes: Changes, target: OpenSheet, sheet: Sheet, old: Area | None, rows: Sequence[range], before: Formats | None
) -> None:
    """What belongs to no one row: widths, shading and frozen panes."""
    later, was = _later(changes, target, sheet), before or defaultdict(list)
    if widths := [columns for columns in sheet.widths if list(columns) not in was["widths"]]:
        sizes = [(Area(0, first, 0, last), width) for first, last, width in widths]
        later("size the rows and columns", partial(_resize, target, "column_width", sizes))
    if was["shaded"] != _shading(sheet) or in_rows(sheet.shaded, rows):
        later("shade the cells", partial(_shade, target, sheet.shaded, old))
    if was["freeze"] != list(sheet.freeze):
        changes.leaves_front = True
        later("freeze the headers", partial(_freeze, target, sheet))


def _later(changes: Changes, target: OpenSheet, sheet: Sheet) -> Callable[[str, Callable[[], object]], None]:
    return lambda what, step: changes.later(f"{what} on '{target.name}'", step, sheet.name)


def _shading(sheet: Sheet) -> str:
    return _digest([[*map(int, astuple(area))] for area in sheet.shaded])


def _digest(content: object) -> str:
    return hashlib.sha256(repr(content).encode()).hexdigest()[:10]


def _looks_by_address(target: OpenSheet, sheet: Sheet, rows: Sequence[range]) -> dict[str, dict[str, Any]]:
    areas = defaultdict(list)
    for area, style in sheet.styles:
        for part in in_rows([area], rows):
            for look in (field.name for field in fields(Style) if field.name != "merge"):
                if getattr(style, look) != getattr(_PLAIN, look):
                    areas[look, getattr(style, look)].append(part)
    looks: dict[str, dict[str, Any]] = defaultdict(dict)
    for (look, value), parts in areas.items():
        for cells in target.addresses(stacked(parts)):
            looks[cells][look] = value
    return looks


def _reset(target: OpenSheet, new: Area, old: Area | None, rows: Sequence[range]) -> None:
    if not target.is_new:
        for cells in target.addresses(in_rows([new, *(outside(old, new) if old else [])], rows)):
            target.at(cells).clear_formats()
    for area in in_rows(in_rows([old], rows), [range(_MOST_SIZED_ROWS)]):
        target.at(f"{area.top + 1}:{area.bottom + 1}").rows.autofit()  # forgets the heights of the last run
    for cells in target.addresses(in_rows([new], rows)):
        _apply(target, cells, {look: getattr(_PLAIN, look) for look in _UNLIKE_EXCELS})


def _apply(target: OpenSheet, address: str, looks: Mapping[str, Any]) -> None:
    cells = target.at(address)
    if "number_format" in looks:
        target.calls.set_local_format(cells, localized(looks["number_format"], target.book.format_codes))
    font = cells.font if looks.keys() & _OF_FONT else None
    for look, value in looks.items():
        if look in _OF_FONT:
            setattr(font, look, value)
        elif look != "number_format":
            setattr(cells, _OF_RANGE[look], value)


def _merge(target: OpenSheet, area: Area) -> None:
    target.calls.merge_across(target.range(area))


def _resize(target: OpenSheet, dimension: str, sizes: Sequence[tuple[Area, float]]) -> None:
    for size in dict.fromkeys(size for _, size in sizes):
        for cells in target.addresses(stacked(area for area, its_size in sizes if its_size == size)):
            setattr(target.at(cells), dimension, size)


def _shade(target: OpenSheet, areas: list[Area], old: Area | None) -> None:
    if old:
        target.range(old).conditional_formats.clear()
    for cells in target.addresses(areas):
        target.at(cells).conditional_formats.add_color_scale(SHADES, thresholds=(-1, 0, 1), threshold_type="number")


def _freeze(target: OpenSheet, sheet: Sheet) -> None:
    if target.is_visible():  # panes belong to the window, which cannot show a hidden sheet
        target.show()
        target.calls.set_view(target.book.app, *sheet.freeze, target.is_new)
