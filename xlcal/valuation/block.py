"""The model block: a model's parameters as cells that a trader can read, paste elsewhere and override.

A row holds one factor, or one pair. Each factor is followed by its pairs with the factors before it, so appending a
series only adds rows at the end, and no figure moves. Rows are read back in any order.

Format 2 adds rows after those of format 1. A model that needs none of them is written as format 1.
"""

from datetime import date
from typing import Literal, TypeAlias

from xlcal.periods import MONTHS
from xlcal.valuation.parameters import INDEX, LEVEL, Parameters
from xlcal.valuation.passed import passed_cells
from xlcal.valuation.spikes import block as spike_block

BlockCell: TypeAlias = str | float | date | None
Role: TypeAlias = Literal["title", "header", "number", "text"]

BLOCK_FORMAT = 2  # the newest
TITLE, ROLLS, LISTED = "xlcal model", "Rolls", "listed"
VOLATILITY, CORRELATION, LAST_DAYS = "volatility", "correlation", "last trading days"
REVERSION, CURVE, MATCHED = "forward reversion", "curve", "matched"
HEADER = ("Item", "Series", "With", "Model", "Rate per year", *MONTHS)
COLUMNS = {part: at for at, part in enumerate(("item", "name", "index", "kind", "rate", *MONTHS))}
PASSED_COLUMN = 3  # in the row of the rolls, where format 1 has room for remarks
_UNITS = "Volatilities are local and annualised: 0.5 is 50%. Under the normal model they are in price units."


def write_block(model: Parameters) -> list[list[BlockCell]]:
    """The block's rows, all of one length."""
    rule = model.rolls if isinstance(model.rolls, str) else LISTED
    passed = passed_cells(model.passed, len(HEADER) - PASSED_COLUMN)
    rows: list[list[BlockCell]] = [[TITLE, "format", _format(model)], [ROLLS, rule, None, *passed], [_UNITS], [*HEADER]]
    for at, name in enumerate(model.factors):
        one = model.factor(name)
        rate = None if one.kind in (INDEX, LEVEL) else float(one.rate)
        rows.append([VOLATILITY, name, one.index, one.kind, rate, *model.vols[:, at].tolist()])
        earlier = zip(model.factors, model.correlations[:, at, :at].T.clip(-1, 1).tolist(), strict=False)
        rows += [[CORRELATION, name, other, None, None, *values] for other, values in earlier]
    # As text, the days mean the same in a workbook of either date system.
    days = [] if isinstance(model.rolls, str) else [day.isoformat() for day in model.rolls]
    rows += [[LAST_DAYS, None, None, None, None, *days[at : at + 12]] for at in range(0, len(days), 12)]
    for curve in model.curves:
        rows.append([REVERSION, curve.index, None, None, float(curve.forward_reversion)])
        rows += [[CURVE, curve.index, curve.series, None, float(curve.fitted_reversion)]] if curve.series else []
    rows += [[MATCHED, name, words] for name, words in model.matches.items()]
    rows += spike_block.spike_rows(model)
    return [row + [None] * (len(HEADER) - len(row)) for row in rows]


def _format(model: Parameters) -> int:
    return 2 if model.curves or model.matches or any(one.level or one.spikes for one in model.series) else 1


def roles(model: Parameters) -> list[tuple[int, Role]]:
    """What each row of the block is, counted from 0, for whoever styles it."""
    by_label: dict[BlockCell, Role] = {TITLE: "title", HEADER[0]: "header", VOLATILITY: "number", CORRELATION: "number"}
    by_label |= {REVERSION: "number", CURVE: "number", MATCHED: "number"}
    by_label |= dict.fromkeys((spike_block.SPIKES, spike_block.PAST, spike_block.HISTORY), "number")
    by_label |= {header[0]: "header" for header in spike_block.HEADERS}
    return [(at, by_label.get(row[0], "text")) for at, row in enumerate(write_block(model))]
