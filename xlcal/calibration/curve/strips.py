"""A strip's prices, followed through their rolls and fitted."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlcal.arrays import ONE_DAY, ONE_MONTH, Floats, Ints
from xlcal.calibration.curve.checks import check_strip
from xlcal.calibration.factors import FactorFit
from xlcal.calibration.inputs.preparing import Prepared
from xlcal.calibration.inputs.selection import Choice
from xlcal.errors import InputError
from xlcal.estimation.curve.fit import FASTEST, SLOWEST, Curve, correlation_of
from xlcal.estimation.curve.strip import Moves, followed, found_shifts
from xlcal.estimation.steps import TICKS_PER_YEAR, Steps
from xlcal.options import Options
from xlcal.periods import DAYS_PER_YEAR
from xlcal.prices.calendars import Days, last_trading_days

LAST_DAYS = 3  # of trading, in which an expiring contract goes its own way
_FEWEST_STEPS = 30
_MOST_MISSED = 6 * ONE_DAY  # by which a calendar may miss a roll
_YEAR = DAYS_PER_YEAR * ONE_DAY


@dataclass(frozen=True, eq=False)
class Comparison:
    """A figure for each place in the strip, over the steps that it has."""

    vol: Floats
    correlation: Floats  # with the first contract
    spread_vol: Floats  # of the move against the next contract


@dataclass(frozen=True, eq=False)
class StripFit:
    first: FactorFit  # the first contract, as a series of its own
    curve: Curve
    steps: Steps  # those of the curve's moves
    times: Days  # on the local clock
    values: Floats  # a row for each of the times
    first_held: Ints  # at each, the number of the contract in the first column
    deliveries: Days  # by that number, the first day of the contract's month
    shifts: Ints  # by the calendar
    moved: list[tuple[np.datetime64, np.datetime64]]  # last days as the first contract: the calendar's, the prices'

    @property
    def choice(self) -> Choice:
        return self.first.choice

    @property
    def name(self) -> str:
        return self.choice.name

    @property
    def days(self) -> Days:
        return self.times.astype("M8[D]")

    @cached_property
    def observed(self) -> Comparison:
        return self._compared(fitted=False)

    @cached_property
    def fitted(self) -> Comparison:
        return self._compared(fitted=True)

    def _compared(self, fitted: bool) -> Comparison:
        moves = self.curve.moves
        own = np.arange(moves.change.shape[1])

        def sums(other: Ints) -> list[Floats]:
            shared = moves.present & moves.present[:, other]
            products = (
                self.curve.fitted_products(moves.maturity[:, a], moves.maturity[:, b])
                if fitted
                else moves.change[:, a] * moves.change[:, b]
                for a, b in ((own, other), (own, own), (other, other))
            )
            years = moves.years @ shared
            return [np.where(shared, terms, 0).sum(axis=0) / np.where(years, years, np.nan) for terms in products]

        both, nearer, further = sums(np.minimum(own + 1, own[-1]))
        spread = np.append(np.sqrt(np.maximum(nearer + further - 2 * both, 0))[:-1], np.nan)
        return Comparison(np.sqrt(sums(own)[0]), correlation_of(*sums(0 * own)), spread)


def fit_strip(first: FactorFit, prepared: Prepared, outliers: Steps | None, source: str) -> StripFit:
    """The steps that were outliers for the first contract are left out of the whole strip."""
    choice, options, timeline = first.choice, first.options, prepared.timeline
    _check_options(choice, options)
    grid = np.full((len(timeline.times), len(choice.strip)), np.nan)
    for column, name in enumerate(choice.strip):
        grid[prepared.series[name].rows, column] = prepared.series[name].prices
    rows = np.flatnonzero((~np.isnan(grid)).sum(axis=1) >= 2)
    # A row that only repeats the last, as over a weekend, would put a roll on the wrong day.
    rows = rows[np.diff(np.nan_to_num(grid[rows]), axis=0, prepend=np.nan).any(axis=1)]
    if len(rows) <= _FEWEST_STEPS:
        raise _too_short(choice, source, max(len(rows) - 1, 0))
    values, days = np.log(grid[rows]) if choice.in_logs else grid[rows], timeline.days[rows]
    last_days = _last_days(options, days, choice)
    expired = np.searchsorted(last_days, days)
    shifts = np.diff(expired)
    check_strip(choice.strip, values, shifts, source)

    to_a_roll = np.minimum(last_days[expired] - days, np.abs(days - last_days[expired - 1]))
    found = found_shifts(values, shifts, (to_a_roll[:-1] <= _MOST_MISSED) & (np.diff(days) >= ONE_DAY))
    moved = list(zip(days[:-1][found < shifts], days[:-1][found > shifts], strict=True))
    first_held = expired[0] + np.append(0, np.cumsum(found))
    held = first_held[1:, None] + np.arange(len(choice.strip))

    change = followed(values, found)
    change[np.busday_count(days[1:], last_days[held[:, 0]]) < LAST_DAYS, 0] = np.nan
    times, steps = timeline.local[rows], timeline.steps(rows, np.zeros(len(rows)))
    years = np.diff(timeline.ticks[rows]) / TICKS_PER_YEAR
    deliveries = (last_days.astype("M8[M]") + ONE_MONTH).astype("M8[D]")
    maturity = np.maximum((deliveries[held] - times[1:, None]) / _YEAR + years[:, None] / 2, 0)
    moves = Moves(change, maturity, years, steps.month_of_year)
    # Far contracts alone say too little of the part that fades.
    usable = (moves.present.sum(axis=1) >= 2) & moves.present[:, :2].any(axis=1)
    usable &= ~np.isin(steps.start, [] if outliers is None else outliers.start)
    if usable.sum() < _FEWEST_STEPS:
        raise _too_short(choice, source, int(usable.sum()))
    curve = Curve(moves[usable], options.vol, options.confidence, choice.strip_rate)
    return StripFit(first, curve, steps[usable], times, values, first_held, deliveries, shifts, moved)


def _check_options(choice: Choice, options: Options) -> None:
    if choice.strip_rate is not None and not SLOWEST <= choice.strip_rate <= FASTEST:
        raise InputError(
            f"Option rate holds the curve of {choice.name} at {choice.strip_rate:g}, which monthly contracts cannot "
            f"show. Give a rate from {SLOWEST:g} to {FASTEST:g}, or leave it to be fitted."
        )
    for name, steps in options.lag:
        if int(steps) and name.strip().casefold() in (contract.strip().casefold() for contract in choice.strip):
            raise InputError(f"Option lag would move {name} off the days of its rolls. Lag the other series instead.")


def _last_days(options: Options, days: Days, choice: Choice) -> Days:
    """Of every contract in the strip on these days. A list is carried on at its usual spacing."""
    listed = last_trading_days(options.rolls, (days[0] - 31 * ONE_DAY).item(), (days[-1] + 31 * ONE_DAY).item())
    months = listed.astype("M8[M]")
    spacing = max(round(float(np.median(np.diff(months) / ONE_MONTH))), 1) if len(listed) > 1 else 1
    edges = np.sort(np.concatenate([days[[0, -1]], listed[(listed > days[0]) & (listed < days[-1])]]))
    for at in np.flatnonzero(np.diff(edges) > (31 * spacing + 14) * ONE_DAY):
        raise InputError(
            f"Option rolls has no last trading day from {edges[at]} to {edges[at + 1]}, so the contracts of "
            f"{choice.name} cannot be followed there. List them all, use ng, cl or month, or set start and end."
        )
    later = months[-1] + spacing * np.arange(1, len(choice.strip) + 4) * ONE_MONTH
    into_month = min(listed[-1] - months[-1].astype("M8[D]"), 27 * ONE_DAY)
    return np.concatenate([listed, later.astype("M8[D]") + into_month])


def _too_short(choice: Choice, source: str, count: int) -> InputError:
    return InputError(
        f"Option curve cannot be used on {source}: the strip of {choice.name} has only {count} steps with two "
        f"contracts or more, and it takes {_FEWEST_STEPS}. Give a longer history."
    )
