"""The example of a deal: a year of daily options to move gas between two hubs, in formulas over the calibration.

Each formula is stored with its result, so that the workbook reads without the add-in.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import xlsxwriter

from xlcal import samples
from xlcal.excel.examples.example_book import example_workbook
from xlcal.excel.examples.looks import Look, looks_of
from xlcal.excel.examples.workbook_files import write_spill
from xlcal.excel.live.values import serial
from xlcal.fit import Fit
from xlcal.options import Options
from xlcal.periods import DAYS_PER_YEAR
from xlcal.report.canvas import NAVY
from xlcal.valuation import Model

VALUE_DATE, FIRST_MONTH = pd.Timestamp("2026-01-02"), pd.Timestamp("2026-04-01")
RECEIPT, DELIVERY = "STX", "M3"
VOLUME, FUEL_LOSS, CHARGE, INTEREST = 10_000, 0.03, 0.12, 0.04
FORWARDS = pd.DataFrame(
    {
        RECEIPT: [3.05, 3.10, 3.25, 3.45, 3.50, 3.45, 3.50, 3.75, 4.20, 4.50, 4.20, 3.65],
        DELIVERY: [3.25, 3.20, 3.35, 3.70, 3.70, 3.45, 3.50, 4.05, 5.00, 5.70, 5.30, 4.05],
    },
    index=pd.date_range(FIRST_MONTH, periods=12, freq="MS"),
)
_DAY, _MONTH, _WHOLE, _PRICE, _FINE = "yyyy-mm-dd", "mmm yyyy", "#,##0", "0.000", "0.0000"
_INPUTS = (  # name, label, value, number format
    ("value_date", "Value date", serial(VALUE_DATE, False), _DAY),
    ("first_month", "First month of flow", serial(FIRST_MONTH, False), _MONTH),
    ("receipt_hub", "Receipt hub", RECEIPT, "@"),
    ("delivery_hub", "Delivery hub", DELIVERY, "@"),
    ("volume", "Delivered, MMBtu a day", VOLUME, _WHOLE),
    ("fuel_loss", "Fuel loss", FUEL_LOSS, "0.0%"),
    ("charge", "Variable charge, $/MMBtu", CHARGE, _PRICE),
    ("interest", "Interest, per year", INTEREST, "0.0%"),
)
_RULES = {
    "first_month": ("=DAY(first_month)=1", "Give the first day of a month."),
    "fuel_loss": ("=AND(fuel_loss>=0,fuel_loss<1)", "Give a share below 100%, such as 3%."),
}
# Rows as Excel counts them. The daily table has room for a leap year.
_INPUT_ROW, _MONTH_ROW, _TOTAL_ROW, _DAY_ROW, _LAST_DAY_ROW = 6, 17, 29, 5, 370


@dataclass(frozen=True)
class _Column:
    """In `formula`, # stands for the row's number. A header that is a formula comes with its result."""

    header: str | tuple[str, str]
    number_format: str
    formula: str
    results: Iterable[object] = ()


def build() -> bytes:
    """The workbook, with its prices, settings and result sheets."""
    return example_workbook(samples.wandering_gas_hubs(), Options.parse({"level": "wandering"}), _draw, results=True)


def _draw(book: xlsxwriter.Workbook, fit: Fit) -> None:
    model, look = fit.model(), looks_of(book)
    deal, daily, days = book.add_worksheet("Transport"), book.add_worksheet("Daily"), _strip(model)
    for sheet in (deal, daily):
        sheet.hide_gridlines(2)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
    _draw_terms(book, deal, look)
    _draw_answers(deal, look, model, days)
    _draw_months(deal, look, days)
    _draw_chart(book, deal)
    _draw_days(daily, look, model, days)
    book.define_name("forwards", f"=Transport!$A${_MONTH_ROW - 1}:$C${_TOTAL_ROW - 1}")
    book.define_name("flow_dates", f"={_daily('A')}")


