import os
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from tests.excel.windows import ComError
from xlcal.excel.examples.workbook_files import workbook_bytes, write_spill
from xlcal.excel.live import native, opening
from xlcal.excel.ribbon import macros
from xlcal.version import __version__


def fill(book):
    book.add_worksheet("Plain").write("A1", "XLCAL_VERSION()")
    sheet = book.add_worksheet("Live")
    write_spill(sheet, 1, 1, "=XLCAL_VERSION()", [["stored", "stored"], ["stored", "stored"]])
    sheet.write_formula("F1", "=INDEX(XLCAL_VERSION(),1,2)", None, "stored")
    sheet.write_formula("F2", "=1+1", None, 2)


@pytest.fixture
def excel(open_in_excel, tmp_path, monkeypatch):
    monkeypatch.setattr(opening.tempfile, "tempdir", str(tmp_path))
    return open_in_excel({"Mine": [["mine"]]})


EXAMPLE = macros._opener("Example", lambda: workbook_bytes(fill))


def test_an_examples_formulas_are_entered_again(excel):
    excel.unlinked = {("Live", 2, 2), ("Live", 1, 6)}
    assert excel.press(EXAMPLE) == []
    assert excel.calls.count(("Range.Formula2", "set")) == 2
    assert excel.cells("Live", "B2:C2").value == ["xlcal", __version__]
    assert excel.cells("Live", "F1").value == __version__


def test_an_excel_without_dynamic_arrays_keeps_the_stored_results(excel):
    def refuse(member, kind):
        if member == "Range.Formula2":
            raise ComError

    excel.before_call = refuse
    (message,) = excel.press(EXAMPLE)
    assert (message.failed, "Microsoft 365" in message.text, excel.book.name) == (False, True, "Example.xlsx")


def test_on_a_mac_it_is_written_where_excel_needs_no_permission(excel, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "appscript", SimpleNamespace(k=None, CommandError=OSError))
    monkeypatch.setattr(Path, "home", lambda: tmp_path)
    monkeypatch.setattr(native.Windows, "scratch_folder", native.Mac().scratch_folder)
    monkeypatch.setattr(native.Windows, "has_formulas", False)
    folder = tmp_path / "Library" / "Group Containers" / "UBF8T346G9.Office" / "xlcal"
    for name in ("xlcal-old", "xlcal-recent", "other"):
        (folder / name).mkdir(parents=True)
    for name in ("xlcal-old", "other"):
        os.utime(folder / name, (1e9, 1e9))

    assert excel.press(EXAMPLE) == []
    (written,) = tmp_path.rglob("Example.xlsx")
    assert {path.name for path in folder.iterdir()} == {written.parent.name, "xlcal-recent", "other"}
    assert ("Range.Formula2", "set") not in excel.calls
