"""Prices from files onto a new sheet of the open workbook."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from xlcal.errors import InputError, some_of
from xlcal.excel.live import marks
from xlcal.excel.live.calibrating import with_way_to_settings
from xlcal.excel.live.changes import changing
from xlcal.excel.live.dialogs import show_progress
from xlcal.excel.live.open_book import OpenBook
from xlcal.excel.live.pages import price_sheet
from xlcal.excel.live.recovery import load_state
from xlcal.excel.live.settings import read_settings
from xlcal.excel.live.writer import draw
from xlcal.options import Options
from xlcal.prices.history import History
from xlcal.prices.reading import read_files, read_range


def import_files(book: OpenBook, paths: Sequence[Path]) -> list[str]:
    """Every series and date goes on the sheet, so that the options that select and average apply once, later."""
    state, options = load_state(book), read_settings(book)
    show_progress(book, f"reading {some_of([path.name for path in paths])}")
    try:
        history = read_files(paths, options)
    except InputError as error:
        raise with_way_to_settings(book, error, "press Import prices again") from None
    rows, columns = history.frame.shape
    most_rows, most_columns = book.sheets()[0].grid
    if rows >= most_rows or columns >= most_columns:
        raise InputError(
            f"These files have {rows:,} times and {columns:,} series, more than a sheet holds in this workbook. "
            "Import fewer at once, or use the command xlcal calibrate."
        )
    show_progress(book, "writing the prices")
    with changing(book) as changes:
        sheet = changes.front = changes.add_sheet("Prices")
        area = draw(changes, sheet, price_sheet(_with_plain_times(history.frame, options)))
        changes.mark(marks.of_import(state.imports), sheet, area)
        changes.store(replace(state, imports=state.imports + 1))
    return [_account(history, sheet.name), *(note.message for note in history.notes), *changes.remarks]


def _with_plain_times(frame: pd.DataFrame, options: Options) -> pd.DataFrame:
    """Excel has no time zones. Local times serve if they read back as the same moments; else text keeps the offsets."""
    times = pd.DatetimeIndex(frame.index)
    if times.tz is None:
        return frame
    local = times.tz_localize(None)
    trial = [["Time", "Price"], *zip(local.to_pydatetime(), np.arange(1.5, len(local) + 1).tolist(), strict=True)]
    with suppress(InputError):
        back = pd.DatetimeIndex(read_range(trial, Options(timezone=options.timezone)).frame.index)
        if str(back.tz) == str(times.tz) and len(back) == len(times) and (back == times).all():
            return frame.set_axis(local)
    return frame.set_axis([moment.isoformat(" ") for moment in times])


def _account(history: History, title: str) -> str:
    frame = history.frame
    skipped = "".join(f" Skipped {count:,} ({why})." for why, count in history.rows_skipped.items() if count)
    return (
        f"Sheet '{title}' has {some_of(list(frame.columns))}, from {frame.index[0]:%Y-%m-%d} to "
        f"{frame.index[-1]:%Y-%m-%d}. Used {history.rows_used:,} rows.{skipped} Look it over, then press Calibrate."
    )
