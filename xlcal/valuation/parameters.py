"""All that valuation needs to know of a calibration, checked once and then frozen."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property

import numpy as np

from xlcal import option_values
from xlcal.arrays import Floats
from xlcal.errors import InputError, some_of, suggestion
from xlcal.option_values import FASTEST_RATE
from xlcal.options import MODELS
from xlcal.periods import MONTHS
from xlcal.valuation.spikes.process import Spikes

SPOT_PROMPT = "spot-prompt"
INDEX = "index"
LEVEL = "level"
KINDS = (*MODELS, SPOT_PROMPT)
MAY_WANDER = ("lognormal", "normal")
# Correlations that went through 15 digits, or through a repair, miss by far less.
_ROUNDING = 1e-9


@dataclass(frozen=True)
class SeriesModel:
    """One series: its kind of model, its mean-reversion rate per year and, under spot-prompt, its index.

    `level` names a second factor, a random walk, to which the series reverts.
    """

    name: str
    kind: str
    rate: float
    index: str | None = None
    level: str | None = None
    spikes: Spikes | None = field(default=None, kw_only=True)


@dataclass(frozen=True)
class IndexCurve:
    """An index's contracts: the paper's b and, from a strip, the series whose forwards they are and its own b."""

    index: str
    forward_reversion: float = 0.0
    series: str | None = None
    fitted_reversion: float = 0.0


class ParameterError(InputError):
    """A parameter that cannot be. It knows which one, so that a model block can point at the cell.

    `owners` lists the factors, or pairs of them, at fault; `part` is name, kind, rate, index or a month's name.
    """

    def __init__(self, cause: str, remedy: str, part: str, *owners: tuple[str, ...]) -> None:
        super().__init__(f"{cause}. {remedy}")
        self.cause, self.remedy, self.part, self.owners = cause, remedy, part, owners


@dataclass(frozen=True, eq=False)
class Parameters:
    """`factors` names every series, index and wandering level. The arrays follow it, with rows January to December."""

    series: tuple[SeriesModel, ...]
    factors: tuple[str, ...]
    vols: Floats  # (12, factors)
    correlations: Floats  # (12, factors, factors)
    rolls: str | tuple[date, ...] = "none"
    # The days ahead to which each series passed the check against its history. No value rests on it.
    passed: Mapping[str, int] = field(default_factory=dict, kw_only=True)
    curves: tuple[IndexCurve, ...] = field(default=(), kw_only=True)
    # What each series was matched to, in words.
    matches: Mapping[str, str] = field(default_factory=dict, kw_only=True)

    def __post_init__(self) -> None:
        factors, count = tuple(self.factors), len(self.factors)
        _check_series(self.series, factors)
        try:
            rolls = option_values.rolls(self.rolls)
        except ValueError as error:
            raise InputError(f"The model's rolls cannot be used: {error}. Give a rule or last trading days.") from None
        vols, correlations = _frozen(self.vols, (12, count)), _frozen(self.correlations, (12, count, count))
        _check_vols(vols, factors)
        _check_correlations(correlations, factors)
        series = tuple(sorted(self.series, key=lambda one: factors.index(one.name)))
        self.__dict__.update(series=series, factors=factors, vols=vols, correlations=correlations, rolls=rolls)
        self.__dict__["passed"] = {name: self.passed[name] for name in factors if name in self.passed}
        self.__dict__["matches"] = {name: self.matches[name] for name in factors if name in self.matches}
        self._check_curves()

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Parameters)
            and (self.series, self.factors, self.rolls) == (other.series, other.factors, other.rolls)
            and set(self.curves) == set(other.curves)
            and np.array_equal(self.vols, other.vols)
            and np.allclose(self.correlations, other.correlations, rtol=0, atol=1e-15)
        )

    def __hash__(self) -> int:
        return hash((self.series, self.factors, self.rolls))

    @cached_property
    def _by_name(self) -> dict[str, SeriesModel]:
        indexes = {name: SeriesModel(name, INDEX, 0.0) for name in self.factors}
        levels = {one.level: SeriesModel(one.level, LEVEL, 0.0, one.name) for one in self.series if one.level}
        return indexes | levels | {one.name: one for one in self.series}

    def factor(self, name: object) -> SeriesModel:
        """The series of that name, in any letter case. An index or a level comes back with that as its kind."""
        found = self.find(name)
        if found is None:
            wanted = option_values.text(name)
            hint = suggestion(wanted, self.factors)
            raise InputError(f"The model has no series '{wanted}'.{hint} Use one of {some_of(self.factors, 8)}.")
        return found

    def priced(self, name: object) -> SeriesModel:
        """As `factor`, but a level is refused, since it has no price of its own."""
        if (found := self.factor(name)).kind == LEVEL:
            raise InputError(f"{found.name} is the wandering level of {found.index}, not a price. Use {found.index}.")
        return found

    def curve_of(self, index: str) -> IndexCurve:
        """An index that has none has a b of 0."""
        return next((curve for curve in self.curves if curve.index == index), IndexCurve(index))

    def _check_curves(self) -> None:
        for curve in self.curves:
            if (
                self.factor(curve.index) != SeriesModel(curve.index, INDEX, 0.0)
                or self.curve_of(curve.index) is not curve
                or (curve.series is not None and self.factor(curve.series).kind != "lognormal")
                or not all(0 <= rate <= FASTEST_RATE for rate in (curve.forward_reversion, curve.fitted_reversion))
            ):
                raise InputError(
                    f"The curve of {curve.index} cannot be used. Give each index at most one, with a lognormal series "
                    "and rates of 0 or more."
                )

    def find(self, name: object) -> SeriesModel | None:
        """As `factor`, but None for a name that the model lacks."""
        if isinstance(name, str) and name in self._by_name:
            return self._by_name[name]
        wanted = option_values.text(name).casefold()
        alike = [one for one in self._by_name.values() if one.name.strip().casefold() == wanted]
        return alike[0] if len(alike) == 1 else None


def level_name(series: str, taken: tuple[str, ...]) -> str:
    """What to call the wandering level of a series."""
    name = f"{series} level"
    while name.casefold() in (other.casefold() for other in taken):
        name += "*"
    return name


def _frozen(numbers: Floats, shape: tuple[int, ...]) -> Floats:
    array = np.asarray(numbers, dtype=float)
    if array.shape != shape:
        raise InputError(f"The model has an array of shape {array.shape}. With these factors it must be {shape}.")
    # Backed by bytes, the copy cannot even be made writeable again.
    return np.frombuffer(array.tobytes()).reshape(shape)


def _check_series(series: tuple[SeriesModel, ...], factors: tuple[str, ...]) -> None:
    names = [one.name for one in series]
    if not names or len(set(names)) < len(names) or len(set(factors)) < len(factors) or set(names) - set(factors):
        raise InputError("A model needs at least one series, and each must be among its factors. Name each once.")
    levels = [one.level for one in series if one.level is not None]
    indexes = set(factors) - set(names) - set(levels)
    if len(set(levels)) < len(levels) or set(levels) - (set(factors) - set(names)):
        raise InputError("Each wandering level must be a factor of its own, and belong to one series. Name each once.")
    for one in series:
        name, owner = one.name, (one.name,)
        if one.kind not in KINDS:
            raise ParameterError(f"The model of {name} is '{one.kind}'", f"Use {', '.join(KINDS)}.", "kind", owner)
        if not 0 <= one.rate <= FASTEST_RATE:
            remedy = f"Use a rate per year from 0 to {FASTEST_RATE:,.0f}."
            raise ParameterError(f"The rate of {name} is {one.rate:g}", remedy, "rate", owner)
        if one.kind == "black-scholes" and one.rate:
            remedy = "Set the rate to 0, or the model to lognormal."
            raise ParameterError(f"{name} has a rate, but black-scholes does not revert", remedy, "rate", owner)
        if one.level and one.kind not in MAY_WANDER:
            remedy = f"Remove the rows of {one.level}, or set the model to {' or '.join(MAY_WANDER)}."
            raise ParameterError(f"{name} has a wandering level, which {one.kind} does not use", remedy, "kind", owner)
        if one.spikes and (fault := one.spikes.fault(one.kind)):
            raise InputError(f"For {name}, {fault[1]}. {fault[2]}")
        if one.kind == SPOT_PROMPT and one.index not in indexes:
            remedy = f"Name one of the model's indexes ({some_of(sorted(indexes)) or 'it has none'})."
            cause = f"{name} is spot-prompt, but " + (f"'{one.index}' is no index" if one.index else "has no index")
            raise ParameterError(cause, remedy, "index", owner)
        if one.kind != SPOT_PROMPT and one.index is not None:
            remedy = "Clear the index, or set the model to spot-prompt."
            raise ParameterError(f"{name} has an index, which {one.kind} does not use", remedy, "index", owner)


def _check_vols(vols: Floats, factors: tuple[str, ...]) -> None:
    for month, at in np.argwhere(~(np.isfinite(vols) & (vols >= 0))):
        cause = f"The {MONTHS[month]} volatility of {factors[at]} is {vols[month, at]:g}"
        raise ParameterError(cause, "Use a number of 0 or more.", MONTHS[month], (factors[at],))


def _check_correlations(correlations: Floats, factors: tuple[str, ...]) -> None:
    for month, row, column in np.argwhere(~(np.abs(correlations) <= 1 + _ROUNDING)):
        pair = (factors[row], factors[column])
        cause = f"The {MONTHS[month]} correlation of {' with '.join(pair)} is {correlations[month, row, column]:g}"
        raise ParameterError(cause, "Use a number from -1 to 1.", MONTHS[month], pair)
    lopsided = np.abs(correlations - correlations.transpose(0, 2, 1)).max()
    if max(lopsided, np.abs(np.einsum("mii->mi", correlations) - 1).max()) > _ROUNDING:
        raise InputError("The model's correlations are not symmetric with ones on the diagonal. Make them so.")
    for month in np.flatnonzero(np.linalg.eigvalsh(correlations)[:, 0] < -_ROUNDING):
        pairs = [(factors[row], factors[column]) for row, column in _suspects(correlations[month])]
        raise ParameterError(
            f"The {MONTHS[month]} correlations cannot all hold at once (their matrix is not positive semi-definite). "
            f"The conflict is greatest in {some_of([' with '.join(pair) for pair in pairs])}",
            "Undo the change, or move the related correlations with it.",
            MONTHS[month],
            *pairs,
        )


def _suspects(matrix: Floats) -> list[tuple[int, int]]:
    """The three pairs that weigh most in the portfolio to which this matrix gives a negative variance."""
    weights = np.linalg.eigh(matrix)[1][:, 0]
    rows, columns = np.triu_indices(len(matrix), 1)
    return [(rows[at], columns[at]) for at in np.argsort(-np.abs(weights[rows] * weights[columns]))[:3]]
