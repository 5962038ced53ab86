"""A DataFrame to a History. A clean one is taken as it is, and any other is read like a sheet."""

from dataclasses import replace

import numpy as np
import pandas as pd

from xlcal.arrays import Bools, Ints
from xlcal.errors import InputError
from xlcal.options import Options
from xlcal.periods import SECONDS_PER_DAY
from xlcal.prices.history import History
from xlcal.prices.reading.account import Account
from xlcal.prices.reading.grid import Grid, Origin
from xlcal.prices.reading.limits import MOST_CELLS, check_size
from xlcal.prices.reading.step2_cells.columns import label_of
from xlcal.prices.reading.step3_tables.price_fields import best_fields
from xlcal.prices.reading.step4_times.mistyped_years import mistyped_years
from xlcal.prices.reading.step4_times.stamps import plain_stamps
from xlcal.prices.reading.step5_series.keeping import kept_series
from xlcal.prices.reading.step5_series.merging import merge
from xlcal.prices.reading.step5_series.pieces import UNNAMED, Piece
from xlcal.prices.reading.step5_series.sheets import read_grids

_SOURCE = "the frame"


def read_frame(given: "pd.DataFrame | pd.Series[float]", options: Options) -> History:
    """Times in the index or in a column."""
    frame = given.to_frame(UNNAMED if given.name is None else given.name) if isinstance(given, pd.Series) else given
    if frame.empty:
        raise InputError("The frame is empty. Give it an index of dates, and a column of prices for each series.")
    if isinstance(frame.index, pd.PeriodIndex):
        frame = frame.to_timestamp()
    index, names = frame.index, [label_of(name) for name in frame.columns]
    if not (isinstance(index, pd.DatetimeIndex) and _is_plain(frame, names, options)) or index.hasnans:
        return _as_sheet(frame, options)
    prices = frame.to_numpy(float, copy=True, na_value=np.nan)
    if np.isinf(prices).any():
        row, column = np.argwhere(np.isinf(prices))[0]
        raise InputError(
            f"{names[column]} is infinite at {index[row]}. Give finite prices, and NaN where there is none."
        )
    missing, account = np.isnan(prices), Account()
    seconds = (index.tz_convert(None) if index.tz else index).to_numpy().astype("M8[s]").astype(np.int64)
    if mistyped_years(seconds // SECONDS_PER_DAY).any():
        return _as_sheet(frame, options)
    if index.tz is None and _may_show_clock_changes(seconds, missing, options):
        origin = Origin(_SOURCE, lambda row, column: f"row {row + 1} of {names[column]}", exact_times=True)
        stamps, pieces = plain_stamps(seconds), []
        for n, name in enumerate(names):
            if len(rows := np.flatnonzero(~missing[:, n])):
                pieces.append(Piece(name, "", stamps.at(rows), prices[rows, n], origin, rows, np.full(len(rows), n)))
        return merge(pieces, _SOURCE, options, account)
    if not index.is_unique:
        return _as_sheet(frame, options)
    times = index.tz_convert(options.timezone) if index.tz and options.timezone else index
    table = pd.DataFrame(prices, times, names, copy=False)
    table = table if times.is_monotonic_increasing else table.sort_index()
    kept = kept_series(names, table.to_numpy().T, np.sort(seconds), {}, options, account)
    empty = int(missing[:, kept].all(axis=1).sum())
    table = table if len(kept) == len(names) else table.iloc[:, kept].dropna(how="all")
    ordered = table.index
    skipped = {"without a price": empty} if empty else {}

    def place(name: str, row: int) -> str:
        return f"{name} at {label_of(ordered[row])}"

    return History(table, _SOURCE, place, account.notes(), len(frame) - empty, skipped)


def _may_show_clock_changes(seconds: Ints, missing: Bools, options: Options) -> bool:
    """Intraday times may, unless they are evenly spaced and no price is missing."""
    steps = np.diff(seconds)
    even = (steps == steps[:1]).all() and steps[:1].any() and not missing.any() and not options.timezone
    return not even and bool((seconds % SECONDS_PER_DAY).any()) and not missing.all()


def _is_plain(frame: pd.DataFrame, names: list[str], options: Options) -> bool:
    """Whether every column is a series of numbers with a name of its own."""
    return (
        frame.columns.nlevels == 1
        and not (options.time_column or options.name_column or options.value_column)
        and all(dtype.kind in "fiu" for dtype in frame.dtypes)
        and len({*names, ""}) == len(names) + 1
        and len(best_fields(names)) in (0, len(names))
    )


def _as_sheet(frame: pd.DataFrame, options: Options) -> History:
    check_size(_SOURCE, frame.size, MOST_CELLS, "cells")
    keys = pd.DataFrame({level: frame.index.get_level_values(level) for level in range(frame.index.nlevels)})
    if pd.api.types.is_integer_dtype(frame.index) and frame.index.max() < 15_000:
        keys = keys.iloc[:, :0]  # row numbers
    depth, width = frame.columns.nlevels, keys.shape[1]
    cells = np.full((depth + len(frame), width + frame.shape[1]), None, object)
    cells[depth - 1, :width] = [name or "Time" for name in frame.index.names][:width]
    for level in range(depth):
        cells[level, width:] = [label_of(name) for name in frame.columns.get_level_values(level)]
    if isinstance(frame.columns, pd.RangeIndex):
        cells[0] = None
    zones = []
    for n, (_, column) in enumerate([*keys.items(), *frame.items()]):
        cells[depth:, n] = column.astype(object).where(column.notna(), None).to_numpy()
        zones.append(getattr(getattr(column.dtype, "tz", None), "key", None))
    titles = [label_of(title) or "the index" for title in cells[depth - 1]]
    origin = Origin(_SOURCE, lambda row, column: f"row {row - depth + 1} of {titles[column]}", exact_times=True)
    options = replace(options, timezone=options.timezone or next(filter(None, zones), None))
    return read_grids([Grid(cells, origin)], _SOURCE, options, Account())
