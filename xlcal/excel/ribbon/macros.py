"""What the ribbon's buttons do. Each works on the workbook that is in front, and ends in a plain message or none."""

from collections.abc import Callable, Sequence
from functools import partial, wraps
from pathlib import Path

from xlcal.errors import InputError
from xlcal.excel.bridge import xw
from xlcal.excel.examples import calibration_examples, storage_example, transport_example
from xlcal.excel.examples.help_book import help_workbook
from xlcal.excel.formulas.failures import reason
from xlcal.excel.live import dialogs
from xlcal.excel.live.calibrating import backtest_prices, calibrate_again, calibrate_selection, current_report
from xlcal.excel.live.importing import import_files
from xlcal.excel.live.open_book import OpenBook
from xlcal.excel.live.opening import link_formulas, open_workbook
from xlcal.excel.live.settings import go_to_settings
from xlcal.excel.live.workbook_kinds import fit_for_sheets
from xlcal.excel.ribbon.self_test import run_self_test
from xlcal.files import write_whole
from xlcal.report.writers.workbook import report_bytes

Remarks = Sequence[str]


def _button(work: Callable[[OpenBook], Remarks]) -> Callable[[], None]:
    @wraps(work)
    def press() -> None:
        book = OpenBook(xw.Book.caller())
        try:
            text, failed = "\n\n".join(work(book)), False
        except Exception as error:
            text, failed = reason(error), True
        finally:
            dialogs.show_progress(book, None)
        if text:
            dialogs.tell(book, text, failed)

    return press


def _adding_sheets(book: OpenBook, work: Callable[[OpenBook], Remarks]) -> Remarks:
    book, remarks = fit_for_sheets(book)
    try:
        return [*remarks, *work(book)]
    except InputError as error:
        raise InputError("\n\n".join([*remarks, str(error)])) from None


@_button
def calibrate(book: OpenBook) -> Remarks:
    return _adding_sheets(book, calibrate_selection)


@_button
def recalibrate(book: OpenBook) -> Remarks:
    return _adding_sheets(book, calibrate_again)


@_button
def backtest(book: OpenBook) -> Remarks:
    return _adding_sheets(book, backtest_prices)


@_button
def show_settings(book: OpenBook) -> Remarks:
    return _adding_sheets(book, go_to_settings)


@_button
def import_prices(book: OpenBook) -> Remarks:
    paths = dialogs.ask_for_files(book)
    return _adding_sheets(book, partial(import_files, paths=paths)) if paths else []


@_button
def export_report(book: OpenBook) -> Remarks:
    report = current_report(book)
    path = dialogs.ask_where_to_save(book, f"{Path(book.xw.name).stem} report.xlsx")
    if path is None:
        return []
    if path.suffix.lower() != ".xlsx":
        path = path.with_name(path.name + ".xlsx")
        if path.exists():  # the dialog asked about another name
            raise InputError(f"There is already a file '{path}'. Give another name, or pick that file to replace it.")
    # By name, since a workbook on OneDrive or SharePoint has an address in place of a path.
    if path.name.lower() in (other.name.lower() for other in book.app.books):
        raise InputError(f"A workbook called '{path.name}' is open in Excel. Close it, or choose another name.")
    write_whole(path, report_bytes(report))
    return [f"The report is in {path}"]


def _opener(title: str, build: Callable[[], bytes]) -> Callable[[], None]:
    def open_it(book: OpenBook) -> Remarks:
        dialogs.show_progress(book, f"making the workbook '{title}'")
        content = build()
        return link_formulas(open_workbook(book.app, title, content), content)

    return _button(open_it)


example_gas = _opener("xlcal gas hubs", calibration_examples.gas_hubs)
example_prompt = _opener("xlcal spot with prompt", calibration_examples.spot_with_prompt)
example_power = _opener("xlcal power with load", calibration_examples.power_with_load)
example_transport = _opener("xlcal gas transport", transport_example.build)
example_storage = _opener("xlcal swing and storage", storage_example.build)
show_help = _opener("xlcal help", help_workbook)


@_button
def self_test(book: OpenBook) -> Remarks:
    return run_self_test(book.app)
