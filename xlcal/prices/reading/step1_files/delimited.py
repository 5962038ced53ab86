"""Delimited text to a grid."""

import csv
import io
import re
from array import array
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from xlcal.arrays import Ints
from xlcal.errors import InputError
from xlcal.prices.reading.grid import Grid, Origin, column_letter
from xlcal.prices.reading.limits import MOST_CELLS, MOST_ROWS, check_size
from xlcal.prices.reading.text_cells import LONGEST_CELL, PADDING, TextCells

_SEPARATORS = "\t;|,"  # the comma last, since it may also stand in numbers and dates
_MOST_LINES_IN_A_CELL = 20
_END = b"\x1a"  # of a file under DOS. It is taken out, and can then part cells that hold the separator.
_BLOCK = 1 << 20  # bytes that are split at a time


def text_grid(content: bytes, path: Path, name: str) -> Grid:
    """From UTF-8."""
    if b"\r" in content:
        content = content.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    content = content.replace(b"\0", b"").replace(_END, b"")
    if not content or content.isspace():
        raise InputError(f"{name} is empty. Export or download it again.")
    is_ended = content.endswith(b"\n")
    content += (b"" if is_ended else b"\n") + PADDING
    check_size(name, count := _count(content, "\n"), MOST_ROWS, "rows")
    separator = _separator(content)
    if separator == " ":
        content, separator = _with_tabs(content), "\t"
    check_size(name, _count(content, separator), MOST_CELLS, "cells")
    lines: Sequence[int] = range(1, count + 1)
    split = _split(content, ord(separator), name) if separator.isascii() else None
    if split is None or not _strip_quotes(split[0]):
        del split
        content, lines = _unquoted(content, separator, name)
        split = _split(content, ord(_END), name)
    cells, widths = split
    if not is_ended and _stops_short(cells, widths):
        raise InputError(
            f"{name} looks cut short: it stops in the middle of line {lines[-1]}. Fetch it again, or delete that line."
        )

    def place(row: int, column: int) -> str:
        return f"line {lines[row]}, column {column_letter(column)} of {name}"

    return Grid(cells, Origin(name, place, path.stem, separator=separator))


def _count(content: bytes, letter: str) -> int:
    """Several times as fast as `bytes.count`."""
    letters, byte = np.frombuffer(content, np.uint8), letter.encode()[-1]
    return sum(int(np.count_nonzero(letters[top : top + _BLOCK] == byte)) for top in range(0, len(letters), _BLOCK))


def _separator(content: bytes) -> str:
    text = (content if len(content) < 100_000 else content[:50_000] + content[-50_000:]).decode(errors="replace")
    if declared := re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE):
        return declared[1]
    lines = [re.sub('"[^"]*"', "", line) for line in text.split("\n") if re.search(r"\d", line)]
    shares = {separator: sum(separator in line for line in lines) for separator in _SEPARATORS}
    most = max(shares.values())
    spaced = sum(bool(re.fullmatch(r" *\d[\d./-]{5,}(?: +[-\d.:]+(?:,\d+)?)+ *", line[:200])) for line in lines)
    if spaced > max(0.8 * most, len(lines) / 2) or not most:
        return " "
    return next(separator for separator, share in shares.items() if share >= 0.8 * most)


def _blocks(content: bytes) -> Iterator[tuple[int, int]]:
    """The starts and ends of runs of whole lines."""
    start, end = 0, len(content) - len(PADDING)
    while start < end:
        yield start, (start := content.index(b"\n", min(start + _BLOCK, end - 1)) + 1)


def _with_tabs(content: bytes) -> bytes:
    """Columns are parted by runs of spaces, or by single ones where few lines have a run."""
    blocks = [re.sub(b"(?m)^ +", b"", content[start:end]) for start, end in _blocks(content)]
    aligned = len(re.findall(rb"(?m)^.*?\S  +\S", blocks[0])) > blocks[0].count(b"\n") / 2
    return b"".join([*(re.sub(b"  +" if aligned else b" +", b"\t", block) for block in blocks), PADDING])


def _split(content: bytes, separator: int, name: str) -> tuple[TextCells, Ints]:
    """At every separator and line end, with short rows padded; and how many cells each row had."""
    letters, blocks = np.frombuffer(content, np.uint8), []
    for start, end in _blocks(content):
        block = letters[start:end]
        ends = np.flatnonzero((block == separator) | (block == ord("\n")))
        widths = np.diff(np.flatnonzero(block[ends] == ord("\n")), prepend=-1)
        blocks.append((np.append(start, start + ends + 1).astype(np.int32), widths))
    every_width = np.concatenate([widths for _, widths in blocks])
    shape = len(every_width), int(every_width.max())
    check_size(name, shape[0] * shape[1], MOST_CELLS, "cells")
    cells, top = TextCells(content, np.zeros(shape, np.int32), np.zeros(shape, np.uint16)), 0
    for edges, widths in blocks:
        rows, filled = slice(top, top := top + len(widths)), np.arange(shape[1]) < widths[:, None]
        cells.starts[rows][filled] = edges[:-1]
        cells.lengths[rows][filled] = np.minimum(np.diff(edges) - 1, LONGEST_CELL)
    return cells, every_width


def _strip_quotes(cells: TextCells) -> bool:
    """Takes the quotation marks off cells such as "3.5", and says whether those were all that the text has."""
    if b'"' not in cells.content:
        return True
    letters, left = np.frombuffer(cells.content, np.uint8), _count(cells.content, '"')
    for top in range(0, cells.starts.size, _BLOCK):
        starts, lengths = (part.reshape(-1)[top : top + _BLOCK] for part in (cells.starts, cells.lengths))
        quoted = (lengths > 1) & (letters[starts] == ord('"')) & (letters[starts + lengths - 1] == ord('"'))
        starts += quoted
        lengths -= quoted * np.uint16(2)
        left -= 2 * int(quoted.sum())
    return not left


def _unquoted(content: bytes, separator: str, name: str) -> tuple[bytes, Sequence[int]]:
    """A line for each row, and the line on which each began. A quote left open would swallow the lines after it."""
    source = io.TextIOWrapper(io.BytesIO(content), "utf-8", newline="\n")
    reader = csv.reader(source, delimiter=separator, skipinitialspace=True)
    plain, lines, mark, last_row = io.BytesIO(), array("i", [1]), _END.decode(), [PADDING.decode()]
    try:
        for row in reader:
            if row == last_row:
                plain.write(PADDING)
                return plain.getvalue(), lines[:-1]
            if reader.line_num - lines[-1] > _MOST_LINES_IN_A_CELL or (row and row[-1].endswith("\0")):
                break
            plain.write(mark.join(row).replace("\n", " ").encode() + b"\n")
            lines.append(reader.line_num + 1)
    except csv.Error:
        pass
    raise InputError(
        f"Line {lines[-1]} of {name} opens a quotation mark that is never closed, or has an endless cell. "
        "The file may be cut short: fetch it again, or mend that line."
    )


def _stops_short(cells: TextCells, widths: Ints) -> bool:
    """Whether the last row begins like the full rows before it, and lacks their last cells."""
    if len(widths) < 4 or np.ptp(widths[-4:-1]) or widths[-1] >= widths[-2]:
        return False
    last, before = (re.sub(r"\d", "9", cells[row, 0].lstrip()) for row in (-1, -2))
    return bool(last) and before.startswith(last) and before != "9999"  # the months of the latest year may run out
