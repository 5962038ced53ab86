"""Pieces to one History, with each time once."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from xlcal.arrays import Floats, Ints
from xlcal.options import Options
from xlcal.prices.history import History
from xlcal.prices.reading.account import Account
from xlcal.prices.reading.asked import Fault
from xlcal.prices.reading.grid import Origin
from xlcal.prices.reading.grouping import distinct
from xlcal.prices.reading.limits import MOST_PRICES, MOST_SERIES, check_size
from xlcal.prices.reading.step5_series.keeping import kept_series
from xlcal.prices.reading.step5_series.pieces import Piece
from xlcal.prices.reading.step5_series.same_names import group_series
from xlcal.prices.reading.step5_series.time_axis import settle_times

_SAME = 1e-12  # a workbook and its CSV may differ in the last digit
_LEFT_OUT = "of series that were left out"
_IF_MANY = (
    " If the rows are of different series, name their column in option name_column;"
    " if of different hours, give their column the header Hour."
)


@dataclass(frozen=True, eq=False)
class _Sources:
    """Where the prices of a series came from, piece by piece."""

    origins: list[Origin]
    rows: list[Ints]
    columns: list[Ints]

    @cached_property
    def _starts(self) -> Ints:
        return np.cumsum([0, *map(len, self.rows)])

    def place(self, position: int) -> str:
        piece = int(np.searchsorted(self._starts, position, "right")) - 1
        at = position - self._starts[piece]
        return self.origins[piece].place(int(self.rows[piece][at]), int(self.columns[piece][at]))

    def by_origin(self, positions: Ints) -> Iterator[tuple[Origin, Ints]]:
        positions = np.sort(positions) if len(self.rows) > 1 else positions
        parts = np.split(positions, np.searchsorted(positions, self._starts[1:-1]))
        for origin, rows, start, part in zip(self.origins, self.rows, self._starts, parts, strict=False):
            yield origin, rows[part - start]


@dataclass(frozen=True, eq=False)
class _Series:
    """Positions among its sources."""

    sources: _Sources
    kept: Ints  # in order of time
    repeated: Ints
    replaced: Ints


def merge(pieces: Sequence[Piece], source: str, options: Options, account: Account) -> History:
    flawed = {piece: piece.fault for piece in pieces if piece.fault}
    late: dict[Piece, Fault] = {}
    moments, zone = settle_times(pieces, options, late, account)
    times_of, flawed = dict(zip(pieces, moments, strict=True)), late | flawed
    groups = group_series(times_of, account)
    check_size(source, len(groups), MOST_SERIES, "series")
    axis = _axis(moments)
    check_size(source, len(axis) * len(groups), MOST_PRICES, "times by series")
    del moments
    grid = np.empty((len(groups), len(axis)))
    found, faults = {}, {}
    for line, (name, members) in zip(grid, groups.items(), strict=True):
        times = np.concatenate([times_of.pop(piece) for piece in members])
        prices = np.concatenate([piece.prices for piece in members])
        found[name], clash = _each_time_once(name, members, times, prices, zone, options, account)
        if fault := next((flawed[piece] for piece in members if piece in flawed), clash):
            faults[name] = fault
        line[:] = np.nan
        kept = found[name].kept
        line[slice(None) if len(kept) == len(axis) else np.searchsorted(axis, times[kept])] = prices[kept]
    names = list(groups)
    chosen = kept_series(names, grid, axis, faults, options, account)
    if len(chosen) < len(names):
        names, (grid, axis) = [names[n] for n in chosen], _only(chosen, grid, axis)
    lines = dict(zip(names, grid, strict=True))
    for name, series in found.items():
        _account_for(series, name in lines, account)

    def place(name: str, row: int) -> str:
        kept, before = found[name].kept, int(np.count_nonzero(~np.isnan(lines[name][:row])))
        return found[name].sources.place(int(kept[min(before, len(kept) - 1)]))

    frame = pd.DataFrame(grid.T, _index(axis, zone), names, copy=False)
    return History(frame, source, place, account.notes(), *account.rows())


def _axis(moments: list[Ints]) -> Ints:
    """Thousands of series mostly share their times."""
    axis, waiting = distinct(moments[0]), []
    for times in moments[1:]:
        if not np.array_equal(times, axis):
            waiting.append(times)
        if len(waiting) > 100:
            axis, waiting = distinct(np.concatenate([axis, *waiting])), []
    return distinct(np.concatenate([axis, *waiting]))


def _only(chosen: list[int], grid: Floats, axis: Ints) -> tuple[Floats, Ints]:
    """These lines and their times. The lines move up in place, as a copy might not fit in memory."""
    filled = np.zeros(len(axis), bool)
    for n in chosen:
        filled |= ~np.isnan(grid[n])
    packed = grid.reshape(-1)[: len(chosen) * filled.sum()].reshape(len(chosen), -1)
    for line, n in zip(packed, chosen, strict=True):
        line[:] = grid[n][filled]
    return packed, axis[filled]


def _account_for(series: _Series, is_kept: bool, account: Account) -> None:
    for positions, reason in (
        (series.repeated, "repeating another row"),
        (series.replaced, "replaced by a later row" if is_kept else _LEFT_OUT),
        (series.kept, "" if is_kept else _LEFT_OUT),
    ):
        for origin, rows in series.sources.by_origin(positions) if len(positions) else ():
            account.skip(origin, rows, reason)


def _index(seconds: Ints, zone: str | None) -> pd.DatetimeIndex:
    index = pd.DatetimeIndex(seconds.astype("M8[s]").astype("M8[us]"))
    return index.tz_localize("UTC").tz_convert(zone) if zone else index


def _each_time_once(
    name: str, pieces: list[Piece], times: Ints, prices: Floats, zone: str | None, options: Options, account: Account
) -> tuple[_Series, Fault | None]:
    sources = _Sources([p.origin for p in pieces], [p.rows for p in pieces], [p.columns for p in pieces])
    fault = None
    order = np.argsort(times, kind="stable")
    repeated = np.flatnonzero(np.diff(times[order]) == 0)
    earlier, later = order[repeated], order[repeated + 1]
    differ = np.abs(prices[earlier] / 2 - prices[later] / 2) > _SAME * np.abs(prices[later])
    if differ.any():
        first, second = earlier[differ][0], later[differ][0]
        when = f"{_index(times[first : first + 1], zone)[0]:%Y-%m-%d %H:%M}".removesuffix(" 00:00")
        both = f"{prices[first]:.10g} ({sources.place(first)}) and {prices[second]:.10g} ({sources.place(second)})"
        count = len(np.unique(times[later[differ]]))
        more = f", and {count - 1:,} more time{'s' * (count > 2)} like it" if count > 1 else ""
        if options.duplicates == "refuse":
            hint = _IF_MANY if count > 2 else ""
            fault = Fault(
                f"{name} has two prices for {when}: {both}{more}.",
                f"Delete one, or set option duplicates to last.{hint}",
            )
        else:
            account.tell("duplicates", f"The last was kept of two prices for {when}: {both}{more}.", name)
    return _Series(sources, np.delete(order, repeated).astype("i4"), earlier[~differ], earlier[differ]), fault
