"""The formulas that take prices and options, and give a table of the calibration."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

from xlcal import api
from xlcal.calibration.backtest import backtest
from xlcal.calibration.progress import quiet
from xlcal.errors import InputError
from xlcal.excel.formulas import cells
from xlcal.excel.formulas.cache import Cache, fingerprint
from xlcal.excel.formulas.cells import Cells
from xlcal.excel.formulas.registry import Argument, Result, former_name, formula
from xlcal.fit import Fit
from xlcal.options import Options
from xlcal.prices.history import History
from xlcal.prices.reading import read_range, steering
from xlcal.report import backtest as backtest_report
from xlcal.report.tables import price_table

# One cache, so that one limit holds for readings and calibrations together.
RESULTS: Cache[Any] = Cache()
_DEFAULTS = Options()


@dataclass(frozen=True)
class Prices:
    given: Cells
    key: Hashable

    @property
    def cell_count(self) -> int:
        return len(self.given.rows) * len(self.given.rows[0])

    def history(self, options: Options) -> History:
        given = self.given

        def read() -> History:
            return read_range(
                given.rows, options, sheet=given.sheet, top=given.top, left=given.left, date1904=given.date1904
            )

        history: History = RESULTS.get(("history", self.key, steering(options)), self.cell_count, read)
        return history

    def fit(self, options: Options) -> Fit:
        fit: Fit = RESULTS.get(
            ("fit", self.key, options), self.cell_count, lambda: api.calibrate_history(self.history(options), options)
        )
        return fit


def _prices(given: Cells) -> Prices:
    if cells.table(given).is_single:
        raise InputError(f"{given.place()} is a single value. Give the whole range, with its dates and headers.")
    headed = cells.headed_table(given)
    return Prices(headed, fingerprint(headed))


def _options(given: Cells) -> Options:
    rows = cells.clean_table(given).rows
    if given.is_single and not given.sheet:
        return Options.from_text(cells.text(given))
    return Options.from_cells(rows, date1904=given.date1904, place=given.place)


PRICES = Argument(
    "prices",
    "Dates or times and a column for each series, with their headers: a range, whole columns, an Excel table, "
    "or several ranges joined with HSTACK.",
    _prices,
)
OPTIONS = Argument(
    "options",
    'A text such as "vol=seasonal; outliers=2%", or a two-column range of names and values. '
    "Left out, every option has its default.",
    _options,
)


def _table_formula(name: str, table: str, help: str, options_example: str = "") -> None:
    example = f'={name}(A:C, "{options_example}")' if options_example else f"={name}(A:C)"

    @formula(name, help, PRICES, OPTIONS, example=example)
    def table_cells(prices: Prices, options: Options = _DEFAULTS) -> Result:
        return prices.fit(options).table(table).cells()


_table_formula(
    "XLCAL_FITRATES",
    "rates",
    "The mean-reversion rate of each series, per year, with its bounds and its half-life in days.",
)
_table_formula(
    "XLCAL_VOLS",
    "vols",
    "Annualised volatilities with their bounds, January to December. 0.5 is 50%; under the normal model they are in "
    "price units.",
    "vol=seasonal",
)
_table_formula(
    "XLCAL_CORRS",
    "correlations",
    "The correlation of each pair of series, from -1 to 1, with its bounds, January to December.",
    "corr=quarterly",
)
_table_formula(
    "XLCAL_PROMPTCORRS",
    "prompt_correlations",
    "For spot-prompt series: the correlation of each spot with its own index, from -1 to 1, with its bounds, "
    "January to December.",
    "prompt=STX=STXIndex",
)
_table_formula(
    "XLCAL_FITLEVELS", "levels", "The level that each series reverts to in each period, in price units.", "level=yearly"
)
_table_formula(
    "XLCAL_FITSTATS",
    "stats",
    "How normal the residuals are: their four moments, and the Jarque-Bera and Kolmogorov-Smirnov tests with verdicts.",
)
_table_formula("XLCAL_RESIDUALS", "residuals", "The residual of every step, in standard deviations, by date.")
_table_formula("XLCAL_NOTES", "notes", "What to know before pricing on this calibration, most serious first.")
_table_formula("XLCAL_ADVICE", "advice", "Which choices of model and buckets these prices support, and the evidence.")
_table_formula(
    "XLCAL_STABILITY",
    "stability",
    "The rate, per year, and the annualised volatility over rolling windows of the history.",
    "window=2",
)
_table_formula(
    "XLCAL_REMOVED", "removed", "The steps that were left out of the calibration, with their dates.", "outliers=2%"
)
_table_formula(
    "XLCAL_OUTLIERS",
    "outliers",
    "The residuals' statistics and the annualised volatilities, before and after outliers were removed.",
    "outliers=2%",
)
_table_formula(
    "XLCAL_SPIKES",
    "spikes",
    "How often each series spikes, per year and by season, how far and how fast that fades, with bounds, and the "
    "residual tests with and without the spikes.",
    "spikes=separate",
)
_table_formula("XLCAL_SPIKELIST", "spike_list", "Each spike, with its dates, peak price and size.", "spikes=separate")
_table_formula(
    "XLCAL_CHECK",
    "check",
    "The model's annualised Black volatility beside what the history did, from a day to a year, with a verdict.",
    "level=wandering",
)
_table_formula(
    "XLCAL_CURVE",
    "curve",
    "For each contract of a strip of futures: its annualised volatility, its correlation with the first and the "
    "volatility of its spread, observed beside fitted.",
    "curve=C1+C2; rolls=ng",
)
_table_formula(
    "XLCAL_CURVEFIT",
    "curve_fit",
    "For a strip of futures, with bounds: the forward reversion b per year, and the rate, annualised volatilities and "
    "correlation of its two factors.",
    "curve=C1+C2; rolls=ng",
)


@formula(
    "XLCAL_BACKTEST",
    "What straddles priced out of sample paid over their value, and how often prices stayed in the model's band, by "
    "horizon, for these settings and the main alternatives. A verdict follows the table.",
    PRICES,
    OPTIONS,
    example='=XLCAL_BACKTEST(A:C, "level=wandering; spread=M3-STX")',
    details="It takes seconds for each series, and runs again whenever a price changes. The button does not.",
)
def backtest_table(prices: Prices, options: Options = _DEFAULTS) -> Result:
    found = RESULTS.get(("backtest", prices.key, options), 1, lambda: backtest(prices.history(options), options, quiet))
    rows = backtest_report.table(found).cells()
    remarks = [backtest_report.verdict(found), *map(str, found.notes)]
    return [*rows, *([remark, *[None] * (len(rows[0]) - 1)] for remark in remarks)]


@formula(
    "XLCAL_PRICES",
    "The prices as xlcal understands them, after the options that select and average them. Nothing is calibrated.",
    PRICES,
    OPTIONS,
    example='=XLCAL_PRICES(A:C, "block=peak; market=ercot")',
)
def understood_prices(prices: Prices, options: Options = _DEFAULTS) -> Result:
    table = RESULTS.get(
        ("prices", prices.key, options),
        prices.cell_count,
        lambda: price_table(api.understood(prices.history(options), options)),
    )
    rows: Result = table.cells()
    return rows


@formula(
    "XLCAL_CORRMATRIX",
    "One square matrix of correlations, from -1 to 1, with the names of the series along its top and side.",
    PRICES,
    OPTIONS,
    Argument(
        "month", "1 to 12, a name such as Jan, or a date. Left out, the matrix is for the whole sample.", cells.month
    ),
    example="=XLCAL_CORRMATRIX(A:C, , 1)",
)
def correlation_matrix(prices: Prices, options: Options = _DEFAULTS, month: int | None = None) -> Result:
    return prices.fit(options).matrix(month).cells()


@formula(
    "XLCAL_FITMODEL",
    "The model block: every rate, volatility and correlation that the valuation formulas need, as readable cells.",
    PRICES,
    OPTIONS,
    example='=XLCAL_FITMODEL(A:C, "level=wandering")',
    details="Point the valuation formulas at the whole block, as in `E1#`. Paste it as values to freeze a calibration.",
)
def model_block(prices: Prices, options: Options = _DEFAULTS) -> Result:
    return prices.fit(options).model().to_cells()


# Excel looks a formula's name up among the workbook's names first, ignoring case, and the result sheets define these.
for _table in ("RATES", "LEVELS", "STATS", "MODEL"):
    former_name(f"XLCAL_{_table}", f"XLCAL_FIT{_table}")
