"""The valuation formulas give Python's figures, in cells, and name the cell when they refuse."""

from datetime import date, datetime

import numpy as np
import pandas as pd
import pytest

from tests.excel.desk import write_workbook
from tests.excel.formula_calls import FormulaError, Reference, calculate
from tests.excel.windows import ERROR_CODES
from tests.valuation.markets import TODAY, curved_model, mixed_model, steep_forwards
from xlcal.excel.formulas.worksheet import for_sheet
from xlcal.valuation import Model

BLOCK, FORWARDS = mixed_model().to_cells(), steep_forwards(["Gas", "Spot"])
MODEL = Model.from_cells(BLOCK)
DATES = pd.to_datetime(["2025-02-03 00:00", "2025-04-29 10:00", "2025-11-20 23:00"])
LATER = "2026-01-15"


def serials(dates, epoch="1899-12-30"):
    return [[serial] for serial in ((pd.DatetimeIndex(dates) - pd.Timestamp(epoch)) / pd.Timedelta(days=1)).tolist()]


def columns(*figures):
    return np.column_stack(figures).tolist()


def summary(paths, seed, shares):
    prices = MODEL.simulate(FORWARDS, TODAY, DATES, paths, seed).values()
    figures = [[p.mean(0), p.std(0, ddof=1) / np.sqrt(paths), *np.quantile(p, shares, axis=0)] for p in prices]
    return columns(serials(DATES), *figures[0], *figures[1])


def labelled(deal):
    return [[name.capitalize(), getattr(deal, name)] for name in ("value", "intrinsic", "extrinsic", "error")]


CURVES = [["Month", *FORWARDS], *columns(serials(FORWARDS.index), FORWARDS)]
NOW, EXPIRIES = serials([TODAY])[0][0], serials(DATES)
SHEETS = {"Deal": [[NOW], *EXPIRIES], "Model": BLOCK, "Curves": CURVES}
_MODEL, _CURVES = f"Model!A1:Q{len(BLOCK)}", "Curves!A1:C17"
# The arguments as typed in a cell, and the rows that must come of them.
IN_CELLS = {
    "XLCAL_LOOKUP": ('"corr", "Gas", A2:A4, "Oil"', lambda: columns(MODEL.correlations[[1, 3, 10], 0, 2])),
    "XLCAL_BLACKVOL": (
        '"Basis", A1, A2:A4',
        lambda: [[vol, "normal volatility, in price units"] for vol in MODEL.black_vol("Basis", TODAY, DATES)],
    ),
    "XLCAL_MATCHVOLS": (
        '"Spot", A1, A2:A4, {0.9;0.8;0.7}',
        lambda: for_sheet(MODEL.matched("Spot", TODAY, DATES, [0.9, 0.8, 0.7]).to_cells(), date1904=False),
    ),
    "XLCAL_TERMCORR": (
        '"Spot", "Gas", A1, A2:A4, DATE(2026,1,15), A2:A4, 1.5',
        lambda: columns(
            MODEL.terminal_correlation("Spot", "Gas", TODAY, DATES, LATER, delivery_b=DATES, forward_reversion=1.5)
        ),
    ),
    "XLCAL_FORWARD": (
        f'"Gas", {_CURVES}, A1, "2025-01-30", {{5,8}}, A2:A4',
        lambda: columns(*(MODEL.forward("Gas", FORWARDS, TODAY, "2025-01-30", spot, DATES) for spot in (5, 8))),
    ),
    "XLCAL_OPTION": (
        f'"Spot", A1, A2:A4, {_CURVES}, {{7;3;4}}, "put", 4%',
        lambda: columns(*MODEL.option("Spot", TODAY, DATES, FORWARDS, [7, 3, 4], "put", interest=0.04)),
    ),
    "XLCAL_SPREADOPTION": (
        f'"Spot", "Gas", A1, A2:A4, {_CURVES}, 3.5, 0.1, 1.02, "put", 4%, "", "{LATER}", A2:A4, 1.5',
        lambda: columns(
            *MODEL.spread_option(
                *("Spot", "Gas", TODAY, DATES, FORWARDS, 3.5, 0.1, 1.02, "put"),
                interest=0.04,
                delivery=LATER,
                delivery_b=DATES,
                forward_reversion=1.5,
            )
        ),
    ),
    "XLCAL_SIMULATE": (
        f'{_CURVES}, A1, A2:A4, 500, 3, "summary", 97.5%',
        lambda: [
            ["Date", "Gas mean", "Gas error", "Gas 97.5%", "Spot mean", "Spot error", "Spot 97.5%"],
            *summary(500, 3, [0.975]),
        ],
    ),
    "XLCAL_SWING": (
        f'"Gas", A1, A2, "2025-03-10", {_CURVES}, 6.5, "daily_max=10; total_max=200"',
        lambda: labelled(MODEL.swing("Gas", TODAY, DATES[0], "2025-03-10", FORWARDS, 6.5, 10, 200)),
    ),
    "XLCAL_STORAGE": (
        f'"Spot", A1, A2, "2025-03-10", {_CURVES}, "capacity=100", {{0,8,10;100,3,10}}',
        lambda: labelled(MODEL.storage("Spot", TODAY, DATES[0], "2025-03-10", FORWARDS, 100, {0: 8, 100: 3}, 10)),
    ),
}


