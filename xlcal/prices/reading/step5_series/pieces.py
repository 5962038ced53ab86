"""An outlined table to pieces of series."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from xlcal.arrays import Bools, Floats, Ints
from xlcal.errors import some_of
from xlcal.options import Options
from xlcal.prices.reading.account import Account
from xlcal.prices.reading.asked import Fault, RowFault, is_named, names_any
from xlcal.prices.reading.grid import Origin
from xlcal.prices.reading.limits import MOST_SERIES, check_size
from xlcal.prices.reading.step2_cells.columns import DATE, MISSING, NUMBER, Column
from xlcal.prices.reading.step2_cells.hour_spellings import Hour
from xlcal.prices.reading.step3_tables.decimal_marks import settled_numbers
from xlcal.prices.reading.step3_tables.headers import Header, read_headers, title_of
from xlcal.prices.reading.step3_tables.layouts import Table
from xlcal.prices.reading.step3_tables.price_columns import Figures, Sample, choose_prices
from xlcal.prices.reading.step3_tables.price_fields import is_field
from xlcal.prices.reading.step3_tables.sections import Section
from xlcal.prices.reading.step4_times.hours import clock_of, hours_across
from xlcal.prices.reading.step4_times.mistyped_years import checked_days
from xlcal.prices.reading.step4_times.outlines import Outline
from xlcal.prices.reading.step4_times.period_lengths import by_period_length
from xlcal.prices.reading.step4_times.stamps import Stamps, flag_columns, on_clock, read_stamps
from xlcal.prices.reading.step5_series.name_columns import Names, find_names

UNNAMED = "Price"


@dataclass(frozen=True, eq=False)
class Piece:
    """The prices of one series in one section of one table, in the order of their rows."""

    name: str
    title: str  # of its section, sheet or file, which tells it from another series of the same name
    stamps: Stamps
    prices: Floats
    origin: Origin
    rows: Ints
    columns: Ints
    fault: Fault | None = None

    def place(self, position: int) -> str:
        return self.origin.place(int(self.rows[position]), int(self.columns[position]))


@dataclass(frozen=True, eq=False)
class _Rows:
    """The dated rows of one section."""

    table: Table
    title: str
    rows: Ints
    stamps: Stamps
    faults: list[RowFault]
    first: int  # its place among the rows of the table, by which the faults go
    dropped: Bools

    def prices(self, column: Column, account: Account) -> tuple[Floats, Fault | None]:
        prices, fault = settled_numbers(column, self.table, self.rows, account)
        prices[self.dropped] = np.nan
        return prices, fault

    def fault_in(self, members: Ints) -> Fault | None:
        for fault in self.faults:
            if (hit := fault.rows[self.first + members]).any():
                return fault.at(self.first + int(members[np.argmax(hit)]))
        return None


def read_pieces(found: Outline, days: Ints, options: Options, account: Account) -> list[Piece]:
    table, body = found.table, found.body
    faults: list[RowFault] = []
    days, dropped = checked_days(found.dates, days, options.bad_prices == "drop", faults, account)
    stamps = read_stamps(table, body, found.dates, days, found.hours, faults, account)
    account.skip(table.origin, body.rows, "without a price")
    account.skip(table.origin, body.rows[dropped], "with a mistyped year")
    taken = {found.dates.column, *found.hours, *flag_columns(table, body.rows)}
    columns = [column for column in table.columns if column not in taken]
    pieces: list[Piece] = []
    for section in body.sections:
        part = section.part
        title = ((len(body.sections) > 1 or not table.alone) and title_of(table, section)) or table.origin.title
        rows = _Rows(table, title, body.rows[part].astype(np.int32), stamps.at(part), faults, part.start, dropped[part])
        pieces += _section_pieces(found, section, columns, rows, options, account)
    return pieces


def _section_pieces(
    found: Outline, section: Section, columns: list[Column], dated: _Rows, options: Options, account: Account
) -> Iterator[Piece]:
    table, rows, times = found.table, dated.rows, dated.stamps.local
    names = find_names(table, columns, rows, times, options, account)
    columns = [column for column in columns if column not in names.columns and column not in table.dated]
    headers = _headers(found, section, columns, dated)
    if not dated.stamps.seconds.any() and not options.value_column and not found.hours:
        ordered = list(headers)
        if hours := {ordered[n]: hour for n, hour in hours_across([h.label for h in headers.values()]).items()}:
            yield from _days_by_hours(headers, hours, dated, names, account)
            return
    largest = max((members for _, members in names.groups), key=len)
    largest = largest[np.argsort(times[largest], kind="stable")]
    sample = Sample(rows[largest], times[largest], bool(names.groups[0][0]))
    figures = choose_prices(table, headers, rows, sample, options, account)
    check_size(table.origin.name, len(figures.prices) * len(names.groups), MOST_SERIES, "series")
    for column, named in _named_columns(table, figures, headers, names, options):
        prices, fault = dated.prices(column, account)
        has_texts = bool((column.kinds[rows] >= DATE).any() or column.counts[MISSING])
        for name, members in named:
            if has_texts:
                _note_texts(table, [column], rows[members], name, account)
            if len(members := members[~np.isnan(prices[members])]):
                where = slice(None) if len(members) == len(rows) else members
                index, stamps = np.broadcast_to(column.index, len(members)), dated.stamps.at(where)
                piece = Piece(name, dated.title, stamps, prices[where], table.origin, rows[where], index)
                yield from _with_own_periods(piece, fault or dated.fault_in(members), account)


def _headers(found: Outline, section: Section, columns: list[Column], dated: _Rows) -> dict[Column, Header]:
    # Columns of text would mislead the search for the row of headers.
    numeric = [column for column in columns if NUMBER in column.kinds[dated.rows]]
    read = read_headers(found.table, section, found.dates.column, numeric, dated.stamps.days)
    headers = dict(zip(numeric, read, strict=True))
    return {
        column: headers.get(column) or Header(column.label(section.headers[0]) if section.headers else "", "")
        for column in sorted(columns, key=lambda column: column.index)
    }


def _with_own_periods(piece: Piece, fault: Fault | None, account: Account) -> Iterator[Piece]:
    for where, stamps in by_period_length(piece.stamps, account):
        prices, rows, columns = piece.prices[where], piece.rows[where], piece.columns[where]
        yield replace(piece, stamps=stamps, prices=prices, rows=rows, columns=columns, fault=fault)


def _named_columns(
    table: Table, figures: Figures, headers: dict[Column, Header], names: Names, options: Options
) -> Iterator[tuple[Column, list[tuple[str, Ints]]]]:
    """Each column to read, with the name and the rows of each series in it."""
    owners = Counter(headers[column].owner for column in figures.prices)
    for column in figures.prices:
        own = _own_name(table, column, headers[column], owners)
        yield column, [(_full_name(group, own, names, figures.is_single), members) for group, members in names.groups]
    for column in figures.others if names_any(options) else ():
        header = headers[column]
        is_asked = is_named(header.full, options) or is_named(header.label, options)
        if is_asked and len(names.groups) == 1:
            yield column, [(header.full, names.groups[0][1])]
        else:
            named = [(f"{group} {header.full}", members) for group, members in names.groups if group]
            yield column, [(name, members) for name, members in named if is_asked or is_named(name, options)]


def _own_name(table: Table, column: Column, header: Header, owners: Counter[str]) -> str:
    """`owners` counts the columns of prices under each."""
    if not header.label and owners.total() > 1:
        line = table.origin.line(column.index)
        return f"{header.owner} {line[0].upper()}{line[1:]}".strip()
    if header.owner and owners[header.owner] > 1:
        return header.full
    if header.name == header.owner and header.owner.casefold().startswith(f"{table.origin.title} ".casefold()):
        return table.origin.title if table.alone and owners.total() == 1 else header.name  # Henry, for Henry Index
    return header.name or UNNAMED


def _full_name(group: str, own: str, names: Names, single: bool) -> str:
    if not group or (names.optional and not is_field(own)):
        return own
    return group if single else f"{group} {own}"


def _note_texts(table: Table, columns: list[Column], rows: Ints, name: str, account: Account) -> None:
    def cells(which: Callable[[Column], Ints], show: Callable[[int, Column], str]) -> tuple[int, str]:
        found = {column: which(column) for column in columns}
        count = sum(map(len, found.values()))
        return count, some_of([show(row, column) for column, some in found.items() for row in some[:3]], 3, count)

    count, texts = cells(lambda column: rows[column.kinds[rows] >= DATE], table.cell)
    if count:
        message = f"Text among the prices was read as missing: {texts}. If a price is meant, write it as a number."
        account.warn("text-in-prices", message, name)
    count, errors = cells(lambda column: column.errors_in(rows), table.place)
    if count:
        message = f"{'1 error cell was' if count == 1 else f'{count:,} error cells were'} read as missing: {errors}."
        is_much = count > max(10, len(rows) * len(columns) / 3)  # more than weekends and holidays
        (account.warn if is_much else account.tell)("error-cells", message, name)


def _days_by_hours(
    headers: dict[Column, Header], hours: dict[Column, Hour], dated: _Rows, names: Names, account: Account
) -> Iterator[Piece]:
    table, rows, stamps = dated.table, dated.rows, dated.stamps
    columns, first = list(hours), headers[next(iter(hours))]
    clock = clock_of(list(hours.values()), first.owner, f"the header '{first.label}'")
    message = (
        f"Each day's prices from '{first.label}' to '{headers[columns[-1]].label}' were read as one intraday series."
    )
    if others := [f"'{h.label}'" for c, h in headers.items() if c not in hours and NUMBER in c.kinds[rows]]:
        message += f" Left out: {some_of(others)}."
    if first.label.isdigit() and len(rows) > 6 and np.is_busday(stamps.days.astype("M8[D]")).all():
        account.warn("hours-across", f"{message} If the numbers are contracts, head them like M1 and M2.")
    else:
        account.tell("hours-across", message)
    read = [dated.prices(column, account) for column in columns]
    grid, fault = np.column_stack([prices for prices, _ in read]), next((fault for _, fault in read if fault), None)
    indexes = np.array([column.index for column in columns], "i4")
    for group, members in names.groups:
        name = group or UNNAMED
        _note_texts(table, columns, rows[members], name, account)
        day, hour = np.nonzero(~np.isnan(grid[members]))
        if len(day := members[day]):
            timed = on_clock(
                stamps.at(day), replace(clock, seconds=clock.seconds[hour], marks=clock.marks[hour], numbers="")
            )
            piece = Piece(name, dated.title, timed.packed(), grid[day, hour], table.origin, rows[day], indexes[hour])
            yield from _with_own_periods(piece, fault or dated.fault_in(day), account)
