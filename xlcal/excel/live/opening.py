"""Opening a workbook that xlcal has just made."""

import tempfile
from itertools import count
from pathlib import Path

from xlcal.excel.bridge import xw
from xlcal.files import write_whole


def open_workbook(app: xw.App, title: str, content: bytes) -> xw.Book:
    """From a new temporary folder, under a name that no open workbook has: Excel allows each name once."""
    taken = {book.name.lower() for book in app.books}
    names = (f"{title} {number}.xlsx" if number > 1 else f"{title}.xlsx" for number in count(1))
    path = Path(tempfile.mkdtemp(prefix="xlcal-")) / next(name for name in names if name.lower() not in taken)
    write_whole(path, content)
    return app.books.open(path, read_only=True)  # so that Save asks for a lasting place
