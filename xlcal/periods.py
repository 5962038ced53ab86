"""The units of time, and the ways to group calendar months into buckets."""

import re
from dataclasses import dataclass
from datetime import datetime

DAYS_PER_YEAR = 365
SECONDS_PER_DAY = 86_400
SECONDS_PER_YEAR = DAYS_PER_YEAR * SECONDS_PER_DAY
HORIZONS = {"a day": 1, "a week": 7, "a month": 30, "a quarter": 91, "a year": 365}  # in days
# Not the calendar module's names, which follow the machine's language.
_MONTH_NAMES = "January February March April May June July August September October November December"
MONTHS = tuple(name[:3] for name in _MONTH_NAMES.split())

_NAMED_GROUPS = {
    "monthly": ",".join(MONTHS),
    "quarterly": "Jan-Mar,Apr-Jun,Jul-Sep,Oct-Dec",
    "seasonal": "Nov-Mar,Apr-Oct",
    "yearly": "Jan-Dec",
    "flat": "Jan-Dec",
}


def serial_epoch(date1904: bool) -> datetime:
    """The moment that a workbook's serial number 0 stands for (good from March 1900 on)."""
    return datetime(1904, 1, 1) if date1904 else datetime(1899, 12, 30)


def month_number(name: str) -> int:
    """1 to 12 for an English month name, whole or cut to three letters or more."""
    word = name.strip().lower()
    for number, month in enumerate(_MONTH_NAMES.split(), 1):
        if len(word) >= 3 and month.lower().startswith(word):
            return number
    raise ValueError(f"'{name.strip()}' is not a month")


@dataclass(frozen=True)
class Granularity:
    """Runs of consecutive months, numbered 1 to 12, that cover the year once."""

    name: str
    groups: tuple[tuple[int, ...], ...]

    @classmethod
    def parse(cls, text: str) -> "Granularity":
        """Read a name such as `seasonal`, or groups such as `Dec-Feb,Mar-Nov`."""
        word = text.strip().lower()
        groups = tuple(_run_of_months(part) for part in _NAMED_GROUPS.get(word, word).split(","))
        covered = [month for group in groups for month in group]
        for month, name in enumerate(MONTHS, 1):
            if covered.count(month) != 1:
                raise ValueError(f"{name} is in {'more than one' if month in covered else 'no'} group")
        return cls(word if word in _NAMED_GROUPS else ",".join(map(_label, groups)), groups)

    @property
    def labels(self) -> tuple[str, ...]:
        return tuple(map(_label, self.groups))

    @property
    def bucket_of_month(self) -> tuple[int, ...]:
        """The position in `groups` of January, February and so on."""
        found = {month: bucket for bucket, group in enumerate(self.groups) for month in group}
        return tuple(found[month] for month in range(1, 13))

    def __str__(self) -> str:
        return self.name


def _run_of_months(text: str) -> tuple[int, ...]:
    ends = re.split("[-–]", text, maxsplit=1)
    first, last = month_number(ends[0]), month_number(ends[-1])
    return tuple((first - 1 + offset) % 12 + 1 for offset in range((last - first) % 12 + 1))


def _label(group: tuple[int, ...]) -> str:
    return MONTHS[group[0] - 1] + (f"-{MONTHS[group[-1] - 1]}" if len(group) > 1 else "")


# A level that is a random walk is tabled by month, and series that cannot have one keep monthly levels.
WANDERING = Granularity("wandering", Granularity.parse("monthly").groups)
