"""Hidden workbook names by which xlcal knows its own sheets and the prices.

Excel keeps a name on its cells when the sheet is renamed or rows are inserted, and a copy of the sheet gets only a
local copy of the name. So a renamed sheet is still ours, and neither a copy nor a sheet of the same title is.
"""

import re
from dataclasses import dataclass

from xlcal.excel.bridge import xw
from xlcal.excel.live.addresses import parse_reference
from xlcal.report.sheet import Area

PREFIX = "xlcal "  # of the titles of our sheets
SETTINGS = "xlcal_mark_settings"
STATE = "xlcal_mark_state"


def of_results(title: str) -> str:
    return "xlcal_mark_sheet_" + re.sub("[^a-z0-9]+", "_", title.lower())


def of_source(part: int) -> str:
    return f"xlcal_mark_source_{part + 1}"


def of_import(number: int) -> str:
    return f"xlcal_mark_import_{number + 1}"


@dataclass(frozen=True)
class Marked:
    sheet: xw.Sheet
    area: Area | None  # None once all its rows or columns have been deleted


def find_name(book: xw.Book, name: str) -> xw.Name | None:
    """The name that belongs to the whole workbook, if there is one."""
    if is_shadowed(book, name):
        return next((found for found in book.names if found.name.lower() == name), None)
    return book.names[name] if book.names.contains(name) else None


def is_shadowed(book: xw.Book, name: str) -> bool:
    """Whether the active sheet has a name of its own that is spelled alike: Excel then reads and sets that one."""
    return name in book.names and "!" in book.names[name].name


def find(book: xw.Book, mark: str) -> Marked | None:
    name = find_name(book, mark)
    title, area = (None, None) if name is None else parse_reference(name.refers_to)
    return None if title is None else Marked(book.sheets[title], area)
