"""The formulas that take a model block, and give what a deal needs of it."""

from collections.abc import Sequence
from datetime import datetime

import numpy as np
import pandas as pd

from xlcal.errors import InputError
from xlcal.excel.formulas import cells
from xlcal.excel.formulas import valuation_arguments as given
from xlcal.excel.formulas.path_tables import PERCENTILES, check_room, path_rows, summary_rows
from xlcal.excel.formulas.registry import Argument, Result, formula
from xlcal.excel.formulas.valuation_arguments import Forward, Moments, Numbers
from xlcal.valuation import Model, OptionValue, SpreadValue
from xlcal.valuation.deal import Figures
from xlcal.valuation.parameters import INDEX, SPOT_PROMPT

_OF_SPIKES = ("spike_frequency", "spike_size", "spike_rate", "price_cap")


@formula(
    "XLCAL_LOOKUP",
    "One figure of a model: a rate per year, an annualised local volatility, a correlation, a series' kind of model, "
    "the days ahead to which it passed the check against its history, its spikes, or an index's forward reversion.",
    given.MODEL,
    Argument(
        "what",
        "rate, vol, level_vol, corr, model, horizon, forward_reversion, spike_frequency, spike_size, spike_rate or "
        "price_cap.",
        given.choice(
            "rate", "volatility", "level_vol", "correlation", "model", "horizon", "forward_reversion", *_OF_SPIKES
        ),
    ),
    given.SERIES,
    Argument(
        "when",
        "The month: 1 to 12, a name such as Jan, a date, or a column of those. It may be left out if the figure is "
        "the same all year.",
        cells.several(cells.month),
    ),
    Argument("other", "For a correlation, the name of the second series or index.", cells.text),
    example='=XLCAL_LOOKUP(xlcal_model, "corr", "STX", "Jan", "M3")',
    details="A local volatility is not the one for Black-76: use `XLCAL_BLACKVOL` for that. The horizon is 1, 7, 30, "
    "91 or 365, or 0 if the series passed at none. A wandering level has a name of its own, such as `STX level`, for "
    "correlations. Spikes have a frequency and a rate of fading per year, and a size in log price or, under the normal "
    "model, in price units. Without a price cap the cell is empty.",
)
def lookup(model: Model, what: str, name: str, when: Sequence[int] = (), other: str = "") -> Result:
    series = model.factor(name)
    if (what == "correlation") != bool(other):
        raise InputError("A correlation needs the argument other, and nothing else takes it. Add or remove it.")
    if what == "rate" and series.kind == INDEX:
        raise InputError(f"{series.name} is an index, which does not revert. Ask for the rate of its spot.")
    if what in ("rate", "model"):
        return series.rate if what == "rate" else series.kind
    if what == "forward_reversion":
        if series.kind not in (INDEX, SPOT_PROMPT):
            raise InputError(f"{series.name} is neither spot-prompt nor an index. For a strip, see XLCAL_CURVEFIT.")
        return model.curve_of(series.index or series.name).forward_reversion
    if what == "level_vol":
        series = model.factor(model.curve_of(series.name).series or series.name)
    if what == "horizon":
        if series.name in model.matches:
            raise InputError(f"{series.name} was matched to quotes, not checked. Ask the model that it came from.")
        if series.name not in model.passed:
            raise InputError(f"The model block does not say how far ahead {series.name} passed. Calibrate again.")
        return model.passed[series.name]
    if what == "level_vol" and not series.level:
        raise InputError(f"{series.name} has no wandering level. Calibrate with level=wandering.")
    at = model.factors.index(series.level if series.level and what == "level_vol" else series.name)
    by_month = model.correlations[:, at, model.factors.index(model.factor(other).name)] if other else model.vols[:, at]
    if what in _OF_SPIKES:
        if not (spikes := series.spikes):
            raise InputError(f"The model has no spikes for {series.name}. Calibrate with spikes=separate.")
        figures = (spikes.per_year, spikes.size, spikes.rate, spikes.cap if np.isfinite(spikes.cap) else np.nan)
        by_month = np.broadcast_to(figures[_OF_SPIKES.index(what)], 12)
    if not when and np.ptp(by_month) > 0:
        raise InputError(f"The {what} of {series.name} differs by month. Give the argument when.")
    return _columns(by_month[np.array(when or [1]) - 1])


