"""Cells of text that stay in the bytes they came in. As Python strings they would take ten times the memory."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from xlcal.arrays import Ints
from xlcal.prices.reading.grouping import numbered

LONGEST_CELL = 65_535  # bytes; the rest of a longer one is not looked at
PADDING = bytes(8)  # after the content, since cells are compared eight bytes at a time
_AT_A_TIME = 16_384  # cells whose keys are worked out within the processor's cache
_MIXERS = np.array([0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9], np.uint64)
_FIRST_BYTES = np.array([256**count - 1 for count in range(9)], "<u8")


@dataclass(frozen=True, eq=False)
class TextCells:
    """Indexed like an array of strings."""

    content: bytes  # UTF-8 without NUL, and then the padding
    starts: NDArray[np.int32]
    lengths: NDArray[np.uint16]

    @classmethod
    def of(cls, texts: Sequence[str]) -> "TextCells":
        joined = "\0".join(texts)
        if joined.count("\0") >= len(texts):
            joined = "\0".join(text.replace("\0", "") for text in texts)
        content = joined.encode(errors="replace") + PADDING
        ends = np.flatnonzero(np.frombuffer(content, np.uint8) == 0)[: len(texts)]
        starts = np.append(0, ends[:-1] + 1)
        return cls(content, starts.astype(np.int32), np.minimum(ends - starts, LONGEST_CELL).astype(np.uint16))

    @property
    def shape(self) -> tuple[int, ...]:
        return self.starts.shape

    @property
    def T(self) -> "TextCells":
        return TextCells(self.content, self.starts.T, self.lengths.T)

    def __len__(self) -> int:
        return len(self.starts)

    def __iter__(self) -> Iterator[Any]:
        return (self[n] for n in range(len(self)))

    def __getitem__(self, where: Any) -> Any:
        starts, lengths = self.starts[where], self.lengths[where]
        if starts.ndim:
            return TextCells(self.content, starts, lengths)
        return self.content[starts : starts + lengths].decode(errors="replace")

    def tolist(self) -> list[str]:
        spans = zip(self.starts.tolist(), self.lengths.tolist(), strict=True)
        return [self.content[start : start + length].decode(errors="replace") for start, length in spans]

    def bytes_at(self, offsets: Sequence[int]) -> NDArray[np.uint8]:
        """A row for each cell."""
        if not offsets:
            return np.empty((len(self), 0), np.uint8)
        width = offsets[-1] + 1
        windows = np.ndarray(len(self.content) - width + 1, f"V{width}", self.content, strides=(1,))
        return windows[self.starts].view(np.uint8).reshape(-1, width)[:, offsets]

    def codes(self, *, digits_alike: bool = False) -> Ints:
        """A number for each cell, the same for equal texts, counting from 0 in the order in which they first come."""
        keys = np.empty(len(self), np.uint64)
        for top in range(0, len(self), _AT_A_TIME):
            part = slice(top, top + _AT_A_TIME)
            keys[part] = _keys(self[part], digits_alike)
        return numbered(keys)[0]


def _keys(cells: TextCells, digits_alike: bool) -> NDArray[np.uint64]:
    """Up to eight bytes are their own key. Longer texts are hashed: two share a key about once in 10^19."""
    eights = np.ndarray(len(cells.content) - 7, "<u8", cells.content, strides=(1,))
    starts, left = cells.starts.astype(np.int64), cells.lengths.copy()
    keys = np.zeros(len(cells), np.uint64)
    going: Ints | slice = slice(None)
    while True:
        words = eights[starts]
        if (shortest := left.min()) < 8:
            words &= _FIRST_BYTES.take(left, mode="clip")
        if digits_alike:
            letters = words.view(np.uint8)
            letters += (letters - ord("0") < 10) * (ord("9") - letters)
        words ^= keys[going]
        if left.max() > 8:
            mixed = words * _MIXERS[0]
            mixed ^= mixed >> np.uint64(32)
            mixed *= _MIXERS[1]
            mixed ^= mixed >> np.uint64(29)
            words = mixed if shortest > 8 else np.where(left > 8, mixed, words)
        keys[going] = words
        if shortest <= 8:
            if not len(longer := np.flatnonzero(left > 8)):
                return keys
            going, starts, left = longer if isinstance(going, slice) else going[longer], starts[longer], left[longer]
        starts += 8
        left -= 8
