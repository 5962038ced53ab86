"""Swing and storage: speed against QuantLib, and regression against lattices in two dimensions.

OPENBLAS_NUM_THREADS=1 python -m benchmarks.deals [FOLDER]

With a folder that has Henry Hub's prices in data/clean, it also runs the policies on those.
"""

import sys
from dataclasses import replace
from datetime import date
from pathlib import Path
from time import process_time

import numpy as np
import pandas as pd

import xlcal
from benchmarks.markdown import print_table
from xlcal.valuation import Model, SeriesModel, Spikes
from xlcal.valuation.clock import decayed_time
from xlcal.valuation.flexible.ladder import Ladder
from xlcal.valuation.flexible.lattice import Lattice
from xlcal.valuation.flexible.market import Market
from xlcal.valuation.flexible.paths import Paths
from xlcal.valuation.spikes.options import anchors

ROUNDS, SEEDS = 3, 5
FLAT = pd.Series(3.0, pd.date_range("2027-01-01", periods=40, freq="MS"))
SWING, SWING_VALUE = ("Gas", "2027-01-01", "2027-01-02", "2028-01-01", FLAT, 3, 1, 100), 38.255
# The example in the README of cmdty/storage.
_CURVE = [16.61, 15.68, 15.42, 15.31, 15.27, 15.13, 15.96, 17.22, 17.32, 17.66, 17.59, 16.81]
STORAGE = (
    *("Gas", "2021-04-25", "2021-04-25", "2022-03-31"),
    pd.Series(_CURVE, pd.date_range("2021-04-01", periods=12, freq="MS")),
    7_000,
    {0: 250, 2_000: 175, 5_000: 155, 7_000: 132},
    {0: 150, 2_000: 200, 5_000: 260, 7_000: 275},
    *(1_500, 0.01, 0.025),
)
_YEAR = ("Gas", "2021-04-01", "2021-04-01", *STORAGE[3:])
_WINTER = ("Gas", "2027-01-01", "2027-11-01", "2028-03-31", FLAT)
_FLAT_STORE = (100, 1, 2, 0, 0.02, 0.02)
_SPRING = ("Gas", "2027-01-01", "2027-01-01", "2027-05-31", FLAT)
_PAST = {date(2021, 2, 17): 5.7, date(2021, 7, 1): 1.5, date(2022, 1, 5): 1.0, date(2022, 4, 9): 0.8}
_SPIKES = Spikes((6,) * 12, 2.25, 200, cap=300, past=tuple(_PAST.items()), years=4)
CASES = {  # the rate with the short and level volatilities, or None for spikes; then the deal
    "a year of storage, seasonal curve": ((194, 0.61, 0.65), Model.storage, _YEAR),
    "the same, slow reversion": ((2, 0.45, 0.3), Model.storage, _YEAR),
    "a year of storage, flat curve": ((194, 0.61, 0.65), Model.storage, (*SWING[:5], *_FLAT_STORE)),
    "three years of it": ((100, 0.8, 0.65), Model.storage, (*SWING[:3], "2029-12-31", FLAT, *_FLAT_STORE)),
    "a year of swing, 100 days' volume": ((194, 0.61, 0.65), Model.swing, SWING),
    "next winter's swing, 60 to 90 days'": ((40, 1, 0.5), Model.swing, (*_WINTER, 3, 1, 90, 60)),
    "the same, strike 5, up to 30 days'": ((100, 0.8, 0.5), Model.swing, (*_WINTER, 5, 1, 30)),
    "spikes: five months' swing, 10 days'": (None, Model.swing, (*_SPRING, 3.3, 1, 10)),
    "spikes: five months' storage": (None, Model.storage, (*_SPRING, 20, 1, 2, 4, 0.03)),
}


def gas(rate, vol, level_vol=None, kind="lognormal", correlation=0.0):
    vols = {"Gas": vol} | ({} if level_vol is None else {"Gas level": level_vol})
    series = SeriesModel("Gas", kind, rate, level=None if level_vol is None else "Gas level")
    correlations = np.where(np.eye(len(vols)), 1.0, correlation)
    return Model((series,), tuple(vols), np.tile([*vols.values()], (12, 1)), np.tile(correlations, (12, 1, 1)))


def quantlib_swing(points, days=365, least=0, most=100, steps_a_day=1):
    """The same model as `gas(40, 1)`. The jumps that the engine insists on never come, and get two points."""
    import QuantLib as ql

    today = ql.Settings.instance().evaluationDate = ql.Date(1, 1, 2027)
    process = ql.ExtOUWithJumpsProcess(ql.ExtendedOrnsteinUhlenbeckProcess(40, 1, 0, lambda _: 0.0), 0, 4, 1e-8, 4)
    shape = [(day / 365, np.log(3) + np.expm1(-80 * day / 365) / 160) for day in range(days + 1)]
    exercise = ql.SwingExercise([today + day for day in range(1, days + 1)])
    option = ql.VanillaSwingOption(ql.VanillaForwardPayoff(ql.Option.Call, 3), exercise, least, most)
    rates = ql.FlatForward(today, 0.0, ql.Actual365Fixed())
    option.setPricingEngine(ql.FdSimpleExtOUJumpSwingEngine(process, rates, days * steps_a_day, points, 2, shape))
    return option.NPV()


