"""From the prices on a sheet to the result sheets, to the backtest's sheet, or to a report file."""

import hashlib
import json
import re
from dataclasses import replace
from datetime import datetime
from functools import partial

from xlcal.api import calibrate_history
from xlcal.calibration.backtest import backtest
from xlcal.errors import InputError, some_of
from xlcal.excel.formulas.cells import Cells
from xlcal.excel.live import marks
from xlcal.excel.live.changes import changing
from xlcal.excel.live.dialogs import show_progress
from xlcal.excel.live.name_clashes import on_former_names
from xlcal.excel.live.open_book import OpenBook
from xlcal.excel.live.recovery import load_state, series_in
from xlcal.excel.live.settings import ensure_settings, read_settings
from xlcal.excel.live.source import Source, notes_on, read_source, remember, remembered, selected
from xlcal.excel.live.state import State
from xlcal.excel.live.writer import result_sheets, write_report, write_sheets
from xlcal.fit import Fit
from xlcal.options import DEFINITIONS, Options
from xlcal.prices.history import History
from xlcal.prices.reading import read_range
from xlcal.report import backtest as backtest_report
from xlcal.report.sheet import Report
from xlcal.report.slots import NOT_AVAILABLE, VACANT
from xlcal.version import __version__

_AN_OPTION = re.compile(rf"\b[Oo]ptions? (?:{'|'.join(DEFINITIONS)})\b|\b(?:{'|'.join(DEFINITIONS)})=")


def calibrate_selection(book: OpenBook) -> list[str]:
    """Returns what the user should be told, if anything."""
    state = load_state(book)
    source, clashes = _selected(book, state, "Calibrate"), on_former_names(book, _own_titles(book, state))
    # Unlike Recalibrate, this puts the formats of the cells back, whatever has been done to them.
    state = state.without(state.sheets)
    return [*_calibrate(book, source, state, "select the prices and press Calibrate again"), *clashes]


def calibrate_again(book: OpenBook) -> list[str]:
    state = load_state(book)
    source = remembered(book, state)
    clashes = [] if state.fingerprint else on_former_names(book, _own_titles(book, state))
    return [*_calibrate(book, source, state, "press Recalibrate"), *clashes]


def backtest_prices(book: OpenBook) -> list[str]:
    """On the prices that Recalibrate would take, or else those selected. The calibration's sheets stay as they are."""
    state = load_state(book)
    source = remembered(book, state) if state.source_parts else _selected(book, state, "Backtest")
    show_progress(book, f"reading {source.label}")
    options, cells = _options_for(source, state), read_source(source)
    try:
        found = backtest(_history(source, cells, options), options, partial(show_progress, book))
    except InputError as error:
        retry = "press Backtest again" if state.source_parts else "select the prices and press Backtest again"
        raise with_way_to_settings(book, error, retry) from None
    show_progress(book, "writing the backtest")
    sheets = backtest_report.lay_out(found, datetime.now()).sheets
    with changing(book) as changes:
        ensure_settings(changes)
        written = write_sheets(changes, sheets, state)
        changes.store(written if state.source_parts else remember(changes, source, written))
        changes.bring_to_front(result_sheets(book, written)[sheets[0].name].sheet)
    return [f"Backtest of {source.label}. {backtest_report.verdict(found)}", *changes.remarks]


def current_report(book: OpenBook) -> Report:
    """The report that is on the sheets, made again, so that an export never differs from what the user sees."""
    state = load_state(book)
    if not state.fingerprint:
        raise InputError("There are no results to export yet. Select the prices and press Calibrate first.")
    source = remembered(book, state)
    options, cells = _options_for(source, state), read_source(source)
    if fingerprint(cells, options) != state.fingerprint:
        raise InputError(
            "The prices, the settings or xlcal itself have changed since the results were made. "
            "Press Recalibrate, then export."
        )
    return _fit(source, cells, options).lay_out(state.previous, datetime.fromisoformat(state.made))


def fingerprint(cells: Cells, options: Options) -> str:
    content = json.dumps([__version__, options.shown(), cells.date1904, cells.rows], default=str)
    return hashlib.sha256(content.encode()).hexdigest()[:32]


