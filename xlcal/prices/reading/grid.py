"""The grid of cells that a range, a sheet, a text file or a frame becomes, and the names of its places."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from xlcal.cell_names import quote_sheet
from xlcal.errors import InputError
from xlcal.notes import Note
from xlcal.prices.reading.limits import MOST_CELLS, MOST_ROWS, check_size
from xlcal.prices.reading.text_cells import TextCells

Objects: TypeAlias = NDArray[np.object_]
Cells: TypeAlias = Objects | TextCells

ERROR_BASE = -2_146_828_288  # COM adds this to Excel's own error numbers
EXCEL_ERRORS = range(ERROR_BASE + 2000, ERROR_BASE + 2100)
UNCALCULATED = "#UNCALCULATED!"  # stands for a formula that was saved without its value
_ERROR_NAMES = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}


class NoPricesError(InputError):
    """A grid without a price history. Among the sheets of a workbook it is passed over."""


@dataclass(frozen=True, eq=False)
class Origin:
    """Where a grid came from. It holds no cells, so a result can keep it."""

    name: str  # for a message
    place: Callable[[int, int], str]  # of a row and a column, counted from 0
    title: str = ""  # of the sheet or file, to tell series of the same name apart
    workbook: str = ""
    left: int = 0
    top: int = 0
    separator: str = ""
    exact_times: bool = False  # a program gave them, so they are not second-guessed
    date1904: bool = False
    notes: tuple[Note, ...] = ()  # to tell if prices are taken from it
    uncalculated: str = ""  # what to say of its formulas without a value, if it has any
    turned: bool = False  # rows and columns have changed places

    def letter(self, column: int) -> str:
        return str(self.top + column + 1) if self.turned else column_letter(self.left + column)

    def line(self, column: int) -> str:
        return f"{'row' if self.turned else 'column'} {self.letter(column)}"


@dataclass(frozen=True, eq=False)
class Grid:
    cells: Cells
    origin: Origin

    def turned(self) -> "Grid":
        place = self.origin.place
        return Grid(self.cells.T, replace(self.origin, place=lambda row, column: place(column, row), turned=True))


def grid_of(rows: Sequence[Sequence[object]], origin: Origin) -> Grid:
    return Grid(objects_of(rows, origin.name), origin)


def objects_of(rows: Sequence[Sequence[object]], name: str) -> Objects:
    """Short rows are padded with blanks."""
    check_size(name, len(rows), MOST_ROWS, "rows")
    widths = set(map(len, rows))
    width = max(widths, default=0)
    check_size(name, len(rows) * width, MOST_CELLS, "cells")
    whole = rows if len(widths) == 1 else ([*row, *[None] * (width - len(row))] for row in rows)
    cells = np.fromiter(chain.from_iterable(whole), object, len(rows) * width)
    return cells.reshape(len(rows), width)


def error_name(number: int) -> str:
    """Of an error as workbooks number it. In Excel itself the numbers are 2000 more."""
    return _ERROR_NAMES.get(number, "#ERROR!")


def column_letter(column: int) -> str:
    ahead, letter = divmod(column, 26)
    return (column_letter(ahead - 1) if ahead else "") + chr(ord("A") + letter)


def sheet_places(sheet: str, top: int, left: int, file: str = "") -> Callable[[int, int], str]:
    quoted = quote_sheet(sheet)
    suffix = f" of {file}" if file else ""
    return lambda row, column: f"{quoted}!{column_letter(left + column)}{top + row + 1}{suffix}"