def same(rows):
    return [[cell if isinstance(cell, str) else pytest.approx(cell, rel=1e-9) for cell in row] for row in rows]


def value(name, *arguments, **options):
    return calculate(name, Reference(BLOCK, "Model"), *arguments, **options)


@pytest.fixture(scope="module")
def book(office, tmp_path_factory):
    with office.open(write_workbook(tmp_path_factory.mktemp("deal") / "deal.xlsx", SHEETS), addin=True) as opened:
        yield opened


@pytest.mark.parametrize("name", IN_CELLS)
def test_it_calculates_in_cells(book, name):
    arguments, wanted = IN_CELLS[name][0], IN_CELLS[name][1]()
    top = 40 * (1 + [*IN_CELLS].index(name))
    area = f"Deal!A{top}:{'ABCDEFGHIJKLMNOPQ'[len(wanted[0]) - 1]}{top + len(wanted) - 1}"
    assert book.enter(area, f"={name}({_MODEL}, {arguments})") == same(wanted)


def test_a_matched_block_in_cells_gives_the_quotes_back(book):
    block = f"T1:AJ{len(BLOCK) + 1}"
    book.enter(f"Deal!{block}", f'=XLCAL_MATCHVOLS({_MODEL}, "Spot", A1, A2:A4, {{0.9;0.8;0.7}})')
    given_back = book.enter("Deal!S1:S3", f'=XLCAL_BLACKVOL({block}, "Spot", A1, A2:A4)')
    assert np.ravel(given_back) == pytest.approx([0.9, 0.8, 0.7], abs=1e-9)


def test_the_blocks_forward_reversion_is_used_when_the_argument_is_left_out():
    block = Reference(curved_model().to_cells(), "Model")
    left_out, same_b, zero = (calculate("XLCAL_BLACKVOL", block, "Spot", NOW, LATER, None, b) for b in (None, 1.3, 0.0))
    assert left_out == same_b != zero
    assert [calculate("XLCAL_LOOKUP", block, "forward_reversion", name) for name in ("Spot", "Index")] == [1.3, 1.3]
    assert calculate("XLCAL_LOOKUP", block, "level_vol", "Index", 1.0) == curved_model().vols[0, -1]


def test_an_override_reprices_and_a_bad_one_is_named(office, tmp_path):
    with office.open(write_workbook(tmp_path / "deal.xlsx", SHEETS), addin=True) as book:
        book.enter("Deal!C1", f'=XLCAL_BLACKVOL({_MODEL}, "Gas", A1, "2025-01-20")')
        book.write("Model!E5:F5", [[0.0, 0.25]])
        assert book.read("Deal!C1") == pytest.approx(0.25)
        book.write("Model!F5", -0.25)
        assert book.enter("Deal!C2", f'=XLCAL_BLACKVOL({_MODEL}, "Gas", A1, A2)') == "#VALUE!"
        assert "The Jan volatility of Gas is -0.25 (cell Model!F5" in book.why("Deal!C2")


