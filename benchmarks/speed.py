"""xlcal and its peers side by side. Prints the speed table of docs/figures.md.

pip install -e ".[benchmark]" && python -m benchmarks.speed [REFERENCE_FOLDER]
"""

import io
import os
import sys
import tracemalloc
import warnings
from contextlib import redirect_stdout
from pathlib import Path
from timeit import timeit

import numpy as np
import pandas as pd
from pymle.core.TransitionDensity import ExactDensity
from pymle.fit.AnalyticalMLE import AnalyticalMLE
from pymle.models import OrnsteinUhlenbeck
from statsmodels.tsa.ar_model import AutoReg
from statsmodels.tsa.statespace.structural import UnobservedComponents

import xlcal
from benchmarks import formulas, histories, reading, reporting, simulation
from benchmarks.markdown import print_table


def tables(prices):
    fit = xlcal.calibrate(prices)
    return fit.vols, fit.stats


def everything(prices):
    return xlcal.calibrate(prices).to_dict()


def wandering(prices):
    fit = xlcal.calibrate(prices, level="wandering")
    return fit.rates, fit.vols, fit.stats


def unobserved_components(prices):
    with warnings.catch_warnings(action="ignore"):
        return UnobservedComponents(np.log(prices.iloc[:, 0].to_numpy()), "rwalk", autoregressive=1).fit(disp=False)


def with_correlations(prices):
    fit = xlcal.calibrate(prices)
    return fit.vols, fit.stats, fit.correlations


def pymle(prices):
    bounds, guess = [(0.01, 500), (-5, 5), (0.01, 5)], np.array([5, 0.5, 0.5])
    sample, dt = np.log(prices.iloc[:, 0].to_numpy()), histories.step_years(prices.index)
    with redirect_stdout(io.StringIO()), warnings.catch_warnings(action="ignore"):
        return AnalyticalMLE(sample, bounds, dt, density=ExactDensity(OrnsteinUhlenbeck())).estimate_params(guess)


def autoreg(prices):
    dummies = pd.get_dummies(prices.index.to_period("M")).to_numpy(float)
    return AutoReg(np.log(prices.iloc[:, 0].to_numpy()), 1, trend="n", exog=dummies).fit()


def best_seconds(*works, rounds=15):
    """The best of several rounds, in each of which every work runs for a tenth of a second or once."""

    def best(work):
        times = [timeit(work, number=1)]
        while sum(times) < 0.1:
            times.append(timeit(work, number=1))
        return min(times)

    return np.min([[best(work) for work in works] for _ in range(rounds)], axis=0)


def peak_bytes(work):
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def _seconds(seconds):
    return f"{seconds:.2f} s" if seconds >= 1 else f"{seconds * 1e3:.3g} ms"


def _megabytes(count):
    return f"{count / 1e6:.1f} MB"


def faster(work, baseline, measured, target):
    ours, theirs = measured
    return [work, baseline, _seconds(ours), _seconds(theirs), f"{theirs / ours:.1f} times faster", f"{target} or more"]


def within(work, baseline, measured, target, shown=_seconds):
    ours, theirs = measured
    return [work, baseline, shown(ours), shown(theirs), f"{ours / theirs:.2f} times", f"{target} or less"]


def against_peer(what, prices, name, peer, target):
    quick, full, theirs = best_seconds(lambda: tables(prices), lambda: everything(prices), lambda: peer(prices))
    yield faster(f"{what}: `.vols` and `.stats`", name, (quick, theirs), target)
    yield faster(f"{what}: `.to_dict()`", name, (full, theirs), 10)


def rows(reference):
    days = histories.prices()
    hours, long = (
        histories.prices(times=pd.date_range("2004-07-01", periods=count, freq="h"), rate=700, vol=14)
        for count in (49_656, 496_560)
    )
    yield from against_peer("12 years daily", days, "pymle-diffusion", pymle, 30)
    yield from against_peer("49,656 hours", hours, "statsmodels AutoReg", autoreg, 50)

    drifting = histories.wandering()
    works = (lambda: wandering(drifting), lambda: unobserved_components(drifting))
    yield faster("12 years daily, `level=wandering`", "statsmodels UnobservedComponents", best_seconds(*works), 5)
    long_days = histories.wandering(times=pd.bdate_range("2000-01-01", "2024-12-31"))
    works = (lambda: xlcal.backtest(long_days), lambda: unobserved_components(long_days))
    yield within("a backtest of 25 years", "one UnobservedComponents fit", best_seconds(*works, rounds=2), 50)

    works = (lambda: everything(long), lambda: everything(hours))
    yield within("496,560 hours: time", "49,656 hours", best_seconds(*works), 12)
    yield within("496,560 hours: memory", "49,656 hours", map(peak_bytes, works), 12, _megabytes)

    many = histories.prices(times=histories.TRADING_DAYS[:2_510], count=200, correlation=0.5)
    one = many[["S1"]]
    works = (lambda: with_correlations(many), lambda: with_correlations(one))
    yield within("200 series of 10 years: time", "one series", best_seconds(*works), 300)
    yield within("200 series of 10 years: memory", "1 GB", (peak_bytes(works[0]), 1e9), 1, _megabytes)

    yield within(
        "report of 200 series of 10 years", "pandas writing the prices with XlsxWriter", reporting.measure(), 2
    )
    yield faster("a second formula", "the first", formulas.second_formula(), 5)
    yield within("cold start to a result", "importing the libraries", formulas.cold_start(), 1.5)
    yield within("reading a year of hours for 200 nodes", "pandas read_csv and pivot", reading.measure_nodal(), 3)
    if reference:
        yield within("reading ERCOT's workbook", "python-calamine", reading.measure(Path(reference)), 2.5)
    yield within("10,000 paths of a year", "drawing the normals", simulation.measure(), 3)


if __name__ == "__main__":
    folder = sys.argv[1] if len(sys.argv) > 1 else os.environ.get("XLCAL_REFERENCE_DIR")
    print_table(["work", "baseline", "xlcal", "baseline takes", "ratio", "target"], rows(folder))
    if not folder:
        print("Reading was not measured: give the folder of reference data.")
