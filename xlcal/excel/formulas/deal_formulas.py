"""The formulas for swing and storage. Their many terms come as a range or a text, under the names that Python uses."""

import inspect
import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import datetime
from typing import Any

import pandas as pd

from xlcal.errors import InputError, suggestion
from xlcal.excel.formulas import cells
from xlcal.excel.formulas import valuation_arguments as given
from xlcal.excel.formulas.cache import Cache
from xlcal.excel.formulas.cells import Cells
from xlcal.excel.formulas.registry import Argument, Result, formula
from xlcal.valuation import Model, StorageValue, SwingValue

_SWING_FIGURES = ("value", "intrinsic", "extrinsic", "error")
_STORAGE_FIGURES = (*_SWING_FIGURES, "today", "inject_below", "withdraw_above")
_DEALS: Cache[SwingValue] = Cache()


def _terms_of(method: Callable[..., object], after: str) -> Callable[[Cells], dict[str, float]]:
    """Read the method's parameters that follow the one named."""
    names = [*inspect.signature(method).parameters]
    names = names[names.index(after) + 1 :]

    def read(table: Cells) -> dict[str, float]:
        terms: dict[str, float] = {}
        for written, value in _entries(table):
            name, where = re.sub("[- ]+", "_", written.strip().lower()), f" ({value.place()})" if value.sheet else ""
            if name in ("term", "terms"):  # a header
                continue
            if name not in names:
                hint = suggestion(name, names)
                raise InputError(
                    f"there is no term '{written.strip()}'{where}.{hint} The terms are {', '.join(names)}."
                )
            if name in terms:
                raise InputError(f"{name} is given twice{where}. Keep one.")
            if not cells.is_blank(value.rows[0][0]):
                terms[name] = cells.number(value)
        return terms

    return read


def _entries(table: Cells) -> Iterator[tuple[str, Cells]]:
    if table.is_single:
        for part in filter(str.strip, re.split("[;\n]", cells.text(table))):
            name, equals, value = part.partition("=")
            if not equals:
                raise InputError(f"'{part.strip()}' is not a term. Write name=value, as in interest=4%; seed=1.")
            yield name, replace(table, rows=((value,),))
        return
    for name, content in _rows(table, "the terms' names", "their values", headed=False):
        yield cells.text(name), content


def _rows(table: Cells, *columns: str, headed: bool = True) -> Iterator[list[Cells]]:
    """Without empty rows, or a first row that is all words."""
    width = len(columns)
    if len(table.rows[0]) != width:
        raise InputError(f"it is {len(table.rows[0]):,} wide. Give {width} columns: {', then '.join(columns)}.")
    each = [*cells.clean_table(table).each()]
    for at, row in enumerate(table.rows):
        header = headed and at == 0 and all(isinstance(cell, str) and re.match(r"\s*[^\W\d]", cell) for cell in row)
        if not header and not all(map(cells.is_blank, row)):
            yield each[at * width : (at + 1) * width]


def _strike(table: Cells) -> "float | pd.Series[float]":
    if table.is_single:
        return cells.number(table)
    rows = [row for row in _rows(table, "months", "strikes") if not cells.is_blank(row[1].rows[0][0])]
    return pd.Series([cells.number(strike) for _, strike in rows], [given.delivery_month(month) for month, _ in rows])


def _ratchets(table: Cells) -> "dict[str, pd.Series[float]]":
    rates: dict[str, list[tuple[float, float]]] = {"inject": [], "withdraw": []}
    for stock, *row in _rows(table, "stocks", "injection rates", "withdrawal rates"):
        for points, rate in zip(rates.values(), row, strict=True):
            if not cells.is_blank(rate.rows[0][0]):
                points.append((cells.number(stock), cells.number(rate)))
    return {
        name: pd.Series([rate for _, rate in points], [stock for stock, _ in points])
        for name, points in rates.items()
        if points
    }


def _show(*figures: str) -> Argument:
    return Argument(
        "show",
        f"summary, months, or one of {', '.join(figures)}. Left out, a summary.",
        given.choice("summary", "months", *figures),
    )


_FIRST_DAY = Argument("first_day", "The deal's first day of flow. It may be past.", given.moment)
_LAST_DAY = Argument("last_day", "The deal's last day of flow, on or after the value date.", given.moment)
_RATE = Argument(
    "rate",
    "A mean-reversion rate per year to try in place of the model's, with the same volatilities. Left out, the model's.",
    cells.number,
)


