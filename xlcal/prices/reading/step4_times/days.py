"""A column of dates to days and seconds, and whether 01/02/2024 is in February or in January."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from xlcal.arrays import Bools, Ints
from xlcal.errors import InputError
from xlcal.notes import Note
from xlcal.periods import SECONDS_PER_DAY
from xlcal.prices.reading.grid import Origin
from xlcal.prices.reading.grouping import distinct, first_of_each, numbered
from xlcal.prices.reading.step2_cells.columns import NUMBER, Column
from xlcal.prices.reading.step2_cells.date_numbers import (
    FIRST_DAY,
    LAST_DAY,
    NO_DAY,
    are_unix_times,
    days_of,
    numbers_as_times,
    without_rounding,
)
from xlcal.prices.reading.step2_cells.date_spellings import DateSpelling, full_years
from xlcal.prices.reading.step2_cells.hour_spellings import mark_of
from xlcal.prices.reading.zones import HOUR

DAY_FIRST, MONTH_FIRST, YEAR_FIRST = range(3)
_NAMES = {DAY_FIRST: "day first", MONTH_FIRST: "month first", YEAR_FIRST: "year first"}
NO_OFFSET = 10**9


@dataclass(frozen=True, eq=False)
class Dates:
    column: Column
    origin: Origin
    rows: Ints
    readings: Ints  # days since 1970, or NO_DAY, with a row for each of the three orders
    unordered: Bools  # the cells that are spelled like 01/02/2024
    seconds: Ints
    offsets: Ints  # from UTC, or NO_OFFSET
    marks: Ints  # 1 where a word marks the repeated hour
    words: frozenset[str]  # what the spellings hold beside numbers: "end", "ending", "est", "."

    @property
    def is_intraday(self) -> bool:
        return bool(self.seconds.any())

    def cell(self, position: int) -> str:
        row = self.rows[position]
        written = row if self.column.title_row is None else self.column.title_row
        return f"'{self.column.label(row)}' ({self.origin.place(written, self.column.index)})"


def read_dates(column: Column, origin: Origin, rows: Ints) -> Dates:
    wanted, words = np.zeros(len(column.kinds), bool), set()
    wanted[rows] = True
    found, which = [_facts(np.array([NO_DAY]), 0)], np.zeros(len(wanted), np.int64)

    def add(where: Ints, facts: Ints, codes: Ints | None = None) -> None:
        which[where] = sum(part.shape[1] for part in found) + (np.arange(len(where)) if codes is None else codes)
        found.append(facts)

    are_unix = column.counts[NUMBER] and are_unix_times(column.numbers[column.holds(NUMBER)][:99])
    if len(where := np.flatnonzero(wanted & column.holds(NUMBER))):
        codes, _ = numbered(numbers := column.numbers[where])
        days, seconds = numbers_as_times(numbers[first_of_each(codes)], origin.date1904)
        add(where, _facts(days, seconds, 0 if are_unix else NO_OFFSET), codes)
    for where, moments in column.moments:
        days, seconds = np.divmod(without_rounding(moments[wanted[where]]), SECONDS_PER_DAY)
        add(
            where[wanted[where]], _facts(np.where((days > FIRST_DAY + 366) & (days <= LAST_DAY), days, NO_DAY), seconds)
        )
    for spelling, where, codes, digits in column.written_dates:
        if not wanted[where].any():
            continue
        parts = spelling.numbers(digits)
        seconds, real = _clock(spelling, parts)
        days, mark = np.where(real, _days(spelling, parts), NO_DAY), mark_of(spelling.words.get("word", ""))
        add(where, _facts(days, seconds, _offsets(spelling, parts), mark, "first" in parts), codes)
        words |= {*spelling.words.keys() & {"end", "ending"}, *(spelling.words.get(k, "") for k in ("word", "between"))}
        if spelling.has_short_year and not parts.keys() & {"day", "first"}:
            words.add("month and two digits")
    facts, which = np.concatenate(found, axis=1), which[rows]
    readings, (seconds, offsets, marks, unordered) = facts[:3], facts[3:]
    if len(np.unique(offsets[which[:200]])) > 4 and not re.search(r"\+|Z", column.label(rows[0])):
        offsets[:] = NO_OFFSET  # 00:00-01:00, 01:00-02:00 and so on are intervals
        words.add("end")

    def for_rows(fact: NDArray[Any]) -> NDArray[Any]:
        return fact[which] if (fact != fact[0]).any() else np.broadcast_to(fact[0], len(rows))

    dates = Dates(
        column,
        origin,
        rows,
        readings.take(which, axis=1) if unordered.any() else np.broadcast_to(readings[0][which], (3, len(rows))),
        for_rows(unordered.astype(bool)),
        for_rows(seconds),
        for_rows(offsets),
        for_rows(marks),
        frozenset(words),
    )
    if "month and two digits" in words and len(rows) > 2 and np.median(np.abs(np.diff(dates.readings[0]))) > 360:
        raise InputError(
            f"Dates such as {dates.cell(0)} seem to have no year. Write each with its day, month and year."
        )
    return dates


def _facts(
    days: Ints, seconds: Ints | int, offsets: Ints | int = NO_OFFSET, mark: int = 0, unordered: bool = False
) -> Ints:
    """A column for each date: its day under the three orders, and then these."""
    facts = np.empty((7, days.shape[-1]), np.int64)
    facts[:3], facts[3], facts[4], facts[5], facts[6] = days, seconds, offsets, mark, unordered
    return facts


def _days(spelling: DateSpelling, parts: dict[str, Ints]) -> Ints:
    year = full_years(parts["year"]) if spelling.has_short_year else parts["year"]
    if "first" not in parts:
        ones = np.ones_like(year)
        return days_of(year, parts.get("month", spelling.month * ones), parts.get("day", ones))
    first, second = parts["first"], parts["next"]
    year_first = days_of(full_years(first), second, parts["year"] * spelling.has_short_year)
    return np.array([days_of(year, second, first), days_of(year, first, second), year_first])


def _clock(spelling: DateSpelling, parts: dict[str, Ints]) -> tuple[Ints, Bools]:
    """Seconds since midnight, and whether a clock can show them. Hour ending 25 is allowed."""
    zeros = np.zeros_like(parts["year"])
    hour, minute, second, tenth = (parts.get(name, zeros) for name in ("hour", "minute", "second", "tenth"))
    if half := spelling.words.get("half"):
        hour = np.where(hour > 12, hour, hour % 12 + 12 * (half == "p"))
    seconds = hour * HOUR + minute * 60 + second + (tenth >= 5)
    return seconds, (minute < 60) & (second < 60) & (seconds <= 25 * HOUR)


def _offsets(spelling: DateSpelling, parts: dict[str, Ints]) -> Ints | int:
    if "sign" in spelling.words:
        size = parts["offset_hours"] * HOUR + parts.get("offset_minutes", 0) * 60
        return size if spelling.words["sign"] == "+" else -size
    if spelling.words.get("word") == "bst":  # its winter twin, GMT, has an offset too
        return HOUR
    return 0 if "utc" in spelling.words or spelling.words.get("word") == "utc" else NO_OFFSET


def settle_days(columns: Sequence[Dates], hourly: bool, dayfirst: bool | None) -> tuple[list[Ints], list[Note]]:
    """The days of each column. One that cannot tell by itself follows the others, or else the spacing of the days."""
    orders = [_own_order(dates, dayfirst) for dates in columns]
    notes = []
    if open_ones := [dates for dates, order in zip(columns, orders, strict=True) if order is None]:
        shown = {order for dates, order in zip(columns, orders, strict=True) if order is not None and _differ(dates)}
        common, reason = (shown.pop(), "like the other dates") if len(shown) == 1 else _likely(open_ones, hourly)
        example = open_ones[0].cell(int(np.argmax(np.not_equal(*open_ones[0].readings[:2]))))
        if common is None:
            raise InputError(
                f"The date {example} could have its day or its month first, and no other date settles it. "
                "Set option dayfirst to yes or no."
            )
        message = f"Dates such as {example} were read {_NAMES[common]}, {reason}. Option dayfirst sets it."
        notes.append(Note("date-order", message))
        orders = [common if order is None else order for order in orders]
    for dates, order in zip(columns, orders, strict=True):
        _refuse_swapped(dates, dates.readings[order])
    return [dates.readings[order] for dates, order in zip(columns, orders, strict=True)], notes


def check_own_order(dates: Dates, dayfirst: bool | None) -> None:
    """Refuses a column that is at odds with itself, whatever the other columns say."""
    if (order := _own_order(dates, dayfirst)) is not None:
        _refuse_swapped(dates, dates.readings[order])


def _differ(dates: Dates) -> bool:
    return bool(np.not_equal(*dates.readings[:2]).any())


def _own_order(dates: Dates, dayfirst: bool | None) -> int | None:
    if not dates.unordered.any():
        return DAY_FIRST
    real = dates.readings != NO_DAY
    if dayfirst is None and _is_year_first(dates):
        return YEAR_FIRST
    only_day, only_month = np.flatnonzero(real[0] & ~real[1]), np.flatnonzero(real[1] & ~real[0])
    if len(only_day) and len(only_month):
        raise InputError(
            f"The dates are written both ways: {dates.cell(only_day[0])} has its day first and "
            f"{dates.cell(only_month[0])} its month. Write them all one way."
        )
    if dayfirst is not None:
        if len(against := only_month if dayfirst else only_day):
            raise InputError(
                f"Option dayfirst is {'yes' if dayfirst else 'no'}, but {dates.cell(against[0])} is a date only "
                "the other way round. Change the option, or leave it out."
            )
        return DAY_FIRST if dayfirst else MONTH_FIRST
    return MONTH_FIRST if len(only_month) else DAY_FIRST if len(only_day) or not _differ(dates) else None


def _is_year_first(dates: Dates) -> bool:
    """Read with the year last, a run of days such as 23/01/03, 23/01/04 would be scattered over many years."""
    if (dates.readings[YEAR_FIRST] == NO_DAY).all():
        return False
    readings = dates.readings[:, dates.unordered]
    real = (readings != NO_DAY).mean(axis=1)
    if real[YEAR_FIRST] < max(real.max() - 0.02, 0.5):
        return False
    spans = [
        np.ptp(days[days != NO_DAY]) for days, share in zip(readings, real, strict=True) if share >= real[2] - 0.02
    ]
    return all(spans[-1] < span for span in spans[:-1])


def _likely(columns: list[Dates], hourly: bool) -> tuple[int | None, str]:
    if all("." in dates.words for dates in columns):
        return DAY_FIRST, "as dates with points are"
    readings = np.concatenate([dates.readings[:2] for dates in columns], axis=1)
    gaps = [np.diff(distinct(days[days != NO_DAY])) for days in readings]
    if hourly:
        fits = [len(gap) > 0 and gap.max() <= 4 for gap in gaps]
    else:  # the first twelve days of a month could as well be twelve months
        fits = [len(gap) > 12 and gap.max() <= 1.2 * gap.min() for gap in gaps]
    return fits.index(True) if sum(fits) == 1 else None, "which alone spaces them evenly"


def _refuse_swapped(dates: Dates, days: Ints) -> None:
    """Excel, given dates of another country, turns those up to the 12th into wrong dates and leaves the rest text."""
    converted = ~dates.unordered & (days != NO_DAY)
    if not dates.unordered.any() or not converted.any():
        return
    stamps = np.where(days == NO_DAY, 0, days).astype("M8[D]")
    months = stamps.astype("M8[M]")
    day, month = (stamps - months).astype(np.int64), months.astype(np.int64) % 12
    if (day[converted] >= 12).any() or (day[dates.unordered & (days != NO_DAY)] < 12).any():
        return
    swapped = np.where(converted, (months - month + day).astype("M8[D]").astype(np.int64) + month, days)
    travel = [np.abs(np.diff(reading[days != NO_DAY])).sum() for reading in (days, swapped)]
    if travel[1] < travel[0]:
        example = dates.cell(int(np.argmax(swapped != days)))
        raise InputError(
            f"Excel seems to have swapped day and month in some dates, such as {example}, "
            f"and left others as text, such as {dates.cell(int(np.argmax(dates.unordered)))}. "
            "Read the original file instead, with Import prices."
        )
