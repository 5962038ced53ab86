"""What a trader should know about the prices behind a factor, and about those that were left out."""

from collections.abc import Iterator
from datetime import date

import numpy as np

from xlcal.arrays import Floats, Ints
from xlcal.calibration.factors import FactorFit
from xlcal.calibration.inputs.places import Places
from xlcal.calibration.inputs.preparing import is_intraday
from xlcal.calibration.result import Calibration
from xlcal.estimation.bounds import normal_score
from xlcal.estimation.one_factor import Factor
from xlcal.estimation.steps import TICKS_PER_YEAR
from xlcal.notes import Note, Severity
from xlcal.periods import DAYS_PER_YEAR
from xlcal.prices.calendars import last_trading_days
from xlcal.prices.repeats import copies_within_hours, looks_carried_forward
from xlcal.valuation.parameters import INDEX

_STALE_SHARE, _COPIED_SHARE = 0.2, 0.02
_LONG_GAP_DAYS, _LONG_GAP_STEPS = 10, 10
_EXTREME_MOVE = 8  # usual moves
_ROLLS = {"ng": "the expiry of NYMEX gas", "cl": "the expiry of NYMEX crude", "month": "the end of a month"}
_EARLIEST_EXPIRY = 15  # day of the month


def price_notes(calibration: Calibration, fit: FactorFit) -> Iterator[Note]:
    for source in (_on_repeats, _on_extremes, _on_gaps, _on_rolls, _on_outliers):
        for code, severity, message in source(calibration, fit):
            yield Note(code, message, fit.name, severity)


def _on_repeats(calibration: Calibration, fit: FactorFit) -> Iterator[tuple[str, Severity, str]]:
    observed, timeline = calibration.prepared.series[fit.name], calibration.timeline
    quoted = observed.prices if observed.unshaped is None else observed.unshaped
    unchanged, intraday = float(np.mean(quoted[1:] == quoted[:-1])), is_intraday(observed, timeline)
    copied = 0.0
    if intraday and unchanged > _COPIED_SHARE:
        copied = float(copies_within_hours(timeline.local[observed.rows], quoted).mean())
    if copied > _COPIED_SHARE:
        message = (
            f"{copied:.0%} of the prices are copies, as when an hourly price is given for each of the hour's four "
            "quarters. They are not moves, and they distort the rate and the tails. Set repeats=drop to keep the first "
            "of each, and so use them as hours."
        )
        yield "hourly-copies", Severity.WARNING, message
    elif not intraday and looks_carried_forward(timeline.days[observed.rows], quoted):
        message = (
            "Prices look carried forward over weekends, as in a history by flow date. Such repeats lower the rate and "
            "fatten the tails. Set repeats=drop to leave them out."
        )
        yield "carried-forward", Severity.CAUTION, message
    elif unchanged > _STALE_SHARE:
        message = f"{unchanged:.0%} of the prices repeat the one before. Check that they are not stale or filled in."
        yield "stale", Severity.CAUTION, message
    if unpaired := calibration.left_out[fit.name].unpaired:
        partner = fit.choice.index or "its spot"
        yield "unpaired", Severity.INFO, f"{unpaired:,} prices on dates that {partner} lacks were not used."


def _on_extremes(calibration: Calibration, fit: FactorFit) -> Iterator[tuple[str, Severity, str]]:
    steps, timeline, prepared = fit.steps, calibration.timeline, calibration.prepared
    told = np.zeros(len(steps), bool)  # by the warning of bad prices
    for name in prepared.kept.keys() & {fit.name, fit.choice.index}:
        ticks = timeline.ticks[prepared.kept[name].rows_at_fault]
        told |= np.isin(steps.start, ticks) | np.isin(steps.end, ticks)
    for sizes in _in_usual_moves(fit):
        if sizes[worst := int((sizes * ~told).argmax())] > _EXTREME_MOVE and not told[worst]:
            rows = timeline.rows_at(np.array([steps.start[worst], steps.end[worst]]))
            yield "extreme-move", Severity.CAUTION, _extreme_move(calibration, fit, rows, float(sizes[worst]))
            break


