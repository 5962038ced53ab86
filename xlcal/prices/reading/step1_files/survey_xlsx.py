"""The survey of an .xlsx or .xlsm file. Its XML is searched and not parsed, which takes a tenth of the time."""

import io
import re
import shutil
from collections.abc import Collection, Iterator, Mapping
from functools import cache
from xml.etree import ElementTree
from zipfile import ZIP_DEFLATED, ZipFile

from xlcal.prices.reading.grid import column_letter
from xlcal.prices.reading.limits import MOST_WORKBOOK_CELLS
from xlcal.prices.reading.step1_files.surveys import Cell, Survey, Surveys, sheet_parts

_CHUNK = 1 << 23
_YES = ("1", "true")
_ADDRESS = rb' r="([A-Z]{1,3})(\d{1,9})"'
_HOLDS = rb"[^<>/]*>\s*<(?:\w+:)?[vfi]"
_FILLED = re.compile(_ADDRESS + _HOLDS)
_ERROR = re.compile(rb' t="e"[^<>/]*>(?:\s*<(?:\w+:)?f\b[^<>]*(?:/>|>[^<]*<[^<>]*>))?\s*<(?:\w+:)?v>([^<]+)')
_HIDDEN = re.compile(rb'<(?:\w+:)?row\b(?=[^<>]* hidden="(?:1|true)")[^<>]*? r="(\d+)"')


def survey_xlsx(package: ZipFile) -> Surveys:
    book, parts = ElementTree.fromstring(package.read("xl/workbook.xml")), sheet_parts(package, "workbook.xml")
    settings = {key: value for child in book for key, value in child.attrib.items()}
    sheets = {}
    for sheet in book.iterfind("{*}sheets/{*}sheet"):
        if part := next((parts.get(value) for key, value in sheet.attrib.items() if key.endswith("}id")), None):
            sheets[sheet.attrib["name"]] = _survey(package, part, settings.get("fullCalcOnLoad") in _YES)
    return Surveys(sheets, settings.get("date1904") in _YES)


def without_cells(package: ZipFile, cells: Mapping[str, Collection[Cell]]) -> bytes:
    """A copy in which these cells of these parts are empty."""
    copy = io.BytesIO()
    with ZipFile(copy, "w", ZIP_DEFLATED, compresslevel=1) as target:
        for part in package.namelist():
            with target.open(part, "w") as written:
                if part not in cells:
                    with package.open(part) as source:
                        shutil.copyfileobj(source, written)
                    continue
                addresses = "|".join(f"{column_letter(column)}{row + 1}" for row, column in cells[part])
                pattern = re.compile(rf'( r="(?:{addresses})"[^<>/]*)>.*?</(?:\w+:)?c>'.encode(), re.DOTALL)
                for chunk in _chunks(package, part):
                    written.write(pattern.sub(rb"\1/>", chunk))
    return copy.getvalue()


def _chunks(package: ZipFile, part: str) -> Iterator[bytes]:
    """Each ends with a row."""
    with package.open(part) as sheet:
        rest = b""
        while chunk := sheet.read(_CHUNK):
            end = chunk.rfind(b"row>") + 4 if b"row>" in chunk else len(chunk)
            yield rest + chunk[:end]
            rest = chunk[end:]
        yield rest


def _survey(package: ZipFile, part: str, is_stale: bool) -> Survey:
    """A program that writes formulas asks Excel to work them out on opening, and may store 0 for each till then."""
    survey, prefix, bottom, right = Survey(part=part), None, 0, 0
    zeros: list[Cell] | None = [] if is_stale else None
    for chunk in _chunks(package, part):
        if prefix is None:
            prefix = found[1] if (found := re.search(rb"<(\w+:)worksheet\b", chunk[:5000])) else b""
        survey.count += chunk.count(b"</%bc>" % prefix)
        if filled := _FILLED.findall(chunk[-20_000:]) or _FILLED.findall(chunk):
            bottom = max(bottom, int(filled[-1][1]) - 1)
            right = _rightmost(chunk, max(right, *(_column(letters) for letters, _ in filled)))
        if survey.count > MOST_WORKBOOK_CELLS:
            break
        if b' t="e"' in chunk:
            survey.errors |= {cell: found[1].decode() for cell, found in _cells(_ERROR, chunk)}
        if b' hidden="1"' in chunk or b' hidden="true"' in chunk:
            survey.hidden_rows += [int(row) - 1 for row in _HIDDEN.findall(chunk)]
        if b"<%bf" % prefix in chunk:
            formula = rb"<%bf\b[^<>]*(?:/>|>[^<]*</%bf>)\s*" % (prefix, prefix)
            bare = re.compile(formula + rb"(?:(?P<empty><%bv ?/>|<%bv></)|</%bc>)" % (prefix, prefix, prefix))
            survey.uncalculated += [cell for cell, found in _cells(bare, chunk) if not _is_empty_text(found)]
            if zeros is None or re.search(formula + rb"<%bv>(?!0?<)" % prefix, chunk):
                zeros = None
            else:
                zeros += [cell for cell, _ in _cells(re.compile(formula + rb"<%bv>0<" % prefix), chunk)]
    survey.uncalculated = sorted([*survey.uncalculated, *(zeros or ())])
    survey.add(0, 0)
    survey.add(bottom, right)
    if survey.is_sparse() and survey.count <= MOST_WORKBOOK_CELLS:
        del survey.rows[:], survey.columns[:]
        for chunk in _chunks(package, part):
            for letters, row in _FILLED.findall(chunk):
                survey.add(int(row) - 1, _column(letters))
    return survey


def _cells(pattern: re.Pattern[bytes], chunk: bytes) -> Iterator[tuple[Cell, re.Match[bytes]]]:
    for found in pattern.finditer(chunk):
        if address := re.search(_ADDRESS, _tag(found)):
            yield (int(address[2]) - 1, _column(address[1])), found


def _tag(found: re.Match[bytes]) -> bytes:
    """That which opens the cell in which something was found."""
    start = found.string.rfind(b"<", 0, found.start())
    return found.string[start : found.string.index(b">", start)]


def _is_empty_text(found: re.Match[bytes]) -> bool:
    return bool(found["empty"]) and b't="str"' in _tag(found)


def _rightmost(chunk: bytes, right: int) -> int:
    """One pass, which stops only at a cell further right than any before."""
    start = 0
    while True:
        letters = column_letter(right)
        further = [
            f"{letters[:n]}[{chr(ord(a) + 1)}-Z][A-Z]{{{len(letters) - n - 1}}}"
            for n, a in enumerate(letters)
            if a < "Z"
        ]
        further.append(f"[A-Z]{{{len(letters) + 1},4}}")
        pattern = rb' r="(?:%b)\d+"' % "|".join(further).encode() + _HOLDS
        if not (found := re.compile(pattern).search(chunk, start)):
            return right
        start = found.end()
        right = max([right, *(_column(text) for text, _ in _FILLED.findall(chunk, found.start(), start + 100_000))])


@cache
def _column(letters: bytes) -> int:
    return sum((letter - ord("@")) * 26**place for place, letter in enumerate(reversed(letters))) - 1
