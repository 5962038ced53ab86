"""A table to its outline: its column of dates, its hours and its dated rows."""

from dataclasses import dataclass, replace

import numpy as np

from xlcal.arrays import Ints
from xlcal.options import Options
from xlcal.periods import SECONDS_PER_DAY
from xlcal.prices.reading.account import Account
from xlcal.prices.reading.grid import NoPricesError
from xlcal.prices.reading.grouping import distinct, first_of_each
from xlcal.prices.reading.step2_cells.columns import BLANK, NUMBER, Column, called
from xlcal.prices.reading.step3_tables.layouts import Table
from xlcal.prices.reading.step3_tables.sections import Body, find_body
from xlcal.prices.reading.step4_times.days import Dates, read_dates
from xlcal.prices.reading.step4_times.hours import hour_columns, hours_across
from xlcal.prices.reading.words import (
    says_delivery,
    says_end,
    says_other_date,
    says_summary,
    says_trade,
    says_utc,
)


@dataclass(frozen=True, eq=False)
class Outline:
    """A table with its rows found. The order of day and month waits for the dates of all other tables."""

    table: Table
    body: Body
    dates: Dates
    hours: list[Column]

    @property
    def is_intraday(self) -> bool:
        return bool(self.hours) or self.dates.is_intraday or bool(hours_across(self._first_header()))

    def _first_header(self) -> list[str]:
        return [column.label(row) for row in self.body.sections[0].headers[:1] for column in self.table.columns]


def outline(table: Table, options: Options, account: Account) -> Outline | None:
    """None if no date has a number beside it."""
    dates = choose_dates(table, options, account)
    hours = hour_columns(table, table.dated[dates])
    if not (body := find_body(table, dates, hours, account)):
        return None
    body = _without_hourly_totals(table, body, hours, account)
    return Outline(table, body, read_dates(dates, table.origin, body.date_rows), hours)


def no_prices(source: str) -> NoPricesError:
    return NoPricesError(f"There are dates in {source}, but no prices beside them. Include the columns of prices.")


def _without_hourly_totals(table: Table, body: Body, hours: list[Column], account: Account) -> Body:
    """Rows that have `Average` for an hour, or neither an hour nor a number."""
    if not hours:
        return body
    codes, labels = hours[0].labels(body.rows)
    totals = np.array([says_summary(label) for label in labels])[codes]
    empty = hours[0].kinds[body.rows] == BLANK
    for column in table.columns if empty.any() else ():
        empty &= column in table.dated or column.kinds[body.rows] != NUMBER
    if (totals | empty).all():
        return body
    account.skip(table.origin, body.rows[totals], "of totals or averages")
    account.skip(table.origin, body.rows[empty], "without a price")
    kept = ~(totals | empty)
    before = np.append(0, np.cumsum(kept))
    sections = [replace(s, part=slice(int(before[s.part.start]), int(before[s.part.stop]))) for s in body.sections]
    return Body(body.rows[kept], body.date_rows[kept], [s for s in sections if s.part.stop > s.part.start])


def choose_dates(table: Table, options: Options, account: Account) -> Column:
    """Daily prices go by the day of the trade, and intraday prices by the local start of delivery."""
    columns = list(table.dated)
    if options.time_column and (named := called(options.time_column, columns, table.origin)):
        return named[0]
    if len(columns) == 1:
        return columns[0]
    most = max(cells.sum() for cells in table.dated.values())
    hourly = bool(hour_columns(table, table.dated[columns[0]]))

    def preference(column: Column) -> tuple[bool, ...]:
        rows, heading = np.flatnonzero(table.dated[column]), column.heading
        firsts = table.dated[column].copy()  # each written date once is enough
        for written in column.written_dates:
            firsts[written.rows] = False
            firsts[written.rows[first_of_each(written.codes)]] = True
        dates = read_dates(column, table.origin, np.flatnonzero(firsts))
        days = dates.readings.max(axis=0)
        moments = len(distinct(days * SECONDS_PER_DAY + dates.seconds))
        is_axis = moments > 3 * len(distinct(days)) and len(distinct(dates.seconds % 60)) == 1
        wanted = says_delivery(heading) if hourly else says_trade(heading)
        return (
            says_other_date(heading),
            len(rows) < most / 2,
            not is_axis,
            moments == 1 and not hourly,
            _are_months(dates.readings[0]) or _are_months(dates.readings[1]),
            says_end(heading),
            says_utc(heading),
            not wanted,
            dates.is_intraday and not is_axis,  # a stamp of publication
            says_trade(heading) if hourly else says_delivery(heading),
        )

    chosen = min(columns, key=preference)
    account.tell("time-column", f"Times were taken from {table.title_of(chosen)}. Option time_column sets another.")
    return chosen


def _are_months(days: Ints) -> bool:
    dates = distinct(days).astype("M8[D]")
    return bool((dates == dates.astype("M8[M]")).all())
