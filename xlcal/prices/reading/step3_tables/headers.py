"""What the rows above the prices call each column."""

import re
from dataclasses import dataclass, replace

import numpy as np

from xlcal.arrays import Ints
from xlcal.prices.reading.step2_cells.columns import BLANK, NUMBER, TEXT, Column
from xlcal.prices.reading.step2_cells.date_numbers import delivery_dates
from xlcal.prices.reading.step3_tables.layouts import Table
from xlcal.prices.reading.step3_tables.price_fields import is_field, is_no_price
from xlcal.prices.reading.step3_tables.sections import Section
from xlcal.prices.reading.words import Words, says_only_units, says_time

_says_identity = Words(
    r"^(?:(?:series|hub|node|security|instrument) )?"
    r"(?:security|ticker|symbol|instrument|ric|series|name|hub|node|location|product|description|commodity|contract)$"
)

_says_product = Words(
    r"^(?:(?:on|off|peak|offpeak|base|load|baseload|atc|prompt|cash|futures?|front|month|[mqy]\d+|da|rt)(?: |$))+$"
)
_says_detail = Words(r"^(?:sources?|units?|uom|currency|ccy|frequency|notes?|comments?|code|type|provider)$")


@dataclass(frozen=True)
class Header:
    label: str  # the nearest that says anything
    owner: str  # what a higher row calls it, where the label is only a field or is shared
    unit: str = ""  # from a row of units

    @property
    def with_unit(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit and self.label else self.label

    @property
    def name(self) -> str:
        return self.owner if self.owner and is_field(self.label) else self.full

    @property
    def full(self) -> str:
        return f"{self.owner} {self.label}".strip()


def read_headers(table: Table, section: Section, dates: Column, columns: list[Column], days: Ints) -> list[Header]:
    lines = [(row, _labels(table, columns, row, days)) for row in section.headers]
    lines = [(row, labels) for row, labels in lines if any(labels)]
    of_units = [line for line in lines if all(map(says_only_units, filter(None, line[1])))]
    if not (named := [line for line in lines if line not in of_units]) or not of_units:
        return _headers(table, section, dates, columns, named or lines)
    headers = _headers(table, section, dates, columns, named)
    return [replace(header, unit=unit) for header, unit in zip(headers, of_units[0][1], strict=True)]


def _headers(
    table: Table, section: Section, dates: Column, columns: list[Column], lines: list[tuple[int, list[str]]]
) -> list[Header]:
    lines = [(row, labels) for row, labels in lines if not _says_detail(dates.label(row))] or lines
    if not lines:
        return [Header("", _above_dates(table, dates, section.above))] * len(columns)
    (nearest, labels), higher = lines[0], lines[1:]
    for row, upper in higher[:2]:
        if _are_fields(upper) and not _are_fields(labels) and len(set(labels)) < len(labels):  # fields above tickers
            return list(map(Header, _spread(upper), labels))
        if row == higher[0][0] and set(range(row, nearest)) <= set(section.headers):  # a header merged down
            if headers := _under_groups(upper, labels, dates.label(row)):
                return headers
            labels = [label or above for label, above in zip(labels, upper, strict=True)]
    shared = len(set(filter(None, labels))) < sum(map(bool, labels))
    if not shared and not _are_fields(labels):
        return [Header(label, "") for label in labels]
    owners = _owners(table, dates, columns, [row for row in section.above or section.headers if row < nearest], higher)
    return list(map(Header, labels, owners))


def title_of(table: Table, section: Section) -> str:
    """The nearest line above a section that is not one of its headers."""
    for row in section.above:
        labels = [column.label(row) for column in table.columns if column.kinds[row] != BLANK]
        if len(labels) == 1 and row not in section.headers[:1]:
            return labels[0]
    return ""


def _labels(table: Table, columns: list[Column], row: int, days: Ints) -> list[str]:
    labels = [column.label(row).removeprefix("'") for column in columns]
    numbered = [n for n, column in enumerate(columns) if column.kinds[row] == NUMBER]
    numbers = np.array([columns[n].numbers[row] for n in numbered])
    for n, day in zip(numbered, delivery_dates(numbers, days, table.origin.date1904), strict=False):
        labels[n] = day
    return labels


def _under_groups(upper: list[str], labels: list[str], corner: str) -> list[Header]:
    """Where a heading spans some of the columns, as Waha does DA and RT, beside others that have one header only."""
    lone = [bool(above) and not label for above, label in zip(upper, labels, strict=True)]
    groups = _spread(upper)
    owners = [
        "" if not label or lone[groups.index(group)] else group for group, label in zip(groups, labels, strict=True)
    ]
    if not any(lone):  # then only labels that could be anyone's need their heading
        is_title = len(set(groups)) < 2 or (corner and not says_time(corner))
        if is_title or all(upper) or _are_fields(labels) or len(set(labels)) < len(labels):
            return []
        owners = [
            owner if is_field(label) or _says_product(label) else ""
            for owner, label in zip(owners, labels, strict=True)
        ]
    if not any(owners) or _are_fields(upper):
        return []
    return [Header(label or above, owner) for label, above, owner in zip(labels, upper, owners, strict=True)]


def _are_fields(labels: list[str]) -> bool:
    return any(labels) and all(is_field(label) or is_no_price(label) for label in labels)


def _spread(labels: list[str], first: str = "") -> list[str]:
    """A merged cell has its text in its first column only."""
    spread = [first]
    for label in labels:
        spread.append(label or spread[-1])
    return spread[1:]


def _owners(
    table: Table, dates: Column, columns: list[Column], above: list[int], higher: list[tuple[int, list[str]]]
) -> list[str]:
    left = table.columns[0]
    for row, labels in higher:
        if _says_identity(left.label(row).rstrip(": ")) and left not in columns:
            return _spread(labels)
    for row, labels in higher:
        is_setting = table.alone and left not in columns and left.label(row) and sum(map(bool, labels)) == 1
        if not is_setting and not _are_fields(labels) and not says_time(next(filter(None, labels))):
            return _spread(labels, "" if table.alone else dates.label(row))
    return [_above_dates(table, dates, above)] * len(columns)


def _above_dates(table: Table, dates: Column, above: list[int]) -> str:
    """The name in a line such as `Ticker: NG1`; or, for one table among several, whatever stands over its dates."""
    labels = [c.label(row) for row in above for c in dict.fromkeys([dates, table.columns[0]]) if c.kinds[row] == TEXT]
    for label in labels:
        if (pair := re.fullmatch(r"[# ]*([\w ]+?) ?[:=] ?(.+)", label)) and _says_identity(pair[1]):
            return pair[2]
    return "" if table.alone else next((label for label in labels if not says_time(label)), "")