@pytest.mark.parametrize("when", [9.0, "sept", "2031-09-30", 45_915.0])
def test_lookup_takes_a_month_in_any_form(when):
    assert value("XLCAL_LOOKUP", "vol", "gas", when) == pytest.approx(0.9 * 1.4)


def test_lookup_needs_no_month_for_what_is_the_same_all_year():
    assert value("XLCAL_LOOKUP", "Rate", "Spot") == 150
    assert value("XLCAL_LOOKUP", "model", "Basis") == "normal"
    assert value("XLCAL_LOOKUP", "correlation", "Gas", None, "Gas") == pytest.approx(1)


def test_the_label_of_a_volatility_can_be_asked_for_or_left_off():
    gas, basis = (MODEL.black_vol(name, TODAY, LATER) for name in ("Gas", "Basis"))
    assert value("XLCAL_BLACKVOL", "Gas", NOW, LATER) == gas
    assert value("XLCAL_BLACKVOL", "Gas", NOW, LATER, None, None, True) == [[gas, MODEL.vol_label("Gas")]]
    assert value("XLCAL_BLACKVOL", "Basis", NOW, LATER, None, None, False) == basis


def test_times_of_day_arrive_in_either_date_system_and_as_text():
    wanted = same(columns(MODEL.black_vol("Gas", TODAY, DATES)))
    mac = Reference([*serials(DATES, "1904-01-01"), [None], [""]], date1904=True)
    assert value("XLCAL_BLACKVOL", "Gas", NOW, mac) == wanted
    assert value("XLCAL_BLACKVOL", "Gas", "2025-01-10", [[*DATES.strftime("%Y-%m-%d %H:%M")]]) == wanted


@pytest.mark.parametrize(
    ("serial", "moment"), [(45_700.416666666664, datetime(2025, 2, 12, 10)), (45_716.9999999998, date(2025, 3, 1))]
)
def test_the_rounding_in_a_serial_does_not_change_its_hour_or_month(serial, moment):
    wanted = MODEL.option("Gas", TODAY, moment, FORWARDS, 4.0)
    assert value("XLCAL_OPTION", "Gas", NOW, serial, CURVES, 4.0) == [[*wanted]]


def test_one_column_of_an_option_can_be_shown():
    option = MODEL.option("Spot", TODAY, DATES, 4.0, 4.2, delivery=LATER, forward_reversion=2)
    terms = ("Spot", NOW, EXPIRIES, 4.0, 4.2, "C", None, "delta", LATER, 2.0)
    assert value("XLCAL_OPTION", *terms) == same(columns(option.delta))
    spread = MODEL.spread_option("Gas", "Oil", TODAY, LATER, 4.0, 3.9)
    assert value("XLCAL_SPREADOPTION", "Gas", "Oil", NOW, LATER, 4.0, 3.9, *[None] * 4, "Delta B") == spread.delta_b


def test_a_summary_has_ten_thousand_paths_and_three_percentiles_by_default():
    header, *rows = value("XLCAL_SIMULATE", CURVES, NOW, EXPIRIES)
    assert header[:6] == ["Date", "Gas mean", "Gas error", "Gas 5%", "Gas 50%", "Gas 95%"]
    assert rows == same(summary(10_000, 0, [0.05, 0.5, 0.95]))


def test_paths_are_pythons_own():
    prices = MODEL.simulate(FORWARDS, TODAY, DATES, 2, 9, forward_reversion=2)
    padded = [*([*row, None] for row in CURVES), [None] * 4]
    header, *rows = value("XLCAL_SIMULATE", padded, NOW, EXPIRIES, 2.0, 9.0, "paths", None, 2.0)
    assert header == pytest.approx(["Series", "Path", *np.ravel(EXPIRIES)])
    assert rows == [[name, path + 1, *prices[name][path]] for name in ("Gas", "Spot") for path in (0, 1)]