def _strip(model: Model) -> pd.DataFrame:
    """What the daily formulas give."""
    dates = pd.date_range(FIRST_MONTH, FIRST_MONTH + pd.DateOffset(years=1), inclusive="left")
    days, ratio = FORWARDS.reindex(dates, method="ffill"), 1 / (1 - FUEL_LOSS)
    terms = (DELIVERY, RECEIPT, VALUE_DATE, dates)
    option = model.spread_option(*terms, FORWARDS, FORWARDS, CHARGE, ratio, interest=INTEREST)
    discount = np.exp(-INTEREST * (dates - VALUE_DATE).days.to_numpy() / DAYS_PER_YEAR)
    return days.assign(
        intrinsic=(days[DELIVERY] - ratio * days[RECEIPT] - CHARGE).clip(lower=0) * discount,
        correlation=model.terminal_correlation(*terms),
        **option._asdict(),
    )


def _draw_terms(book: xlsxwriter.Workbook, sheet: Any, look: Look) -> None:
    sheet.set_column(0, 0, 24)
    sheet.set_column(1, 8, 12)
    sheet.write("A1", "A year of gas transport", look("title"))
    remarks = (
        "Each day the shipper may buy at the receipt hub, pay fuel and the variable charge, and sell at the delivery "
        "hub. The prices are simulated.",
        "Type over the shaded cells. Or change the sheet Prices, or the settings, and press Recalibrate: the deal "
        "reprices.",
        "The setting level is wandering, as it should be for any deal beyond a week. The paper's monthly levels leave "
        "out the long run.",
    )
    sheet.write_column("A2", remarks, look("remark"))
    sheet.write(_INPUT_ROW - 2, 0, "Terms", look("heading"))
    for row, (name, label, value, number_format) in enumerate(_INPUTS, _INPUT_ROW):
        sheet.write(f"A{row}", label, look())
        sheet.write(f"B{row}", value, look("entry", number_format))
        book.define_name(name, f"=Transport!$B${row}")
        if name in _RULES:
            rule, remedy = _RULES[name]
            sheet.data_validation(f"B{row}", {"validate": "custom", "value": rule, "error_message": remedy})


def _draw_answers(sheet: Any, look: Look, model: Model, days: pd.DataFrame) -> None:
    value, intrinsic = VOLUME * days[["value", "intrinsic"]].sum()
    answers = [
        ("Value, $", f"=G{_TOTAL_ROW}", value, look("heading", _WHOLE)),
        ("Intrinsic, $", f"=E{_TOTAL_ROW}", intrinsic, look("plain", _WHOLE)),
        ("Extrinsic, $", f"=F{_TOTAL_ROW}", value - intrinsic, look("plain", _WHOLE)),
        ("Value, $/MMBtu", f"=G{_TOTAL_ROW}/volume/D{_TOTAL_ROW}", days["value"].mean(), look("plain", _FINE)),
        *(
            (
                f"Mean reversion at the {end} hub, per year",
                f'=XLCAL_LOOKUP(xlcal_model,"rate",{end}_hub)',
                model.factor(hub).rate,
                look("plain", "0.0"),
            )
            for end, hub in (("receipt", RECEIPT), ("delivery", DELIVERY))
        ),
        (
            "Days ahead to which both passed the check",
            '=MIN(XLCAL_LOOKUP(xlcal_model,"horizon",receipt_hub),XLCAL_LOOKUP(xlcal_model,"horizon",delivery_hub))',
            min(model.passed.values()),
            look("plain", "0"),
        ),
    ]
    sheet.write(_INPUT_ROW - 2, 3, "Result", look("heading"))
    for row, (label, formula, result, style) in enumerate(answers, _INPUT_ROW):
        sheet.write(f"D{row}", label, look())
        sheet.write_formula(f"G{row}", formula, style, result)
    first = f"Daily!H{_DAY_ROW}"
    why = f'IFERROR(XLCAL_WHY({first}),"Repricing needs the xlcal add-in.")'
    trouble = f'=IF(ISNUMBER({first}),"",IF(COUNT(flow_dates)=0,"No day of flow is left.",{why}))'
    sheet.merge_range(f"D{_INPUT_ROW + len(answers)}:I{_MONTH_ROW - 3}", "", look("failure"))
    sheet.write_formula(f"D{_INPUT_ROW + len(answers)}", trouble, look("failure"), "")