def history_of(cells: Cells, options: Options, label: str) -> History:
    history = read_range(
        cells.rows, options, sheet=cells.sheet, top=cells.top, left=cells.left, date1904=cells.date1904
    )
    return replace(history, source=label)


def with_way_to_settings(book: OpenBook, error: InputError, then: str, source: Source | None = None) -> InputError:
    """If an option would settle the matter, see that there is a settings sheet to set it on, and say so."""
    if not _AN_OPTION.search(str(error)):
        return error
    try:
        with changing(book) as changes:
            title, state = ensure_settings(changes).name, load_state(book)
            if source and not state.fingerprint:  # earlier results keep their own source
                changes.store(remember(changes, source, state))
                then = "press Recalibrate"
    except InputError as obstacle:
        return InputError(f"{error}\n\nOptions are set on a settings sheet. {obstacle}")
    return InputError(f"{error}\n\nOptions are set on the sheet '{title}'. Then {then}.")


def _calibrate(book: OpenBook, source: Source, state: State, retry: str) -> list[str]:
    show_progress(book, f"reading {source.label}")
    options, cells = _options_for(source, state), read_source(source)
    made = datetime.now().replace(microsecond=0)
    try:
        report = _fit(source, cells, options).lay_out(state.snapshot, made)
    except InputError as error:
        raise with_way_to_settings(book, error, retry, source) from None
    show_progress(book, "writing the results")
    series, was_lost = _series_on_sheets(book), state.sheets and not marks.find(book, marks.STATE)
    with changing(book) as changes:
        settings = ensure_settings(changes)
        written = remember(changes, source, write_report(changes, report, state))
        changes.store(replace(written, made=made.isoformat(), fingerprint=fingerprint(cells, options)))
        changes.remarks += _on_lost_series(series, _series_on_sheets(book))
        summary = result_sheets(book, written)[report.sheets[0].name].sheet
        # Someone who recalibrates from a pricing sheet wants to watch that sheet.
        if (not state.fingerprint or changes.front.name in (source.sheet.name, settings.name)) and summary.is_visible():
            changes.front = summary
        if was_lost:
            changes.remarks.append(
                "xlcal's hidden sheet had been deleted, and is made again. The results are in their usual cells, and "
                f"come from {source.label}. If those are not the prices you want, select them and press Calibrate."
            )
    return changes.remarks


def _selected(book: OpenBook, state: State, button: str) -> Source:
    if (front := book.active().name) in _own_titles(book, state):
        again = "press Recalibrate to use the same prices as last time" if state.source_parts else "import some"
        raise InputError(
            f"Sheet '{front}' is one of xlcal's own. Go to your prices and press {button} there, or {again}."
        )
    return selected(book)


def _history(source: Source, cells: Cells, options: Options) -> History:
    history = history_of(cells, options, source.label)
    return replace(history, notes=(*history.notes, *notes_on(source, cells)))


def _fit(source: Source, cells: Cells, options: Options) -> Fit:
    return calibrate_history(_history(source, cells, options), options, partial(show_progress, source.sheet.book))


def _options_for(source: Source, state: State) -> Options:
    """The columns that were named to import a file mean nothing on the clean sheet that came of it."""
    book = source.sheet.book
    imported = (marks.find(book, marks.of_import(number)) for number in range(state.imports))
    if any(marked and marked.sheet.name == source.sheet.name for marked in imported):
        return replace(read_settings(book), sheet=(), time_column=None, name_column=None, value_column=None)
    return read_settings(book)


def _series_on_sheets(book: OpenBook) -> list[str]:
    return [name for name in series_in(book, "xlcal_vol", across=True) if name != VACANT]


def _on_lost_series(before: list[str], now: list[str]) -> list[str]:
    lost = [name for name in before if name not in now]
    if not lost:
        return []
    if lost != before:
        return [f"No longer calibrated: {some_of(lost)}. Formulas that point at those cells now get {NOT_AVAILABLE}."]
    return [
        f"The series were {some_of(before)}, and are now {some_of(now)}, so the same cells hold the figures of "
        "other series. Check any formula of yours that does not look its series up by name."
    ]


def _own_titles(book: OpenBook, state: State) -> set[str]:
    own = [*result_sheets(book, state).values(), marks.find(book, marks.SETTINGS), marks.find(book, marks.STATE)]
    return {marked.sheet.name for marked in own if marked}
