"""Areas to Excel's addresses, and back."""

import re
from collections.abc import Iterable

from xlsxwriter.utility import xl_cell_to_rowcol, xl_range, xl_range_abs

from xlcal.cell_names import quote_sheet
from xlcal.report.sheet import Area

LAST_ROW, LAST_COLUMN = 1_048_575, 16_383


def address(area: Area) -> str:
    return str(xl_range(area.top, area.left, area.bottom, area.right))


def reference(sheet: str, area: Area) -> str:
    """An absolute reference, as a workbook name holds it."""
    return f"{quote_sheet(sheet, always=True)}!{xl_range_abs(area.top, area.left, area.bottom, area.right)}"


def label(sheet: str, areas: Iterable[Area]) -> str:
    """For people: Prices!A1:A500, C1:C500."""
    parts = (re.sub(r"\d", "", address(a)) if shape(a)[0] > LAST_ROW else address(a) for a in areas)
    return quote_sheet(sheet) + "!" + ", ".join(parts)


def parse_area(text: str) -> Area | None:
    """Read $A$1, $A$1:$C$5, $A:$C or $1:$5. Anything else, such as #REF!, gives None."""
    text = text.replace("$", "").strip()
    if re.fullmatch("[A-Z]+:[A-Z]+", text):
        text = text.replace(":", "1:") + str(LAST_ROW + 1)
    elif re.fullmatch(r"\d+:\d+", text):
        text = "A" + text.replace(":", ":XFD")
    if not re.fullmatch(r"[A-Z]{1,3}\d+(:[A-Z]{1,3}\d+)?", text):
        return None
    corners = text.split(":")
    return Area(*xl_cell_to_rowcol(corners[0]), *xl_cell_to_rowcol(corners[-1]))


def parse_areas(text: str) -> list[Area]:
    """The parts of a selection, between the list separators of any language."""
    return [area for part in re.split("[,;]", text) if (area := parse_area(part))]


def parse_reference(text: str) -> tuple[str | None, Area | None]:
    """The sheet and area that a name refers to. Deleting the cells loses the area, and deleting the sheet both."""
    match = re.fullmatch(r"=(?:'((?:[^'\[]|'')+)'|([^'!#\[(]+))!(.+)", text)
    if not match:
        return None, None
    return match[2] or match[1].replace("''", "'"), parse_area(match[3])


def shape(area: Area) -> tuple[int, int]:
    return area.bottom - area.top + 1, area.right - area.left + 1


def bounds(areas: Iterable[Area]) -> Area:
    """The smallest area that holds them all."""
    tops, lefts, bottoms, rights = zip(*((a.top, a.left, a.bottom, a.right) for a in areas), strict=True)
    return Area(min(tops), min(lefts), max(bottoms), max(rights))


def overlap(a: Area, b: Area) -> Area | None:
    both = Area(max(a.top, b.top), max(a.left, b.left), min(a.bottom, b.bottom), min(a.right, b.right))
    return both if min(shape(both)) > 0 else None


def outside(area: Area, other: Area | None) -> list[Area]:
    """The parts of an area that the other does not cover."""
    both = other and overlap(area, other)
    if not both:
        return [area]
    parts = (
        Area(area.top, area.left, both.top - 1, area.right),
        Area(both.top, area.left, both.bottom, both.left - 1),
        Area(both.top, both.right + 1, both.bottom, area.right),
        Area(both.bottom + 1, area.left, area.bottom, area.right),
    )
    return [part for part in parts if min(shape(part)) > 0]


def in_rows(areas: Iterable[Area | None], rows: Iterable[range]) -> list[Area]:
    """The parts of the areas that lie in those runs of rows."""
    bands = [Area(run.start, 0, run.stop - 1, LAST_COLUMN) for run in rows]
    return [part for area in areas if area for band in bands if (part := overlap(area, band))]


def stacked(areas: Iterable[Area]) -> list[Area]:
    """Areas of the same columns that follow each other downwards, made one."""
    joined: list[Area] = []
    for area in sorted(areas, key=lambda area: (area.left, area.right, area.top)):
        last = joined[-1] if joined else None
        if last and (last.left, last.right, last.bottom + 1) == (area.left, area.right, area.top):
            area = bounds([joined.pop(), area])
        joined.append(area)
    return joined
