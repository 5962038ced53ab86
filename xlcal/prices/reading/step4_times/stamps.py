"""The dates, hours and flags of each row to its stamp: the start of its interval, on the clock of the source."""

import re
from dataclasses import dataclass, replace

import numpy as np

from xlcal.arrays import Bools, Ints
from xlcal.periods import SECONDS_PER_DAY
from xlcal.prices.reading.account import Account
from xlcal.prices.reading.asked import RowFault
from xlcal.prices.reading.grouping import distinct
from xlcal.prices.reading.step2_cells.columns import NUMBER, Column
from xlcal.prices.reading.step2_cells.hour_spellings import mark_of
from xlcal.prices.reading.step3_tables.layouts import Table
from xlcal.prices.reading.step3_tables.sections import Body
from xlcal.prices.reading.step4_times.days import NO_OFFSET, Dates, read_dates
from xlcal.prices.reading.step4_times.hours import Clock, interval_of, read_clock
from xlcal.prices.reading.words import (
    plain,
    says_end,
    says_other_date,
    says_repeat,
    says_start,
    says_utc,
)
from xlcal.prices.reading.zones import HOUR, USUAL_ZONES, offsets_at, zones_named_in

_MOST_OFFSET = 14 * HOUR


@dataclass(frozen=True, eq=False)
class Stamps:
    """Starts of intervals on the clock of the source."""

    days: Ints  # since 1970
    seconds: Ints  # since midnight; the 25th hour of a day runs past 24:00
    offsets: Ints  # from UTC, or NO_OFFSET
    marks: Ints  # a change of mark sets the second pass through an autumn hour apart
    moved: int = 0  # the seconds taken off times that were written as ends
    period: int = 0  # the length that was given to periods that are only counted
    numbers: str = ""  # an example of those, for a note
    zones: tuple[str, ...] = ()  # that the source points to
    likely_zones: tuple[str, ...] = ()  # to try first, if a clock change shows

    @property
    def local(self) -> Ints:
        return self.days * SECONDS_PER_DAY + self.seconds

    @property
    def are_absolute(self) -> bool:
        return bool((self.offsets != NO_OFFSET).all())

    def at(self, which: Ints | Bools | slice) -> "Stamps":
        days = self.days[which]
        seconds, offsets, marks = (
            part[which] if part.strides[0] else np.broadcast_to(part[:1], len(days))
            for part in (self.seconds, self.offsets, self.marks)
        )
        return replace(self, days=days, seconds=seconds, offsets=offsets, marks=marks)

    def packed(self) -> "Stamps":
        """The same in less memory, since each of thousands of series may take a copy."""
        seconds, offsets = _packed(self.seconds, "i4"), _packed(self.offsets, "i4")
        return replace(self, seconds=seconds, offsets=offsets, marks=_packed(self.marks, "i1"))


def _packed(numbers: Ints, kind: str) -> Ints:
    return numbers.astype(kind) if np.ptp(numbers) else np.broadcast_to(numbers[0], len(numbers))


def plain_stamps(local: Ints) -> Stamps:
    days, seconds = np.divmod(local, SECONDS_PER_DAY)
    return Stamps(days, seconds, np.full(len(local), NO_OFFSET), np.zeros(len(local), np.int64))


def flag_columns(table: Table, rows: Ints) -> list[Column]:
    """Those that mark the repeated hour, or give each row's zone."""
    flags = [column for column in table.columns if column not in table.dated and says_repeat(column.heading)]
    return [column for column in flags if len(column.labels(rows)[1]) <= 4]


def read_stamps(
    table: Table, body: Body, dates: Dates, days: Ints, hours: list[Column], faults: list[RowFault], account: Account
) -> Stamps:
    stamps = Stamps(days, dates.seconds, dates.offsets, dates.marks)
    headings = [dates.column.heading]
    if hours and len(distinct(dates.seconds)) < 3:
        stamps = on_clock(stamps, read_clock(table, hours, body.rows, faults))
        headings += [column.heading for column in hours[:1] if len(hours) == 1]
    elif dates.is_intraday:
        stamps = _moved_to_starts(stamps, dates, account)
    words = [*headings, *dates.words]
    for column in flag_columns(table, body.rows):
        codes, labels = column.labels(body.rows)
        stamps = _flagged(stamps, codes, labels)
        words += labels
    titles = [c.label(row) for row in body.sections[0].above for c in table.columns[:2] if c.kinds[row] != NUMBER]
    stamps = replace(
        stamps,
        zones=zones_named_in(plain(" ".join(words))),
        likely_zones=(*zones_named_in(" ".join(map(plain, titles))), *stamps.likely_zones),
    )
    if not (stamps.offsets != NO_OFFSET).any() and (offset := _offset_in(" ".join(headings))) is not None:
        stamps = replace(stamps, offsets=np.full(len(days), offset))
    return (_with_other_dates(stamps, table, dates) if stamps.seconds.any() else stamps).packed()


