"""Which columns hold dates, and which only look so: ids, loads and prices in the tens of thousands."""

import numpy as np

from xlcal.arrays import Bools, Ints
from xlcal.periods import SECONDS_PER_DAY
from xlcal.prices.reading.step2_cells.columns import DATE, NUMBER, TEXT, Column
from xlcal.prices.reading.step2_cells.date_numbers import NO_DAY, dated_cells, is_headed_as_time, numbers_as_times
from xlcal.prices.reading.step3_tables.price_fields import is_no_price
from xlcal.prices.reading.words import Words, says_other_date, says_price, says_time

_says_node = Words(r"\w*node|bus|location|point|station|meter")
_LONG_RUN = 20  # steps all one way, which prices do not take
_SAMPLE = 5000  # cells


def date_columns(columns: list[Column]) -> dict[Column, Bools]:
    """The columns of dates. A date in a title or a footer does not make one."""
    found = {
        column: cells
        for column in columns
        if (cells := dated_cells(column)) is not None and (column.counts[DATE] or not _is_headed_as_number(column))
    }
    sure = [column for column in found if column.counts[DATE] > column.counts[NUMBER]]
    sure = sure or [column for column in found if is_headed_as_time(column)][:1]
    found = {c: cells for c, cells in found.items() if not sure or c in sure or are_dates_beside(c, sure[0])}
    if not found:
        return {}
    main = max(found, key=lambda column: found[column].sum())
    rows = np.flatnonzero(found[main])

    def belongs(column: Column) -> bool:
        beside = found[column][rows[0] : rows[-1] + 1].sum()
        texts = column.holds(TEXT)[rows[0] : rows[-1] + 1].sum()
        return bool(beside >= max(min(2, len(rows)), texts) or found[column].sum() > max(5, column.counts[TEXT]))

    return {column: cells for column, cells in found.items() if column is main or belongs(column)}


def _is_headed_as_number(column: Column) -> bool:
    heading = column.heading
    return not says_time(heading) and (is_no_price(heading) or says_price(heading) or _says_node(heading))


def are_dates_beside(column: Column, sure: Column, *, may_run: bool = True) -> bool:
    """Beside sure dates, bare numbers may be ids or prices. Dates are near the sure ones, or run a long way."""
    numbers = column.numbers[column.holds(NUMBER)]
    days, steps = numbers_as_times(numbers[:_SAMPLE])[0], np.sign(np.diff(numbers))
    if not len(days := days[days != NO_DAY]) or (may_run and abs(steps.sum()) == len(steps) >= _LONG_RUN):
        return True
    others = _some_days(sure)
    reach = 366 * (20 if (may_run and is_headed_as_time(column)) or says_other_date(column.heading) else 1)
    return not len(others) or bool(others.min() - reach <= days.max() and days.min() <= others.max() + reach)


def _some_days(column: Column) -> Ints:
    """Enough of a column's days, to within a year, to show which years it covers."""
    days = [numbers_as_times(column.numbers[column.holds(NUMBER)][:: max(len(column.kinds) // _SAMPLE, 1)])[0]]
    days += [moments // SECONDS_PER_DAY for _, moments in column.moments]
    for spelling, _, _, digits in column.written_dates:
        years = spelling.years(digits)
        days += [(years - 1970) * 365, (years - 1969) * 366]
    found: Ints = np.concatenate(days)
    return np.compress(found != NO_DAY, found)
