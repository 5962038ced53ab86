"""An outlined table to pieces of series."""

from dataclasses import dataclass

import numpy as np

from xlcal.arrays import Floats, Ints
from xlcal.errors import some_of
from xlcal.options import Options
from xlcal.prices.reading.account import Account
from xlcal.prices.reading.grid import Origin
from xlcal.prices.reading.limits import MOST_SERIES, check_size
from xlcal.prices.reading.step2_cells.columns import DATE, MISSING, NUMBER, Column
from xlcal.prices.reading.step2_cells.hour_spellings import Hour
from xlcal.prices.reading.step3_tables.decimal_marks import settled_numbers
from xlcal.prices.reading.step3_tables.headers import Header, read_headers, title_of
from xlcal.prices.reading.step3_tables.layouts import Table
from xlcal.prices.reading.step3_tables.price_columns import choose_prices
from xlcal.prices.reading.step3_tables.price_fields import is_field
from xlcal.prices.reading.step3_tables.sections import Section
from xlcal.prices.reading.step4_times.hours import Clock, clock_of, hours_across
from xlcal.prices.reading.step4_times.outlines import Outline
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

    def place(self, position: int) -> str:
        return self.origin.place(int(self.rows[position]), int(self.columns[position]))


def read_pieces(found: Outline, days: Ints, options: Options, account: Account) -> list[Piece]:
    table, body = found.table, found.body
    stamps = read_stamps(table, body, found.dates, days, found.hours, account)
    account.skip(table.origin, body.rows, "without a price")
    taken = {found.dates.column, *found.hours, *flag_columns(table, body.rows)}
    columns = [column for column in table.columns if column not in taken]
    return [
        piece
        for section in body.sections
        for piece in _section_pieces(found, section, columns, stamps.at(section.part), options, account)
    ]


def _section_pieces(
    found: Outline, section: Section, columns: list[Column], stamps: Stamps, options: Options, account: Account
) -> list[Piece]:
    table, rows = found.table, found.body.rows[section.part]
    names = find_names(table, columns, rows, stamps.local, options.name_column, account)
    columns = [column for column in columns if column not in names.columns and column not in table.dated]
    # Columns of text would mislead the search for the row of headers.
    numeric = [column for column in columns if NUMBER in column.kinds[rows]]
    headers = dict(zip(numeric, read_headers(table, section, found.dates.column, numeric), strict=True))
    for column in columns:
        if column not in headers:
            headers[column] = Header(column.label(section.headers[0]) if section.headers else "", "")
    title = ((len(found.body.sections) > 1 or not table.alone) and title_of(table, section)) or table.origin.title
    headers = dict(sorted(headers.items(), key=lambda item: item[0].index))
    if not stamps.seconds.any() and not options.value_column and not found.hours:
        ordered = list(headers)
        if hours := {ordered[n]: hour for n, hour in hours_across([h.label for h in headers.values()]).items()}:
            return _days_by_hours(table, headers, hours, rows, stamps, names, title, account)
    chosen = choose_prices(table, headers, rows, options.value_column, bool(names.groups[0][0]), account)
    check_size(table.origin.name, len(chosen) * len(names.groups), MOST_SERIES, "series")
    pieces = []
    for column in chosen:
        prices, header = _prices(table, column, rows, account), headers[column]
        own = _own_name(table, column, header, [headers[other] for other in chosen])
        for group, members in names.groups:
            name = _full_name(group, own, names, len(chosen) == 1)
            _note_texts(table, [column], rows[members], name, account)
            if len(members := members[~np.isnan(prices[members])]):
                where = slice(None) if len(members) == len(rows) else members
                index = np.broadcast_to(column.index, len(members))
                pieces.append(Piece(name, title, stamps.at(where), prices[where], table.origin, rows[where], index))
    return pieces


def _own_name(table: Table, column: Column, header: Header, chosen: list[Header]) -> str:
    if not header.label and len(chosen) > 1:
        line = table.origin.line(column.index)
        return f"{header.owner} {line[0].upper()}{line[1:]}".strip()
    if header.owner and sum(other.owner == header.owner for other in chosen) > 1:
        return f"{header.owner} {header.label}"
    if header.name == header.owner and header.owner.casefold().startswith(f"{table.origin.title} ".casefold()):
        return table.origin.title if table.alone and len(chosen) == 1 else header.name  # Henry, for Henry Index
    return header.name or UNNAMED


def _full_name(group: str, own: str, names: Names, single: bool) -> str:
    if not group or (names.optional and not is_field(own)):
        return own
    return group if single else f"{group} {own}"


def _prices(table: Table, column: Column, rows: Ints, account: Account) -> Floats:
    prices, notes = settled_numbers(column, table, rows)
    account.add(*notes)
    return prices


def _note_texts(table: Table, columns: list[Column], rows: Ints, name: str, account: Account) -> None:
    texts = [(row, column) for column in columns for row in rows[column.kinds[rows] >= DATE]]
    if texts:
        cells = some_of([table.cell(row, column) for row, column in texts[:3]], 3, len(texts))
        message = f"Text among the prices was read as missing: {cells}. If a price is meant, write it as a number."
        account.warn("text-in-prices", message, name)
    errors = [(row, c) for c in columns for row in rows[c.kinds[rows] == MISSING] if c.shows_error(row)]
    if errors:
        cells = some_of([table.place(row, column) for row, column in errors[:3]], 3, len(errors))
        count = "1 error cell was" if len(errors) == 1 else f"{len(errors):,} error cells were"
        account.tell("error-cells", f"{count} read as missing: {cells}.", name)


def _days_by_hours(
    table: Table,
    headers: dict[Column, Header],
    hours: dict[Column, Hour],
    rows: Ints,
    stamps: Stamps,
    names: Names,
    title: str,
    account: Account,
) -> list[Piece]:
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
    grid = np.column_stack([_prices(table, column, rows, account) for column in columns])
    indexes, pieces = np.array([column.index for column in columns]), []
    for group, members in names.groups:
        name = group or UNNAMED
        _note_texts(table, columns, rows[members], name, account)
        day, hour = np.nonzero(~np.isnan(grid[members]))
        if len(day := members[day]):
            timed = on_clock(stamps.at(day), Clock(clock.seconds[hour], clock.marks[hour], clock.moved), account)
            pieces.append(Piece(name, title, timed, grid[day, hour], table.origin, rows[day], indexes[hour]))
    return pieces
