"""Writes a laid-out report with XlsxWriter."""

import gc
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from functools import cache
from io import BytesIO
from typing import Any

import xlsxwriter
from xlsxwriter.utility import quote_sheetname, xl_range_abs

from xlcal.report.sheet import REPORT_FORMAT, SHADES, STROKES, Area, Cell, Chart, Line, Report, Sheet, Style
from xlcal.report.writers.bulk import Bulk, Stretch, completed

_WIDEST_PAGE = 300  # characters; a wider sheet would print too small to read on one page
_MANY_CELLS = 10_000  # of a sheet whose bulk is worth holding back from XlsxWriter
_NOT_UNICODE = re.compile("[\ud800-\udfff]")  # stray bytes in the name of a file


@contextmanager
def _uncollected() -> Iterator[None]:
    """Python's search for cycles would pass over every cell again and again, for a fifth of the time."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


@_uncollected()
def report_bytes(report: Report) -> bytes:
    content = BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        book.set_properties({"title": "xlcal calibration"})
        book.set_custom_property("xlcal report format", REPORT_FORMAT)
        bulks = add_report(book, report, hold_back=True)
    return completed(content.getvalue(), bulks) if any(bulks) else content.getvalue()


def add_report(
    book: xlsxwriter.Workbook, report: Report, prefix: str = "", hold_back: bool = False
) -> list[Bulk | None]:
    """`prefix` goes before the name of each sheet. Returns, for each sheet, what was held back."""

    @cache
    def format_of(style: Style) -> Any:
        looks = {"num_format": style.number_format, "bold": style.bold, "italic": style.italic, "text_wrap": style.wrap}
        looks |= {"font_size": style.size, "font_color": style.color, "bg_color": style.fill, "align": style.align}
        looks["valign"] = {"top": "top", "center": "vcenter"}[style.vertical]
        return book.add_format({name: value for name, value in looks.items() if value})

    # A chart stores a copy of its points, which XlsxWriter takes from the cells that it was given.
    charted = {line.sheet for sheet in report.sheets for chart in sheet.charts for line in chart.lines}
    bulks = []
    for sheet in report.sheets:
        target = book.add_worksheet(prefix + sheet.name)
        large = sum(len(block.rows) * len(block.rows[0]) for block in sheet.blocks) > _MANY_CELLS
        bulks.append(Bulk() if hold_back and large and sheet.name not in charted else None)
        _write_cells(target, sheet, format_of, bulks[-1])
        _set_view(target, sheet)
        for area in sheet.shaded:
            scale: dict[str, object] = {"type": "3_color_scale"}
            for point, value, color in zip(("min", "mid", "max"), (-1, 0, 1), SHADES, strict=True):
                scale |= {f"{point}_type": "num", f"{point}_value": value, f"{point}_color": color}
            target.conditional_format(*_corners(area), scale)
        for chart in sheet.charts:
            target.insert_chart(
                chart.top, chart.left, _drawn(book, chart, prefix), {"description": _unicode(chart.title)}
            )
        for name, area in sheet.names.items():
            book.define_name(name, f"={quote_sheetname(target.name)}!{xl_range_abs(*_corners(area))}")
    return bulks


def _corners(area: Area) -> tuple[int, int, int, int]:
    return area.top, area.left, area.bottom, area.right


def _write_cells(target: Any, sheet: Sheet, format_of: Any, bulk: Bulk | None) -> None:
    merged = set()
    for area, style in sheet.styles:
        for row in range(area.top, area.bottom + 1) if style.merge and area.right > area.left else ():
            target.merge_range(row, area.left, row, area.right, "", format_of(style))
            merged.add(row)
    rows = sorted(_rows(sheet, format_of).items())
    for row, stretches in rows:
        needed = row in sheet.heights or row == rows[-1][0]  # XlsxWriter states those heights, and the last row
        for left, cells, look in bulk.hold_back(row, stretches, needed) if bulk and row not in merged else stretches:
            for column, cell in enumerate(cells, left):
                _write(target, row, column, cell, look)


def _rows(sheet: Sheet, format_of: Any) -> dict[int, list[Stretch]]:
    """Each row's part of each styled area, and each cell outside them, from left to right."""
    lines: dict[int, list[Cell]] = {}

    def swap(row: int, left: int, cells: Sequence[Cell]) -> list[Cell]:
        line, stop = lines.setdefault(row, []), left + len(cells)
        line += [None] * (stop - len(line))
        found, line[left:stop] = line[left:stop], cells
        return found

    for block in sheet.blocks:
        for row, cells in enumerate(block.rows, block.top):
            swap(row, block.left, cells)
    rows: dict[int, list[Stretch]] = {}
    for area, style in sheet.styles:
        look, taken = format_of(style), [None] * (area.right - area.left + 1)
        for row in range(area.top, area.bottom + 1):
            rows.setdefault(row, []).append(Stretch(area.left, swap(row, area.left, taken), look))
    for row, line in lines.items():
        if line.count(None) < len(line):
            plain = [Stretch(at, [cell], format_of(Style())) for at, cell in enumerate(line) if cell is not None]
            rows.setdefault(row, []).extend(plain)
    return {row: sorted(stretches, key=lambda one: one.left) for row, stretches in rows.items()}


