"""How far ahead each series passed the check against its history, in the words that the model block holds."""

import re
from collections.abc import Iterable, Mapping

from xlcal.periods import HORIZONS

_OPENING = "Checked against history."
_WORDS = {days: f"Passed up to {words}" for words, days in HORIZONS.items()} | {0: "Passed at no horizon"}
_NAME = r"'((?:[^']|'')*)'"
_LONGEST_CELL = 255  # characters that a formula can put into a cell


def passed_cells(passed: Mapping[str, int], room: int) -> list[str]:
    """One sentence for each horizon. A long text goes on in the next cell, and has `room` cells in all."""
    if not passed:
        return []
    sentences = [
        f"{_WORDS[days]}: {', '.join(_quoted(name) for name in passed if passed[name] == days)}."
        for days in sorted(set(passed.values()))
    ]
    text = " ".join([_OPENING, *sentences])
    if len(text) > room * _LONGEST_CELL:
        return [f"{_OPENING} There are too many series to list here: see the model check."]
    return [text[at : at + _LONGEST_CELL] for at in range(0, len(text), _LONGEST_CELL)]


def read_passed(cells: Iterable[object]) -> dict[str, int]:
    """Nothing is refused: these are remarks, and no value rests on them."""
    text = "".join(cell for cell in cells if isinstance(cell, str))
    return {
        name.replace("''", "'"): days
        for days, words in _WORDS.items()
        for listed in re.finditer(rf"{words}: ((?:{_NAME}(?:, )?)+)", text)
        for name in re.findall(_NAME, listed[1])
    }


def _quoted(name: str) -> str:
    return "'" + name.replace("'", "''") + "'"
