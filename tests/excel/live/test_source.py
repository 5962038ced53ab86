import pytest

from tests.excel.desk import hub_rows
from tests.excel.fake_excel import ENGLISH, GERMAN
from xlcal.errors import InputError
from xlcal.excel.live import source
from xlcal.excel.live.changes import changing
from xlcal.excel.live.recovery import load_state
from xlcal.excel.live.state import State

ROWS = hub_rows(20, ("A", "B", "C"))  # A1:D21


@pytest.fixture
def excel(open_in_excel):
    return open_in_excel({"P": ROWS, "Other": [["x"]]})


def choose(excel, address, title="P"):
    excel.select(title, address)
    chosen = source.selected(excel.open_book)
    with changing(excel.open_book) as changes:
        changes.store(source.remember(changes, chosen, load_state(excel.open_book)))
    return chosen


def again(excel):
    return source.remembered(excel.open_book, load_state(excel.open_book))


def notes_on(chosen):
    return source.notes_on(chosen, source.read_source(chosen))


def grow(excel):
    excel.cells("P", "A22").value = [[44000, 1, 2, 3], [44001, 4, 5, 6]]
    excel.cells("P", "E1").value = [["New"], [7]]


@pytest.mark.parametrize(
    ("selection", "first", "grown"),
    [
        ("C5", "A1:D21", "A1:E23"),
        ("A1:D21", "A1:D21", "A1:E23"),
        ("A1:C21", "A1:C21", "A1:C23"),
        ("A1:C10", "A1:C10", "A1:C10"),  # a chosen stretch of history stays as chosen
        ("A1:A21,C1:C21", "A1:A21, C1:C21", "A1:A23, C1:C23"),
    ],
)
def test_what_is_read_and_how_it_grows(excel, selection, first, grown):
    assert choose(excel, selection).label == f"P!{first}"
    grow(excel)
    assert again(excel).label == f"P!{grown}"


def test_whole_columns_are_cut_to_the_cells_in_use(excel):
    assert source.read_source(choose(excel, "A:C")).rows == [row[:3] for row in ROWS]
    grow(excel)
    assert source.read_source(again(excel)).rows[-1] == [44001, 4, 5]
    assert again(excel).label == "P!A:C"


def test_a_whole_sheet_can_be_selected(excel):
    assert source.read_source(choose(excel, "1:1048576")).rows == ROWS
    grow(excel)
    assert source.read_source(again(excel)).rows[-1] == [44001, 4, 5, 6, None]


@pytest.mark.parametrize("language", [ENGLISH, GERMAN])
def test_the_parts_of_a_selection_keep_their_places(open_in_excel, language):
    excel = open_in_excel({"P": ROWS}, language)
    cells = source.read_source(choose(excel, language[5].join(["D2:D21", "B2:B21"])))
    assert (cells.top, cells.left, cells.rows) == (1, 1, [[row[1], None, row[3]] for row in ROWS[1:]])


def test_a_selection_too_scattered_to_trust_is_refused(excel):
    with pytest.raises(InputError, match="too many separate parts"):
        choose(excel, ",".join(f"A{row}:B{row}" for row in range(1, 60, 2)))


def test_the_source_survives_renaming_and_inserted_rows(excel):
    choose(excel, "A1:C21")
    excel.cells("P", "1:3").api.Insert()
    excel.cells("P", "5:5").api.Insert()  # a new day at the top of the prices
    excel.cells("P", "A:A").api.Insert()
    excel.book.sheets["P"].name = "It's gas"
    assert again(excel).label == "'It''s gas'!B4:D25"


def test_a_table_grows_past_an_inserted_blank_row(excel):
    choose(excel, "B2")
    excel.cells("P", "10:10").api.Insert()
    excel.cells("P", "A23").value = [[44000, 1, 2, 3]]
    assert again(excel).label == "P!A1:D23"


def test_new_rows_are_followed_to_their_end(excel, monkeypatch):
    monkeypatch.setattr(source, "CELLS_A_CALL", 6)
    choose(excel, "A1:C21")
    excel.cells("P", "A22").value = [[44000 + day, 1, 2] for day in range(7)]
    assert again(excel).label == "P!A1:C28"


@pytest.mark.parametrize("lose", [lambda e: e.book.sheets["P"].delete(), lambda e: e.cells("P", "A:D").api.Delete()])
def test_a_deleted_source_gets_a_message(excel, lose):
    choose(excel, "B2")
    lose(excel)
    with pytest.raises(InputError, match="have been deleted"):
        again(excel)


def test_there_is_no_source_before_the_first_run(excel):
    with pytest.raises(InputError, match="Nothing has been calibrated"):
        source.remembered(excel.open_book, State())


def test_a_copy_of_the_price_sheet_can_become_the_source(excel):
    choose(excel, "B2")
    copy = excel.copy_sheet("P")
    assert again(excel).sheet.name == "P"
    choose(excel, "B2", copy)
    assert again(excel).sheet.name == copy


@pytest.mark.parametrize(("selection", "read"), [("B3", "A1:D21"), ("A2:D21", "A1:D21"), ("A1:B22", "A1:B21")])
def test_an_excel_table_is_read_with_its_header_and_without_totals(open_in_excel, selection, read):
    def make_table(book):
        sheet = book.get_worksheet_by_name("P")
        sheet.add_table("A1:D22", {"total_row": True, "columns": [{"header": name} for name in ROWS[0]]})
        sheet.write_row("A22", ["Total", 60.0, 60.0, 60.0])
        sheet.write("E1", "a remark beside the table")

    excel = open_in_excel({"P": ROWS}, finish=make_table)
    chosen = choose(excel, selection)
    assert (chosen.label, notes_on(chosen)) == (f"P!{read}", ())
    excel.book.sheets["P"].api.ListObjects(1).ListRows.Add()
    assert again(excel).label == "P!" + read.replace("21", "22")


def test_a_protected_sheet_can_be_read_but_not_searched(excel):
    choose(excel, "B2")
    grow(excel)
    excel.book.sheets["P"].api.Protect()
    assert again(excel).label == "P!A1:D23"
    assert choose(excel, "A1:B23").label == "P!A1:B23"
    with pytest.raises(InputError, match=r"protected.*Select all the dates"):
        choose(excel, "B2")


def test_prices_beyond_a_blank_row_get_a_note(excel):
    assert notes_on(choose(excel, "B2")) == ()
    excel.cells("P", "A23").value = [["Source: the desk"], [None]]
    assert notes_on(choose(excel, "B2")) == ()
    excel.cells("P", "A24").value = [[44000, 1, 2, 3]]
    (note,) = notes_on(choose(excel, "B2"))
    assert "Only P!A1:D21 was read" in note.message
    assert "from row 24" in note.message


def test_currency_and_dates_are_read_raw(excel):
    excel.cells("P", "A2:A21").number_format = "yyyy-mm-dd"
    excel.cells("P", "B2:B21").number_format = "$#,##0.00"
    assert excel.cells("P", "B2").api.Value != ROWS[1][1]  # Value rounds to four places
    assert source.read_source(choose(excel, "B2")).rows == ROWS


def test_selections_without_prices_get_a_message(excel, monkeypatch):
    with pytest.raises(InputError, match="There is nothing in P!H30"):
        source.read_source(choose(excel, "H30"))
    monkeypatch.setattr(source, "_MOST_CELLS", 50)
    with pytest.raises(InputError, match="21 rows of 4 columns, too many"):
        source.read_source(choose(excel, "B2"))
    excel.chart_is_selected = True
    with pytest.raises(InputError, match="chart or a picture is selected"):
        source.selected(excel.open_book)
