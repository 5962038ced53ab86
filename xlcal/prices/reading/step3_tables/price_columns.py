"""Which columns of a section hold prices."""

import numpy as np

from xlcal.arrays import Ints
from xlcal.errors import InputError, some_of
from xlcal.prices.reading.account import Account
from xlcal.prices.reading.grid import NoPricesError
from xlcal.prices.reading.step2_cells.columns import NUMBER, TEXT, Column
from xlcal.prices.reading.step3_tables.headers import Header
from xlcal.prices.reading.step3_tables.layouts import Table, no_such_column
from xlcal.prices.reading.step3_tables.price_fields import best_fields, is_field, is_no_price


def choose_prices(
    table: Table, headers: dict[Column, Header], rows: Ints, wanted: str | None, named: bool, account: Account
) -> list[Column]:
    if wanted:
        return _wanted(table, headers, wanted)
    numeric = [column for column in headers if _is_numeric(table, column, headers[column], rows, account)]
    if any(header.label for header in headers.values()):
        _account_for_unheaded(table, [c for c in numeric if not headers[c].label], headers, rows, account)
        figures = [column for column in numeric if headers[column].label] or numeric
    else:
        figures = numeric
    figures = [column for column in figures if not _counts_rows(column, headers[column], rows)] or figures
    labels = [headers[column].label for column in figures]
    chosen = [figures[n] for n in best_fields(labels, [headers[column].owner for column in figures], named=named)]
    if figures and not chosen:
        raise NoPricesError(
            f"There are no prices in {table.origin.name}, only {_listed(table, figures, headers)}. "
            "To read one of those, name it in option value_column."
        )
    if others := [column for column in numeric if column not in chosen and headers[column].label]:
        account.tell(
            "price-column",
            f"Prices were taken from {_listed(table, chosen, headers)}, and not from "
            f"{_listed(table, others, headers)}. Option value_column sets another.",
        )
    return chosen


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
    if is_no_price(header.label):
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
        account.tell("empty-column", f"There are no prices under {title} in {table.origin.name}.")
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
