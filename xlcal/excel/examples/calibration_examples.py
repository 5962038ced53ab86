"""The example workbooks: simulated prices, and live formulas on them that are stored with their results."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import pandas as pd
import xlsxwriter
from xlsxwriter.utility import xl_col_to_name

from xlcal import api, samples
from xlcal.excel.examples import curve_sheets, storage_example, transport_example
from xlcal.excel.examples.example_book import SETTINGS_RANGE, example_workbook, price_cells
from xlcal.excel.examples.spike_sheet import add_spike_sheet
from xlcal.excel.examples.workbook_files import add_sheets, make_spill
from xlcal.excel.formulas.registry import LONGEST_TEXT
from xlcal.excel.formulas.worksheet import for_sheet
from xlcal.excel.live.calibrating import history_of
from xlcal.fit import Fit
from xlcal.options import Options
from xlcal.report.canvas import PROSE, REMARK, Canvas, text_height
from xlcal.report.charts import COLORS, column_of
from xlcal.report.sheet import Area, Chart, Line
from xlcal.report.table import Column, Table

_TRY = (
    "Each table is one formula, in its top left cell. Change a price, or a yellow cell on the settings sheet, and the "
    "tables follow. Press Recalibrate for the result sheets, which also work on a Mac."
)
_NOTE_WIDTHS, _ROOM_FOR_NOTES = (11, 11, 24, 120), 40  # rows, since other prices or settings bring other notes


@dataclass(frozen=True)
class _Shown:
    heading: str
    formula: str
    table: str
    options: str = ""  # in place of the settings sheet

    def text(self, prices: str) -> str:
        options = f'"{self.options}"' if self.options else SETTINGS_RANGE
        return f"={self.formula}({prices},{options})"


_RATES = _Shown("Mean reversion", "XLCAL_FITRATES", "rates")
_VOLS = _Shown("Local volatility, annualised, with bounds", "XLCAL_VOLS", "vols")
_CORRS = _Shown("Correlation, with bounds", "XLCAL_CORRS", "correlations")
_STATS = _Shown("Residual statistics", "XLCAL_FITSTATS", "stats")
_NOTES = _Shown("Notes", "XLCAL_NOTES", "notes")


def gas_hubs() -> bytes:
    return _example("Two gas hubs", samples.gas_hubs(), "", _CORRS)


def spot_with_prompt() -> bytes:
    with_index = _Shown(
        "Correlation of the spot with its index, with bounds", "XLCAL_PROMPTCORRS", "prompt_correlations"
    )
    options = f"prompt=STX=STXIndex; curve={'+'.join(samples.STRIP)}; rolls=month"
    return _example("Spot with prompt", samples.spot_with_strip(), options, with_index)


def power_with_load() -> bytes:
    heading = "Volatility of the daily peak average, with options as text"
    peak = _Shown(heading, "XLCAL_VOLS", "vols", "block=peak; market=pjm; vol=seasonal; level=seasonal")
    return _example(
        "Hourly power with load, and six added spikes", samples.spiky_power_with_load(), "", _CORRS, peak, spikes=True
    )


EXAMPLES: dict[str, Callable[[], bytes]] = {
    "gas_hubs": gas_hubs,
    "spot_with_prompt": spot_with_prompt,
    "power_with_load": power_with_load,
    "gas_transport": transport_example.build,
    "swing_and_storage": storage_example.build,
}


def _example(title: str, prices: pd.DataFrame, options: str, *own: _Shown, spikes: bool = False) -> bytes:
    source = f"Prices!$A:${xl_col_to_name(len(prices.columns))}"

    def draw(book: xlsxwriter.Workbook, fit: Fit) -> None:
        canvas = Canvas("Calibration", title, f"{samples.SIMULATED} {_TRY}", [15], page=150)
        tables, areas = {}, {}
        for shown in (_RATES, _VOLS, *own, _STATS):
            canvas.heading(shown.heading)
            canvas.line(shown.text(source), REMARK)
            tables[shown] = (refit(shown.options) if shown.options else fit).table(shown.table)
            areas[shown] = canvas.table(tables[shown])
        canvas.sheet.charts.append(_vol_chart(canvas.sheet.name, list(fit.vols.columns[::3]), areas[_VOLS]))
        add_sheets(book, canvas.finish())
        for shown, area in areas.items():
            make_spill(book.get_worksheet_by_name(canvas.sheet.name), area, shown.text(source), tables[shown].cells())
        if spikes:
            add_spike_sheet(book, refit)
        if fit.options.curve:
            curve_sheets.add_curve(book, fit, f"{source},{SETTINGS_RANGE}")
            curve_sheets.add_matched(book, fit, f"{source},{SETTINGS_RANGE}", samples.STRIP[0])
        _add_notes(book, fit, source)

    def refit(text: str) -> Fit:
        given = Options.from_text(text)
        return api.calibrate_history(history_of(price_cells(prices)[1], given, "Prices"), given)

    return example_workbook(prices, Options.from_text(options), draw)


def _vol_chart(sheet: str, names: list[str], vols: Area) -> Chart:
    each = (vols.right - vols.left) // len(names)  # an estimate and its bounds
    line = partial(Line, sheet=sheet, x=column_of(vols, 0))
    lines = tuple(line(name, y=column_of(vols, 1 + each * at), color=COLORS[at]) for at, name in enumerate(names))
    return Chart(
        "line", "Local volatility", "", "annualised", lines, vols.top, vols.right + 2, y_format="0%", height=260
    )


def _add_notes(book: xlsxwriter.Workbook, fit: Fit, source: str) -> None:
    headers, *rows = for_sheet(fit.table(_NOTES.table).cells(), False)
    columns = [Column(str(header), [str(row[at]) for row in rows]) for at, header in enumerate(headers)]
    canvas = Canvas("Notes", "Notes", "What to know before pricing, most serious first.", _NOTE_WIDTHS)
    canvas.line(_NOTES.text(source), REMARK)
    area = canvas.table(Table("", "", columns, keys=0), prose=range(len(columns)))
    canvas.sheet.styles.append((replace(area, top=area.bottom + 1, bottom=area.top + _ROOM_FOR_NOTES), PROSE))
    height = text_height("x" * LONGEST_TEXT, _NOTE_WIDTHS[-1])
    canvas.sheet.heights |= dict.fromkeys(range(area.top + 1, area.top + _ROOM_FOR_NOTES + 1), height)
    add_sheets(book, canvas.finish())
    make_spill(book.get_worksheet_by_name(canvas.sheet.name), area, _NOTES.text(source), [headers, *rows])
