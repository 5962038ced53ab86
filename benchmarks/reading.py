"""Reading ERCOT's workbook against python-calamine's bare read, and a long nodal file against pandas."""

import os
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from python_calamine import CalamineWorkbook

from xlcal.options import Options
from xlcal.prices.reading import read_files

ROUNDS = 3


def best_in_turn(ours, baseline):
    """Our CPU seconds and the baseline's: the best of a few rounds."""

    def seconds(read):
        start = time.process_time()
        read()
        return time.process_time() - start

    return tuple(map(min, zip(*((seconds(ours), seconds(baseline)) for _ in range(ROUNDS)), strict=True)))


def measure(reference_dir):
    """A year of ERCOT hub prices."""
    path = Path(reference_dir) / "data" / "raw" / "DAMLZHBSPP_2021.xlsx"

    def bare():
        book = CalamineWorkbook.from_path(str(path))
        return [book.get_sheet_by_name(name).to_python() for name in book.sheet_names]

    return best_in_turn(lambda: read_files([path], Options()), bare)


def measure_nodal(nodes=200):
    """A year of hours, with a row for each node and hour. Both must give the same prices."""
    hours = pd.date_range("2023-01-01", periods=8760, freq="h").strftime("%Y-%m-%d %H:%M")
    rows = pd.MultiIndex.from_product([hours, [f"NODE_{n:03}" for n in range(nodes)]], names=["Time", "Node"])
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "nodal.csv"
        pd.Series(np.random.default_rng(0).normal(40, 10, len(rows)).round(2), rows, name="LMP").to_csv(path)

        def ours():
            return read_files([path], Options()).frame

        def with_pandas():
            return pd.read_csv(path).pivot(index="Time", columns="Node", values="LMP")

        np.testing.assert_array_equal(ours(), with_pandas())
        return best_in_turn(ours, with_pandas)


if __name__ == "__main__":
    for work, (ours, baseline) in {
        "workbook": measure(os.environ["XLCAL_REFERENCE_DIR"]),
        "nodal": measure_nodal(),
    }.items():
        print(f"{work}: {ours:.2f} s against {baseline:.2f} s, {ours / baseline:.2f} times")
