"""Calls into Excel for each button, counted in the tests' model of it. Each takes 0.5 to 5 ms through COM.

Run `python -m benchmarks.calls`, with the extra `test` installed.
"""

import tempfile
from pathlib import Path

from benchmarks.markdown import print_table
from tests.excel.desk import count_calls


def main() -> None:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for series in (1, 2, 6):
            counts = count_calls(Path(folder), days=800, series=series)
            rows.append([str(series), *(f"{calls.total():,}" for calls in counts.values())])
    print_table(["series, of 800 days", *counts], rows)


if __name__ == "__main__":
    main()
