"""The tables of spikes, their sheet, their marks on the price chart, and their part of the JSON."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd

from xlcal.calibration.factors import FactorFit
from xlcal.calibration.result import Calibration
from xlcal.calibration.spikes import SpikeFit
from xlcal.estimation.spikes.figures import Figure
from xlcal.estimation.spikes.finding import Spike
from xlcal.periods import DAYS_PER_YEAR
from xlcal.report.canvas import HEADER, REMARK, Canvas, text_height
from xlcal.report.sheet import Area, Cell, Sheet, Style
from xlcal.report.slots import NOT_AVAILABLE, VACANT
from xlcal.report.table import COUNT, FINE, PERCENT, RATE, TENTHS, Column, Format, Table
from xlcal.report.tables import share, statistics, time_column
from xlcal.valuation.spikes.process import SEASONS

NAMES = {
    "xlcal_spikes_table": "With spikes=separate: how often, how large and how long, a column for each series",
    "xlcal_spike_list_table": "With spikes=separate: each spike, with its dates",
}
_COMPARED = ("skewness", "excess_kurtosis", "jb", "ks")
_MAIN, _STRONG = ("per_year", "mean_size", "rate"), "#DDE6F3"
_DAYS = ("first", "peak", "last")
_SIZES = "Sizes are in log price (0.69 doubles the price) or, under the normal model, in price units."


def figures(calibration: Calibration) -> Table:
    found = list(calibration.spikes.values())
    fits = calibration.factors if found else ()
    unseparated = calibration.unseparated.factors if fits else ()

    def column(header: str, key: str, form: Format, get: Callable[[SpikeFit], Cell]) -> Column:
        return Column(header, [get(one) for one in found], form, key=key)

    def bounded(header: str, key: str, form: Format, each: Sequence[Figure]) -> list[Column]:
        headers = (header, *(f"{header}, {share(calibration)} {side}" for side in ("lower", "upper")))
        keys = (key, f"{key}_lower", f"{key}_upper")
        return [Column(headers[at], [one[at] for one in each], form, key=keys[at]) for at in range(3)]

    def compared(header: str, key: str, form: Format, get: Callable[[FactorFit], Cell]) -> list[Column]:
        stages = (("with spikes", "before", unseparated), ("base", "after", fits))
        return [
            Column(f"{header}, {words}", [*map(get, each)], form, key=f"{key}_{end}") for words, end, each in stages
        ]

    columns = [
        Column("Series", [fit.name for fit in fits], key="series"),
        column("Spikes found", "count", COUNT, lambda one: len(one.events)),
        column("Of them down", "down", COUNT, lambda one: sum(spike.size < 0 for spike in one.spikes)),
        *bounded("Spikes a year", "per_year", TENTHS, [one.per_year for one in found]),
        *bounded("Mean size", "mean_size", RATE, [one.mean_size for one in found]),
        *bounded("Fading per year", "rate", RATE, [one.rate for one in found]),
        column("Half-life in days", "half_life_days", RATE, lambda one: math.log(2) * DAYS_PER_YEAR / one.rate.value),
        column(
            "Share of the largest", "largest_share", PERCENT, lambda one: max(one.shares.tolist(), default=math.nan)
        ),
        *(
            part
            for at, season in enumerate(SEASONS.labels)
            for part in bounded(f"A year, in {season}", season, TENTHS, [one.by_season[at] for one in found])
        ),
        *compared("Mean reversion", "reversion", RATE, lambda fit: fit.rate.value),
        *compared("Volatility", "vol", RATE, lambda fit: fit.factor.overall_vol),
        *(
            part
            for header, key, form, get in statistics(calibration.options.confidence)
            if key.startswith(_COMPARED)
            for part in compared(header, key, form, get)
        ),
    ]
    caption = (
        "How often spikes came, how large and how fast they faded; then the fit with them, and that of the base. "
        f"{_SIZES} History is a poor guide to size."
    )
    return Table("Spikes", caption, columns)


def listing(calibration: Calibration) -> Table:
    found = list(calibration.spikes.values())
    each = [(one, spike) for one in found for spike in one.spikes]

    def dates(header: str, part: str) -> Column:
        rows = np.array([one.observed.rows[getattr(spike, part)] for one, spike in each], np.int64)
        return time_column(header, calibration.timeline, rows, part)

    columns = [
        Column("Series", [one.observed.name for one, _ in each], key="series"),
        dates("From", "first"),
        dates("Peak", "peak"),
        dates("To", "last"),
        Column("Peak price", [float(one.observed.prices[spike.peak]) for one, spike in each], RATE, key="price"),
        Column("Size", [spike.size for _, spike in each], RATE, key="size"),
        Column("Share", [part for one in found for part in one.shares.tolist()], PERCENT, key="share"),
    ]
    caption = "A size is the peak over the base. A share is that spike's part in what all of them do to the mean price."
    return Table("Each spike", caption, columns, keys=0)


def sheets(calibration: Calibration, slots: Sequence[str]) -> list[Sheet]:
    """A column for each series, and below them the list, so that no figure moves."""
    if not calibration.spikes:
        return []
    table, listed = figures(calibration), listing(calibration)
    canvas = Canvas("Spikes", table.title, table.caption, [38, 16])
    names, *rows = zip(*table.cells(), strict=True)
    places = [names.index(name, 1) if name in names[1:] else 0 for name in slots]
    header: list[Cell] = [names[0], *(names[at] if at else VACANT for at in places)]
    area = canvas.cells(0, [header, *([row[0], *(row[at] if at else NOT_AVAILABLE for at in places)] for row in rows)])
    canvas.sheet.heights[area.top] = max(text_height(str(name), canvas.width(1) - 2) for name in header)
    canvas.sheet.styles += [
        (Area(area.top, 0, area.top, 0), HEADER),
        (Area(area.top, 1, area.top, area.right), replace(HEADER, align="right")),
    ]
    top = area.top + 1
    for (form, main), run in groupby((column.format, column.key in _MAIN) for column in table.columns[1:]):
        bottom = top + len(list(run)) - 1
        look = Style(form.excel, bold=True, fill=_STRONG) if main else Style(form.excel, align="right")
        canvas.sheet.styles.append((Area(top, 0 if main else 1, bottom, area.right), look))
        top = bottom + 1
    canvas.row = top
    canvas.heading(listed.title)
    canvas.paragraph(listed.caption, replace(REMARK, wrap=True))
    canvas.sheet.names = dict(zip(NAMES, (area, canvas.table(listed, prose=[0])), strict=True))
    return [canvas.finish()]


def marked(calibration: Calibration, name: str, columns: Sequence[Column]) -> list[Column]:
    """A base's points (time, price, level and others), with its spikes put back and a column that marks them."""
    if not (found := calibration.spikes.get(name)):
        return list(columns)
    time, price, level, *others = columns
    timeline, observed = calibration.timeline, found.observed
    drawn = timeline.times.get_indexer(pd.Index(time.values))
    peaks = observed.rows[[spike.peak for spike in found.spikes]]
    rows = np.union1d(drawn, observed.rows[found.spiking])
    prices = observed.at(rows)
    return [
        replace(time, values=timeline.times[rows]),
        replace(price, values=prices),
        replace(level, values=np.interp(rows, drawn, np.asarray(level.values, float))),
        *others,
        Column("Spike", np.where(np.isin(rows, peaks), prices, np.nan), FINE),
    ]


def record(calibration: Calibration, name: str) -> dict[str, Any]:
    """What the JSON of a series gains."""
    if not (found := calibration.spikes.get(name)):
        return {}

    def plain(figure: Figure) -> dict[str, float | None]:
        return {key: None if math.isnan(number) else float(number) for key, number in figure._asdict().items()}

    def listed(spike: Spike) -> dict[str, Any]:
        days = {part: calibration.timeline.days[found.observed.rows[getattr(spike, part)]] for part in _DAYS}
        return {part: str(day) for part, day in days.items()} | {"size": spike.size}

    main = {"per_year": plain(found.per_year), "mean_size": plain(found.mean_size), "rate": plain(found.rate)}
    seasons = zip(SEASONS.labels, SEASONS.groups, found.by_season, strict=True)
    entry = {key: figure["value"] for key, figure in main.items()} | {
        "bounds": {key: {"lower": figure["lower"], "upper": figure["upper"]} for key, figure in main.items()},
        "seasons": [{"bucket": label, "months": list(months)} | plain(one) for label, months, one in seasons],
        "found": [listed(spike) for spike in found.spikes],
    }
    return {"spikes": entry}
