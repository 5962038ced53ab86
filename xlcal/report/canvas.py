"""The house style, and the filling of a sheet from the top down."""

import textwrap
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from itertools import groupby

from xlcal.report.sheet import Area, Block, Cell, Sheet, Style
from xlcal.report.table import DAY, MINUTE, TEXT, Column, Format, Table

NAVY = "#1F3864"
TITLE = Style(bold=True, size=14, color=NAVY)
HEADING = Style(bold=True, size=11, color=NAVY)
HEADER = Style(bold=True, color="#FFFFFF", fill=NAVY, align="left", wrap=True)
PROSE = Style(wrap=True, align="left")
REMARK = Style(color="#666666", align="left")
_UNIT = Style(italic=True, size=8, color="#666666", align="right")
_LINE, _PADDING = 13.0, 5.0  # points
_WIDEST = 40  # characters


def text_height(text: str, width: float) -> float:
    """Of a row that holds this text, wrapped in a column that many characters wide."""
    room = int(width * 1.1)
    lines = len(textwrap.wrap(text, room)) if len(text) > room else 1
    return min(409, max(1, lines) * _LINE + _PADDING)


@cache
def figure_style(form: Format) -> Style:
    return Style(form.excel, align="center" if form in (TEXT, DAY, MINUTE) else "right")


class Canvas:
    """Rows are taken in order. Widths are in characters, and the last one given serves every further column."""

    def __init__(self, name: str, title: str, caption: str, widths: Sequence[float], page: float = 120) -> None:
        self.sheet, self.row, self._widths = Sheet(name), 0, list(widths)
        self.across = next(count for count in range(1, 100) if self._width_of(count) >= page)
        self._columns = self.across
        self.line(title, TITLE)
        self.sheet.heights[0] = 26
        self.paragraph(caption, replace(REMARK, wrap=True, vertical="top"))

    def line(self, text: str, style: Style) -> None:
        self.cells(0, [[text]], style)
        self.row += 1

    def heading(self, text: str) -> None:
        self.row += 1
        self.line(text, HEADING)

    def paragraph(self, text: str, style: Style = PROSE) -> None:
        self.sheet.blocks.append(Block(self.row, 0, [[text]]))
        self.sheet.styles.append((Area(self.row, 0, self.row, self.across - 1), replace(style, merge=True)))
        self.sheet.heights[self.row] = text_height(text, self._width_of(self.across))
        self.row += 1

    def cells(self, left: int, rows: Sequence[Sequence[Cell]], style: Style | None = None) -> Area:
        """Placed at the current row, which stays current."""
        block = Block(self.row, left, rows)
        self.sheet.blocks.append(block)
        self.sheet.styles += [(block.area, style)] if style else []
        self._columns = max(self._columns, block.area.right + 1)
        return block.area

    def table(self, table: Table, *, units: bool = False, prose: Sequence[int] = ()) -> Area:
        """Returns its area, headers included. The columns in `prose` are flush left, and wrap."""
        if units:
            self.cells(0, [[column.unit or None for column in table.columns]], _UNIT)
            self.row += 1
        area = self.cells(0, table.cells())
        looks = [
            replace(figure_style(column.format), align="left", wrap=at in prose) if at < table.keys or at in prose
            else figure_style(column.format)
            for at, column in enumerate(table.columns)
        ]  # fmt: skip
        for look, run in groupby(range(len(looks)), looks.__getitem__):
            columns = list(run)
            header = Area(area.top, columns[0], area.top, columns[-1])
            self.sheet.styles.append((header, replace(HEADER, align=look.align)))
            if len(table):
                self.sheet.styles.append((replace(header, top=area.top + 1, bottom=area.bottom), look))
        heights = (text_height(column.header, self.width(at) - 2) for at, column in enumerate(table.columns))
        self.sheet.heights[area.top] = max(heights)
        self.row = area.bottom + 1
        return area

    def width(self, column: int) -> float:
        return self._widths[min(column, len(self._widths) - 1)]

    def finish(self) -> Sheet:
        for width, run in groupby(range(self._columns), self.width):
            columns = list(run)
            self.sheet.widths.append((columns[0], columns[-1], width))
        return self.sheet

    def _width_of(self, columns: int) -> float:
        return sum(map(self.width, range(columns)))


def fitting_widths(table: Table, least: float = 11) -> list[float]:
    """Room for each column's longest text, and for the longest word of its header."""

    def needed(column: Column) -> float:
        texts = column.values if column.format == TEXT else ["0" * {DAY: 10, MINUTE: 15}.get(column.format, 0)]
        words = [*column.header.split(), column.unit[:-3], *(text for text in texts if isinstance(text, str))]
        return min(_WIDEST, max(least, *(len(word) + 2 for word in words)))

    return [needed(column) for column in table.columns]
