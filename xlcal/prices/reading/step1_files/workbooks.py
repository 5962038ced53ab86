"""Workbooks to grids, one for each sheet."""

import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from xml.etree.ElementTree import ParseError

import numpy as np
from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from xlcal.errors import InputError, some_of
from xlcal.notes import Note, Severity
from xlcal.option_values import unquoted
from xlcal.prices.reading.grid import UNCALCULATED, Grid, Objects, Origin, objects_of, sheet_places
from xlcal.prices.reading.limits import MOST_CELLS, MOST_UNPACKED_BYTES, MOST_WORKBOOK_CELLS, Tally, check_size
from xlcal.prices.reading.step1_files.survey_others import survey_ods, survey_xls, survey_xlsb
from xlcal.prices.reading.step1_files.survey_xlsx import survey_xlsx, without_cells
from xlcal.prices.reading.step1_files.surveys import Cell, Survey, Surveys

_TOO_LARGE = "Save it as CSV, or keep only what you need."
_MOST_PACKING = 200  # real sheets shrink about tenfold
_ALWAYS_UNPACKED_BYTES = 50_000_000


def workbook_grids(
    content: bytes, path: Path, name: str, wanted: tuple[str, ...], tally: Tally
) -> tuple[list[Grid], list[Note]]:
    """The wanted sheets, or else all that are not hidden."""
    with _refusing_damage(name):
        book, surveys = _opened(content, name)
        sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        shown = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
        titles = [sheet.name for sheet in sheets]
        chosen = [title for title in titles if is_wanted(title, wanted)] if wanted else shown
        if not chosen:
            raise InputError(
                f"{name} has no sheet '{', '.join(wanted)}'. Set option sheet to one of {some_of(titles, 20)}."
            )
        surveyed = {title: surveys.sheets.get(title) or Survey() for title in chosen}
        for title, survey in surveyed.items():
            tally.add(f"sheet '{title}' of {name}", workbook_cells=_checked_extent(survey, title, name))
        grids = [_grid(book, title, survey, path, name, surveys.date1904) for title, survey in surveyed.items()]
    if not wanted and (hidden := [title for title in titles if title not in shown]):
        message = f"Hidden sheets of {name} were not read: {some_of(hidden)}. Name them in option sheet to read them."
        return grids, [Note("sheets-hidden", message)]
    return grids, []


def is_wanted(title: str, wanted: tuple[str, ...]) -> bool:
    """A comma may part two names, or belong to one."""
    names = [*wanted, *(part for item in wanted for part in item.split(","))]
    return title.strip().casefold() in {
        spelling.strip().casefold() for name in names for spelling in (name, unquoted(name))
    }


def locked(name: str) -> InputError:
    return InputError(f"{name} is protected by a password. Save a copy without one, or open it and select the prices.")


def _opened(content: bytes, name: str) -> tuple[CalamineWorkbook, Surveys]:
    if not content.startswith(b"PK"):
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        return book, survey_xls(content, book.sheet_names)
    with zipfile.ZipFile(io.BytesIO(content)) as package:
        _check_package(package, len(content), name)
        surveys = _surveys(package)
        for title, survey in surveys.sheets.items() if "content.xml" in package.namelist() else ():
            _checked_extent(survey, title, name)  # all sheets of an .ods are parsed on opening
        if strays := {s.part: cells for s in surveys.sheets.values() if s.part and (cells := _strays(s))}:
            content = without_cells(package, strays)
    return CalamineWorkbook.from_filelike(io.BytesIO(content)), surveys


def _surveys(package: zipfile.ZipFile) -> Surveys:
    """None, of a package that is put together oddly. The parser may still read it."""
    for part, survey in ("xl/workbook.bin", survey_xlsb), ("xl/workbook.xml", survey_xlsx), ("content.xml", survey_ods):
        with suppress(KeyError, ParseError):
            if part in package.namelist():
                return survey(package)
    return Surveys({}, False)


def _strays(survey: Survey) -> list[Cell]:
    return [(survey.rows[n], survey.columns[n]) for n in np.flatnonzero(survey.strays())]


def _checked_extent(survey: Survey, title: str, name: str) -> int:
    what, extent = f"Sheet '{title}' of {name}", survey.extent(~survey.strays())
    if survey.count > MOST_WORKBOOK_CELLS:
        raise InputError(f"{what} has more cells than the limit of {MOST_WORKBOOK_CELLS:,}. {_TOO_LARGE}")
    remedy = _TOO_LARGE
    if survey.is_sparse():
        far = dict.fromkeys(int(np.argmax(places)) for places in (survey.rows, survey.columns))
        cells = " and ".join(sheet_places(title, 0, 0)(survey.rows[n], survey.columns[n]) for n in far)
        remedy = f"Clear the stray cells far to the right of and below the prices, such as {cells}."
    check_size(what, extent, MOST_WORKBOOK_CELLS, "cells in its used range", remedy)
    if not survey.part:  # the parser sets the empty cells aside all the same
        check_size(what, survey.extent(), MOST_CELLS, "cells in its used range", remedy)
    return extent


