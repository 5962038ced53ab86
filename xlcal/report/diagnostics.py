"""The tables that question a calibration: advice on buckets, stability, and what was removed."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from xlcal.arrays import Floats, Ints
from xlcal.calibration.advice import Candidate, compare
from xlcal.calibration.factors import FactorFit
from xlcal.calibration.result import Calibration
from xlcal.calibration.stability import rolling
from xlcal.periods import MONTHS
from xlcal.report.table import COUNT, FINE, PERCENT, RATE, TENTHS, Column, Table
from xlcal.report.tables import by_factor, month_columns, pairs_of, statistics, time_column, vol_look

ALL_SERIES = "all series"
RECOMMENDED, IN_USE = "recommended", "in use"
_COMPARED = ("n", "std", "skewness", "excess_kurtosis", "jb", "ks")
_CLOSE, _CLEARLY_WORSE = 2, 10  # differences in BIC


def advice(calibration: Calibration) -> Table:
    candidates, judged = compare(calibration), set()

    def verdict(one: Candidate) -> str:
        words = ["about as good"] if one.criterion < _CLOSE else []
        if one.criterion == 0 and (one.option, one.series) not in judged:
            judged.add((one.option, one.series))
            for_all = one.option != "level" and (one.series is None or len(calibration.factors) == 1)
            words = [RECOMMENDED if for_all else "best fit" if one.option == "level" else "best for this series"]
        return ", ".join(words + [IN_USE] * (one.choice == getattr(calibration.options, one.option)))

    def width(option: str) -> Floats:
        return np.array([one.width if one.option == option else np.nan for one in candidates])

    columns = [
        Column("Option", [one.option for one in candidates], key="option"),
        Column("Series", [one.series or ALL_SERIES for one in candidates], key="series"),
        Column("Choice", [one.choice.name for one in candidates], key="choice"),
        Column("Advice", [verdict(one) for one in candidates], key="advice"),
        Column("BIC above the best", [one.criterion for one in candidates], TENTHS, key="bic"),
        Column("Buckets", [one.buckets for one in candidates], COUNT, key="buckets"),
        Column("Rate per year", [one.rate for one in candidates], RATE, key="rate"),
        Column("Corrected rate", [one.corrected for one in candidates], RATE, key="corrected"),
        Column("Width of rate bounds", width("level"), RATE, key="rate_width"),
        Column("Width of vol bounds, % of vol", width("vol"), PERCENT, key="vol_width"),
        Column("Width of corr bounds", width("corr"), FINE, key="corr_width"),
    ]
    caption = (
        "Finer buckets follow the seasons, and coarser ones have narrower bounds. BIC weighs the two: lower is better, "
        f"and over {_CLEARLY_WORSE} is clearly worse. No level is recommended here, since the best fit to single "
        "steps says little of a deal's horizon: see the model check and the backtest."
    )
    return Table("Advice on buckets", caption, columns, keys=3)


def changes_advised(advice: Table) -> list[str]:
    """The recommended settings, where those in use are clearly worse."""
    rows = advice.frame().query("option != 'level'")
    for_all = rows[rows["series"] == rows["series"].iloc[0]]
    poor = for_all[for_all["advice"].str.endswith(IN_USE) & (for_all["bic"] > _CLEARLY_WORSE)]
    better = for_all[(for_all["advice"] == RECOMMENDED) & for_all["option"].isin(poor["option"])]
    return [f"{option}={choice}" for option, choice in zip(better["option"], better["choice"], strict=True)]


def stability(calibration: Calibration, most: int | None = None) -> Table:
    """Each factor's columns are followed by its pairs with those before it. `most` keeps to that many factors."""
    fits = calibration.factors[:most]
    found = rolling(fits, calibration.options)
    columns = month_columns(found.first_months, found.first_months + found.months - 1)
    for at, fit in enumerate(fits):
        columns += [
            Column(f"{fit.name} rate", found.rate[:, at], RATE, "per year"),
            Column(f"{fit.name} corrected", found.corrected[:, at], RATE, "per year"),
            Column(f"{fit.name} vol", found.vol[:, at], *vol_look(fit)),
            *(Column(f"{fits[i].name} / {fit.name}", found.correlation[:, i, at], FINE, "-1 to 1") for i in range(at)),
        ]
    caption = (
        f"Each row is a fresh calibration on {found.months} months, with whole-window volatility and correlation. "
        "Blank where a window has too few prices, or no rate fits."
    )
    return Table("Stability", caption, columns)


