"""The main tables of a calibration. Sheets, formulas, the terminal and DataFrames all show these."""

from collections.abc import Callable, Sequence
from typing import Literal

import numpy as np
import pandas as pd

from xlcal.arrays import ONE_DAY, Floats, Ints
from xlcal.calibration.factors import FactorFit
from xlcal.calibration.inputs.timeline import Timeline
from xlcal.calibration.result import Calibration
from xlcal.estimation.bounds import fisher_bounds
from xlcal.estimation.buckets import level_period
from xlcal.estimation.steps import run_starts, sorted_distinct
from xlcal.notes import Note
from xlcal.periods import MONTHS
from xlcal.report.sheet import Cell
from xlcal.report.table import COUNT, DAY, FINE, MINUTE, PERCENT, RATE, TENTHS, TEXT, Column, Format, Table, Values

Part = Literal["value", "lower", "upper", "count"]
Figure = tuple[str, str, Format, Callable[[FactorFit], Cell]]  # header, key, format, and how to get it
WITH_BOUNDS: tuple[Part, ...] = ("value", "lower", "upper")
_LEVEL_VOL = (
    ("Level volatility", "level_vol"),
    ("Level vol lower", "level_vol_lower"),
    ("Level vol upper", "level_vol_upper"),
)
MONTH = Column("Month", MONTHS, key="month")


def time_column(header: str, timeline: Timeline, rows: Ints | slice, key: str) -> Column:
    return Column(header, timeline.times[rows], DAY if timeline.is_daily else MINUTE, key=key)


def month_columns(first_months: Ints, last_months: Ints) -> list[Column]:
    """The first and last days of runs of months."""
    starts, stops = (months.astype("M8[M]").astype("M8[D]") for months in (first_months, last_months + 1))
    return [
        Column("From", pd.DatetimeIndex(starts), DAY, key="first"),
        Column("To", pd.DatetimeIndex(stops - ONE_DAY), DAY, key="last"),
    ]


def by_factor(fits: Sequence[FactorFit], *columns: Figure) -> list[Column]:
    """A row for each factor."""
    names = Column("Series", [fit.name for fit in fits], key="series")
    return [names, *(Column(header, [*map(get, fits)], form, key=key) for header, key, form, get in columns)]


def share(calibration: Calibration) -> str:
    return f"{calibration.options.confidence * 100:g}%"


def vol_look(fit: FactorFit) -> tuple[Format, str]:
    return (PERCENT, "annualised") if fit.choice.in_logs else (FINE, "price units/√year")


def price_table(frame: pd.DataFrame) -> Table:
    timeline = Timeline(pd.DatetimeIndex(frame.index))
    times = time_column("Date" if timeline.is_daily else "Time", timeline, slice(None), "time")
    prices = [
        Column(str(name), values, Format("General", "z"))
        for name, values in zip(frame, frame.to_numpy().T, strict=True)
    ]
    return Table("Prices", "As xlcal understood them.", [times, *prices])


def rates(calibration: Calibration) -> Table:
    columns = by_factor(
        calibration.series,
        ("Model", "model", TEXT, lambda fit: fit.choice.kind),
        ("Rate per year", "rate", RATE, lambda fit: fit.rate.value),
        ("Standard error", "error", RATE, lambda fit: fit.rate.error),
        ("Lower", "lower", RATE, lambda fit: fit.rate.lower),
        ("Upper", "upper", RATE, lambda fit: fit.rate.upper),
        ("Half-life in days", "half_life_days", RATE, lambda fit: fit.rate.half_life_days),
        ("Corrected rate", "corrected", RATE, lambda fit: fit.corrected.value),
        ("Corrected lower", "corrected_lower", RATE, lambda fit: fit.corrected.lower),
        ("Corrected upper", "corrected_upper", RATE, lambda fit: fit.corrected.upper),
        ("Rate in use", "basis", TEXT, lambda fit: fit.basis),
        ("Fitted rate", "fitted", RATE, lambda fit: fit.estimate.value),
        ("Regression rate", "regression", RATE, lambda fit: fit.estimate.regression),
        ("Crude error", "crude_error", RATE, lambda fit: fit.estimate.crude_error),
        ("Steps", "steps", COUNT, lambda fit: len(fit.steps)),
    )
    firsts, lasts = np.array([calibration.span(fit) for fit in calibration.series]).T
    columns += [time_column("From", calibration.timeline, firsts, "first")]
    columns += [time_column("To", calibration.timeline, lasts, "last")]
    caption = f"Rates, errors and {share(calibration)} bounds are per year. "
    if any(fit.wanders for fit in calibration.series):
        form = PERCENT if all(fit.choice.in_logs for fit in calibration.series) else FINE
        by_part = zip(*(fit.level_vol for fit in calibration.series), strict=True)
        columns += [
            Column(header, values, form, key=key) for (header, key), values in zip(_LEVEL_VOL, by_part, strict=True)
        ]
        caption += "A wandering level leaves the rate no bias to correct. Its own volatility is annualised."
    else:
        caption += "The fitted rate is the paper's; the corrected rate has the bias from fitting the levels taken out."
    return Table("Mean reversion", caption, columns)


