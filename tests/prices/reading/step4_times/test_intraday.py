"""Intraday layouts across clock changes. The true moments come from pandas."""

import numpy as np
import pandas as pd
import pytest

from xlcal.errors import InputError

CHICAGO, NEW_YORK, PACIFIC = "America/Chicago", "America/New_York", "America/Los_Angeles"
BERLIN, LONDON = "Europe/Berlin", "Europe/London"
STARTS = {"America": ("2021-03-13", "2021-11-06"), "Europe": ("2021-03-27", "2021-10-30")}


def truth(zone, season, minutes=60):
    start = pd.Timestamp(STARTS[zone.split("/")[0]][season])
    times = pd.date_range(start, start + pd.Timedelta(days=3), freq=f"{minutes}min", tz=zone, inclusive="left")
    return pd.Series(np.random.default_rng(1).permutation(len(times)) / 4 + 20.25, times)


def lines(prices, pattern):
    step = prices.index[1] - prices.index[0]
    return [
        pattern.format(
            t=time,
            end=time + step,
            utc=time.tz_convert("UTC"),
            p=price,
            he=time.hour + 1,
            n=(time - time.normalize()) // step + 1,
            quarter=time.minute // 15 + 1,
            flag="NY"[time.fold],
            star="*" * time.fold,
            summer=bool(time.dst()),
            unix=int(time.timestamp()),
        )
        for time, price in prices.items()
    ]


CASES = {
    "local times": (CHICAGO, 60, "Time,Hub", "{t:%Y-%m-%d %H:%M},{p}"),
    "am and pm": (CHICAGO, 60, "Time,Hub", "{t:%m/%d/%Y %I:%M:%S %p},{p}"),
    "offsets": (NEW_YORK, 60, "Time,Hub", "{t},{p}"),
    "zone names": (PACIFIC, 60, "Time,Hub", "{t:%Y-%m-%d %H:%M %Z},{p}"),
    "zone column": (NEW_YORK, 60, "Time Stamp,Time Zone,Name,PTID,LBMP ($/MWHr),Marginal Cost Losses ($/MWHr)",
                    "{t:%m/%d/%Y %H:%M},{t:%Z},Hub,61757,{p},0.5"),
    "offset column": (NEW_YORK, 60, "Time,UTC offset,Hub", "{t:%Y-%m-%d %H:%M},{t:%z},{p}"),
    "utc beside local": (NEW_YORK, 60, "datetime_beginning_utc,datetime_beginning_ept,pnode_id,pnode_name,voltage,type,"
                         "system_energy_price_da,total_lmp_da,congestion_price_da,marginal_loss_price_da,version_nbr",
                         "{utc:%m/%d/%Y %I:%M:%S %p},{t:%m/%d/%Y %I:%M:%S %p},51288,Hub,138,HUB,30.5,{p},1.5,0.2,1"),
    "utc beside a local day": (PACIFIC, 60, "INTERVALSTARTTIME_GMT,OPR_DT,OPR_HR,OPR_INTERVAL,NODE,POS,MW,GROUP",
                               "{utc:%Y-%m-%dT%H:%M:%S}-00:00,{t:%Y-%m-%d},{n},0,Hub,1,{p},1"),
    "utc beside a local hour": (BERLIN, 60, "HourUTC,HourDK,PriceArea,SpotPriceEUR",
                                "{utc:%Y-%m-%d %H:%M},{t:%Y-%m-%d %H:%M},Hub,{p}"),
    "hour ending with a flag": (CHICAGO, 60, "Date,Hour Ending,Repeated Hour Flag,Hub",
                                "{t:%Y-%m-%d},{he:02}:00,{flag},{p}"),
    "hour ending with a star": (CHICAGO, 60, "Date,HE,Hub", "{t:%Y-%m-%d},{he}{star},{p}"),
    "hour ending twice": (CHICAGO, 60, "Date,HE,Hub", "{t:%Y-%m-%d},{he},{p}"),
    "summer time flag": (CHICAGO, 60, "Time,Is DST,Hub", "{t:%Y-%m-%d %H:%M},{summer},{p}"),
    "hours counted through": (CHICAGO, 60, "Date,Hour,Hub", "{t:%Y-%m-%d},{n},{p}"),
    "hours in Polish": (BERLIN, 60, "Data;Godzina;Hub", "{t:%Y%m%d};{n};{p}"),
    "hours from 0": (BERLIN, 60, "Date,Hour,Hub", "{t:%Y-%m-%d},{t.hour},{p}"),
    "24:00": (CHICAGO, 60, "Time,Hub", "{t:%Y-%m-%d} {he:02}:00,{p}"),
    "ends on the clock": (CHICAGO, 60, "Interval End,Hub", "{end:%Y-%m-%d %H:%M},{p}"),
    "ends with offsets": (CHICAGO, 15, "Interval End,Hub", "{end},{p}"),
    "start and end": (BERLIN, 15, "End;Start;Hub", "{end:%d.%m.%Y %H:%M};{t:%d.%m.%Y %H:%M};{p}"),
    "intervals": (BERLIN, 60, "MTU,Hub", "{t:%d.%m.%Y %H:%M} - {end:%d.%m.%Y %H:%M},{p}"),
    "from and to": (BERLIN, 15, "Datum;von;bis;Hub", "{t:%d.%m.%Y};{t:%H:%M};{end:%H:%M};{p}"),
    "hour and interval": (CHICAGO, 15, "Delivery Date,Delivery Hour,Delivery Interval,Repeated Hour Flag,Hub",
                          "{t:%m/%d/%Y},{he},{quarter},{flag},{p}"),
    "hour and minute": (CHICAGO, 15, "Date,Hour,Minute,Hub", "{t:%Y-%m-%d},{t.hour},{t.minute},{p}"),
    "half-hour periods": (LONDON, 30, "Settlement Date,Settlement Period,Hub,Volume", "{t:%d/%m/%Y},{n},{p},900"),
    "periods beside utc": (LONDON, 30, "startTime,settlementDate,settlementPeriod,Hub",
                           "{utc:%Y-%m-%dT%H:%M:%SZ},{t:%Y-%m-%d},{n},{p}"),
    "quarter-hour periods": (BERLIN, 15, "Date,Period,Hub", "{t:%Y-%m-%d},{n},{p}"),
    "bare numbers": (BERLIN, 60, "MARGINAL;", "{t:%Y;%m;%d};{n};{p};"),
}  # fmt: skip


