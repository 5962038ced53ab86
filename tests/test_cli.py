import errno
import io
import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from itertools import count
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import xlcal
from benchmarks import histories
from tests.fits import GAS
from xlcal import cli
from xlcal.fit import TABLE_NAMES
from xlcal.options import DEFINITIONS

PRICES = histories.prices(times=histories.TRADING_DAYS[:500], count=2).round(4)


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    PRICES.to_csv("hubs.csv", index_label="Date")

    def run(*arguments):
        try:
            status = cli.main([*map(str, arguments)])
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run


def test_the_demo_says_that_it_is_simulated_and_writes_a_report(run):
    status, out, _ = run("demo")
    assert status == 0
    assert "Simulated from the parameters published" in out
    assert "simulated" in openpyxl.load_workbook("xlcal-demo.xlsx")["Summary"]["A2"].value


def test_henry_hub_gives_the_reference_values_on_screen_and_in_the_report(run, reference):
    window = ["--start", "1998-01-01", "--end", "2009-11-25"]
    status, out, err = run(
        "calibrate", reference / "data/clean" / GAS, "--series", "HH_spot", *window, "--out", "r.xlsx"
    )
    assert status == 0
    assert {"2,971", "3.07", "73.30%", "127.47%", "93.21%", "2,693.7", "0.0529"} <= set(out.split())
    assert "random walk" in err
    assert openpyxl.load_workbook("r.xlsx")["Rates"]["C4"].value == pytest.approx(44.965, abs=1e-3)


def test_json_alone_goes_to_standard_output_and_is_pythons(run):
    status, out, err = run("calibrate", "hubs.csv", "--json", "-", "--series", "S2", "--series", "s1", "--vol", "FLAT")
    assert status == 0
    assert json.loads(out)["factors"] == xlcal.calibrate(PRICES, series=["S2", "S1"], vol="flat").to_dict()["factors"]
    assert "S1" in err


@pytest.mark.parametrize("name", TABLE_NAMES)
def test_every_table_prints_as_csv(run, name):
    _, out, _ = run("calibrate", "hubs.csv", "--table", name, "--outliers", "1%")
    assert len(pd.read_csv(io.StringIO(out))) == len(getattr(xlcal.calibrate(PRICES, outliers=0.01), name))


def test_read_prints_iso_times_and_counts_the_rows(run):
    _, out, err = run("read", "hubs.csv")
    assert (
        pd.read_csv(io.StringIO(out), index_col=0).to_dict() == PRICES.rename(lambda day: f"{day:%Y-%m-%d}").to_dict()
    )
    assert "500 rows" in err


def test_advice_recommends_buckets(run):
    assert run("advice", "hubs.csv")[1].count(" recommended") >= 2


def test_help_has_every_option(run):
    status, out, _ = run("calibrate", "--help")
    assert status == 0
    assert all(f"--{name.replace('_', '-')} " in out for name in DEFINITIONS)


def test_a_long_run_shows_progress(run, monkeypatch):
    monkeypatch.setattr(cli, "monotonic", count(0, 2).__next__)
    _, _, err = run("calibrate", "hubs.csv", "--out", "r.xlsx")
    assert "calibrating S2 (2 of 2)" in err
    assert "writing r.xlsx" in err


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["missing.csv"], "missing.csv"),
        (["hubs.csv", "--serie", "S1"], "Did you mean '--series'"),
        (["hubs.csv", "--vol", "weekly"], "Use monthly, quarterly"),
        (["hubs.csv", "--end", "1998-01-08"], "only 5 prices"),
        (["hubs.csv", "--json", "hubs.csv"], "holds the prices"),
        (["hubs.csv", "--json", "nowhere/r.json"], "no folder"),
        (["hubs.csv", "--out", "r.csv"], ".xlsx"),
        ([], "FILE"),
    ],
)
def test_bad_input_exits_2_with_a_message_and_writes_nothing(run, tmp_path, arguments, words):
    status, out, err = run("calibrate", "--out", "r.xlsx", *arguments)
    assert (status, out) == (2, "")
    assert words in err
    assert [path.name for path in tmp_path.iterdir()] == ["hubs.csv"]


def test_a_narrow_console_neither_stops_a_run_nor_spoils_csv(tmp_path):
    PRICES.rename(columns={"S1": "Łódź"}).to_csv(tmp_path / "hubs.csv", index_label="Date")

    def output(command):
        environment = os.environ | {"PYTHONIOENCODING": "cp437"}
        arguments = [sys.executable, "-m", "xlcal", command, tmp_path / "hubs.csv"]
        return subprocess.run(arguments, env=environment, capture_output=True, check=True).stdout

    assert b"VOLATILITY" in output("calibrate")
    assert "Łódź".encode() in output("read")


