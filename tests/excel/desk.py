"""Workbooks as a trader would have them, for the tests of the ribbon."""

from collections import Counter
from contextlib import ExitStack
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
import xlsxwriter
from pyopenvba.apps.excel._calc import Calculator

import xlcal
from tests.excel.fake_excel import ENGLISH, fake_excel
from xlcal.excel.ribbon import macros

FIRST_DAY = date(2020, 1, 1)
RATE = "Rate per year"  # a header of xlcal_rates


def hub_rows(days=500, names=("North", "South"), date1904=False, seed=3):
    """A header, then serial dates on weekdays and correlated, mean-reverting prices. More days only add rows."""
    shocks = np.random.default_rng(seed).standard_normal((days, 9))
    logs, rows = np.zeros(len(names)), [["Date", *names]]
    weekdays = (day for n in range(2 * days + 7) if (day := FIRST_DAY + timedelta(n)).weekday() < 5)
    for day, shock in zip(weekdays, shocks, strict=False):
        logs = 0.8 * logs + 0.04 * (shock[0] + 0.7 * shock[1 : len(names) + 1])
        serial = (day - (date(1904, 1, 1) if date1904 else date(1899, 12, 30))).days
        rows.append([float(serial), *np.round(3 * np.exp(logs), 6).tolist()])
    return rows


def write_workbook(path, sheets, date1904=False, finish=None):
    """`sheets` has rows by title. Text stays text. `finish` gets the XlsxWriter book."""
    with xlsxwriter.Workbook(path, {"date_1904": date1904, "strings_to_formulas": False}) as book:
        for title, rows in sheets.items():
            sheet = book.add_worksheet(title)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
        if finish:
            finish(book)
    return path


@pytest.fixture
def open_in_excel(tmp_path):
    """Opens a file, or a workbook of the given sheets, in the model of Excel until the test ends."""
    with ExitStack() as stack:

        def open_it(sheets, language=ENGLISH, addin=True, **options):
            path = write_workbook(tmp_path / "desk.xlsx", sheets, **options) if isinstance(sheets, dict) else sheets
            return stack.enter_context(fake_excel(path, language, addin))

        yield open_it


@pytest.fixture
def calculated_elsewhere(monkeypatch):
    """For tests in which LibreOffice calculates: the model would scan every formula for each cell written."""
    monkeypatch.setattr(Calculator, "wrote", lambda *_: None)


def count_calls(folder, days, series=2):
    """The calls into Excel of each step, by member."""
    rows, counts = hub_rows(days + 1, [f"Hub {number + 1}" for number in range(series)]), {}
    with fake_excel(write_workbook(folder / "counted.xlsx", {"Prices": rows[:-1]})) as excel:

        def press(step, macro):
            excel.calls.clear()
            assert excel.press(macro) == []
            counts[step] = Counter(excel.calls)

        press("first Calibrate", macros.calibrate)
        excel.cells("Prices", f"A{len(rows)}").value = rows[-1]
        press("Recalibrate after a new day", macros.recalibrate)
        press("Recalibrate with nothing new", macros.recalibrate)
    return counts


def refusal(messages):
    """The text of the one message that a failed button shows."""
    (message,) = messages
    assert message.failed
    assert "Traceback" not in message.text
    assert "unexpectedly" not in message.text
    return message.text


def set_option(excel, name, value):
    """Type a value on the settings sheet."""
    names = excel.cells("xlcal Settings", "A1:A60").value
    excel.cells("xlcal Settings", f"B{names.index(name) + 1}").api.Value = value


def vols_by_series(table):
    """From the cells of the name xlcal_vol."""
    return {name: values for name, *values in list(zip(*table, strict=True))[1:]}


def fit_of(rows, **options):
    """From Python's own interface, which passes through no sheet."""
    frame = pd.DataFrame([row[1:] for row in rows[1:]], columns=rows[0][1:], dtype=float)
    frame.index = pd.to_datetime([row[0] for row in rows[1:]], unit="D", origin="1899-12-30")
    return xlcal.calibrate(frame, **options).to_dict()


def vols_of(rows, **options):
    """What `vols_by_series` should give."""
    by_month = {
        name: {month: bucket["value"] for bucket in factor["vol"] for month in bucket["months"]}
        for name, factor in fit_of(rows, **options)["factors"].items()
    }
    return {name: pytest.approx([vols[m] for m in range(1, 13)], rel=1e-9) for name, vols in by_month.items()}
