import numpy as np
import pandas as pd
import pytest

from tests.prices.reading.walks import messages, walk
from xlcal.options import Options
from xlcal.prices.reading import read_files, read_frame, steering

SPOT, GAS = walk(1), walk(2, 3.0)
LOTS = (walk(3, 40_000, move=0.5) + 1).round()
MONTHLY = SPOT.resample("MS").mean()
LEFT_OUT = {
    "log return": ("x", np.log(SPOT).diff().round(6), "return"),
    "return in per cent": ("x", (100 * SPOT.pct_change()).round(2), "return"),
    "gross return": ("x", (SPOT / SPOT.shift()).round(5), "return"),
    "difference": ("d Spot", SPOT.diff().round(3), "return"),
    "return from rows that ran newest first": ("x", (SPOT / SPOT.shift(-1) - 1).round(5), "return"),
    "return by name": ("logret WTI", walk(9) - 75, "return"),
    "mean of 5": ("Trend", SPOT.rolling(5).mean().round(2), "moving average"),
    "mean of the 30 before": ("Trend", SPOT.rolling(30).mean().shift().round(2), "moving average"),
    "decaying mean": ("Trend", SPOT.ewm(span=12, adjust=False).mean().round(2), "moving average"),
    "MA200": ("MA200", walk(9), "moving average"),
    "7-day avg": ("Price 7-day avg", walk(9), "moving average"),
    "month's mean on its first day": ("Index", MONTHLY, "an average of 'Spot'"),
    "month's mean on its last day": ("Index", SPOT.resample("ME").mean(), "an average of 'Spot'"),
    "month's mean on each day": ("Index", MONTHLY.reindex(SPOT.index, method="ffill").round(2), "an average"),
    "ratio": ("x", (SPOT / GAS).round(3), "ratio"),
    "ratio by name": ("Bid-to-cover ratio", walk(9, 2), "ratio"),
    "volume by its numbers": ("Handel", LOTS, "volume"),
    "volume by a word and its size": ("Net exports", walk(9, 1500), "volume"),
    "revenue by name": ("Proceeds (EUR)", walk(9, 1e6), "revenue"),
}


@pytest.mark.parametrize("case", LEFT_OUT)
def test_a_column_that_is_no_price_is_left_out_unless_it_is_named(read, case):
    name, numbers, reason = LEFT_OUT[case]
    frame = pd.concat({"Spot": SPOT, "Gas": GAS, name: numbers}, axis=1, sort=True)
    for history in read(frame[::-1].to_csv()), read_frame(frame, Options()):
        assert history.frame.to_dict() == {"Spot": SPOT.to_dict(), "Gas": GAS.to_dict()}
        assert f"'{name}' (" in messages(history, "not-a-price")
        assert reason in messages(history, "not-a-price")
    np.testing.assert_allclose(read(frame.to_csv(), series=f"Gas,{name}").frame[name].dropna(), numbers.dropna())


KEPT = {
    "Basis": SPOT - walk(9),
    "Stormy basis": (walk(9, 1) - 1).mask(SPOT.index == "2023-06-01", 200),
    "Spark": SPOT - 7 * GAS,
    "Spot USD": (SPOT * walk(9, 1.1, move=0.005)).round(2),
    "Copy": SPOT,
    "Rolling front month": walk(9),
    "WTI volume weighted price": walk(9),
    "Tin": walk(9, 27_000).round(),
    "Coal IDR": walk(9, 1.5e6).round(),
    "Monthly index": walk(9).resample("MS").first(),
    "Peak load": walk(9),
    "Duke Energy": walk(9),
    "Mont Belvieu MT": walk(9),
    "NEMA": walk(9),
}


@pytest.mark.parametrize("name", KEPT)
def test_prices_that_resemble_other_figures_stay(read, name):
    frame = pd.concat({"LMP $/MWh": SPOT, "Gas": GAS, name: KEPT[name]}, axis=1, sort=True)
    history = read(frame.to_csv())
    assert list(history.frame) == list(frame)
    assert not messages(history, "not-a-price")


def test_independent_prices_are_never_left_out():
    for seed in range(60):
        rng = np.random.default_rng(seed)
        times = pd.bdate_range("2023-01-02", periods=rng.choice([14, 25, 60, 300]))
        common = walk(seed, 1, times)
        frame = pd.DataFrame(
            {f"S{n}": common * walk(99 * seed + n + 1, 3, times, rng.choice([0.002, 0.03])) for n in range(5)}
        )
        frame["Basis"], frame["Other basis"] = frame.S0 - frame.S1, frame.S2 - frame.S3
        assert list(read_frame(frame.round(3), Options()).frame) == list(frame), seed


