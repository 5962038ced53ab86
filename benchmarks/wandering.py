"""The wandering level and the model check, by simulation and on real prices. Prints their tables in docs/figures.md.

python -m benchmarks.wandering [REFERENCE_FOLDER] [PATHS]
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

import xlcal
from benchmarks import histories
from benchmarks.markdown import print_table

THREE_YEARS = histories.TRADING_DAYS[:756]
HORIZONS = ["a week", "a month", "a quarter", "half a year", "a year"]


def warned(fit):
    return any(note.code == "understates-risk" for note in fit.remarks)


def recovery(paths, rate, level_vol, times=histories.TRADING_DAYS, season=0.0):
    """Medians of the rate and the level's volatility, the coverage of three kinds of bounds, and false alarms."""
    prices = histories.wandering([rate, len(times)], times, rate, level_vol=level_vol, count=paths)
    prices = prices.mul(np.exp(season * np.cos(2 * np.pi * times.day_of_year / 365)), axis=0)
    fits = [xlcal.calibrate(prices[name].rename("S"), level="wandering") for name in prices]
    rates, vols = pd.concat([fit.rates for fit in fits]), pd.concat([fit.vols for fit in fits])
    true_vols = np.tile(histories.SEASONAL_VOL, paths)
    return {
        "rate": rates.rate.median(),
        "rate covers": (~(rates.lower > rate) & ~(rates.upper < rate)).mean(),
        "level volatility": rates.level_vol.median(),
        "level covers": ((rates.level_vol_lower <= level_vol) & (level_vol <= rates.level_vol_upper)).mean(),
        "short covers": ((vols["S lower"] <= true_vols) & (true_vols <= vols["S upper"])).mean(),
        "warned": np.mean([*map(warned, fits)]),
    }


def false_alarms(paths, times, rate, /, **options):
    prices = histories.prices([rate, len(times)], times, rate, count=paths)
    return np.mean([warned(xlcal.calibrate(prices[name], **options)) for name in prices])


def backtests(data):
    gas, oil = (
        data / name for name in ("gas_henry_hub_spot_futures_daily.csv", "oil_wti_brent_spot_futures_daily.csv")
    )
    power = xlcal.read(data / "europe_day_ahead_daily_2019_2024.csv")
    runs = [
        (gas, {"series": "HH_spot"}),
        (oil, {"series": "WTI_spot,Brent_spot", "start": 1997, "nonpositive": "drop", "spread": "WTI_spot-Brent_spot"}),
        (
            power[power.index.day_of_week < 5],
            {"series": "DE_LU,FR,NL", "model": "normal", "window": 1, "spread": ["DE_LU-FR", "DE_LU-NL"]},
        ),
    ]
    for prices, options in runs:
        found = xlcal.backtest(prices, **options)
        for (series, settings), rows in found[found.horizon.isin(HORIZONS)].groupby(["series", "settings"], sort=False):
            cells = [
                f"{row.paid_over_value:.2f} ± {row.paid_error:.2f}, {row.coverage:.0%}" for row in rows.itertuples()
            ]
            yield [series, settings.removeprefix("in use: "), *cells]


def main(reference=None, paths=300):
    paths, twelve = int(paths), histories.TRADING_DAYS
    cases = [
        ("12 years", rate, vol, twelve, 0.0) for rate, vol in ((10, 0.4), (40, 0.4), (150, 0.4), (40, 0.1), (40, 0))
    ]
    cases += [("12 years, with a season of ±25%", 40, 0.2, twelve, 0.25), ("3 years", 40, 0.4, THREE_YEARS, 0.0)]
    forms = [".1f", ".0%", ".3f", ".0%", ".0%", ".1%"]
    print_table(
        [
            "history",
            "true rate",
            "true level vol",
            "rate",
            "covers",
            "level vol",
            "covers",
            "short vol covers",
            "warned",
        ],
        (
            [name, rate, vol, *map(format, recovery(paths, rate, vol, times, season).values(), forms)]
            for name, rate, vol, times, season in cases
        ),
    )
    true_models = [
        (0, "model", "black-scholes"),
        (10, "level", "flat"),
        (40, "level", "flat"),
        (40, "rate", "corrected"),
    ]
    true_models += [(40, "level", "monthly"), (150, "level", "monthly")]
    print_table(
        ["true rate", "fitted with", "warned on 3 years", "on 12 years"],
        (
            [
                rate,
                f"`{name}={value}`",
                *(f"{false_alarms(paths, times, rate, **{name: value}):.1%}" for times in (THREE_YEARS, twelve)),
            ]
            for rate, name, value in true_models
        ),
    )
    if reference:
        print_table(["series", "settings", *HORIZONS], backtests(Path(reference) / "data" / "clean"))


if __name__ == "__main__":
    main(*sys.argv[1:])
