"""The way in: files or DataFrames to prices, and prices to a fit."""

import os
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from xlcal.calibration import backtest as backtesting
from xlcal.calibration import result
from xlcal.calibration.inputs.preparing import prepare
from xlcal.calibration.inputs.selection import choose
from xlcal.calibration.progress import Progress, quiet
from xlcal.errors import InputError, ReadingWarning
from xlcal.files import PathLike
from xlcal.fit import Fit
from xlcal.notes import Note, Severity
from xlcal.options import Options
from xlcal.prices.history import History
from xlcal.prices.reading import read_files, read_frame
from xlcal.report import backtest as backtest_report

Source = PathLike | Sequence[PathLike] | pd.DataFrame | pd.Series
_FILES = "xlcal_files"  # in a frame's attrs, so that a report is never written over the prices behind it


def read(source: Source, *more: PathLike, **options: object) -> pd.DataFrame:
    """The prices in one file or several: a column for each series, with NaN where it has no price.

    Options that choose, average or clear prices apply. Notes on the reading are in `attrs["notes"]`, and those that
    need a look are also raised as `ReadingWarning`.
    """
    settings = Options.parse(options)
    history, files = _history([*_paths(source), *more] if more else source, settings)
    frame, notes = understood_with_notes(history, settings)
    for note in notes:
        if note.severity < Severity.INFO:
            warnings.warn(str(note), ReadingWarning, stacklevel=2)
    frame.attrs = {"notes": tuple(map(str, notes)), _FILES: files}
    return frame


def calibrate(prices: Source, **options: object) -> Fit:
    """Calibrate a DataFrame or Series with dates, or the files that `read` takes. Bad input raises `InputError`."""
    settings = Options.parse(options)
    history, files = _history(prices, settings)
    return calibrate_history(history, settings, inputs=files)


def backtest(prices: Source, **options: object) -> pd.DataFrame:
    """What straddles priced out of sample paid: a row for each series, setting and horizon.

    It takes what `calibrate` takes. The verdict is in `attrs["verdict"]`, and notes are in `attrs["notes"]`.
    """
    settings = Options.parse(options)
    found = backtesting.backtest(_history(prices, settings)[0], settings, quiet)
    frame = backtest_report.table(found).frame()
    frame.attrs = {"verdict": backtest_report.verdict(found), "notes": tuple(map(str, found.notes))}
    return frame


def calibrate_history(
    history: History, options: Options, progress: Progress | None = None, inputs: Sequence[PathLike] = ()
) -> Fit:
    return Fit(result.calibrate(history, options, progress or quiet), tuple(inputs))


def understood(history: History, options: Options) -> pd.DataFrame:
    """The prices that these options would calibrate."""
    return understood_with_notes(history, options)[0]


def understood_with_notes(history: History, options: Options) -> tuple[pd.DataFrame, list[Note]]:
    choices, _ = choose(list(history.frame.columns), options)
    prepared = prepare(history, choices, options, to_fit=False)
    frame = prepared.frame()
    if frame.empty:
        raise InputError(f"The chosen series have no prices in {history.source}. Check options series, start and end.")
    return frame, [*result.reading_notes(history, prepared), *prepared.notes]


def _history(source: Source, options: Options) -> tuple[History, tuple[str, ...]]:
    if isinstance(source, pd.DataFrame | pd.Series):
        return read_frame(source, options), source.attrs.get(_FILES, ())
    paths = _paths(source)
    return read_files(paths, options), tuple(str(Path(path).absolute()) for path in paths)


def _paths(source: object) -> list[PathLike]:
    paths: list[Any] = list(source) if isinstance(source, list | tuple) else [source]
    if not paths or not all(isinstance(path, str | os.PathLike) for path in paths):
        raise InputError(
            f"Cannot read prices from this {type(source).__name__}. Give a DataFrame with dates, or the names of files."
        )
    return paths
