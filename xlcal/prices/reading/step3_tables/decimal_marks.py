"""Whether 1,234 is a thousand and more, or one and a bit."""

import numpy as np

from xlcal.arrays import Floats, Ints
from xlcal.prices.reading.account import Account
from xlcal.prices.reading.asked import Fault
from xlcal.prices.reading.step2_cells.columns import Column
from xlcal.prices.reading.step3_tables.layouts import Table


def settled_numbers(column: Column, table: Table, rows: Ints, account: Account) -> tuple[Floats, Fault | None]:
    """The numbers in these rows, going by the other columns, or else by the size of the column's plain numbers."""
    doubtful = [(separator, where[np.isin(where, rows, kind="table")]) for separator, where in column.doubtful]
    doubtful = [(separator, where) for separator, where in doubtful if len(where)]
    if not doubtful:
        return column.numbers[rows], None
    numbers = column.numbers.copy()
    sure = np.abs(numbers[rows[~np.isin(rows, np.concatenate([where for _, where in doubtful]))]])
    sure = sure[sure > 0]
    marks = table.decimal_marks
    for separator in sorted({separator for separator, _ in doubtful}):
        where = np.concatenate([where for written, where in doubtful if written == separator])
        cell = table.cell(where.min(), column)
        by_size = _by_size(np.abs(numbers[where]), sure)
        by_others = separator in marks if len(marks) == 1 else None
        verdicts = {by_size, by_others} - {None}
        evidence = "the other numbers"
        if not verdicts and separator == "." and not any(_continental_signs(table)):
            continue
        if not verdicts and separator == "," and all(_continental_signs(table)):
            verdicts, evidence = {True}, "the file's semicolons and dotted dates"
        if len(verdicts) != 1:
            return numbers[rows], Fault(
                f"In {cell} the {'point' if separator == '.' else 'comma'} could mark decimals or thousands, and "
                "the other numbers do not settle it.",
                "Set option decimal to point or comma.",
            )
        if not (is_decimal := verdicts.pop()):
            numbers[where] = np.round(numbers[where] * 1000)
        if is_decimal != (separator == "."):
            message = f"{cell} was read as {numbers[where.min()]:g}, going by {evidence}. Option decimal sets it."
            account.tell("decimal-mark", message)
    return numbers[rows], None


def _by_size(as_decimals: Floats, sure: Floats) -> bool | None:
    """Whether they are decimals, if one reading is within ten times the numbers that are beyond doubt."""
    if not len(sure):
        return None
    ratio = np.median(sure) / np.median(as_decimals)
    return True if 0.1 < ratio < 10 else False if 100 < ratio < 10_000 else None


def _continental_signs(table: Table) -> tuple[bool, bool]:
    dotted = any(
        spelling.words.get("between") == "." for column in table.dated for spelling, *_ in column.written_dates
    )
    return dotted, table.origin.separator == ";"