@pytest.mark.parametrize("file", ["europe_day_ahead_hourly_2024.csv", "ercot_dam_price_load_hourly_2021_2022.csv"])
def test_no_stretch_of_real_prices_is_left_out(reference, file):
    prices, rng = read_files([reference / "data" / "clean" / file], Options()).frame, np.random.default_rng(0)
    prices["spread"] = prices.iloc[:, 0] - prices.iloc[:, 1]
    for start, length in zip(rng.integers(0, 8000, 100), rng.choice([24, 48, 500], 100), strict=True):
        assert list(read_frame(prices.iloc[start : start + length], Options()).frame) == list(prices), start


@pytest.mark.parametrize("name", ["AIL Demand (MW)", "load_MW", "DryBulb", "HDD", "Chicago °F", "Avg temp"])
def test_load_and_weather_stay_with_a_note(read, name):
    history = read(pd.DataFrame({"Price ($/MWh)": SPOT, name: LOTS}).to_csv())
    assert list(history.frame) == ["Price ($/MWh)", name]
    assert [(note.code, note.series) for note in history.notes] == [("not-a-price", name)]


@pytest.mark.parametrize("name", ["Wind (MW)", "Storage [Bcf]", "Traded GWh", "Output (Bcf/d)", "Austria"])
def test_units_and_size_show_a_quantity_beside_a_price(read, name):
    frame = pd.DataFrame({"DE €/MWh": SPOT, name: walk(9, 2e6 if name == "Austria" else 90)})
    assert list(read(frame.to_csv()).frame) == ["DE €/MWh"]


def test_a_row_of_units_and_bids_beside_the_price(read):
    frame = pd.DataFrame({"Price": SPOT, "DE": GAS, "Best bid": SPOT - 0.1})
    text = frame.to_csv().replace("\n", "\n,EUR/MWh,MWh,EUR/MWh\n", 1)
    assert "'DE' (a volume), 'Best bid' (a bid or offer)" in messages(read(text), "not-a-price")


def test_figures_in_rows(read):
    text = pd.concat({"Spot": SPOT, "Volume": LOTS}, names=["Series"]).to_csv(header=["Value"])
    assert "'Volume' (a volume)" in messages(read(text), "not-a-price")
    assert read(text, series="Volume").frame["Volume"].tolist() == LOTS.tolist()


def test_a_revenue_is_the_price_times_the_volume(read):
    history = read(pd.DataFrame({"Spot": SPOT, "Volume": LOTS, "EUR": (SPOT * LOTS).round()}).to_csv())
    assert list(history.frame) == ["Spot"]
    assert "'Volume' (a volume), 'EUR' (a revenue)" in messages(history, "not-a-price")


@pytest.mark.parametrize(
    "parts",
    [
        ("DA_EC", "DA_CC", "DA_LC"),
        ("A", "B", "C"),
        ("Energy Price", "Congestion Price", "Loss Price"),
        ("Energia", "Perdidas", "Kong"),
    ],
)
@pytest.mark.parametrize("is_long", [False, True])
def test_the_parts_of_a_nodal_price(read, parts, is_long):
    frame = pd.DataFrame(dict(zip(parts, (SPOT, (walk(4, 5) - 5).round(2), GAS), strict=True)))
    frame.insert(0, "DA_LMP", frame.sum(axis=1).round(2))
    if is_long:
        frame = pd.concat({"North": frame, "South": 2 * frame}, names=["Node"])
    history = read(frame.to_csv())
    assert [name.removesuffix(" DA_LMP") for name in history.frame] == (["North", "South"] if is_long else ["DA_LMP"])


def test_the_only_figure_is_read_with_a_note(read):
    history = read(SPOT.to_csv(header=["7-day rolling average"]))
    assert history.frame.shape == (130, 1)
    assert "a moving average, not a price" in messages(history, "not-a-price")


def test_series_names_a_volume_in_any_layout(read):
    quotes = pd.DataFrame({"Close": SPOT, "Volume": LOTS})
    assert read(quotes.to_csv(), series="volume").frame["Volume"].tolist() == LOTS.tolist()
    assert read(LOTS.to_csv(header=["Volume"]), series="Volume").frame["Volume"].tolist() == LOTS.tolist()
    long = pd.concat({"A": quotes, "B": 2 * quotes}, names=["Hub"]).to_csv()
    frame = read(long, series="B Volume").frame
    assert (list(frame), frame["B Volume"].tolist()) == (["A", "B", "B Volume"], (2 * LOTS).tolist())


def test_a_reading_depends_on_the_names_in_the_options_and_not_on_the_rest():
    texts = ["", "series=A", "prompt=A=B", "model=A=normal", "bad_prices=drop", "dayfirst=yes"]
    assert len({steering(Options.from_text(text)) for text in texts}) == len(texts)
    assert steering(Options.from_text("vol=flat; model=normal")) == steering(Options())