def _write(target: Any, row: int, column: int, cell: Cell, look: Any) -> None:
    if isinstance(cell, float | int):
        target.write_number(row, column, cell, look)
    elif cell is None:
        target.write_blank(row, column, None, look)
    elif isinstance(cell, date) and cell.year > 1900:
        target.write_datetime(row, column, cell, look)
    elif str(cell).startswith("<r>"):  # XlsxWriter would take it for its own markup
        target.write_rich_string(row, column, "<", look, _unicode(str(cell))[1:], look)
    else:
        target.write_string(row, column, _unicode(str(cell)), look)


def _set_view(target: Any, sheet: Sheet) -> None:
    target.hide_gridlines(2)
    for first, last, width in sheet.widths:
        target.set_column(first, last, width)
    for row, height in sheet.heights.items():
        target.set_row(row, height)
    if any(sheet.freeze):
        target.freeze_panes(*sheet.freeze)
    if sheet.freeze[0]:
        target.repeat_rows(sheet.freeze[0] - 1)
    target.set_landscape()
    if sum((last - first + 1) * width for first, last, width in sheet.widths) < _WIDEST_PAGE:
        target.fit_to_pages(1, 0)


def _drawn(book: xlsxwriter.Workbook, chart: Chart, prefix: str) -> Any:
    drawn = book.add_chart({"type": "line"} if chart.kind == "line" else {"type": "scatter", "subtype": "straight"})
    for line in chart.lines:
        points = {
            "categories": [prefix + line.sheet, *_corners(line.x)],
            "values": [prefix + line.sheet, *_corners(line.y)],
        }
        drawn.add_series({"name": _literal(line.name), **points, **_look(line)})
    plain: dict[str, object] = {
        "name_font": {"bold": False, "size": 9},
        "num_font": {"size": 9},
        "label_position": "low",
    }
    plain |= {"line": {"color": "#BFBFBF"}}
    x_axis = {**plain, "name": chart.x_title or None, "num_format": chart.x_format}
    if chart.x_range:
        first, last = chart.x_range
        x_axis |= {"min": first, "max": last, "major_unit": max(1, (last - first) // 4)}
    drawn.set_x_axis(x_axis)
    faint = {"visible": True, "line": {"color": "#E6E6E6"}}
    drawn.set_y_axis({**plain, "name": chart.y_title or None, "num_format": chart.y_format, "major_gridlines": faint})
    drawn.set_title({"name": _literal(chart.title), "name_font": {"size": 11}})
    drawn.set_legend({"position": "bottom"})
    drawn.set_size({"width": chart.width, "height": chart.height})
    drawn.set_chartarea({"border": {"color": "#D9D9D9"}})
    return drawn


def _look(line: Line) -> dict[str, object]:
    if line.look == "dots":
        color = {"color": line.color}
        return {"line": {"none": True}, "marker": {"type": "circle", "size": 3, "fill": color, "border": color}}
    dash = "dash" if line.look == "dashed" else "solid"
    return {"line": {"color": line.color, "width": STROKES[line.look], "dash_type": dash}}


def _literal(text: str) -> str:
    """XlsxWriter takes a name such as Hub!A1 for a link to a cell."""
    return _unicode(text).replace("!", "!\N{ZERO WIDTH SPACE}")


def _unicode(text: str) -> str:
    return text if text.isascii() else _NOT_UNICODE.sub("\N{REPLACEMENT CHARACTER}", text)
