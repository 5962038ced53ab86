"""The exact likelihood of X = short + level, for uneven steps and with no Kalman loop.

The short part reverts to zero and the level is a random walk. Both are Markov, so given the moves of X the short
part's path has a tridiagonal precision, and everything here is a few solves with it.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy  # which loads scipy.linalg on first use, so that the paper's fit does not wait for it

from xlcal.arrays import Bools, Floats, Ints
from xlcal.estimation.steps import TICKS_PER_YEAR, Steps


@dataclass(frozen=True, eq=False)
class Chain:
    """Links from each price to the next. Across a step that was left out, the level may jump by any amount."""

    dt: Floats
    kept: Bools
    bucket: Ints  # which short variance each link has
    columns: Floats  # rows: the moves of X, then those of each seasonal shape

    @classmethod
    def of(cls, steps: Steps, bucket: Ints, columns: Floats) -> "Chain":
        after = np.flatnonzero(steps.start[1:] != steps.end[:-1]) + 1
        gaps = (steps.start[after] - steps.end[after - 1]) / TICKS_PER_YEAR
        return cls(
            np.insert(steps.lengths[steps.length_of], after, gaps),
            np.insert(np.ones(len(steps), bool), after, False),
            np.insert(bucket, after, bucket[after]),
            np.insert(columns, after, 0.0, axis=1),
        )


class Split:
    """The moves shared out between the two parts, at one `point`: the rate, the level's variance, the short ones.

    Seasonal shapes are integrated out (restricted likelihood), so that fitting them does not lower the variances.
    Arrays of the short part have a first entry for its start, which is drawn from its stationary distribution.
    """

    def __init__(self, chain: Chain, point: Floats) -> None:
        self.chain, self.point = chain, point
        rate, dt = point[0], chain.dt
        self._bucket = np.concatenate([chain.bucket[:1], chain.bucket])
        self._decay = decay = np.exp(-rate * dt)
        self._short = 2 * rate / (point[2:][self._bucket] * np.concatenate([[1.0], -np.expm1(-2 * rate * dt)]))
        self._level = chain.kept / (point[1] * dt)  # this and the last are precisions
        self._ahead = np.concatenate([decay**2 * self._short[1:] + self._level, [0.0]])
        self._diagonal = self._short + self._ahead
        self._diagonal[1:] += self._level
        self._beside = -decay * self._short[1:] - self._level
        self._pivots, self._below, failed = scipy.linalg.lapack.dpttrf(self._diagonal, self._beside)
        if failed:  # a search's wild trial, where one part is lost in the other's rounding
            self.log_likelihood = -np.inf
            return

        columns = chain.columns
        paths = self._solve(_differences_transposed(columns * self._level))
        self.shape, restriction = np.zeros(0), 0.0
        if len(columns) > 1:
            # The moves less their fitted shape, then the shapes made orthonormal: the score sums over all alike.
            products = (self._level * (columns - np.diff(paths))) @ columns.T
            root = np.linalg.cholesky(products[1:, 1:])
            self.shape = np.linalg.solve(products[1:, 1:], products[1:, 0])
            mixing = np.eye(len(columns))
            mixing[0, 1:], mixing[1:, 1:] = -self.shape, np.linalg.inv(root)
            columns, paths, restriction = mixing @ columns, mixing @ paths, 2 * np.log(root.diagonal()).sum()
        self._columns, self._paths = columns, paths
        self._level_shocks = columns - np.diff(paths)
        self._short_shocks = paths.copy()
        self._short_shocks[:, 1:] -= decay * paths[:, :-1]
        squares = self._level_shocks[0] ** 2 @ self._level + self._short_shocks[0] ** 2 @ self._short
        determinant = np.log(self._pivots / self._short).sum() - np.log(self._level[chain.kept]).sum()
        self.squares, self.count = float(squares), int(chain.kept.sum()) - len(self.shape)
        self.log_likelihood = float(-(self.count * np.log(2 * np.pi) + determinant + restriction + squares) / 2)

    def products(self, moves: Floats) -> Floats:
        """M·Σ⁻¹·M' for rows of moves over the steps, Σ being the covariance of the moves of X."""
        columns = np.zeros((len(moves), len(self._level)))
        columns[:, self.chain.kept] = moves
        paths = self._solve(_differences_transposed(columns * self._level))
        return np.asarray((self._level * (columns - np.diff(paths))) @ columns.T)

    @property
    def short_path(self) -> Floats:
        """The short part at the start of each step, given all the prices."""
        return np.asarray(self._paths[0, :-1][self.chain.kept])

    @cached_property
    def score(self) -> Floats:
        """The gradient in the logs of the parameters: each shock's expected square against its variance."""
        backward = scipy.linalg.lapack.dpttrf(self._diagonal[::-1], self._beside[::-1])[0][::-1]
        variance = 1 / (self._pivots + backward - self._diagonal)
        before, both, decay = variance[:-1], -self._below * variance[1:], self._decay
        short = np.square(self._short_shocks).sum(axis=0) + variance
        short[1:] += decay * (decay * before - 2 * both)
        short = short * self._short - 1
        # Scaling all variances has a known slope. The level's share of it, taken directly, would be lost in rounding.
        level = self.squares - self.count - short.sum()
        lagged = (self._short_shocks[:, 1:] * self._paths[:, :-1]).sum(axis=0) + both - decay * before
        noise_slope, decay_slope = self._slopes
        rate = short @ noise_slope + 2 * (lagged * self._short[1:]) @ decay_slope
        return np.append([rate / 2, level / 2], np.bincount(self._bucket, short / 2, len(self.point) - 2))

    @cached_property
    def information(self) -> Floats:
        """The mean of observed and expected information (Gilmour, Thompson and Cullis, 1995), in the same logs."""
        shocks, level, (noise_slope, decay_slope) = self._short_shocks[0], self._level_shocks[0], self._slopes
        pulled = np.concatenate([decay_slope * (shocks * self._short)[1:], [0.0]])
        recursion = np.vstack([np.ones(len(pulled)), np.concatenate([-self._decay, [0.0]])])
        by_rate = noise_slope * shocks + scipy.linalg.lapack.dtbtrs(recursion, pulled, "L", "T", "U")[0] / self._short
        by_rate[1:] += decay_slope * self._paths[0, :-1]

        # For each parameter, the shocks by which a change in it would move the fitted parts.
        moved = np.zeros((len(self.point), len(shocks)))
        moved[0], moved[self._bucket + 2, np.arange(len(shocks))] = by_rate, shocks
        sides = moved * self._short
        known = sides @ moved.T
        known[1, 1] = level**2 @ self._level
        explained = sides @ self._short_shocks[1:].T
        explained[1] = self._level_shocks[1:] @ (level * self._level)
        sides[:, :-1] -= self._decay * sides[:, 1:]
        sides[1] = -_differences_transposed(level * self._level)
        return np.asarray((known - sides @ self._solve(sides).T - explained @ explained.T) / 2)

    @cached_property
    def residuals(self) -> Floats:
        """Each move's surprise given the prices before it, in standard deviations: a Kalman filter's innovations."""
        path, moves, kept = self._paths[0], self._columns[0], self.chain.kept
        variance = 1 / (self._pivots - self._ahead)[:-1]
        filtered = variance * (self._pivots[:-1] * (path[:-1] + self._below * path[1:]) + moves * self._level)
        fading = 1 - self._decay
        spread = fading**2 * variance + 1 / self._short[1:] + self.point[1] * self.chain.dt
        return np.asarray(((moves + fading * filtered) / np.sqrt(spread))[kept])

    @cached_property
    def _slopes(self) -> tuple[Floats, Floats]:
        """How the log of each short shock's variance, and each decay, move with the log of the rate."""
        exponent = self.point[0] * self.chain.dt
        noise = -2 * exponent * self._decay**2 / np.expm1(-2 * exponent) - 1
        return np.concatenate([[-1.0], noise]), -exponent * self._decay

    def _solve(self, rows: Floats) -> Floats:
        return np.asarray(scipy.linalg.lapack.dpttrs(self._pivots, self._below, rows.T)[0].T)


def _differences_transposed(links: Floats) -> Floats:
    """For each price, the link before it less the link after."""
    ends = np.zeros((*links.shape[:-1], links.shape[-1] + 1))
    ends[..., 1:] = links
    ends[..., :-1] -= links
    return ends