def _draw_months(sheet: Any, look: Look, days: pd.DataFrame) -> None:
    in_month = 'flow_dates,">="&A#,flow_dates,"<"&EDATE(A#,1)'
    by_month = days.resample("MS")
    sums = VOLUME * by_month.sum()

    def summed(letter: str) -> str:
        """A daily formula that fails leaves its column empty, which must not add up to a value of 0."""
        return f"=IF(COUNT({_daily(letter)})=COUNT(flow_dates),volume*SUMIFS({_daily(letter)},{in_month}),NA())"

    months = [serial(month, False) for month in FORWARDS.index]
    figures = [
        _Column("Days", "0", f"=COUNTIFS({in_month})", by_month.size()),
        _Column("Intrinsic, $", _WHOLE, summed("D"), sums["intrinsic"]),
        _Column("Extrinsic, $", _WHOLE, "=G#-E#", sums["value"] - sums["intrinsic"]),
        _Column("Value, $", _WHOLE, summed("H"), sums["value"]),
        _Column(_of("delivery", "delta, MMBtu"), _WHOLE, summed("I"), sums["delta_a"]),
        _Column(_of("receipt", "delta, MMBtu"), _WHOLE, summed("J"), sums["delta_b"]),
    ]
    sheet.write(_MONTH_ROW - 3, 0, "Forward prices in $/MMBtu, and the value by month", look("heading"))
    columns = [
        _Column("Month", _MONTH, f"=EDATE(first_month,ROW()-ROW(A${_MONTH_ROW - 1})-1)", months),
        _Column(("=receipt_hub", RECEIPT), _PRICE, ""),
        _Column(("=delivery_hub", DELIVERY), _PRICE, ""),
        *figures,
    ]
    _draw_table(sheet, look, _MONTH_ROW, columns)
    for row, prices in enumerate(FORWARDS.to_numpy().tolist(), _MONTH_ROW):
        sheet.write_row(f"B{row}", prices, look("entry", _PRICE))
    sheet.write_row(f"A{_TOTAL_ROW}", ["Year", None, None], look("total"))
    for letter, column in zip("DEFGHI", figures, strict=True):
        total = f"=SUM({letter}{_MONTH_ROW}:{letter}{_TOTAL_ROW - 1})"
        sheet.write_formula(f"{letter}{_TOTAL_ROW}", total, look("total", _WHOLE), np.sum([*column.results]))


def _draw_chart(book: xlsxwriter.Workbook, sheet: Any) -> None:
    chart = book.add_chart({"type": "column", "subtype": "stacked"})
    first, last = _MONTH_ROW - 1, _TOTAL_ROW - 2
    for column, color in ((4, NAVY), (5, "#8DB4DC")):
        chart.add_series(
            {
                "name": [sheet.name, first - 1, column],
                "categories": [sheet.name, first, 0, last, 0],
                "values": [sheet.name, first, column, last, column],
                "fill": {"color": color},
                "gap": 60,
            }
        )
    chart.set_title({"name": "Value by month of flow", "name_font": {"size": 11}})
    chart.set_x_axis({"num_format": "mmm yy", "text_axis": True})
    chart.set_y_axis({"num_format": _WHOLE, "major_gridlines": {"visible": True, "line": {"color": "#E0E0E0"}}})
    chart.set_legend({"position": "bottom"})
    chart.set_size({"width": 880, "height": 240})
    sheet.insert_chart(_TOTAL_ROW + 1, 0, chart)


