"""The power example's sheet on spikes: live formulas on the daily peak average."""

from collections.abc import Callable

import numpy as np
import xlsxwriter

from xlcal.excel.examples.workbook_files import add_sheets, make_spill
from xlcal.fit import Fit
from xlcal.report.canvas import REMARK, Canvas
from xlcal.report.sheet import Area, Cell
from xlcal.report.table import RATE, Column, Table

_SERIES = "LMP"
_OPTIONS = f"series={_SERIES}; block=peak; market=pjm; vol=flat; level=seasonal; spikes="
_VALUE_DATE, _EXPIRY, _FORWARD = "2026-01-02", "2026-07-15", 75
_STRIKES = (75.0, 100.0, 150.0, 250.0, 400.0)
_CAPTION = (
    "Kept in, spikes pass for everyday volatility, and far calls come out almost worthless. History is a poor guide to "
    "their size: to set your own, and a price cap, paste the block of XLCAL_FITMODEL as values and edit it."
)


def add_spike_sheet(book: xlsxwriter.Workbook, refit: Callable[[str], Fit]) -> None:
    canvas = Canvas("Spikes", "Spikes in the daily peak price", _CAPTION, [15], page=150)
    fits = {spikes: refit(_OPTIONS + spikes) for spikes in ("keep", "separate")}
    spills: list[tuple[Area, str, list[list[Cell]]]] = []

    def of_prices(formula: str, spikes: str) -> str:
        return f'{formula}(Prices!$A:$C,"{_OPTIONS}{spikes}")'

    canvas.heading(f"Calls on {_EXPIRY}, valued on {_VALUE_DATE} at a forward of {_FORWARD}")
    calls = [
        Column(
            f"spikes={spikes}",
            np.array(fit.model().option(_SERIES, _VALUE_DATE, _EXPIRY, _FORWARD, _STRIKES).value),
            RATE,
        )
        for spikes, fit in fits.items()
    ]
    area = canvas.table(Table("", "", [Column("Strike", _STRIKES, RATE), *calls], keys=0))
    terms = (
        f'"{_SERIES}","{_VALUE_DATE}","{_EXPIRY}",{_FORWARD},$A${area.top + 2}:$A${area.bottom + 1},"call",0,"value"'
    )
    for at, (spikes, column) in enumerate(zip(fits, calls, strict=True), 1):
        formula = f"=XLCAL_OPTION({of_prices('XLCAL_FITMODEL', spikes)},{terms})"
        spills.append((Area(area.top + 1, at, area.bottom, at), formula, [[cell] for cell in column.cells()]))

    for heading, name, formula in (
        ("How often, how large and how long, with bounds and tests", "spikes", "XLCAL_SPIKES"),
        ("Each spike; sizes are in log price", "spike_list", "XLCAL_SPIKELIST"),
    ):
        table, text = fits["separate"].table(name), "=" + of_prices(formula, "separate")
        canvas.heading(heading)
        canvas.line(text, REMARK)
        spills.append((canvas.table(table), text, table.cells()))
    add_sheets(book, canvas.finish())
    for spill in spills:
        make_spill(book.get_worksheet_by_name(canvas.sheet.name), *spill)
