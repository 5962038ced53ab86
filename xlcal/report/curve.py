"""The futures curve's tables, its sheet and its part of the JSON."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from xlcal.arrays import Floats
from xlcal.calibration.curve.strips import StripFit
from xlcal.calibration.result import Calibration
from xlcal.estimation.curve.fit import Figures
from xlcal.report import tables
from xlcal.report.canvas import REMARK, Canvas
from xlcal.report.charts import CHART_ROWS, COLORS
from xlcal.report.sheet import Area, Chart, Line, Sheet
from xlcal.report.table import COUNT, FINE, PERCENT, TENTHS, Column, Table

SHEET, FIT_NAME, CONTRACTS_NAME = "Curve", "xlcal_curve_fit_table", "xlcal_curve_table"
NAMES = {
    FIT_NAME: "With the option curve: the paper's b and the two factors, with bounds",
    CONTRACTS_NAME: "With the option curve: volatility and correlation, a row for each contract",
}
_NO_STRIP = "Name a strip of futures in the option curve."
_MOST_CHARTED = 3
_FIGURES = (
    "Forward reversion b, per year",
    "Rate of the reverting part, per year",
    "Volatility of the reverting part",
    "Volatility of the level",
    "Correlation of the two",
)


def curve_fit(calibration: Calibration) -> Table:
    columns = [
        Column(f"{strip.name} {part}".strip(), np.array(values), FINE)
        for strip in calibration.strips
        for part, values in zip(("", "lower", "upper"), zip(*strip.curve.figures, strict=True), strict=True)
    ]
    caption = (
        f"With {tables.share(calibration)} bounds. The paper's b is the rate at which a contract's volatility falls "
        "with time to delivery. The model holds a reverting part and a level, month by month; these are their "
        "whole-sample figures. Volatilities are annualised: 0.5 is 50%."
    )
    return Table(
        "Futures curve", caption if columns else _NO_STRIP, [Column("Figure", _FIGURES, key="figure"), *columns]
    )


def _by_b(strip: StripFit) -> Floats:
    """The paper's curve, through the middle of the observed volatilities."""
    fall = -strip.curve.forward_reversion * _maturities(strip)
    return np.asarray(np.exp(fall + np.mean(np.log(strip.observed.vol) - fall)))


def _maturities(strip: StripFit) -> Floats:
    moves = strip.curve.moves
    return np.asarray(np.average(moves.maturity, axis=0, weights=moves.present))


_BY_CONTRACT: dict[str, tuple[str, Callable[[StripFit], Any]]] = {
    "months": ("Months to delivery", lambda strip: 12 * _maturities(strip)),
    "vol": ("Volatility", lambda strip: strip.observed.vol),
    "fitted_vol": ("Fitted volatility", lambda strip: strip.fitted.vol),
    "vol_by_b": ("By b alone", _by_b),
    "correlation": ("Correlation with first", lambda strip: strip.observed.correlation),
    "fitted_correlation": ("Fitted correlation", lambda strip: strip.fitted.correlation),
    "spread_vol": ("Spread volatility", lambda strip: strip.observed.spread_vol),
    "fitted_spread_vol": ("Fitted spread volatility", lambda strip: strip.fitted.spread_vol),
    "steps": ("Steps", lambda strip: strip.curve.moves.present.sum(axis=0)),
}


def contracts(calibration: Calibration) -> Table:
    strips = calibration.strips
    vol = PERCENT if all(strip.choice.in_logs for strip in strips) else FINE
    columns = [Column("Contract", [name for strip in strips for name in strip.choice.strip], key="contract")]
    for key, (header, get) in _BY_CONTRACT.items():
        form = vol if "vol" in key else {"months": TENTHS, "steps": COUNT}.get(key, FINE)
        columns.append(Column(header, [figure for strip in strips for figure in get(strip).tolist()], form, key=key))
    columns.append(Column("Series", [strip.name for strip in strips for _ in strip.choice.strip], key="series"))
    caption = (
        "Observed beside fitted, with each contract followed through its rolls. Volatilities are annualised, and in "
        "price units under the normal model. A spread is the contract against the next."
    )
    return Table("Curve by contract", caption if strips else _NO_STRIP, columns)


def curve_tables(calibration: Calibration) -> list[Table]:
    return [curve_fit(calibration), contracts(calibration)] if calibration.strips else []


def curve_sheets(calibration: Calibration) -> list[Sheet]:
    if not calibration.strips:
        return []
    figures, by_contract = curve_tables(calibration)
    canvas = Canvas(SHEET, figures.title, figures.caption, [34, 15], page=160)
    canvas.sheet.names[FIT_NAME] = canvas.table(figures)
    top = canvas.row + 1
    canvas.row = top + CHART_ROWS
    canvas.paragraph(by_contract.caption, replace(REMARK, wrap=True))
    area = canvas.sheet.names[CONTRACTS_NAME] = canvas.table(by_contract)
    canvas.sheet.charts = curve_charts(by_contract, SHEET, area, top)
    return [canvas.finish()]


def curve_charts(by_contract: Table, sheet: str, area: Area, top: int) -> list[Chart]:
    """Volatility and correlation side by side, from the table of contracts that stands in `area`."""
    columns = {column.key: at for at, column in enumerate(by_contract.columns)}
    owners = by_contract.columns[columns["series"]].cells()
    strips = list(dict.fromkeys(owners))[:_MOST_CHARTED]

    def cells(strip: object, key: str) -> Area:
        rows = [row for row, owner in enumerate(owners, area.top + 1) if owner == strip]
        return Area(rows[0], area.left + columns[key], rows[-1], area.left + columns[key])

    def lines(*drawn: tuple[str, str, Any]) -> tuple[Line, ...]:
        return tuple(
            Line(
                f"{strip} {words}" if len(strips) > 1 else words,
                sheet,
                cells(strip, "months"),
                cells(strip, key),
                COLORS[at if len(strips) > 1 else look == "dots"],
                look,
            )
            for at, strip in enumerate(strips)
            for key, words, look in drawn
        )

    vols = lines(("fitted_vol", "fitted", "solid"), ("vol_by_b", "by b", "dashed"), ("vol", "observed", "dots"))
    together = lines(("fitted_correlation", "fitted", "solid"), ("correlation", "observed", "dots"))
    form = "0%" if by_contract.columns[columns["vol"]].format == PERCENT else "General"
    along = "months to delivery"
    return [
        Chart("scatter", "Volatility by contract", along, "annualised", vols, top, 0, y_format=form),
        Chart("scatter", "Correlation with the first contract", along, "-1 to 1", together, top, 3, y_format="0.00"),
    ]


def curve_entries(calibration: Calibration, name: str | None) -> dict[str, Any]:
    """For the JSON of a series: the figures of the strip that starts with this name, if there is one."""
    strip = next((strip for strip in calibration.strips if strip.name == name), None)
    if strip is None:
        return {}
    figures = {key: figure._asdict() for key, figure in zip(Figures._fields, strip.curve.figures, strict=True)}
    columns = {key: Column("", get(strip)).cells() for key, (_, get) in _BY_CONTRACT.items()}
    rows = [
        {"contract": contract} | {key: cells[at] for key, cells in columns.items()}
        for at, contract in enumerate(strip.choice.strip)
    ]
    return {key: figures[key] for key in ("forward_reversion", "level_vol")} | {"curve": figures | {"contracts": rows}}
