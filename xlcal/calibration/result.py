"""A whole calibration: the fitted factors, their correlations, and the model that valuation uses."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from xlcal.arrays import Floats
from xlcal.calibration import check
from xlcal.calibration.curve.joining import with_curves
from xlcal.calibration.curve.strips import StripFit
from xlcal.calibration.factors import FactorFit
from xlcal.calibration.fitting import LeftOut, fit_factors
from xlcal.calibration.inputs.preparing import Prepared, prepare
from xlcal.calibration.inputs.selection import choose
from xlcal.calibration.inputs.timeline import Timeline
from xlcal.calibration.inputs.timing import retimed
from xlcal.calibration.joining import joined
from xlcal.calibration.progress import Progress, counted, quiet
from xlcal.calibration.spikes import SpikeFit
from xlcal.estimation.horizons import Path
from xlcal.estimation.joint import Aligned, Correlations, align, correlate, nearest_positive_definite
from xlcal.notes import Note
from xlcal.options import Options
from xlcal.prices.history import History
from xlcal.valuation import Model
from xlcal.valuation.parameters import INDEX

# What a report and the JSON can hold in 4 GB of memory.
_MOST_CORRELATIONS = 12 * 800**2  # entries of the matrices of all buckets
_MOST_IN_MODEL = 1_100  # factors; the model block has a row for each pair, whatever the buckets
_PAIRED_OF_TOO_MANY = 100


@dataclass(frozen=True)
class Reading:
    """What is kept of a history once its prices are prepared."""

    source: str
    names: tuple[str, ...]
    rows_used: int
    rows_skipped: Mapping[str, int]
    notes: tuple[Note, ...]


@dataclass(frozen=True, eq=False)
class Calibration:
    options: Options
    reading: Reading
    prepared: Prepared
    factors: tuple[FactorFit, ...]
    left_out: Mapping[str, LeftOut]
    strip_fits: Mapping[str, StripFit]
    progress: Progress = quiet  # much is worked out only when asked for

    def each(self, doing: str) -> Iterator[FactorFit]:
        """The factors, with progress shown."""
        return counted(self.factors, doing, self.progress)

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(fit.name for fit in self.factors)

    @property
    def series(self) -> tuple[FactorFit, ...]:
        """The factors but for the indexes."""
        return tuple(fit for fit in self.factors if fit.choice.kind != INDEX)

    @property
    def timeline(self) -> Timeline:
        return self.prepared.timeline

    def span(self, fit: FactorFit) -> tuple[int, int]:
        """The rows of a factor's first and last price."""
        first, last = self.timeline.rows_at(np.array([fit.steps.start[0], fit.steps.end[-1]]))
        return int(first), int(last)

    @property
    def most_paired(self) -> int:
        """The most factors whose pairs are all written out."""
        if self.options.wandering:  # each level is a factor too, and the model's matrices differ in every month
            return math.isqrt(_MOST_CORRELATIONS // 12) // 2
        return min(_MOST_IN_MODEL, math.isqrt(_MOST_CORRELATIONS // len(self.options.corr.groups)))

    @property
    def paired(self) -> "Calibration":
        """The part whose pairs are written out: all of it or, of too many factors, the first few and their indexes."""
        return self if len(self.factors) <= self.most_paired else self._first_few

    @cached_property
    def _first_few(self) -> "Calibration":
        first = self.factors[:_PAIRED_OF_TOO_MANY]
        wanted = {name for fit in first for name in (fit.name, fit.choice.index)}
        return self.in_order([name for name in self.names if name in wanted])

    @cached_property
    def aligned(self) -> Aligned:
        return align([fit.factor for fit in self.factors])

    @cached_property
    def correlations(self) -> Correlations:
        return correlate(self.aligned, self.options.corr, self.options.confidence, self.options.bounds == "robust")

    @cached_property
    def usable_correlations(self) -> Floats:
        """By bucket, positive definite, and with 0 for a pair that has no estimate."""
        return np.array(
            [nearest_positive_definite(matrix) for matrix in np.nan_to_num(self.correlations.buckets.value)]
        )

    def path(self, fit: FactorFit) -> Path:
        """What a holder lived through: with outliers and spikes, but without the gaps at a contract's rolls."""
        return self._base_path(self.unseparated.factors[self.names.index(fit.name)] if self.spikes else fit)

    def _base_path(self, fit: FactorFit) -> Path:
        if fit.spot:
            return self._quoted(fit)
        steps = (self.left_out[fit.name].untrimmed or fit).steps
        return Path(np.append(steps.start[0], steps.end), np.append(0.0, np.cumsum(steps.after - steps.before)))

    def _quoted(self, fit: FactorFit) -> Path:
        observed = self.prepared.series[fit.name]
        values = np.log(observed.prices) if fit.choice.in_logs else observed.prices
        return Path(self.timeline.ticks[observed.rows], values)

    @cached_property
    def checks(self) -> Mapping[str, tuple[check.Horizon, ...]]:
        """An option on a strip is on the contract that is the prompt at expiry, so there the gaps at rolls stay in."""
        return {
            fit.name: check.check(
                (self._quoted if fit.choice.strip else self.path)(fit), self._black_vols(fit), self.options.confidence
            )
            for fit in self.each("checking the model of")
        }

    def _black_vols(self, fit: FactorFit) -> check.BlackVols:
        if not fit.choice.index and not fit.choice.strip:
            return check.of_fit(fit, self.spikes[fit.name].model if self.spikes else None)
        # Listed rolls need not cover the dates tried, and a rule gives the same variance over a year.
        spot = next((one for one in self.factors if one.choice.index == fit.name), fit)
        alone = self.in_order([name for name in (spot.name, spot.choice.index) if name]).unchecked_model
        alone = alone if isinstance(alone.rolls, str) else replace(alone, rolls="month")
        return check.of_model(alone, fit.name, pd.Timestamp(self.timeline.days[-1]))

    @cached_property
    def unchecked_model(self) -> Model:
        spikes = {name: found.model for name, found in self.spikes.items()}
        model = joined(self.factors, self.usable_correlations, self.correlations, self._base_path, spikes)
        return with_curves(model, self.strips, self.factors)

    @property
    def strips(self) -> tuple[StripFit, ...]:
        return tuple(self.strip_fits[fit.name] for fit in self.factors if fit.choice.strip)

    @cached_property
    def model(self) -> Model:
        passed = {name: check.days_passed(horizons) for name, horizons in self.checks.items()}
        return replace(self.unchecked_model, passed=passed)

    @cached_property
    def spikes(self) -> dict[str, SpikeFit]:
        """Of every series under `spikes=separate`, and else of none."""
        return {name: found for name in self.names if (found := self.left_out[name].spikes)}

    @cached_property
    def unseparated(self) -> "Calibration":
        """As it would be with the spikes kept in."""
        return self.refitted(replace(self.options, spikes="keep")).in_order(self.names)

    def in_order(self, names: Sequence[str]) -> "Calibration":
        by_name = {fit.name: fit for fit in self.factors}
        return self if tuple(names) == self.names else replace(self, factors=tuple(by_name[name] for name in names))

    def refitted(self, options: Options) -> "Calibration":
        """The same prices, under options that differ only in how they are fitted, such as `rate` and `level`."""
        choices, _ = choose(self.reading.names, options)
        fitted = fit_factors(self.prepared, choices, options, self.reading.source, self.progress)
        return Calibration(options, self.reading, self.prepared, *fitted, self.progress)


def calibrate(history: History, options: Options, progress: Progress) -> Calibration:
    names = tuple(history.frame.columns)
    choices, notes = choose(names, options)
    prepared = retimed(prepare(history, choices, options), names, options)
    notes = [*reading_notes(history, prepared), *notes]
    reading = Reading(history.source, names, history.rows_used, dict(history.rows_skipped), tuple(notes))
    fitted = fit_factors(prepared, choices, options, history.source, progress)
    return Calibration(options, reading, prepared, *fitted, progress)


def reading_notes(history: History, prepared: Prepared) -> list[Note]:
    """All but those on series that were not chosen."""
    return [note for note in history.notes if note.series in prepared.series or note.series not in history.frame]
