"""The prices that get calibrated: those in the window, screened, averaged, cleared and shaped as the options ask."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

import numpy as np
import pandas as pd

from xlcal.arrays import Bools, Floats, Ints
from xlcal.calibration.inputs.bad_prices import BadPrices, find_bad_prices
from xlcal.calibration.inputs.places import Places
from xlcal.calibration.inputs.selection import Choice, series_first, with_contracts
from xlcal.calibration.inputs.timeline import Timeline
from xlcal.errors import InputError, some_of
from xlcal.notes import Note, Severity
from xlcal.options import Options
from xlcal.prices import repeats
from xlcal.prices.blocks import average_block, market_for, within_block
from xlcal.prices.calendars import local_days
from xlcal.prices.history import History
from xlcal.prices.shape import remove_hourly_shape
from xlcal.valuation.parameters import INDEX, SPOT_PROMPT

NONPOSITIVE, BAD = "price of zero or less", "bad price"
COPY, HOURLY_COPY = "weekend or holiday copy", "copy within the hour"
_FEW_FOR_A_MEAN = 20  # prices behind each hourly mean; below it the shape takes a noticeable share of the noise


@dataclass(frozen=True, eq=False)
class Observed:
    """The prices of one series and their rows in the timeline. `dropped` has those left out, by reason."""

    name: str
    rows: Ints
    prices: Floats
    dropped: Mapping[str, tuple[Ints, Floats]] = field(default_factory=dict)
    unshaped: Floats | None = None  # the prices before their hourly profile was removed

    def without(self, unwanted: Bools, reason: str) -> "Observed":
        dropped = {**self.dropped, reason: (self.rows[unwanted], self.prices[unwanted])}
        return Observed(self.name, self.rows[~unwanted], self.prices[~unwanted], dropped)

    def at(self, rows: Ints) -> Floats:
        return self.prices[np.searchsorted(self.rows, rows)]

    def quoted_at(self, rows: Ints) -> Floats:
        """As the trader would find them on the sheet."""
        return (self.prices if self.unshaped is None else self.unshaped)[np.searchsorted(self.rows, rows)]


@dataclass(frozen=True, eq=False)
class Prepared:
    timeline: Timeline
    series: Mapping[str, Observed]
    done: tuple[Note, ...]  # what the options did
    places: Places = field(default_factory=Places)
    find_kept: Callable[[], Mapping[str, BadPrices]] = dict

    @cached_property
    def kept(self) -> Mapping[str, BadPrices]:
        """The bad prices that were left in. Only notes need them, so that figures do not wait for the screen."""
        return self.find_kept()

    @property
    def notes(self) -> tuple[Note, ...]:
        return (*(found.note(dropped=False) for found in self.kept.values()), *self.done)

    def frame(self) -> pd.DataFrame:
        """A row for each time at which some series has a price."""
        grid = np.full((len(self.timeline.times), len(self.series)), np.nan)
        for column, observed in enumerate(self.series.values()):
            grid[observed.rows, column] = observed.prices
        return pd.DataFrame(grid, self.timeline.times, list(self.series)).dropna(how="all")


def prepare(history: History, choices: tuple[Choice, ...], options: Options, *, to_fit: bool = True) -> Prepared:
    """Unless `to_fit`, prices that a log model would refuse are let through."""
    frame, first_row = _window(history, options)
    choices = with_contracts(choices)
    names, place = [choice.name for choice in choices], Places(history.place, first_row)
    notes: list[Note] = []
    if options.block == "all":
        timeline, series = Timeline(pd.DatetimeIndex(frame.index)), _observed(frame, names)
        find_bad = partial(_screened, dict(series), timeline, place)
    else:
        frame, bad, notes = _averaged(frame[names], options, place)
        timeline, series, place = Timeline(pd.DatetimeIndex(frame.index)), _observed(frame, names), Places()
        find_bad = partial(dict, bad)

    if options.bad_prices == "drop":
        for name, found in find_bad().items():
            notes.append(found.note(dropped=True))
            if options.block == "all":
                series[name] = series[name].without(np.isin(series[name].rows, found.rows), BAD)
            else:  # they went before the averaging
                series[name] = replace(series[name], dropped={BAD: (found.rows, found.prices)})
        find_bad = partial(dict)
    if options.nonpositive == "refuse" and (to_fit or options.shape == "hourly"):
        _refuse_nonpositive(choices, series, find_bad, timeline, place)
    for choice in choices:
        observed = series[choice.name]
        if options.repeats == "drop":
            observed = _drop_copies(observed, timeline, notes)
        if choice.in_logs and options.nonpositive == "drop":
            observed = _positive(observed, timeline, place, notes)
        if options.shape == "hourly":
            observed = _flatten(observed, choice, options, timeline, notes)
        series[choice.name] = observed
    return Prepared(timeline, series, tuple(notes), place, find_bad)


def is_intraday(observed: Observed, timeline: Timeline) -> bool:
    days = timeline.days[observed.rows]
    return bool((days[1:] == days[:-1]).any())


def _window(history: History, options: Options) -> tuple[pd.DataFrame, int]:
    frame = history.frame
    if options.start is None and options.end is None:
        return frame, 0
    days = local_days(pd.DatetimeIndex(frame.index))
    first = int(np.searchsorted(days, np.datetime64(options.start))) if options.start else 0
    last = int(np.searchsorted(days, np.datetime64(options.end), "right")) if options.end else len(days)
    if first >= last:
        raise InputError(
            f"No price lies between {options.start or 'the beginning'} and {options.end or 'the end'}: those in "
            f"{history.source} run from {days[0]} to {days[-1]}. Change option start or end."
        )
    return frame.iloc[first:last], first


def _observed(frame: pd.DataFrame, names: Sequence[str]) -> dict[str, Observed]:
    grid, series = frame.to_numpy(), {}
    column_of = {name: column for column, name in enumerate(frame.columns)}
    for name in names:
        column = grid[:, column_of[name]]
        rows = np.flatnonzero(~np.isnan(column))
        series[name] = Observed(name, rows, column[rows])
    return series


def _screened(series: Mapping[str, Observed], timeline: Timeline, place: Places) -> dict[str, BadPrices]:
    found = (find_bad_prices(one.name, one.rows, one.prices, timeline, place) for one in series.values())
    return {one.name: one for one in found if one}


def _averaged(
    frame: pd.DataFrame, options: Options, place: Places
) -> tuple[pd.DataFrame, dict[str, BadPrices], list[Note]]:
    """An average would blur a bad print, so the block's own prices are screened. What is found moves to its day."""
    quoted = Timeline(pd.DatetimeIndex(frame.index))
    inside = within_block(frame, options.block, market_for(options.market, quoted.times))
    bad = _screened(_observed(inside, list(frame.columns)), quoted, place)
    if bad and options.bad_prices == "drop":
        frame = frame.copy()
        for name, found in bad.items():
            frame.loc[frame.index[found.rows], name] = np.nan
    averages, notes = average_block(frame, options.block, options.market)
    for found in bad.values():  # a day may have lost all its prices
        averages = averages.reindex(averages.index.union(pd.DatetimeIndex(np.unique(quoted.days[found.rows]))))
    day_of = np.searchsorted(local_days(pd.DatetimeIndex(averages.index)), quoted.days)
    return averages, {name: found.on_rows(day_of) for name, found in bad.items()}, notes