@formula(
    "XLCAL_SWING",
    "The right to buy at a strike each day, within daily and total limits: its value in price units times volume, the "
    "intrinsic and extrinsic parts and the numerical error, or its deltas and volumes by month.",
    given.MODEL,
    given.SERIES,
    given.VALUE_DATE,
    _FIRST_DAY,
    _LAST_DAY,
    given.FORWARDS,
    Argument("strike", "In price units: one number, or two columns of months and strikes.", _strike),
    Argument(
        "terms",
        'Two columns of names and values, or a text such as "daily_max=1000; total_max=90000". It needs daily_max, and '
        "may have daily_min, total_min, total_max, taken and interest.",
        _terms_of(Model.swing, "strike"),
    ),
    _show(*_SWING_FIGURES),
    _RATE,
    example='=XLCAL_SWING(xlcal_model, "STX", TODAY(), E1, E2, A1:C13, 4.1, "daily_max=1000; total_max=90000")',
    details="[Swing and storage](deals.md) explains the terms and the results.",
)
def swing(
    model: Model,
    series: str,
    value_date: datetime,
    start: datetime,
    end: datetime,
    forwards: pd.DataFrame,
    strike: "float | pd.Series[float]",
    terms: dict[str, float],
    show: str = "summary",
    rate: float | None = None,
) -> Result:
    dates = (value_date, start, end)
    return _shown(_valued(Model.swing, model, series, rate, dates, forwards, {"strike": strike, **terms}), show)


@formula(
    "XLCAL_STORAGE",
    "A store that is traded at spot each day: its value in price units times volume, the intrinsic and extrinsic "
    "parts, the numerical error and what to do today, or its deltas, volumes and stock by month.",
    given.MODEL,
    given.SERIES,
    given.VALUE_DATE,
    _FIRST_DAY,
    _LAST_DAY,
    given.FORWARDS,
    Argument(
        "terms",
        'Two columns of names and values, or a text such as "capacity=9000; inject=60; withdraw=100". It may also have '
        "stock, end_stock, inject_cost, withdraw_cost, inject_loss, withdraw_loss and interest.",
        _terms_of(Model.storage, "forwards"),
    ),
    Argument(
        "ratchets",
        "In place of the terms inject and withdraw, three columns: a stock, then the most that can go in and come out "
        "in a day at that stock. Rates are linear between rows.",
        _ratchets,
    ),
    _show(*_STORAGE_FIGURES),
    _RATE,
    example='=XLCAL_STORAGE(xlcal_model, "STX", TODAY(), E1, E2, A1:C13, "capacity=9000; inject=60; withdraw=100")',
    details="[Swing and storage](deals.md) explains the terms and the results.",
)
def storage(
    model: Model,
    series: str,
    value_date: datetime,
    start: datetime,
    end: datetime,
    forwards: pd.DataFrame,
    terms: dict[str, float],
    ratchets: "dict[str, pd.Series[float]] | None" = None,
    show: str = "summary",
    rate: float | None = None,
) -> Result:
    for name in sorted(terms.keys() & (ratchets or {})):
        raise InputError(f"{name} is both among the terms and in the ratchets. Keep one.")
    dates = (value_date, start, end)
    return _shown(_valued(Model.storage, model, series, rate, dates, forwards, terms | (ratchets or {})), show)


def _valued(
    method: Callable[..., SwingValue],
    model: Model,
    series: str,
    rate: float | None,
    dates: tuple[datetime, ...],
    forwards: pd.DataFrame,
    terms: dict[str, Any],
) -> SwingValue:
    """Kept, so that a summary and a table of months share the work."""
    for name, parameter in [*inspect.signature(method).parameters.items()][3 + len(dates) :]:
        if parameter.default is parameter.empty and name not in terms:
            raise InputError(f"The terms have no {name}. Add it.")
    if rate is not None:
        changed = model.priced(series)
        model = replace(model, series=tuple(replace(one, rate=rate) if one == changed else one for one in model.series))
    tables = [one.to_csv() if isinstance(one, pd.Series | pd.DataFrame) else one for one in (forwards, *terms.values())]
    key = (method, model, series, *dates, *terms, *tables)
    return _DEALS.get(key, 0, lambda: method(model, series, *dates, forwards, **terms))


def _shown(deal: SwingValue, show: str) -> Result:
    if show == "months":
        table = deal.months.reset_index()
        return [[label(name) for name in table.columns], *table.to_numpy().tolist()]
    if show == "summary":
        figures = _STORAGE_FIGURES if isinstance(deal, StorageValue) else _SWING_FIGURES
        return [[label(name), getattr(deal, name)] for name in figures]
    return float(getattr(deal, show))


def label(name: str) -> str:
    return name.replace("_", " ").capitalize()