def on_two_lattices(deal, rate, vol, level_vol):
    """The value of a deal under uncorrelated lognormal factors, on the product of a lattice for each."""
    market, days = deal._market, deal._market.times.local
    forwards = pd.Series(market.forwards, market.times.months).groupby(level=0).first()
    short, level = (
        Lattice.build(Market.read(model, "Gas", market.clock.start, days[0], days[-1], forwards, 0, None), spacing)
        for model, spacing in ((gas(rate, vol), 0.3), (gas(0, level_vol), 0.2))
    )

    def expect(day, values):
        values = level.expect(day, values.reshape(-1, len(level.chances))).reshape(len(values), len(short.chances), -1)
        return ((short.out * short.memory[day]) @ short.into @ values).reshape(len(values), -1)

    prices = (short.prices[:, :, None] * level.slopes[:, None]).reshape(len(days), -1)
    values = Ladder.build(deal._terms, market.discounts, 1_500).work_back(prices, expect)
    return values @ np.outer(short.chances, level.chances).ravel()


def with_a_chain_of_spikes(deal):
    """The value of a lognormal deal that starts today, on a lattice with a node for each size and age of a spike."""
    market, spikes = deal._market, deal._market.series.spikes
    base, days, ages = Lattice.build(market, 0.2), market.times.local.astype("M8[D]"), spikes.memory
    lifts = np.append(np.outer(spikes.sizes, spikes.decay ** np.arange(ages)), 0.0)
    older = np.arange(len(lifts)) + 1
    older[ages - 1 :: ages] = older[-1] = len(lifts) - 1
    arrivals = spikes.arrivals(days + np.timedelta64(1, "D"))

    def expect(day, values):
        values = base.expect(day, values.reshape(-1, len(base.chances))).reshape(len(values), len(lifts), -1)
        none, anew = np.exp(-arrivals[day].sum()), arrivals[day] / arrivals[day].sum() @ values[:, :-1:ages]
        return (none * values[:, older] + (1 - none) * anew[:, None]).reshape(len(values), -1)

    means = anchors(market.series, market.clock, market.times, market.forwards, market.variances)
    prices = np.minimum(np.outer(means, np.exp(lifts))[..., None] * base.slopes[:, None], spikes.cap)
    values = Ladder.build(deal._terms, market.discounts, 1_000).work_back(prices.reshape(len(days), -1), expect)
    return values[-len(base.chances) :] @ base.chances


def _everything(deal):
    return (deal.value, deal.intrinsic, deal.error, deal.months)[0]


def speeds():
    one, figures = gas(40, 1), CASES["a year of storage, seasonal curve"][0]
    exact = on_two_lattices(gas(*figures).storage(*_YEAR), *figures)
    work = {
        "QuantLib's swing on 100 points": (lambda: quantlib_swing(100), SWING_VALUE),
        "the swing's value": (lambda: one.swing(*SWING).value, SWING_VALUE),
        "with its intrinsic value, error and deltas": (lambda: _everything(one.swing(*SWING)), SWING_VALUE),
        "a year of storage, wandering level, with all those": (
            lambda: _everything(gas(*figures).storage(*_YEAR)),
            exact,
        ),
    }
    best, misses = dict.fromkeys(work, np.inf), {}
    for _ in range(ROUNDS):
        for name, (do, wanted) in work.items():
            began = process_time()
            misses[name] = do() / wanted - 1
            best[name] = min(best[name], process_time() - began)
    for name, seconds in best.items():
        yield name, f"{misses[name]:+.2%}", f"{seconds * 1e3:,.0f} ms", f"{next(iter(best.values())) / seconds:.1f}"


def accuracies():
    spiky = replace(gas(80, 3), series=(SeriesModel("Gas", "lognormal", 80, spikes=_SPIKES),))
    for name, (figures, method, terms) in CASES.items():
        deals = [method(gas(*figures) if figures else spiky, *terms, seed=seed) for seed in range(SEEDS)]
        exact = on_two_lattices(deals[0], *figures) if figures else with_a_chain_of_spikes(deals[0])
        misses, errors = np.array([(deal.value / exact - 1, deal.error / exact) for deal in deals]).T
        deltas = np.array([deal.months["delta"] for deal in deals])
        noise = np.sqrt(deltas.var(axis=0, ddof=1).mean()) / np.abs(deltas).max()
        covered = f"{np.sum(np.abs(misses) <= errors)} of {SEEDS}"
        yield (
            name,
            f"{misses.mean():+.2%}",
            f"{max(misses, key=abs):+.2%}",
            f"{errors.mean():.2%}",
            covered,
            f"{noise:.1%}",
        )


