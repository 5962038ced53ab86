"""The futures curve on simulated strips and, out of sample, on real ones: python -m benchmarks.curve [FOLDER]"""

import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd

import xlcal
from benchmarks.markdown import print_table
from benchmarks.strips import Truth, option_for, strip

HISTORIES = 400
CASES = {
    "4 contracts": {},
    "3 contracts": {"contracts": 3},
    "12 contracts, a rate of 1.5": {"contracts": 12, "truth": Truth(1.5, 0.4, 0.2, 0.3)},
    "5% of prices missing": {"holes": 0.05},
    "errors of 0.1% in prices": {"noise": 0.001},
    "t(4) shocks": {"tails": 4},
}
MARKETS = {
    "gas": ("gas_henry_hub_spot_futures_daily.csv", "NG", "HH_spot"),
    "crude": ("oil_wti_brent_spot_futures_daily.csv", "CL", "WTI_spot"),
}


def recovery():
    for name, case in CASES.items():
        truth = case.get("truth", Truth())
        wanted = np.array([truth.forward_reversion(case.get("contracts", 4)), *truth])
        strips = (strip(seed, **case) for seed in range(HISTORIES))
        fits = [xlcal.calibrate(prices, curve=option_for(prices), rolls="month").curve_fit for prices in strips]
        value, lower, upper = np.transpose(fits, (2, 0, 1))
        covered = ((lower <= wanted) & (wanted <= upper)).mean(axis=0)
        figures = zip(np.median(value, axis=0), wanted, covered, strict=True)
        yield name, *(f"{median:.2f} for {true:.2f}, {share:.0%}" for median, true, share in figures)


def real_markets(folder):
    """Each one's name, its prices from 1997, its spot, and the options for its strip."""
    for name, (file, prefix, spot) in MARKETS.items():
        prices = pd.read_csv(Path(folder) / "data" / "clean" / file, index_col=0, parse_dates=True).loc["1997":]
        curve = option_for(prices.filter(like=f"{prefix}_C"))
        yield name, prices, spot, {"curve": curve, "rolls": prefix, "nonpositive": "drop", "series": f"{prefix}_C1"}


def estimates(folder):
    for name, prices, _, options in real_markets(folder):
        figures = xlcal.calibrate(prices, **options).curve_fit.to_numpy()
        yield name, *(f"{value:z.2f} ({lower:z.2f} to {upper:z.2f})" for value, lower, upper in figures)


def backtests(folder):
    """As an index, so that the paper's model is spot-prompt. The curve's own figures are the same for a strip alone."""
    for _, prices, spot, options in real_markets(folder):
        table = xlcal.backtest(prices, **options | {"series": spot, "prompt": {spot: options["series"]}}).reset_index()
        for (series, settings), rows in table.groupby(["series", "settings"], sort=False):
            if settings in ("in use", "the paper's"):
                cells = zip(rows.paid_over_value, rows.coverage, strict=True)
                shown = ("" if np.isnan(paid) else f"{paid:.2f}, {100 * covered:.0f}" for paid, covered in cells)
                yield f"{series}, {'with' if settings == 'in use' else 'without'} `curve`", *shown


def speeds():
    """CPU time for the model, over that for the first contract alone as Black-Scholes."""

    def seconds(prices, **options):
        def once():
            start = time.process_time()
            xlcal.calibrate(prices, rolls="month", **options).model()
            return time.process_time() - start

        return min(once() for _ in range(5))

    for contracts in (4, 36):
        prices = strip(contracts=contracts, times=pd.bdate_range("2010-01-01", "2021-12-31"), noise=0.001)
        whole = seconds(prices, curve=option_for(prices))
        yield contracts, f"{1000 * whole:.0f}", f"{whole / seconds(prices.C1, model='black-scholes'):.0f}"


def main(folder=None):
    figures = ["b", "rate", "reverting volatility", "level volatility", "correlation"]
    print_table(["strip", *figures], recovery())
    print_table(["contracts", "milliseconds", "times one series"], speeds())
    if folder:
        print_table(["market", *figures], estimates(folder))
        print_table(["days ahead", "1", "7", "30", "91", "182", "365"], backtests(folder))


if __name__ == "__main__":
    main(*sys.argv[1:])
