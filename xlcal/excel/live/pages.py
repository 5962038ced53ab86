"""Sheets of text and small tables that are not part of a report: settings, prices, help and self-test."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import pandas as pd

from xlcal.report.canvas import HEADER, PROSE, Canvas, text_height
from xlcal.report.sheet import Area, Block, Cell, Sheet, Style

KEY = replace(PROSE, bold=True)
ENTRY = Style("@", fill="#FFF8DC", align="left")  # as text, or Excel would make 2024-03 the first of March


class Page(Canvas):
    """A sheet of just these columns, whose rows are as high as their text needs."""

    def __init__(self, name: str, title: str, caption: str, widths: Sequence[float]) -> None:
        super().__init__(name, title, caption, widths, page=sum(widths))

    def rows(self, rows: Sequence[Sequence[Cell]], style: Style, by_column: Mapping[int, Style] | None = None) -> None:
        area = self.cells(0, rows)
        looks = [(by_column or {}).get(column, style) for column in range(area.right + 1)]
        self.sheet.styles += [(replace(area, left=at, right=at), look) for at, look in enumerate(looks)]
        for cells in rows:
            texts = (str(cell) if look.wrap else "" for cell, look in zip(cells, looks, strict=True))
            self.sheet.heights[self.row] = max(text_height(text, self.width(at)) for at, text in enumerate(texts))
            self.row += 1


def price_sheet(frame: pd.DataFrame) -> Sheet:
    """Times, which have no zone or are text, and a column for each series."""
    daily = isinstance(frame.index, pd.DatetimeIndex) and frame.index.is_normalized
    times = frame.index.to_pydatetime() if isinstance(frame.index, pd.DatetimeIndex) else frame.index
    prices = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    rows = [["Date" if daily else "Time", *frame.columns], *([t, *p] for t, p in zip(times, prices, strict=True))]
    bottom, right = frame.shape
    styles = [
        (Area(0, 0, 0, 0), HEADER),
        (Area(0, 1, 0, right), replace(HEADER, align="right")),
        (Area(1, 0, bottom, 0), Style("yyyy-mm-dd" if daily else "yyyy-mm-dd hh:mm", align="left")),
        (Area(1, 1, bottom, right), Style()),
    ]
    return Sheet("Prices", [Block(0, 0, rows)], styles, [(0, 0, 12 if daily else 24), (1, right, 14)], freeze=(1, 1))
