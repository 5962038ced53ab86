"""Joint paths by exact steps.

The steps move zero-mean Ornstein-Uhlenbeck states, whose joint change within a calendar month is exactly Gaussian.
Each price is a sum of states, shifted by its forward and by half its closed-form variance, so the paths fit the
curves whatever the dates. Spikes are drawn apart, and added last.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from xlcal.arrays import Floats
from xlcal.errors import InputError
from xlcal.periods import SECONDS_PER_YEAR
from xlcal.valuation import contracts
from xlcal.valuation.clock import Clock, Times, decayed_time
from xlcal.valuation.covariance import check_width, underlying, variance
from xlcal.valuation.curves import Curves
from xlcal.valuation.index_curve import Blend
from xlcal.valuation.parameters import INDEX, SPOT_PROMPT, Parameters, SeriesModel
from xlcal.valuation.spikes.options import anchors
from xlcal.valuation.spikes.paths import spike_paths

MOST_PRICES = 500_000_000  # 4 GB


@dataclass(frozen=True)
class _States:
    """First a state for each name, then one more for each index.

    A reverting series has its deviation from its level, a wandering level its own, a spot-prompt series that of
    log(spot/prompt), and an index the rolling prompt's summed returns. An index's second state moves its deferred
    contracts. An index with a curve has a state for each part of that too, named by the index and the part's number.
    """

    names: list[str | tuple[str, int]]
    indexes: dict[str, Blend]
    rates: Floats
    loadings: Floats  # (12, states, factors): the volatility that each state takes from each factor

    def deferred(self, index: str) -> int:
        return len(self.names) + list(self.indexes).index(index)


def simulate(
    model: Parameters,
    curves: Curves,
    clock: Clock,
    times: Times,
    paths: int,
    seed: int,
    reversion: float | None,
    behind: list[tuple[float, Floats]] | None = None,
) -> dict[str, Floats]:
    """An array (paths, times) for each column of the curves.

    A list given as `behind` receives each Gaussian state's rate, and its values as (distinct times, paths).
    """
    wanted = curves.series(model)
    states = _states(model, wanted, reversion)
    years, first, order = np.unique(times.years, return_index=True, return_inverse=True)
    times = Times(years, times.local[first])
    drifts = {one.name: _mean(model, one, curves, clock, times, reversion) for one in wanted}
    held = {
        one.name: (contracts.prompt if one.kind == INDEX else contracts.delivering)(model.rolls, clock, times)
        for one in wanted
        if one.kind in (INDEX, SPOT_PROMPT)
    }
    # Every roll is a step, asked for or not, so that listing an index among the forwards changes no other path.
    rolls = contracts.rolls_until(model.rolls, clock, times) if held else np.zeros(1)
    if paths * (len(years) * len(states.names) + len(rolls) * len(states.rates)) > MOST_PRICES:
        raise InputError(
            f"{paths:,} paths of {len(years):,} dates for {len(states.names):,} series are more than "
            f"{MOST_PRICES:,} prices. Ask for fewer at a time, with a new seed for each batch."
        )
    named = len(states.names if behind is None else states.rates)
    on_dates, on_rolls = _walk(model, states, named, clock, years, rolls, paths, seed)
    if behind is not None:
        behind += zip(states.rates.tolist(), on_dates.copy(), strict=True)
    prices, spikes = {}, spike_paths(wanted, clock, times, paths, seed)
    # Spots come first, because they read their index's state before it is turned into prices.
    for one in sorted(wanted, key=lambda one: one.kind == INDEX):
        moves = on_dates[states.names.index(one.name)]
        if one.name in held:
            _follow_contracts(model, one, held[one.name], states, clock, years, rolls, on_dates, on_rolls)
        if one.level:
            moves += on_dates[states.names.index(one.level)]
        moves += drifts[one.name][:, None]
        if one.spikes:
            moves += spikes.pop(one.name)
        prices[one.name] = moves if one.kind == "normal" else np.exp(moves, out=moves)
        if one.spikes:
            np.minimum(moves, one.spikes.cap, out=moves)
    in_order = np.array_equal(order, np.arange(len(order)))
    return {one.name: (prices[one.name] if in_order else prices[one.name][order]).T for one in wanted}


def _mean(
    model: Parameters, one: SeriesModel, curves: Curves, clock: Clock, times: Times, reversion: float | None
) -> Floats:
    """The mean of the log price, or of the price under the normal model."""
    moved_by = underlying(model, one, clock, times, None, reversion)
    forwards = curves.prices(model, one, moved_by.months)
    if one.kind == "normal" and not one.spikes:
        return forwards
    variances = variance(model, clock, moved_by, times.years)
    check_width(one, variances)
    forwards = anchors(one, clock, times, forwards, variances)
    return forwards if one.kind == "normal" else np.log(forwards) - variances / 2


def _states(model: Parameters, wanted: list[SeriesModel], reversion: float | None) -> _States:
    needed = {name for one in wanted for name in (one.name, one.index, one.level)}
    own = [model.factor(name) for name in model.factors if name in needed]
    indexes = {one.name: Blend.of(model, one.name, reversion) for one in own if one.kind == INDEX}
    parts = {(name, at): part for name, blend in indexes.items() for at, part in enumerate(blend.parts)}
    loadings = np.zeros((12, len(own) + len(parts) + len(indexes), len(model.factors)))
    for state, one in enumerate(own):
        for name, sign in [(one.name, 1), *([(one.index, -1)] if one.index and one.kind == SPOT_PROMPT else [])]:
            factor = model.factors.index(name)
            loadings[:, state, factor] = sign * model.vols[:, factor]
    for state, (factor, _) in enumerate(parts.values(), len(own)):
        loadings[:, state, factor] = model.vols[:, factor]
    for state, name in enumerate(indexes, len(own) + len(parts)):
        loadings[:, state, model.factors.index(name)] = 1.0
    rates = [one.rate for one in own] + [rate for _, rate in parts.values()]
    rates += [blend.paper_reversion for blend in indexes.values()]
    return _States([*(one.name for one in own), *parts], indexes, np.array(rates, dtype=float), loadings)


def _walk(
    model: Parameters, states: _States, named: int, clock: Clock, years: Floats, rolls: Floats, paths: int, seed: int
) -> tuple[Floats, Floats]:
    """The first `named` states on each date, and all states at each roll, as (states, times, paths)."""
    edges, months = clock.month_starts(years[-1])
    grid = np.unique(np.concatenate([years, rolls, edges[edges < years[-1]]]))
    instantaneous = states.loadings @ model.correlations @ states.loadings.transpose(0, 2, 1)

    @lru_cache(maxsize=256)
    def step(month: int, seconds: float) -> tuple[Floats, Floats]:
        span = seconds / SECONDS_PER_YEAR
        covariance = instantaneous[month] * decayed_time(states.rates[:, None] + states.rates, span)
        return np.exp(-states.rates * span)[:, None], _square_root(covariance)

    count = len(states.rates)
    on_dates, on_rolls = np.zeros((named, len(years), paths)), np.zeros((count, len(rolls), paths))
    date_at, roll_at = ({time: at for at, time in enumerate(kept.tolist())} for kept in (years, rolls))
    now, draws, change = np.zeros((3, count, paths))
    random = np.random.default_rng(seed)
    step_months = months[np.searchsorted(edges, grid[:-1], "right") - 1]
    step_seconds = np.round(np.diff(grid) * SECONDS_PER_YEAR, 4)  # so that equal steps share their weights
    for time, month, seconds in zip(grid[1:].tolist(), step_months.tolist(), step_seconds.tolist(), strict=True):
        decay, root = step(month, seconds)
        now *= decay
        now += np.matmul(root, random.standard_normal(out=draws), out=change)
        if time in date_at:
            on_dates[:, date_at[time]] = now[:named]
        if time in roll_at:
            on_rolls[:, roll_at[time]] = now
    return on_dates, on_rolls


def _square_root(covariance: Floats) -> Floats:
    """Unlike Cholesky's, the symmetric root takes a singular matrix, and it does not depend on eigenvectors' signs."""
    sizes = np.sqrt(np.maximum(covariance.diagonal(), 0.0))
    divisors = np.where(sizes > 0, sizes, 1.0)
    spread, axes = np.linalg.eigh(covariance / np.outer(divisors, divisors))
    return np.asarray(sizes[:, None] * ((axes * np.sqrt(np.where(spread > 1e-14, spread, 0.0))) @ axes.T))


def _follow_contracts(
    model: Parameters,
    one: SeriesModel,
    held: contracts.Contracts,
    states: _States,
    clock: Clock,
    years: Floats,
    rolls: Floats,
    on_dates: Floats,
    on_rolls: Floats,
) -> None:
    """Turn the state of an index or its spot into the deviation of its log price, in place."""
    index = one.index or one.name
    own, prompt, deferred = states.names.index(one.name), states.names.index(index), states.deferred(index)
    entry_vols = held.entry_vol(clock, model.vols[:, model.factors.index(index)], states.rates[deferred])
    blend = states.indexes[index]
    parts = [(states.names.index((index, at)), weight) for at, weight in enumerate(blend.weights(clock, held))]
    starts = np.unique(held.expiry, return_index=True)[1]
    for start, stop in zip(starts, [*starts[1:], len(years)], strict=True):
        moves = on_dates[own, start:stop]
        entry = np.searchsorted(rolls, held.prompt_from[start])
        # Until it became the prompt, the contract moved as a deferred one, not as the prompts before it.
        correction = entry_vols[start] * on_rolls[deferred, entry] - on_rolls[prompt, entry]
        moves += correction
        expiry = held.expiry[start]
        if one.kind == SPOT_PROMPT:
            moves += on_dates[prompt, start:stop]
            at_expiry = on_rolls[:, np.searchsorted(rolls, expiry)]
            moves -= np.outer(np.exp(-one.rate * (years[start:stop] - expiry)), at_expiry[own])
            if parts:
                by_curve = sum(weight[start] * at_expiry[state] for state, weight in parts)
                moves += by_curve - blend.share * (correction + at_expiry[prompt])
        elif parts:
            moves *= 1 - blend.share
            for state, weight in parts:
                reach = weight[start] * np.exp(-states.rates[state] * (expiry - years[start:stop]))
                moves += reach[:, None] * on_dates[state, start:stop]
