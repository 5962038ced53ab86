"""Smooth shapes that repeat every year."""

import numpy as np

from xlcal.arrays import Floats

FEWEST_YEARS = 1.9  # of history, to tell a season from a chance move
_YEAR = 365.2425 / 365


def harmonics(years: Floats, count: int) -> Floats:
    """Rows of cosines and sines, for one to `count` cycles a year."""
    angle = 2 * np.pi / _YEAR * years
    rows = np.empty((2 * count, len(years)))
    rows[0], rows[1] = cos, sin = np.cos(angle), np.sin(angle)
    for at in range(2, 2 * count, 2):  # by the addition rules, which are quicker
        rows[at], rows[at + 1] = rows[at - 2] * cos - rows[at - 1] * sin, rows[at - 1] * cos + rows[at - 2] * sin
    return rows
