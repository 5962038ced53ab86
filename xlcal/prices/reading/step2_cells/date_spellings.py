"""How a date, with any time of day, is spelled. It works on shapes: texts with every digit written as 9."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from xlcal.arrays import Ints
from xlcal.prices.reading.step2_cells.shapes import Digits, whole_numbers
from xlcal.prices.reading.words import plain
from xlcal.prices.reading.zones import ABBREVIATIONS

# English, German, French, Spanish, Italian, Dutch, Portuguese and Scandinavian. Three letters or more will do.
_MONTHS = (
    "january januar janner janvier enero gennaio januari janeiro",
    "february februar fevrier febrero febbraio februari fevereiro",
    "march marz maerz mrz mars marzo maart mrt marco marts",
    "april avril abril aprile",
    "may mai mayo maggio mei maio maj",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus augusti",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro desember",
)
_LAST_SHORT_YEAR = 68  # as POSIX has it: 69 is 1969
_WEEKDAY = r"(?:mon|tue|wed|thu|fri|sat|sun|mo|di|mi|do|fr|sa|so|lun|mer|jeu|ven)[a-z]*\.?"
_NAME = r"(?P<name>[^\W\d_]{3,10})\.?"
_YEAR = "'?(?P<year>9999|99)(?!9)"
_DAY = r"(?P<day>99?)(?:st|nd|rd|th|er|\.)?"
_DATES = [
    re.compile(rf"[\s']*(?:{_WEEKDAY},? +)??{pattern}(?!9)", re.IGNORECASE)
    for pattern in (
        "(?P<year>9999)[-/._ 年] ?(?P<month>99?)[-/._ 月] ?(?P<day>99?)日?",
        rf"(?P<first>99?)(?P<between>[-/. ]) ?(?P<next>99?)(?P=between) ?{_YEAR}",
        rf"{_DAY}[-/ ]*(?:de |of )?{_NAME}[-/, ]*(?:de )?{_YEAR}",
        rf"{_NAME}[-/ ]*{_DAY}[-/, ]+{_YEAR}",
        rf"(?P<year>9999)[-/ ]*{_NAME}[-/ ]*(?P<day>99?)",
        "(?P<year>9999)(?P<month>99)(?P<day>99)(?=[-T _:]+9)",
        rf"{_NAME}[-/, ]*{_YEAR}\s*$",
        rf"(?P<year>9999)[-/ ]*{_NAME}\s*$",
        r"(?P<year>9999)[-/m](?P<month>99)\s*$",
        r"(?P<month>99?)[-/](?P<year>9999)\s*$",
    )
]
_REST = re.compile(
    rf"(?:,? +\(?{_WEEKDAY}\)?)?"
    r"(?:(?:[-T ,_:]+|\s+at\s+)(?P<ending>he ?)?(?P<hour>99?)"
    r"(?:[:.h]?(?P<minute>99)(?:[:.]?(?P<second>99)(?:[.,](?P<tenth>9)9*)?)?)?(?: ?(?:uhr|h))?"
    r"(?: ?(?P<half>[ap])\.? ?m\.?)?)?"
    r"(?: ?(?P<utc>z|utc|gmt))?(?:(?: (?=.99))?(?P<sign>[-+−])(?P<offset_hours>99?)(?::?(?P<offset_minutes>99))?)?"
    rf"(?: ?[(\[]?(?P<word>{'|'.join(ABBREVIATIONS)}|utc|dst|[abx*]|[a-z]+/[a-z_]+)[)\]]?)?"
    r"(?P<end>\s*(?:[-–—/]|to|bis)\s*9.*)?\s*",
    re.IGNORECASE,
)
_NUMBERS = (
    "year",
    "month",
    "day",
    "first",
    "next",
    "hour",
    "minute",
    "second",
    "tenth",
    "offset_hours",
    "offset_minutes",
)


@dataclass(frozen=True)
class DateSpelling:
    spans: Mapping[str, tuple[int, int]]  # among the digits; `first` and `next` are day and month in an unknown order
    words: Mapping[str, str]  # the other parts, in lower case
    month: int  # if it is named

    def numbers(self, digits: Digits) -> dict[str, Ints]:
        """Each number in texts of this shape, read by its position."""
        return {name: whole_numbers(digits[:, start:stop]) for name, (start, stop) in self.spans.items()}

    def years(self, digits: Digits) -> Ints:
        written = whole_numbers(digits[:, slice(*self.spans["year"])])
        return full_years(written) if self.has_short_year else written

    @property
    def has_short_year(self) -> bool:
        start, stop = self.spans["year"]
        return stop - start == 2


def full_years(short: Ints) -> Ints:
    return np.where(short > _LAST_SHORT_YEAR, 1900, 2000) + short


def named_month(name: str) -> int:
    """1 to 12, or 0 if it names no month, or two."""
    word = plain(name)
    found = [n for n, names in enumerate(_MONTHS, 1) if any(full.startswith(word) for full in names.split())]
    return found[0] if len(found) == 1 and len(word) >= 3 else 0


@lru_cache(maxsize=4096)
def date_spelling(shape: str) -> DateSpelling | None:
    for pattern in _DATES if "99" in shape else ():
        if not (date := pattern.match(shape)) or not (rest := _REST.fullmatch(shape, date.end())):
            continue
        parts = {name: match for match in (date, rest) for name, text in match.groupdict().items() if text}
        month = named_month(date["name"]) if "name" in parts else 0
        if month or "name" not in parts:
            spans = {
                name: (shape.count("9", 0, match.start(name)), shape.count("9", 0, match.end(name)))
                for name, match in parts.items()
                if name in _NUMBERS
            }
            words = {name: match[name].lower() for name, match in parts.items() if name not in _NUMBERS}
            return DateSpelling(spans, words, month)
    return None
