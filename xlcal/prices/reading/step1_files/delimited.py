"""Delimited text to a grid."""

import csv
import io
import re
from collections.abc import Sequence
from pathlib import Path

from xlcal.errors import InputError
from xlcal.prices.reading.grid import Grid, Origin, column_letter, grid_of
from xlcal.prices.reading.limits import MOST_CELLS, MOST_ROWS, check_size

_SEPARATORS = "\t;|,"  # the comma last, since it may also stand in numbers and dates
_MOST_LINES_IN_A_CELL = 20
_END = "\x1a"


def text_grid(text: str, path: Path, name: str) -> Grid:
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").replace("\0", "").replace(_END, "")
    if not text.strip():
        raise InputError(f"{name} is empty. Export or download it again.")
    check_size(name, text.count("\n"), MOST_ROWS, "rows")
    separator = _separator(text)
    if separator == " ":
        text, separator = _with_tabs(text), "\t"
    check_size(name, text.count(separator), MOST_CELLS, "cells")
    rows, lines = _rows(text, separator, name)
    if not text.endswith("\n") and _stops_short(rows):
        raise InputError(
            f"{name} looks cut short: it stops in the middle of line {lines[-1]}. Fetch it again, or delete that line."
        )

    def place(row: int, column: int) -> str:
        return f"line {lines[row]}, column {column_letter(column)} of {name}"

    return grid_of(rows, Origin(name, place, path.stem, separator=separator))


def _separator(text: str) -> str:
    if declared := re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE):
        return declared[1]
    ends = text if len(text) < 100_000 else text[:50_000] + text[-50_000:]
    lines = [re.sub('"[^"]*"', "", line) for line in ends.split("\n") if re.search(r"\d", line)]
    shares = {separator: sum(separator in line for line in lines) for separator in _SEPARATORS}
    most = max(shares.values())
    spaced = sum(bool(re.fullmatch(r" *\d[\d./-]{5,}(?: +[-\d.:]+(?:,\d+)?)+ *", line[:200])) for line in lines)
    if spaced > max(0.8 * most, len(lines) / 2) or not most:
        return " "
    return next(separator for separator, share in shares.items() if share >= 0.8 * most)


def _with_tabs(text: str) -> str:
    """Columns are parted by runs of spaces, or by single ones where few lines have a run."""
    text = re.sub("(?m)^ +", "", text)
    aligned = len(re.findall(r"(?m)^.*?\S  +\S", text)) > text.count("\n") / 2
    return re.sub("  +" if aligned else " +", "\t", text)


def _rows(text: str, separator: str, name: str) -> tuple[list[list[str]], Sequence[int]]:
    """The rows, and the line on which each begins. A quote left open would swallow the lines after it."""
    source = io.StringIO(text.removesuffix("\n") + "\n" + _END)
    reader = csv.reader(source, delimiter=separator, skipinitialspace=True)
    rows: list[list[str]] = []
    lines = [1]
    try:
        for row in reader:
            if reader.line_num - lines[-1] > _MOST_LINES_IN_A_CELL:
                break
            rows.append(row)
            lines.append(reader.line_num + 1)
        else:
            lines.pop()
            if rows.pop() == [_END]:
                return rows, range(1, len(lines)) if lines[-1] == len(lines) else lines[:-1]
    except csv.Error:
        pass
    raise InputError(
        f"Line {lines[-1]} of {name} opens a quotation mark that is never closed, or has an endless cell. "
        "The file may be cut short: fetch it again, or mend that line."
    )


def _stops_short(rows: list[list[str]]) -> bool:
    """Whether the last row begins like the full rows before it, and lacks their last cells."""
    if len(rows) < 4 or not rows[-1] or len(widths := {len(row) for row in rows[-4:-1]}) > 1:
        return False
    if len(rows[-1]) >= widths.pop():
        return False
    last, before = (re.sub(r"\d", "9", row[0]) for row in (rows[-1], rows[-2]))
    return bool(last) and before.startswith(last) and before != "9999"  # the months of the latest year may run out
