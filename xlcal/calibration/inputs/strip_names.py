"""The option curve, matched to the names in the data."""

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise

from xlcal.errors import InputError
from xlcal.notes import Note, Severity
from xlcal.options import Options

_MOST_CONTRACTS = 60
_NUMBERED = re.compile(r"(.*?)(\d+)(\D*)")


def strips_in(
    names: Sequence[str], options: Options, named: Callable[[str], str], index_of: Mapping[str, str]
) -> dict[str, tuple[str, ...]]:
    """Each strip's contracts, by the first of them. `named` finds a name in the data, or refuses it."""
    strips = [strip for text in options.curve for strip in _split(text, names, named)]
    for strip in strips:
        if not 2 <= len(strip) <= _MOST_CONTRACTS:
            raise InputError(
                f"Option curve has a strip of {len(strip)}, starting with {strip[0]}. Join 2 to {_MOST_CONTRACTS} "
                "contracts with +, nearest first, as in NG_C1+NG_C2+NG_C3."
            )
    for name, count in Counter(name for strip in strips for name in strip).items():
        if name in index_of:
            raise InputError(
                f"Option curve names {name}, but option prompt makes it a spot, which is not part of the strip. "
                f"Start the strip with its index, {index_of[name]}."
            )
        if count > 1:
            raise InputError(f"Option curve names {name} {count} times. Name each contract once.")
    for strip in strips:
        _check_numbers(strip)
        if options.rolls == "none":
            raise InputError(
                f"Option curve needs the option rolls, to follow the contracts of {strip[0]} as they move up the "
                "strip. Set rolls to ng, cl, month or the last trading days."
            )
    return {strip[0]: strip for strip in strips}


def unused_strips(strips: Mapping[str, tuple[str, ...]], chosen: Sequence[str]) -> list[Note]:
    return [
        Note(
            "curve-unused",
            f"Option curve names a strip of {name}, but option series leaves {name} out.",
            None,
            Severity.CAUTION,
        )
        for name in strips
        if name not in chosen
    ]


def _split(text: str, names: Sequence[str], named: Callable[[str], str]) -> list[tuple[str, ...]]:
    """A plus joins contracts and a comma parts strips, unless it is inside a name such as M+1."""
    known = {name.strip().casefold() for name in names}
    pieces = re.split("([+,])", text)  # words, with the marks between them
    strips: list[list[str]] = [[]]
    while pieces:
        sizes = (size for size in range(len(pieces), 1, -2) if "".join(pieces[:size]).strip().casefold() in known)
        size = next(sizes, 1)
        if (word := "".join(pieces[:size])).strip():
            strips[-1].append(named(word))
        strips += [[]] if pieces[size : size + 1] == [","] else []
        del pieces[: size + 1]
    return [tuple(strip) for strip in strips if strip]


def _check_numbers(strip: tuple[str, ...]) -> None:
    """Names that differ only by a number say what their order is."""
    parts = [found.groups() for name in strip if (found := _NUMBERED.fullmatch(name))]
    if len(parts) < len(strip) or len({(before, after) for before, _, after in parts}) > 1:
        return
    number = {name: int(digits) for name, (_, digits, _) in zip(strip, parts, strict=True)}
    in_order = sorted(strip, key=number.__getitem__)
    for nearer, further in pairwise(strip):
        if number[further] < number[nearer]:
            raise InputError(
                f"Option curve has its contracts out of order: {nearer} comes before {further}. "
                f"List them nearest first, as in {'+'.join(in_order[:4])}."
            )
    for nearer, further in pairwise(strip):
        if number[further] > number[nearer] + 1:
            raise InputError(
                f"Option curve skips from {nearer} to {further}, so a contract cannot be followed through its roll. "
                f"Add the contracts between them, or end the strip at {nearer}."
            )
