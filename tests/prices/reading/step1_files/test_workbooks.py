"""What workbooks hold beside plain values."""

import re
import shutil
import struct
import subprocess
import zipfile

import pandas as pd
import pytest
import xlsxwriter
from pyxlsbwriter import XlsbWriter

from tests.needs import missing
from tests.prices.reading.walks import messages, walk
from xlcal.errors import InputError
from xlcal.options import Options
from xlcal.prices.reading import read_files, read_range

PRICES = walk(1, 3.0)[:20]


@pytest.fixture
def book(tmp_path):
    """Prices from B2 under bare serial numbers, changed by a function of the sheet."""

    def book(change, date1904=False):
        with xlsxwriter.Workbook(tmp_path / "p.xlsx", {"date_1904": date1904}) as file:
            sheet = file.add_worksheet("P")
            sheet.write_row(0, 0, ["Date", "Henry", "Waha"])
            for row, (day, price) in enumerate(PRICES.items(), 1):
                sheet.write_row(row, 0, [(day - pd.Timestamp("1904" if date1904 else "1899-12-30")).days, price, 2.5])
            change(sheet)
        return tmp_path / "p.xlsx"

    return book


def rewritten(path, part, change):
    with zipfile.ZipFile(path) as package:
        parts = {name: package.read(name) for name in package.namelist()}
    with zipfile.ZipFile(path, "w") as package:
        for name, content in parts.items():
            package.writestr(name, change(content) if part in name else content)
    return path


def untidy(sheet):
    sheet.write_formula("B5", "=1/0", None, "#DIV/0!")
    sheet.write_formula("A9", "=NA()", None, "#N/A")
    sheet.write_formula("C3", '=""', None, "")
    for row in 11, 12, 40:
        sheet.set_row(row, options={"hidden": True})
    sheet.write("Z60000", "x")


@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods"])
def test_errors_hidden_rows_strays_and_the_date_system(book, tmp_path, suffix):
    path = book(untidy, date1904=True)
    if suffix != "xlsx":
        office = shutil.which("soffice") or missing("LibreOffice")
        profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
        subprocess.run([office, profile, "--headless", "--convert-to", suffix, "--outdir", tmp_path, path], check=True)
    history = read_files([path.with_suffix(f".{suffix}")], Options())
    assert history.frame["Henry"].dropna().to_dict() == PRICES.drop(PRICES.index[[3, 7]]).to_dict()
    assert messages(history, "error-cells") == f"Henry: 1 error cell was read as missing: P!B5 of p.{suffix}."
    assert "'#N/A' (P!A9" in messages(history, "no-date")
    assert re.match("2 hidden or filtered rows.*included, from row 12", messages(history, "hidden-rows"))
    assert "P!Z60000" in messages(history, "stray-cells")


def test_a_binary_workbook_with_an_error_and_a_hidden_row(tmp_path):
    with XlsbWriter(str(tmp_path / "p.xlsb")) as writer:
        writer.add_sheet("P")
        writer.write_sheet([["Date", "Henry"], *([day.date(), price] for day, price in PRICES.items())])

    def change(part):
        at = part.index(struct.pack("<d", PRICES.iloc[3])) - 10
        assert part[at : at + 2] == b"\x05\x10"  # a number, in 16 bytes
        part = bytearray(part[:at] + b"\x03\x09" + part[at + 2 : at + 10] + b"\x2a" + part[at + 18 :])
        part[re.search(rb"\x00[\x11\x19]\x07\x00\x00\x00", part).start() + 13] |= 0x10
        return bytes(part)

    history = read_files([rewritten(tmp_path / "p.xlsb", "sheets/sheet1.bin", change)], Options())
    assert "P!B5" in messages(history, "error-cells")
    assert "from row 8" in messages(history, "hidden-rows")


def test_an_error_in_a_range_is_called_by_its_name():
    rows = [["Date", "Henry"], [45306.0, 3.1], [-2_146_826_265, 3.2], [45308.0, 3.3], [45309.0, 3.4]]
    assert "'#REF!' (S!A3)" in messages(read_range(rows, Options(), sheet="S"), "no-date")


