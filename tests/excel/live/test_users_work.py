"""The live writer among the user's own sheets, names, cells and edits."""

import re

import pytest

from tests.excel.live.small_report import report, write
from xlcal.errors import InputError


def test_nothing_is_ever_deleted_and_formulas_follow(excel):
    write(excel, report())
    excel.cells("Deal", "B1").formula = "='xlcal Vol'!B3"
    excel.cells("Deal", "B2").formula = "=COLUMNS(xlcal_vol)"
    excel.calls.clear()
    write(excel, report(("A", "B", "C"), level=0.7))
    assert excel.cells("Deal", "B1:B2").value == [0.71, 4]
    assert not [member for member, _ in excel.calls if member in ("Worksheet.Delete", "Range.Delete", "Name.Delete")]


def test_a_users_sheet_with_our_title_is_left_alone(open_in_excel):
    excel = open_in_excel({"XLCAL vol": [["mine"]], "xlcal Stored": [["also mine"]]})
    for level in (0.5, 0.7):
        write(excel, report(level=level))
    assert excel.titles == ["XLCAL vol", "xlcal Stored", "xlcal Vol 2", "xlcal Stats", "xlcal Stored 2"]
    assert [excel.contents()[0][title] for title in excel.titles[:2]] == [{(1, 1): "mine"}, {(1, 1): "also mine"}]


def test_a_renamed_sheet_is_still_ours(excel):
    write(excel, report())
    excel.book.sheets["xlcal Vol"].name = "Bob's vols!"
    write(excel, report(level=0.7))
    assert "xlcal Vol" not in excel.titles
    assert excel.cells("Bob's vols!", "B3").value == 0.71


def test_a_copy_of_our_sheet_is_the_users_even_when_in_front(excel):
    write(excel, report())
    copy = excel.copy_sheet("xlcal Vol")
    assert "!" in excel.book.names["xlcal_vol"].name
    write(excel, report(("A", "B", "C"), level=0.7))
    assert (excel.cells(copy, "B3").value, excel.cells("xlcal Vol", "B3").value) == (0.51, 0.71)
    assert excel.book.sheets.active.name == copy
    excel.select("Deal", "A1")
    assert excel.named("xlcal_vol")[0] == ["Month", "A", "B", "C"]


def test_an_excel_that_sets_the_copys_name_for_ours_stops_the_run(excel, monkeypatch):
    def misdirect(self, target):
        if self.name != "xlcal_vol":
            return setting(self, target)
        return setting(local.impl, target) if target.endswith("$D$5") else None

    write(excel, report())
    copy = excel.copy_sheet("xlcal Vol")
    (local,) = (name for name in excel.book.names if name.name.endswith("!xlcal_vol"))
    before, refers_to = excel.contents(), type(local.impl).refers_to
    setting = refers_to.fset
    monkeypatch.setattr(type(local.impl), "refers_to", refers_to.setter(misdirect))
    with pytest.raises(InputError, match=re.escape(f"xlcal_vol for the one on sheet '{copy}'")):
        write(excel, report("ABC"))
    assert excel.contents() == before


def test_a_deleted_sheet_comes_back_with_its_names(excel):
    write(excel, report())
    excel.book.sheets["xlcal Vol"].delete()
    write(excel, report(level=0.7))
    assert excel.named("xlcal_vol")[1][1] == 0.71


def test_a_hidden_sheet_is_rewritten_and_stays_hidden(excel):
    write(excel, report())
    excel.book.sheets["xlcal Vol"].visible = False
    assert write(excel, report(level=0.7)) == []
    assert (excel.named("xlcal_vol")[1][1], bool(excel.book.sheets["xlcal Vol"].visible)) == (0.71, False)


def test_a_filter_on_our_sheet_is_lifted_first(excel):
    write(excel, report())
    excel.cells("xlcal Vol", "A2:C5").api.AutoFilter(2, ">0.525")
    assert excel.book.sheets["xlcal Vol"].api.FilterMode
    write(excel, report(level=0.7))
    assert [row[1] for row in excel.named("xlcal_vol")[1:]] == [0.71, 0.72, 0.73]


def test_rows_inserted_in_our_sheet_get_a_warning(excel):
    write(excel, report())
    excel.cells("xlcal Vol", "A1").unmerge()  # the model cannot insert rows beside merged cells
    excel.cells("xlcal Vol", "3:4").api.Insert()
    (remark,) = write(excel, report(level=0.7))
    assert "inserted or deleted on 'xlcal Vol'" in remark
    assert max(row for row, _ in excel.contents()[0]["xlcal Vol"]) == 5


def test_the_users_cells_beside_ours_survive(excel):
    write(excel, report())
    excel.cells("xlcal Vol", "E3").formula = "=B3*2"
    write(excel, report(level=0.7))
    assert excel.cells("xlcal Vol", "E3").value == 1.42


def own_name(excel):
    excel.book.names["xlcal_stats"].refers_to = "=Deal!$A$1"


@pytest.mark.parametrize(
    ("obstacle", "words"),
    [
        (own_name, "name xlcal_stats.*Deal.*Name Manager"),
        (lambda excel: excel.book.sheets["xlcal Stats"].api.Protect(), "'xlcal Stats' is protected"),
        (lambda excel: excel.book.api.Protect(Structure=True), "'xlcal Removed'.*structure is protected"),
        (lambda excel: setattr(excel.cells("xlcal Vol", "D4"), "value", 5), "cover what you put in 'xlcal Vol'!D4"),
        (lambda excel: setattr(excel.cells("xlcal Stats", "B1"), "formula", "=2*3"), "formula in 'xlcal Stats'!B1"),
    ],
)
def test_what_is_in_the_way_is_named_and_nothing_changes(excel, obstacle, words):
    write(excel, report())
    obstacle(excel)
    before = excel.contents()
    with pytest.raises(InputError, match=words):
        write(excel, report(("A", "B", "C"), level=0.7, extra=True))
    assert excel.contents() == before


def test_a_users_name_is_not_taken_on_the_first_run(excel):
    excel.book.names.add("XLCAL_VOL", "=0.35")
    with pytest.raises(InputError, match=r"name xlcal_vol.*=0\.35"):
        write(excel, report())
    assert excel.titles == ["Deal"]


def test_a_protected_structure_is_no_obstacle_once_the_sheets_exist(excel):
    write(excel, report())
    excel.book.api.Protect(Structure=True)
    assert write(excel, report(level=0.7)) == []
    assert excel.named("xlcal_stats") == [["n", 0.7]]


def test_cells_that_the_user_merged_swallow_no_figure(excel):
    write(excel, report())
    excel.cells("xlcal Vol", "B3:C3").merge()
    write(excel, report())
    assert excel.named("xlcal_vol")[1] == [45292, 0.51, 0.51]