@formula(
    "XLCAL_BLACKVOL",
    "The annualised volatility to put into Black-76 for each expiry. For a normal series it is a normal volatility, "
    "in price units, and with spikes the at-the-money equivalent: the next cell says so.",
    given.MODEL,
    given.SERIES,
    given.VALUE_DATE,
    given.EXPIRY,
    given.DELIVERY,
    given.REVERSION,
    Argument(
        "labelled",
        "TRUE adds a column that says which kind of volatility this is, and FALSE never does. Left out, only a normal "
        "volatility, or one with spikes, is labelled.",
        given.yes_or_no,
    ),
    example='=XLCAL_BLACKVOL(xlcal_model, "STX", TODAY(), A2:A13)',
)
def black_vol(
    model: Model,
    series: str,
    value_date: datetime,
    expiry: Moments,
    delivery: Moments | None = None,
    reversion: float | None = None,
    labelled: bool | None = None,
) -> Result:
    vols = _columns(model.black_vol(series, value_date, expiry, delivery, forward_reversion=reversion))
    if labelled is None:
        labelled = model.factor(series).kind == "normal" or bool(model.factor(series).spikes)
    return [[vol, model.vol_label(series)] for (vol,) in vols] if labelled else vols


@formula(
    "XLCAL_MATCHVOLS",
    "A model block whose monthly volatilities are scaled to give back quoted at-the-money Black volatilities. Rates "
    "and correlations stay historical.",
    given.MODEL,
    given.SERIES,
    given.VALUE_DATE,
    Argument(
        "expiries", "The options' expiry dates: a column, up to a year ahead. Past ones are skipped.", given.dates
    ),
    Argument(
        "black_vols",
        "The quote for each expiry: 0.45 is 45%. For a normal series they are normal volatilities, in price units.",
        given.numbers,
    ),
    given.DELIVERY,
    given.REVERSION,
    example='=XLCAL_MATCHVOLS(xlcal_model, "STX", TODAY(), A2:A13, B2:B13)',
    details="Point the valuation formulas at the whole result, as in `E1#`. To match a second series, give that result "
    "as the model.",
)
def match_vols(
    model: Model,
    series: str,
    value_date: datetime,
    expiries: Moments,
    black_vols: Numbers,
    delivery: Moments | None = None,
    reversion: float | None = None,
) -> Result:
    return model.matched(series, value_date, expiries, black_vols, delivery, forward_reversion=reversion).to_cells()


@formula(
    "XLCAL_TERMCORR",
    "The terminal correlation of two series at each expiry, from -1 to 1: the one for a spread option's formula. "
    "It is empty where a price is certain.",
    given.MODEL,
    given.FIRST,
    given.SECOND,
    given.VALUE_DATE,
    given.EXPIRY,
    given.DELIVERY,
    given.SECOND_DELIVERY,
    given.REVERSION,
    example='=XLCAL_TERMCORR(xlcal_model, "STX", "M3", TODAY(), A2:A13)',
)
def terminal_correlation(
    model: Model,
    a: str,
    b: str,
    value_date: datetime,
    expiry: Moments,
    delivery: Moments | None = None,
    delivery_b: Moments | None = None,
    reversion: float | None = None,
) -> Result:
    return _columns(
        model.terminal_correlation(
            a, b, value_date, expiry, delivery, delivery_b=delivery_b, forward_reversion=reversion
        )
    )


@formula(
    "XLCAL_FORWARD",
    "The expected forward curve of a series on a later date, given spot on that date, in price units. Not for "
    "spot-prompt.",
    given.MODEL,
    given.SERIES,
    given.FORWARDS,
    given.VALUE_DATE,
    Argument("spot_date", "The date on which spot is known, on or after the value date.", given.moment),
    Argument("spot", "The spot price on that date. Several give a column each.", given.number_list),
    Argument("delivery", "A delivery date, or a column of them, on or after the spot date.", given.date_list),
    example='=XLCAL_FORWARD(xlcal_model, "STX", A1:C13, TODAY(), E1, 4.25, E2:E31)',
)
def forward(
    model: Model,
    series: str,
    forwards: pd.DataFrame,
    value_date: datetime,
    when: datetime,
    spot: list[float],
    delivery: list[datetime],
) -> Result:
    return _columns(*np.atleast_2d(model.forward(series, forwards, value_date, when, spot, delivery)))


