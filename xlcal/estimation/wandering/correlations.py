"""Correlations between series that have two parts: short with short, and level with level.

The parts are not seen, so their shocks cannot be correlated directly. And a spread between two hubs is a small
difference of large variances, which slight errors in either would swamp. So each pair's two correlations are chosen
for the spread: at every horizon it must have the share of the two series' variance that it had in the history.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import exprel

from xlcal.arrays import Bools, Floats
from xlcal.estimation.horizons import Path

_DAYS = (1 / 24, 1 / 4, 1, 3, 7, 14, 30, 61, 91, 182, 273, 365)
_FEWEST_MOVES = 2.5  # that would fit end to end
_PULL = 1e-3  # towards the correlation of single steps, which settles what the history leaves open
_MOST = 1 - 1e-6


@dataclass(frozen=True, eq=False)
class Parts:
    """Arrays over the series. One that has a single part, at a rate of 0, is a random walk."""

    rate: Floats
    vols: Floats  # (12, series), of the first part
    level_vol: Floats
    wanders: Bools

    @property
    def lasting_vols(self) -> Floats:
        """Of the part that does not fade."""
        return np.where(self.wanders, self.level_vol, self.vols)


def two_correlations(parts: Parts, path: Path, by_month: Floats, overall: Floats) -> tuple[Floats, Floats]:
    """Those of the first parts, January to December, and those of the parts that last.

    `by_month` and `overall` are the correlations of single steps, which lend the first their seasonal pattern.
    """
    measured = [_products(path, days) for days in _DAYS if days * _FEWEST_MOVES <= path.days]
    if not (measured := [one for one in measured if one[0].any()]):
        return by_month, overall
    counts, years, squares, products = map(np.array, zip(*measured, strict=True))
    known = (counts >= 8) & (squares > 0) & (squares.swapaxes(1, 2) > 0)
    squares = np.where(known, squares, 1.0)
    others = squares.swapaxes(1, 2)
    # The spread is the row's series less `hedge` times the column's, which makes the two alike in size.
    hedge = np.exp((np.log(squares / others) * known).sum(axis=0) / np.maximum(known.sum(axis=0), 1) / 2)
    hedge = np.copysign(hedge, (known * products / np.sqrt(squares * others)).sum(axis=0))
    share = np.maximum(1 - 2 * hedge * products * known / (squares + hedge**2 * others), 1 - _MOST)

    first, lasting = _covariances(parts, np.where(known, years, 1.0))
    own = _own_variances(parts, np.where(known, years, 1.0))
    scale = 2 * hedge * known / (own + hedge**2 * own.swapaxes(1, 2))
    loadings = np.array([first * scale, lasting * scale])
    found, modelled = np.array([overall, overall]), share
    for _ in range(6):  # Gauss-Newton, on the log of the model's share over the history's
        slopes = loadings / modelled
        targets = (np.log(modelled / share) + (1 - modelled) / modelled) * known
        among = np.einsum("ahij,bhij->abij", slopes, slopes) + _PULL * np.eye(2)[:, :, None, None]
        found = _least_in_square(among, np.einsum("ahij,hij->aij", slopes, targets) + _PULL * overall)
        modelled = np.maximum(1 - np.einsum("ahij,aij->hij", loadings, found), share / 4)
    return _with_pattern(found[0], parts.vols, by_month, overall), found[1]


def _products(path: Path, days: float) -> tuple[Floats, Floats, Floats, Floats]:
    """Over the moves that each pair shares: their count, mean length, the row's squares, and the products."""
    moves, years = path.moves(days)
    present = 1.0 - np.isnan(moves)
    moves = np.nan_to_num(moves)
    count = present.T @ present
    return count, (present.T * years) @ present / np.maximum(count, 1), (moves**2).T @ present, moves.T @ moves


def _covariances(parts: Parts, years: Floats) -> tuple[Floats, Floats]:
    """Of two series' moves, for a correlation of 1 between their first parts, and between their lasting parts."""
    rate, vols, lasting = parts.rate[:, None], parts.vols, parts.lasting_vols
    both = rate + rate.T
    faded = (rate * exprel(-rate * years) + rate.T * exprel(-rate.T * years)) / np.where(both > 0, both, 1.0)
    return vols.T @ vols / 12 * years * faded, lasting.T @ lasting / 12 * years


def _own_variances(parts: Parts, years: Floats) -> Floats:
    """Of the row's moves."""
    short = np.mean(parts.vols**2, axis=0)[:, None] * exprel(-parts.rate[:, None] * years)
    return np.asarray(years * (short + (parts.level_vol**2)[:, None]))


def _least_in_square(among: Floats, sides: Floats) -> Floats:
    """For each pair, the two figures from -1 to 1 that minimise x'·among·x/2 − sides'·x."""
    (a, b), (_, c) = among
    u, v = sides
    free = np.array([c * u - b * v, a * v - b * u]) / (a * c - b * b)
    edges = [np.full_like(a, edge) for edge in (-_MOST, _MOST)]
    tried = [free, *([x, (v - b * x) / c] for x in edges), *([(u - b * y) / a, y] for y in edges)]
    x, y = np.clip(np.array(tried), -_MOST, _MOST).swapaxes(0, 1)
    best = np.argmin((a * x * x + c * y * y) / 2 + b * x * y - u * x - v * y, axis=0)
    return np.array([np.choose(best, x), np.choose(best, y)])


def _with_pattern(mean: Floats, vols: Floats, by_month: Floats, overall: Floats) -> Floats:
    """The months differ in Fisher's z as those of single steps do, and give the year the covariance of `mean`."""
    pattern = np.arctanh(np.clip(by_month, -_MOST, _MOST)) - np.arctanh(np.clip(overall, -_MOST, _MOST))
    weights = vols[:, :, None] * vols[:, None, :]
    centre, reach = np.zeros_like(mean), 8.0
    for _ in range(24):
        centre -= reach * np.sign((weights * (np.tanh(centre + pattern) - mean)).sum(axis=0))
        reach /= 2
    return np.asarray(np.tanh(centre + pattern))
