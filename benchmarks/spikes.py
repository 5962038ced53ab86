"""How well spikes are measured, and what they do to a backtest. Prints the tables of docs/figures.md.

python -m benchmarks.spikes [FOLDER]
"""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

import xlcal
from benchmarks.markdown import print_table
from xlcal.samples import GAS_VOLS

SIZES = {
    "lognormal, mean 1": lambda random, count: random.lognormal(-0.08, 0.4, count),
    "normal, mean 0.6": lambda random, count: random.normal(0.6, 0.15, count),
    "exponential, mean 1": lambda random, count: random.exponential(1, count),
}
USUAL = SIZES["lognormal, mean 1"]


def history(seed, rate=40, vol=1.0, per_year=6, sizes=USUAL, fading=200, years=20, freq="D", level_vol=0.0):
    """The base, the spikes on top of it and each jump, in log price. Unlike in xlcal's model, spikes pile up."""
    random = np.random.default_rng(seed)
    times = pd.date_range("2000-01-01", f"{1999 + years}-12-31", freq=freq)
    dt = np.diff(times.to_numpy(), prepend=times.to_numpy()[0]) / np.timedelta64(365, "D")
    vols = np.broadcast_to(vol, 12)[times.month - 1]
    shocks = vols * np.sqrt(-np.expm1(-2 * rate * dt) / (2 * rate)) * random.standard_normal(len(times))
    jumps = (random.random(len(times)) < per_year * years / len(times)) * sizes(random, len(times))
    base, spikes = np.zeros((2, len(times)))
    for at, (kept, left) in enumerate(zip(np.exp(-rate * dt), np.exp(-fading * dt), strict=True)):
        base[at], spikes[at] = kept * base[at - 1] + shocks[at], left * spikes[at - 1] + jumps[at]
    base += np.cumsum(level_vol * np.sqrt(dt) * random.standard_normal(len(times)))
    return pd.DataFrame({"base": 3.5 + base, "spikes": spikes, "jumps": jumps}, times)


def recovered(seed, level="flat", **truth):
    """Estimates over the truth: base volatility, frequency, size and fading; then the volatility with spikes kept."""
    made = history(seed, **truth)
    fit = xlcal.calibrate(np.exp(made.base + made.spikes).rename("A"), spikes="separate", vol="flat", level=level)
    found, jumps, vol = fit.spikes.loc["A"], made.jumps[made.jumps != 0], truth.get("vol", 1.0)
    return [
        found["vol_after"] / vol,
        found["count"] / len(jumps),
        found["mean_size"] / jumps.mean(),
        found["rate"] / truth.get("fading", 200),
        found["vol_before"] / vol,
    ]


def false_spikes(seed, model, years=20, **truth):
    """Per year, on normal shocks alone."""
    base = history(seed, per_year=0, years=years, **truth).base
    fit = xlcal.calibrate(base if model == "normal" else np.exp(base), spikes="separate", model=model)
    return len(fit.spike_list) / years


def storm_effect(prices, **options):
    """The base's deviation over the first 21 days of February, with 10 to 19 February 2021 over that without."""
    deviations = []
    for kept in (prices, prices.drop(prices["2021-02-10":"2021-02-19"].index)):
        model = xlcal.calibrate(kept, **options).model()
        base = replace(model, series=tuple(replace(one, spikes=None) for one in model.series))
        deviations.append(base.black_vol(prices.name, "2023-02-01", "2023-02-22"))
    return deviations[0] / deviations[1]


def _simulated(count=20):
    cases = {name: {"sizes": sizes} for name, sizes in SIZES.items()} | {
        "on weekdays": {"freq": "B"},
        "fading at 50": {"fading": 50},
        "a base of rate 150 and volatility 3": {"rate": 150, "vol": 3.0},
        "a wandering level": {"level": "wandering", "rate": 100, "level_vol": 0.5},
    }
    print_table(
        ["case", "base volatility", "frequency", "size", "fading", "volatility with spikes kept"],
        (
            [name, *(f"{ratio:.2f}" for ratio in np.mean([recovered(seed, **case) for seed in range(count)], axis=0))]
            for name, case in cases.items()
        ),
    )
    bases = {"a random walk": {"rate": 1e-6}, "rate 40": {}, "rate 300": {"rate": 300}}
    bases["the paper's M3, whose volatility is six times as high in January as in May"] = {"vol": GAS_VOLS["M3"]}
    print_table(
        ["normal shocks", "lognormal", "normal"],
        (
            [name]
            + [
                f"{np.mean([false_spikes(seed, model, **base) for seed in range(count)]):.2f}"
                for model in ("lognormal", "normal")
            ]
            for name, base in bases.items()
        ),
    )


def _real(folder):
    ercot = xlcal.read(folder / "ercot_dam_price_load_hourly_2021_2022.csv", block="daily", market="ercot")
    print_table(
        ["ERCOT North, with the storm over without", "keep", "separate"],
        (
            [
                name,
                *(f"{storm_effect(ercot.HB_NORTH, spikes=spikes, **options):.2f}" for spikes in ("keep", "separate")),
            ]
            for name, options in {
                "defaults": {},
                "vol=flat": {"vol": "flat"},
                "level=wandering": {"level": "wandering"},
            }.items()
        ),
    )
    earlier = xlcal.read(folder / "ercot_dam_price_load_hourly_2019.csv", block="daily", market="ercot")
    europe = xlcal.read(folder / "europe_day_ahead_daily_2019_2024.csv")
    cases = {
        "ERCOT North, 2019, on half a year": (earlier.HB_NORTH, {"window": 0.5}),
        "ERCOT North, 2021-22": (ercot.HB_NORTH, {}),
        "the same from March 2021, after the storm": (ercot.HB_NORTH["2021-03":], {}),
        "North over Houston, 2021-22": (ercot[["HB_NORTH", "HB_HOUSTON"]], {"spread": "HB_NORTH-HB_HOUSTON"}),
        "Germany, 2019-24": (europe.DE_LU, {"model": "normal"}),
        "France, 2019-24": (europe.FR, {"model": "normal"}),
    }
    print_table(
        ["prices", "spikes", "a day", "a week", "a month", "a quarter"],
        (row for name, (prices, options) in cases.items() for row in _backtest_rows(name, prices, options)),
    )


def _backtest_rows(name, prices, options):
    found = xlcal.backtest(prices, **{"window": 1, "level": "wandering", "spikes": "separate"} | options)
    found = found[(found["series"] == found["series"].iloc[-1]) & found["days"].isin([1, 7, 30, 91])]
    for spikes, settings in (("keep", "spikes=keep"), ("separate", found["settings"].iloc[0])):
        cells = [
            f"{row.paid_over_value:.2f}, {100 * row.coverage:.0f}, {100 * row.breaches:.1f}"
            if row.coverage >= 0
            else ""
            for row in found[found["settings"] == settings].itertuples()
        ]
        yield [name * (spikes == "keep"), f"`{spikes}`", *cells]


if __name__ == "__main__":
    _simulated()
    if sys.argv[1:]:
        _real(Path(sys.argv[1]) / "data" / "clean")
