"""The bulk of a large sheet, put straight into the workbook's XML.

XlsxWriter takes several microseconds over each cell, and a report of 200 series has over a million. So it gets each row
only as far as the last thing that is new to the sheet: a text, a date or a format. The rest of the row is numbers and
repeats. They are added afterwards, exactly as it would have written them.
"""

import re
from collections import deque
from collections.abc import Hashable, Iterator, Sequence
from functools import lru_cache
from io import BytesIO
from typing import NamedTuple
from zipfile import ZIP_DEFLATED, ZipFile

import numpy as np
from xlsxwriter.utility import xl_col_to_name, xl_rowcol_to_cell

from xlcal.report.sheet import Cell

_NUMBERS = {float, int, np.float64}
_ROW = re.compile(r'(<row r="(\d+)")(?: spans="[\d:]+")?([^>/]*)(?:/>|>(.*?)</row>)')
_CELL = re.compile(r'<c r="(\w+)"(( s="\d+")(?:/>|.*?</c>))')


class Stretch(NamedTuple):
    """Neighbours in a row that have one format."""

    left: int
    cells: Sequence[Cell]
    look: Hashable


class Bulk:
    """What is held back of one sheet."""

    def __init__(self) -> None:
        self._held: dict[int, Sequence[Stretch]] = {}
        self._examples: dict[Hashable, dict[Cell, str]] = {}  # by format, a cell where XlsxWriter put each content
        self._width = 0

    def hold_back(self, row: int, stretches: Sequence[Stretch], needed: bool) -> Sequence[Stretch]:
        """Returns what XlsxWriter must write, which for a row that it `needed` to see is never nothing.

        Give the rows from the top down, and each from left to right.
        """
        stop = max([at for at, stretch in enumerate(stretches, 1) if self._is_new(row, stretch)], default=int(needed))
        self._held[row] = stretches[stop:]
        return stretches[:stop]

    def _is_new(self, row: int, stretch: Stretch) -> bool:
        left, cells, look = stretch
        examples = self._examples.setdefault(look, {})
        known = len(examples), self._width  # a new column too, as XlsxWriter states the size of the sheet
        self._width = max(self._width, left + len(cells))
        if not (examples and _NUMBERS.issuperset(map(type, cells))):
            for at, cell in enumerate(cells, left):
                if not examples or not (type(cell) in _NUMBERS or cell in examples):
                    examples[cell] = xl_rowcol_to_cell(row, at)
        return known != (len(examples), self._width)

    def added_to(self, xml: str) -> Iterator[bytes]:
        """The sheet that XlsxWriter wrote, made whole. Rows lose their `spans`, an optional hint."""
        if not any(self._held.values()):
            yield xml.encode()
            return
        wanted = {address for examples in self._examples.values() for address in examples.values()}
        written = {found[1]: (found[2], found[3]) for found in _CELL.finditer(xml) if found[1] in wanted}
        forms = {
            look: ({cell: written[at][0] for cell, at in examples.items()}, written[next(iter(examples.values()))][1])
            for look, examples in self._examples.items()
        }

        def held(row: int) -> str:
            parts = []
            for left, cells, look in self._held[row]:
                endings, style = forms[look]
                template, all_numbers = _template(left, tuple(map(type, cells)), style)
                values = cells if all_numbers else [cell if type(cell) in _NUMBERS else endings[cell] for cell in cells]
                parts.append(template.replace("#", str(row + 1)) % tuple(values))
            return "".join(parts)

        done, waiting = 0, deque(self._held)
        for found in _ROW.finditer(xml):
            start, row, attributes, given = found[1], int(found[2]) - 1, found[3], found[4] or ""
            yield xml[done : found.start()].encode()
            while waiting and waiting[0] < row:
                yield f'<row r="{waiting[0] + 1}">{held(waiting.popleft())}</row>'.encode()
            rest = held(waiting.popleft()) if waiting and waiting[0] == row else ""
            yield (found[0] if found[4] is None else f"{start}{attributes}>{given}{rest}</row>").encode()
            done = found.end()
        if waiting:
            raise RuntimeError("This version of XlsxWriter writes rows in a form that xlcal does not know.")
        yield xml[done:].encode()


@lru_cache(256)
def _template(left: int, kinds: tuple[type, ...], style: str) -> tuple[str, bool]:
    """With # for the row, and whether it takes numbers alone. Formatting a whole stretch at once halves the time."""
    endings = (f"{style}><v>%.16G</v></c>" if kind in _NUMBERS else "%s" for kind in kinds)
    cells = (f'<c r="{xl_col_to_name(at)}#"{ending}' for at, ending in enumerate(endings, left))
    return "".join(cells), _NUMBERS.issuperset(kinds)


def completed(workbook: bytes, bulks: Sequence[Bulk | None]) -> bytes:
    """The workbook, with what was held back of each of its sheets."""
    parts = {f"xl/worksheets/sheet{number}.xml": bulk for number, bulk in enumerate(bulks, 1) if bulk}
    content = BytesIO()
    # Digits hardly compress: more effort would take far longer to save an eighth of the size.
    with ZipFile(BytesIO(workbook)) as draft, ZipFile(content, "w", ZIP_DEFLATED, compresslevel=1) as whole:
        for name in draft.namelist():
            with whole.open(name, "w") as part:
                stored = draft.read(name)
                part.writelines(parts[name].added_to(stored.decode()) if name in parts else [stored])
    return content.getvalue()
