"""Pieces of the same name: do they continue one series, or are they different ones?"""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from itertools import combinations, pairwise
from pathlib import PurePath

import numpy as np

from xlcal.arrays import Floats, Ints
from xlcal.errors import some_of
from xlcal.prices.reading.account import Account
from xlcal.prices.reading.step2_cells.date_spellings import named_month
from xlcal.prices.reading.step3_tables.price_fields import is_field
from xlcal.prices.reading.step5_series.pieces import Piece

Times = dict[Piece, Ints]


def group_series(times: Times, account: Account) -> dict[str, list[Piece]]:
    series: dict[str, list[Piece]] = {}
    for pieces in _grouped(times, lambda piece: piece.name.casefold()).values():
        for name, members in _told_apart(pieces[0].name, pieces, times, account).items():
            unique, count = name, 1
            while unique in series:
                unique = f"{name} ({(count := count + 1)})"
            series[unique] = members
    return series


def _grouped(pieces: Iterable[Piece], key: Callable[[Piece], str]) -> dict[str, list[Piece]]:
    groups = defaultdict(list)
    for piece in pieces:
        groups[key(piece)].append(piece)
    return groups


def stem(title: str) -> str:
    """A title without the year or month that it covers."""
    words = [word for word in re.findall(r"[^\W\d_]+", title) if not named_month(word) and word.lower() != "q"]
    return " ".join(words)


def _file(piece: Piece) -> str:
    return PurePath(piece.origin.workbook).stem or piece.title


_KEYS: tuple[Callable[[Piece], str], ...] = (
    lambda piece: stem(piece.title),
    lambda piece: stem(_file(piece)),
    lambda piece: piece.title,
    _file,
    lambda piece: f"{_file(piece)} {piece.title}" if piece.origin.workbook else piece.title,
    lambda piece: piece.origin.line(int(piece.columns[0])),
    lambda piece: f"{piece.title} {piece.origin.line(int(piece.columns[0]))}",
)


def _told_apart(name: str, pieces: list[Piece], times: Times, account: Account) -> dict[str, list[Piece]]:
    generic = is_field(name)
    if len(pieces) > 1 and _clash(pieces, times, generic):
        for key in _KEYS:
            groups = _grouped(pieces, key)
            if len(groups) > 1 and not any(_clash(group, times, generic) for group in groups.values()):
                named = {_name(name, title, group, generic): group for title, group in groups.items()}
                if len(named) == len(groups):
                    message = (
                        f"Different prices under '{name}' share their dates, and were read as {some_of(list(named))}."
                    )
                    (account.tell if generic else account.warn)("series-apart", message)
                    return named
    titles = list(dict.fromkeys(piece.title for piece in pieces))
    if generic and len(set(map(stem, titles))) > 1:
        message = (
            f"The prices of {some_of(titles)} were joined as one series. If they are not one, give each its own header."
        )
        account.warn("series-joined", message, name)
    return {name: pieces}


def _name(name: str, key: str, group: list[Piece], generic: bool) -> str:
    titles = {piece.title for piece in group}
    title = titles.pop() if len(titles) == 1 and key == stem(group[0].title) else key
    return title if generic and title and not title.startswith(("column ", "row ")) else f"{name} ({title})"


def _clash(pieces: list[Piece], times: Times, generic: bool) -> bool:
    """Whether two of them mostly share their times and mostly differ in price. A few differences are revisions."""
    spans = sorted((int(times[piece].min()), int(times[piece].max()), n) for n, piece in enumerate(pieces))
    if all(earlier[1] < later[0] for earlier, later in pairwise(spans)):
        return False
    overlapping = ((pieces[a[2]], pieces[b[2]]) for a, b in combinations(spans, 2) if b[0] <= a[1])
    return any(_differ(times[a], a.prices, times[b], b.prices, generic) for a, b in overlapping)


def _differ(times: Ints, prices: Floats, other_times: Ints, other_prices: Floats, generic: bool) -> bool:
    shared, here, there = np.intersect1d(times, other_times, return_indices=True)
    sizes = len(times), len(other_times)
    enough = len(shared) >= max(2, max(sizes) / 2) or (generic and len(shared) >= min(20, max(3, min(sizes) / 2)))
    return enough and bool((prices[here] != other_prices[there]).mean() > 0.5)
