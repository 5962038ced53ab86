"""Tables as text: aligned for a terminal, or as CSV."""

import csv
import io
import re
import textwrap
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from xlcal.calibration.result import Calibration
from xlcal.notes import Note
from xlcal.periods import MONTHS
from xlcal.report import check, curve, diagnostics, spikes, tables
from xlcal.report.table import COUNT, DAY, FINE, RATE, TEXT, Column, Table
from xlcal.report.wording import abridged, account_of_reading, grouped

_WIDTH = 110
_MOST_FACTORS_IN_PAIRS, _MOST_IN_FULL, _MOST_IN_BRIEF = 6, 12, 40
_MOST_WORDINGS = 6
_THE_REST = (
    "The report (--out), the JSON (--json) and each table (--table) have every series, month by month. To see that "
    f"here, choose up to {_MOST_IN_FULL} with option series."
)
# What a spreadsheet would run as a formula, or turn into a number, a date or a truth value.
_NOT_TAKEN_AS_TEXT = re.compile(
    rf"\s*[=+\-@].*|[\t\r].*|(?=.*\d)(?:[\d\s.,:/%$€£()-]|(?<=\d)e[+-]?\d|[ap]m|(?:{'|'.join(MONTHS)})[a-z]*)+|true|false",
    re.IGNORECASE | re.DOTALL,
)


def summary(calibration: Calibration) -> str:
    """The figures to use, without the notes."""
    reading = calibration.reading
    heading = f"Calibration of {reading.source}\n{account_of_reading(reading.rows_used, reading.rows_skipped)}"
    if len(calibration.factors) > _MOST_IN_FULL:
        return "\n\n".join([heading, *map(aligned, _in_brief(calibration)), textwrap.fill(_THE_REST, _WIDTH)])
    shown = [_turned(tables.rates(calibration)), tables.vols(calibration)]
    if len(calibration.factors) > _MOST_FACTORS_IN_PAIRS:
        shown.append(replace(tables.matrix(calibration, None), title="Correlation"))
    elif len(calibration.factors) > 1:
        shown.append(tables.correlations(calibration))
    shown += curve.curve_tables(calibration)
    shown.append(_turned(tables.stats(calibration)))
    if calibration.options.outliers:
        shown.append(_turned(diagnostics.trimming(calibration)))
    if calibration.spikes:
        shown.append(_turned(spikes.figures(calibration)))
    shown.append(check.brief_check(calibration))
    return "\n\n".join([heading, *map(aligned, shown)])


def advice_text(advice: Table) -> str:
    """Of many series, only the rows that speak for them all."""
    about = advice.columns[1].cells()
    if len(set(about) - {diagnostics.ALL_SERIES}) <= _MOST_IN_FULL:
        return aligned(advice)
    shared = _first_rows(advice, about.count(diagnostics.ALL_SERIES))
    return f"{aligned(shared)}\n\nFor each series alone, use xlcal calibrate --table advice, or option series."


def notes_text(notes: Sequence[Note]) -> str:
    """The most serious come last, since the end of a terminal's output is what stays in sight."""
    lines = [
        f"{severity.name.lower()}: {text}" for severity, text in reversed(grouped(abridged(notes, _MOST_WORDINGS)))
    ]
    return "\n".join(textwrap.fill(line, _WIDTH, subsequent_indent="    ", break_on_hyphens=False) for line in lines)


def _in_brief(calibration: Calibration) -> list[Table]:
    """A row for each of the first series, and the range of the correlations."""
    fits, paired = calibration.factors[:_MOST_IN_BRIEF], calibration.paired
    columns = tables.by_factor(
        fits,
        ("Model", "", TEXT, lambda fit: fit.choice.kind),
        ("Rate", "", RATE, lambda fit: fit.rate.value),
        ("Lower", "", RATE, lambda fit: fit.rate.lower),
        ("Upper", "", RATE, lambda fit: fit.rate.upper),
        ("Corrected", "", RATE, lambda fit: fit.corrected.value),
        ("Volatility", "", TEXT, lambda fit: format(fit.factor.overall_vol, tables.vol_look(fit)[0].python)),
        ("Steps", "", COUNT, lambda fit: len(fit.steps)),
    )
    caption = f"Rates per year with {tables.share(calibration)} bounds, and local volatility over the whole sample."
    if len(fits) < len(calibration.factors):
        caption += f" These are the first {len(fits)} of {len(calibration.factors):,} series."
    brief = [Table("Mean reversion and volatility", caption, columns)]

    overall = paired.correlations.overall
    pairs = np.argwhere(np.triu(~np.isnan(overall), 1))
    if len(pairs):
        chosen = pairs[np.argsort(overall[tuple(pairs.T)])[[0, len(pairs) // 2, -1]]]
        columns = [
            Column("", ["lowest", "median", "highest"]),
            Column("Pair", [f"{paired.names[first]} / {paired.names[second]}" for first, second in chosen]),
            Column("Correlation", overall[tuple(chosen.T)], FINE),
        ]
        caption = f"Over the whole sample, of the {len(pairs):,} pairs among {len(paired.factors):,} series."
        brief.append(Table("Correlation", caption, columns, keys=2))
    return brief


def _first_rows(table: Table, count: int) -> Table:
    return replace(table, columns=[replace(column, values=column.values[:count]) for column in table.columns])


def aligned(table: Table) -> str:
    """Columns that pass the width go on below, with the keys repeated."""
    padded = []
    for at, column in enumerate(table.columns):
        texts = [column.header, *_texts(column)]
        pad = str.ljust if column.format == TEXT and (at < table.keys or table.keys != 1) else str.rjust
        padded.append([pad(text, max(map(len, texts))) for text in texts])
    keys = padded[: table.keys]
    blocks = [list(keys)]
    for texts in padded[table.keys :]:
        if len(blocks[-1]) > len(keys) and sum(len(one[0]) + 2 for one in [*blocks[-1], texts]) > _WIDTH:
            blocks.append(list(keys))
        blocks[-1].append(texts)
    body = "\n\n".join("\n".join("  ".join(row).rstrip() for row in zip(*block, strict=True)) for block in blocks)
    return "\n".join([table.title.upper(), *textwrap.wrap(table.caption, _WIDTH), body])


def as_csv(table: Table) -> str:
    """Numbers in full, and times in ISO. A text that a spreadsheet would interpret gets an apostrophe before it."""
    out = io.StringIO()
    columns = [[_as_text(column.header), *_csv_cells(column)] for column in table.columns]
    csv.writer(out, lineterminator="\n").writerows(zip(*columns, strict=True))
    return out.getvalue()


def _csv_cells(column: Column) -> Sequence[object]:
    if isinstance(column.values, pd.DatetimeIndex) and column.format != DAY:
        return [time.isoformat() for time in column.values]
    return [_as_text(cell) if isinstance(cell, str) else cell for cell in column.cells()]


def _as_text(text: str) -> str:
    return "'" + text if _NOT_TAKEN_AS_TEXT.fullmatch(text) else text


def _texts(column: Column) -> list[str]:
    return ["-" if cell is None else format(cell, column.format.python) for cell in column.cells()]


def _turned(table: Table) -> Table:
    """A column for each row, which suits a few series with many figures."""
    names, *others = table.columns
    rows = zip(*map(_texts, others), strict=True)
    columns = [Column(str(name), row) for name, row in zip(names.values, rows, strict=True)]
    return Table(table.title, table.caption, [Column("", [column.header for column in others]), *columns])
