"""A price with spikes, as a mixture of plain ones: one for each spike that could be the latest, and each age of it."""

import math
from dataclasses import dataclass, replace

import numpy as np

from xlcal.arrays import Floats, Ints
from xlcal.errors import InputError
from xlcal.valuation.clock import decayed_time
from xlcal.valuation.parameters import SeriesModel
from xlcal.valuation.payoffs import Price, european
from xlcal.valuation.spikes.process import Spikes, days_back

_NONE = Spikes((0.0,) * 12, 0.0, 0.0)
_CELL, _WIDENING = 0.3, 0.05  # of merged cases: in standard deviations near 0, and as a share of their distance far out


@dataclass(frozen=True)
class Mixture:
    """The lesser of a cap and one of several prices, which differ only in their means."""

    weights: Floats
    means: Floats
    deviation: float
    normal: bool
    cap: float
    anchor: float  # the mean without a spike
    response: Floats  # of each mean to the forward

    @property
    def price(self) -> Price:
        return Price(self.means, np.array(self.deviation), self.normal)


@dataclass(frozen=True)
class Leg:
    """One series on one day. `lifts` say what each case does to the price, by its log or in price units."""

    series: SeriesModel
    forward: float
    deviation: float
    arrivals: Floats  # (age in days, event)
    lifts: Floats  # the same, with one more row for no spike

    @classmethod
    def on(
        cls, series: SeriesModel, forward: float, deviation: float, today: np.datetime64, day: np.datetime64
    ) -> "Leg":
        spikes = series.spikes or _NONE
        if forward >= spikes.cap:
            raise InputError(
                f"A forward of {series.name} is {forward:g}, and its price cap only {spikes.cap:g}. "
                "Raise the cap in the model block, or clear it."
            )
        days = days_back(day, today, spikes.memory)
        left = np.append(spikes.decay ** np.arange(len(days)), 0.0)
        return cls(series, forward, deviation, spikes.arrivals(days), np.outer(left, spikes.sizes))

    @property
    def spikes(self) -> Spikes:
        return self.series.spikes or _NONE

    @property
    def normal(self) -> bool:
        return self.series.kind == "normal"

    @property
    def weights(self) -> Floats:
        """The chance of each of `lifts`."""
        return _latest(self.arrivals.sum(axis=1))[:, None] * _shares(self.arrivals)

    def mixture(self, weights: Floats | None = None, lifts: Floats | None = None) -> Mixture:
        """With the forward as its mean. That is concave in the anchor, so Newton's steps climb to it from below."""
        if weights is None or lifts is None:
            weights, lifts = self.weights.ravel(), self.lifts.ravel()
        gains, shifts = (np.ones(len(lifts)), lifts) if self.normal else (np.exp(lifts), np.zeros(len(lifts)))
        slope, cap = float(weights @ gains), self.spikes.cap
        anchor = (self.forward - float(weights @ shifts)) / slope
        for _ in range(100 if cap < math.inf else 0):
            means, slopes = _capped_mean(Price(anchor * gains + shifts, np.array(self.deviation), self.normal), cap)
            short, slope = self.forward - float(weights @ means), float(weights @ (gains * slopes))
            if short < 1e-12 * (abs(self.forward) + abs(cap)):
                break
            anchor += short / slope
        return Mixture(weights, anchor * gains + shifts, self.deviation, self.normal, cap, anchor, gains / slope)

    def delivering(self, spot: "Leg", since: "Leg", days: int) -> "Leg":
        """The forward for a delivery so many days later, whose price is `spot`, or `since` seen from this day.

        This is exact without a cap. Under one, the forward keeps the right mean in each case, but is taken to move
        with the base in proportion to the share of the mean that the cap leaves free.
        """
        final = spot.mixture()

        def expected(lifts: Floats) -> tuple[Floats, Floats]:
            means = final.anchor + lifts if self.normal else final.anchor * np.exp(lifts)
            mean, slope = _capped_mean(replace(final.price, forward=means), final.cap)
            return mean, slope if self.normal else slope * means / self.forward

        weights = since.weights
        kept, _ = expected(self.lifts * self.spikes.decay**days)
        means = weights[-1].sum() * kept + (weights * expected(since.lifts)[0])[:-1].sum()
        free = float((spot.weights * expected(spot.lifts)[1]).sum())
        return replace(self, deviation=self.deviation * free, lifts=means if self.normal else np.log(means))


def capped_european(price: Price, strike: Floats, side: int, cap: float) -> tuple[Floats, Floats, Floats]:
    """As `european`, on the lesser of the price and the cap."""
    if cap == math.inf:
        return european(price, strike, side)
    value, delta, chance = european(price, np.minimum(strike, cap), side)
    if side < 0:
        return value + np.maximum(strike - cap, 0), delta, np.where(strike < cap, chance, 1.0)
    beyond, beyond_delta, _ = european(price, np.array(cap), side)
    return value - beyond, delta - beyond_delta, np.where(strike < cap, chance, 0.0)


def _capped_mean(price: Price, cap: float) -> tuple[Floats, Floats]:
    """And how it moves with the mean before the cap."""
    if cap == math.inf:
        return price.forward, np.ones_like(price.forward)
    beyond, delta, _ = european(price, np.array(cap), 1)
    return price.forward - beyond, 1 - delta


