"""Which columns of a section hold prices."""

from dataclasses import dataclass

import numpy as np

from xlcal.arrays import Ints
from xlcal.errors import InputError, some_of
from xlcal.options import Options
from xlcal.prices.reading.account import Account
from xlcal.prices.reading.asked import is_named
from xlcal.prices.reading.grid import NoPricesError
from xlcal.prices.reading.step2_cells.columns import NUMBER, TEXT, Column
from xlcal.prices.reading.step3_tables.derived_figures import by_numbers
from xlcal.prices.reading.step3_tables.headers import Header
from xlcal.prices.reading.step3_tables.layouts import Table, no_such_column
from xlcal.prices.reading.step3_tables.non_prices import by_name, named_figure, tell_left_out
from xlcal.prices.reading.step3_tables.price_fields import best_fields, is_field, is_no_price, other_figure


@dataclass(frozen=True, eq=False)
class Sample:
    """The rows of one series, in order of time."""

    rows: Ints
    times: Ints
    is_named: bool  # by a column of names


@dataclass(frozen=True, eq=False)
class Figures:
    """The columns of numbers in a section."""

    prices: list[Column]
    others: list[Column]  # read only if an option names them
    is_single: bool  # only one was headed like a price, so the names of the rows need no header after them


def choose_prices(
    table: Table, headers: dict[Column, Header], rows: Ints, sample: Sample, options: Options, account: Account
) -> Figures:
    if options.value_column:
        wanted = _wanted(table, headers, options.value_column)
        return Figures(wanted, [], len(wanted) == 1)
    numeric = [column for column in headers if _is_numeric(table, column, headers[column], rows, account)]
    if any(header.label for header in headers.values()):
        _account_for_unheaded(table, [c for c in numeric if not headers[c].label], headers, rows, account)
        figures = [column for column in numeric if headers[column].label] or numeric
    else:
        figures = numeric
    figures = [column for column in figures if not _counts_rows(column, headers[column], rows)] or figures
    labels, owners = [headers[column].label for column in figures], [headers[column].owner for column in figures]
    best = [figures[n] for n in best_fields(labels, owners, named=sample.is_named)]
    found = _no_prices(figures, best, headers, sample)
    chosen = dict.fromkeys(column for column in best if column not in found)
    others = [column for column in numeric if column not in chosen and headers[column].label]
    left = [c for c in others if not (is_named(headers[c].label, options) or is_named(headers[c].full, options))]
    if figures and not chosen and left == others:
        raise NoPricesError(
            f"There are no prices in {table.origin.name}, only {_listed(table, figures, headers)}. "
            "To read one of those, name it in option value_column."
        )
    if chosen and left:
        account.tell(
            "price-column",
            f"Prices were taken from {_listed(table, list(chosen), headers)}, and not from "
            f"{_listed(table, left, headers)}. Option value_column sets another.",
        )
    found = {figures[n]: what for n, what in by_name(labels).items()} | found if left else {}
    reasons = {headers[c].label: other_figure(headers[c].label) or found.get(c, "") for c in left}
    tell_left_out({label: what for label, what in reasons.items() if what}, account)
    return Figures(list(chosen), others, len(best) == 1)


def _no_prices(
    figures: list[Column], best: list[Column], headers: dict[Column, Header], sample: Sample
) -> dict[Column, str]:
    """Those among the best that are no prices after all."""
    labels = {column: headers[column].with_unit for column in figures}
    found = {best[n]: what for n, what in by_name([labels[column] for column in best]).items()}
    if len(found) == len(best) or not all(labels.values()):
        return {}
    if sample.is_named or len(best) < len(figures):  # otherwise they are judged as series, over all their files
        passed = set(figures) - set(best)
        known = {n: found.get(c) or other_figure(labels[c]) for n, c in enumerate(figures) if c in found or c in passed}
        judged = by_numbers(list(labels.values()), [c.numbers[sample.rows] for c in figures], sample.times, known)
        found = {figures[n]: what for n, what in judged.items() if figures[n] not in passed}
    return found if len(found) < len(best) else {}


def _listed(table: Table, columns: list[Column], headers: dict[Column, Header]) -> str:
    titles = (f"'{headers[c].label}'" if headers[c].label else table.origin.line(c.index) for c in columns)
    return some_of(list(dict.fromkeys(titles)), 8)


def _wanted(table: Table, headers: dict[Column, Header], wanted: str) -> list[Column]:
    key = " ".join(wanted.casefold().split())
    found = [c for c, header in headers.items() if key in (header.label.casefold(), header.name.casefold())]
    if found := found or [column for column in table.named("value_column", wanted) if column in headers]:
        return found
    raise no_such_column("value_column", wanted, list(headers), table.origin)


def _is_numeric(table: Table, column: Column, header: Header, rows: Ints, account: Account) -> bool:
    counts = column.counts_in(rows)
    if counts[NUMBER] and 2 * counts[NUMBER] >= counts[TEXT]:
        return True
    title = f"'{header.label}'" if header.label else table.origin.line(column.index)
    if is_no_price(header.label) or named_figure(header.label):
        return False
    if counts[TEXT]:
        row = rows[np.argmax(column.kinds[rows] == TEXT)]
        if counts[NUMBER] or column.label(row).lstrip("-+($€£ ")[:1].isdigit():
            account.warn(
                "text-column",
                f"Mostly text, such as {table.cell(row, column)}, stands in {title}, which was not read. "
                "If it holds prices, write them as plain numbers.",
            )
    elif header.label and not counts[NUMBER + 1 :].any() and not is_field(header.label):
        error = f", only errors such as {table.cell(rows[0], column)}" if len(column.errors_in(rows[:1])) else ""
        account.tell("empty-column", f"There are no prices under {title} in {table.origin.name}{error}.")
    return False


def _counts_rows(column: Column, header: Header, rows: Ints) -> bool:
    unnamed = header.label.casefold() in ("", "index") and (column.index == 0 or column.numbers[rows].min() <= 1)
    return unnamed and len(rows) > 2 and bool((np.abs(np.diff(column.numbers[rows])) == 1).all())


def _account_for_unheaded(
    table: Table, columns: list[Column], headers: dict[Column, Header], rows: Ints, account: Account
) -> None:
    last = max(column.index for column, header in headers.items() if header.label)
    for column in columns:
        if _counts_rows(column, headers[column], rows):
            continue
        cell = table.cell(rows[np.argmax(column.kinds[rows] == NUMBER)], column)
        if table.origin.separator == "," and column.index == last + 1 and not column.heading:
            raise InputError(
                f"{cell} has no header, so a number may have been split in two. Put quotation marks around numbers "
                "that hold a separator, or give the column a header."
            )
        account.warn("no-header", f"Numbers such as {cell} have no header, and were not read. Give prices a header.")
