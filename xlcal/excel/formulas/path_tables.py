"""Simulated prices as rows for a sheet."""

from collections.abc import Mapping, Sequence
from datetime import datetime

import numpy as np

from xlcal.arrays import Floats
from xlcal.errors import InputError
from xlcal.excel.formulas.cells import SHEET_COLUMNS, SHEET_ROWS
from xlcal.report.sheet import Cell

PERCENTILES = (0.05, 0.5, 0.95)
MOST_CELLS = 5_000_000  # each crosses to Excel as an object of its own
_LABELS = ("Series", "Path")


def check_room(paths: int, series: int, dates: int) -> None:
    """Refuse paths that a sheet cannot take, before the work of simulating them."""
    rows, columns = paths * series + 1, dates + len(_LABELS)
    if rows > SHEET_ROWS or columns > SHEET_COLUMNS or rows * columns > MOST_CELLS:
        most_paths = (min(SHEET_ROWS, MOST_CELLS // columns) - 1) // series
        fewer = f"{SHEET_COLUMNS - len(_LABELS):,} dates" if columns > SHEET_COLUMNS else f"{most_paths:,} paths"
        raise InputError(
            f"These paths need {rows:,} rows and {columns:,} columns. A sheet holds {SHEET_ROWS:,} by "
            f"{SHEET_COLUMNS:,}, and one formula gives up to {MOST_CELLS:,} cells. "
            f"Ask for at most {fewer}, or for the summary, or use model.simulate in Python."
        )


def path_rows(prices: Mapping[str, Floats], dates: Sequence[datetime]) -> list[list[Cell]]:
    """A row for each path of each series. Rows with the same number are one joint path."""
    rows: list[list[Cell]] = [[*_LABELS, *dates]]
    for name, paths in prices.items():
        rows += [[name, number, *path] for number, path in enumerate(paths.tolist(), 1)]
    return rows


def summary_rows(prices: Mapping[str, Floats], dates: Sequence[datetime], shares: Sequence[float]) -> list[list[Cell]]:
    """A row for each date. To save a copy of them, this shuffles the prices of each date."""
    for share in shares:
        if not 0 <= share <= 1:
            raise InputError(f"A percentile is {share:g}. Give it as a share from 0 to 1: 0.95 or 95%.")
    header: list[Cell] = ["Date"]
    columns: list[Floats] = []
    for name, paths in prices.items():
        header += [f"{name} mean", f"{name} error", *(f"{name} {100 * share:g}%" for share in shares)]
        # Date by date, since the deviations of all at once would double the memory.
        error = np.array([on_date.std() for on_date in paths.T]) / (np.sqrt(len(paths) - 1) or np.nan)
        columns += [paths.mean(axis=0), error, *np.quantile(paths, shares, axis=0, overwrite_input=True)]
    return [header, *([date, *row] for date, row in zip(dates, np.column_stack(columns).tolist(), strict=True))]
