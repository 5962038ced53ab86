"""What a workbook remembers between runs: JSON in the first column of a very hidden sheet, under a format number."""

import json
from dataclasses import asdict, astuple, dataclass, field
from typing import Any, Literal

from xlcal.errors import InputError
from xlcal.excel.bridge import xw
from xlcal.excel.live import marks
from xlcal.excel.live.values import read_values
from xlcal.report.sheet import Area, Cell

STATE_FORMAT = 1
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

    def to_cells(self) -> list[list[Cell]]:
        fields = asdict(self) | {"sheets": {title: astuple(drawn) for title, drawn in self.sheets.items()}}
        text = json.dumps(fields, separators=(",", ":"), default=float)
        pieces: list[list[Cell]] = [[text[start : start + _PIECE], None] for start in range(0, len(text), _PIECE)]
        return [[_HEADING, STATE_FORMAT], *pieces]


def load_state(book: xw.Book) -> State:
    marked = marks.find(book, marks.STATE)
    if marked is None:
        return State()
    rows = read_values(marked.sheet, marked.area) if marked.area else [[None]]
    check_format(rows[0][-1], STATE_FORMAT)
    try:
        if rows[0] != [_HEADING, STATE_FORMAT]:
            raise ValueError("not our heading")
        fields = json.loads("".join(str(row[0]) for row in rows[1:]))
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
