"""From the prices of 200 series to their report, against pandas writing those prices with XlsxWriter."""

import time
from pathlib import Path
from tempfile import TemporaryDirectory

import xlcal
from benchmarks import histories

ROUNDS = 3


def measure():
    """Our seconds, the calibration included, and the baseline's: the best of a few rounds, taken in turn."""
    prices = histories.prices(times=histories.TRADING_DAYS[:2_510], count=200, correlation=0.5)

    def seconds(write):
        with TemporaryDirectory() as folder:
            start = time.process_time()
            write(Path(folder) / "written.xlsx")
            return time.process_time() - start

    works = (
        lambda path: xlcal.calibrate(prices).to_excel(path),
        lambda path: prices.to_excel(path, engine="xlsxwriter"),
    )
    ours, baseline = map(min, zip(*([*map(seconds, works)] for _ in range(ROUNDS)), strict=True))
    return ours, baseline


if __name__ == "__main__":
    ours, baseline = measure()
    print(f"{ours:.2f} s against {baseline:.2f} s: {ours / baseline:.2f} times")
