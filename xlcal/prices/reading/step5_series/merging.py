"""Pieces to one History, with each time once."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from xlcal.arrays import Floats, Ints
from xlcal.errors import InputError
from xlcal.options import Options
from xlcal.prices.history import History
from xlcal.prices.reading.account import Account
from xlcal.prices.reading.grid import Origin
from xlcal.prices.reading.limits import MOST_PRICES, MOST_SERIES, check_size
from xlcal.prices.reading.step5_series.pieces import Piece
from xlcal.prices.reading.step5_series.same_names import group_series
from xlcal.prices.reading.step5_series.time_axis import settle_times

_SAME = 1e-12  # a workbook and its CSV may differ in the last digit
_IF_MANY = (
    " If the rows are of different series, name their column in option name_column;"
    " if of different hours, give their column the header Hour."
)


@dataclass(frozen=True, eq=False)
class _Sources:
    """Where the prices of a series came from."""

    origins: list[Origin]
    ends: Ints  # of each origin's prices
    rows: Ints
    columns: Ints

    def place(self, position: int) -> str:
        origin = self.origins[np.searchsorted(self.ends, position, "right")]
        return origin.place(int(self.rows[position]), int(self.columns[position]))

    def by_origin(self, positions: Ints) -> list[tuple[Origin, Ints]]:
        positions = np.sort(positions)
        return list(
            zip(self.origins, np.split(self.rows[positions], np.searchsorted(positions, self.ends)), strict=False)
        )


def merge(pieces: Sequence[Piece], source: str, options: Options, account: Account) -> History:
    moments, zone = settle_times(pieces, options.timezone, account)
    times_of = dict(zip(pieces, moments, strict=True))
    groups = group_series(times_of, account)
    check_size(source, len(groups), MOST_SERIES, "series")
    axis = np.sort(pd.unique(np.concatenate(moments)))
    check_size(source, len(axis) * len(groups), MOST_PRICES, "times by series")
    grid = np.full((len(groups), len(axis)), np.nan)
    found: dict[str, tuple[_Sources, Ints, Ints]] = {}
    for line, (name, members) in zip(grid, groups.items(), strict=True):
        times, prices = np.concatenate([times_of[p] for p in members]), np.concatenate([p.prices for p in members])
        sources = _Sources(
            [piece.origin for piece in members],
            np.cumsum([len(piece.rows) for piece in members]),
            np.concatenate([piece.rows for piece in members]),
            np.concatenate([piece.columns for piece in members]),
        )
        kept = _each_time_once(name, times, prices, sources, zone, options, account)
        slots = np.searchsorted(axis, times[kept])
        line[slots] = prices[kept]
        found[name] = sources, slots, kept

    def place(name: str, row: int) -> str:
        sources, slots, kept = found[name]
        return sources.place(kept[min(int(np.searchsorted(slots, row)), len(kept) - 1)])

    frame = pd.DataFrame(grid.T, _index(axis, zone), list(groups), copy=False)
    return History(frame, source, place, account.notes(), *account.rows())


def _index(seconds: Ints, zone: str | None) -> pd.DatetimeIndex:
    index = pd.DatetimeIndex(seconds.astype("M8[s]").astype("M8[us]"))
    return index.tz_localize("UTC").tz_convert(zone) if zone else index


def _each_time_once(
    name: str, times: Ints, prices: Floats, sources: _Sources, zone: str | None, options: Options, account: Account
) -> Ints:
    """The positions to keep, in order of time."""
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
            raise InputError(
                f"{name} has two prices for {when}: {both}{more}. Delete one, or set option duplicates to last.{hint}"
            )
        account.tell("duplicates", f"The last was kept of two prices for {when}: {both}{more}.", name)
    for positions, reason in (
        (earlier[~differ], "repeating another row"),
        (earlier[differ], "replaced by a later row"),
    ):
        for origin, rows in sources.by_origin(positions) if len(positions) else ():
            account.skip(origin, rows, reason)
    kept = np.delete(order, repeated)
    for origin, rows in sources.by_origin(kept):
        account.use(origin, rows)
    return kept
