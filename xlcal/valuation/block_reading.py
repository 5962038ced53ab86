"""Read a model block back, wherever it was pasted and however it was edited. A bad cell is refused by name."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import TypeVar

import numpy as np

from xlcal import option_values as values
from xlcal.arrays import Floats
from xlcal.cell_names import quote_sheet
from xlcal.errors import InputError, some_of
from xlcal.periods import MONTHS, serial_epoch
from xlcal.valuation import block
from xlcal.valuation.block import COLUMNS, HEADER
from xlcal.valuation.parameters import (
    INDEX,
    KINDS,
    LEVEL,
    SPOT_PROMPT,
    IndexCurve,
    ParameterError,
    Parameters,
    SeriesModel,
)
from xlcal.valuation.passed import read_passed
from xlcal.valuation.spikes import block as spike_block

T = TypeVar("T")
P = TypeVar("P", bound=Parameters)
_EXCEL_ERRORS = (-2_146_827_000, -2_146_825_000)
_WHOLE = "Select the whole block, as XLCAL_FITMODEL or the name xlcal_model gives it."
_FIRST_MONTH = COLUMNS[MONTHS[0]]


def is_blank(cell: object) -> bool:
    """Empty, as a sheet, a spill or pandas has it."""
    return (
        cell is None or (isinstance(cell, str) and not cell.strip()) or (isinstance(cell, float) and math.isnan(cell))
    )


def cell_number(cell: object) -> float:
    """The number in a cell, or a ValueError with the cause."""
    if is_blank(cell):
        raise ValueError("it is empty, or an error")
    number = values.number(cell)
    if _EXCEL_ERRORS[0] < number < _EXCEL_ERRORS[1]:
        raise ValueError("it is an Excel error")
    return number


def cell_place(sheet: str, row: int, column: int) -> str:
    """The address of a cell, whose row and column count from 0."""
    from xlsxwriter.utility import xl_rowcol_to_cell  # slow to import, and only a refusal needs it

    quoted = sheet if sheet.startswith("'") else quote_sheet(sheet)  # no name starts with ', so this one is quoted
    return f"{quoted + '!' if sheet else ''}{xl_rowcol_to_cell(row, column)}"


@dataclass(frozen=True)
class Grid:
    """The block's cells, from its title on, and where they stand."""

    rows: list[list[object]]
    sheet: str
    top: int
    left: int
    date1904: bool = False

    def place(self, row: int, column: int) -> str:
        return cell_place(self.sheet, self.top + row, self.left + column)

    def word(self, row: int, column: int) -> str:
        return _word(self.rows[row][column])

    def refusal(self, row: int, column: int, cause: str, remedy: str) -> InputError:
        return InputError(f"Cell {self.place(row, column)} of the model block cannot be used: {cause}. {remedy}")

    def read(self, row: int, column: int, parse: Callable[[object], T], wanted: str) -> T:
        try:
            return parse(self.rows[row][column])
        except (ValueError, OverflowError) as error:
            raise self.refusal(row, column, str(error).rstrip(".?"), f"Enter {wanted}.") from None

    def number(self, row: int, column: int, wanted: str) -> float:
        return self.read(row, column, cell_number, wanted)

    def day(self, row: int, column: int) -> date:
        def parse(cell: object) -> date:
            if isinstance(cell, int | float):
                cell = serial_epoch(self.date1904) + timedelta(round(cell_number(cell), 5))
            if values.first_day(cell) != values.last_day(cell):
                raise ValueError("it is not a whole date")
            return values.first_day(cell)

        return self.read(row, column, parse, "a date such as 2024-03-26")

    def name(self, row: int, part: str) -> str:
        if not self.word(row, COLUMNS[part]):
            raise self.refusal(row, COLUMNS[part], "it is empty", "Enter the name of a series or index.")
        return values.text(self.rows[row][COLUMNS[part]])

    def months(self, row: int, wanted: str) -> list[float]:
        # The short cut matters: 200 series have a quarter of a million correlations.
        return [
            cell if type(cell) is float and 0 <= abs(cell) < 1e9 else self.read(row, column, cell_number, wanted)
            for column, cell in enumerate(self.rows[row][_FIRST_MONTH:], _FIRST_MONTH)
        ]

    def unused(self, row: int, *parts: str) -> None:
        """A figure typed where it has no effect must not pass for an override."""
        for column in (COLUMNS[part] for part in parts):
            if self.word(row, column) not in ("", "0"):  # a link to an empty cell shows 0
                raise self.refusal(row, column, f"this row takes nothing under '{HEADER[column]}'", "Clear the cell.")


