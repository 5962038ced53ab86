"""Markets that change the length of their periods. The true moments come from pandas."""

import pandas as pd
import pytest

from tests.prices.reading.walks import messages, walk


def moments(*runs, zone="Europe/Berlin"):
    """Runs of a first day, a number of days and minutes; each moment with the length of its period."""
    return [
        (time, pd.Timedelta(minutes=minutes))
        for first, days, minutes in runs
        for time in pd.date_range(
            first, pd.Timestamp(first) + pd.Timedelta(days=days), freq=f"{minutes}min", tz=zone, inclusive="left"
        )
    ]


def number(time, length):
    return (time - time.normalize()) // length + 1


def assert_read(series, expected):
    assert series.dropna().index.tz_localize(None).tolist() == [time.tz_localize(None) for time, _ in expected]
    assert series.dropna().tolist() == [n + 0.5 for n in range(len(expected))]


CHANGES = {
    "24 then 96": [("2025-09-28", 3, 60), ("2025-10-01", 2, 15)],
    "mostly hours": [("2025-09-21", 10, 60), ("2025-10-01", 1, 15)],
    "24, 48 and 96": [("2025-06-01", 2, 60), ("2025-06-03", 2, 30), ("2025-06-05", 2, 15)],
    "48 then 288": [("2021-09-29", 2, 30), ("2021-10-01", 2, 5)],
    "96 then 24": [("2025-06-01", 2, 15), ("2025-06-03", 2, 60)],
}
LAYOUTS = {
    "from 1": ("Date,Period", lambda time, length: f"{time:%Y-%m-%d},{number(time, length)}"),
    "from 0": ("Date,Period", lambda time, length: f"{time:%Y-%m-%d},{number(time, length) - 1}"),
    "ends": ("Interval End", lambda time, length: f"{time + length:%Y-%m-%d %H:%M}"),
    "bare ends": ("SETTLEMENTDATE", lambda time, length: f"{time + length:%Y-%m-%d %H:%M}"),
}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("change", CHANGES)
def test_each_day_has_its_own_length(read, change, layout):
    expected, (header, when) = moments(*CHANGES[change]), LAYOUTS[layout]
    history = read(f"{header},Price\n" + "".join(f"{when(*at)},{n}.5\n" for n, at in enumerate(expected)))
    assert_read(history.frame["Price"], expected)
    assert f"{CHANGES[change][0][2]} minutes from {CHANGES[change][0][0]}" in messages(history, "periods")


@pytest.mark.parametrize("across", [False, True])
def test_through_the_clock_changes(read, across):
    expected = moments(("2024-10-26", 3, 60), ("2025-03-29", 3, 60), ("2025-10-25", 3, 15), ("2026-03-28", 3, 15))
    rows = pd.DataFrame([(time.date(), number(time, length), n + 0.5) for n, (time, length) in enumerate(expected)])
    rows.columns = ["Date", "Period", "Price"]
    frame = read(
        rows.pivot(index="Date", columns="Period", values="Price").to_csv() if across else rows.to_csv(index=False)
    ).frame
    assert frame.index.tolist() == [time for time, _ in expected]
    assert_read(frame["Price"], expected)


def test_each_zone_has_its_own_length(read):
    zones = {"CH": moments(("2025-10-01", 2, 60)), "DE": moments(("2025-10-01", 2, 15))}
    rows = [
        f"{at[0]:%Y-%m-%d},{number(*at)},{zone},{n}.5\n" for zone, some in zones.items() for n, at in enumerate(some)
    ]
    frame = read("Date,Period,Zone,Price\n" + "".join(rows)).frame
    for zone, expected in zones.items():
        assert_read(frame[zone], expected)


@pytest.mark.parametrize("last", [7, 24, 48])
def test_a_last_day_that_stops_early_keeps_the_length(read, last):
    expected = moments(("2025-10-01", 3, 15))[: 192 + last]
    history = read(
        "Date,Period,Price\n" + "".join(f"{t:%Y-%m-%d},{number(t, d)},{n}.5\n" for n, (t, d) in enumerate(expected))
    )
    assert_read(history.frame["Price"], expected)
    assert "periods of 15 minutes" in messages(history, "periods")


def test_hours_and_quarters_through_a_short_day(read):
    expected = moments(("2026-03-28", 3, 15))
    labels = [divmod(number(*at) - 1, 4) for at in expected]
    rows = [
        f"{at[0]:%Y-%m-%d};H{h + 1}Q{q + 1};{n},5\n"
        for n, (at, (h, q)) in enumerate(zip(expected, labels, strict=True))
    ]
    history = read("Fecha;Periodo;Precio\n" + "".join(rows))
    assert_read(history.frame["Precio"], expected)
    assert "periods of 15 minutes" in messages(history, "periods")


@pytest.mark.parametrize(("header", "quarter", "hour"), [("Period", "H{}Q{}", "{}"), ("Hour,Quarter", "{},{}", "{},")])
def test_hours_that_come_to_be_divided(read, header, quarter, hour):
    expected = moments(*CHANGES["24 then 96"])
    labels = [(quarter if t.month == 10 else hour).format(t.hour + 1, t.minute // 15 + 1) for t, _ in expected]
    history = read(
        f"Date,{header},Price\n" + "".join(f"{t:%Y-%m-%d},{labels[n]},{n}.5\n" for n, (t, _) in enumerate(expected))
    )
    assert_read(history.frame["Price"], expected)
    assert "60 or 15 minutes" in messages(history, "periods")


TITLES = [
    "Market;Issued: 12/05/2024 - 13:23;;13/05/2024",
    "Published;12/05/2024;Delivery;13/05/2024",
    "Published;2024-05-12\nDelivery day;2024-05-13",
    "Delivery date: 13.05.2024\nCreated: 12.05.2024 13:00",
    "Day-ahead prices for 13 May 2024, published 12 May 2024",
    "Prices, May 13, 2024",
]


@pytest.mark.parametrize("title", TITLES)
@pytest.mark.parametrize("layout", ["across", "numbers down", "times down"])
def test_the_day_of_delivery_in_the_title(read, title, layout):
    prices = walk(1, times=pd.date_range("2024-05-13", periods=24, freq="h"))
    table = {
        "across": f";{';'.join(map(str, range(1, 25)))}\nSpain;{';'.join(map(str, prices))}\nOther{';1' * 24}\n",
        "numbers down": "Hour;Spain\n" + "".join(f"{time.hour + 1};{price}\n" for time, price in prices.items()),
        "times down": "Time;Spain\n" + "".join(f"{time:%H:%M};{price}\n" for time, price in prices.items()),
    }[layout]
    history = read(f"{title}\n\n{table}")
    assert history.frame["Spain"].to_dict() == prices.to_dict()
    assert "going by the title" in messages(history, "date-from-title")
