"""Formats, encodings, and files that are refused."""

import shutil
import subprocess
import zipfile

import pandas as pd
import pytest
from msoffcrypto.format.ooxml import OOXMLFile
from pyxlsbwriter import XlsbWriter

from tests.needs import missing
from tests.prices.reading.four_days import DAYS, GAS, series, sheet, text
from xlcal.errors import InputError
from xlcal.options import Options
from xlcal.prices.reading import read_files


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize(("separator", "suffix"), [(",", "csv"), (";", "csv"), ("\t", "tsv"), ("\t", "txt")])
def test_encodings_and_separators(read, encoding, separator, suffix):
    content = text("Österreich €", GAS).replace(",", separator).replace("\n", "\r\n").encode(encoding)
    assert read({f"prices.{suffix}": content}).frame.to_dict("list") == {"Österreich €": GAS}


def test_a_cyrillic_code_page(read):
    name = "Цена природного газа на бирже"
    assert list(read({"prices.csv": text(name, GAS).encode("cp1251")}).frame) == [name]


@pytest.mark.parametrize("date_1904", [False, True])
@pytest.mark.parametrize("suffix", ["xlsx", "xlsm"])
def test_workbooks(workbook, suffix, date_1904):
    path = workbook({"Gas desk": sheet("Henry", GAS)}, f"prices.{suffix}", date_1904=date_1904)
    history = read_files([path], Options())
    assert history.frame["Henry"].to_dict() == dict(zip(pd.to_datetime(DAYS), GAS, strict=True))
    assert (history.source, history.place("Henry", 1)) == (path.name, f"'Gas desk'!B3 of {path.name}")


@pytest.mark.parametrize("suffix", ["xls", "ods"])
def test_workbooks_that_libreoffice_writes(workbook, tmp_path, suffix):
    office = shutil.which("soffice") or missing("LibreOffice")
    path = workbook({"Gas": sheet("Henry", GAS)})
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    subprocess.run([office, profile, "--headless", "--convert-to", suffix, "--outdir", tmp_path, path], check=True)
    pd.testing.assert_frame_equal(*(read_files([p], Options()).frame for p in (path, path.with_suffix(f".{suffix}"))))


def test_a_binary_workbook(tmp_path):
    with XlsbWriter(str(tmp_path / "prices.xlsb")) as writer:
        writer.add_sheet("Gas")
        writer.write_sheet(sheet("Henry", GAS))
    frame = read_files([tmp_path / "prices.xlsb"], Options()).frame
    assert frame["Henry"].to_dict() == dict(zip(pd.to_datetime(DAYS), GAS, strict=True))


def test_an_encrypted_workbook_is_refused(workbook, tmp_path):
    with workbook({"Gas": sheet("Henry", GAS)}).open("rb") as plain, (tmp_path / "locked.xlsx").open("wb") as locked:
        OOXMLFile(plain).encrypt("secret", locked)
    with pytest.raises(InputError, match=r"locked\.xlsx is protected by a password"):
        read_files([tmp_path / "locked.xlsx"], Options())


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.csv", b"", "is empty"),
        ("a.csv", b"Date,A,B\n2024-01-15,1,2\n2024-01-16,1,2\n2024-01-17,1,2\n2024-01", "cut short"),
        ("a.csv", b'Date,A\n2024-01-15,"1\n2024-01-16,2\n', "Line 2.*never closed"),
        ("a.csv", "Date,A\n".encode("utf-16")[:-1], "cut short"),
        ("a.xlsx", b"Date,A\n2024-01-15,1\n", "plain text"),
        ("a.xls", b"<html><table>", "web page"),
        ("a.csv", b"%PDF-1.7", "a PDF"),
        ("a.csv", bytes(range(256)) * 4, "neither text nor a workbook"),
        ("a.xlsx", b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "password"),
    ],
)
def test_files_that_are_refused(read, name, content, message):
    with pytest.raises(InputError, match=message):
        read({name: content})


def test_workbooks_that_are_refused(read, workbook, tmp_path):
    path = workbook({"Gas": sheet("Henry", GAS)})
    with pytest.raises(InputError, match="cut short"):
        read({"cut.xlsx": path.read_bytes()[:-500]})
    with pytest.raises(InputError, match=r"end in \.xlsx"):
        read({"named.csv": path.read_bytes()})
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as package:
        package.writestr("xl/media/padding", bytes(60_000_000))
    with pytest.raises(InputError, match="when unpacked"):
        series(path)
    with pytest.raises(InputError, match="no file"):
        series(tmp_path / "absent.csv")
