"""Options, volatilities, correlations and percentiles with spikes: sums over a mixture, with nothing simulated."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from xlcal.arrays import ONE_DAY, Floats
from xlcal.errors import InputError
from xlcal.valuation.clock import Clock, Times
from xlcal.valuation.covariance import Underlying, variance
from xlcal.valuation.deal import Deal
from xlcal.valuation.parameters import SeriesModel
from xlcal.valuation.payoffs import Price
from xlcal.valuation.spikes.mixtures import Leg, Mixture, capped_european, joint_cases
from xlcal.valuation.spikes.process import Spikes

_TAIL = 6.5  # standard deviations
_LIKELY = 0.02  # a case with this chance or more gets the fine step
_FINE, _COARSE = 0.02, 0.3


def anchors(series: SeriesModel, clock: Clock, times: Times, forwards: Floats, variances: Floats) -> Floats:
    """The mean price without a spike and before the cap, at which the mean with both is the forward."""
    if not series.spikes:
        return forwards
    today, known = np.datetime64(clock.start.date()), {}
    # Without a cap the variance plays no part, and the hours of a day share one anchor.
    deviations = np.sqrt(variances) * (series.spikes.cap < math.inf)
    keys = list(zip(forwards.tolist(), deviations.tolist(), times.local.astype("M8[D]"), strict=True))
    for forward, deviation, day in dict.fromkeys(keys):
        known[forward, deviation, day] = Leg.on(series, forward, deviation, today, day).mixture().anchor
    return np.array([known[key] for key in keys])


def calm_price(spikes: Spikes, normal: bool, day: np.datetime64) -> float:
    """The mean without a spike on a day far ahead: as a share of the forward or, if normal, less the forward."""
    series = SeriesModel("", "normal" if normal else "lognormal", 0.0, spikes=spikes)
    return Leg.on(series, float(not normal), 0.0, day - spikes.memory * ONE_DAY, day).mixture().anchor


def legs(deal: Deal, of: Underlying, price: Price, leg: int = 0) -> Iterator[Leg]:
    """The underlying at each expiry."""
    today, due = np.datetime64(deal.clock.start.date()), deal.deliveries[leg] or deal.expiry
    ends, deliveries = (times.local.astype("M8[D]") for times in (deal.expiry, due))
    later = np.sqrt(variance(deal.model, deal.clock, of, due.years)) if deal.deliveries[leg] else price.deviation
    for at, (end, delivery) in enumerate(zip(ends, deliveries, strict=True)):
        forward = float(price.forward[at])
        now = Leg.on(of.series, forward, float(price.deviation[at]), today, end)
        if of.series.spikes and delivery > end:
            spot, since = (Leg.on(of.series, forward, float(later[at]), start, delivery) for start in (today, end))
            now = now.delivering(spot, since, int((delivery - end) // ONE_DAY))
        yield now


def option(deal: Deal, of: Underlying, price: Price, strikes: Floats, side: int) -> Floats:
    """Two rows: values and deltas."""
    pairs = zip(legs(deal, of, price), strikes, strict=True)
    return np.array([_option(leg.mixture(), strike, side) for leg, strike in pairs]).T


def _option(one: Mixture, strike: float, side: int) -> tuple[float, float]:
    value, delta, _ = capped_european(one.price, np.array(strike), side, one.cap)
    return float(one.weights @ value), float(one.weights @ (delta * one.response))


def equivalent_variance(deal: Deal, of: Underlying) -> Floats:
    """At which Black's or Bachelier's formula gives the at-the-money value. With no forward, no cap can count."""
    from scipy.special import ndtri  # slow to import

    forward = float(of.series.kind != "normal")
    values = np.array([_option(leg.mixture(), forward, 1)[0] for leg in _uncapped(deal, of)])
    return np.asarray(4 * ndtri((1 + values) / 2) ** 2 if forward else 2 * math.pi * values**2)


def correlation(deal: Deal, a: Underlying, b: Underlying) -> Floats:
    """Of log prices, or of normal prices, before any cap."""
    found = []
    for one, other, base in zip(_uncapped(deal, a), _uncapped(deal, b, 1), deal.correlation(a, b), strict=True):
        base = float(np.nan_to_num(base))
        weights, *lifts = joint_cases(one, other, base)
        deviations = np.array([one.deviation, other.deviation])
        total = np.cov(lifts, aweights=weights, ddof=0) + np.outer(deviations, deviations) * [[1, base], [base, 1]]
        found.append(total[0, 1] / (math.sqrt(total[0, 0] * total[1, 1]) or math.nan))
    return np.array(found).clip(-1.0, 1.0)


def _uncapped(deal: Deal, of: Underlying, leg: int = 0) -> Iterator[Leg]:
    normal, deviations = of.series.kind == "normal", np.sqrt(deal.variance(of))
    spikes = of.series.spikes and replace(of.series.spikes, cap=math.inf)
    price = Price(np.full(len(deviations), float(not normal)), deviations, normal)
    return legs(deal, replace(of, series=replace(of.series, spikes=spikes)), price, leg)


def forward(deal: Deal, now: Underlying, expected: Floats, curve: Floats, kept: Floats, spots: Floats) -> Floats:
    """The mean of later prices given spot, which is part spike and part base, each case weighed by Bayes' rule.

    `expected` and `curve` are today's forwards for spot's date and for each delivery, and `kept` is the share of a move
    in the base that each delivery follows.
    """
    series, due = now.series, deal.deliveries[0] or deal.expiry
    today, day = np.datetime64(deal.clock.start.date()), deal.expiry.local[0].astype("M8[D]")
    spread = max(float(deal.variance(now)[0]), 1e-30)
    spot = Leg.on(series, float(expected[0]), math.sqrt(spread), today, day)
    if spot.spikes.cap < math.inf:
        raise InputError(
            f"The forward of {series.name} given spot has no closed form under a price cap. Clear the cap, or simulate."
        )
    cases = spot.mixture()
    possible = cases.weights > 0
    means, lifts = cases.means[possible], spot.lifts.ravel()[possible]
    moves = spots - means if spot.normal else np.log(spots / means) + spread / 2
    odds = np.log(cases.weights[possible]) - moves**2 / (2 * spread)
    odds = np.exp(odds - odds.max(axis=-1, keepdims=True))
    found = []
    for delivery, price, share in zip(due.local.astype("M8[D]"), curve.tolist(), kept.tolist(), strict=True):
        whole, since = (Leg.on(series, price, 0.0, start, delivery) for start in (today, day))
        left, none_since = lifts * spot.spikes.decay ** int((delivery - day) // ONE_DAY), since.weights[-1].sum()
        if spot.normal:
            given = whole.mixture().anchor + share * moves + none_since * left + (since.weights * since.lifts).sum()
        else:
            gain = none_since * np.exp(left) + (since.weights * np.exp(since.lifts))[:-1].sum()
            given = whole.mixture().anchor * np.exp(share * moves - share**2 * spread / 2) * gain
        found.append((odds * given).sum(axis=-1) / odds.sum(axis=-1))
    return np.stack(found, axis=-1)


def spread(
    deal: Deal,
    a: Underlying,
    b: Underlying,
    first: Price,
    second: Price,
    correlations: Floats,
    ratios: Floats,
    strikes: Floats,
    side: int,
) -> Floats:
    """Three rows: values, and deltas to each forward."""
    firsts, seconds = legs(deal, a, first), legs(deal, b, second, 1)
    terms = zip(firsts, seconds, correlations.tolist(), ratios.tolist(), strikes.tolist(), strict=True)
    return np.array([_spread(*one, side)[:3] for one in terms]).T


def _spread(a: Leg, b: Leg, correlation: float, ratio: float, strike: float, side: int) -> Floats:
    """The value, two deltas and the chance of exercise. Given the case and b's shock, it is an option on a."""
    weights, a_lifts, b_lifts = joint_cases(a, b, correlation)
    first, second = a.mixture(weights, a_lifts), b.mixture(weights, b_lifts)
    reach = _TAIL + max(one.deviation * (not one.normal) for one in (first, second))
    total = np.zeros(4)
    for cases, step in ((weights >= _LIKELY, _FINE), (weights < _LIKELY, _COARSE)):
        shocks = np.arange(-math.ceil(reach / step), math.ceil(reach / step) + 1, dtype=np.float64) * step
        chances = weights[cases, None] * np.exp(-(shocks**2) / 2) * step / math.sqrt(2 * math.pi)
        mean, growth = replace(first.price, forward=first.means[cases, None]).given(shocks, correlation)
        other, other_growth = replace(second.price, forward=second.means[cases, None]).given(shocks)
        left = Price(mean, np.array(first.deviation * math.sqrt(1 - correlation**2)), first.normal)
        value, delta, chance = capped_european(left, strike + ratio * np.minimum(other, second.cap), side, first.cap)
        other_delta = -side * ratio * chance * other_growth * (other < second.cap) * second.response[cases, None]
        parts = (value, delta * growth * first.response[cases, None], other_delta, chance)
        total += [(chances * part).sum() for part in parts]
    return total
