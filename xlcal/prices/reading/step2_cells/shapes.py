"""Texts, grouped by their shape: the text with every digit written as 9.

A million dates have a handful of shapes, so each spelling is worked out once, and its digits are then read for all the
cells together.
"""

import unicodedata
from collections.abc import Iterator
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from xlcal.arrays import Ints
from xlcal.prices.reading.grouping import positions_by_code
from xlcal.prices.reading.text_cells import TextCells

Digits: TypeAlias = NDArray[np.uint8]  # a row for each text, and a column for each 9 of its shape

INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\ufeff"))
_NINES = str.maketrans("012345678\t\n\r", "999999999   ")


def by_shape(rows: Ints, texts: TextCells) -> Iterator[tuple[str, Ints, TextCells]]:
    """Each shape, with its rows and their texts."""
    foreign = []  # digits of other widths, as in Japanese files
    for members in positions_by_code(texts.codes(digits_alike=True)):
        written = texts[members[0]].translate(_NINES)
        shape = written if written.isascii() else _normal(written).translate(_NINES)
        if shape.count("9") == written.count("9"):
            yield shape, rows[members], texts[members]
        else:
            foreign.append(members)
    if foreign:
        members = np.concatenate(foreign)
        yield from by_shape(rows[members], TextCells.of([_normal(text) for text in texts[members].tolist()]))


def digits_of(texts: TextCells) -> Digits:
    """Of texts of one shape."""
    first = texts.content[texts.starts[0] : texts.starts[0] + texts.lengths[0]]
    return texts.bytes_at([n for n, byte in enumerate(first) if byte in b"0123456789"]) - np.uint8(ord("0"))


def whole_numbers(digits: Digits) -> Ints:
    numbers = np.zeros(len(digits), np.int64)
    for column in digits.T:
        numbers *= 10
        numbers += column
    return numbers


def _normal(text: str) -> str:
    return unicodedata.normalize("NFKC", text).translate(INVISIBLE)