def read_block(make: type[P], rows: Sequence[Sequence[object]], sheet: str, top: int, left: int, date1904: bool) -> P:
    """The model in these cells. `sheet`, `top` and `left` place them, for messages."""
    grid = replace(_find_block(rows, sheet, top, left), date1904=date1904)
    items = _rows_by_item(grid)
    factor_rows: dict[str, int] = {}
    for row in items[block.VOLATILITY]:
        if factor_rows.setdefault(name := grid.name(row, "name"), row) != row:
            raise grid.refusal(row, COLUMNS["name"], f"{name} has two volatility rows", "Keep one.")
    series = _with_levels(grid, factor_rows, [_factor(grid, row, factor_rows) for row in factor_rows.values()])
    if not series:
        raise InputError(f"The model block at {grid.place(0, 0)} has no series. {_WHOLE}")
    series = spike_block.with_spikes(grid, items, series)
    vols = np.array([grid.months(row, "a volatility such as 0.5 or 50%") for row in factor_rows.values()]).T
    correlations, pair_rows = _correlations(grid, items[block.CORRELATION], factor_rows)
    rolls = _rolls(grid, items[block.ROLLS.lower()], items[block.LAST_DAYS])
    passed = read_passed(grid.rows[items[block.ROLLS.lower()][0]][block.PASSED_COLUMN :])
    curves = _curves(grid, items, factor_rows)
    matches = {
        _known(grid, row, "name", factor_rows): values.text(grid.rows[row][COLUMNS["index"]] or "")
        for row in items[block.MATCHED]
    }
    try:
        return make(
            series, tuple(factor_rows), vols, correlations, rolls, passed=passed, curves=curves, matches=matches
        )
    except ParameterError as error:
        at = [pair_rows[frozenset(owner)] if owner[1:] else factor_rows[owner[0]] for owner in error.owners]
        places = some_of([grid.place(row, COLUMNS[error.part]) for row in at])
        cells = "cells" if at[1:] else "cell"
        raise InputError(f"{error.cause} ({cells} {places} of the model block). {error.remedy}") from None


def _word(cell: object) -> str:
    return "" if is_blank(cell) else values.text(cell).lower()


def _find_block(rows: Sequence[Sequence[object]], sheet: str, top: int, left: int) -> Grid:
    titles = ((r, c) for r, row in enumerate(rows) for c, cell in enumerate(row) if _word(cell) == block.TITLE)
    down, across = next(titles, (None, 0))
    if down is None:
        where = cell_place(sheet, top, left)
        raise InputError(f"The range at {where} is not a model block: no cell says '{block.TITLE}'. {_WHOLE}")
    width = len(HEADER)
    cells = [[*row[across : across + width], *[None] * width][:width] for row in rows[down:]]
    grid = Grid(cells, sheet, top + down, left + across)
    version = grid.read(0, 2, cell_number, f"the block's format number, 1 to {block.BLOCK_FORMAT}")
    if version not in range(1, block.BLOCK_FORMAT + 1):
        cause = f"the block has format {version:g}, and this xlcal reads formats 1 to {block.BLOCK_FORMAT}"
        raise grid.refusal(0, 2, cause, "Upgrade xlcal, or calibrate again.")
    return grid


def _rows_by_item(grid: Grid) -> dict[str, list[int]]:
    labels = [grid.word(row, 0) for row in range(len(grid.rows))]
    if HEADER[0].lower() not in labels:
        raise InputError(f"The model block at {grid.place(0, 0)} has no header row, starting '{HEADER[0]}'. {_WHOLE}")
    header = labels.index(HEADER[0].lower())
    for column, title in enumerate(HEADER):
        if grid.word(header, column) != title.lower():
            raise grid.refusal(header, column, f"it should say '{title}'", f"Keep the columns as they were. {_WHOLE}")
    items: dict[str, list[int]] = {
        label: [] for label in (block.VOLATILITY, block.CORRELATION, block.LAST_DAYS, block.ROLLS.lower())
    }
    items |= {label: [] for label in (block.REVERSION, block.CURVE, block.MATCHED)}
    items |= {label: [] for label in spike_block.LABELS}
    for row, label in enumerate(labels):
        if label in items:
            items[label].append(row)
        elif row > header and any(_word(cell) not in ("", "0") for cell in grid.rows[row]):
            remedy = f"Enter {block.VOLATILITY}, {block.CORRELATION} or {block.LAST_DAYS}, or leave the row out."
            raise grid.refusal(row, 0, "it does not say what the row holds", remedy)
    return items


def _known(grid: Grid, row: int, part: str, factor_rows: dict[str, int]) -> str:
    name = grid.name(row, part)
    alike = [name] if name in factor_rows else [known for known in factor_rows if known.lower() == name.lower()]
    if len(alike) != 1:
        remedy = f"Enter one of {some_of(list(factor_rows))}, or add that row."
        raise grid.refusal(row, COLUMNS[part], f"'{name}' has no volatility row", remedy)
    return alike[0]


