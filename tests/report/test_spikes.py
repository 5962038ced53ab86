"""Spikes on the report's sheets, in the terminal and in the JSON."""

import json

import numpy as np
import pandas as pd
import pytest

import xlcal
from benchmarks.spikes import history
from tests.fits import noted
from tests.report.writers.test_workbook import named, written
from xlcal.valuation import Model

MADE, CALM = history(0, years=5), history(1, per_year=0, years=5)
PRICES = pd.DataFrame({"Power": np.exp(MADE.base + MADE.spikes), "Calm": np.exp(CALM.base)})


@pytest.fixture(scope="module")
def fit():
    return xlcal.calibrate(PRICES, spikes="separate")


def sheet(report, name):
    return next((one for one in report.sheets if one.name == name), None)


def test_the_workbook_names_the_figures_the_list_and_a_block_that_reads_back(fit, tmp_path):
    book = written(fit, tmp_path)
    figures = {label: values for label, *values in named(book, "xlcal_spikes_table")}
    assert figures["Series"] == ["Power", "Calm"]
    assert figures["Mean size"][0] == pytest.approx(fit.spikes.loc["Power", "mean_size"])
    assert figures["Excess kurtosis, with spikes"][0] > 10 > 1 > figures["Excess kurtosis, base"][0]
    assert [row[2] for row in named(book, "xlcal_spike_list_table")[1:]] == list(fit.spike_list["peak"])
    terms = ("Power", "2025-01-01", "2025-02-01", 30, 40)
    assert Model.from_cells(named(book, "xlcal_model")).option(*terms) == pytest.approx(fit.model().option(*terms))


def test_the_price_chart_marks_each_peak(fit):
    report = fit.lay_out()
    charts = {chart.title: chart for chart in sheet(report, "Charts").charts}
    dots = charts["Price of Power"].lines[-1]
    points = sheet(report, "Chart data").blocks[-1].rows[1:]
    marks = {pd.Timestamp(row[dots.x.left]): row[dots.y.left] for row in points if row[dots.y.left]}
    assert marks == PRICES.Power[fit.spike_list.query("series == 'Power'")["peak"]].to_dict()


def test_a_series_that_goes_leaves_its_column_open(fit):
    report = xlcal.calibrate(PRICES, spikes="separate", series="Calm").lay_out(fit.lay_out().snapshot)
    assert sheet(report, "Spikes").blocks[2].rows[0] == ["Series", "(removed)", "Calm"]


def test_json_and_terminal_have_them(fit):
    entry = json.loads(json.dumps(fit.to_dict(), allow_nan=False))["series"]["Power"]["spikes"]
    keys = ["per_year", "mean_size", "rate"]
    assert [entry[key] for key in keys] == list(fit.spikes.loc["Power", keys])
    assert all(entry["bounds"][key]["lower"] < entry[key] < entry["bounds"][key]["upper"] for key in keys)
    assert len(entry["found"]) == fit.spikes.loc["Power", "count"]
    assert "Fading per year" in fit.summary()
    assert "poor guide" in noted(fit, "spike-size")[0]


def test_without_the_option_nothing_speaks_of_spikes():
    plain = xlcal.calibrate(PRICES)
    assert plain.spikes.empty
    assert plain.spike_list.empty
    assert sheet(plain.lay_out(), "Spikes") is None
    assert "spikes" not in plain.to_dict()["series"]["Power"]
    assert plain.model().to_cells()[0][2] == 1
