"""Workbooks to grids, one for each sheet."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from xlcal.errors import InputError, some_of
from xlcal.notes import Note
from xlcal.prices.reading.grid import Grid, Origin, grid_of, sheet_places
from xlcal.prices.reading.limits import MOST_CELLS, MOST_UNPACKED_BYTES, check_size

_MOST_PACKING = 200  # real sheets shrink about tenfold
_ALWAYS_UNPACKED_BYTES = 50_000_000
_PAST_COLUMN_Z = re.compile(rb' r="[A-Z]{2}')
_FILLED_CELL = re.compile(rb' r="([A-Z]{1,3})(\d{1,9})"[^<>/]*><(?:\w+:)?[vfi]')


def workbook_grids(content: bytes, path: Path, name: str, wanted: tuple[str, ...]) -> tuple[list[Grid], list[Note]]:
    """The wanted sheets, or else all that are not hidden."""
    with _refusing_damage(name):
        if zipfile.is_zipfile(io.BytesIO(content)):
            _check_package(content, name)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        shown = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
        titles = [sheet.name for sheet in sheets]
        chosen = [title for title in titles if is_wanted(title, wanted)] if wanted else shown
        if not chosen:
            raise InputError(
                f"{name} has no sheet '{', '.join(wanted)}'. Set option sheet to one of {some_of(titles, 20)}."
            )
        grids = [_grid(book, title, path, name) for title in chosen]
    if not wanted and (hidden := [title for title in titles if title not in shown]):
        message = f"Hidden sheets of {name} were not read: {some_of(hidden)}. Name them in option sheet to read them."
        return grids, [Note("sheets-hidden", message)]
    return grids, []


def is_wanted(title: str, wanted: tuple[str, ...]) -> bool:
    """A comma may part two names, or belong to one."""
    names = [*wanted, *(part for item in wanted for part in item.split(","))]
    return title.strip().casefold() in {name.strip().casefold() for name in names}


def locked(name: str) -> InputError:
    return InputError(f"{name} is protected by a password. Save a copy without one, or open it and select the prices.")


def _grid(book: CalamineWorkbook, title: str, path: Path, name: str) -> Grid:
    sheet, whole = book.get_sheet_by_name(title), f"sheet '{title}' of {name}"
    check_size(whole, sheet.height * sheet.width, MOST_CELLS, "cells")
    top, left = sheet.start or (0, 0)
    return grid_of(sheet.to_python(), Origin(whole, sheet_places(title, top, left, name), title, str(path), left, top))


@contextmanager
def _refusing_damage(name: str) -> Iterator[None]:
    try:
        yield
    except PasswordError:
        raise locked(name) from None
    except (InputError, KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except BaseException as error:  # a panic in the parser is not an Exception
        cause = "" if isinstance(error, zlib.error) else f" ({str(error)[:80]})"
        raise InputError(
            f"{name} is cut short, damaged or not a workbook{cause}. Fetch it again, or open it in Excel and save it."
        ) from None


def _check_package(content: bytes, name: str) -> None:
    with zipfile.ZipFile(io.BytesIO(content)) as package:
        parts = package.infolist()
        if any(part.flag_bits & 1 for part in parts):
            raise locked(name)
        most = min(MOST_UNPACKED_BYTES, max(_ALWAYS_UNPACKED_BYTES, _MOST_PACKING * len(content)))
        remedy = "Copy the prices to a new workbook, or save them as CSV."
        check_size(name, sum(part.file_size for part in parts), most, "bytes when unpacked", remedy)
        for part in parts:
            if re.fullmatch(r"xl/worksheets/[^/]+\.xml", part.filename):
                with package.open(part) as sheet:
                    remedy = "Clear the stray cells far to the right of and below the prices."
                    check_size(f"A sheet of {name}", _extent(sheet), MOST_CELLS, "cells in its used range", remedy)


def _extent(sheet: IO[bytes]) -> int:
    """About how many cells the parser would set aside. One far corner cell is enough to exhaust memory."""
    width = height = 0
    while chunk := sheet.read(1 << 24):
        wide = _PAST_COLUMN_Z.search(chunk)
        if cells := _FILLED_CELL.findall(chunk if wide else chunk[-2000:]):
            letters = max({letters for letters, _ in cells}, key=lambda letters: (len(letters), letters))
            width = max(width, sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters))))
            height = max(height, *(int(row) for _, row in cells))
    return width * height
