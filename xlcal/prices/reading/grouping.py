"""Equal values among millions, where few are different."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from xlcal.arrays import Bools, Ints


def numbered(values: NDArray[Any]) -> tuple[Ints, int]:
    """A code for each value, counting from 0 in the order in which they first come; and how many codes there are."""
    changes = _changes(values)
    if np.count_nonzero(changes) < len(values) / 4:
        heads = np.flatnonzero(changes)
        codes, different = pd.factorize(values[heads])
        codes = np.repeat(codes, np.diff(heads, append=len(values)))
    else:
        codes, different = pd.factorize(values, size_hint=256)  # a small table stays in the processor's cache
    return codes.astype(np.int64, copy=False), len(different)


def refined(codes: Ints, count: int, others: Ints, other_count: int) -> tuple[Ints, int]:
    """Codes for the pairs of two codes, in no special order; and how many there are."""
    pairs = codes * other_count + others
    if count * other_count > 4 * len(pairs):
        return numbered(pairs)
    present = np.zeros(count * other_count, bool)
    present[pairs] = True
    found = int(np.count_nonzero(present))
    return pairs if found == len(present) else np.cumsum(present)[pairs] - 1, found


def distinct(values: Ints) -> Ints:
    """In rising order."""
    heads = values[_changes(values)]
    return heads if (heads[1:] > heads[:-1]).all() else np.sort(pd.unique(heads))


def _changes(values: NDArray[Any]) -> Bools:
    changes = np.ones(len(values), bool)
    np.not_equal(values[1:], values[:-1], out=changes[1:])
    return changes


def first_of_each(codes: Ints) -> Ints:
    """The position at which each code of `numbered` first comes."""
    return np.searchsorted(np.maximum.accumulate(codes), np.arange(codes.max(initial=-1) + 1))


def positions_by_code(codes: Ints) -> list[Ints]:
    """For each code from 0 up, the positions that have it, in order."""
    counts = np.bincount(codes)
    order = np.argsort(codes.astype(np.min_scalar_type(len(counts))), kind="stable")  # short integers sort fastest
    ends = np.cumsum(counts).tolist()
    return [order[start:end] for start, end in zip([0, *ends], ends, strict=False)]