def _grid(book: CalamineWorkbook, title: str, survey: Survey, path: Path, name: str, date1904: bool) -> Grid:
    sheet, whole = book.get_sheet_by_name(title), f"sheet '{title}' of {name}"
    (top, left), strays, merged = sheet.start or (0, 0), _strays(survey), sheet.merged_cell_ranges or []
    if strays:
        near = ~survey.strays()
        bottom, right = (int(np.asarray(places)[near].max()) for places in (survey.rows, survey.columns))
        rows = [row[: right + 1 - left] for row in sheet.to_python(nrows=bottom + 1 - top)]
    else:
        check_size(whole, sheet.height * sheet.width, MOST_WORKBOOK_CELLS, "cells", _TOO_LARGE)
        rows = sheet.to_python()
    del sheet
    cells = objects_of(rows, whole)
    marks = survey.errors | dict.fromkeys(survey.uncalculated, UNCALCULATED)
    for stray in strays:
        marks.pop(stray, None)
    if marks:
        places = np.array(list(marks)) - (top, left)
        before, after = np.maximum(-places.min(axis=0), 0), np.maximum(places.max(axis=0) + 1 - cells.shape, 0)
        cells = np.pad(cells, np.column_stack([before, after]), constant_values="")
        cells[*(places + before).T] = np.array(list(marks.values()), object)
        top, left = top - int(before[0]), left - int(before[1])
    for (first, column), (last, other) in merged:
        if column == other and first >= top and last - top < len(cells) and 0 <= column - left < cells.shape[1]:
            _fill_down(cells[first - top : last - top + 1], column - left)
    notes = (*_stray_notes(strays, title, name), *_hidden_notes(survey.hidden_rows, cells, top, whole))
    place, uncalculated = sheet_places(title, top, left, name), _uncalculated(survey.uncalculated, title, name)
    return Grid(
        cells,
        Origin(whole, place, title, str(path), left, top, date1904=date1904, notes=notes, uncalculated=uncalculated),
    )


def _fill_down(rows: Objects, column: int) -> None:
    """A name that is merged down beside prices belongs to each of their rows."""
    if isinstance(rows[0, column], str) and all(any(isinstance(cell, float) for cell in row) for row in rows[[0, -1]]):
        rows[:, column] = rows[0, column]


def _listed(cells: list[Cell], title: str, name: str) -> str:
    return f"{some_of([sheet_places(title, 0, 0)(*cell) for cell in cells[:3]], 3, len(cells))} of {name}"


def _stray_notes(strays: list[Cell], title: str, name: str) -> Iterator[Note]:
    if strays:
        may_be_prices = len({row for row, _ in strays}) < len(strays) or len(strays) > 2
        message = (
            f"Stray cells far from all others were not read: {_listed(strays, title, name)}. "
            "Clear them or, if they are prices, move them to the rest."
        )
        yield Note("stray-cells", message, severity=Severity.CAUTION if may_be_prices else Severity.INFO)


def _hidden_notes(hidden: list[int], cells: Objects, top: int, whole: str) -> Iterator[Note]:
    inside = (row for row in hidden if 0 <= row - top < len(cells))
    if rows := [row + 1 for row in inside if any(_is_figure(cell) for cell in cells[row - top])]:
        count = "1 hidden or filtered row" if len(rows) == 1 else f"{len(rows):,} hidden or filtered rows"
        message = (
            f"{count} of {whole} {'was' if len(rows) == 1 else 'were'} included, from row {rows[0]}. "
            "To leave prices out, delete their rows, or set options start, end and series."
        )
        yield Note("hidden-rows", message, severity=Severity.CAUTION)


def _is_figure(cell: object) -> bool:
    return isinstance(cell, int | float) or (isinstance(cell, str) and cell.lstrip("-$ ")[:1].isdigit())


def _uncalculated(cells: list[Cell], title: str, name: str) -> str:
    if not cells:
        return ""
    return (
        f"Formulas were saved without their values, which are missing here: {_listed(cells, title, name)}. "
        "Open the file in Excel, recalculate and save it."
    )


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


def _check_package(package: zipfile.ZipFile, size: int, name: str) -> None:
    parts = package.infolist()
    if any(part.flag_bits & 1 for part in parts):
        raise locked(name)
    most = min(MOST_UNPACKED_BYTES, max(_ALWAYS_UNPACKED_BYTES, _MOST_PACKING * size))
    remedy = "Copy the prices to a new workbook, or save them as CSV."
    check_size(name, sum(part.file_size for part in parts), most, "bytes when unpacked", remedy)
