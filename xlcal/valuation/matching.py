"""Scales a series' monthly volatilities until the model gives back the market's Black volatilities.

The unknowns are the squares of twelve scales, in which a variance is linear or nearly so. Of all the scales that give
the quotes, the ones taken change least from month to month. Only `black_vol` is consulted, so every model will do.
"""

from collections.abc import Callable
from copy import copy
from dataclasses import replace
from typing import TYPE_CHECKING, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from xlcal.arrays import Floats, Ints
from xlcal.errors import InputError
from xlcal.valuation.clock import When, Whens, is_single, moments
from xlcal.valuation.deal import Deal, read_numbers
from xlcal.valuation.parameters import SPOT_PROMPT, Parameters, SeriesModel

if TYPE_CHECKING:
    from xlcal.valuation.model import Model

M = TypeVar("M", bound="Model")
# From the squared scales, starting with the value date's month, to model variance over quoted variance.
Ratios = Callable[[Floats], Floats]
_HIGHEST_BLACK_VOL = 20.0
_EXACT, _CLOSE_ENOUGH = 1e-10, 1e-7  # errors, as a share of the quoted variance
_WIDEST_SCALE = 100.0
_STALLED, _QUICK = 1e-3, 0.1  # a round's change in the error that ends the search, and its fall that keeps the slopes
_NUDGE, _STIFFNESS, _MOST_ROUNDS = 1e-5, 1e7, 40


def matched(
    model: M,
    name: str,
    value_date: When,
    expiries: Whens,
    black_vols: ArrayLike,
    delivery: Whens | None,
    reversion: float | None,
) -> M:
    series = model.priced(name)
    deal = Deal.read(model, value_date, expiries, [delivery], reversion)
    quotes = _quotes(deal, series, black_vols)
    dates, dues = _read_once(expiries), None if delivery is None else _read_once(delivery)
    scaled = _scaled_factors(model, series)
    columns = [model.factors.index(factor) for factor in scaled]

    def vols_at(squares: Floats) -> Floats:
        vols = model.vols.copy()
        vols[:, columns] *= np.sqrt(np.roll(squares, deal.clock.start.month - 1))[:, None]
        return vols

    def ratios(squares: Floats) -> Floats:
        trial = copy(model)  # `replace` would check all the correlations again
        trial.__dict__["vols"] = vols_at(squares)
        given_back = np.atleast_1d(trial.black_vol(series.name, value_date, dates, dues, forward_reversion=reversion))
        return np.asarray((given_back[deal.live] / quotes) ** 2)

    squares = _solve(ratios, np.arange(len(quotes)))
    if squares is None:
        raise _refusal(deal, series, quotes, ratios)
    # What was said of the series that these factors move, checked or matched, was said of other volatilities.
    moved = {factor for factor in model.factors if set(scaled) & set(_factors_behind(model, model.factor(factor)))}
    words = f"quotes of {deal.clock.start:%Y-%m-%d}"
    return replace(
        model,
        vols=vols_at(squares),
        passed={one: days for one, days in model.passed.items() if one not in moved},
        matches={one: said for one, said in model.matches.items() if one not in moved} | {series.name: words},
    )


def _read_once(given: Whens) -> Whens:
    return given if is_single(given) else moments(given, "date")


def _quotes(deal: Deal, series: SeriesModel, black_vols: ArrayLike) -> Floats:
    """One for each expiry that is not past."""
    count = np.asarray(black_vols, dtype=object).size
    if count != len(deal.live):
        raise InputError(f"There are {count:,} volatilities for {len(deal.live):,} expiries. Give one for each.")
    if deal.is_over:
        raise InputError("Every expiry is before the value date, so there is nothing to match. Give later ones.")
    quotes = read_numbers(np.asarray(black_vols, dtype=object).ravel()[deal.live], "quoted volatility")
    highest = np.inf if series.kind == "normal" else _HIGHEST_BLACK_VOL
    for at in np.flatnonzero((quotes <= 0) | (quotes >= highest)):
        unit = "in price units" if series.kind == "normal" else f"as a share under {highest:g}: 0.45 for 45%"
        raise InputError(f"The quote for {deal.expiry.shown(at)} is {quotes[at]:g}. Give a volatility above 0, {unit}.")
    return quotes


