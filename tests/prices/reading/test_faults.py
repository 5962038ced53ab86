"""The reference folder's faults/, as far as they are the reader's. Its README gives the right results."""

import re

import pandas as pd
import pytest

from tests.prices.reading.walks import messages
from xlcal import calibrate
from xlcal.errors import InputError
from xlcal.options import Options
from xlcal.prices.reading import read_files

SPAIN, PORTUGAL = (f"Precio marginal en el sistema {land} (EUR/MWh)" for land in ("español", "portugués"))
AUCTIONS = ["Auction 4. Period CAP3 EU", "Auction 4. Period DE", "EUAA Auction DE"]
ISONE = ["DA_DEMD", "DEMAND", "DA_LMP", "RT_LMP", "DryBulb", "DewPnt", "SYSLoad"]


@pytest.fixture
def fault(reference):
    return lambda files, **options: read_files(sorted((reference / "faults").glob(files)), Options.parse(options))


@pytest.mark.parametrize(
    ("files", "names", "name", "count", "total"),
    [
        ("periods_24_then_96.csv", ["Price"], "Price", 288, 22_725.98),
        ("periods_24_then_96_dst.csv", ["Price"], "Price", 363, 32_863.61),
        ("aeso_load_column.csv", ["Price ($)", "AIL Demand (MW)"], "Price ($)", 120, 6_335.76),
        ("isone_smd.csv", ISONE, "DA_LMP", 120, 4_311.33),
        ("return_column.csv", ["Spot"], "Spot", 130, 8_770.84),
        ("ons_monthly_sheet.xlsx", ["SAP actual day"], "SAP actual day", 365, 1_120.1058),
        ("prices_like_serials.xlsx", ["T1 Comdty", "T2 Comdty", "T3 Comdty"], "T1 Comdty", 70, 5_355.55),
        ("omie_days/*.txt", [SPAIN, PORTUGAL], SPAIN, 72, 3_349.05),
    ],
)
def test_the_right_prices(fault, files, names, name, count, total):
    frame = fault(files).frame
    assert list(frame) == names
    assert (frame.count().tolist(), frame[name].sum()) == ([count] * len(names), pytest.approx(total))


@pytest.mark.parametrize(
    ("file", "names"),
    [
        ("node_ids_wide.csv", ["51288", "51217"]),
        ("merged_mixed.xlsx", ["Henry", "Waha DA", "Waha RT", "M3"]),
        ("eex_auction.csv", [f"{auction} Auction Price €/tCO2" for auction in AUCTIONS]),
        ("stray_AU.xlsx", ["Henry"]),
        ("stray_XFD.xlsx", ["Henry"]),
    ],
)
def test_the_right_names(fault, file, names):
    assert list(fault(file).frame) == names


@pytest.mark.parametrize(
    ("files", "row", "time"),
    [
        ("periods_24_then_96.csv", 1, "2025-09-27 01:00"),
        ("periods_24_then_96_dst.csv", 26, "2025-03-30 03:00+02:00"),
        ("periods_24_then_96_dst.csv", 179, "2025-10-26 02:00+01:00"),
        ("serials_1904.xlsx", 0, "2024-01-02"),
        ("omie_days/*.txt", 0, "2024-05-13"),
    ],
)
def test_the_right_times(fault, files, row, time):
    assert fault(files).frame.index[row] == pd.Timestamp(time)


@pytest.mark.parametrize(
    ("file", "code", "message"),
    [
        ("error_cells.xlsx", "error-cells", "Henry: 31 error cells.*: P!B31"),
        ("uncached_half.xlsx", "uncalculated", ": P!C32.*recalculate and save"),
        ("date_1900.csv", "bad-price", "mistyped.*line 142"),
        ("aeso_load_column.csv", "not-a-price", "30Ravg.*moving average.*AIL Demand .MW.: This looks like load"),
        ("isone_smd.csv", "not-a-price", "DA_EC.*DA_CC.*DA_MLC.*DryBulb: This looks like weather"),
        ("eex_auction.csv", "not-a-price", "Minimum Bid.*Cover Ratio.*Total Revenue"),
        ("omie_HnQn.csv", "periods", "15 minutes"),
        ("error_date.xlsx", "no-date", "'#REF!' .P!A6"),
        ("stray_XFD.xlsx", "stray-cells", "Sheet1!XFD1048576"),
    ],
)
def test_the_right_note(fault, file, code, message):
    assert re.search(message, messages(fault(file), code))


@pytest.mark.parametrize(
    ("file", "message"), [("uncached_all.xlsx", "recalculate and save"), ("date_2204.csv", "line 402.*looks mistyped")]
)
def test_the_right_refusal(fault, file, message):
    with pytest.raises(InputError, match=message):
        fault(file)


def test_a_clash_in_another_hub(fault):
    prices = fault("duplicate_other_series.csv", series="North Peak").frame["North Peak"]
    assert (prices.count(), prices.sum()) == (70, pytest.approx(3_243.14))


@pytest.mark.parametrize(
    ("file", "name"), [("ons_monthly_sheet.xlsx", "SAP actual day"), ("return_column.csv", "Spot")]
)
def test_the_price_calibrates_with_no_option(reference, file, name):
    assert list(calibrate(reference / "faults" / file).to_dict()["series"]) == [name]
