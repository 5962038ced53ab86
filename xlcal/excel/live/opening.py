"""Opening a workbook that xlcal has just made."""

import re
import shutil
import tempfile
import time
import zipfile
from io import BytesIO
from itertools import count
from pathlib import Path

from xlcal.excel.bridge import xw
from xlcal.excel.live.changes import changing
from xlcal.excel.live.native import native
from xlcal.excel.live.open_book import OpenBook
from xlcal.files import write_whole

_PREFIX = "xlcal-"
_KEPT = 7 * 86_400  # seconds
_CALLS_XLCAL = re.compile(r'<c r="(\w+)"[^>]*><f[^>]*>[^<]*XLCAL_[A-Z]+\(')


def open_workbook(app: xw.App, title: str, content: bytes) -> OpenBook:
    """From a new temporary folder, under a name that no open workbook has: Excel allows each name once."""
    taken = {book.name.lower() for book in app.books}
    names = (f"{title} {number}.xlsx" if number > 1 else f"{title}.xlsx" for number in count(1))
    path = _new_folder(native(app).scratch_folder) / next(name for name in names if name.lower() not in taken)
    write_whole(path, content)
    return OpenBook(app.books.open(path, read_only=True))  # so that Save asks for a lasting place


def link_formulas(book: OpenBook, content: bytes) -> list[str]:
    """Enter xlcal's formulas again. A file has their bare names, where Excel would store a link to the add-in."""
    if not book.calls.has_formulas:
        return []
    with zipfile.ZipFile(BytesIO(content)) as file:
        parts = [file.read(f"xl/worksheets/sheet{number + 1}.xml") for number in range(len(book.worksheets))]
    found = [_CALLS_XLCAL.findall(part.decode()) for part in parts]
    if not any(found):
        return []
    try:
        with changing(book):
            for sheet, cells in zip(book.sheets(), found, strict=True):
                for cell in map(sheet.at, cells):
                    cell.formula2 = cell.formula2
    except Exception:
        return [
            "The example shows its stored results, but Excel would not enter its formulas again, so they may not "
            "calculate. They need Microsoft 365, or Excel 2021 or later. The buttons work without them."
        ]
    return []


def _new_folder(parent: Path | None) -> Path:
    if parent:
        parent.mkdir(parents=True, exist_ok=True)
        for old in parent.glob(_PREFIX + "*"):  # the system empties only its own temporary folder
            if time.time() - old.stat().st_mtime > _KEPT:
                shutil.rmtree(old, ignore_errors=True)
    return Path(tempfile.mkdtemp(prefix=_PREFIX, dir=parent))
