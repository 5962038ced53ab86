"""The spot-with-prompt example's sheets on its strip of futures, and on a model matched to quoted volatilities."""

from dataclasses import replace

import numpy as np
import pandas as pd
import xlsxwriter

from xlcal.excel.examples.workbook_files import add_sheets, make_spill
from xlcal.excel.live.addresses import address
from xlcal.excel.live.pages import ENTRY
from xlcal.fit import Fit
from xlcal.report import curve
from xlcal.report.canvas import HEADER, REMARK, Canvas, figure_style
from xlcal.report.charts import CHART_ROWS, COLORS, column_of
from xlcal.report.layout import model_cells
from xlcal.report.sheet import Area, Chart, Line, Style
from xlcal.report.table import DAY, PERCENT

VALUE_DATE = pd.Timestamp("2026-01-02")
EXPIRIES = pd.date_range("2026-01-01", periods=12, freq="MS") + pd.Timedelta(days=25)
QUOTES = (0.62, 0.59, 0.55, 0.51, 0.49, 0.48, 0.48, 0.48, 0.50, 0.51, 0.52, 0.52)  # made up
_CURVE = (
    "The option curve on the settings sheet names a strip of futures, nearest first. Later contracts move less than "
    "the prompt, and not quite with it: the model uses both facts. Volatilities are annualised."
)
_MATCHED = (
    "Type the market's at-the-money volatilities over the yellow cells: these are made up. The matched model scales "
    "each month's volatility to give them back, and keeps history's rates and correlations. Point any valuation "
    "formula at its block."
)


def add_curve(book: xlsxwriter.Workbook, fit: Fit, arguments: str) -> None:
    """`arguments` are the prices and the options, as a formula takes them."""
    canvas = Canvas("Curve", "The futures curve", _CURVE, [34, 15], page=160)
    spills = []
    for heading, formula, name in (("Fitted", "XLCAL_CURVEFIT", "curve_fit"), ("By contract", "XLCAL_CURVE", "curve")):
        canvas.heading(heading)
        canvas.line(text := f"={formula}({arguments})", REMARK)
        spills.append((canvas.table(fit.table(name)), text, fit.table(name).cells()))
        canvas.row += CHART_ROWS
    canvas.sheet.charts = curve.curve_charts(
        fit.table("curve"), canvas.sheet.name, spills[1][0], spills[0][0].bottom + 2
    )
    add_sheets(book, canvas.finish())
    for spill in spills:
        make_spill(book.get_worksheet_by_name(canvas.sheet.name), *spill)


def add_matched(book: xlsxwriter.Workbook, fit: Fit, arguments: str, series: str) -> None:
    history = fit.model()
    matched = history.matched(series, VALUE_DATE, EXPIRIES, QUOTES)
    canvas = Canvas("Matched", f"Matching the market for {series}", _MATCHED, [17, 20, 20, 13, 13, 10], page=150)
    day, percent = replace(figure_style(DAY), align="left"), figure_style(PERCENT)
    canvas.row += 1
    canvas.cells(0, [["Value date"]], Style(align="left"))
    today = canvas.cells(1, [[VALUE_DATE.date()]], replace(day, fill=ENTRY.fill, align="right"))
    canvas.row += 2
    canvas.cells(0, [["Expiry"]], HEADER)
    canvas.cells(1, [["Quoted", "From history", "Matched"]], replace(HEADER, align="right"))
    canvas.row += 1
    expiries = canvas.cells(0, [[expiry.date()] for expiry in EXPIRIES], replace(day, fill=ENTRY.fill))
    quotes = canvas.cells(1, [[quote] for quote in QUOTES], replace(percent, fill=ENTRY.fill))
    vols = [np.reshape(model.black_vol(series, VALUE_DATE, EXPIRIES), (-1, 1)).tolist() for model in (history, matched)]
    before, after = (canvas.cells(column, rows, percent) for column, rows in enumerate(vols, 2))
    canvas.row += len(EXPIRIES)

    fitted, terms = f"XLCAL_FITMODEL({arguments})", f'"{series}",{address(today)},{address(expiries)}'
    canvas.heading("The matched model block")
    canvas.line(text := f"=XLCAL_MATCHVOLS({fitted},{terms},{address(quotes)})", REMARK)
    block = model_cells(canvas, matched)
    canvas.sheet.charts.append(_chart(canvas.sheet.name, replace(expiries, top=expiries.top - 1), today.top))
    add_sheets(book, canvas.finish())
    sheet = book.get_worksheet_by_name(canvas.sheet.name)
    make_spill(sheet, block, text, matched.to_cells())
    make_spill(sheet, before, f"=XLCAL_BLACKVOL({fitted},{terms})", vols[0])
    make_spill(sheet, after, f"=XLCAL_BLACKVOL({text[1:]},{terms})", vols[1])


def _chart(sheet: str, table: Area, top: int) -> Chart:
    expiries = column_of(table, 0)
    lines = (
        Line("Quoted", sheet, expiries, column_of(table, 1), COLORS[1], "dots"),
        Line("From history", sheet, expiries, column_of(table, 2), COLORS[5], "dashed"),
        Line("Matched", sheet, expiries, column_of(table, 3), COLORS[0]),
    )
    return Chart("scatter", "Black volatility", "expiry", "annualised", lines, top, 5, "mmm yy", "0%", x_dates=True)
