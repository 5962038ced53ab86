"""Hours and periods of the day, in columns of their own or as the headers of a day's prices."""

import re
from dataclasses import dataclass, replace

import numpy as np

from xlcal.arrays import Bools, Ints
from xlcal.errors import InputError
from xlcal.periods import SECONDS_PER_DAY
from xlcal.prices.reading.asked import Fault, RowFault
from xlcal.prices.reading.grouping import distinct
from xlcal.prices.reading.step2_cells.columns import BLANK, HOUR_LABEL, NUMBER, TEXT, Column
from xlcal.prices.reading.step2_cells.date_numbers import without_rounding
from xlcal.prices.reading.step2_cells.hour_spellings import Hour, read_hour
from xlcal.prices.reading.step3_tables.layouts import Table
from xlcal.prices.reading.words import HOUR_WORDS, Words, says_end, says_hour, says_minute, says_period, says_start
from xlcal.prices.reading.zones import ABBREVIATIONS, HOUR

_PERIODS = {25: HOUR, 50: HOUR // 2, 100: HOUR // 4, 300: HOUR // 12}  # by the most that a day can have
PERIOD_LENGTHS = tuple(_PERIODS.values())
_WHOLE_DAYS = (23, 24, 25, 46, 48, 50, 92, 96, 100)
_FEWEST_PERIODS = 20
_LAST_HHMM, _LAST_HHMMSS = 2500, 240_000

_says_time_of_day = Words(r"\w*(?:time|zeit)|from|to|von|bis|start|end")
# Every word must belong, or whole prices under HB_NORTH or SP 15 would be hours.
_says_clock = Words(
    rf"^(?:(?:\w*(?:hour|period|interval|time|zeit|stunde)\w*|h|sp|slot|isp|ptu|qh|quarter|{HOUR_WORDS}"
    r"|時刻\w*|min|minutes?|end\w*|begin\w*|start\w*|from|to|von|bis|deliver\w*|opr|operating|trad\w+|settlement|market"
    rf"|local|of|the|day|number|no|nr|id|utc|gmt|{'|'.join(ABBREVIATIONS)})(?: |$))+$"
)


@dataclass(frozen=True, eq=False)
class Clock:
    seconds: Ints  # from midnight to the start of each interval
    marks: Ints
    moved: int  # the length of an interval, if the labels were its ends
    period: int = 0  # the length of the periods, if the labels only count them
    numbers: str = ""  # an example of such labels, if nothing in them says that they count from 1


def hour_columns(table: Table, dated: Bools) -> list[Column]:
    """The columns that hold times of day, hours, periods or minutes."""
    found = [column for column in table.columns if column not in table.dated and _holds_hours(table, column, dated)]
    return [] if all(_is_delivery_period(column, dated) for column in found) else found


def _holds_hours(table: Table, column: Column, dated: Bools) -> bool:
    counts, heading = column.counts_in(dated), column.heading
    if counts[HOUR_LABEL] > counts[NUMBER] + counts[TEXT]:
        return not set(column.labels(dated)[1]) <= {"H1", "H2"}  # half-years
    numbers = column.numbers[dated & column.holds(NUMBER)]
    if counts[NUMBER] <= counts[TEXT] or numbers.min() < 0 or numbers.max() > _LAST_HHMMSS:
        return False
    values = np.unique(numbers)
    whole, counted = (values % 1 == 0).all(), says_hour(heading) or says_period(heading) or says_minute(heading)
    headed = _says_clock(heading) and (counted or _says_time_of_day(heading))
    if values[-1] <= 25 / 24 and not whole:
        on_marks = (np.abs(values * 288 - np.rint(values * 288)) < 0.02).all()
        return bool(headed or (on_marks and len(values) > 20))
    if headed:
        return bool(whole or ((values * 4 % 1 == 0).all() and values[-1] <= 25))
    is_count = whole and values[0] <= 1 and len(values) in _WHOLE_DAYS and np.ptp(values) == len(values) - 1
    if not is_count or (heading and not counted):
        return False
    return len(next(iter(table.dated)).labels(dated)[1]) <= len(numbers) / 20


def _is_delivery_period(column: Column, dated: Bools) -> bool:
    """Alone, a few numbered periods are the months of a forward curve, and no part of a day."""
    numbers = column.numbers[dated]
    if not says_period(column.heading) or says_hour(column.heading) or np.isnan(numbers).any() or (numbers % 1).any():
        return False
    return len(np.unique(numbers)) < _FEWEST_PERIODS


def read_clock(table: Table, columns: list[Column], rows: Ints, faults: list[RowFault]) -> Clock:
    """From the best column of hours and, if another divides the hour, from that one too."""
    main, *others = sorted(columns, key=lambda column: _preference(column, rows))
    codes, hours = _hours(table, main, rows, faults)
    clock = clock_of(hours, main.heading, table.cell(rows[0], main))
    seconds, marks = clock.seconds[codes], clock.marks[codes]
    for other in others if not (clock.seconds % HOUR).any() else ():
        numbers = np.nan_to_num(other.numbers[rows], nan=says_period(other.heading)).astype(np.int64)
        if says_minute(other.heading) and 0 < numbers.max() <= 60:
            first = numbers.min() if numbers.max() == 60 else 0
            return Clock(seconds + (numbers - first) * 60, marks, 0, 0, clock.numbers)
        if says_period(other.heading) and numbers.min() >= 1 and numbers.max() in (2, 4, 6, 12):
            return Clock(seconds + (numbers - 1) * (HOUR // numbers.max()), marks, 0, 0, clock.numbers)
    return replace(clock, seconds=seconds, marks=marks)


def _preference(column: Column, rows: Ints) -> tuple[bool, bool, bool, bool]:
    heading, is_clock = column.heading, column.kinds[rows[0]] == HOUR_LABEL or 0 < column.numbers[rows].max() < 1
    divides = says_minute(heading) or (says_period(heading) and not says_hour(heading) and not is_clock)
    return divides, bool(re.search("utc|gmt", heading.lower())), not is_clock, says_end(heading)


def _hours(table: Table, column: Column, rows: Ints, faults: list[RowFault]) -> tuple[Ints, list[Hour]]:
    codes, labels = column.labels(rows)
    hours = hours_of(labels)

    def fault(position: int) -> Fault:
        row = rows[position]
        what = f"{table.place(row, column)} is empty" if column.kinds[row] == BLANK else table.cell(row, column)
        remedy = "Write an hour such as 14 or 14:00, or delete the row."
        return Fault(f"A price has no hour that can be read: {what}.", remedy)

    if (stand_in := next(filter(None, hours), None)) is None:
        raise InputError(str(fault(0)))
    if None in hours:
        faults.append(RowFault(np.array([hour is None for hour in hours])[codes], fault))
    return codes, [hour or stand_in for hour in hours]


def hours_of(labels: list[str]) -> list[Hour | None]:
    """Numbers are counted hours, or else all of them are fractions of a day, decimal hours, hhmm or hhmmss."""
    numbers = {label: float(label) for label in labels if re.fullmatch(r"\d{1,6}(?:\.\d+)?", label)}
    values = np.array(list(numbers.values()))
    if (values % 1).any():
        seconds = np.rint(values * (SECONDS_PER_DAY if values.max() <= 25 / 24 else HOUR))
    elif len(values) and values.max() > max(_PERIODS) and (values % 100 < 60).all():
        full = values if values.max() > _LAST_HHMM else values * 100
        seconds = full // 10_000 * HOUR + full // 100 % 100 * 60 + full % 100
    else:
        return [read_hour(str(int(numbers[label])) if label in numbers else label) for label in labels]
    clocks = dict(zip(numbers, without_rounding(seconds.astype(np.int64)).tolist(), strict=True))
    return [Hour(None, clocks[label], False, False, 0) if label in clocks else read_hour(label) for label in labels]


def hours_across(labels: list[str]) -> dict[int, Hour]:
    """The headers that are hours, by position, if there are enough. Bare numbers must make a whole day."""
    found = {n: hour for n, hour in enumerate(hours_of(labels)) if hour and hour.seconds <= 25 * HOUR}
    if any(labels[n].isdigit() and hour.seconds % (HOUR // 4) for n, hour in found.items()):
        return {}  # years or ids
    if all(labels[n].isdigit() and hour.number is not None for n, hour in found.items()):
        numbers = sorted({int(labels[n]) for n in found})
        is_day = len(numbers) in _WHOLE_DAYS and numbers[0] <= 1 and numbers[-1] <= max(len(numbers), 24)
        return found if is_day else {}
    return found if len(found) >= 6 else {}


def clock_of(hours: list[Hour], heading: str, example: str) -> Clock:
    """For each of the different labels."""
    seconds, marks = np.array([hour.seconds for hour in hours]), np.array([hour.mark for hour in hours])
    starts = any(hour.is_start for hour in hours) or (says_start(heading) and not says_end(heading))
    ends = not starts and (any(hour.is_end for hour in hours) or says_end(heading))
    numbers = [hour.number for hour in hours if hour.number is not None]
    if len(numbers) == len(hours) and max(numbers) <= max(_PERIODS):
        length = next(length for most, length in _PERIODS.items() if max(numbers) <= most)
        from_one = min(numbers) > 0 and not (starts and length == HOUR and max(numbers) < 24)
        if min(numbers) == 0 and ends and length == HOUR:
            return Clock(np.array(numbers) * HOUR - HOUR + seconds, marks, HOUR, HOUR)
        example = f"Numbers such as {example}" * (from_one and not ends)
        return Clock((np.array(numbers) - from_one) * length + seconds, marks, length * from_one, length, example)
    seconds += np.array([(hour.number or 0) * HOUR for hour in hours])
    if seconds.max() > 25 * HOUR:
        raise InputError(f"The hours from {example} on run past the end of a day. Write them as 1 to 24, or as 14:00.")
    if ends or (not starts and seconds.max() >= SECONDS_PER_DAY and seconds.min() > 0):
        return Clock(seconds - (length := interval_of(seconds)), marks, length)
    return Clock(seconds, marks, 0)


def interval_of(times: Ints) -> int:
    """The usual step, and an hour at most."""
    steps, counts = np.unique(np.diff(distinct(times)), return_counts=True)
    return min(int(steps[np.argmax(counts)]), HOUR) if len(steps) else HOUR
