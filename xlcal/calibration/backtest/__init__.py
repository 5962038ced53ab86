"""Calibrates on a trailing window, sells at-the-money straddles on the result, and sees what they paid."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date
from typing import NamedTuple

import numpy as np

from xlcal.arrays import ONE_DAY, Floats
from xlcal.calibration.backtest.sales import Underlying
from xlcal.calibration.backtest.underlyings import underlyings
from xlcal.calibration.progress import Progress, quiet
from xlcal.calibration.result import Calibration, calibrate
from xlcal.calibration.stability import usual_window
from xlcal.errors import InputError
from xlcal.notes import Note, Severity
from xlcal.options import Options
from xlcal.periods import DAYS_PER_YEAR, HORIZONS
from xlcal.prices.history import History
from xlcal.valuation import Model

BAND, TAIL = 0.9, 0.01
AHEAD = dict(sorted({**HORIZONS, "half a year": 182}.items(), key=lambda item: item[1]))
_REFIT_DAYS = 91
_DAYS_APART, _MOST_SALES = (3, 5, 9, 13), 700  # each visits every day of the week
_SHORTEST_WINDOW = 3  # months
_FEWEST_TRADES, _FEWEST_EXPIRIES = 6, 2  # the second counts those that would fit end to end
_PAPERS = "the paper's"
_ALTERNATIVES = {
    _PAPERS: ("monthly", "fitted"),
    "rate=corrected": ("monthly", "corrected"),
    "level=wandering": ("wandering", "fitted"),
}
IN_USE = "in use"


class Score(NamedTuple):
    """Of one underlying, under one setting, at one horizon. Errors are standard errors, and allow for overlap."""

    underlying: str
    settings: str
    horizon: str
    days: int
    trades: int
    paid: float = math.nan  # over value
    paid_error: float = math.nan
    coverage: float = math.nan
    coverage_error: float = math.nan
    breaches: float = math.nan


@dataclass(frozen=True)
class Backtest:
    source: str
    months: int  # in each window
    settings: tuple[str, ...]  # those in use first
    scores: tuple[Score, ...]
    notes: tuple[Note, ...]


def backtest(history: History, options: Options, progress: Progress) -> Backtest:
    whole = calibrate(history, options, progress)
    tried, notes = underlyings(whole)
    months, settings = _window_months(whole), _settings(whole)
    scores: list[Score] = []
    for one in tried:
        found, refused, windows = _trades(history, one, settings, months, progress)
        scores += [_score(one.name, name, words, found[name]) for name in settings for words in AHEAD]
        if refused:
            message = f"{len(refused)} of {windows} windows could not be calibrated, and were skipped. {refused[0]}"
            notes.append(Note("windows-skipped", message, one.name, Severity.CAUTION))
    if all(math.isnan(score.paid) for score in scores):
        why = f" {notes[-1]}" if notes else ""
        raise _too_short(
            whole, f"after a window of {months} months, fewer than {_FEWEST_TRADES} straddles expire.{why}"
        )
    if short := [words for words in AHEAD if any(math.isnan(one.paid) for one in scores if one.horizon == words)]:
        what = "The history or the strip" if whole.strips else "The history"
        message = f"{what} is too short, or its prices too far apart, for the blank rows: {', '.join(short)}."
        notes.append(Note("too-short", message, severity=Severity.CAUTION))
    on_prices = [note for note in (*whole.reading.notes, *whole.prepared.notes) if note.severity < Severity.INFO]
    return Backtest(history.source, months, tuple(settings), tuple(scores), (*on_prices, *notes))


def _window_months(whole: Calibration) -> int:
    steps = [fit.steps for fit in whole.factors]
    span = int(max(one.month[-1] for one in steps) - min(one.month[0] for one in steps)) + 1
    months = round(12 * whole.options.window) if whole.options.window else usual_window(span)
    if span < months + _SHORTEST_WINDOW:
        raise _too_short(
            whole, f"it has {span} months, and needs {months} to calibrate on and {_SHORTEST_WINDOW} more to test on."
        )
    return months


def _too_short(whole: Calibration, why: str) -> InputError:
    return InputError(
        f"The history in {whole.reading.source} is too short for a backtest: {why} "
        "Give a longer one, or a shorter option window."
    )


def _settings(whole: Calibration) -> dict[str, Options]:
    """Those in use, and then the main alternatives that differ from them."""
    options = whole.options
    parsed = {name: Options.parse({"level": level, "rate": rate}) for name, (level, rate) in _ALTERNATIVES.items()}
    others = {name: replace(options, level=one.level, rate=one.rate) for name, one in parsed.items()}
    if options.spikes != "keep":
        others[_PAPERS], kept = replace(others[_PAPERS], spikes="keep"), replace(options, spikes="keep")
        others |= {} if kept == others[_PAPERS] else {"spikes=keep": kept}
    if options.curve:  # the paper has none, and levels and rates make no difference to a strip alone
        others = (others if any(fit.choice.reverts for fit in whole.factors) else {}) | {
            _PAPERS: replace(others[_PAPERS], curve=())
        }
    same = next((name for name, other in others.items() if other == options), None)
    return {f"{IN_USE}: {same}" if same else IN_USE: options} | {
        name: other for name, other in others.items() if name != same
    }


def _trades(
    history: History, underlying: Underlying, settings: Mapping[str, Options], months: int, progress: Progress
) -> tuple[dict[str, list[Floats]], list[str], int]:
    """By setting, the straddles sold; the reasons why windows were refused; and the count of windows."""
    days, length = underlying.days, round(months * DAYS_PER_YEAR / 12) * ONE_DAY
    ends = np.arange(days[0] + length, days[-1], _REFIT_DAYS * ONE_DAY)
    found: dict[str, list[Floats]] = {name: [] for name in settings}
    refused = []
    apart = next((days for days in _DAYS_APART if len(ends) * _REFIT_DAYS <= days * _MOST_SALES), _DAYS_APART[-1])
    after = np.append(np.arange(1, _REFIT_DAYS + 1, apart), _REFIT_DAYS + 1) * ONE_DAY
    for number, end in enumerate(ends, 1):
        progress(f"backtesting {underlying.name} ({number} of {len(ends)} windows)")
        try:
            models = dict(_models(history, underlying, settings, (end - length).item(), end.item()))
            # Every sale is after the last price of its window.
            *marks, stop = np.searchsorted(days, end + after).tolist()
            rows = sorted(set(marks) - {stop})
            sold = {name: [_straddles(underlying, model, row) for row in rows] for name, model in models.items()}
        except InputError as error:
            refused.append(str(error))
            continue
        for name, straddles in sold.items():
            found[name] += straddles
    return found, refused, len(ends)


def _models(
    history: History, underlying: Underlying, settings: Mapping[str, Options], start: date, end: date
) -> Iterator[tuple[str, Model]]:
    """Even the preparing of prices sees only the window."""
    calibration = None
    for name, options in settings.items():
        options = replace(options, series=underlying.series, start=start, end=end)
        calibration = calibration.refitted(options) if calibration else calibrate(history, options, quiet)
        yield name, calibration.unchecked_model


def _straddles(underlying: Underlying, model: Model, row: int) -> Floats:
    """A column for each that expired. Rows: its horizon, day of sale, value, payoff, and the outcome's percentile."""
    days, ahead = underlying.days, np.array(list(AHEAD.values()))
    expiries = np.searchsorted(underlying.times, underlying.times[row] + ahead * ONE_DAY)
    late = (days[np.minimum(expiries, len(days) - 1)] - days[row]) / ONE_DAY > 1.1 * ahead + 3
    expired = (expiries < len(days)) & ~late
    if not expired.any():
        return np.zeros((5, 0))
    # The slope of a call's value in its strike is the chance of exercise, under any model.
    sale = underlying.sale(model, row, np.tile(expiries[expired], 3))
    forward, outcome = sale.forward[: expired.sum()], sale.outcome[: expired.sum()]
    nudge = 1e-6 * (np.abs(forward) + np.abs(outcome)) + 1e-9
    at_the_money, below, above = sale.calls(np.concatenate([forward, outcome - nudge, outcome + nudge])).reshape(3, -1)
    sold = np.full(len(forward), days[row].astype(float))
    figures = np.array(
        [ahead[expired], sold, 2 * at_the_money, np.abs(outcome - forward), 1 - (below - above) / (2 * nudge)]
    )
    return figures[:, np.isfinite(figures).all(axis=0)]