def stability_columns(count: int) -> dict[tuple[str, int, int], int]:
    """Where the stability table has each figure: (`rate`, `corrected` or `vol`, i, i), or (`corr`, i, j)."""
    keys: list[tuple[str, int, int]] = []
    for at in range(count):
        keys += [(figure, at, at) for figure in ("rate", "corrected", "vol")]
        keys += [("corr", first, second) for first, second in pairs_of(at + 1) if second == at]
    return {key: column for column, key in enumerate(keys, 2)}


def removed(calibration: Calibration) -> Table:
    names: list[str] = []
    reasons: list[str] = []
    rows, numbers = [np.zeros((2, 0), np.int64)], [np.zeros((3, 0))]
    for fit in calibration.factors:
        for reason, *parts in _removals(calibration, fit):
            names += [fit.name] * len(parts[0])
            reasons += [reason] * len(parts[0])
            rows.append(np.array(parts[:2]))
            numbers.append(np.array(parts[2:]))
    (starts, ends), (before, after, residual) = np.hstack(rows), np.hstack(numbers)
    columns = [
        Column("Series", names, key="series"),
        Column("Reason", reasons, key="reason"),
        time_column("From", calibration.timeline, starts, "start"),
        time_column("To", calibration.timeline, ends, "end"),
        Column("Price", before, FINE, key="price"),
        Column("Next price", after, FINE, key="next_price"),
        Column("Residual", residual, RATE, key="residual"),
    ]
    caption = "Outliers and rolls are steps, whose prices stay in use. The other rows are single prices."
    return Table("Removed data", caption, columns, keys=0)


def _removals(calibration: Calibration, fit: FactorFit) -> Iterator[tuple[str, Ints, Ints, Floats, Floats, Floats]]:
    observed, left = calibration.prepared.series[fit.name], calibration.left_out[fit.name]
    for reason, steps, residuals in (("outlier", left.outliers, left.outlier_residuals), ("roll", left.rolls, None)):
        if steps is not None:
            start, end = calibration.timeline.rows_at(steps.start), calibration.timeline.rows_at(steps.end)
            sizes = np.full(len(steps), np.nan) if residuals is None else residuals
            yield reason, start, end, observed.quoted_at(start), observed.quoted_at(end), sizes
    for reason, (rows, prices) in observed.dropped.items():
        yield reason, rows, rows, prices, np.full(len(rows), np.nan), np.full(len(rows), np.nan)


def trimming(calibration: Calibration) -> Table:
    fits = [
        one
        for fit in calibration.factors
        if (first := calibration.left_out[fit.name].untrimmed)
        for one in (first, fit)
    ]
    names, *columns = by_factor(
        fits,
        ("Rate per year", "rate", RATE, lambda fit: fit.rate.value),
        *(figure for figure in statistics(calibration.options.confidence) if figure[1] in _COMPARED),
        ("Volatility", "vol", FINE, lambda fit: fit.factor.overall_vol),
    )
    by_month = [
        Column(f"{month} vol", [fit.factor.vol[bucket].item() for fit in fits], FINE, key=month)
        for month, bucket in zip(MONTHS, calibration.options.vol.bucket_of_month, strict=True)
    ]
    stage = replace(names, header="Outliers", values=["before", "after"] * (len(fits) // 2), key="stage")
    caption = "Volatilities are annualised: 0.5 is 50%. Under the normal model they are in price units."
    return Table("Before and after removing outliers", caption, [names, stage, *columns, *by_month], keys=2)
