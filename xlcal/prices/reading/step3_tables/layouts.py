"""Where the tables of a grid are: which way they run, and which columns go with which dates."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from xlcal.arrays import Bools
from xlcal.errors import InputError, some_of
from xlcal.options import Options
from xlcal.prices.reading.account import Account
from xlcal.prices.reading.grid import Grid, NoPricesError, Origin
from xlcal.prices.reading.limits import MOST_SERIES, check_size
from xlcal.prices.reading.step2_cells.columns import BLANK, DATE, HOUR_LABEL, NUMBER, TEXT, Column, called, read_column
from xlcal.prices.reading.step2_cells.date_numbers import dated_cells
from xlcal.prices.reading.step3_tables.date_columns import are_dates_beside, date_columns
from xlcal.prices.reading.step3_tables.price_fields import is_no_price
from xlcal.prices.reading.step3_tables.scattered_dates import with_date_from_title, with_parts_joined, years_by_months
from xlcal.prices.reading.words import plain, says_delivery, says_end, says_other_date

_MOST_TITLE_DATES = 4
_MOST_ROWS_ABOVE = 40  # a row of dates


@dataclass(frozen=True, eq=False)
class Table:
    """Neighbouring columns that share their dates."""

    origin: Origin
    columns: list[Column]
    dated: dict[Column, Bools]  # the columns of dates, and their cells that hold one
    alone: bool  # no other table stands beside it

    @cached_property
    def decimal_marks(self) -> set[str]:
        return {column.mark for column in self.columns if column.mark}

    def place(self, row: int, column: Column) -> str:
        return self.origin.place(int(row), column.index)

    def cell(self, row: int, column: Column) -> str:
        return f"'{column.label(row)[:40]}' ({self.place(row, column)})"

    def title_of(self, column: Column) -> str:
        return f"'{column.heading}'" if column.heading else self.origin.line(column.index)

    def named(self, option: str, wanted: str) -> list[Column]:
        if found := called(wanted, self.columns, self.origin):
            return found
        raise no_such_column(option, wanted, self.columns, self.origin)


def no_such_column(option: str, wanted: str, columns: list[Column], origin: Origin) -> NoPricesError:
    known = some_of([f"'{column.heading}'" for column in columns if column.heading], 12)
    return NoPricesError(
        f"Option {option} is '{wanted}', but {origin.name} has no such column. "
        f"Give a column letter{' or one of ' + known if known else ''}."
    )


def find_tables(grid: Grid, options: Options, account: Account) -> list[Table]:
    grid = _turned_if_too_wide(grid, options)
    columns = _columns(grid, options)
    if not columns:
        raise NoPricesError(f"There is nothing in {grid.origin.name}. Give dates and prices.")
    dated = date_columns(columns)
    has_few = all(cells.sum() <= _MOST_TITLE_DATES for cells in dated.values())
    if has_few and (titled := with_date_from_title(columns, grid.origin, account)):
        columns, dated = titled, date_columns(titled)
    elif not grid.origin.turned and _dates_run_across(grid, columns, dated, options):
        grid = grid.turned()
        columns = _columns(grid, options)
        dated = date_columns(columns)
    columns = _with_text_headed(columns, dated)
    if all(cells.sum() < 2 for cells in dated.values()):
        if listed := years_by_months(grid, columns):
            return find_tables(listed, options, account)
        columns = with_parts_joined(columns)
        dated = date_columns(columns)
    if options.time_column:
        dated |= _insisted(options.time_column, columns, grid.origin)
    if not dated:
        raise NoPricesError(
            f"There are no dates in {grid.origin.name}. Include a column of dates such as 2024-01-31 beside the "
            "prices, or name it in option time_column."
        )
    parts = _side_by_side(columns, dated)
    return [Table(grid.origin, part, {c: dated[c] for c in part if c in dated}, len(parts) == 1) for part in parts]


def _turned_if_too_wide(grid: Grid, options: Options) -> Grid:
    """So many columns must be dates. Series are refused at once, since reading every column takes long."""
    height, width = grid.cells.shape
    if width <= MOST_SERIES:
        return grid
    rows = dict.fromkeys([*range(min(height, _MOST_ROWS_ABOVE)), height // 2])
    most = 0
    for line in (read_column(row, grid.cells[row], options.decimal) for row in rows):
        if (cells := dated_cells(line)) is not None and cells.sum() > 0.75 * width and line.counts[DATE]:
            return grid.turned()
        if not most and line.counts[TEXT] > MOST_SERIES + 1:
            most = len(line.labels(line.holds(TEXT))[1]) - 1
        most = max(most, int(line.counts[NUMBER]) - (not line.counts[DATE]))
        if cells is not None and cells.sum() > 0.75 * width:
            return grid
        check_size(grid.origin.name, most, MOST_SERIES, "series")
    return grid


def _columns(grid: Grid, options: Options) -> list[Column]:
    columns = (read_column(index, cells, options.decimal) for index, cells in enumerate(grid.cells.T))
    return [column for column in columns if column.kinds.any()]


def _with_text_headed(columns: list[Column], dated: dict[Column, Bools]) -> list[Column]:
    """In a column of text the header looks like any other cell. It is the last above the table's first prices."""
    figures = {column for column in columns if column not in dated and column.counts[NUMBER] > column.counts[TEXT] / 2}
    filled = np.any([column.holds(NUMBER) for column in figures], axis=0) if figures else np.zeros(1, bool)
    if figures and any(cells.sum() > 1 for cells in dated.values()):
        filled &= np.any(list(dated.values()), axis=0)
    first = int(np.argmax(filled))
    worded = [row for row in range(first) if sum(column.kinds[row] == TEXT for column in columns[:50]) > 1]
    undated = [row for row in worded if not any(cells[row] for cells in dated.values())][::-1][:2]

    def headed(column: Column) -> Column:
        labels = [column.label(row).removeprefix("'") for row in undated if column.kinds[row] == TEXT]
        return replace(column, header=labels[0] if labels else "")

    return [
        c if c in dated or c in figures or c.header is not None or c.counts[HOUR_LABEL] > c.counts[TEXT] else headed(c)
        for c in columns
    ]


