"""How long a trader waits for a formula, from the moment that its cells reach Python."""

import marshal
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter

import numpy as np

from xlcal.excel.formulas import worksheet
from xlcal.excel.formulas.calibration_formulas import RESULTS

DAYS = 12 * 261
# xlwings imports matplotlib if it is there, as it is beside the peers. That would flatter the ratio.
_WITHOUT_MATPLOTLIB = "import sys; sys.modules['matplotlib'] = None; "
_BASELINE = "import pandas, scipy.special, xlwings"
_FIRST_FORMULA = (
    "import marshal, sys, xlwings; from xlcal.excel.udf import calculate; "
    "assert len(calculate(*marshal.load(open(sys.argv[1], 'rb')))) == 13"
)


def message(formula: str) -> tuple[object, ...]:
    """What a wrapper sends for twelve years of weekday prices at two hubs."""
    rng, logs, rows = np.random.default_rng(0), np.zeros(2), [("Date", "North", "South")]
    monday = 36_528
    for day in range(DAYS):
        logs = 0.9 * logs + 0.03 * (rng.standard_normal() + rng.standard_normal(2))
        rows.append((float(monday + day + 2 * (day // 5)), *(3 * np.exp(logs)).tolist()))
    return formula, False, tuple(rows), "Prices", 0, 0, False, None


def second_formula(first: str = "XLCAL_VOLS", second: str = "XLCAL_STATS") -> tuple[float, float]:
    """Seconds for another formula on the same range, and for the first. Python is already running."""
    messages, times = [message(first), message(second)], []
    for _ in range(20):
        RESULTS.clear()
        times.append([_answering(each) for each in messages])
    first_seconds, second_seconds = np.min(times, axis=0).tolist()
    return second_seconds, first_seconds


def cold_start() -> tuple[float, float]:
    """Seconds from starting Python to the result of XLCAL_VOLS, and to having imported the libraries alone."""
    with TemporaryDirectory() as folder:
        cells = Path(folder) / "message"
        cells.write_bytes(marshal.dumps(message("XLCAL_VOLS")))
        times = [(_running(_FIRST_FORMULA, str(cells)), _running(_BASELINE)) for _ in range(15)]
    ours, baseline = np.min(times, axis=0).tolist()
    return ours, baseline


def _answering(sent: tuple[object, ...]) -> float:
    start = perf_counter()
    reply = worksheet.answer(sent)
    seconds = perf_counter() - start
    if str(reply[0][0]).startswith(worksheet.FAILURE_MARK):
        raise RuntimeError(reply[0][0])
    return seconds


def _running(code: str, *arguments: str) -> float:
    start = perf_counter()
    subprocess.run([sys.executable, "-E", "-P", "-c", _WITHOUT_MATPLOTLIB + code, *arguments], check=True)
    return perf_counter() - start