def _draw_days(sheet: Any, look: Look, model: Model, days: pd.DataFrame) -> None:
    sheet.set_column(0, 9, 15)
    sheet.freeze_panes(_DAY_ROW - 1, 1)
    sheet.write("A1", "One option a day", look("title"))
    remark = "Per MMBtu delivered. In columns E to J, one formula in the first row fills the column."
    sheet.write("A2", remark, look("remark"))
    spare: list[object] = [""] * (_LAST_DAY_ROW - _DAY_ROW + 1 - len(days))
    day = f"MAX(first_month,value_date)+ROW()-ROW(A${_DAY_ROW - 1})-1"
    payoff = f"MAX(C#-B#/(1-fuel_loss)-charge,0)*EXP(-interest*(A#-value_date)/{DAYS_PER_YEAR})"

    def filled_down(header: str | tuple[str, str], number_format: str, formula: str, figure: str) -> _Column:
        return _Column(header, number_format, f'=IF(A#="","",{formula})', [*days[figure], *spare])

    def vol_header(end: str) -> tuple[str, str]:
        kind = f'IF(XLCAL_LOOKUP(xlcal_model,"model",{end}_hub)="normal"," normal"," Black")'
        return f'={end}_hub&{kind}&" volatility"', _of(end, "Black volatility")[1]

    dates = [*(serial(date, False) for date in days.index), *spare]
    columns = [
        _Column("Flow date", _DAY, f'=IF({day}<EDATE(first_month,12),{day},"")', dates),
        filled_down(_of("receipt", "forward, $/MMBtu"), _PRICE, "VLOOKUP(A#,forwards,2)", RECEIPT),
        filled_down(_of("delivery", "forward, $/MMBtu"), _PRICE, "VLOOKUP(A#,forwards,3)", DELIVERY),
        filled_down("Intrinsic, $/MMBtu", _FINE, payoff, "intrinsic"),
        _Column(vol_header("receipt"), _PRICE, ""),
        _Column(vol_header("delivery"), _PRICE, ""),
        _Column("Terminal correlation", _PRICE, ""),
        _Column("Value, $/MMBtu", _FINE, ""),
        _Column(_of("delivery", "delta"), _PRICE, ""),
        _Column(_of("receipt", "delta"), _PRICE, ""),
    ]
    _draw_table(sheet, look, _DAY_ROW, columns)
    for at in range(4, len(columns)):
        sheet.write_blank(_LAST_DAY_ROW - 1, at, None, look("plain", columns[at].number_format))

    def spill(left: int, formula: str, results: object) -> None:
        rows = np.reshape(np.asarray(results), (len(days), -1)).tolist()
        write_spill(
            sheet, _DAY_ROW - 1, left, formula, rows, lambda _, at: look("plain", columns[left + at].number_format)
        )

    for left, end, hub in ((4, "receipt", RECEIPT), (5, "delivery", DELIVERY)):
        formula = f'=XLCAL_BLACKVOL(xlcal_model,{end}_hub,value_date,flow_dates,"","",FALSE)'
        spill(left, formula, model.black_vol(hub, VALUE_DATE, days.index))
    terms = "xlcal_model,delivery_hub,receipt_hub,value_date,flow_dates"
    spill(6, f"=XLCAL_TERMCORR({terms})", days["correlation"])
    formula = f'=XLCAL_SPREADOPTION({terms},forwards,forwards,charge,1/(1-fuel_loss),"call",interest)'
    spill(7, formula, days[["value", "delta_a", "delta_b"]])


def _draw_table(sheet: Any, look: Look, first_row: int, columns: list[_Column]) -> None:
    sheet.set_row(first_row - 2, 30)
    for at, column in enumerate(columns):
        if isinstance(column.header, str):
            sheet.write_string(first_row - 2, at, column.header, look("header"))
        else:
            sheet.write_formula(first_row - 2, at, column.header[0], look("header"), column.header[1])
        for row, result in enumerate(column.results, first_row):
            formula = column.formula.replace("#", str(row))
            sheet.write_formula(row - 1, at, formula, look("plain", column.number_format), result)


def _of(end: str, words: str) -> tuple[str, str]:
    """A header that follows the name of the receipt or delivery hub."""
    return f'={end}_hub&" {words}"', f"{RECEIPT if end == 'receipt' else DELIVERY} {words}"


def _daily(letter: str) -> str:
    return f"Daily!${letter}${_DAY_ROW}:${letter}${_LAST_DAY_ROW}"
