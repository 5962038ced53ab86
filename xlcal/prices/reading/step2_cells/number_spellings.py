"""How a number is spelled. It works on shapes: texts with every digit written as 9."""

import re
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from xlcal.arrays import Floats
from xlcal.prices.reading.step2_cells.shapes import Digits, whole_numbers
from xlcal.prices.reading.words import CURRENCIES, MEASURES

_MONEY = rf"(?:(?:us|ca?|au?|nz|r)?\$|[€£¥₹]|{CURRENCIES}|kr\.?|zł)"
_UNIT = rf"(?:(?:{_MONEY}|p|ct?|¢)(?: ?(?:/|per) ?(?:{MEASURES}))?|{MEASURES})"
_EXACT_DIGITS = 15  # a float holds so many exactly, and one division then rounds correctly
_MINUS = "[-−–]"
_NUMBER = re.compile(
    rf"(?P<before>(?:[+(' ]|{_MINUS}|{_MONEY})*)(?P<digits>[.,]?9(?:[9.,' ’]*9)?\.?)(?P<power>e[-+]?9{{1,3}})?"
    rf"(?P<after>(?:[) ]|{_MINUS}|{_UNIT})*?)(?P<scaled>[%kmb]\)?)?",
    re.IGNORECASE,
)
_GROUPED = r"(?:9*|9{{1,3}}(?:[{other} '’]999)+|99?(?:,99)+,999)(?:[{mark}]9*)?"
_WITH_MARK = {mark: re.compile(_GROUPED.format(mark=mark, other=other)) for mark, other in (".,", ",.")}
_ERROR = r"#(?:(?:n/?[avd]|null|invalid|getting|field|err|#).*|\S*[!?])"
_MISSING = re.compile(
    rf"[-–—−.?*]+|{_ERROR}|n[./]?a\.?|n[./][de]\.?|nan|nat|null|none|nil|<na>|\\n|(?:[$€£] ?-+)|-+ ?[$€£]|err:9+",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class NumberSpelling:
    body: str  # the shape of the digits, with any exponent
    negative: bool
    marks: str  # the decimal marks under which it is a number
    separator: str  # its point or comma, if that could be either a decimal mark or a thousands separator
    is_price: bool  # not a percentage, nor a volume such as 4.07K

    def values(self, digits: Digits, mark: str) -> Floats:
        """The numbers in texts of this shape, exactly as `float` would give them."""
        plain = self.body.translate(str.maketrans({**dict.fromkeys(".,' ’"), mark: "."}))
        if digits.shape[1] <= _EXACT_DIGITS and "e" not in plain.lower():
            numbers = whole_numbers(digits) / 10.0 ** len(plain.partition(".")[2])
        else:
            letters = np.tile(np.frombuffer(plain.encode(), np.uint8), (len(digits), 1))
            letters[:, letters[0] == ord("9")] = digits + ord("0")
            numbers = np.fromiter(map(float, letters.view(f"S{len(plain)}").ravel().tolist()), float, len(digits))
        return -numbers if self.negative else numbers


def means_missing(shape: str) -> bool:
    return bool(_MISSING.fullmatch(shape.strip()))


@lru_cache(maxsize=4096)
def number_spelling(shape: str) -> NumberSpelling | None:
    match = _NUMBER.fullmatch(shape, len(shape) - len(shape.lstrip()), len(shape.rstrip()))
    if not match:
        return None
    around, digits = match["before"] + match["after"] + (match["scaled"] or ""), match["digits"]
    minuses, brackets = len(re.findall(_MINUS, around)), around.count("(")
    marks = "".join(mark for mark, pattern in _WITH_MARK.items() if pattern.fullmatch(digits))
    if not marks or minuses > 1 or brackets != around.count(")"):
        return None
    separator = re.sub("[^.,]", "", digits) if len(marks) == 2 else ""
    if separator and match["power"]:
        marks, separator = separator, ""
    return NumberSpelling(
        digits + (match["power"] or ""), bool(minuses or brackets), marks, separator, not match["scaled"]
    )
