"""Closed forms for variances and covariances.

In every model a log price (a price, under the normal model) is its mean plus a few integrals of Brownian shocks.
A forward is the same integrals, stopped at the option's expiry. So one covariance serves every pair of kinds.
"""

from dataclasses import dataclass

import numpy as np

from xlcal.arrays import Floats
from xlcal.errors import InputError
from xlcal.valuation import contracts
from xlcal.valuation.clock import Clock, Stamps, Times
from xlcal.valuation.index_curve import Blend
from xlcal.valuation.parameters import INDEX, SPOT_PROMPT, Parameters, SeriesModel

_WIDEST = 25.0  # a standard deviation of log price beyond this overflows


@dataclass(frozen=True)
class Shocks:
    """weight · ∫ exp(−rate·(end − u))·vols(u) dW(u) from start to end, where W drives that factor."""

    factor: int
    vols: Floats  # January to December
    rate: float
    start: float | Floats
    end: Floats
    weight: float | Floats = 1.0


@dataclass(frozen=True)
class Underlying:
    """What moves one series' price, for each of several deliveries."""

    series: SeriesModel
    shocks: tuple[Shocks, ...]
    months: Stamps  # where on the forward curve each one is


def underlying(
    model: Parameters, series: SeriesModel, clock: Clock, expiry: Times, delivery: Times | None, reversion: float | None
) -> Underlying:
    """Without a delivery this is spot at expiry or, for an index, whichever contract is then the prompt."""
    own, due = model.factors.index(series.name), delivery or expiry
    if series.kind not in (SPOT_PROMPT, INDEX):
        parts = [(own, series.rate), *([(model.factors.index(series.level), 0.0)] if series.level else [])]
        return Underlying(
            series, tuple(Shocks(at, model.vols[:, at], rate, 0.0, due.years) for at, rate in parts), due.months
        )
    index = model.factors.index(series.index or series.name)
    index_vols = model.vols[:, index]
    rolling = series.kind == INDEX and delivery is None
    contract = (contracts.prompt if rolling else contracts.delivering)(model.rolls, clock, due)
    shocks = _of_contracts(model, index, clock, contract, reversion)
    if series.kind == INDEX:
        return Underlying(series, shocks, contract.months if rolling else due.months)
    in_the_month = (
        Shocks(index, index_vols, 0.0, contract.expiry, due.years),
        # log(spot/prompt) starts afresh when the month's index is set.
        Shocks(own, model.vols[:, own], series.rate, contract.expiry, due.years),
        Shocks(index, index_vols, series.rate, contract.expiry, due.years, -1.0),
    )
    return Underlying(series, shocks + in_the_month, due.months)


def _of_contracts(
    model: Parameters, index: int, clock: Clock, held: contracts.Contracts, reversion: float | None
) -> tuple[Shocks, ...]:
    """What moves each contract until it expires."""
    blend, vols = Blend.of(model, model.factors[index], reversion), model.vols[:, index]
    by_curve = tuple(
        Shocks(factor, model.vols[:, factor], rate, 0.0, held.expiry, weight)
        for (factor, rate), weight in zip(blend.parts, blend.weights(clock, held), strict=True)
    )
    if not (rest := 1 - blend.share):
        return by_curve
    entry_vol = held.entry_vol(clock, vols, blend.paper_reversion)
    deferred = Shocks(index, np.ones(12), blend.paper_reversion, 0.0, held.prompt_from, rest * entry_vol)
    return (deferred, Shocks(index, vols, 0.0, held.prompt_from, held.expiry, rest), *by_curve)


def covariance(model: Parameters, clock: Clock, one: Underlying, other: Underlying, expiry: Floats) -> Floats:
    """Between two underlyings, from the shocks that have arrived by each expiry."""
    total = np.zeros(len(expiry))
    for a in one.shocks:
        for b in other.shocks:
            end = np.minimum(np.minimum(a.end, b.end), expiry)
            start = np.minimum(np.maximum(a.start, b.start), end)
            if np.array_equal(start, end):
                continue
            by_month = a.vols * b.vols * model.correlations[:, a.factor, b.factor]
            damping = np.exp(-a.rate * (a.end - end) - b.rate * (b.end - end))
            total += a.weight * b.weight * damping * clock.integral(by_month, a.rate + b.rate, start, end)
    return total


def variance(model: Parameters, clock: Clock, one: Underlying, expiry: Floats) -> Floats:
    return np.maximum(covariance(model, clock, one, one, expiry), 0.0)


def check_width(series: SeriesModel, variances: Floats) -> None:
    if series.kind != "normal" and variances.max() > _WIDEST**2:
        raise InputError(
            f"The log price of {series.name} reaches a standard deviation of {np.sqrt(variances.max()):,.0f}, which no "
            "market has. Check the model's volatilities (0.5 is 50%) and its rate."
        )


def correlation(model: Parameters, clock: Clock, one: Underlying, other: Underlying, expiry: Floats) -> Floats:
    """NaN where either price is certain."""
    one, other = _undamped(one, expiry), _undamped(other, expiry)
    scale = np.sqrt(variance(model, clock, one, expiry)) * np.sqrt(variance(model, clock, other, expiry))
    return np.clip(covariance(model, clock, one, other, expiry) / np.where(scale > 0, scale, np.nan), -1.0, 1.0)


def _undamped(one: Underlying, expiry: Floats) -> Underlying:
    """A one-factor forward moves exactly with its spot, though at hourly rates by too little for a float to hold."""
    if len(one.shocks) > 1:
        return one
    only = one.shocks[0]
    return Underlying(one.series, (Shocks(only.factor, only.vols, only.rate, 0.0, expiry),), one.months)
