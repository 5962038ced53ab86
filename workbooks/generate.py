"""Writes the example workbooks beside this script: python workbooks/generate.py"""

from pathlib import Path

from xlcal.excel.examples.calibration_examples import EXAMPLES
from xlcal.files import write_whole


def generate(folder: Path) -> None:
    for name, build in EXAMPLES.items():
        write_whole(folder / f"{name}.xlsx", build())


if __name__ == "__main__":
    generate(Path(__file__).parent)