def _factor(grid: Grid, row: int, factor_rows: dict[str, int]) -> SeriesModel:
    kinds = (*KINDS, INDEX, LEVEL)
    kind = grid.read(row, COLUMNS["kind"], values.one_of(*kinds), f"{', '.join(kinds[:-1])} or {kinds[-1]}")
    if kind == INDEX:
        grid.unused(row, "index", "rate")
        return SeriesModel(grid.name(row, "name"), kind, 0.0)
    if kind == LEVEL:
        grid.unused(row, "rate")
        return SeriesModel(grid.name(row, "name"), kind, 0.0, _known(grid, row, "index", factor_rows))
    rate = grid.read(row, COLUMNS["rate"], cell_number, "a rate per year, or 0")
    named = grid.word(row, COLUMNS["index"]) not in ("", None if kind == SPOT_PROMPT else "0")
    return SeriesModel(grid.name(row, "name"), kind, rate, _known(grid, row, "index", factor_rows) if named else None)


def _with_levels(grid: Grid, factor_rows: dict[str, int], factors: list[SeriesModel]) -> tuple[SeriesModel, ...]:
    """The series, each with the level whose row names it."""
    series = {one.name: one for one in factors if one.kind in KINDS}
    for level in (one for one in factors if one.kind == LEVEL):
        owner = series.get(str(level.index))
        if owner is None or owner.level:
            cause = f"{level.index} {'already has a level' if owner else 'is not a series'}"
            raise grid.refusal(
                factor_rows[level.name], COLUMNS["index"], cause, "Enter the series whose level this is."
            )
        series[owner.name] = replace(owner, level=level.name)
    return tuple(series.values())


def _curves(grid: Grid, items: dict[str, list[int]], factor_rows: dict[str, int]) -> tuple[IndexCurve, ...]:
    def of_kind(row: int, part: str, kind: str) -> str:
        name = _known(grid, row, part, factor_rows)
        if grid.word(factor_rows[name], COLUMNS["kind"]) != kind:
            raise grid.refusal(row, COLUMNS[part], f"the model of {name} is not {kind}", "Enter one whose model is.")
        return name

    def rate(cell: object) -> float:
        return values.number_between(0, values.FASTEST_RATE)(cell_number(cell))

    curves: dict[str, IndexCurve] = {}
    for label in (block.REVERSION, block.CURVE):
        seen: dict[str, int] = {}
        for row in items[label]:
            if seen.setdefault(index := of_kind(row, "name", INDEX), row) != row:
                raise grid.refusal(row, COLUMNS["name"], f"{index} has two {label} rows", "Keep one.")
            grid.unused(row, "kind", *MONTHS, *["index"] * (label == block.REVERSION))
            given = grid.read(row, COLUMNS["rate"], rate, "a rate per year, or 0")
            curve = curves.setdefault(index, IndexCurve(index, given))
            if label == block.CURVE:
                curves[index] = replace(curve, series=of_kind(row, "index", "lognormal"), fitted_reversion=given)
    return tuple(curves.values())


def _correlations(grid: Grid, rows: list[int], factor_rows: dict[str, int]) -> tuple[Floats, dict[frozenset[str], int]]:
    position = {name: at for at, name in enumerate(factor_rows)}
    matrices = np.where(np.eye(len(position), dtype=bool), 1.0, np.full((12, 1, 1), np.nan))
    pair_rows: dict[frozenset[str], int] = {}
    for row in rows:
        one, other = _known(grid, row, "name", factor_rows), _known(grid, row, "index", factor_rows)
        if one == other or pair_rows.setdefault(frozenset((one, other)), row) != row:
            cause = f"the correlation of {one} with {'itself is always 1' if one == other else other + ' has two rows'}"
            raise grid.refusal(row, COLUMNS["index"], cause, "Remove this row.")
        grid.unused(row, "kind", "rate")
        i, j = position[one], position[other]
        matrices[:, i, j] = matrices[:, j, i] = grid.months(row, "a correlation from -1 to 1")
    for i, j in np.argwhere(np.isnan(matrices[0])):
        pair = f"{list(position)[j]} with {list(position)[i]}"
        raise InputError(f"The model block at {grid.place(0, 0)} has no row for the correlation of {pair}. {_WHOLE}")
    return matrices, pair_rows


def _rolls(grid: Grid, rule_rows: list[int], day_rows: list[int]) -> str | tuple[date, ...]:
    if len(rule_rows) != 1:
        raise InputError(f"The model block at {grid.place(0, 0)} needs one row that starts '{block.ROLLS}'. {_WHOLE}")
    rules = values.ROLL_RULES
    rule = grid.read(rule_rows[0], 1, values.one_of(*rules, block.LISTED), f"{', '.join(rules)} or {block.LISTED}")
    if rule != block.LISTED:
        return rule
    cells = [(row, at) for row in day_rows for at in range(1, len(HEADER)) if grid.word(row, at) not in ("", "0")]
    if not cells:
        raise grid.refusal(rule_rows[0], 1, f"no row lists the {block.LAST_DAYS}", _WHOLE)
    return tuple(grid.day(row, column) for row, column in cells)