def on_clock(stamps: Stamps, clock: Clock) -> Stamps:
    likely = ("Europe/London",) if clock.moved == HOUR // 2 else ()  # where half-hours are numbered
    return replace(
        stamps,
        seconds=clock.seconds,
        offsets=np.full(len(clock.seconds), NO_OFFSET),
        marks=stamps.marks | clock.marks,
        moved=clock.moved,
        period=clock.period,
        numbers=clock.numbers,
        likely_zones=likely,
    )


def _moved_to_starts(stamps: Stamps, dates: Dates, account: Account) -> Stamps:
    heading, local = dates.column.heading, stamps.local
    if "end" in dates.words or (says_start(heading) and not says_end(heading)) or len(distinct(stamps.seconds)) < 3:
        return stamps
    length = interval_of(local)
    if not (says_end(heading) or "ending" in dates.words or stamps.seconds.max() >= SECONDS_PER_DAY):
        first = interval_of(distinct(local)[:24])  # the length may change later
        whole_days = local.min() % SECONDS_PER_DAY in (length, first) and local.max() % SECONDS_PER_DAY == 0
        if not whole_days or stamps.are_absolute or says_utc(heading) or dates.origin.exact_times:
            return stamps
        account.warn(
            "interval-ends",
            f"The times run from {dates.cell(int(np.argmin(local)))} to a midnight, so they were read as the ends of "
            "intervals. If they are starts, put 'start' in their header.",
        )
    days, seconds = stamps.days, stamps.seconds - length
    return replace(stamps, days=days - (seconds < 0), seconds=seconds + SECONDS_PER_DAY * (seconds < 0), moved=length)


def _offset_in(text: str) -> int | None:
    """Of `UTC`, `GMT+1` or `-05:00`."""
    if match := re.search(r"(?:utc|gmt|^) ?([-+])(\d\d?)(?::?(\d\d))?(?![\d/])", text.lower()):
        return int(match[1] + "1") * (int(match[2]) * HOUR + int(match[3] or 0) * 60)
    return 0 if says_utc(text) and not zones_named_in(plain(text)) else None


def _flagged(stamps: Stamps, codes: Ints, labels: list[str]) -> Stamps:
    offsets = [_offset_in(label) for label in labels]
    if None not in offsets:
        return replace(stamps, offsets=np.array(offsets)[codes])
    return replace(stamps, marks=stamps.marks | np.array([mark_of(label.lower()) for label in labels])[codes])


def _with_other_dates(stamps: Stamps, table: Table, dates: Dates) -> Stamps:
    """UTC beside local times gives their offsets, and local days beside UTC show the zone."""
    for column, cells in table.dated.items():
        if column is dates.column or not cells[dates.rows].all() or says_other_date(column.heading):
            continue
        other = read_dates(column, table.origin, dates.rows)
        is_twin = says_end(column.heading) == says_end(dates.column.heading) and other.is_intraday
        for days in other.readings[:2]:
            if not stamps.are_absolute and is_twin and (says_utc(column.heading) or not other.offsets.any()):
                offsets = stamps.local + stamps.moved - (days * SECONDS_PER_DAY + other.seconds)
                if np.abs(offsets).max() <= _MOST_OFFSET and np.ptp(offsets) in (0, HOUR):
                    return replace(stamps, offsets=offsets)
            elif not stamps.offsets.any() and not other.is_intraday:
                for zone in ("UTC", *USUAL_ZONES):
                    offsets = offsets_at(zone, stamps.local)
                    local_days, seconds = np.divmod(stamps.local + offsets, SECONDS_PER_DAY)
                    if (local_days == days).all():
                        return replace(stamps, days=days, seconds=seconds, offsets=offsets, zones=(zone,))
    return stamps
