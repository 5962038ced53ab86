"""Sentences that the sheets and the terminal share."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from xlcal.errors import some_of
from xlcal.notes import Note, Severity


def account_of_reading(rows_used: int, rows_skipped: Mapping[str, int]) -> str:
    skipped = {reason: count for reason, count in rows_skipped.items() if count}
    reasons = ", ".join(f"{count:,} {reason}" for reason, count in skipped.items())
    tail = f"{sum(skipped.values()):,} skipped ({reasons})" if skipped else "none skipped"
    return f"{rows_used:,} rows read as prices, and {tail}."


def grouped(notes: Sequence[Note]) -> list[tuple[Severity, str]]:
    """Each message once, after the names of the series that it is about."""
    about: dict[tuple[Severity, str], list[str]] = {}
    for note in notes:
        about.setdefault((note.severity, note.message), []).extend(filter(None, [note.series]))
    return [(severity, f"{some_of(names)}: {text}" if names else text) for (severity, text), names in about.items()]


def abridged(notes: Sequence[Note], most: int) -> list[Note]:
    """Most serious first. Where a kind of note has over `most` wordings, the first stands for the others."""
    kinds: dict[tuple[Severity, str], list[Note]] = {}
    for note in sorted(notes, key=lambda note: note.severity):
        kinds.setdefault((note.severity, note.code), []).append(note)
    kept = []
    for first, *others in kinds.values():
        if len({note.message for note in others}) < most:
            kept += [first, *others]
            continue
        names = some_of(list(dict.fromkeys(note.series for note in others if note.series)))
        more = f"{len(others):,} more notes like this{f', on {names},' * bool(names)} are in the table of notes."
        kept.append(replace(first, message=f"{first.message} {more}"))
    return kept
