"""The account of a reading: what became of each row, and the notes."""

from collections import Counter, defaultdict
from collections.abc import Collection

import numpy as np
from numpy.typing import NDArray

from xlcal.arrays import Ints
from xlcal.notes import Note, Severity
from xlcal.prices.reading.grid import Origin

_USED = 1
_MOST_OF_A_KIND = 8  # a year of daily files would say the same thing 365 times


class Account:
    def __init__(self) -> None:
        self._notes: dict[Note, None] = {}
        self._reasons: dict[Origin, dict[str, int]] = {}
        self._fates: dict[Origin, NDArray[np.int8]] = {}  # for each row the number of its reason, or 0 for none

    def add(self, *notes: Note) -> None:
        self._notes.update(dict.fromkeys(notes))

    def tell(self, code: str, message: str, series: str | None = None) -> None:
        self.add(Note(code, message, series))

    def warn(self, code: str, message: str, series: str | None = None) -> None:
        self.add(Note(code, message, series, Severity.CAUTION))

    def forget(self, series: Collection[str]) -> None:
        self._notes = {note: None for note in self._notes if note.series not in series}

    def skip(self, origin: Origin, rows: Ints, reason: str) -> None:
        """Without a reason the rows are used, and stay so. Otherwise the last reason counts."""
        if not len(rows):
            return
        reasons, fates = self._reasons.setdefault(origin, {"": _USED}), self._fates.get(origin, np.zeros(0, np.int8))
        if (lacking := rows.max() + 1 - len(fates)) > 0:
            fates = self._fates[origin] = np.pad(fates, (0, max(lacking, len(fates))))
        fates[rows[fates[rows] != _USED] if reason else rows] = reasons.setdefault(reason, len(reasons) + 1)

    def absorb(self, other: "Account") -> None:
        self._notes |= other._notes
        self._reasons |= other._reasons
        self._fates |= other._fates

    def rows(self) -> tuple[int, dict[str, int]]:
        """How many were used, and how many skipped for each reason."""
        counts: Counter[str] = Counter()
        for origin, fates in self._fates.items():
            counts.update({reason: int((fates == fate).sum()) for reason, fate in self._reasons[origin].items()})
        return counts.pop("", 0), dict(+counts)

    def notes(self) -> tuple[Note, ...]:
        kinds: dict[tuple[str, str | None], list[Note]] = defaultdict(list)
        for note in self._notes:
            kinds[note.code, note.series].append(note)
        kept = []
        for (code, series), notes in kinds.items():
            kept += notes[:_MOST_OF_A_KIND]
            if rest := notes[_MOST_OF_A_KIND:]:
                message = f"There are {len(rest):,} more notes like this one: {rest[0].message}"
                kept.append(Note(code, message, series, rest[0].severity))
        return tuple(kept)
