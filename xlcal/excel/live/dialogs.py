"""Talking to the user, through the add-in's VBA, whose dialogs work alike on Windows and macOS."""

from contextlib import suppress
from pathlib import Path

from xlcal.excel.live.open_book import OpenBook

_LONGEST_MESSAGE = 1000  # a message box drops what comes after about 1,024 characters


def tell(book: OpenBook, text: str, failed: bool = False) -> None:
    if len(text) > _LONGEST_MESSAGE:  # the remedy is at the end
        half = _LONGEST_MESSAGE // 2
        text = f"{text[:half]} ... {text[-half:]}"
    _call(book, "XlcalMessage", text, failed)


def ask_for_files(book: OpenBook) -> list[Path]:
    return [Path(line) for line in _call(book, "XlcalAskOpen").splitlines()]


def ask_where_to_save(book: OpenBook, suggestion: str) -> Path | None:
    answer = _call(book, "XlcalAskSave", suggestion)
    return Path(answer) if answer else None


def show_progress(book: OpenBook, text: str | None) -> None:
    """None gives the status bar back to Excel."""
    with suppress(Exception):  # not worth a failed run
        book.app.status_bar = False if text is None else f"xlcal: {text}"


def _call(book: OpenBook, macro: str, *arguments: object) -> str:
    return str(book.calls.run(book.app, f"xlcal.xlam!{macro}", *arguments) or "")
