"""What prices did over days, months and years, with no model of them."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from xlcal.arrays import Floats, Ints
from xlcal.estimation.seasons import FEWEST_YEARS, harmonics
from xlcal.estimation.steps import TICKS_PER_YEAR, run_starts
from xlcal.periods import DAYS_PER_YEAR

_DAY = TICKS_PER_YEAR // DAYS_PER_YEAR
_MOST_STARTS = 5_000
_STARTS_IN_A_MOVE = 8  # more overlap than this adds next to nothing
_FEWEST_MOVES = 2.5  # that would fit end to end
_BLOCKS = 30


class Realised(NamedTuple):
    """NaN where the history is too short, or its prices too far apart."""

    vol: float = math.nan
    error: float = math.nan  # of the log of the volatility
    years: float = math.nan  # the mean length of the moves, which weekends stretch


@dataclass(frozen=True, eq=False)
class Path:
    """Log prices or, under the normal model, prices: one series, or a column for each."""

    ticks: Ints
    values: Floats

    @property
    def days(self) -> float:
        return float((self.ticks[-1] - self.ticks[0]) / _DAY)

    def moves(self, days: float, thinning: int = 0) -> tuple[Floats, Floats]:
        """From each time to the first one that many days on: the moves, and their lengths in years.

        With `thinning`, only about that many moves start within the length of one.
        """
        count = len(self.ticks)
        stride = max(math.ceil(count / _MOST_STARTS), int(count * days / self.days / thinning) if thinning else 1)
        while math.gcd(stride, 210) > 1:  # or every move would start on one hour, or one day of the week
            stride += 1
        starts = self.ticks[::stride]
        # The slack is for clock changes.
        ends = np.searchsorted(self.ticks, starts + round(days * _DAY - min(days / 2, 1 / 24) * _DAY))
        ends = ends[: np.searchsorted(ends, count)]
        spans, moves = self.ticks[ends] - starts[: len(ends)], self.values[ends] - self.values[::stride][: len(ends)]
        near = spans <= (1.5 * days + 3 * (days >= 1)) * _DAY
        return (moves, spans / TICKS_PER_YEAR) if near.all() else (moves[near], spans[near] / TICKS_PER_YEAR)

    def without_seasons(self) -> "Path":
        """Less two yearly harmonics, fitted to the moves from month to month. A forward curve would hold them."""
        marks = np.searchsorted(self.ticks, np.arange(self.ticks[0], self.ticks[-1], TICKS_PER_YEAR // 12))
        marks = marks[run_starts(marks)]
        if len(marks) < 12 * FEWEST_YEARS:
            return self
        years = self.ticks / TICKS_PER_YEAR
        waves = np.diff(harmonics(years[marks], 2))
        sizes = np.linalg.solve(waves @ waves.T + 1e-3 * np.eye(len(waves)), waves @ np.diff(self.values[marks]))
        weeks = np.arange(years[0], years[-1] + 0.04, 0.02)
        return Path(self.ticks, self.values - np.interp(years, weeks, sizes @ harmonics(weeks, 2)))


def realised(path: Path, days: int) -> Realised:
    """The annualised volatility of moves over that many days, less what a forward would have foreseen.

    Part of a reverting price's move is the fading of today's deviation, and no option pays for that. For any sum of
    reverting parts and random walks, the rest has the annualised variance of moves twice as long: between a half and
    all of this one. Where the history is too short for those, the ratio to moves half as long stands in.
    """
    if path.days < _FEWEST_MOVES * days:
        return Realised()
    moves, years = path.moves(days, _STARTS_IN_A_MOVE)
    squares = moves * moves
    if len(moves) < 8 or not (total := float(squares.sum())):
        return Realised()
    variance, longer = total / years.sum(), path.days >= 16 * days
    other, other_years = path.moves(days * (2 if longer else 0.5), _STARTS_IN_A_MOVE)
    ratio = (other @ other / other_years.sum() / variance) if other.any() else 1.0
    share = min(max(ratio if longer else 1 / ratio, 0.5), 1.0)

    # The error of a random walk's overlapping moves or, if more, what the scatter between stretches shows.
    blocks = min(_BLOCKS, int(path.days / days / 2), len(moves))
    excess = np.add.reduceat(squares - total / len(moves), np.arange(blocks) * len(moves) // blocks)
    spread = max(4 * days / (3 * (path.days - days)), 2 / len(moves), excess @ excess / total**2)
    return Realised(math.sqrt(share * variance), math.sqrt(spread) / 2, float(years.sum() / len(years)))
