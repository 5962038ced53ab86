"""The result of a calibration, as programs and formulas see it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property
from typing import Any

from xlcal.calibration.remarks import notes_on
from xlcal.calibration.result import Calibration
from xlcal.errors import InputError, suggestion
from xlcal.files import PathLike, check_report_destination, write_whole
from xlcal.notes import Note
from xlcal.options import Options
from xlcal.report import check, curve, diagnostics, spikes, tables
from xlcal.report.layout import lay_out
from xlcal.report.sheet import Cell, Report
from xlcal.report.table import Table
from xlcal.report.writers import text
from xlcal.report.writers.record import record
from xlcal.valuation import Model

_TABLES: dict[str, Callable[[Calibration], Table]] = {
    "rates": tables.rates,
    "vols": tables.vols,
    "correlations": tables.correlations,
    "prompt_correlations": tables.prompt_correlations,
    "levels": tables.levels,
    "stats": tables.stats,
    "residuals": tables.residuals,
    "advice": diagnostics.advice,
    "stability": diagnostics.stability,
    "removed": diagnostics.removed,
    "outliers": diagnostics.trimming,
    "check": check.check,
    "spikes": spikes.figures,
    "spike_list": spikes.listing,
    "curve": curve.contracts,
    "curve_fit": curve.curve_fit,
}
TABLE_NAMES = (*_TABLES, "notes")


def _frame(name: str, doc: str) -> property:
    return property(lambda fit: fit.table(name).frame(), doc=doc)


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """Immutable: each DataFrame is a fresh copy. Figures are worked out when first asked for."""

    _calibration: Calibration
    _inputs: tuple[PathLike, ...] = ()  # files that a report must not replace
    _tables: dict[str, Table] = field(default_factory=dict, init=False)

    rates = _frame(
        "rates", "A row for each series: the rate per year, its bounds and half-life, and the corrected rate."
    )
    vols = _frame("vols", "Annualised volatility, January to December: for each factor a value, `lower` and `upper`.")
    correlations = _frame("correlations", "January to December: for each pair `A / B` a value, `lower` and `upper`.")
    prompt_correlations = _frame("prompt_correlations", "Each spot with its index, by the paper's formula.")
    levels = _frame("levels", "A row for each level bucket: for each factor the level as a price, and `theta`.")
    stats = _frame("stats", "A row for each factor: the residuals' moments, and tests with p-values and verdicts.")
    residuals = _frame("residuals", "In standard deviations, by the start of the step.")
    notes = _frame("notes", "What to know before pricing, most serious first.")
    advice = _frame("advice", "The choices of buckets compared, with one recommended for `vol` and one for `corr`.")
    stability = _frame("stability", "The rate, volatility and correlation over rolling windows.")
    removed = _frame("removed", "The prices and steps that were left out, and why.")
    outliers = _frame("outliers", "Statistics and volatilities before and after outliers were removed.")
    check = _frame("check", "The model's Black volatility beside the history's, from a day to a year, with a verdict.")
    spikes = _frame(
        "spikes", "A row for each series: its spikes' frequency, size and fading, and tests before and after."
    )
    spike_list = _frame("spike_list", "Each spike, with its dates and size.")
    curve = _frame("curve", "A row for each contract of a strip: volatility and correlation, observed and fitted.")
    curve_fit = _frame("curve_fit", "For each strip, with bounds: the paper's b, and the figures of its two factors.")

    @property
    def options(self) -> Options:
        return self._calibration.options

    @cached_property
    def remarks(self) -> tuple[Note, ...]:
        """The notes, as objects."""
        return notes_on(self._calibration)

    def table(self, name: str) -> Table:
        """One of `TABLE_NAMES`, with its headers, formats and units."""
        if name not in TABLE_NAMES:
            raise InputError(
                f"There is no table '{name}'.{suggestion(name, TABLE_NAMES)} Use {', '.join(TABLE_NAMES)}."
            )
        if name not in self._tables:
            self._tables[name] = tables.notes(self.remarks) if name == "notes" else _TABLES[name](self._calibration)
        return self._tables[name]

    def matrix(self, month: int | None = None) -> Table:
        """The correlation matrix of a month from 1 to 12, or of the whole sample."""
        if month is not None and month not in range(1, 13):
            raise InputError(f"There is no month {month}. Give 1 to 12, or nothing for the whole sample.")
        return tables.matrix(self._calibration, month and int(month))

    def model(self, rate: object = None, level: object = None) -> Model:
        """The parameters that valuation needs. With `rate` or `level`, as for those options, they are refitted."""
        given = {name: value for name, value in (("rate", rate), ("level", level)) if value is not None}
        if not given:
            return self._calibration.model
        parsed = Options.parse(given)
        return self._calibration.refitted(
            replace(self.options, **{name: getattr(parsed, name) for name in given})
        ).model

    def summary(self, notes: bool = True) -> str:
        remarks = f"\n\nNOTES\n{text.notes_text(self.remarks)}" if notes and self.remarks else ""
        return text.summary(self._calibration) + remarks

    def to_dict(self) -> dict[str, Any]:
        """Plain data for JSON, with None for what is undefined."""
        return record(self._calibration, self.remarks)

    def lay_out(self, previous: Sequence[Sequence[Cell]] | None = None, made: datetime | None = None) -> Report:
        """The report's sheets. Given the last report's snapshot, series keep their cells and moves are shown."""
        return lay_out(self._calibration, self.remarks, previous, made or datetime.now())

    def to_excel(self, path: PathLike) -> None:
        """Write the report workbook, whole or not at all."""
        from xlcal.report.writers.workbook import report_bytes  # XlsxWriter would slow the first formula

        check_report_destination(path, self._inputs)
        report = self.lay_out()
        self._calibration.progress(f"writing {path}")
        write_whole(path, report_bytes(report))

    def __repr__(self) -> str:
        return f"<xlcal.Fit of {', '.join(self._calibration.names)}>"