def _part(name: str, part: Part, parts: Sequence[Part], values: Values, look: tuple[Format, str]) -> Column:
    header = name if part == "value" or len(parts) == 1 else f"{name} {part}"
    return Column(header, values, *((COUNT, "steps") if part == "count" else look))


def vols(calibration: Calibration, parts: Sequence[Part] = WITH_BOUNDS) -> Table:
    rows = list(calibration.options.vol.bucket_of_month)
    columns = [
        _part(fit.name, part, parts, getattr(fit.vol, part)[rows], vol_look(fit))
        for fit in calibration.factors
        for part in parts
    ]
    of_part = " of the part that reverts (the level's is with the rates)" * any(
        fit.wanders for fit in calibration.factors
    )
    caption = (
        f"Local volatility{of_part}, in {calibration.options.vol} buckets, with {share(calibration)} bounds. "
        "It is not a Black volatility: XLCAL_BLACKVOL gives that."
    )
    return Table("Volatility", caption, [MONTH, *columns])


def pairs_of(count: int) -> list[tuple[int, int]]:
    """In an order that one more series only extends."""
    return [(first, second) for second in range(count) for first in range(second)]


def correlations(calibration: Calibration, parts: Sequence[Part] = WITH_BOUNDS, most: int | None = None) -> Table:
    """`most` keeps to the pairs among that many factors."""
    rows, names = list(calibration.options.corr.bucket_of_month), calibration.names[:most]
    by_month = {part: getattr(calibration.correlations.buckets, part)[rows] for part in parts}
    columns = [
        _part(f"{names[first]} / {names[second]}", part, parts, by_month[part][:, first, second], (FINE, "-1 to 1"))
        for first, second in pairs_of(len(names))
        for part in parts
    ]
    caption = f"Correlation of the shocks, in {calibration.options.corr} buckets, with {share(calibration)} bounds."
    if any(fit.wanders for fit in calibration.factors):
        caption += " The model block shares it out between the parts that revert and the levels."
    return Table("Correlation", caption if columns else "It takes two series to have a correlation.", [MONTH, *columns])


def matrix(calibration: Calibration, month: int | None) -> Table:
    """For a month from 1 to 12, or for the whole sample."""
    estimated, corr = calibration.correlations, calibration.options.corr
    bucket = None if month is None else corr.bucket_of_month[month - 1]
    values = estimated.overall if bucket is None else estimated.buckets.value[bucket]
    title = "Whole sample" if bucket is None else corr.labels[bucket]
    columns = [Column(name, column, FINE) for name, column in zip(calibration.names, values, strict=True)]
    return Table(title, "", [Column(title, calibration.names, key="series"), *columns])


def prompt_correlations(calibration: Calibration) -> Table:
    options, columns = calibration.options, []
    for fit in calibration.factors:
        if fit.spot:
            value, name = fit.spot.index_correlation, f"{fit.name} / {fit.choice.index}"
            inflation = calibration.correlations.inflation[
                calibration.names.index(fit.name), calibration.names.index(str(fit.choice.index))
            ]
            bounded = (value, *fisher_bounds(value, fit.factor.steps_behind, options.confidence, inflation))
            for part, values in zip(WITH_BOUNDS, bounded, strict=True):
                columns.append(
                    _part(name, part, WITH_BOUNDS, values[list(options.vol.bucket_of_month)], (FINE, "-1 to 1"))
                )
    caption = "Each spot with its index, in the volatility buckets, by the paper's formula rather than from residuals."
    return Table("Spot with index", caption, [MONTH, *columns])


