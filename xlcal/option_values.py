"""Parsers for the values of options. Each raises ValueError with the cause; the caller adds place and remedy."""

import math
import re
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise
from typing import Generic, TypeVar
from zoneinfo import available_timezones

import numpy as np

from xlcal.errors import suggestion
from xlcal.periods import Granularity

T = TypeVar("T")
ROLL_RULES = ("none", "ng", "cl", "month")
FASTEST_RATE = 1e7  # a half-life of two seconds
_QUOTES = "\"'“”‘’"  # Word and Outlook curl them
_QUOTED = rf"[{_QUOTES}][^\n]*?[{_QUOTES}](?=\s*(?:[=,;\n]|$))"


@dataclass(frozen=True)
class PerSeries(Generic[T]):
    """A value for every series, and other values for some of them by name."""

    default: T
    named: tuple[tuple[str, T], ...] = ()


def text(value: object) -> str:
    """A name. A cell holds the name 2024 as the number 2024.0."""
    return str(int(value)) if isinstance(value, float) and value.is_integer() else str(value).strip()


def quoted(name: str) -> str:
    """A name as an option must spell it: in quotes if it could be taken for something else."""
    unclear = name.lower() in ("all", "none") or re.search("[=;]", name)
    return f'"{name}"' if unclear and unquoted(name) == name else name


def unquoted(given: str) -> str:
    """Options keep their quotes, since only the data can tell whether they belong to the name."""
    bare = given.strip()
    return bare[1:-1] if len(bare) > 2 and bare[0] in _QUOTES and bare[-1] in _QUOTES else given


def _masked(line: str) -> str:
    """Of the same length, with nothing left in its quoted names that could part them."""
    return re.sub(rf"(?:^|(?<=[=,])) *{_QUOTED}", lambda name: "x" * len(name[0]), line)


def statements(options: str) -> list[str]:
    """The parts of a text between its semicolons and line breaks."""
    ends = [mark.start() for mark in re.finditer("[;\n]", _masked(options))]
    return [options[start + 1 : stop] for start, stop in pairwise([-1, *ends, len(options)])]


def items(value: object) -> list[object]:
    """One value or several, as a list."""
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def names(value: object) -> tuple[str, ...]:
    """Names stay whole: only the data can tell whether a comma parts two names or belongs to one."""
    given = tuple(text(item) for item in items(value))
    return () if [name.lower() for name in given] == ["all"] else given


def one_of(*choices: str) -> Callable[[object], str]:
    def parse(value: object) -> str:
        word = text(value).lower()
        for choice in choices:
            if re.sub("[-_ ]", "", word) == choice.replace("-", ""):
                return choice
        raise ValueError("it is not one of the choices." + suggestion(word, choices))

    return parse


def number(value: object) -> float:
    """A finite number. Text may have a per cent sign or a decimal comma."""
    word = str(value).strip()
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", word):
        raise ValueError("its comma could mark thousands or decimals")
    try:
        result = float(word.removesuffix("%").replace(",", ".")) / (100 if word.endswith("%") else 1)
    except ValueError:
        result = math.nan
    if not math.isfinite(result):
        raise ValueError("it is not a number")
    return result


def number_between(least: float, most: float) -> Callable[[object], float]:
    def parse(value: object) -> float:
        result = number(value)
        if not least <= result <= most:
            raise ValueError(f"it is not between {least:g} and {most:g}")
        return result

    return parse


def yes_or_no(value: object) -> bool:
    return one_of("yes", "true", "1", "no", "false", "0")(value) in ("yes", "true", "1")


def first_day(value: object) -> date:
    return _days(value)[0]


def last_day(value: object) -> date:
    return _days(value)[1]


def _days(value: object) -> tuple[date, date]:
    """The first and last day of a date, a month (2024-03) or a year."""
    if isinstance(value, np.datetime64):
        value = str(value.astype("datetime64[D]"))
    if isinstance(value, date):
        value = f"{value.year:04}-{value.month:02}-{value.day:02}"
    match = re.fullmatch(r"(\d{4})(?:[-/](\d\d?)(?:[-/](\d\d?)(?:[T ]00:00(?::00)?)?)?)?", text(value))
    if not match:
        raise ValueError("it is not a date written year first")
    year, month, day = (int(part) if part else None for part in match.groups())
    assert year is not None
    first = date(year, 1 if month is None else month, 1 if day is None else day)
    if day:
        return first, first
    return first, (first + timedelta(31)).replace(day=1) - timedelta(1) if month else date(year, 12, 31)


