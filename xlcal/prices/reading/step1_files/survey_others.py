"""The surveys of .xls, .xlsb and .ods files. Record numbers and offsets are those of [MS-XLS] and [MS-XLSB]."""

import struct
from collections.abc import Iterator
from itertools import product
from xml.etree import ElementTree
from zipfile import ZipFile

from xlcal.prices.reading.grid import error_name
from xlcal.prices.reading.limits import MOST_WORKBOOK_CELLS
from xlcal.prices.reading.step1_files.surveys import Survey, Surveys, sheet_parts

_FORMULA, _EOF, _DATE1904, _BOUND_SHEET, _MUL_RK, _BOOL_ERR, _ROW = 0x06, 0x0A, 0x22, 0x85, 0xBD, 0x205, 0x208
_XLS_VALUES = {_FORMULA, _MUL_RK, _BOOL_ERR, 0xFD, 0x203, 0x204, 0x27E}
_ROW_HEADER, _WORKBOOK_PROPERTIES, _BUNDLE_SHEET = 0, 153, 156
_XLSB_VALUES, _XLSB_ERRORS = {*range(2, 12), 62}, (3, 11)
_TABLE, _OFFICE = (f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("table", "office"))
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"


def survey_xls(content: bytes, titles: list[str]) -> Surveys:
    """`titles` are those of all its sheets, in order."""
    from pyopenvba.cfb import CFB

    try:
        stream = CFB.from_bytes(content).get_stream("Workbook")
    except Exception:  # Excel 95, or a container that only the parser tolerates
        return Surveys({}, False)
    records = list(_xls_records(stream, 0))
    starts = [struct.unpack_from("<I", body)[0] for kind, body in records if kind == _BOUND_SHEET]
    sheets = {title: Survey() for title in titles}
    for survey, start in zip(sheets.values(), starts, strict=False):
        for kind, body in _xls_records(stream, start):
            if kind == _ROW and body[12] & 0x20:
                survey.hidden_rows.append(struct.unpack_from("<H", body)[0])
            elif kind in _XLS_VALUES:
                row, column = struct.unpack_from("<HH", body)
                for more in range((len(body) - 6) // 6 if kind == _MUL_RK else 1):
                    survey.add(row, column + more)
                if kind == _BOOL_ERR and body[7]:
                    survey.errors[row, column] = error_name(body[6])
                elif kind == _FORMULA and body[6] == 2 and body[12:14] == b"\xff\xff":
                    survey.errors[row, column] = error_name(body[8])
        survey.count = len(survey.rows)
    return Surveys(sheets, any(kind == _DATE1904 and body[0] for kind, body in records))


def _xls_records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    while at + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, at)
        if kind == _EOF:
            return
        yield kind, stream[at + 4 : (at := at + 4 + size)]


def survey_xlsb(package: ZipFile) -> Surveys:
    parts, sheets, date1904 = sheet_parts(package, "workbook.bin"), {}, False
    for kind, body in _xlsb_records(package.read("xl/workbook.bin")):
        if kind == _WORKBOOK_PROPERTIES:
            date1904 = bool(body[0] & 1)
        elif kind == _BUNDLE_SHEET:
            end = 12 + 2 * max(struct.unpack_from("<i", body, 8)[0], 0)
            title = body[end + 4 : end + 4 + 2 * struct.unpack_from("<I", body, end)[0]].decode("utf-16-le")
            if part := parts.get(body[12:end].decode("utf-16-le")):
                sheets[title] = _xlsb_sheet(package.read(part))
    return Surveys(sheets, date1904)


def _xlsb_sheet(part: bytes) -> Survey:
    survey, row = Survey(), 0
    for kind, body in _xlsb_records(part):
        if kind in _XLSB_VALUES:
            survey.add(row, column := int.from_bytes(body[:4], "little"))
            if kind in _XLSB_ERRORS:
                survey.errors[row, column] = error_name(body[8])
        elif kind == _ROW_HEADER and len(body) > 11:
            row = int.from_bytes(body[:4], "little")
            survey.hidden_rows += [row] * bool(body[11] & 0x10)
            if len(survey.rows) > MOST_WORKBOOK_CELLS:
                break
    survey.count = len(survey.rows)
    return survey


def _xlsb_records(part: bytes) -> Iterator[tuple[int, bytes]]:
    """The kind and the size of each are written seven bits to a byte."""
    at = 0
    while at + 1 < len(part):
        kind = part[at]
        if kind > 127:
            at += 1
            kind += (part[at] - 1) << 7
        size = shift = 0
        while (byte := part[at := at + 1]) > 127:
            size, shift = size | (byte - 128) << shift, shift + 7
        yield kind, part[at + 1 : (at := at + 1 + (size | byte << shift))]


def survey_ods(package: ZipFile) -> Surveys:
    sheets, survey, row, date1904 = {}, Survey(), 0, False
    with package.open("content.xml") as content:
        for _, element in ElementTree.iterparse(content):
            if element.tag == f"{_TABLE}table-row":
                row = _add_ods_rows(survey, element, row)
                element.clear()
            elif element.tag == f"{_TABLE}table":
                sheets[element.get(f"{_TABLE}name", "")], survey, row = survey, Survey(), 0
            elif element.tag == f"{_TABLE}null-date":
                date1904 = element.get(f"{_TABLE}date-value", "").startswith("1904")
    return Surveys(sheets, date1904)


def _add_ods_rows(survey: Survey, element: ElementTree.Element, top: int) -> int:
    """One element stands for several like rows or cells. Gives the next row."""
    rows, left, before = range(top, top + int(element.get(f"{_TABLE}number-rows-repeated", 1))), 0, survey.count
    for cell in element:
        columns = range(left, left := left + int(cell.get(f"{_TABLE}number-columns-repeated", 1)))
        has_value, is_error = f"{_OFFICE}value-type" in cell.attrib, cell.get(f"{_CALC}value-type") == "error"
        if not (has_value or f"{_TABLE}formula" in cell.attrib) or survey.count > MOST_WORKBOOK_CELLS:
            continue
        survey.count += len(rows) * len(columns)
        for place in product(rows, columns) if survey.count <= MOST_WORKBOOK_CELLS else ():
            survey.add(*place)
            if is_error:
                survey.errors[place] = "".join(cell.itertext()).strip().replace("Err:", "#ERR:")
            elif not has_value and not len(cell):
                survey.uncalculated.append(place)
    if survey.count > before and element.get(f"{_TABLE}visibility", "visible") != "visible":
        survey.hidden_rows += rows
    return rows.stop
