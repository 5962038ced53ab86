"""Kinds of workbook that cannot take xlcal's sheets."""

from xlcal.errors import InputError
from xlcal.excel.live.open_book import OpenBook


def fit_for_sheets(book: OpenBook) -> tuple[OpenBook, list[str]]:
    """The workbook to write in, and what to tell the user if that is another."""
    if book.calls.is_shared(book.xw):
        raise InputError(
            "This workbook is shared in the old way, in which Excel allows no charts, and xlcal could not undo a run "
            "that failed. Nothing was changed. Use Review > Unshare Workbook, or copy the prices to a new workbook."
        )
    if not book.calls.saves_one_sheet(book.xw):
        return book, []
    name, sheets = book.xw.name, book.sheets()
    danger = f"'{name}' is a text file, and saving it would replace the prices with whichever sheet is in front."
    if len(sheets) == 1:  # of several, a copy would still point at the others
        book.calls.copy_to_new_book(sheets[0].xw)
    copy = OpenBook(book.app.books.active)
    if copy.xw.name == name:
        raise InputError(f"{danger} Use File > Save As to make it an Excel workbook (.xlsx), then try again.")
    return copy, [f"{danger} So xlcal has left it alone, and works on a copy in '{copy.xw.name}'. Save that as .xlsx."]