def assert_same(history, prices):
    (read,) = history.frame.to_dict("series").values()
    assert str(read.index.tz) == str(prices.index.tz)
    assert read.index.tolist() == prices.index.tolist()
    assert read.tolist() == prices.tolist()


@pytest.mark.parametrize("season", [0, 1], ids=["spring", "autumn"])
@pytest.mark.parametrize("order", [1, -1], ids=["oldest first", "newest first"])
@pytest.mark.parametrize("case", CASES)
def test_layout(read, case, order, season):
    zone, minutes, header, pattern = CASES[case]
    prices = truth(zone, season, minutes)
    assert_same(read("\n".join([header, *lines(prices, pattern)[::order], ""])), prices)


@pytest.mark.parametrize("season", [0, 1])
@pytest.mark.parametrize("label", ["HE{}", "{}", "Hour {}", "{:02}:00"])
@pytest.mark.parametrize("turned", [False, True])
def test_days_by_hours(read, season, label, turned):
    prices = truth(CHICAGO, season)
    table = [["Date", *map(label.format, range(1, 26)), "Average"]]
    for day, hours in prices.groupby(prices.index.date):
        table.append([day, *hours, *[""] * (25 - len(hours)), 30.5])
    text = "".join(",".join(map(str, row)) + "\n" for row in (zip(*table, strict=True) if turned else table))
    assert_same(read(text), prices)


