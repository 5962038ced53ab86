"""Which series to calibrate, and under which model: the options, matched to the names in the data."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import TypeVar

from xlcal.calibration.inputs.strip_names import strips_in, unused_strips
from xlcal.errors import InputError, some_of, suggestion
from xlcal.notes import Note
from xlcal.option_values import PerSeries, quoted, unquoted
from xlcal.options import Options
from xlcal.valuation.parameters import INDEX, SPOT_PROMPT

T = TypeVar("T")
_NOT_REVERTING = ("black-scholes", INDEX)
_MOST_SPELT_OUT = 3


@dataclass(frozen=True)
class Choice:
    """One factor. `kind` is a model, or `index`; `rate` is `fitted`, `corrected` or a number to hold."""

    name: str
    kind: str
    rate: str | float
    index: str | None = None
    others: tuple[str, ...] = ()  # the first few series that could be calibrated without it
    strip: tuple[str, ...] = ()  # the contracts of which this is the first
    strip_rate: float | None = None  # at which to hold their curve

    @property
    def reverts(self) -> bool:
        return self.kind not in _NOT_REVERTING and not self.strip

    @property
    def in_logs(self) -> bool:
        return self.kind != "normal"


def choose(names: Sequence[str], options: Options) -> tuple[tuple[Choice, ...], list[Note]]:
    """The factors, in the order of the option `series` or else of the data. A spot brings its index along."""
    wanted = [name for given in options.series for name in _listed(given, names)] or list(names)
    pairs = _index_of_spot(names, options)
    index_of = {spot: index for spot, index in pairs.items() if spot in wanted}
    models, rates = _by_name(options.model, names, "model"), _by_name(options.rate, names, "rate")
    strips = strips_in(names, options, lambda given: series_named(given, names, "curve"), pairs)
    if not options.series:
        later = {name for strip in strips.values() for name in strip[1:]}
        wanted = [name for name in wanted if name not in later]

    choices = []
    for name in dict.fromkeys([*wanted, *index_of.values()]):
        kind = SPOT_PROMPT if name in index_of else INDEX if name in index_of.values() else None
        if kind and models.get(name) == "normal":
            raise InputError(
                f"Option model makes {name} normal, but option prompt puts it in the spot-prompt model, which is in "
                "logs. Take it out of one of the two."
            )
        kind = kind or models.get(name, options.model.default)
        if name in strips:
            held = None if isinstance(given := rates.get(name), str) else given
            choices.append(Choice(name, kind, 0.0, strip=strips[name], strip_rate=held))
            continue
        if kind in _NOT_REVERTING and rates.get(name) not in (None, 0, "fitted", "corrected"):
            raise InputError(f"Option rate gives {name} a rate, but as {kind} it does not revert. Take it out of rate.")
        rate = 0.0 if kind in _NOT_REVERTING else rates.get(name, options.rate.default)
        choices.append(Choice(name, kind, rate, index_of.get(name)))
    notes = [
        Note("prompt-unused", f"Option prompt pairs {spot} with {index}, but option series leaves {spot} out.")
        for spot, index in pairs.items()
        if spot not in index_of
    ]
    notes += unused_strips(strips, [choice.name for choice in choices])
    return tuple(replace(choice, others=_others(choice, choices)) for choice in choices), notes


def _others(choice: Choice, choices: Sequence[Choice]) -> tuple[str, ...]:
    apart = (one.name for one in choices if one.kind != INDEX and choice.name not in (one.name, one.index))
    return tuple(islice(apart, _MOST_SPELT_OUT + 1))


def series_first(others: Sequence[str], remedy: str) -> str:
    """What to do about a series that blocks a calibration. Going on with the others, if any, is the quickest."""
    if not others:
        return remedy[0].upper() + remedy[1:]
    example = f", as in series={', '.join(map(quoted, others))}" * (len(others) <= _MOST_SPELT_OUT)
    return f"To go on with the others, name them in option series{example}. Otherwise {remedy}"


def with_contracts(choices: tuple[Choice, ...]) -> tuple[Choice, ...]:
    """The factors, and the later contracts of their strips, whose prices are needed too."""
    own = {choice.name for choice in choices}
    later = [
        Choice(name, one.kind, 0.0, others=one.others) for one in choices for name in one.strip[1:] if name not in own
    ]
    return (*choices, *later)


def _index_of_spot(names: Sequence[str], options: Options) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for given in options.prompt:
        spot, index = (series_named(name, names, "prompt") for name in given)
        if pairs.setdefault(spot, index) != index:
            raise InputError(f"Option prompt gives {spot} two indexes, {pairs[spot]} and {index}. Keep one.")
    for spot in pairs.keys() & pairs.values():
        raise InputError(f"Option prompt makes {spot} both a spot and an index. Write SPOT=INDEX, with two series.")
    return pairs


def _by_name(setting: PerSeries[T], names: Sequence[str], option: str) -> dict[str, T]:
    return {series_named(name, names, option): value for name, value in setting.named}


def _listed(given: str, names: Sequence[str]) -> list[str]:
    """A text may be one name with commas in it, or several names, some with commas in them."""
    parts, found = given.split(","), []
    while parts:
        size = next((size for size in range(len(parts), 1, -1) if _alike(",".join(parts[:size]), names)), 1)
        if size > 1 or parts[0].strip():
            found.append(series_named(",".join(parts[:size]), names, "series"))
        del parts[:size]
    return found


def _alike(given: str, names: Sequence[str]) -> list[str]:
    """A name that has quotes of its own comes first."""
    for spelling in (given, unquoted(given)):
        for exact in (spelling, spelling.strip()):
            if exact in names:
                return [exact]
        if alike := [name for name in names if name.strip().casefold() == spelling.strip().casefold()]:
            return alike
    return []


def series_named(given: str, names: Sequence[str], option: str) -> str:
    alike = _alike(given, names)
    if len(alike) != 1:
        raise InputError(
            f"Option {option} names '{given.strip()}', but there is no such series.{suggestion(given.strip(), names)} "
            f"Use one of {some_of([*map(quoted, names[:12])], 12, len(names))}."
        )
    return alike[0]
