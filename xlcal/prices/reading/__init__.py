"""Files, ranges and DataFrames to dated price series, in five steps. A step imports only from those before it.

| step           | hands on                                                                          |
| `step1_files`  | a `Grid` of cells for each sheet or text file; a range or a frame starts as one   |
| `step2_cells`  | a `Column` for each of its columns, with the kind and the value of every cell     |
| `step3_tables` | each `Table`, with the `Body` of its dated rows and the `Header` of each column   |
| `step4_times`  | an `Outline` of each table, and the `Stamps` of its rows on the source's clock    |
| `step5_series` | a `Piece` for each run of one series' prices, and from all the pieces a `History` |

All steps share the modules beside this one: the `grid` and its `text_cells`, `words`, `zones`, `grouping`, `limits`,
what was `asked` for, and the `account` of rows and notes. `frames` is the short way for a DataFrame that is clean.
"""

from collections.abc import Iterator, Sequence
from pathlib import Path

from xlcal.errors import InputError, some_of
from xlcal.files import PathLike
from xlcal.options import Options
from xlcal.prices.history import History
from xlcal.prices.reading.account import Account
from xlcal.prices.reading.asked import steering
from xlcal.prices.reading.frames import read_frame
from xlcal.prices.reading.grid import Grid, Origin, grid_of, sheet_places
from xlcal.prices.reading.limits import Tally
from xlcal.prices.reading.step1_files.formats import file_grids
from xlcal.prices.reading.step5_series.sheets import read_grids

__all__ = ["read_files", "read_frame", "read_range", "steering"]


def read_files(paths: Sequence[PathLike], options: Options) -> History:
    """Files may continue each other's series, or hold different ones."""
    files = [Path(path) for path in paths]
    if not files:
        raise InputError("No file was given. Name one or more files of prices.")
    distinct = len({file.name for file in files}) == len(set(files))
    names = [file.name if distinct else str(file) for file in files]
    account, tally = Account(), Tally()

    def grids() -> Iterator[Grid]:
        for file, name in zip(files, names, strict=True):
            found, notes = file_grids(file, name, options.sheet, tally)
            account.add(*notes)
            yield from found

    return read_grids(grids(), some_of(names, 3), options, account)


def read_range(
    rows: Sequence[Sequence[object]],
    options: Options,
    *,
    sheet: str = "",
    top: int = 0,
    left: int = 0,
    date1904: bool = False,
) -> History:
    """Cells as Excel's `Value2` gives them. `top` and `left` count from 0; without a sheet they are an array."""
    place = sheet_places(sheet, top, left) if sheet else lambda row, column: f"row {row + 1}, column {column + 1}"
    corner = place(max(len(rows), 1) - 1, max([1, *map(len, rows[:1])]) - 1).rpartition("!")[2]
    source = f"{place(0, 0)}:{corner}" if sheet else "the array"
    origin = Origin(source, place, sheet, left=left, top=top, date1904=date1904)
    return read_grids([grid_of(rows, origin)], source, options, Account())