def _insisted(wanted: str, columns: list[Column], origin: Origin) -> dict[Column, Bools]:
    if not (named := called(wanted, columns, origin)):
        raise no_such_column("time_column", wanted, columns, origin)
    found = {column: cells for column in named if (cells := dated_cells(column, insist=True)) is not None}
    if not found:
        raise InputError(f"Option time_column is '{wanted}', but that column of {origin.name} has no dates. Change it.")
    return found


def _dates_run_across(grid: Grid, columns: list[Column], dated: dict[Column, Bools], options: Options) -> bool:
    """Where dates run both ways, those across are delivery months, and name the series."""
    if len(columns) < 3:
        return False
    dated = {column: cells for column, cells in dated.items() if cells.sum() > 1}
    by_index = {column.index: column for column in columns}
    top = min(int(np.argmax(column.kinds != BLANK)) for column in columns)
    for row in range(top, min(top + _MOST_ROWS_ABOVE, len(grid.cells) - 1)):
        maybe = [c for c in columns if c not in dated and (c.kinds[row] == DATE or c.numbers[row] > 10_000)]
        if len(maybe) < 2:
            continue
        line = read_column(row, grid.cells[row], options.decimal)
        if (cells := dated_cells(line)) is None or cells.sum() < 2:
            continue
        across = np.flatnonzero(cells)
        if sum(by_index[index] in dated for index in across.tolist()) > max(1, len(across) / 3):
            return False  # a row of tables that stand side by side
        left = [column for column in dated if column.index < across[0]]
        if line.counts[NUMBER] > line.counts[DATE] and left and not are_dates_beside(line, left[0], may_run=False):
            return False
        down = (c for c in dated if c.index < across[0])
        if any(len(c.labels(row + 1 + np.flatnonzero(dated[c][row + 1 :]))[1]) > len(across) / 4 + 1 for c in down):
            return False
        below = [by_index[index].holds(NUMBER)[row + 1 :].any() for index in across.tolist()]
        if any(below) and cells[across[0] :].sum() > 0.75 * (line.kinds[across[0] :] == NUMBER).sum():
            return not any(dated[c][row] for c in dated if c.index < across[0])
    return False


def _side_by_side(columns: list[Column], dated: dict[Column, Bools]) -> list[list[Column]]:
    """Dates begin a new table when prices stand between them and the dates before, and after them too."""
    priced = np.cumsum([0, *(c not in dated and _may_be_prices(c) for c in columns)])
    places = [n for n, column in enumerate(columns) if column in dated]
    starts = places[:1]
    for before, place in pairwise(places):
        if priced[place] > priced[before] and _may_begin_table(columns[place], columns[starts[-1]]):
            starts.append(place)
    if len(starts) > 1 and priced[-1] == priced[starts[-1]]:
        if priced[starts[0]] and plain(columns[starts[0]].heading) == plain(columns[starts[-1]].heading):
            return [columns[a + 1 : b + 1] for a, b in pairwise([-1, *starts])]  # prices stand left of their dates
        starts.pop()
    edges = [0, *(_left_edge(columns, before, start) for before, start in pairwise(starts)), len(columns)]
    return [columns[a:b] for a, b in pairwise(edges)]


def _may_be_prices(column: Column) -> bool:
    return bool(column.counts[NUMBER]) and not is_no_price(column.heading)


def _may_begin_table(column: Column, first: Column) -> bool:
    heading = column.heading
    return heading == first.heading or not (says_other_date(heading) or says_end(heading) or says_delivery(heading))


def _left_edge(columns: list[Column], before: int, start: int) -> int:
    """Names left of the dates belong with them, if an empty column or a repeated header shows it."""
    edge = start
    while edge - 1 > before and not columns[edge - 1].counts[NUMBER]:
        edge -= 1
    gaps = [n for n in range(edge, start + 1) if columns[n].index > columns[n - 1].index + 1]
    repeated = [n for n in range(edge, start) if columns[0].heading == columns[n].heading != ""]
    return [*gaps, *repeated, start][0]