def _known(market, prices):
    """Prices (days, paths) with the states that a holder could tell from those so far, by Kalman's filter."""
    model, series = market.model, market.series
    at = [model.factors.index(name) for name in (series.level, series.name) if name]
    rates = np.array([0.0, series.rate][-len(at) :])
    moves = np.log(prices / market.forwards[:, None]) + market.variances[:, None] / 2
    states, doubt = np.zeros((len(at), *prices.shape)), np.zeros((len(at), len(at)))
    for day, month in enumerate(market.times.months[:-1].astype(int) % 12, 1):
        decay, vols = np.exp(-rates / 365), model.vols[month, at]
        news = np.outer(vols, vols) * model.correlations[month][np.ix_(at, at)]
        doubt = doubt * np.outer(decay, decay) + news * decayed_time(rates[:, None] + rates, 1 / 365)
        gain, expected = doubt.sum(axis=1) / doubt.sum(), decay[:, None] * states[:, day - 1]
        states[:, day] = expected + np.outer(gain, moves[day] - expected.sum(axis=0))
        doubt -= np.outer(gain, doubt.sum(axis=0))
    none = np.zeros((0, *prices.shape))
    return Paths(0, prices, prices, moves, states, 0 * states, none, none)


def _earnings(deal, real):
    """The value, then what the policy earns from spot alone: on the model's own paths, and on the real one."""
    prices = np.column_stack([Paths.draw(deal._market, 300, seed=9).prices, real])
    moves = [move for move, _, _ in deal._policy().follow(_known(deal._market, prices))]
    cash = sum((move.flows * deal._ladder.cash(day, prices[day])).sum(axis=0) for day, move in enumerate(moves))
    return np.array([deal.value, cash[:-1].mean(), cash[-1]])


def _reversion(market, real, days=10):
    """Sums for the slope of what came on the reversion that was expected: on the model's paths, and the real one."""
    known = _known(market, np.column_stack([Paths.draw(market, 300, seed=9).prices, real]))
    expected = known.states[-1, :-days] * np.expm1(-market.series.rate * days / 365)
    came = np.log(known.prices[days:] / known.prices[:-days])
    sums = np.array([expected * came, expected**2]).sum(axis=1)
    return np.column_stack([sums[:, :-1].sum(axis=1), sums[:, -1]])


def _slopes(quarters):
    crossed, squared = np.moveaxis(quarters, 1, 0)
    slopes = crossed.sum(axis=0) / squared.sum(axis=0)
    errors = np.linalg.norm(crossed - slopes * squared, axis=0) / squared.sum(axis=0)
    return f"{slopes[0]:.2f}", f"{slopes[1]:.2f} ± {errors[1]:.2f}"


def on_henry_hub(folder):
    """Each quarter, calibrate on three years, value two deals on a flat curve, and run their policies on what came."""
    history = xlcal.read(folder / "gas_henry_hub_spot_futures_daily.csv", series="HH_spot").dropna()
    daily = history["HH_spot"].resample("D").ffill()
    for options in ({}, {"rate": "corrected"}, {"level": "wandering"}):
        found, reversion = {"swing": [], "storage": []}, []
        for start in pd.date_range("2000-01-01", "2023-10-01", freq="QS"):
            model = xlcal.calibrate(history[start - pd.DateOffset(years=3) : start], **options).model()
            real = daily[start : start + pd.offsets.QuarterEnd()] / daily[start]
            terms = ("HH_spot", start, start, real.index[-1], pd.Series(1.0, real.resample("MS").first().index))
            swing = model.swing(*terms, 1, 1, 30)
            reversion.append(_reversion(swing._market, real))
            found["swing"].append(_earnings(swing, real))
            found["storage"].append(_earnings(model.storage(*terms, 10, 1, 1, 5, 0.005, 0.005, end_stock=5), real))
        settings = "; ".join(f"`{name}={value}`" for name, value in options.items()) or "defaults"
        for name, rows in found.items():
            error = np.std(rows, axis=0, ddof=1)[-1] / np.sqrt(len(rows))
            value, own, earned = np.mean(rows, axis=0)
            yield f"{name}, {settings}", f"{value:.2f}", f"{own:.2f}", f"{earned:.2f} ± {error:.2f}"
        yield f"reversion, {settings}", "1", *_slopes(np.array(reversion))


if __name__ == "__main__":
    print_table(["work", "off by", "CPU time", "times faster than the first"], speeds())
    print_table(["deal", "mean miss", "worst", "stated error", "within it", "noise in deltas"], accuracies())
    for folder in sys.argv[1:]:
        headers = ["deal and settings", "valued at", "earned on the model's paths", "earned on real prices"]
        print_table(headers, on_henry_hub(Path(folder) / "data" / "clean"))