def repeating_buckets(value: object) -> Granularity:
    if text(value).lower() == "yearly":
        raise ValueError("these buckets repeat every year, so only level can be yearly")
    return level_buckets(value)


def level_buckets(value: object) -> Granularity:
    return Granularity.parse(",".join(map(text, items(value))))


def rate(value: object) -> str | float:
    word = text(value).lower()
    return word if word in ("fitted", "corrected") else number_between(0, FASTEST_RATE)(value)


def rolls(value: object) -> str | tuple[date, ...]:
    given = [part for item in items(value) for part in (item.split(",") if isinstance(item, str) else [item])]
    if len(given) == 1 and text(given[0]).isalpha():
        return one_of(*ROLL_RULES)(given[0])
    days = [_days(item) for item in given]
    if any(first != last for first, last in days):
        raise ValueError("a last trading day needs its year, month and day")
    return tuple(sorted({first for first, _ in days})) or "none"


def timezone(value: object) -> str:
    zones = {zone.lower(): zone for zone in available_timezones()}
    if text(value).lower() not in zones:
        raise ValueError("it is not a known time zone." + suggestion(text(value), sorted(zones.values())))
    return zones[text(value).lower()]


def per_series(parse: Callable[[object], T], default: T) -> Callable[[object], PerSeries[T]]:
    """Read `VALUE`, `NAME=VALUE`, several of those, or a dict."""

    def parse_all(value: object) -> PerSeries[T]:
        if isinstance(value, Mapping):
            return PerSeries(default, tuple((_key(name), parse(item)) for name, item in value.items()))
        common, named = default, []
        for item in items(value):
            for name, setting in _assignments(text(item), parse):
                if name is None:
                    common = setting
                else:
                    named.append((name, setting))
        return PerSeries(common, tuple(named))

    return parse_all


def _key(name: object) -> str:
    """Of a dict, spelt so that the option's text reads back the same."""
    return quoted(text(name)) if re.search("[=;]", text(name)) else text(name)


def _assignments(line: str, parse: Callable[[object], T]) -> list[tuple[str | None, T]]:
    if "=" not in line:
        return [(None, parse(line))]
    found: list[tuple[str | None, T]] = []
    head, _, rest = line.partition(",")
    if "=" not in head:
        with suppress(ValueError):  # else the comma is part of the first name
            found, line = [(None, parse(head))], rest
    # A comma between digits is a decimal comma.
    pair = rf"\s*({_QUOTED}\s*|(?!{_QUOTED}).+?)=((?:[^=,]|(?<=\d),(?=\d+\s*(?:,|$)))+)(?:,|$)"
    if re.sub(pair, "", line).strip():
        raise ValueError("it is not of the form NAME=VALUE")
    return found + [(name.strip(), parse(setting)) for name, setting in re.findall(pair, line)]


def prompts(value: object) -> tuple[tuple[str, str], ...]:
    """Pairs of spot and index, from a dict or from `SPOT=INDEX` texts."""
    if isinstance(value, Mapping):
        return tuple((_key(spot), _key(index)) for spot, index in value.items())
    pairs = []
    for line in map(text, items(value)):
        masked = _masked(line)
        ends = [mark.start() for mark in re.finditer(",", masked)] if masked.count("=") > 1 else []
        for start, stop in () if line.lower() == "none" else pairwise([-1, *ends, len(line)]):
            equals = masked.find("=", start + 1, stop)
            spot, index = line[start + 1 : equals].strip(), line[equals + 1 : stop].strip()
            if equals < 0 or not spot or not index:
                raise ValueError("it is not of the form SPOT=INDEX")
            pairs.append((spot, index))
    return tuple(pairs)


def show(value: object) -> str:
    """The text that parses back to this value."""
    if isinstance(value, PerSeries):
        return ", ".join([show(value.default), *(f"{name}={show(item)}" for name, item in value.named)])
    if isinstance(value, tuple):
        return ", ".join("=".join(item) if isinstance(item, tuple) else show(item) for item in value)
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "" if value is None else text(value)
