"""The series that the options ask for: they are read even if they are no prices, and only their faults count."""

import re
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import lru_cache

from xlcal.arrays import Bools
from xlcal.options import DEFINITIONS, Options

_MOST_PARTS = 6  # of one name, between commas


@dataclass(frozen=True)
class Fault:
    """What is wrong with one series."""

    cause: str
    remedy: str

    def __str__(self) -> str:
        return f"{self.cause} {self.remedy}"


@dataclass(frozen=True, eq=False)
class RowFault:
    """What is wrong with some rows of a table, and so with each series that has a price in one of them."""

    rows: Bools
    at: Callable[[int], Fault]


def steering(options: Options) -> Hashable:
    """All in the options that a reading depends on."""
    own = (getattr(options, name) for name, definition in DEFINITIONS.items() if definition.reading)
    return *own, options.series, options.bad_prices, needed_texts(options), _named_texts(options)


def names_any(options: Options) -> bool:
    return bool(_named_texts(options))


def is_named(name: str, options: Options) -> bool:
    """By any option. `Volume (Henry)` names the column Volume too."""
    return _key(name) in _names(_named_texts(options), bare=True)


def is_needed(name: str, options: Options) -> bool:
    return not options.series or _key(name) in _names(needed_texts(options), bare=False)


def are_all_found(names: Sequence[str], options: Options) -> bool:
    """Whether each part of the option series belongs to one of these names."""
    parts = {_key(part) for name in names if is_needed(name, options) for part in name.split(",")}
    return all(_key(part) in {"", *parts} for text in options.series for part in text.split(","))


def needed_texts(options: Options) -> tuple[str, ...]:
    return *options.series, *(name for pair in options.prompt for name in pair), *options.curve


def _named_texts(options: Options) -> tuple[str, ...]:
    return *needed_texts(options), *(name for name, _ in (*options.model.named, *options.rate.named, *options.lag))


@lru_cache(maxsize=64)
def _names(texts: tuple[str, ...], bare: bool) -> frozenset[str]:
    """All that the texts could name, since a comma or a plus may part two names or belong to one."""
    names = set(map(_key, texts))
    for text in texts:
        parts = re.split("([,+])", text)
        for first in range(0, len(parts), 2):
            names |= {_key("".join(parts[first : first + 2 * more + 1])) for more in range(_MOST_PARTS)}
    return frozenset(names | {name.rpartition(" (")[0] for name in names if bare}) - {""}


def _key(name: str) -> str:
    return re.sub("[\"'“”‘’]", "", name).strip().casefold()  # a quoted name may have been parted at its commas