def _factors_behind(model: Parameters, series: SeriesModel) -> list[str]:
    index = series.index if series.kind == SPOT_PROMPT else None
    partners = [series.level, index, model.curve_of(series.name).series]
    behind = [name for partner in partners if partner for name in _factors_behind(model, model.factor(partner))]
    return [series.name, *behind]


def _scaled_factors(model: Parameters, series: SeriesModel) -> list[str]:
    """All that move the series. But a spot leaves its index alone once other quotes rest on that."""
    if series.kind != SPOT_PROMPT:
        return _factors_behind(model, series)
    others = (model.factor(name) for name in model.matches if name != series.name)
    taken = any(series.index in _factors_behind(model, other) for other in others)
    return [series.name] if taken else _factors_behind(model, series)


def _solve(ratios: Ratios, chosen: Ints) -> Floats | None:
    """The squared scales that match the chosen quotes, by bounded Gauss-Newton steps. None if there are none."""
    from scipy.optimize import lsq_linear  # slow to import

    def errors_at(squares: Floats) -> Floats:
        return ratios(squares)[chosen] - 1

    def slopes_at(squares: Floats, errors: Floats, count: int) -> Floats:
        nudges = _NUDGE * np.maximum(squares, 0.01)
        return np.transpose([errors_at(squares + nudge) - errors for nudge in np.diag(nudges)[:count]]) / nudges[:count]

    squares = np.ones(12)
    errors = errors_at(squares)
    slopes = slopes_at(squares, errors, 12)
    # Months after the last one that bears on a quote keep their volatility.
    count = 1 + int(np.flatnonzero(slopes.any(axis=0)).max(initial=0))
    slopes, roughness = slopes[:, :count], np.diff(np.eye(count), axis=0)
    for _ in range(_MOST_ROUNDS):
        before = np.linalg.norm(errors)
        rows = np.vstack([_STIFFNESS * slopes, roughness])
        wanted = np.append(_STIFFNESS * (slopes @ squares[:count] - errors), np.zeros(count - 1))
        squares[:count] = lsq_linear(rows, wanted, (0, _WIDEST_SCALE**2), "bvls", max_iter=100).x.clip(0)
        errors = errors_at(squares)
        left = np.linalg.norm(errors)
        if left < _EXACT or abs(left / max(float(before), _EXACT) - 1) < _STALLED:
            break
        if left > _QUICK * before:
            slopes = slopes_at(squares, errors, count)
    return squares if np.abs(errors).max() < _CLOSE_ENOUGH else None


def _refusal(deal: Deal, series: SeriesModel, quotes: Floats, ratios: Ratios) -> InputError:
    """Names the first expiry that cannot be matched together with those before it."""
    order = np.argsort(deal.expiry.years, kind="stable")
    good, bad, squares = 0, len(order), np.ones(12)
    while bad - good > 1:
        middle = (good + bad) // 2
        solved = _solve(ratios, order[:middle])
        good, bad, squares = (good, middle, squares) if solved is None else (middle, bad, solved)
    at = order[good]
    form = ",.4g" if series.kind == "normal" else ".2%"
    quote, given = quotes[at], quotes[at] * np.sqrt(ratios(squares)[at])
    beside = "the earlier quotes" if good else "the model's rates and correlations"
    opening = (
        f"No volatilities of {series.name} give the quote for {deal.expiry.shown(at)}, {quote:{form}}: it is too "
        f"{'low' if quote < given else 'high'} for {beside}, which suggest {given:{form}}."
    )
    if pd.Timestamp(deal.expiry.local[at]) >= deal.clock.start.tz_localize(None).replace(day=1) + pd.DateOffset(
        years=1
    ):
        return InputError(
            f"{opening} A model has one volatility for each month of the year, so it can follow quotes for only twelve "
            "months. Leave the later ones out, and match a second model to them."
        )
    if series.spikes and quote < given:
        return InputError(
            f"{opening} Its spikes are not scaled, and may be worth more than the quote alone. Lower their size or "
            "frequency in the model block, or calibrate with spikes=keep."
        )
    if series.kind == SPOT_PROMPT and _scaled_factors(deal.model, series) == [series.name]:
        return InputError(
            f"{opening} Its index {series.index} is held by an earlier match. Check the quote, or start from the "
            "unmatched model."
        )
    return InputError(f"{opening} Check that quote and those before it, or leave it out.")
