"""How an hour or period of the day is spelled, without a date: 14:30, HE 7, 00 - 01, Hour 3B, H2Q4."""

import re
from dataclasses import dataclass
from functools import lru_cache

from xlcal.prices.reading.words import HOUR_WORDS
from xlcal.prices.reading.zones import ABBREVIATIONS, HOUR, WINTER_WORDS

_CLOCK = r"(?P<hour>\d{1,3})(?:[:h](?P<minute>\d\d)(?::(?P<second>\d\d)(?:\.\d+)?)?)?(?: ?(?:h|uhr))?"
_HOUR = re.compile(
    rf"(?:(?P<prefix>{HOUR_WORDS}|h|hour[ _]?(?:end|begin)[a-z]*|period|sp)[-_. ]*)?"
    rf"{_CLOCK}(?: ?(?P<half>[ap])\.?m\.?)?(?: ?q(?P<quarter>\d))?"
    rf"(?:[ _]?\(?(?P<word>[abxd*]|dst|{'|'.join(ABBREVIATIONS)})\)?)?"
    r"(?P<end> ?(?:[-–—]|to|bis) ?\d\d?(?:[:h]\d\d){0,2}(?: ?(?:h|uhr|[ap]m))?(?: ?(?P<end_word>[ab*]))?)?"
)


@dataclass(frozen=True)
class Hour:
    number: int | None  # of an hour or period that is counted
    seconds: int  # since midnight; or, beside a number, into that hour
    is_start: bool
    is_end: bool
    mark: int


def mark_of(word: str) -> int:
    """1 for a word that sets the second pass through an autumn hour apart from the first."""
    return int(word in ("b", "x", "d", "*", "dst", "y", "yes", "true", "t", "1", "gmt", *WINTER_WORDS))


@lru_cache(maxsize=4096)
def read_hour(text: str) -> Hour | None:
    match = _HOUR.fullmatch(" ".join(text.lower().split()))
    if not match:
        return None
    hour, prefix = int(match["hour"]), match["prefix"] or ""
    is_start, is_end = bool(match["end"]) or prefix == "hb" or "begin" in prefix, prefix == "he" or "end" in prefix
    mark = mark_of(match["word"] or match["end_word"] or "")
    if not (match["minute"] or match["half"] or match["end"]):
        return Hour(hour, (int(match["quarter"] or 1) - 1) * HOUR // 4, is_start, is_end, mark)
    if match["half"]:
        hour = hour % 12 + 12 * (match["half"] == "p")
    return Hour(None, hour * HOUR + int(match["minute"] or 0) * 60 + int(match["second"] or 0), is_start, is_end, mark)
