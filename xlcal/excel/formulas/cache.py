"""Keeps recent results by the content of their cells, so that many formulas on one range share the work."""

import hashlib
import marshal
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

from xlcal.errors import InputError
from xlcal.excel.formulas.cells import Cells

T = TypeVar("T")


def fingerprint(given: Cells) -> Hashable:
    """Equal only for equal content in the same place, which notes and messages name.

    Python's own hash and equality will not do: they take TRUE for 1, and an error for the number that codes it.
    """
    try:
        # Later formats also record which objects are shared.
        content = marshal.dumps(given.rows, 2)  # type: ignore[arg-type]
    except ValueError:  # a macro can pass dates and currency, which a cell never does
        content = repr(given.rows).encode()
    return hashlib.sha256(content).digest(), given.sheet, given.top, given.left, given.date1904


class Cache(Generic[T]):
    """Forgets the least recently used results beyond a number of them, or of cells behind them."""

    def __init__(self, most_results: int = 128, most_cells: int = 4_000_000) -> None:
        self._most_results, self._most_cells = most_results, most_cells
        self._kept: OrderedDict[Hashable, tuple[T | InputError, int]] = OrderedDict()

    def get(self, key: Hashable, cell_count: int, work: Callable[[], T]) -> T:
        """The result of `work`. A refusal is kept too, or every formula on a bad range would find it anew."""
        if key not in self._kept:
            try:
                self._kept[key] = work(), cell_count
            except InputError as error:
                self._kept[key] = InputError(str(error)), cell_count  # without the frames that it holds
            while len(self._kept) > 1 and self._is_full():
                self._kept.popitem(last=False)
        self._kept.move_to_end(key)
        outcome = self._kept[key][0]
        if isinstance(outcome, InputError):
            raise InputError(str(outcome))
        return outcome

    def clear(self) -> None:
        self._kept.clear()

    def _is_full(self) -> bool:
        cell_count = sum(count for _, count in self._kept.values())
        return len(self._kept) > self._most_results or cell_count > self._most_cells
