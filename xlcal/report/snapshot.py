"""What a workbook keeps of one calibration, so that the next can put each series in the same cells and say what moved.

Rows of text and numbers: `format` and its number; `made` and the time; then `factor` rows of name, model, rate and
twelve volatilities; `vacant` rows, which hold the place of a series that has gone; `series` rows, in the order of the
rates table; `level` rows of a name and its wandering level's volatility; and `pair` rows of two names and twelve
correlations.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

import numpy as np

from xlcal.calibration.result import Calibration
from xlcal.errors import some_of
from xlcal.periods import MONTHS
from xlcal.report.sheet import REPORT_FORMAT, Cell
from xlcal.report.tables import pairs_of, vol_look

_MOST_PAIRED = 20  # factors whose correlations are kept
_MOST_LINES = 8


@dataclass(frozen=True)
class Previous:
    made: str = ""
    slots: tuple[str, ...] = ()  # of factors
    series_slots: tuple[str, ...] = ()
    factors: dict[str, Sequence[Any]] = field(default_factory=dict)
    pairs: dict[frozenset[str], Sequence[Any]] = field(default_factory=dict)
    levels: dict[str, float] = field(default_factory=dict)

    @classmethod
    def from_cells(cls, rows: Sequence[Sequence[Any]] | None) -> "Previous":
        rows = rows or ()
        return cls(
            next((row[1] for row in rows if row[0] == "made"), ""),
            tuple(row[1] for row in rows if row[0] in ("factor", "vacant")),
            tuple(row[1] for row in rows if row[0] == "series"),
            {row[1]: row[2:] for row in rows if row[0] == "factor"},
            {frozenset(row[1:3]): row[3:] for row in rows if row[0] == "pair"},
            {row[1]: row[2] for row in rows if row[0] == "level"},
        )


def slots_for(names: Sequence[str], earlier: Sequence[str]) -> list[str]:
    """A series keeps its place for good, so that no formula silently reads another's. All-new series start afresh."""
    return list(dict.fromkeys([*earlier, *names] if set(names) & set(earlier) else names))


def take(
    calibration: Calibration, slots: Sequence[str], series_slots: Sequence[str], made: datetime
) -> list[list[Cell]]:
    fits, options, names = {fit.name: fit for fit in calibration.factors}, calibration.options, calibration.paired.names
    rows: list[list[Cell]] = [["format", REPORT_FORMAT], ["made", f"{made:%Y-%m-%d %H:%M}"]]
    for name in slots:
        if fit := fits.get(name):
            vols = fit.factor.vol[list(options.vol.bucket_of_month)].tolist()
            rows.append(["factor", name, fit.choice.kind, fit.rate.value, *vols])
        else:
            rows.append(["vacant", name])
    rows += [["series", name] for name in series_slots]
    rows += [["level", name, fit.wandering.level_vol] for name, fit in fits.items() if fit.wandering]
    by_month = calibration.paired.correlations.buckets.value[list(options.corr.bucket_of_month)].round(6)
    for first, second in pairs_of(min(len(names), _MOST_PAIRED)):
        if not np.isnan(values := by_month[:, first, second]).any():
            rows.append(["pair", names[first], names[second], *values.tolist()])
    return rows


def moves(calibration: Calibration, before: Previous, now: Previous) -> list[str]:
    """Sentences, largest move in volatility first."""
    moved: list[tuple[float, str]] = []
    for fit in calibration.factors:
        if fit.name in before.factors:
            (old_kind, old_rate, *old), (kind, rate, *new) = before.factors[fit.name], now.factors[fit.name]
            changes = np.abs(np.array(new) / np.array(old) - 1)
            month, form = int(changes.argmax()), vol_look(fit)[0].python
            parts = [f"model {old_kind} to {kind}"] * (kind != old_kind)
            parts += [f"rate {old_rate:,.2f} to {rate:,.2f} a year"] * (abs(rate - old_rate) >= 0.005)
            if changes[month] > 5e-5 and (kind == "normal") == (old_kind == "normal"):
                parts.append(f"volatility most in {MONTHS[month]}, {old[month]:{form}} to {new[month]:{form}}")
            was, level = (
                f"{one.levels[fit.name]:{form}}" if fit.name in one.levels else "none" for one in (before, now)
            )
            parts += [f"the level's volatility {was} to {level}"] * (was != level)
            moved += [(changes[month], f"{fit.name}: {'; '.join(parts)}.")] * bool(parts)
    lines = [line for _, line in sorted(moved, key=lambda one: -one[0])[:_MOST_LINES]]
    lines += [f"{len(moved) - _MOST_LINES} more series moved less."] * (len(moved) > _MOST_LINES)
    lines += _correlation_move(calibration, before, now)
    for words, these, those in (("New", now, before), ("No longer calibrated", before, now)):
        if names := [name for name in these.factors if name not in those.factors]:
            lines.append(f"{words}: {some_of(names)}.")
    return lines or ["Nothing moved."]


def _correlation_move(calibration: Calibration, before: Previous, now: Previous) -> list[str]:
    changes = [
        (abs(new - old), sorted(pair, key=calibration.names.index), month, old, new)
        for pair in now.pairs
        if pair in before.pairs
        for month, old, new in zip(MONTHS, before.pairs[pair], now.pairs[pair], strict=True)
    ]
    size, names, month, old, new = max(changes, key=lambda change: change[0], default=(0, [], "", 0, 0))
    return [f"Correlation moved most for {' / '.join(names)} in {month}, {old:.4f} to {new:.4f}."] * (size > 5e-5)
