"""The workbook for the length of one button's work. A call into Excel is slow, so each thing is asked once."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

from xlcal.excel.bridge import xw
from xlcal.excel.live.addresses import address, parse_areas
from xlcal.excel.live.names import Names
from xlcal.excel.live.native import native
from xlcal.report.sheet import Area

_SMALLEST_GRID = (65_536, 256)  # of an .xls workbook
_LONGEST_ADDRESS = 255


class OpenBook:
    def __init__(self, book: xw.Book) -> None:
        self.xw, self.calls = book, native(book)
        self.names = Names(book)
        self.area_separator = ","
        self._sheets: dict[str, OpenSheet] = {}

    @cached_property
    def app(self) -> xw.App:
        return self.xw.app

    @cached_property
    def worksheets(self) -> xw.main.Sheets:
        return self.xw.sheets

    @cached_property
    def date1904(self) -> bool:
        return self.calls.date1904(self.xw)

    @cached_property
    def format_codes(self) -> dict[str, str]:
        return self.calls.format_codes(self.app)

    def sheet(self, title: str) -> "OpenSheet":
        return self._sheets.get(title) or self.take(self.worksheets[title], title)

    def sheets(self) -> list["OpenSheet"]:
        return [self.take(sheet, sheet.name) for sheet in self.worksheets]

    def active(self) -> "OpenSheet":
        sheet = self.worksheets.active
        return self.take(sheet, sheet.name)

    def take(self, sheet: xw.Sheet, title: str) -> "OpenSheet":
        return self._sheets.setdefault(title, OpenSheet(self, sheet, title))

    def forget_sheets(self) -> None:
        """What was known of them no longer holds after writing."""
        self._sheets.clear()


class OpenSheet:
    def __init__(self, book: OpenBook, sheet: xw.Sheet, title: str) -> None:
        self.book, self.xw, self.name, self.calls = book, sheet, title, book.calls
        self.is_new = False  # just added, so there is nothing to check, clear or keep
        self._ranges: dict[str, xw.Range] = {}

    @cached_property
    def grid(self) -> tuple[int, int]:
        """How many rows and columns it has."""
        return self.calls.grid(self.xw)

    @cached_property
    def is_protected(self) -> bool:
        return not self.is_new and self.calls.is_protected(self.xw)

    @cached_property
    def used(self) -> Area:
        """As it was before xlcal wrote on it."""
        return area_of(self.xw.used_range)

    def is_visible(self) -> bool:
        return self.is_new or self.calls.is_visible(self.xw)

    def show(self) -> None:
        self.calls.show(self.book.xw, self.xw)

    def within_grid(self, area: Area) -> Area:
        """The address of a whole column does not say how long it is."""
        if area.bottom < _SMALLEST_GRID[0] and area.right < _SMALLEST_GRID[1]:
            return area
        rows, columns = self.grid
        return replace(area, bottom=min(area.bottom, rows - 1), right=min(area.right, columns - 1))

    def range(self, area: Area) -> xw.Range:
        return self.at(address(area))

    def addresses(self, areas: Sequence[Area]) -> list[str]:
        """The areas in few addresses, so that one call styles many of them."""
        joined: list[str] = []
        for part in map(address, areas):
            if self.calls.joins_areas and joined and len(joined[-1]) + len(part) < _LONGEST_ADDRESS:
                joined[-1] += "," + part
            else:
                joined.append(part)
        return joined

    def at(self, text: str) -> xw.Range:
        if text not in self._ranges:
            try:
                self._ranges[text] = self.xw.range(text.replace(",", self.book.area_separator))
            except Exception:  # through COM, Excel may want the list separator of its language
                if "," not in text:
                    raise
                self._ranges[text] = self.xw.range(text.replace(",", ";"))
                self.book.area_separator = ";"
        return self._ranges[text]


def area_of(cells: xw.Range) -> Area:
    return parse_areas(cells.address)[0]
