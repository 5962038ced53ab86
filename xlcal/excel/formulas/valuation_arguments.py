"""The arguments of the valuation formulas: how each is read from cells, and its help."""

from collections.abc import Callable
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from typing import TypeAlias, TypeVar

import pandas as pd

from xlcal import option_values
from xlcal.errors import InputError
from xlcal.excel.formulas import cells
from xlcal.excel.formulas.cache import Cache, fingerprint
from xlcal.excel.formulas.cells import Cells
from xlcal.excel.formulas.registry import Argument
from xlcal.periods import SECONDS_PER_DAY
from xlcal.valuation import Model
from xlcal.valuation.clock import moments

T = TypeVar("T")
Moments: TypeAlias = list[datetime] | datetime
Numbers: TypeAlias = list[float] | float
Forward: TypeAlias = Numbers | pd.DataFrame

_MODELS: Cache[Model] = Cache(most_results=32)


def model_block(given: Cells) -> Model:
    def read() -> Model:
        sheet = given.place().rpartition("!")[0]  # quoted as in a formula
        return Model.from_cells(given.rows, sheet=sheet, top=given.top, left=given.left, date1904=given.date1904)

    if cells.table(given).is_single:
        raise InputError(f"{given.place()} is one cell. Give the whole block: xlcal_model, or E1# for a spilled one.")
    return _MODELS.get(fingerprint(given), len(given.rows) * len(given.rows[0]), read)


def moment(given: Cells) -> datetime:
    """A date with its time of day, to the second."""
    content = cells.value(given)
    if isinstance(content, str):
        with suppress(InputError):
            if (written := moments(content, "date")[0]).tz is None:
                return written.to_pydatetime()
    midnight = datetime.combine(cells.day(given), time())
    fraction = round(content, 6) % 1 if isinstance(content, float) else 0.0
    return midnight + timedelta(seconds=round(fraction * SECONDS_PER_DAY))


def forward_table(given: Cells) -> pd.DataFrame:
    """Months down the first column, and a headed column for each series. Unused months may be left empty."""
    table = cells.clean_table(cells.headed_table(given))
    width = len(table.rows[0])
    if len(table.rows) < 2 or width < 2:
        raise InputError("it is not a table. Give delivery months in the first column, then a column for each series.")
    each = list(table.each())
    header, *rows = (each[first : first + width] for first in range(0, len(each), width))
    if isinstance(table.rows[0][0], float):
        raise InputError(f"{table.place()} is no header. Include the row that names each series.")
    used = [column for column in range(1, width) if not all(_is_empty(row[column]) for row in (header, *rows))]
    return pd.DataFrame(
        [[None if _is_empty(row[column]) else cells.number(row[column]) for column in used] for row in rows],
        index=pd.DatetimeIndex([delivery_month(row[0]) for row in rows]),
        columns=[cells.text(header[column]) for column in used],
        dtype=float,
    )


def _is_empty(cell: Cells) -> bool:
    return cells.is_blank(cell.rows[0][0])


def delivery_month(given: Cells) -> date:
    if (day := cells.day(given)).day != 1:
        raise InputError(f"{given.place()} is {day}. Give one row a month, dated its first day.")
    return day


def _forward(given: Cells) -> Forward:
    return forward_table(given) if len(given.rows) > 1 and len(given.rows[0]) > 1 else numbers(given)


def choice(*choices: str) -> Callable[[Cells], str]:
    """One of these words, or enough of its start to tell which."""

    def read(given: Cells) -> str:
        word = cells.text(given)
        started = [one for one in choices if one.startswith(word.lower().replace(" ", "_"))]
        if len(started) == 1:
            return started[0]
        where = f" in {given.place()}" if given.sheet else ""
        raise InputError(f"'{word}'{where} is not one of the choices. Give {', '.join(choices[:-1])} or {choices[-1]}.")

    return read


def yes_or_no(given: Cells) -> bool:
    content = cells.value(given)
    with suppress(ValueError):
        return option_values.yes_or_no(content)
    raise InputError(f"{given.place()} is '{cells.text(given)}'. Give TRUE or FALSE.")


def forward_of(name: str, whose: str) -> Argument:
    return Argument(
        name,
        f"Today's forward price {whose}: one number, one for each expiry, or the table of monthly forwards with its "
        "headers.",
        _forward,
    )


def _one_or_several(read: Callable[[Cells], T]) -> Callable[[Cells], list[T] | T]:
    """One cell serves every expiry. A column with only its first cell filled does not."""
    return lambda given: read(given) if given.is_single else cells.several(read)(given)


dates, numbers = _one_or_several(moment), _one_or_several(cells.number)
date_list, number_list = cells.several(moment), cells.several(cells.number)

MODEL = Argument(
    "model", "The whole model block: the name xlcal_model, the result of XLCAL_FITMODEL, or a pasted copy.", model_block
)
SERIES = Argument("series", "The name of a series or index in the model.", cells.text)
FIRST = Argument("series_a", "The name of the first series or index.", cells.text)
SECOND = Argument("series_b", "The name of the second series or index.", cells.text)
VALUE_DATE = Argument("value_date", "The day of valuation, such as TODAY(). It may have a time.", moment)
EXPIRY = Argument("expiry", "A date, or a column of them. Each may have a time. Past ones give an empty cell.", dates)
DELIVERY = Argument(
    "delivery",
    "For an option on a forward: its delivery date, or one for each expiry. Left out, the underlying is spot at "
    "expiry, or an index's prompt contract.",
    dates,
)
SECOND_DELIVERY = Argument("delivery_b", "The second series' own delivery. Left out, it is the first's.", dates)
FORWARDS = Argument(
    "forwards",
    "Today's monthly forward prices, with headers: delivery months down the first column, each dated its first day, "
    "then a column for each series.",
    forward_table,
)
KIND = Argument("kind", "call or put. Left out, it is a call.", choice("call", "put"))
INTEREST = Argument(
    "interest",
    "The interest rate per year to expiry, compounded continuously: 0.05 is 5%. Left out, it is 0.",
    numbers,
)
REVERSION = Argument(
    "forward_reversion",
    "Spot-prompt only: the rate per year at which an index's contracts lose volatility with time to expiry. "
    "Left out, it is the model's, which is 0 without the option curve.",
    cells.number,
)