def test_a_file_for_each_day_with_its_date_in_the_title(read):
    header = "Node,Type,Value," + ",".join(f"HE {hour}" for hour in range(1, 25))
    files = {
        f"da_{day}.csv": f"Day Ahead LMPs\n01/{day}/2024\n\n{header}\n"
        + "".join(
            f"{node},Hub,{part}," + ",".join(str(base + day + hour / 4) for hour in range(24)) + "\n"
            for node, part, base in [("A", "LMP", 20), ("A", "MCC", 0), ("B", "LMP", 40), ("B", "MCC", 0)]
        )
        for day in (12, 13)
    }
    frame = read(files).frame
    assert frame.index.tolist() == pd.date_range("2024-01-12", periods=48, freq="h").tolist()
    assert frame.iloc[[0, -1]].to_dict("list") == {"A": [32, 38.75], "B": [52, 58.75]}


def test_hour_25_straight_after_hour_2_is_the_repeated_hour(read):
    prices = truth(CHICAGO, 1)
    text = "\n".join(["Date,HE,Hub", *lines(prices, "{t:%Y-%m-%d},{he}{star},{p}")]).replace("2*", "25")
    assert_same(read(text), prices)


def test_a_date_written_once_a_day(read):
    prices = truth(CHICAGO, 0)
    rows = [line if ",1," in line else line[10:] for line in lines(prices, "{t:%Y-%m-%d},{he},{p}")]
    assert_same(read("\n".join(["Date,HE,Hub", *rows])), prices)


def test_times_that_run_from_one_step_to_midnight_are_ends(read):
    times = pd.date_range("2024-10-05", periods=3 * 48, freq="30min")
    rows = [f"NSW1,{time + times.freq:%Y/%m/%d %H:%M:%S},7000.5,{n}.5,TRADE" for n, time in enumerate(times)]
    history = read("\n".join(["REGION,SETTLEMENTDATE,TOTALDEMAND,RRP,PERIODTYPE", *rows]))
    assert history.frame.to_dict() == {"NSW1": {time: n + 0.5 for n, time in enumerate(times)}}
    assert "interval-ends" in [note.code for note in history.notes]


@pytest.mark.parametrize("pattern", ["{utc:%Y-%m-%dT%H:%MZ},{p}", "{unix},{p}", "{t:%Y-%m-%d %H:%M},{p}"])
def test_option_timezone_sets_the_clock(read, pattern):
    prices = truth(NEW_YORK, 1)
    assert_same(read("\n".join(["Timestamp,Hub", *lines(prices, pattern)]), timezone=NEW_YORK), prices)


def test_a_clock_that_never_changes(read):
    times = pd.date_range("2021-03-13", periods=72, freq="h")
    text = "".join(f"{time},{n}.5\n" for n, time in enumerate(times))
    assert read("Time,Hub\n" + text).frame.index.tolist() == times.tolist()
    assert read("Time (EST),Hub\n" + text).frame.index.tolist() == times.tz_localize("Etc/GMT+5").tolist()
    with pytest.raises(InputError, match=r"line 28.*does not have"):
        read("Time,Hub\n" + text, timezone=CHICAGO)


def test_a_file_pasted_twice_gains_no_hour(read):
    prices = truth(CHICAGO, 1)
    assert_same(read("\n".join(["Time,Hub", *lines(prices, "{t:%Y-%m-%d %H:%M},{p}") * 2])), prices)


def test_unsorted_rows_need_a_flag_for_the_repeated_hour(read):
    prices = truth(CHICAGO, 1)
    shuffled = np.random.default_rng(0).permutation
    assert_same(read("\n".join(["Date,HE,DST,Hub", *shuffled(lines(prices, "{t:%Y-%m-%d},{he},{flag},{p}"))])), prices)
    with pytest.raises(InputError, match="which pass"):
        read("\n".join(["Date,HE,Hub", *shuffled(lines(prices, "{t:%Y-%m-%d},{he},{p}"))]))


@pytest.mark.parametrize(("hour", "message"), [("25", "25th hour"), ("noon", "'noon'"), ("", "is empty")])
def test_an_hour_that_cannot_be_is_refused(read, hour, message):
    rows = [f"2021-06-15,{label},{n}.5" for n, label in enumerate([*range(1, 25), hour])]
    with pytest.raises(InputError, match=message):
        read("\n".join(["Date,HE,Hub", *rows]))
