"""What a workbook remembers between runs: JSON in the first column of a very hidden sheet, under a format number."""

import json
from collections.abc import Collection
from dataclasses import asdict, astuple, dataclass, field, replace
from typing import Any, Literal

from xlcal.errors import InputError
from xlcal.excel.live import marks
from xlcal.excel.live.open_book import OpenBook
from xlcal.excel.live.values import read_values
from xlcal.report.sheet import Area, Cell

STATE_FORMAT = 2  # 1 lacks the looks, so its formats and charts are drawn anew
STATE_TITLE = marks.PREFIX + "Stored"
_HEADING = "Kept by xlcal between runs. Do not edit. Format:"
_PIECE = 250  # characters a cell; longer text does not cross to every Excel in an array

Growth = Literal["table", "rows", "none"]


@dataclass(frozen=True)
class Drawn:
    """What was last written on one result sheet."""

    area: Area
    merged: tuple[Area, ...] = ()


@dataclass(frozen=True)
class State:
    source_parts: int = 0  # each has a mark
    growth: Growth = "none"
    imports: int = 0  # each has a mark
    sheets: dict[str, Drawn] = field(default_factory=dict)  # by their titles in the report
    names: tuple[str, ...] = ()
    snapshot: Any = None  # of the results on the sheets
    previous: Any = None  # of those before them, so that an export shows the same moves
    made: str = ""
    fingerprint: str = ""  # of the prices and settings behind the results
    looks: dict[str, Any] = field(default_factory=dict)  # the formats and charts that the sheets are known to have

    def without(self, records: Collection[str]) -> "State":
        return replace(self, looks={key: look for key, look in self.looks.items() if key not in records})

    def to_cells(self, rows: int = 0) -> list[list[Cell]]:
        """At least that many rows."""
        fields = asdict(self) | {"sheets": {title: astuple(drawn) for title, drawn in self.sheets.items()}}
        text = json.dumps(fields, separators=(",", ":"), default=_plain)
        starts = range(0, max(len(text), (rows - 1) * _PIECE), _PIECE)
        pieces: list[list[Cell]] = [[text[start : start + _PIECE] or None, None] for start in starts]
        return [[_HEADING, STATE_FORMAT], *pieces]


def stored_state(book: OpenBook) -> State | None:
    marked = marks.find(book, marks.STATE)
    if marked is None:
        return None
    rows = read_values(marked.sheet, marked.area) if marked.area else [[None]]
    check_format(rows[0][-1], STATE_FORMAT)
    try:
        if rows[0] not in ([_HEADING, 1], [_HEADING, STATE_FORMAT]):
            raise ValueError("not our heading")
        fields = json.loads("".join(str(row[0] or "") for row in rows[1:]))
        sheets = {
            title: Drawn(Area(*area), tuple(Area(*corners) for corners in merged))
            for title, (area, merged) in fields["sheets"].items()
        }
        return State(**fields | {"sheets": sheets, "names": tuple(fields["names"])})
    except (ValueError, TypeError, KeyError):
        raise InputError(
            f"xlcal's record of this workbook, on the hidden sheet '{marked.sheet.name}', has been altered. "
            "Go back to a saved copy, or copy the prices to a new workbook and press Calibrate there."
        ) from None


def check_format(found: object, known: int) -> None:
    if isinstance(found, int | float) and found > known:
        raise InputError(
            f"This workbook was last used with a newer xlcal (its format is {found:g}, and this one knows {known}). "
            "Ask for xlcal to be upgraded on this computer."
        )


def _plain(number: Any) -> object:
    """One of NumPy's."""
    return number.item()
