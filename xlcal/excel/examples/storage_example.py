"""The example of a winter swing and a year of storage, in formulas over the calibration.

Each formula is stored with its result, so that the workbook reads without the add-in.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import pandas as pd
import xlsxwriter
from xlsxwriter.utility import xl_range_abs, xl_rowcol_to_cell

from xlcal import samples
from xlcal.excel.examples.example_book import example_workbook
from xlcal.excel.examples.looks import Look, looks_of
from xlcal.excel.examples.transport_example import FORWARDS
from xlcal.excel.examples.workbook_files import write_spill
from xlcal.excel.formulas import deal_formulas
from xlcal.excel.formulas.worksheet import for_sheet
from xlcal.excel.live.values import serial
from xlcal.fit import Fit
from xlcal.options import Options
from xlcal.report.canvas import NAVY

HUB, VALUE_DATE, STRIKE = "STX", pd.Timestamp("2026-04-15"), 4.05
WINTER, YEAR = pd.to_datetime(["2026-11-01", "2027-03-31"]), pd.to_datetime(["2026-04-01", "2027-03-31"])
SWING = {
    "daily_min": 0,
    "daily_max": 10_000,
    "total_min": 600_000,
    "total_max": 900_000,
    "taken": 0,
    "interest": 0.04,
}
STORAGE = {
    "capacity": 1_000_000,
    "stock": 130_000,
    "end_stock": 0,
    "inject_cost": 0.02,
    "withdraw_cost": 0.02,
    "inject_loss": 0.015,
    "withdraw_loss": 0,
    "interest": 0.04,
}
RATCHETS = pd.DataFrame(
    {"inject": [10_000, 8_000, 6_000], "withdraw": [8_000, 14_000, 16_000]}, [0, 500_000, 1_000_000]
)

_SHEET = "Deals"
_DAY, _MONTH, _WHOLE, _PRICE, _SHARE, _RATE = "yyyy-mm-dd", "mmm yyyy", "#,##0", "0.000", "0.0%", "0.0"
_FORMATS = {"cost": _PRICE, "loss": _SHARE, "interest": _SHARE, "below": _PRICE, "above": _PRICE, "forward": _PRICE}
# Rows and columns count from 0.
_TOP, _BOUNDS_ROW, _WHY_ROW, _MONTHS_ROW = 5, 14, 16, 20
_SWING_COLUMN, _STORAGE_COLUMN, _RATCHET_COLUMN = 3, 9, 15
_BOUNDS = ("lower", "upper")


@dataclass(frozen=True)
class _Deal:
    """`call` is its formula up to the argument `show`, and `calculate` takes that and the rate."""

    name: str
    heading: str
    left: int
    days: pd.DatetimeIndex
    terms: dict[str, float]
    call: str
    calculate: Callable[..., Any]


def build() -> bytes:
    """The workbook, with its prices, settings and result sheets."""
    return example_workbook(samples.gas_hubs()[[HUB]], Options.parse({"rate": "corrected"}), _draw, results=True)


def _draw(book: xlsxwriter.Workbook, fit: Fit) -> None:
    sheet, look = book.add_worksheet(_SHEET), looks_of(book)
    sheet.hide_gridlines(2)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.set_column(0, _RATCHET_COLUMN + 2, 13)
    for gap in (_SWING_COLUMN - 1, _STORAGE_COLUMN - 1):
        sheet.set_column(gap, gap, 3)
    sheet.write("A1", "A winter swing and a year of storage", look("title"))
    remarks = (
        "Volumes are in MMBtu, prices in $/MMBtu and values in $. The prices are simulated. A delta is the forward "
        "volume that the deal is worth: sell it to hedge.",
        "Error is that of the arithmetic. The values at the lower and upper rate show that of the calibration.",
        "Type over the shaded cells. Or change the sheet Prices, or the settings, and press Recalibrate: the deals "
        "reprice. For real prices, set level to wandering.",
    )
    sheet.write_column("A2", remarks, look("remark"))
    _draw_market(book, sheet, look, fit)
    _draw_ratchets(book, sheet, look)
    market = (fit.model(), HUB, VALUE_DATE)
    deals = (
        _Deal(
            "swing",
            "Swing: the right to buy at the strike",
            _SWING_COLUMN,
            WINTER,
            SWING,
            "XLCAL_SWING(xlcal_model,hub,value_date,swing_first_day,swing_last_day,forwards,strike,swing_terms",
            partial(deal_formulas.swing, *market, WINTER[0], WINTER[1], FORWARDS, STRIKE, SWING),
        ),
        _Deal(
            "storage",
            "Storage: volumes are into the store",
            _STORAGE_COLUMN,
            YEAR,
            STORAGE,
            "XLCAL_STORAGE(xlcal_model,hub,value_date,storage_first_day,storage_last_day,forwards,storage_terms,ratchets",
            partial(deal_formulas.storage, *market, YEAR[0], YEAR[1], FORWARDS, STORAGE, dict(RATCHETS)),
        ),
    )
    for deal in deals:
        _draw_terms(book, sheet, look, deal)
        _draw_answers(sheet, look, deal, fit)
    _draw_chart(book, sheet)


def _draw_market(book: xlsxwriter.Workbook, sheet: Any, look: Look, fit: Fit) -> None:
    sheet.write(_TOP, 0, "Market", look("heading"))
    _entry(book, sheet, look, _TOP + 1, 0, "value_date", serial(VALUE_DATE, False), _DAY)
    _entry(book, sheet, look, _TOP + 2, 0, "hub", HUB, "@")
    sheet.write(_BOUNDS_ROW - 2, 0, "Mean reversion, per year", look("heading"))
    sheet.write(_BOUNDS_ROW - 1, 0, "Rate", look())
    rate = fit.rates.loc[HUB]
    sheet.write_formula(_BOUNDS_ROW - 1, 1, '=XLCAL_LOOKUP(xlcal_model,"rate",hub)', look("plain", _RATE), rate["rate"])
    for row, bound in enumerate(_BOUNDS, _BOUNDS_ROW):
        cell = f'INDEX(xlcal_rates,MATCH(hub,INDEX(xlcal_rates,0,1),0),MATCH("{bound}",INDEX(xlcal_rates,1,0),0))'
        sheet.write(row, 0, f"{bound.capitalize()} bound", look())
        # A rate that is held has no bounds, and an empty cell must not pass for a rate of 0.
        sheet.write_formula(row, 1, f'=IF(ISNUMBER({cell}),{cell},"")', look("plain", _RATE), rate[bound])
        _name(book, f"{bound}_rate", row, 1)
    sheet.write(_MONTHS_ROW - 1, 0, "Forward prices", look("heading"))
    sheet.set_row(_MONTHS_ROW, 30)
    sheet.write(_MONTHS_ROW, 0, "Month", look("header"))
    sheet.write_formula(_MONTHS_ROW, 1, "=hub", look("header"), HUB)
    sheet.write_column(_MONTHS_ROW + 1, 0, [serial(month, False) for month in FORWARDS.index], look("entry", _MONTH))
    sheet.write_column(_MONTHS_ROW + 1, 1, FORWARDS[HUB], look("entry", _PRICE))
    _name(book, "forwards", _MONTHS_ROW, 0, len(FORWARDS) + 1, 2)


def _draw_ratchets(book: xlsxwriter.Workbook, sheet: Any, look: Look) -> None:
    sheet.write(_TOP, _RATCHET_COLUMN, "Ratchets: the most in a day", look("heading"))
    sheet.write_row(_TOP + 1, _RATCHET_COLUMN, ["Stock", "Inject", "Withdraw"], look("header"))
    rows = [*RATCHETS.itertuples(), *[[None] * 3] * 3]  # with room for more
    for row, cells in enumerate(rows, _TOP + 2):
        sheet.write_row(row, _RATCHET_COLUMN, cells, look("entry", _WHOLE))
    _name(book, "ratchets", _TOP + 1, _RATCHET_COLUMN, len(rows) + 1, 3)


def _draw_terms(book: xlsxwriter.Workbook, sheet: Any, look: Look, deal: _Deal) -> None:
    sheet.write(_TOP, deal.left, deal.heading, look("heading"))
    for row, (name, day) in enumerate(zip(("first_day", "last_day"), deal.days, strict=True), _TOP + 1):
        _entry(book, sheet, look, row, deal.left, name, serial(day, False), _DAY, prefix=f"{deal.name}_")
    top = _TOP + 3
    if deal.name == "swing":
        _entry(book, sheet, look, top, deal.left, "strike", STRIKE, _PRICE)
        top += 1
    for row, (name, value) in enumerate(deal.terms.items(), top):
        sheet.write(row, deal.left, deal_formulas.label(name), look())
        sheet.write(row, deal.left + 1, value, look("entry", _format_of(name)))
    _name(book, f"{deal.name}_terms", top, deal.left, len(deal.terms), 2)


def _draw_answers(sheet: Any, look: Look, deal: _Deal, fit: Fit) -> None:
    left = deal.left + 3
    summary, months = (for_sheet(deal.calculate(show), False) for show in ("summary", "months"))

    def of_summary(row: int, column: int) -> Any:
        return look("plain" if row else "heading", _format_of(str(summary[row][0])) if column else "General")

    def of_months(row: int, column: int) -> Any:
        return look("plain", _format_of(str(months[0][column])) if column else _MONTH) if row else look("header")

    write_spill(sheet, _TOP + 1, left, f"={deal.call})", summary, of_summary)
    for row, bound in enumerate(_BOUNDS, _BOUNDS_ROW):
        formula = f'=IF({bound}_rate="","",{deal.call},"value",{bound}_rate))'
        sheet.write(row, left, f"At {bound} rate", look())
        value = deal.calculate("value", fit.rates.loc[HUB, bound])
        sheet.write_formula(row, left + 1, formula, look("plain", _WHOLE), value)
    first, worth = (xl_rowcol_to_cell(_TOP + 1, column) for column in (left, left + 1))
    why = f'=IF(ISNUMBER({worth}),"",IFERROR(XLCAL_WHY({first}),"Repricing needs the xlcal add-in."))'
    sheet.merge_range(_WHY_ROW, deal.left, _WHY_ROW + 2, left + 1, "", look("failure"))
    sheet.write_formula(_WHY_ROW, deal.left, why, look("failure"), "")
    sheet.write(_MONTHS_ROW - 1, deal.left, f"{deal.name.capitalize()} by month", look("heading"))
    write_spill(sheet, _MONTHS_ROW, deal.left, f'={deal.call},"months")', months, of_months)
    for row in range(len(months), len(FORWARDS) + 1):  # for a longer deal
        for column in range(len(months[0])):
            sheet.write_blank(_MONTHS_ROW + row, deal.left + column, None, of_months(row, column))


def _draw_chart(book: xlsxwriter.Workbook, sheet: Any) -> None:
    chart = book.add_chart({"type": "line"})
    first, last = _MONTHS_ROW + 1, _MONTHS_ROW + len(FORWARDS)
    for name, column, line in (
        ("Expected", _STORAGE_COLUMN + 5, {"color": NAVY}),
        ("Intrinsic plan", _STORAGE_COLUMN + 6, {"color": "#8DB4DC", "dash_type": "dash"}),
    ):
        months, stocks = ([_SHEET, first, at, last, at] for at in (_STORAGE_COLUMN, column))
        chart.add_series({"name": name, "categories": months, "values": stocks, "line": line})
    chart.set_title({"name": "Stock at the end of each month, MMBtu", "name_font": {"size": 11}})
    chart.set_x_axis({"num_format": "mmm yy", "text_axis": True})
    chart.set_y_axis({"num_format": _WHOLE, "major_gridlines": {"visible": True, "line": {"color": "#E0E0E0"}}})
    chart.set_legend({"position": "bottom"})
    chart.set_size({"width": 620, "height": 260})
    sheet.insert_chart(last + 2, _STORAGE_COLUMN, chart)


def _entry(
    book: xlsxwriter.Workbook,
    sheet: Any,
    look: Look,
    row: int,
    left: int,
    name: str,
    value: object,
    number_format: str,
    prefix: str = "",
) -> None:
    sheet.write(row, left, deal_formulas.label(name), look())
    sheet.write(row, left + 1, value, look("entry", number_format))
    _name(book, prefix + name, row, left + 1)


def _name(book: xlsxwriter.Workbook, name: str, top: int, left: int, height: int = 1, width: int = 1) -> None:
    book.define_name(name, f"={_SHEET}!{xl_range_abs(top, left, top + height - 1, left + width - 1)}")


def _format_of(name: str) -> str:
    return _FORMATS.get(name.lower().replace(" ", "_").rpartition("_")[2], _WHOLE)
