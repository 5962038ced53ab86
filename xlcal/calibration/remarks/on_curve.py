"""What a trader should know about a strip, and about an index that has none."""

from collections.abc import Iterator

import numpy as np

from xlcal.calibration.curve.checks import CONVINCING
from xlcal.calibration.curve.strips import LAST_DAYS, StripFit
from xlcal.calibration.factors import FactorFit
from xlcal.calibration.result import Calibration
from xlcal.errors import some_of
from xlcal.estimation.curve.fit import FASTEST
from xlcal.estimation.curve.strip import evidence_of_rolls
from xlcal.notes import Note, Severity
from xlcal.option_values import ROLL_RULES
from xlcal.prices.calendars import last_trading_days
from xlcal.valuation.parameters import INDEX

_POOR_FIT = 1.5  # the ratio, either way, of a calendar spread's fitted volatility to its observed one
_HIGH_LEVEL = 1.15  # times the volatility of the furthest contract
_WILD_PRINT, _NOTICEABLE_LIFT = 5.0, 1.05  # in usual moves, and as a ratio of volatilities


def curve_notes(calibration: Calibration) -> Iterator[Note]:
    for strip in calibration.strips:
        yield from _on_rolls(strip)
        yield from _on_the_fit(strip)
    for fit in calibration.factors:
        if fit.choice.kind == INDEX and not fit.choice.strip:
            yield _on_a_bare_index(calibration, fit)


def _on_rolls(strip: StripFit) -> Iterator[Note]:
    first, last = strip.days[[0, -1]].tolist()
    evidence = evidence_of_rolls(strip.values, strip.shifts)

    def evidence_for(rule: str) -> float:
        shifts = np.diff(np.searchsorted(last_trading_days(rule, first, last), strip.days))
        return evidence_of_rolls(strip.values, shifts)

    rival = max(ROLL_RULES, key=evidence_for) if evidence < 0 else None
    rival = rival if rival and evidence_for(rival) > max(evidence + CONVINCING * np.sqrt(2), 0) else None
    if rival or evidence < -CONVINCING:
        better = f"They fit rolls={rival}." if rival else "Check that option, and that every column is of the strip."
        message = (
            "The prices do not move up the strip on the days of the option rolls, so gaps between contracts are "
            f"counted as moves and the curve's figures are wrong. {better} Give settlements that are not adjusted "
            "for rolls, and one market's strips at a time."
        )
        yield Note("curve-rolls-wrong", message, strip.name, Severity.WARNING)
    elif strip.moved:
        listed = some_of([f"{found} for {expected}" for expected, found in strip.moved], 3)
        message = f"The prices show other last trading days than the option rolls, and the curve uses them: {listed}."
        yield Note("curve-rolls-moved", message, strip.name)


def _on_the_fit(strip: StripFit) -> Iterator[Note]:
    curve, names = strip.curve, strip.choice.strip
    use = (
        "Its contracts are valued on that curve, and its own volatility serves only its spots."
        if strip.choice.kind == INDEX
        else "The model holds that curve, while the other tables are of the first contract alone, as a random walk. "
        "To value a contract, give the first day of its month as the delivery. Without one the underlying is the spot "
        "price that the curve implies, which moves more than the prompt."
    )
    message = f"A curve was fitted to {len(names)} contracts, each without its last {LAST_DAYS} trading days. {use}"
    yield Note("curve", message, strip.name)
    if curve.forward_reversion < 0 and curve.figures.forward_reversion.upper < 0:
        message = (
            "Later contracts are more volatile than nearer ones, which is rare. Check that the strip is listed nearest "
            "first. An index's forward reversion is held at 0."
        )
        yield Note("curve-rising", message, strip.name, Severity.WARNING)
    if len(names) == 2 and curve.held_rate is None:
        message = (
            "Two contracts cannot show how fast the reverting part fades, so its rate is the one that leaves it "
            "uncorrelated with the level. Values of later contracts rest on that: add more of the strip."
        )
        yield Note("curve-of-two", message, strip.name, Severity.CAUTION)
    level = float(np.sqrt((curve.shocks[:, 1] ** 2).sum() / curve.moves.years.sum()))
    if level > _HIGH_LEVEL * strip.observed.vol[-1]:
        message = (
            f"The level's volatility is {level / strip.observed.vol[-1]:.1f} times that of {names[-1]}, so the model "
            "has volatility rising again beyond the strip, and may overprice later contracts. Add more of the strip, "
            f"or hold a faster rate, as in rate={strip.name}={np.clip(2 * curve.rate, 3, FASTEST):.0f}."
        )
        yield Note("curve-level-high", message, strip.name, Severity.CAUTION)
    observed = np.maximum(strip.observed.spread_vol[:-1], 1e-3 * strip.observed.vol[:-1])
    ratios = np.maximum(strip.fitted.spread_vol[:-1], 1e-3 * strip.observed.vol[:-1]) / observed
    if len(poor := np.flatnonzero(np.abs(np.log(ratios)) > np.log(_POOR_FIT))):
        listed = some_of([f"{names[at]} against {names[at + 1]} gets {ratios[at]:.0%}" for at in poor], 3)
        message = (
            f"Two factors miss the volatility of some calendar spreads: {listed} of what was observed. Options on "
            "them are off by as much. A shorter strip fits the near spreads better."
        )
        yield Note("curve-misfit", message, strip.name, Severity.CAUTION)
    if curve.thin.any():
        thin = ", ".join(np.array(curve.granularity.labels)[curve.thin])
        message = f"The strip has too few moves in {thin}, so the curve takes its whole-sample figures there."
        yield Note("thin-vol", message, strip.name, Severity.CAUTION)


def _on_a_bare_index(calibration: Calibration, fit: FactorFit) -> Note:
    factor = fit.factor
    worst = int(np.abs(factor.residuals).argmax())
    bucket = factor.bucket_of[worst]
    share, count = factor.residuals[worst] ** 2, factor.steps_behind[bucket] - 1
    without = factor.vol[bucket] * np.sqrt(max(count - share, 1e-12) / (count - 1))
    remedy = "Give the strip of futures in the option curve to measure them."
    if abs(factor.shocks[worst]) > _WILD_PRINT * without and factor.vol[bucket] > _NOTICEABLE_LIFT * without:
        day = calibration.timeline.label(int(calibration.timeline.rows_at(fit.steps.end[worst : worst + 1])[0]))
        message = (
            f"One price, of {day}, lifts the volatility of {factor.granularity.labels[bucket]} from {without:.0%} to "
            f"{factor.vol[bucket]:.0%}. Every contract that is the prompt then takes that volatility for its whole "
            f"life, since the later contracts' own are unknown. {remedy}"
        )
        return Note("one-print", message, fit.name, Severity.CAUTION)
    message = (
        "Later contracts are taken to move as one with the prompt, and as much unless forward_reversion is given. "
        f"That overprices long-dated options, and cannot price calendar spreads. {remedy}"
    )
    return Note("no-curve", message, fit.name)