@formula(
    "XLCAL_OPTION",
    "A European call or put: a row for each expiry, with its value per unit in price units and its delta to the "
    "forward.",
    given.MODEL,
    given.SERIES,
    given.VALUE_DATE,
    given.EXPIRY,
    given.forward_of("forward", "for the delivery"),
    Argument("strike", "The strike in price units: one number, or a column of them.", given.numbers),
    given.KIND,
    given.INTEREST,
    Argument("show", "value or delta, for that column alone. Left out, both.", given.choice(*OptionValue._fields)),
    given.DELIVERY,
    given.REVERSION,
    example='=XLCAL_OPTION(xlcal_model, "STX", TODAY(), E2:E31, A1:C13, 3.5, "put", 4%)',
)
def option(
    model: Model,
    series: str,
    value_date: datetime,
    expiry: Moments,
    forward: Forward,
    strike: Numbers,
    kind: str = "call",
    interest: Numbers = 0.0,
    show: str = "",
    delivery: Moments | None = None,
    reversion: float | None = None,
) -> Result:
    terms = (series, value_date, expiry, forward, strike, kind)
    return _shown(model.option(*terms, interest=interest, delivery=delivery, forward_reversion=reversion), show)


@formula(
    "XLCAL_SPREADOPTION",
    "A European option whose call pays a - ratio * b - strike: a row for each expiry, with its value per unit of a "
    "and its deltas to the two forwards.",
    given.MODEL,
    given.FIRST,
    given.SECOND,
    given.VALUE_DATE,
    given.EXPIRY,
    given.forward_of("forward_a", "of the first series"),
    given.forward_of("forward_b", "of the second series"),
    Argument("strike", "The cost per unit of a, in its price units, or a column. Left out, it is 0.", given.numbers),
    Argument("ratio", "Units of b for one of a: 1/(1 - fuel loss), or a heat rate. Left out, it is 1.", given.numbers),
    given.KIND,
    given.INTEREST,
    Argument(
        "show",
        "value, delta_a or delta_b, for that column alone. Left out, all three.",
        given.choice(*SpreadValue._fields),
    ),
    given.DELIVERY,
    given.SECOND_DELIVERY,
    given.REVERSION,
    example='=XLCAL_SPREADOPTION(xlcal_model, "M3", "STX", TODAY(), E2:E31, A1:C13, A1:C13, 0.1, 1/(1-2%))',
)
def spread_option(
    model: Model,
    a: str,
    b: str,
    value_date: datetime,
    expiry: Moments,
    forward_a: Forward,
    forward_b: Forward,
    strike: Numbers = 0.0,
    ratio: Numbers = 1.0,
    kind: str = "call",
    interest: Numbers = 0.0,
    show: str = "",
    delivery: Moments | None = None,
    delivery_b: Moments | None = None,
    reversion: float | None = None,
) -> Result:
    terms = (a, b, value_date, expiry, forward_a, forward_b, strike, ratio, kind)
    figures = model.spread_option(
        *terms, interest=interest, delivery=delivery, delivery_b=delivery_b, forward_reversion=reversion
    )
    return _shown(figures, show)


@formula(
    "XLCAL_SIMULATE",
    "Joint risk-neutral prices that fit the forwards, in price units, with headers: their mean and percentiles on "
    "each date, or the paths themselves.",
    given.MODEL,
    given.FORWARDS,
    given.VALUE_DATE,
    Argument("dates", "The dates or times to simulate: a column. Past ones are left empty.", given.date_list),
    Argument("paths", "How many paths. Left out, 10,000 for a summary and 100 for paths.", cells.whole_number),
    Argument("seed", "A whole number. The same seed gives the same paths. Left out, it is 0.", cells.whole_number),
    Argument(
        "show",
        "summary for a row a date, or paths for a row a path and a column a date. Left out, a summary.",
        given.choice("summary", "paths"),
    ),
    Argument("percentiles", "For a summary, shares such as {0.1,0.9}. Left out, 5%, 50% and 95%.", given.number_list),
    given.REVERSION,
    example="=XLCAL_SIMULATE(xlcal_model, A1:C13, TODAY(), E2:E31)",
    details="Each column of `forwards` is simulated. A summary's `error` is the standard error of the mean.",
)
def simulate(
    model: Model,
    forwards: pd.DataFrame,
    value_date: datetime,
    dates: list[datetime],
    paths: int | None = None,
    seed: int = 0,
    show: str = "summary",
    percentiles: Sequence[float] = PERCENTILES,
    reversion: float | None = None,
) -> Result:
    count = {"summary": 10_000, "paths": 100}[show] if paths is None else paths
    if show == "paths":
        check_room(count, forwards.shape[1], len(dates))
    prices = model.simulate(forwards, value_date, dates, count, seed, forward_reversion=reversion)
    return path_rows(prices, dates) if show == "paths" else summary_rows(prices, dates, percentiles)


def _shown(figures: OptionValue | SpreadValue, show: str) -> Result:
    return _columns(getattr(figures, show)) if show else _columns(*figures)


def _columns(*figures: Figures) -> list[list[float]]:
    rows: list[list[float]] = np.column_stack(figures).tolist()
    return rows