def _drop_copies(observed: Observed, timeline: Timeline, notes: list[Note]) -> Observed:
    if len(observed.rows) and not is_intraday(observed, timeline):
        copies = repeats.copies(timeline.days[observed.rows], observed.prices)
        message, reason = f"{copies.sum():,} weekend and holiday copies of a price were left out.", COPY
    elif (copies := repeats.copies_within_hours(timeline.local[observed.rows], observed.prices)).any():
        message, reason = f"{copies.sum():,} copies of a price within its hour were left out.", HOURLY_COPY
    else:
        message = "Option repeats=drop did nothing: it is for daily prices, and for prices copied within their hour."
        notes.append(Note("repeats-unused", message, observed.name))
        return observed
    notes.append(Note("repeats-dropped", message, observed.name))
    return observed.without(copies, reason)


def _nonpositive(observed: Observed, timeline: Timeline, place: Places) -> tuple[str, str]:
    """How many there are, and the first few."""
    rows, prices = (part[observed.prices <= 0] for part in (observed.rows, observed.prices))
    cells = [
        f"{price:g} on {place.dated(observed.name, row, timeline)}"
        for row, price in zip(rows[:3].tolist(), prices, strict=False)
    ]
    return f"{len(rows):,} price{'s' * (len(rows) > 1)} of zero or less", some_of(cells, 3, len(rows))