def _score(underlying: str, settings: str, horizon: str, straddles: list[Floats]) -> Score:
    every, days = np.hstack([np.zeros((5, 0)), *straddles]), AHEAD[horizon]
    _, sold, value, payoff, percentile = every[:, every[0] == days]
    score = Score(underlying, settings, horizon, days, len(sold))
    if len(sold) < _FEWEST_TRADES or np.ptp(sold) < (_FEWEST_EXPIRIES - 1) * days or not value.sum() > 0:
        return score
    # Newey and West's weights, over the life of a straddle and that of the model behind it.
    reach = 1.5 * days + _REFIT_DAYS
    weights = np.maximum(1 - np.abs(sold[:, None] - sold) / reach, 0)

    def error(misses: Floats) -> float:
        # Misses are about their own mean, which hides a share of their scatter.
        return math.sqrt(max(misses @ weights @ misses, 0) / max(1 - weights.mean(), 0.1))

    paid, inside = float(payoff.sum() / value.sum()), np.abs(percentile - 0.5) <= BAND / 2
    return score._replace(
        paid=paid,
        paid_error=error(payoff - paid * value) / float(value.sum()),
        coverage=float(inside.mean()),
        coverage_error=error(inside - inside.mean()) / len(sold),
        breaches=float(np.mean(percentile > 1 - TAIL)),
    )
