"""Option `spikes=separate`: each series' spikes, found before its base is fitted to the other prices."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np

from xlcal.arrays import Bools, Floats, Ints
from xlcal.calibration.inputs.preparing import Observed, Prepared, is_intraday
from xlcal.calibration.inputs.selection import Choice
from xlcal.calibration.obstacles import FEWEST_PRICES
from xlcal.errors import InputError
from xlcal.estimation.spikes import figures as spike_figures
from xlcal.estimation.spikes.events import events
from xlcal.estimation.spikes.figures import Figure
from xlcal.estimation.spikes.finding import Search, Spike, during, find_spikes
from xlcal.options import Options
from xlcal.periods import DAYS_PER_YEAR
from xlcal.valuation.spikes.process import SEASONS, SLOWEST_FADING, Spikes, season_weights

_FEWEST_PRICES = 6 * FEWEST_PRICES
_LONGEST_STEP = 7  # days; in a longer one a spike would pass unseen
_ALIKE = 0.9  # of the longest history, from which another counts as of the same length


@dataclass(frozen=True, eq=False)
class SpikeFit:
    """One series' spikes, by the day of their event. Their positions are those of `observed`."""

    observed: Observed
    search: Search
    events: dict[date, Spike]
    seasons: Floats  # the years of history in each season
    confidence: float

    @property
    def spikes(self) -> list[Spike]:
        return list(self.events.values())

    @property
    def spiking(self) -> Bools:
        return during(self.spikes, len(self.observed.rows))

    @property
    def years(self) -> float:
        return float(self.seasons.sum())

    @property
    def per_year(self) -> Figure:
        return spike_figures.frequency(len(self.events), self.years, self.confidence)

    @property
    def by_season(self) -> list[Figure]:
        counts = np.bincount(np.array(SEASONS.bucket_of_month)[self._months], minlength=len(self.seasons))
        return [spike_figures.frequency(*one, self.confidence) for one in zip(counts, self.seasons, strict=True)]

    @property
    def mean_size(self) -> Figure:
        return spike_figures.mean_size(self.spikes, self.confidence)

    @cached_property
    def rate(self) -> Figure:
        return spike_figures.fading(self.search, self.spikes, SLOWEST_FADING, self.confidence)

    @property
    def shares(self) -> Floats:
        """Of what the spikes do to the mean price, each one's part."""
        sizes = np.array([spike.size for spike in self.spikes])
        effects = np.abs(sizes) if self.search.both_ways else np.expm1(sizes)
        return np.asarray(effects / effects.sum())

    @property
    def model(self) -> Spikes:
        if not self.events:
            return Spikes((0.0,) * 12, 0.0, 0.0, years=self.years)
        exposure = self.seasons[list(SEASONS.bucket_of_month)] + 1 / len(self.seasons)
        per_year = season_weights(self._months, self.years).sum(axis=1) / exposure
        past = tuple((day, spike.size) for day, spike in self.events.items())
        weekdays = bool(np.is_busday(self.search.days.astype("M8[D]")).all())
        figures = self.mean_size.value, self.rate.value
        return Spikes(tuple(per_year.tolist()), *figures, past=past, years=self.years, weekdays=weekdays)

    @property
    def _months(self) -> Ints:
        return np.array([day.month - 1 for day in self.events], np.int64)


def separate(prepared: Prepared, choices: Sequence[Choice], options: Options) -> dict[str, SpikeFit]:
    if options.spikes != "separate":
        return {}
    _check_options(choices, options)
    series = [prepared.series[choice.name] for choice in choices]
    searches = [_search(one, choice, prepared) for one, choice in zip(series, choices, strict=True)]
    seasons = [_seasons(search.days) for search in searches]
    # A few missing days must not make an event come more often in one hub than in its neighbour.
    longest = max(seasons, key=np.sum)
    return {
        one.name: SpikeFit(
            one,
            search,
            {np.datetime64(day, "D").item(): spike for day, spike in found.items()},
            longest if own.sum() > _ALIKE * longest.sum() else own,
            options.confidence,
        )
        for one, search, found, own in zip(series, searches, events(searches), seasons, strict=True)
    }


def _check_options(choices: Sequence[Choice], options: Options) -> None:
    clashes = {
        "outliers": (options.outliers, "Both set large moves aside: use one of the two."),
        "prompt": (
            any(choice.index for choice in choices),
            "For a spot that spikes, use level=wandering in its place.",
        ),
        "curve": (options.curve, "Calibrate the futures apart from the series that spikes."),
    }
    for option, (used, remedy) in clashes.items():
        if used:
            raise InputError(f"Option spikes=separate does not go with option {option}. {remedy}")


def _search(observed: Observed, choice: Choice, prepared: Prepared) -> Search:
    days, opening = prepared.timeline.days[observed.rows].astype(np.int64), "Option spikes=separate needs"
    if is_intraday(observed, prepared.timeline):
        raise InputError(
            f"{opening} one price a day, and {choice.name} has several. Average them with block=peak or block=daily."
        )
    if len(days) < _FEWEST_PRICES:
        raise InputError(
            f"{opening} {_FEWEST_PRICES} prices to tell spikes from everyday moves, and {choice.name} has {len(days)}. "
            "Give a longer history, leave it out with option series, or set spikes=keep."
        )
    if (usual := np.median(np.diff(days))) >= _LONGEST_STEP:
        raise InputError(
            f"{opening} daily prices, and those of {choice.name} are {usual:.0f} days apart. "
            "Give daily ones, or set spikes=keep."
        )
    return find_spikes(days, np.log(observed.prices) if choice.in_logs else observed.prices, not choice.in_logs)


def _seasons(days: Ints) -> Floats:
    months = days[1:].astype("M8[D]").astype("M8[M]").astype(np.int64) % 12
    watched = np.minimum(np.diff(days), _LONGEST_STEP) / DAYS_PER_YEAR
    return np.bincount(np.array(SEASONS.bucket_of_month)[months], watched, len(SEASONS.groups)).astype(float)
