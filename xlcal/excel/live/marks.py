"""Hidden workbook names by which xlcal knows its own sheets and the prices.

Excel keeps a name on its cells when the sheet is renamed or rows are inserted, and a copy of the sheet gets only a
local copy of the name. So a renamed sheet is still ours, and neither a copy nor a sheet of the same title is.
"""

import re
from dataclasses import dataclass

from xlcal.excel.live.addresses import parse_reference
from xlcal.excel.live.open_book import OpenBook, OpenSheet
from xlcal.report.sheet import Area

PREFIX = "xlcal "  # of the titles of our sheets
CORNER = Area(0, 0, 0, 0)
ANY = "xlcal_mark_"
SETTINGS = "xlcal_mark_settings"
STATE = "xlcal_mark_state"
RESULTS = "xlcal_mark_sheet_"  # and the title


def of_results(title: str) -> str:
    return RESULTS + re.sub("[^a-z0-9]+", "_", title.lower())


def title_of(mark: str) -> str:
    """A title that has this mark."""
    return mark.removeprefix(RESULTS).replace("_", " ").capitalize()


def of_source(part: int) -> str:
    return f"xlcal_mark_source_{part + 1}"


def of_import(number: int) -> str:
    return f"xlcal_mark_import_{number + 1}"


@dataclass(frozen=True)
class Marked:
    sheet: OpenSheet
    area: Area | None  # None once all its rows or columns have been deleted


def find(book: OpenBook, mark: str) -> Marked | None:
    title, area = parse_reference(book.names.target(mark) or "")
    if title is None:
        return None
    sheet = book.sheet(title)
    return Marked(sheet, area and sheet.within_grid(area))
