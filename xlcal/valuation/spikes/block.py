"""The rows of a model block that hold spikes. They come last, under headers of their own."""

import math
from dataclasses import replace
from datetime import date
from typing import TYPE_CHECKING

from xlcal import option_values as values
from xlcal.periods import MONTHS
from xlcal.valuation.parameters import Parameters, SeriesModel
from xlcal.valuation.spikes.process import Spikes

if TYPE_CHECKING:
    from xlcal.valuation.block_reading import Grid

SPIKES, PAST, HISTORY, NOTE = "spikes a year", "past spike", "spike history", "spike note"
HEADERS = (
    ("Spikes", "Series", "Mean size", "Price cap", "Fading per year", *MONTHS),
    ("Past spikes", "Series", "Day", None, "Size"),
    ("Spikes from", "Series", "Days", None, "Years"),
)
LABELS = (SPIKES, PAST, HISTORY, NOTE, *(header[0].lower() for header in HEADERS))
_NAME, _SIZE, _CAP, _RATE, _FIRST_MONTH = range(1, 6)
_DAY, _FIGURE = 2, 4
_COLUMNS = {"name": _NAME, "size": _SIZE, "cap": _CAP, "rate": _RATE} | dict(zip(MONTHS, range(5, 17), strict=True))
_NO_CAP, _DAYS = "none", ("all", "weekdays")
_NOTES = (
    "History is a poor guide to size: set your own, and a cap. Sizes are in log price (0.69 doubles the price) or, "
    "under the normal model, in price units.",
    "Each spike repeats a past one, scaled to the mean size above. Those of one day come together. Removing one "
    "changes neither frequency nor mean size.",
)


def spike_rows(model: Parameters) -> list[list[str | float | date | None]]:
    spiky = {one.name: one.spikes for one in model.series if one.spikes}
    if not spiky:
        return []
    rows: list[list[str | float | date | None]] = [[*HEADERS[0]]]
    for name, spikes in spiky.items():
        cap = spikes.cap if spikes.cap < math.inf else _NO_CAP
        rows.append([SPIKES, name, spikes.size or None, cap, spikes.rate or None, *spikes.per_year])
    rows += [[NOTE, note] for note in _NOTES]
    rows.append([*HEADERS[1]])
    rows += [[PAST, name, day.isoformat(), None, size] for name, spikes in spiky.items() for day, size in spikes.past]
    rows.append([*HEADERS[2]])
    return rows + [[HISTORY, name, _DAYS[spikes.weekdays], None, spikes.years] for name, spikes in spiky.items()]


def with_spikes(grid: "Grid", items: dict[str, list[int]], series: tuple[SeriesModel, ...]) -> tuple[SeriesModel, ...]:
    """The series, each with the spikes of the rows that name it."""
    rows: dict[str, dict[str, list[int]]] = {}
    for label in (SPIKES, PAST, HISTORY):
        for row in items[label]:
            own = rows.setdefault(_series_of(grid, row, series), {SPIKES: [], PAST: [], HISTORY: []})[label]
            if own and label != PAST:
                raise grid.refusal(row, _NAME, f"this series has two rows of {label}", "Keep one.")
            own.append(row)
    return tuple(replace(one, spikes=_spikes(grid, one, rows[one.name])) if one.name in rows else one for one in series)


def _series_of(grid: "Grid", row: int, series: tuple[SeriesModel, ...]) -> str:
    name, names = grid.name(row, "name"), [one.name for one in series]
    alike = [name] if name in names else [known for known in names if known.lower() == name.lower()]
    if len(alike) != 1:
        raise grid.refusal(row, _NAME, f"'{name}' is no series of the model", "Enter one, or remove the row.")
    return alike[0]


def _spikes(grid: "Grid", one: SeriesModel, rows: dict[str, list[int]]) -> Spikes:
    # The history comes last in the block, so a selection that stops short of it is caught here.
    for label in (SPIKES, HISTORY) if rows[PAST] else (SPIKES,):
        if not rows[label]:
            remedy = "Select the whole block. To price without spikes, set their frequencies to 0."
            raise grid.refusal([*rows[PAST], *rows[HISTORY]][0], _NAME, f"{one.name} has no row of {label}", remedy)
    (row,) = rows[SPIKES]
    per_year = tuple(grid.months(row, "a number of spikes a year, or 0"))

    def figure(column: int, wanted: str) -> float:
        return grid.number(row, column, wanted) if any(per_year) or grid.word(row, column) else 0.0

    # A link to an empty cell shows 0.
    cap = math.inf if grid.word(row, _CAP) in ("", "0", _NO_CAP) else grid.number(row, _CAP, f"a price, or {_NO_CAP}")
    spikes = Spikes(
        per_year, figure(_SIZE, "a mean size"), figure(_RATE, "a rate per year"), cap, _past(grid, rows[PAST])
    )
    for at in rows[HISTORY]:
        years = grid.read(at, _FIGURE, values.number_between(0.01, 1_000), "the length of the history in years")
        days = grid.read(at, _DAY, values.one_of(*_DAYS), " or ".join(_DAYS))
        spikes = replace(spikes, years=years, weekdays=days == _DAYS[True])
    if fault := spikes.fault(one.kind):
        part, cause, remedy = fault
        raise grid.refusal(row, _COLUMNS[part], f"for {one.name}, {cause}", remedy)
    return spikes


def _past(grid: "Grid", rows: list[int]) -> tuple[tuple[date, float], ...]:
    past: dict[date, float] = {}
    for row in rows:
        day, size = grid.day(row, _DAY), grid.number(row, _FIGURE, "a size")
        if day in past:
            raise grid.refusal(row, _DAY, f"this series has two spikes on {day}", "Keep one.")
        if not size:
            raise grid.refusal(row, _FIGURE, "it is 0", "Enter a size, or remove the row.")
        past[day] = size
    return tuple(sorted(past.items()))
