"""The option spikes, through the buttons."""

from tests.excel.desk import hub_rows, set_option
from xlcal.excel.ribbon import macros


def test_the_sheet_comes_with_the_option_and_is_emptied_without_it(open_in_excel):
    rows = hub_rows(300)
    rows[100][1:] = [4 * price for price in rows[100][1:]]
    excel = open_in_excel({"Prices": rows})
    excel.press(macros.show_settings)
    set_option(excel, "spikes", "separate")
    excel.select("Prices", "B5")
    assert excel.press(macros.calibrate) == []
    assert excel.named("xlcal_spikes_table")[:2] == [["Series", "North", "South"], ["Spikes found", 1, 1]]
    assert [row[4] for row in excel.named("xlcal_spike_list_table")[1:]] == rows[100][1:]
    assert "past spike" in [row[0] for row in excel.named("xlcal_model")]

    set_option(excel, "spikes", "keep")
    excel.press(macros.recalibrate)
    assert "Spikes found" not in excel.contents()[0]["xlcal Spikes"].values()
    assert excel.named("xlcal_model")[0][2] == 1