def formulas(first, columns="C"):
    return lambda sheet: [
        sheet.write_formula(f"{column}{row}", "=1+2") for row in range(first, 22) for column in columns
    ]


@pytest.mark.parametrize("value", [b"<v>0</v>", b"<v/>", b"<v></v>", b""])
def test_formulas_without_a_value(book, value):
    def read(*where):
        return read_files(
            [rewritten(book(formulas(*where)), "sheet1", lambda xml: xml.replace(b"<v>0</v>", value))], Options()
        )

    history = read(12)
    assert history.frame["Waha"].dropna().tolist() == [2.5] * 10
    assert [note.code for note in history.notes] == ["uncalculated"]
    assert re.search("P!C12, P!C13, P!C14 and 7 more.*recalculate and save", history.notes[0].message)
    for columns in "BC", "A":
        with pytest.raises(InputError, match="recalculate and save"):
            read(2, columns)


def test_a_formula_that_came_to_nought_is_a_price(book):
    path = book(lambda sheet: (sheet.write_formula("C2", "=1-1"), sheet.write_formula("C3", "=1+1", None, 2)))
    assert read_files([path], Options()).frame["Waha"].tolist()[:2] == [0, 2]


@pytest.mark.parametrize("cells", [["XFD1048576"], ["A1048576"], ["XFD3"], ["AU900000", "ZZ5", "B700000"]])
def test_stray_cells_are_named_and_not_parsed(book, cells):
    history = read_files([book(lambda sheet: [sheet.write(cell, 7) for cell in cells])], Options())
    assert history.frame["Henry"].to_dict() == PRICES.to_dict()
    assert all(f"P!{cell}" in messages(history, "stray-cells") for cell in cells)


def test_too_many_far_cells_are_refused_by_name(book):
    with pytest.raises(InputError, match=r"Sheet 'P'.*P!XFD1000199"):
        read_files([book(lambda sheet: sheet.write_column("XFD1000000", range(200)))], Options())


HEADINGS = {
    "beside lone headers": (["Henry", "Waha", "", "M3"], ["", "DA", "RT", ""], ["Henry", "Waha DA", "Waha RT", "M3"]),
    "first": (
        ["Waha", "", "", "M3"],
        ["Peak", "Off-peak", "ATC", ""],
        ["Waha Peak", "Waha Off-peak", "Waha ATC", "M3"],
    ),
    "all": (["Henry", "", "Waha", ""], ["M1", "M2", "DA", "RT"], ["Henry M1", "Henry M2", "Waha DA", "Waha RT"]),
    "groups of hubs": (["Gas", "", "Oil", ""], ["Henry", "Waha", "WTI", "Brent"], ["Henry", "Waha", "WTI", "Brent"]),
}


@pytest.mark.parametrize("case", HEADINGS)
@pytest.mark.parametrize("corner", [("Date", ""), ("", "Date")])
def test_merged_headings(workbook, case, corner):
    upper, lower, names = HEADINGS[case]
    rows = [[corner[0], *upper], [corner[1], *lower], *([day, 1.5, 2.5, 3.5, 4.5] for day in PRICES.index[:3])]
    for history in read_files([workbook({"P": rows})], Options()), read_range(rows, Options()):
        assert history.frame.iloc[0].to_dict() == dict(zip(names, [1.5, 2.5, 3.5, 4.5], strict=True))


def test_a_row_of_units_between_the_headings():
    upper, lower, names = HEADINGS["beside lone headers"]
    rows = [["Date", *upper], ["", *["$/MMBtu"] * 4], ["", *lower], *([day, 1, 2, 3, 4] for day in PRICES.index[:3])]
    assert list(read_range(rows, Options()).frame) == names


def test_a_name_merged_down_its_rows(book):
    def change(sheet):
        sheet.write_row(0, 1, ["Price", "Volume", "Hub"])
        sheet.merge_range("D2:D11", "Henry")
        sheet.merge_range("D12:D21", "Waha")

    assert read_files([book(change)], Options()).frame.count().to_dict() == {"Henry": 10, "Waha": 10}