def curves_with(row, column, content):
    rows = [[*line] for line in CURVES]
    rows[row][column] = content
    return Reference(rows, "Curves")


HOURS = serials(pd.date_range(TODAY, periods=16_383, freq="h"))


@pytest.mark.parametrize(
    ("name", "arguments", "reason"),
    [
        ("LOOKUP", ("vol", "Gas"), "volatility of Gas differs by month"),
        ("LOOKUP", ("corr", "Gas", 1.0), "needs the argument other"),
        ("LOOKUP", ("rate", "Index"), "Index is an index"),
        ("LOOKUP", ("theta", "Gas"), "Give rate, volatility, level_vol, correlation, model"),
        ("LOOKUP", ("level", "Gas"), "Gas has no wandering level"),
        ("LOOKUP", ("horizon", "Gas"), "does not say how far ahead Gas passed"),
        ("BLACKVOL", ("Gas", NOW, 0.5), "'0.5' is not a date"),
        ("BLACKVOL", ("Gas", NOW, Reference([[NOW], [None], [NOW]], "Deal")), "Deal!A2 is empty"),
        ("BLACKVOL", ("Gas", NOW, NOW, NOW - 1), "before the value date"),
        ("BLACKVOL", ("Gas", NOW, NOW, None, None, "maybe"), "Give TRUE or FALSE"),
        ("OPTION", ("Gas", NOW, LATER, 4.0, Reference([[ERROR_CODES["#N/A"]]], "Deal", 4)), "Deal!A5 shows #N/A"),
        ("OPTION", ("Gas", NOW, EXPIRIES, [[4.0], [None], [None]], 4.0), "lists of 1 and 3"),
        ("OPTION", ("Gas", NOW, LATER, 4.0, 4.0, "swap"), "Give call or put"),
        ("SIMULATE", (Reference(CURVES[1:], "Curves", 1), NOW, LATER), "Curves!A2 is no header"),
        ("SIMULATE", (curves_with(2, 1, "tbc"), NOW, LATER), "'tbc' in Curves!B3 is not a number"),
        ("SIMULATE", (curves_with(2, 0, 45_700.0), NOW, LATER), "Curves!A3 is 2025-02-12"),
        ("SIMULATE", (curves_with(2, 2, None), NOW, EXPIRIES), "no price for Spot in 2025-02"),
        ("SIMULATE", (curves_with(0, 2, None), NOW, LATER), "Curves!C1 is empty"),
        ("SIMULATE", (4.0, NOW, LATER), "not a table"),
        ("SIMULATE", (CURVES, NOW, LATER, 10.0, None, None, 95.0), "0.95 or 95%"),
        ("SIMULATE", (CURVES, NOW, LATER, 600_000.0, None, "paths"), "1,200,001 rows.* at most 524,287 paths"),
        ("SIMULATE", (CURVES, NOW, HOURS[:998], 2500.0, None, "paths"), "5,000,000 cells.* at most 2,499 paths"),
        ("SIMULATE", (CURVES, NOW, HOURS, 1.0, None, "paths"), "16,385 columns.* at most 16,382 dates"),
    ],
)
def test_bad_arguments_are_refused_with_the_reason(name, arguments, reason):
    with pytest.raises(FormulaError, match=reason):
        value(f"XLCAL_{name}", *arguments)


def test_the_model_must_be_a_whole_block():
    with pytest.raises(FormulaError, match="Model!A1 is one cell"):
        calculate("XLCAL_LOOKUP", Reference([["xlcal model"]], "Model"), "rate", "Gas")
    with pytest.raises(FormulaError, match="'My curves'!A1 is not a model block"):
        calculate("XLCAL_LOOKUP", Reference(CURVES, "My curves"), "rate", "Gas")