def _latest(expected: Floats) -> Floats:
    """The chance that the latest arrival was on each day, counting back, and last that there was none."""
    none_since = np.exp(-np.append(0, np.cumsum(expected)))
    return np.asarray(none_since * np.append(-np.expm1(-expected), 1))


def _shares(arrivals: Floats) -> Floats:
    """Each event's share of each day's arrivals, with a last row for none."""
    shares = arrivals / np.maximum(arrivals.sum(axis=1, keepdims=True), 1e-300)
    return np.vstack([shares, np.eye(1, arrivals.shape[1])])


def joint_cases(a: Leg, b: Leg, correlation: float) -> tuple[Floats, Floats, Floats]:
    """Chances, and the lifts of each leg. Cases that the base's own spread would blur are merged, keeping the means."""
    events = [leg.spikes.events(leg.series.name) for leg in (a, b)]
    column = {event: at for at, event in enumerate(dict.fromkeys([*events[0], *events[1]]))}
    days = max(len(a.arrivals), len(b.arrivals))
    arrivals, lifts = np.zeros((2, days, len(column))), np.zeros((2, days + 1, len(column)))
    for side, leg in enumerate((a, b)):
        own = [column[event] for event in events[side]]
        lifts[side] = leg.lifts[-1, 0]
        arrivals[side][: len(leg.arrivals), own] = leg.arrivals
        lifts[side][: len(leg.lifts), own] = leg.lifts
    shared, either = arrivals.min(axis=0), arrivals.max(axis=0).sum(axis=1)
    none_since = np.exp(-np.append(0, np.cumsum(either)))
    together = np.vstack([(none_since[:-1] * decayed_time(either, 1.0))[:, None] * shared, np.eye(1, len(column))])
    together[-1] *= none_since[-1]
    cases = [(together.ravel(), lifts[0].ravel(), lifts[1].ravel())]

    # The latest event may have hit one leg alone, while the other still had an earlier one.
    scales = [max(leg.deviation, np.ptp(leg.lifts) / 100) or 1.0 for leg in (a, b)]
    for one, other in ((0, 1), (1, 0)):
        alone = none_since[:-1, None] * (arrivals[one] - shared)
        if alone.any():
            earlier = _earlier(either, arrivals[other].sum(axis=1))
            older = earlier.T @ alone.sum(axis=1)
            hit, hit_lifts = _by_day(alone, earlier.sum(axis=1), lifts[one, :-1], scales[one], (a, b)[one].normal)
            had, had_lifts = _by_day(_shares(arrivals[other]), older, lifts[other], scales[other], (a, b)[other].normal)
            pairs = [grid.ravel() for grid in np.meshgrid(hit_lifts, had_lifts, indexing="ij")]
            cases.append(((hit.T @ earlier @ had).ravel(), pairs[one], pairs[other]))

    weights, first, second = np.hstack(cases)
    weights, first, second = (part[weights > 0] for part in (weights, first, second))
    along = (second - lifts[1, -1, 0]) / scales[1]
    across = ((first - lifts[0, -1, 0]) / scales[0] - correlation * along) / max(math.sqrt(1 - correlation**2), 0.1)
    cell = np.unique(_cells(along) * 10_000 + _cells(across), return_inverse=True)[1]
    chances = np.bincount(cell, weights).astype(float)
    return chances, _mean(cell, weights, first, a.normal), _mean(cell, weights, second, b.normal)


def _earlier(either: Floats, own: Floats) -> Floats:
    """For one arrival on each day, the chance of none later that day, and of a leg's latest before it on each day."""
    days, before = np.arange(len(own)), np.append(0, np.cumsum(own))
    none_that_day = np.exp(-own) * decayed_time(either - own, 1.0)
    between = np.exp(np.minimum(before[1:, None] - before, 0))
    chances = np.triu(none_that_day[:, None] * between * np.append(-np.expm1(-own), 1), 1)
    chances[days, days] = np.maximum(decayed_time(either, 1.0) - none_that_day, 0) * (own > 0)
    return np.asarray(chances)


def _by_day(weights: Floats, of_day: Floats, lifts: Floats, scale: float, normal: bool) -> tuple[Floats, Floats]:
    """Weights (day, event) summed to (day, cell of like lifts), and each cell's lift with days weighed by `of_day`."""
    cells, cell = np.unique(_cells((lifts - np.median(lifts)).ravel() / scale), return_inverse=True)
    places = np.repeat(np.arange(len(weights)), weights.shape[1]) * len(cells) + cell
    summed = np.bincount(places, weights.ravel(), len(weights) * len(cells)).reshape(len(weights), -1)
    return summed.astype(float), _mean(cell, (weights * of_day[:, None]).ravel() + 1e-200, lifts.ravel(), normal)


def _cells(distances: Floats) -> Floats:
    return np.asarray(np.round(np.arcsinh(distances * _WIDENING / _CELL) / _WIDENING))


def _mean(cell: Ints, weights: Floats, lifts: Floats, normal: bool) -> Floats:
    means = np.bincount(cell, weights * (lifts if normal else np.exp(lifts))) / np.bincount(cell, weights)
    return np.asarray(means if normal else np.log(means))
