"""The model block: written, read back, edited by hand and broken."""

import csv
import re
from dataclasses import FrozenInstanceError
from datetime import date
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from xlsxwriter.utility import xl_cell_to_rowcol

from tests.valuation.markets import flat_model, mixed_model
from xlcal.errors import InputError
from xlcal.valuation import Model, SeriesModel

SPILL_ERROR = -2_146_826_243


def frozen_block(format=1, **edits):
    """A released block, as Excel gives its cells. The files never change."""
    with Path(__file__).with_name(f"model_format_{format}.csv").open(newline="") as file:
        rows = [
            [float(cell) if re.fullmatch(r"-?[\d.]+", cell) else cell or None for cell in row]
            for row in csv.reader(file)
        ]
    for address, value in edits.items():
        row, column = xl_cell_to_rowcol(address)
        rows[row][column] = value
    return rows


def test_format_1_reads_as_it_always_has():
    model = Model.from_cells(frozen_block())
    assert model.series == (SeriesModel("STX", "spot-prompt", 150, "Henry"), SeriesModel("Waha", "normal", 38.5))
    assert model.factors == ("STX", "Henry", "Waha")
    assert model.rolls == (date(2025, 1, 29), date(2025, 2, 26), date(2025, 3, 27))
    assert model.vols[[0, 8]].tolist() == [[1.01, 0.5, 4], [1.09, 0.4, 4]]
    assert model.correlations[0].tolist() == [[1, 0.3, 0.8], [0.3, 1, -0.1], [0.8, -0.1, 1]]
    assert model.to_cells() == frozen_block()


def test_format_2_reads_as_it_always_has():
    model = Model.from_cells(frozen_block(2))
    assert model.factors == ("STX", "Henry", "North", "North level", "Henry curve", "Henry curve level")
    assert [(one.rate, one.level) for one in model.series] == [
        (150, None),
        (80, "North level"),
        (4, "Henry curve level"),
    ]
    assert model.vols[0].tolist() == [1.5, 0.75, 4.5, 0.75, 0.75, 0.375]
    assert model.correlations[0, 5].tolist() == [0, 0.5, 0, 0.6, 0.1, 1]
    assert (model.passed, model.matches) == ({"STX": 30, "North": 365}, {"Henry": "quotes of 2025-01-10"})
    assert (model.curve_of("Henry").forward_reversion, model.curve_of("Henry").series) == (1.2, "Henry curve")
    spikes = model.factor("North").spikes
    assert (spikes.size, spikes.cap, spikes.rate, spikes.per_year[:2], spikes.years) == (1.4, 900, 150, (40, 30), 2)
    assert spikes.past[0] == (date(2021, 2, 17), 2.5)


@pytest.mark.parametrize("rolls", ["none", "ng", tuple(date(2025, 1, day) for day in range(1, 27))])
def test_a_model_survives_its_block(rolls):
    assert Model.from_cells(mixed_model(rolls).to_cells()) == mixed_model(rolls)


@pytest.mark.parametrize("name", ["=1+1", "2024", "0", "xlcal model", "Item", "volatility", "Zeebrügge €"])
def test_any_name_survives(name):
    model = flat_model([SeriesModel("Spot", "spot-prompt", 9.0, name)], {"Spot": 1.0, name: 0.5}, 0.5)
    assert Model.from_cells(model.to_cells()) == model


def test_it_reads_inside_a_larger_range_and_through_links_that_show_empty_cells_as_zero():
    linked = [[0.0 if cell is None else cell for cell in row] for row in frozen_block()]
    padded = [[None] * 20, *([None, *row, "a remark", None] for row in linked), [""] * 20]
    assert Model.from_cells(padded) == Model.from_cells(frozen_block())


def test_it_reads_as_pandas_and_openpyxl_give_it():
    wanted = Model.from_cells(frozen_block())
    assert Model.from_cells(pd.DataFrame(frozen_block())) == wanted
    assert Model.from_cells(tuple(row) for row in frozen_block()) == wanted
    assert repr(wanted) == "<xlcal model of STX (spot-prompt), Waha (normal)>"


def test_overrides_take_effect():
    model = Model.from_cells(frozen_block(E5=90.0, G5="85%", D8="Lognormal", F7=0.25, B2="NG", B9="waha"))
    assert (model.series[0].rate, model.vols[1, 0], model.series[1].kind) == (90, 0.85, "lognormal")
    assert (model.correlations[0, 0, 1], model.correlations[0, 1, 0], model.rolls) == (0.25, 0.25, "ng")


@pytest.mark.parametrize(("serial", "date1904"), [(45_775.0, False), (44_313.0, True)])
def test_a_last_trading_day_may_be_typed_as_a_date(serial, date1904):
    assert Model.from_cells(frozen_block(I11=serial), date1904=date1904).rolls[-1] == date(2025, 4, 28)


@pytest.mark.parametrize(
    ("cell", "value", "cause"),
    [
        ("C1", 3.0, "format 3, and this xlcal reads formats 1 to 2"),
        ("B2", "brent", "not one of the choices"),
        ("G4", "Mar", "should say 'Feb'"),
        ("A5", "vols", "does not say what the row holds"),
        ("B5", None, "empty"),
        ("C5", "Brent", "no volatility row"),
        ("C5", None, "has no index"),
        ("C5", "Waha", "'Waha' is no index"),
        ("D5", "jump", "not one of the choices"),
        ("E5", -3.0, "rate of STX is -3"),
        ("E5", None, "empty"),
        ("F5", -0.2, "Jan volatility of STX is -0.2"),
        ("G5", "high", "not a number"),
        ("H5", None, "empty"),
        ("I5", SPILL_ERROR, "Excel error"),
        ("J5", True, "not a number"),
        ("E6", 5.0, "takes nothing under 'Rate per year'"),
        ("Q7", 1.2, "Dec correlation of STX with Henry is 1.2"),
        ("C7", "Henry", "itself is always 1"),
        ("B8", "STX", "two volatility rows"),
        ("C8", "Henry", "which normal does not use"),
        ("K10", -0.9, "Jun correlations cannot all hold at once"),
        ("C10", "STX", "has two rows"),
        ("F11", "soon", "not a date"),
    ],
)
def test_a_bad_edit_is_refused_naming_its_cell(cell, value, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        Model.from_cells(frozen_block(**{cell: value}), sheet="Deal", top=100)
    assert re.search(rf"\bDeal!{cell[0]}{int(cell[1:]) + 100}\b", str(refusal.value))


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (None, "rows of cells"),
        (frozen_block()[1:], "not a model block"),
        (frozen_block()[:9], "no row for the correlation of Waha with Henry"),
        (frozen_block()[:10], "no row lists the last trading days"),
        ([row[:16] for row in frozen_block()], "Q4 .* should say 'Dec'"),
    ],
)
def test_part_of_a_block_is_refused(rows, cause):
    with pytest.raises(InputError, match=cause):
        Model.from_cells(rows)


@settings(max_examples=200)
@given(st.integers(0, 10), st.integers(0, 16), st.none() | st.floats() | st.text(max_size=4) | st.booleans())
def test_any_edit_is_refused_or_gives_a_model_that_survives_its_block(row, column, value):
    rows = frozen_block()
    rows[row][column] = value
    try:
        model = Model.from_cells(rows)
    except InputError:
        return
    assert Model.from_cells(model.to_cells()) == model


def test_a_model_cannot_be_changed():
    model = mixed_model()
    with pytest.raises(ValueError, match="read-only"):
        model.vols[0, 0] = 9
    with pytest.raises(FrozenInstanceError):
        model.rolls = "cl"
