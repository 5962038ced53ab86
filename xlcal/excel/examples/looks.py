"""The formats of the examples that value a deal."""

from collections.abc import Callable
from functools import cache
from typing import Any, TypeAlias

import xlsxwriter

from xlcal.excel.live.pages import ENTRY
from xlcal.report.canvas import NAVY, REMARK

Look: TypeAlias = Callable[..., Any]

_LOOKS: dict[str, dict[str, object]] = {
    "plain": {},
    "title": {"bold": True, "font_size": 14, "font_color": NAVY},
    "heading": {"bold": True, "font_size": 11, "font_color": NAVY},
    "header": {"bold": True, "font_color": "#FFFFFF", "bg_color": NAVY, "align": "right", "text_wrap": True},
    "remark": {"font_color": REMARK.color},
    "failure": {"font_color": "#C00000", "text_wrap": True},
    "entry": {"bg_color": ENTRY.fill, "align": "right"},
    "total": {"bold": True, "top": 1, "align": "right"},
}


def looks_of(book: xlsxwriter.Workbook) -> Look:
    @cache
    def look(kind: str = "plain", number_format: str = "General") -> Any:
        return book.add_format({"font_size": 10, "valign": "vcenter", "num_format": number_format} | _LOOKS[kind])

    return look
