"""What a trader should know about a rate of mean reversion."""

import math
from collections.abc import Iterator

import numpy as np

from xlcal.calibration.factors import FactorFit
from xlcal.notes import Note, Severity
from xlcal.valuation.clock import decayed_time
from xlcal.valuation.parameters import INDEX

_BIAS_THAT_MATTERS = 0.15  # of the fitted rate; it moves a long-dated Black volatility by 8%
_FEW_PER_LEVEL = 10
_VAGUE_YEAR = 1.5  # a one-year Black volatility at the level's upper bound, over that at its lower
_VAGUE_RATE = 20  # the upper bound over the lower


def rate_notes(fit: FactorFit) -> Iterator[Note]:
    if fit.options.wandering and fit.choice.index:
        message = "Its index already wanders, so option level=wandering leaves its basis in monthly buckets."
        yield Note("index-wanders", message, fit.name)
    if fit.choice.strip and fit.choice.kind != INDEX:
        return
    if not fit.choice.reverts:
        what = "An index" if fit.choice.kind == INDEX else "Black-Scholes"
        yield Note("no-reversion", f"{what} does not revert: it has a drift, and no half-life or level.", fit.name)
        return
    found = _on_wandering(fit) if fit.wanders else (*_on_correction(fit), *_on_estimate(fit))
    for code, severity, message in (*found, *_on_rate_in_use(fit)):
        yield Note(code, message, fit.name, severity)


def figure(rate: float) -> str:
    return f"{rate:,.0f}" if rate >= 100 or rate == 0 else f"{rate:.1f}" if rate >= 1 else f"{rate:.2f}"


def _on_correction(fit: FactorFit) -> Iterator[tuple[str, Severity, str]]:
    fitted, corrected = fit.estimate.value, fit.corrected
    in_use = fit.basis == "fitted"
    if math.isnan(corrected.value):
        message = (
            "No one rate of mean reversion fits these prices, not even the zero of a random walk, so there is no "
            f"corrected rate, and the fitted rate of {figure(fitted)} is only a rough guide. Trends, spikes or an "
            "hourly profile can cause this."
        )
        if fit.basis == "corrected":
            message += f" The rate that comes nearest to fitting, {figure(fit.rate.value)}, is in use, without bounds."
        yield "no-corrected-rate", Severity.WARNING, message
        return
    upper = "no upper bound" if math.isnan(corrected.upper) else figure(corrected.upper)
    told = f"{figure(corrected.value)} ({figure(corrected.lower)} to {upper})"
    remedy = " Option rate=corrected mends the rate, but not the long run: level=wandering does that." * in_use
    remedy = " Price with rate=corrected as well, and compare." * in_use if fit.choice.index else remedy
    if corrected.lower == 0:
        message = (
            f"These prices cannot be told from a random walk. The fitted rate is {figure(fitted)} a year, but "
            f"corrected for the bias that fitting the levels adds it is {told}, and may be zero.{remedy}"
        )
        yield "random-walk", Severity.WARNING, message
    elif abs(fitted - corrected.value) > _BIAS_THAT_MATTERS * fitted:
        effect = "fast, which understates" if fitted > corrected.value else "slow, which overstates"
        within = fitted >= corrected.lower and not fitted > corrected.upper
        likely, severity = ("may be", Severity.CAUTION) if within else ("is probably", Severity.WARNING)
        message = (
            f"The fitted rate of {figure(fitted)} a year {likely} too {effect} how far prices can wander. "
            f"Corrected for bias it is {told}."
        )
        yield "rate-bias", severity if in_use else Severity.INFO, message + remedy
    if math.isnan(corrected.upper) and not fit.estimate.too_fast:
        yield "no-upper-rate", Severity.CAUTION, "The prices are too far apart to bound the corrected rate from above."


