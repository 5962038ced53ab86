"""A file to grids. What it holds must agree with what it is called."""

import math
import re
from pathlib import Path

from xlcal.errors import InputError
from xlcal.notes import Note
from xlcal.prices.reading.grid import Grid
from xlcal.prices.reading.limits import MOST_BYTES, Tally, check_size
from xlcal.prices.reading.step1_files.code_pages import as_utf8
from xlcal.prices.reading.step1_files.delimited import text_grid

_ZIPPED = (".xlsx", ".xlsm", ".xlsb", ".ods")
_FORMATS = ".xlsx, .xlsm, .xlsb, .xls, .ods, .csv, .tsv or .txt"
_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_PARTS = {b"xl/workbook.bin": ".xlsb", b"xl/workbook.xml": ".xlsx", b"opendocument.spreadsheet": ".ods"}
_FOREIGN = {
    rb"%PDF": "a PDF",
    rb"\x1f\x8b": "a compressed archive",
    rb"(\xef\xbb\xbf)?\s*<(\?xml|!doctype|html|head|body|table|meta|div|style)": "a web page or XML",
    rb'(\xef\xbb\xbf)?\s*(\{\s*"|\[\s*[\[{])': "JSON",
}


def file_grids(path: Path, name: str, sheets: tuple[str, ...], tally: Tally) -> tuple[list[Grid], list[Note]]:
    content, suffix = _content(path), path.suffix.lower()
    tally.add(name, size=len(content))
    for start, kind in _FOREIGN.items():
        if re.match(start, content[:200], re.IGNORECASE):
            raise InputError(f"{name} holds {kind}, not a workbook or a table of text. Save the prices as {_FORMATS}.")
    if not content.startswith((_ZIP, _COMPOUND)):
        content, notes = as_utf8(content, name)
        if len(re.findall(b"[\x01-\x08\x0e-\x19]", content[:2000])) > len(content[:2000]) / 50:
            raise InputError(f"{name} is neither text nor a workbook. Save the prices as {_FORMATS}.")
        if suffix in (*_ZIPPED, ".xls"):
            raise InputError(f"{name} is named as a workbook, but holds plain text. Rename it to end in .csv.")
        grid = text_grid(content, path, name)
        tally.add(name, rows=len(grid.cells), cells=math.prod(grid.cells.shape))
        return [grid], notes

    from xlcal.prices.reading.step1_files.workbooks import locked, workbook_grids  # formulas never need the parser

    if content.startswith(_COMPOUND):
        if "EncryptedPackage".encode("utf-16-le") in content or (suffix == ".xlsx" and b"E\0n\0c\0r\0y\0p" in content):
            raise locked(name)
        if suffix != ".xls":
            raise InputError(f"{name} is not what its name says. If it is an old Excel workbook, end its name in .xls.")
    elif suffix not in _ZIPPED:
        real = next((ending for part, ending in _PARTS.items() if part in content), None)
        if real is None:
            raise InputError(f"{name} is a zip archive. Unpack it, and give the files inside.")
        raise InputError(f"{name} holds a workbook of another kind than its name says. Rename it to end in {real}.")
    return workbook_grids(content, path, name, sheets, tally)


def _content(path: Path) -> bytes:
    try:
        if path.is_dir():
            raise InputError(f"'{path}' is a folder. Give the files in it.")
        check_size(f"'{path}'", path.stat().st_size, MOST_BYTES, "bytes")
        with path.open("rb") as file:
            # A pipe or a device has no size to check beforehand.
            content = file.read() if path.is_file() else file.read(MOST_BYTES + 1)
    except FileNotFoundError:
        raise InputError(f"There is no file '{path}'. Check the name and the folder.") from None
    except OSError as error:
        raise InputError(f"Cannot read '{path}': {error.strerror}. If another program holds it, close that.") from None
    check_size(f"'{path}'", len(content), MOST_BYTES, "bytes")
    if not content:
        raise InputError(f"'{path}' is empty. Export or download it again.")
    return content
