"""How much the reader takes. What is under the limits fits in 4 GB, and each is checked before the work it guards."""

from dataclasses import dataclass

from xlcal.errors import InputError

MOST_BYTES = 500_000_000
MOST_UNPACKED_BYTES = 2_000_000_000
MOST_ROWS = 5_000_000
MOST_CELLS = 50_000_000
MOST_WORKBOOK_CELLS = 20_000_000  # the parser makes an object of each
MOST_ROWS_IN_ALL = 10_000_000
MOST_PRICES = 100_000_000  # times by series, once they share one axis
MOST_SERIES = 20_000


def check_size(
    what: str, size: int, most: int, unit: str, remedy: str = "Split it, or keep only what you need."
) -> None:
    if size > most:
        raise InputError(f"{what} has {size:,} {unit}, and the limit is {most:,}. {remedy}")


@dataclass(eq=False)
class Tally:
    """Of files that are read together, since all are in memory at once."""

    size: int = 0
    rows: int = 0
    cells: int = 0

    def add(self, name: str, *, size: int = 0, rows: int = 0, cells: int = 0, workbook_cells: int = 0) -> None:
        self.size += size
        self.rows += rows
        self.cells += cells + workbook_cells * MOST_CELLS // MOST_WORKBOOK_CELLS
        what, remedy = f"With {name}, the input", "Read fewer files or sheets at a time."
        check_size(what, self.size, MOST_BYTES, "bytes", remedy)
        check_size(what, self.rows, MOST_ROWS_IN_ALL, "rows", remedy)
        if workbook_cells:
            check_size(what, self.cells * MOST_WORKBOOK_CELLS // MOST_CELLS, MOST_WORKBOOK_CELLS, "cells", remedy)
        check_size(what, self.cells, MOST_CELLS, "cells", remedy)
