"""The user's monthly forward curves."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, TypeAlias, TypeGuard

import numpy as np
import pandas as pd

from xlcal import option_values
from xlcal.arrays import Floats
from xlcal.errors import InputError, some_of
from xlcal.valuation.clock import Stamps, moments
from xlcal.valuation.parameters import Parameters, SeriesModel

Forwards: TypeAlias = pd.DataFrame | pd.Series | Mapping[str, Any]


@dataclass(frozen=True)
class Curves:
    """A column for each series, and a row for each delivery month. A price holds for the whole of its month."""

    table: pd.DataFrame  # its index counts months from January 1970

    @classmethod
    def read(cls, forwards: Forwards, what: str = "forwards") -> "Curves":
        try:
            table = pd.DataFrame(forwards)
        except (ValueError, TypeError):
            raise InputError(f"The {what} are not a table. Give a column a series, and a row a month.") from None
        if table.index.dtype.kind == "i" and table.shape[1] > 1 and table.dtypes.iloc[0].kind not in "if":
            table = table.iloc[:, 1:].set_axis(pd.Index(table.iloc[:, 0]))  # the months are its first column
        days = moments(table.index, f"delivery month of the {what}").tz_localize(None).to_numpy()
        months = days.astype("M8[M]")
        for day in days[days.astype("M8[D]") != months].astype("M8[D]"):
            raise InputError(f"The {what} have a row dated {day}. Give one row a month, dated its first day.")
        table = table.set_axis(pd.Index(months.astype(np.int64)))
        for month in months[table.index.duplicated()]:
            raise InputError(f"The {what} have two rows for {month}. Keep one.")
        return cls(table)

    @classmethod
    def of(cls, forwards: Forwards, model: Parameters, series: SeriesModel) -> "Curves":
        """As `read`, but a lone curve is taken for this series' unless it bears the name of another."""
        if isinstance(forwards, pd.Series) and model.find(forwards.name) is None:
            forwards = forwards.rename(series.name)
        return cls.read(forwards)

    def series(self, model: Parameters) -> list[SeriesModel]:
        """What the columns name, in the model's order."""
        named = {model.priced(column) for column in self.table.columns}
        if not named:
            raise InputError(f"The forwards have no column of prices. Add one for {some_of(model.factors)}.")
        return sorted(named, key=lambda one: model.factors.index(one.name))

    def prices(self, model: Parameters, series: SeriesModel, months: Stamps) -> Floats:
        """The forward for each of these months."""
        columns = [at for at, column in enumerate(self.table.columns) if model.find(column) == series]
        if len(columns) != 1:
            headers = some_of([option_values.text(column) for column in self.table.columns])
            raise InputError(f"The forwards need one column headed {series.name}, and have {headers}. Correct that.")
        column = pd.to_numeric(self.table.iloc[:, columns[0]], errors="coerce")
        prices = column.reindex(months.astype(np.int64)).to_numpy(float, na_value=np.nan)
        if lacking := [str(month) for month in np.unique(months[~np.isfinite(prices)])]:
            why = " (an index's path needs the month of its prompt contract)" if series.kind == "index" else ""
            raise InputError(f"The forwards have no price for {series.name} in {some_of(lacking)}{why}. Add a number.")
        check_prices(series, prices, "forward")
        return prices


def dates_of(given: object) -> pd.DatetimeIndex | None:
    """The dates that label a pandas Series, in whatever form, or None."""
    if isinstance(given, pd.Series):
        with suppress(InputError):
            return moments(given.index, "date of a forward")
    return None


def is_curve(given: object) -> TypeGuard[Forwards]:
    """Whether this is forwards by delivery month, rather than a price for each expiry."""
    if (months := dates_of(given)) is not None:
        return bool(months.is_unique and (months.day == 1).all() and (months == months.normalize()).all())
    return isinstance(given, pd.DataFrame | Mapping)


def check_prices(series: SeriesModel, prices: Floats, what: str) -> None:
    if series.kind != "normal" and prices.min() <= 0:
        raise InputError(
            f"A {what} of {series.name} is {prices.min():g}, but its model ({series.kind}) has only positive prices. "
            "Correct it, or calibrate with model=normal."
        )