def _on_wandering(fit: FactorFit) -> Iterator[tuple[str, Severity, str]]:
    assert fit.wandering
    (vol, lower, upper), form = fit.level_vol, ".0%" if fit.choice.in_logs else ",.3g"
    fading = fit.factor.overall_vol**2 * float(decayed_time(2 * fit.rate.value, 1.0))
    if math.sqrt((fading + upper**2) / (fading + lower**2)) > _VAGUE_YEAR:
        message = (
            f"The level's volatility of {vol:{form}} is poorly known: it may be from {lower:{form}} to {upper:{form}}. "
            "Long-dated values are as uncertain. Give a longer history, or price at the upper bound too."
        )
        yield "level-uncertain", Severity.CAUTION, message
    if fit.basis == "held":
        return
    slowest, fastest = fit.wandering.rate_limits
    if fit.rate.value < slowest * 1.001:
        message = (
            f"The rate is at {figure(slowest)}, the slowest that a history this long can tell from wandering. "
            "Any slower reversion counts as part of the level."
        )
        yield "rate-slowest", Severity.INFO, message
    elif fit.rate.value > fastest / 1.001 or not fit.rate.upper < _VAGUE_RATE * max(fit.rate.lower, slowest):
        message = (
            "The part that reverts is too small or too brief to time: these prices are close to a random walk. "
            "Values hardly depend on the rate; use it only together with the volatilities."
        )
        yield "mostly-wandering", Severity.INFO, message
    if fit.wandering.has_seasons:
        yield "seasonal-shape", Severity.INFO, "A yearly shape was taken out of the level, since forwards hold it."


def _on_estimate(fit: FactorFit) -> Iterator[tuple[str, Severity, str]]:
    estimate = fit.estimate
    if estimate.too_fast:
        message = (
            f"Prices revert too fast for this sampling to resolve: any rate above the fitted {figure(estimate.value)} "
            "fits about as well, with a higher volatility to match. Use the two together, never apart. Where an error "
            "or a bound is blank, there is none."
        )
        yield "rate-too-fast", Severity.WARNING, message
    elif estimate.value == 0:
        message = "No mean reversion was found: the best rate is zero, which has no half-life and no level."
        yield "rate-zero", Severity.CAUTION, message
    if math.isnan(estimate.error) and not estimate.too_fast:
        yield (
            "no-rate-error",
            Severity.CAUTION,
            "The likelihood is too flat to give the fitted rate an error or bounds.",
        )
    if math.isnan(estimate.regression):
        message = (
            "The paper's regression shortcut has no answer here, so it is blank. The fitted rate does not need it."
        )
        yield "no-regression", Severity.INFO, message
    if (each := len(fit.steps) / len(fit.likelihood.periods)) < _FEW_PER_LEVEL:
        message = (
            f"Each level rests on about {each:.0f} prices, which inflates the fitted rate and distorts volatility. "
            "Try level=quarterly or level=yearly."
        )
        yield "few-per-level", Severity.CAUTION, message


def _on_rate_in_use(fit: FactorFit) -> Iterator[tuple[str, Severity, str]]:
    refitted = f"Levels and volatilities were fitted at it. The fitted rate is {figure(fit.estimate.value)}."
    if fit.basis == "held":
        message = f"The rate is held at {fit.rate.value:g}, so it has no error or bounds. {refitted}"
        yield "rate-held", Severity.INFO, message
    elif fit.basis == "corrected" and fit.wanders:
        yield "rate-corrected", Severity.INFO, "Under a wandering level the rate has no bias, so it is left as fitted."
    elif fit.basis == "corrected":
        message = f"The corrected rate is in use, and has no error. It adds no long-run risk. {refitted}"
        yield "rate-corrected", Severity.INFO, message
    if np.isnan(fit.levels).any() and (fit.basis != "fitted" or fit.rate.value > 0):
        message = "At a rate of zero there is no half-life, and at or near it no level. Theta gives the drift."
        yield "no-level", Severity.INFO, message