def _refuse_nonpositive(
    choices: Sequence[Choice],
    series: Mapping[str, Observed],
    find_bad: Callable[[], Mapping[str, BadPrices]],
    timeline: Timeline,
    place: Places,
) -> None:
    blocked = [choice for choice in choices if choice.in_logs and (series[choice.name].prices <= 0).any()]
    if not blocked:
        return
    name, observed, bad = blocked[0].name, series[blocked[0].name], find_bad()
    count, listed = _nonpositive(observed, timeline, place)
    unpair = " without option prompt" if blocked[0].kind in (SPOT_PROMPT, INDEX) else ""
    remedy = f"set option model=normal{unpair} to keep such prices, or nonpositive=drop to leave them out."
    if name in bad and np.isin(observed.rows[observed.prices <= 0], bad[name].rows).all():
        if_real = "" if bad[name].placeholders_only else f" If they are real, {remedy}"
        listed = bad[name].account
        remedy = f"correct the source, or set bad_prices=drop to leave such prices out.{if_real}"
    elif name in bad:
        listed += f". Besides, {bad[name].account}"
    names = [choice.name for choice in blocked]
    if len(names) > 1:
        listed += f". So {'have' if len(names) > 2 else 'has'} {some_of(names[1:])}"
    names += [name for one in choices for name in (one.strip if set(one.strip) & set(names) else one.strip[1:])]
    others = [one.name for one in choices if one.kind != INDEX and one.name not in names and one.index not in names]
    raise InputError(f"{name} has {count}, which a log model cannot take: {listed}. {series_first(others, remedy)}")


def _positive(observed: Observed, timeline: Timeline, place: Places, notes: list[Note]) -> Observed:
    bad = observed.prices <= 0
    if not bad.any():
        return observed
    count, listed = _nonpositive(observed, timeline, place)
    message = (
        f"Left out {count}: {listed}. The model knows nothing of such prices, so it understates the downside; "
        "model=normal keeps them. The table of removed data lists them all."
    )
    severity = Severity.WARNING if bad.mean() > 0.01 else Severity.CAUTION
    notes.append(Note("nonpositive-dropped", message, observed.name, severity))
    return observed.without(bad, NONPOSITIVE)


def _flatten(observed: Observed, choice: Choice, options: Options, timeline: Timeline, notes: list[Note]) -> Observed:
    if not is_intraday(observed, timeline):
        notes.append(
            Note("shape-unused", "Option shape=hourly is for intraday prices, so it did nothing.", choice.name)
        )
        return observed
    values = np.log(observed.prices) if choice.in_logs else observed.prices
    market = market_for(options.market, timeline.times)
    flat, means = remove_hourly_shape(timeline.times[observed.rows], values, market)
    message = "The hour-of-day profile was removed first, so these figures describe moves around it."
    if (each := len(values) / means) < _FEW_FOR_A_MEAN:
        lost = 1 - np.sqrt(1 - 1 / each)
        message += f" With {each:.0f} prices behind each hourly mean, that takes about {lost:.0%} off volatility too."
    notes.append(Note("shape", message, choice.name))
    return replace(observed, prices=np.exp(flat) if choice.in_logs else flat, unshaped=observed.prices)
