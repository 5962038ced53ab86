"""Fits every factor: on the dates that it can use, without contract rolls, and once more without outliers."""

from dataclasses import dataclass, replace
from functools import partial, reduce

import numpy as np

from xlcal.arrays import Bools, Floats, Ints
from xlcal.calibration.curve.strips import StripFit, fit_strip
from xlcal.calibration.factors import FactorFit
from xlcal.calibration.inputs.preparing import Prepared
from xlcal.calibration.inputs.selection import Choice
from xlcal.calibration.inputs.timeline import Timeline
from xlcal.calibration.inputs.timing import trading_spans
from xlcal.calibration.obstacles import FEWEST_PRICES, obstacle, too_few
from xlcal.calibration.progress import Progress, counted
from xlcal.calibration.spikes import SpikeFit, separate
from xlcal.errors import InputError
from xlcal.estimation.steps import Steps
from xlcal.options import Options
from xlcal.prices.calendars import last_trading_days
from xlcal.valuation.parameters import INDEX, SPOT_PROMPT


@dataclass(frozen=True, eq=False)
class LeftOut:
    """The steps of a factor that its fit did not use."""

    unpaired: int = 0  # prices on dates that the spot and its index do not share
    rolls: Steps | None = None
    outliers: Steps | None = None
    outlier_residuals: Floats | None = None
    untrimmed: FactorFit | None = None
    spikes: SpikeFit | None = None


def fit_factors(
    prepared: Prepared, choices: tuple[Choice, ...], options: Options, source: str, progress: Progress
) -> tuple[tuple[FactorFit, ...], dict[str, LeftOut], dict[str, StripFit]]:
    def checked(fit: FactorFit) -> FactorFit:
        if cause := obstacle(fit):
            raise InputError(f"{fit.name}, in {source}, {cause}")
        return fit

    any_prompt = any(choice.index for choice in choices)
    spikes = separate(prepared, choices, options)
    fits, left_out = [], {}
    for choice in counted(choices, "calibrating", progress):
        rows = _usable_rows(choice, choices, prepared)
        if len(rows) < FEWEST_PRICES:
            cause = too_few(_count_of_prices(len(rows), choice, options), choice.others)
            raise InputError(f"{choice.name}, in {source}, {cause}")
        left = LeftOut(len(prepared.series[choice.name].rows) - len(rows), spikes=spikes.get(choice.name))
        fit = _on_rows(choice, rows, prepared, options, left.spikes)
        if options.rolls != "none" and (choice.kind in (SPOT_PROMPT, INDEX) or choice.strip or not any_prompt):
            rolled = _rolled(rows[~left.spikes.spiking] if left.spikes else rows, prepared.timeline, options)
            fit, left = fit.keeping(~rolled), replace(left, rolls=fit.steps[rolled])
        if options.outliers:
            # The paper's rate picks the outliers, so that the corrected rate is the same whether or not it is in use.
            first = checked(replace(fit, choice=replace(choice, rate="fitted")) if fit.basis == "corrected" else fit)
            residuals = first.factor.residuals
            wild = np.zeros(len(residuals), bool)
            wild[np.argsort(-np.abs(residuals), kind="stable")[: round(options.outliers * len(residuals))]] = True
            left = replace(left, outliers=fit.steps[wild], outlier_residuals=residuals[wild], untrimmed=first)
            fit = fit.keeping(~wild)
        fits.append(checked(fit))
        left_out[choice.name] = left
    strips = {
        fit.name: fit_strip(fit, prepared, left_out[fit.name].outliers, source) for fit in fits if fit.choice.strip
    }
    return tuple(fits), left_out, strips


def _usable_rows(choice: Choice, choices: tuple[Choice, ...], prepared: Prepared) -> Ints:
    """A spot uses the dates that its index has too, and an index those that any of its spots has."""
    own = prepared.series[choice.name].rows
    if choice.kind not in (SPOT_PROMPT, INDEX):
        return own
    partners = [choice.index] if choice.index else [other.name for other in choices if other.index == choice.name]
    theirs = reduce(np.union1d, (prepared.series[name].rows for name in partners))
    return np.intersect1d(own, theirs, assume_unique=True)


def _count_of_prices(count: int, choice: Choice, options: Options) -> str:
    window = " between options start and end" if options.start or options.end else ""
    partner = {SPOT_PROMPT: f" on the dates of its index {choice.index}", INDEX: " on the dates of its spot"}
    return f"{f'only {count}' if count else 'no'} price{'s' * (count != 1)}{partner.get(choice.kind, '')}{window}"


def _on_rows(choice: Choice, rows: Ints, prepared: Prepared, options: Options, spikes: SpikeFit | None) -> FactorFit:
    observed = prepared.series[choice.name]
    spans = trading_spans(prepared.timeline, rows) if options.clock == "trading" else None
    if spikes:  # one longer step crosses each
        calm = np.flatnonzero(~spikes.spiking)
        rows, spans = rows[calm], None if spans is None else np.diff(np.append(0, np.cumsum(spans))[calm])
    prices = observed.prices if rows is observed.rows else observed.at(rows)
    values = np.log(prices) if choice.in_logs else prices
    steps = partial(prepared.timeline.steps, rows, spans=spans)
    if choice.index is None:
        return FactorFit(choice, options, steps(values))
    index = np.log(prepared.series[choice.index].at(rows))
    return FactorFit(choice, options, steps(values - index), steps(index))


def _rolled(rows: Ints, timeline: Timeline, options: Options) -> Bools:
    """The steps that start on or before a contract's last trading day, and end after it."""
    days = timeline.days[rows]
    expired = np.searchsorted(last_trading_days(options.rolls, days[0].item(), days[-1].item()), days)
    return np.diff(expired) > 0
