"""What a workbook holds that its parser does not hand over, and how large each sheet is before it is parsed."""

import posixpath
from array import array
from dataclasses import dataclass, field
from xml.etree import ElementTree
from zipfile import ZipFile

import numpy as np

from xlcal.arrays import Bools

Cell = tuple[int, int]  # row and column, from 0

_MOST_STRAYS = 100
_FAR = 1000, 50  # empty rows, and empty columns


@dataclass(eq=False)
class Survey:
    """Of one sheet."""

    errors: dict[Cell, str] = field(default_factory=dict)
    uncalculated: list[Cell] = field(default_factory=list)  # formulas that were saved without a value
    hidden_rows: list[int] = field(default_factory=list)
    # Of the filled cells: all of them, or, where they lie close, at least two opposite corners.
    rows: "array[int]" = field(default_factory=lambda: array("i"))
    columns: "array[int]" = field(default_factory=lambda: array("i"))
    count: int = 0
    part: str = ""  # of an .xlsx file, from which cells can be cut

    def add(self, row: int, column: int) -> None:
        self.rows.append(row)
        self.columns.append(column)

    def extent(self, which: Bools | slice = slice(None)) -> int:
        """How many cells the parser would set aside for these. One far corner is enough to exhaust memory."""
        rows, columns = np.asarray(self.rows)[which], np.asarray(self.columns)[which]
        return (int(np.ptp(rows)) + 1) * (int(np.ptp(columns)) + 1) if len(rows) else 0

    def is_sparse(self) -> bool:
        return self.extent() > max(200_000, 3 * self.count)

    def strays(self) -> Bools:
        """The few cells that lie far below or far to the right of all others."""
        found = np.zeros(len(self.rows), bool)
        for places, far in zip((self.rows, self.columns), _FAR, strict=True) if self.is_sparse() else ():
            last = np.sort(places)[-int(min(_MOST_STRAYS, self.count / 4)) - 1 :]
            for gap in np.flatnonzero(np.diff(last) > far)[:1]:
                found |= np.asarray(places) > last[gap]
        return found


@dataclass(frozen=True, eq=False)
class Surveys:
    sheets: dict[str, Survey]
    date1904: bool


def sheet_parts(package: ZipFile, book: str) -> dict[str, str]:
    """The parts that a workbook refers to, by the id of the reference."""
    links = ElementTree.fromstring(package.read(f"xl/_rels/{book}.rels"))
    parts = {name.lower().replace("\\", "/"): name for name in package.namelist()}
    paths = {link.attrib["Id"]: posixpath.join("/xl", link.attrib["Target"]) for link in links}
    return {key: parts.get(posixpath.normpath(path).lstrip("/").lower(), "") for key, path in paths.items()}