def levels(calibration: Calibration, every_month: bool = False) -> Table:
    """A row for each level bucket; or for each month, so that no row moves when the buckets change."""
    fits = calibration.factors
    months = np.arange(min(fit.steps.month[0] for fit in fits), max(fit.steps.month[-1] for fit in fits) + 1)
    periods = level_period(months, calibration.options.level)
    firsts = np.arange(len(months)) if every_month else run_starts(periods)
    columns = month_columns(months[firsts], months[np.append(firsts[1:], len(months)) - 1])
    for fit in fits:
        unit = "times the index" if fit.spot else "price units" if fit.choice.reverts else "has no level"
        level, theta = (_in_periods(fit, values, periods[firsts]) for values in (fit.levels, fit.in_use.theta))
        columns += [Column(fit.name, level, FINE, unit), Column(f"{fit.name} theta", theta, FINE, "per year")]
    within = "as its mean in each month" if calibration.options.wandering else f"in {calibration.options.level} buckets"
    caption = (
        f"The level that prices reverted to, {within}, and the paper's theta, which is "
        "the drift where there is no reversion. Blank where there were no prices. Valuation uses forwards instead."
    )
    return Table("Levels", caption, columns)


def _in_periods(fit: FactorFit, values: Floats, periods: Ints) -> Floats:
    at = np.minimum(np.searchsorted(fit.in_use.periods, periods), len(values) - 1)
    return np.where(fit.in_use.periods[at] == periods, values[at], np.nan)


def statistics(confidence: float) -> list[Figure]:
    def test(header: str, key: str, name: str, form: Format) -> list[Figure]:
        return [
            (header, key, form, lambda fit: getattr(fit.statistics, name).statistic),
            (f"{header} p", f"{key}_p", FINE, lambda fit: getattr(fit.statistics, name).p),
            (f"{header} verdict", f"{key}_verdict", TEXT, lambda fit: getattr(fit.statistics, name).words(confidence)),
        ]

    return [
        ("Steps", "n", COUNT, lambda fit: fit.statistics.count),
        ("Mean", "mean", FINE, lambda fit: fit.statistics.mean),
        ("Standard deviation", "std", FINE, lambda fit: fit.statistics.std),
        ("Skewness", "skewness", FINE, lambda fit: fit.statistics.skewness),
        ("Excess kurtosis", "excess_kurtosis", FINE, lambda fit: fit.statistics.excess_kurtosis),
        *test("Jarque-Bera", "jb", "jarque_bera", TENTHS),
        *test("Kolmogorov-Smirnov", "ks", "kolmogorov_smirnov", FINE),
        *test("Ljung-Box", "lb", "ljung_box", TENTHS),
        *test("Ljung-Box of squares", "lb_squares", "ljung_box_squares", TENTHS),
        ("Lags", "lags", COUNT, lambda fit: fit.statistics.lags),
    ]


def stats(calibration: Calibration) -> Table:
    columns = by_factor(calibration.factors, *statistics(calibration.options.confidence))
    caption = (
        "Under the model, residuals are independent and normal: mean 0, standard deviation 1, and no skewness or "
        f"excess kurtosis. A p below {1 - calibration.options.confidence:g} rejects that."
    )
    return Table("Residual statistics", caption, columns)


def residuals(calibration: Calibration) -> Table:
    starts = sorted_distinct(calibration.aligned.start)
    columns = [time_column("Step from", calibration.timeline, calibration.timeline.rows_at(starts), "start")]
    for fit in calibration.factors:
        values = np.full(len(starts), np.nan)
        values[np.searchsorted(starts, fit.steps.start)] = fit.factor.residuals
        columns.append(Column(fit.name, values, FINE, "std deviations"))
    return Table("Residuals", "The surprise in each step. Blank where a series has no step from that time.", columns)


def notes(listed: Sequence[Note]) -> Table:
    columns = [
        Column("Severity", [note.severity.name.lower() for note in listed], key="severity"),
        Column("Series", [note.series for note in listed], key="series"),
        Column("Code", [note.code for note in listed], key="code"),
        Column("Note", [note.message for note in listed], key="message"),
    ]
    return Table("Notes", "Most serious first.", columns, keys=0)