def _extreme_move(calibration: Calibration, fit: FactorFit, rows: Ints, size: float) -> str:
    """Of a spike, the move that stands out may be the one back, but the price to check is the spike."""
    observed, timeline = calibration.prepared.series[fit.name], calibration.timeline
    start, end = np.searchsorted(observed.rows, rows).tolist()
    earlier, before, after, later = observed.quoted_at(
        observed.rows[np.clip([start - 1, start, end, end + 1], 0, len(observed.rows) - 1)]
    )
    places = Places() if fit.options.lag else calibration.prepared.places  # a lagged price has left its row
    row, back = int(rows[1]), ""
    if abs(after - earlier) < abs(after - before) / 2:
        row, before, after, later = int(rows[0]), earlier, before, after
    if abs(later - before) < abs(after - before) / 2:
        back = f", and back to {later:,.6g},"
    message = (
        f"The move from {before:,.6g} to {after:,.6g} on {places.dated(fit.name, row, timeline)}"
        f"{back} is {size:,.0f} times the usual size, and lifts that bucket's volatility."
    )
    if not back and fit.options.rolls == "none" and timeline.is_daily:
        for rule, event in _ROLLS.items():
            if _crosses_expiry(rule, *timeline.days[rows].tolist()):
                return f"{message} It follows {event}: for prompt prices, set rolls={rule} to skip such steps."
    return f"{message} Check the price" + (
        "." if fit.options.outliers else "; outliers=1% shows the fit without such moves."
    )


def _crosses_expiry(rule: str, start: date, end: date) -> bool:
    if end.month == start.month and end.day < _EARLIEST_EXPIRY:  # spares loading the exchange's holidays
        return False
    return (end - start).days < _LONG_GAP_DAYS and any(
        start <= day < end for day in last_trading_days(rule, start, end).tolist()
    )


def _on_gaps(calibration: Calibration, fit: FactorFit) -> Iterator[tuple[str, Severity, str]]:
    steps, timeline = fit.steps, calibration.timeline
    usual = steps.years / len(steps)
    if steps.lengths[-1] > max(_LONG_GAP_DAYS / DAYS_PER_YEAR, _LONG_GAP_STEPS * usual):
        longest = int((steps.end - steps.start).argmax())
        start, end = map(timeline.label, timeline.rows_at(np.array([steps.start[longest], steps.end[longest]])))
        days = (steps.end[longest] - steps.start[longest]) / TICKS_PER_YEAR * DAYS_PER_YEAR
        yield "gap", Severity.INFO, f"The longest gap, {days:.0f} days from {start} to {end}, counts as one step."


def _in_usual_moves(fit: FactorFit) -> Iterator[Floats]:
    """The residuals and then, since a lasting jump can drag the level and all the residuals near it, the bare moves."""
    yield _scaled(np.abs(fit.factor.residuals), fit.factor)
    moves = np.abs(fit.steps.after - fit.steps.before)
    if moves.max() > 2 * _EXTREME_MOVE * moves.mean():
        yield _scaled(moves / fit.steps.weights(0.0).noise / fit.factor.vol[fit.factor.bucket_of], fit.factor)


def _scaled(sizes: Floats, factor: Factor) -> Floats:
    """By the smaller nine tenths of their bucket, since a spike inflates its own σ."""
    bucket_of = factor.bucket_of
    scale = np.ones(len(factor.vol))
    for bucket in np.flatnonzero(~factor.thin):
        within = sizes[bucket_of == bucket]
        rank = int(0.9 * (len(within) - 1) + 0.5)
        scale[bucket] = np.partition(within, rank)[rank] / normal_score(0.9)
    return sizes / np.maximum(scale, 1e-3)[bucket_of]


def _on_rolls(calibration: Calibration, fit: FactorFit) -> Iterator[tuple[str, Severity, str]]:
    rolls = calibration.left_out[fit.name].rolls
    if rolls is None and fit.choice.kind == INDEX:
        message = (
            "The index jumps when its contract rolls, and those jumps are counted as volatility, as in the paper. "
            "Set rolls to ng, cl, month or the last trading days to leave them out."
        )
        yield "rolls-counted", Severity.CAUTION, message
    elif rolls is not None and len(rolls):
        yield "rolls-removed", Severity.INFO, f"{len(rolls):,} steps across contract rolls were left out."
    elif rolls is not None:
        yield "rolls-unused", Severity.CAUTION, "No step crosses a day in option rolls, so none was left out. Check it."


def _on_outliers(calibration: Calibration, fit: FactorFit) -> Iterator[tuple[str, Severity, str]]:
    left = calibration.left_out[fit.name]
    if left.untrimmed and left.outliers is not None:
        change = fit.factor.overall_vol / left.untrimmed.factor.overall_vol - 1
        message = (
            f"{len(left.outliers):,} outlying steps were removed, which moved volatility by {change:+.1%} and excess "
            f"kurtosis from {left.untrimmed.statistics.excess_kurtosis:z.1f} to "
            f"{fit.statistics.excess_kurtosis:z.1f}. Options priced on these figures leave out such jumps."
        )
        yield "outliers-removed", Severity.CAUTION, message
