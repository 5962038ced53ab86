"""A trader's own formulas on the results, calculated by LibreOffice after each recalibration."""

import math

import pytest

from tests.excel.desk import RATE, fit_of, hub_rows, set_option
from xlcal.excel.ribbon import macros

SERIES = ("North", "South", "West")


def cell_of(excel, name, row, column):
    """What Excel enters when the trader clicks on that cell of a named table."""
    cell = excel.book.names[name].refers_to_range[row, column]
    return f"'{cell.sheet.name}'!{cell.address}"


@pytest.mark.usefixtures("calculated_elsewhere")
def test_they_survive_two_recalibrations_with_a_series_added(open_in_excel, office, tmp_path):
    excel = open_in_excel({"Prices": hub_rows(300, SERIES[:2]), "Deal": [["Figure"]]})
    assert excel.press(macros.calibrate) == []
    rate_column = excel.named("xlcal_rates")[0].index(RATE)
    formulas = {
        "by cell": f"={cell_of(excel, 'xlcal_vol', 2, 2)}*SQRT(30/365)",
        "by name": '=VLOOKUP("Feb",xlcal_vol,MATCH("South",INDEX(xlcal_vol,1,0),0),FALSE)',
        "range": f"=MAX({cell_of(excel, 'xlcal_vol', 1, 1)}:{cell_of(excel, 'xlcal_vol', 12, 1).partition('!')[2]})",
        "upper": f"={cell_of(excel, 'xlcal_vol_upper', 2, 2)}",
        "rate": f"={cell_of(excel, 'xlcal_rates', 2, rate_column)}",
        "correlation": f"={cell_of(excel, 'xlcal_corr', 7, 1)}",
        "series": "=COLUMNS(xlcal_vol)-1",
    }
    for row, formula in enumerate(formulas.values(), 2):
        excel.cells("Deal", f"A{row}").formula = formula

    for days, count, vol in [(340, 3, "monthly"), (400, 3, "seasonal"), (400, 2, "quarterly")]:
        rows = hub_rows(days, SERIES)
        excel.cells("Prices", "A1").value = rows
        set_option(excel, "series", ", ".join(SERIES[:count]))
        set_option(excel, "vol", vol)
        assert not any(message.failed for message in excel.press(macros.recalibrate))
        with office.open(excel.save(tmp_path / "saved.xlsx")) as book:
            book.recalculate()
            got = dict(zip(formulas, (row[0] for row in book.read(f"Deal!A2:A{len(formulas) + 1}")), strict=True))

        fit = fit_of(rows, series=SERIES[:count], vol=vol)
        north, south = (fit["factors"][name]["vol"] for name in SERIES[:2])
        february = next(bucket for bucket in south if 2 in bucket["months"])
        assert got == pytest.approx(
            {
                "by cell": february["value"] * math.sqrt(30 / 365),
                "by name": february["value"],
                "range": max(bucket["value"] for bucket in north),
                "upper": february["upper"],
                "rate": fit["series"]["South"]["rate"]["value"],
                "correlation": fit["correlations"][6]["value"][0][1],
                "series": len(SERIES),  # one that has gone keeps its column
            },
            rel=1e-9,
        )
