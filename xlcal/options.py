"""Every option, once. Python keywords, flags, formula options, the settings sheet and the docs derive from here."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from datetime import date, timedelta
from typing import Any

from xlcal import option_values as values
from xlcal.errors import InputError, suggestion
from xlcal.option_values import PerSeries
from xlcal.periods import WANDERING, Granularity, serial_epoch

MODELS = ("lognormal", "normal", "black-scholes")
_BUCKETS = ("monthly", "quarterly", "seasonal", "flat")
_GROUPS = "groups such as Dec-Feb,Mar-May,Jun-Aug,Sep-Nov"
_MOST_LAG = 5
_SERIALS = range(10_000, 200_000)  # 1927 to 2447; a smaller number is a year


@dataclass(frozen=True)
class Definition:
    """How an option is read and explained."""

    help: str
    parse: Callable[[object], Any]
    choices: tuple[str, ...]
    other: str  # what it takes beside the choices; empty when the choices are all
    blank: str  # what leaving it out means, when that is not the first choice
    repeats: bool  # it may be given several times
    reading: bool  # it steers the reader, not the calibration
    dates: bool  # a number in a cell is a serial date

    @property
    def takes(self) -> str:
        *firsts, last = [*self.choices, *filter(None, [self.other])]
        return f"{', '.join(firsts)} or {last}" if firsts else last

    @property
    def default(self) -> str:
        return self.blank or self.choices[0]


def _option(
    help: str,
    parse: Callable[[object], Any] | None = None,
    choices: Sequence[str] = (),
    other: str = "",
    *,
    blank: str = "",
    repeats: bool = False,
    reading: bool = False,
    dates: bool = False,
) -> Any:
    parse = parse or values.one_of(*choices)
    definition = Definition(help, parse, tuple(choices), other, blank, repeats, reading, dates)
    return field(default=None if blank else parse(choices[0]), metadata={"definition": definition})


def _reading(help: str, parse: Callable[[object], Any], other: str) -> Any:
    return _option(help, parse, other=other, blank="detected", reading=True)


def _level(value: object) -> Granularity:
    word = values.text(value).lower()
    if word != WANDERING.name and (hint := suggestion(word, [WANDERING.name])):
        raise ValueError(f"it is not one of the choices.{hint}")
    return WANDERING if word == WANDERING.name else values.level_buckets(value)


def _lag(value: object) -> int:
    steps = values.number_between(-_MOST_LAG, _MOST_LAG)(value)
    if not steps.is_integer():
        raise ValueError("it is not a whole number of steps")
    return int(steps)


def _lags(value: object) -> tuple[tuple[str, str], ...]:
    if all(values.text(item).lower() == "none" for item in values.items(value)):
        return ()
    given = values.per_series(_lag, 0)(value)
    if given.default:
        raise ValueError("it does not name a series")
    return tuple((name, str(steps)) for name, steps in given.named)


def _texts(value: object) -> tuple[str, ...]:
    """They stay whole, as names do."""
    return tuple(text for text in map(values.text, values.items(value)) if text.lower() != "none")


@dataclass(frozen=True)
class Options:
    """Checked, hashable settings. Make them with `parse`, `from_text` or `from_cells`."""

    series: tuple[str, ...] = _option(
        'The series to use. In any option, put a name in quotes if it is "all" or holds = or ;.',
        values.names,
        ["all"],
        "names",
        repeats=True,
    )
    model: PerSeries[str] = _option(
        "The one-factor model. Use normal for prices that can be zero or less.",
        values.per_series(values.one_of(*MODELS), MODELS[0]),
        MODELS,
        "NAME=normal for one series",
        repeats=True,
    )
    prompt: tuple[tuple[str, str], ...] = _option(
        "Gives a spot series the two-factor spot-prompt model. Several spots may share an index.",
        values.prompts,
        ["none"],
        "SPOT=INDEX",
        repeats=True,
    )
    rolls: str | tuple[date, ...] = _option(
        "When contracts roll: NYMEX gas, NYMEX crude, or the first of the month. Those steps are left out of each spot "
        "and its index or, without the option prompt, of every series.",
        values.rolls,
        values.ROLL_RULES,
        "last trading days such as 2024-03-26,2024-04-26",
        repeats=True,
        dates=True,
    )
    vol: Granularity = _option(
        "Volatility buckets, which repeat every year. Seasonal is Nov-Mar and Apr-Oct.",
        values.repeating_buckets,
        _BUCKETS,
        _GROUPS,
    )
    corr: Granularity = _option(
        "Correlation buckets, which repeat every year.", values.repeating_buckets, _BUCKETS, _GROUPS
    )
    level: Granularity = _option(
        "The level that prices revert to. Wandering makes it a random walk: use that to price beyond a week. The "
        "others fix it within buckets, as the paper does, and each year has its own.",
        _level,
        ["monthly", "quarterly", "seasonal", "yearly", "flat", WANDERING.name],
        _GROUPS,
    )
    start: date | None = _option(
        "The first day to use.", values.first_day, other="a date such as 2020-01-31", blank="first price", dates=True
    )
    end: date | None = _option(
        "The last day to use.", values.last_day, other="a date such as 2024-12-31", blank="last price", dates=True
    )
    confidence: float = _option(
        "The confidence of all bounds and tests.",
        values.number_between(0.5, 0.9999),
        ["0.95"],
        "another share from 0.5 to 0.9999",
    )
    outliers: float = _option(
        "The share of steps to remove, largest residuals first, before fitting again. It lowers volatility.",
        values.number_between(0, 0.25),
        ["0"],
        "a share up to 0.25, such as 0.02 or 2%",
    )
    rate: PerSeries[str | float] = _option(
        "The mean-reversion rate at which levels and volatilities are fitted: the paper's, bias-corrected, or yours.",
        values.per_series(values.rate, "fitted"),
        ["fitted", "corrected"],
        "a rate per year (NAME=20 for one series)",
        repeats=True,
    )
    nonpositive: str = _option("What to do with a price of zero or less under a log model.", choices=["refuse", "drop"])
    bounds: str = _option(
        "Bounds on volatility and correlation: the paper's, or ones that allow for fat tails.",
        choices=["paper", "robust"],
    )
    block: str = _option(
        "Averages intraday prices by day, over the hours of this block.",
        choices=["all", "peak", "offpeak", "2x16", "7x8", "daily"],
    )
    market: str | None = _option(
        "Whose peak hours and holidays apply.", choices=["ercot", "pjm", "west", "europe"], blank="by time zone"
    )
    shape: str = _option(
        "Hourly first removes the hour-of-day profile, by month and by working day or not.", choices=["none", "hourly"]
    )
    repeats: str = _option(
        "Drop removes weekend and holiday copies of a price, as in gas histories by flow date, and the copies of an "
        "hourly price that is given for each quarter hour.",
        choices=["keep", "drop"],
    )
    window: float | None = _option(
        "The length of the rolling windows that show stability, and of those that the backtest calibrates on.",
        values.number_between(0.25, 50),
        other="years, from 0.25 to 50",
        blank="by length of history",
    )
    sheet: tuple[str, ...] = _option(
        "The sheets of a workbook to read.", values.names, ["all"], "names", repeats=True, reading=True
    )
    time_column: str | None = _reading("The column of dates or times.", values.text, "a header or a column letter")
    name_column: str | None = _reading(
        "The column that names each row's series.", values.text, "a header or a column letter"
    )
    value_column: str | None = _reading("The column of prices.", values.text, "a header or a column letter")
    dayfirst: bool | None = _option(
        "Whether 01/02/2024 is 1 February.", values.yes_or_no, ["yes", "no"], blank="detected", reading=True
    )
    decimal: str | None = _option(
        "The decimal mark of numbers written as text.", choices=["point", "comma"], blank="detected", reading=True
    )
    timezone: str | None = _reading(
        "The local clock of intraday prices.", values.timezone, "a zone such as America/Chicago or UTC"
    )
    duplicates: str = _option(
        "What to do when one time has two different prices: refuse, or keep the last.",
        choices=["refuse", "last"],
        reading=True,
    )
    # New options go last, so that no row of the settings sheet moves.
    clock: str = _option(
        "Trading gives each step between consecutive trading days the same length. Calendar counts a weekend as "
        "three days, as the paper does.",
        choices=["calendar", "trading"],
    )
    lag: tuple[tuple[str, str], ...] = _option(
        "Takes a series' price as known that many steps earlier, as for next-day gas that trades before futures "
        "settle.",
        _lags,
        ["none"],
        "NAME=1",
        repeats=True,
    )
    bad_prices: str = _option(
        "What to do with prices that look mistyped, such as 9999 or a slipped decimal. Either way they are listed.",
        choices=["keep", "drop"],
    )
    curve: tuple[str, ...] = _option(
        "A strip of nearby futures contracts, nearest first. The first names the series. It needs the option rolls.",
        _texts,
        ["none"],
        "names joined by +, such as NG_C1+NG_C2+NG_C3",
        repeats=True,
    )
    spikes: str = _option(
        "Separate measures the spikes of daily prices apart from the everyday moves, and prices with both.",
        choices=["keep", "separate"],
    )
    spread: tuple[str, ...] = _option(
        "A spread between two series that the backtest also sells straddles on.", _texts, ["none"], "A-B", repeats=True
    )

    @property
    def wandering(self) -> bool:
        return self.level == WANDERING

    def __post_init__(self) -> None:
        if self.start and self.end and self.start > self.end:
            raise InputError(f"Option start ({self.start}) is after end ({self.end}). Swap them, or leave one out.")

    @classmethod
    def parse(cls, given: Mapping[str, object]) -> "Options":
        """From keywords. None and empty text leave an option at its default."""
        return cls.from_pairs(given.items())

    @classmethod
    def from_pairs(cls, given: Iterable[tuple[str, object]]) -> "Options":
        """As `parse`, where a name may come more than once."""
        return _from_entries((name, value, "") for name, value in given)

    @classmethod
    def from_text(cls, text: str) -> "Options":
        """From a text such as `vol=seasonal; outliers=2%`."""
        return _from_entries(_text_entries(text, ""))

    @classmethod
    def from_cells(
        cls,
        rows: Iterable[Sequence[object]],
        *,
        date1904: bool = False,
        place: Callable[[int], str] = lambda row: f"row {row + 1} of the options",
    ) -> "Options":
        """From rows of name and value, or cells of option text. `place` names a row, counted from 0."""
        entries: list[tuple[str, object, str]] = []
        for row, cells in enumerate(rows):
            name, value = [*cells, None, None][:2]
            where = f" ({place(row)})"
            if _is_blank(name):
                if not _is_blank(value):
                    raise InputError(f"The value '{value}' has no option name beside it{where}. Add one, or clear it.")
            elif "=" in str(name) or len(cells) == 1:
                entries += [entry for cell in cells if cell for entry in _text_entries(str(cell), where)]
            elif _key(name) not in ("option", "setting"):  # a header row
                dated = _definition(_key(name), where).dates
                if dated and isinstance(value, int | float) and value // 1 in _SERIALS:
                    value = serial_epoch(date1904) + timedelta(round(value, 5))
                entries.append((str(name), value, where))
        return _from_entries(entries)

    def shown(self) -> dict[str, str]:
        """Each option as text that reads back the same; empty where it is left to be worked out."""
        texts = {name: values.show(getattr(self, name)) for name in DEFINITIONS}
        return {
            name: text or ("" if DEFINITIONS[name].blank else DEFINITIONS[name].default) for name, text in texts.items()
        }


DEFINITIONS: dict[str, Definition] = {option.name: option.metadata["definition"] for option in fields(Options)}


def _is_blank(value: object) -> bool:
    return value is None or (isinstance(value, str) and not value.strip())


def _key(name: object) -> str:
    return re.sub("[- ]", "_", str(name).strip().lower())


def _definition(name: str, where: str) -> Definition:
    if name not in DEFINITIONS:
        hint = suggestion(name, list(DEFINITIONS))
        raise InputError(f"There is no option '{name}'{where}.{hint} The options are {', '.join(DEFINITIONS)}.")
    return DEFINITIONS[name]


def _text_entries(text: str, where: str) -> list[tuple[str, object, str]]:
    entries: list[tuple[str, object, str]] = []
    for part in filter(str.strip, values.statements(text)):
        name, equals, value = part.partition("=")
        if not equals:
            raise InputError(
                f"'{part.strip()}' is not an option{where}. Write name=value, as in vol=seasonal; end=2024."
            )
        entries.append((name, value, where))
    return entries


def _from_entries(entries: Iterable[tuple[str, object, str]]) -> Options:
    given: dict[str, object] = {}
    parsed: dict[str, Any] = {}
    for raw_name, value, where in entries:
        name = _key(raw_name)
        definition = _definition(name, where)
        if _is_blank(value):
            continue
        if name in given and not definition.repeats:
            raise InputError(f"Option {name} is given twice{where}. Keep one.")
        given[name] = [*values.items(given[name]), value] if name in given else value
        try:
            parsed[name] = definition.parse(given[name])
        except ValueError as error:
            cause = str(error) if str(error).endswith("?") else str(error).rstrip(".") + "."
            shown = ", ".join(map(values.text, value)) if isinstance(value, list) else value
            raise InputError(f"Option {name} cannot be '{shown}'{where}: {cause} Use {definition.takes}.") from None
    return Options(**parsed)