posix_only = pytest.mark.skipif(os.name == "nt", reason="needs the links, pipes or file names of POSIX")


class Failing(io.StringIO):
    def __init__(self, code):
        super().__init__()
        self.code = code

    def write(self, text):
        raise OSError(self.code, os.strerror(self.code))


def test_the_last_thing_said_is_the_first_warning(run):
    _, _, err = run("calibrate", "hubs.csv", "--out", "r.xlsx")
    first = xlcal.calibrate(PRICES).remarks[0]
    assert " ".join(err.split()).endswith(first.message)


def test_a_reader_that_has_left_does_not_cost_the_report(run):
    reader, writer = os.pipe()
    os.close(reader)
    code = "from xlcal import cli; cli._QUIET_SECONDS = -1; raise SystemExit(cli.main())"
    arguments = [sys.executable, "-c", code, "calibrate", "hubs.csv", "--out", "r.xlsx"]
    environment = os.environ | {"PYTHONPATH": str(Path(xlcal.__file__).parents[1])}
    status = subprocess.run(arguments, env=environment, stdout=writer, stderr=writer, check=False).returncode
    os.close(writer)
    assert status == 0
    assert "Rates" in openpyxl.load_workbook("r.xlsx").sheetnames


def test_the_warnings_are_still_told_when_the_summary_is_cut_short(run, monkeypatch):
    monkeypatch.setattr(sys, "stdout", Failing(errno.EPIPE))
    status, _, err = run("calibrate", "hubs.csv")
    assert status == 0
    assert "S1" in err


@pytest.mark.parametrize("arguments", [["calibrate", "hubs.csv"], ["read", "hubs.csv"], ["--version"]])
def test_a_full_disk_on_standard_output_fails_in_one_line(run, monkeypatch, arguments):
    monkeypatch.setattr(sys, "stdout", Failing(errno.ENOSPC))
    status, _, err = run(*arguments)
    assert status == 2
    assert err.splitlines()[-1].startswith("xlcal: Cannot write to standard output: No space")


def test_too_little_memory_fails_in_one_line(run, monkeypatch):
    monkeypatch.setattr(cli, "read_files", lambda *_: bytes(2**62))
    status, _, err = run("calibrate", "hubs.csv")
    assert (status, err.count("\n")) == (2, 1)
    assert "series" in err


@posix_only
@pytest.mark.parametrize("name", ["loop.xlsx", "loop.xlsx/r.xlsx", "x" * 300 + ".xlsx"], ids=["loop", "within", "long"])
@pytest.mark.parametrize("before", [["--json", "hubs.csv"], ["hubs.csv", "--out"], ["hubs.csv", "--json"]])
def test_an_impossible_path_fails_in_one_line(run, name, before):
    Path("loop.xlsx").symlink_to("loop.xlsx")
    status, _, err = run("calibrate", *before, name)
    assert (status, err.count("\n")) == (2, 1)
    assert name in err


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such a name")
def test_a_file_name_that_is_not_utf8_is_read_and_reported(run):
    name = os.fsdecode(b"caf\xe9.csv")
    PRICES.S1.to_csv(name, header=False)
    assert run("calibrate", name, "--out", name + ".xlsx", "--json", "r.json", "--table", "notes")[0] == 0
    assert "caf" in openpyxl.load_workbook(name + ".xlsx")["Summary"]["A2"].value


@posix_only
def test_a_pipe_or_device_is_written_to_and_not_replaced(run):
    os.mkfifo("pipe")
    with ThreadPoolExecutor() as pool:
        received = pool.submit(Path("pipe").read_text)
        assert run("calibrate", "hubs.csv", "--json", "pipe")[0] == 0
    assert list(json.loads(received.result())["series"]) == ["S1", "S2"]
    assert Path("pipe").is_fifo()


def test_patterns_are_expanded_where_the_shell_did_not(run):
    Path("[2024]").mkdir()
    for name in ("S2", "S1"):
        PRICES[name].to_csv(f"[2024]/{name}.csv", index_label="Date")
    Path("[2024]/~$S1.csv").write_bytes(b"\0")
    assert run("read", "[2024]/*.csv")[1] == run("read", "hubs.csv")[1]
    assert "No file matches '*.txt'" in run("read", "*.txt")[2]
