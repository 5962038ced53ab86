"""Text that is split and read as bytes, against the csv module and `float`."""

import csv
import io
import random
from pathlib import Path

import pandas as pd
import pytest

from xlcal.prices.reading.step1_files import delimited
from xlcal.prices.reading.step2_cells.columns import read_column
from xlcal.prices.reading.text_cells import TextCells

WORDS = ["", "3.5", "2024-01-02", "Österreich", "a b", "x" * 8, "x" * 9, "x" * 16 + "y", "x" * 16 + "z"]


@pytest.mark.parametrize("seed", range(40))
def test_cells_are_those_of_the_csv_module(monkeypatch, seed):
    monkeypatch.setattr(delimited, "_BLOCK", 50)
    pick, text = random.Random(seed), io.StringIO()
    words = WORDS + pick.choice([[], [], ["1,5"], ['5" pipe'], ["two\nlines"]])
    rows = [["1", "2"], *(["7", *pick.choices(words, k=pick.randint(1, 5))] for _ in range(30))]
    csv.writer(text, quoting=pick.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])).writerows(rows)
    grid = delimited.text_grid(text.getvalue().encode(), Path("a"), "a")
    width = max(map(len, rows))
    assert [row.tolist() for row in grid.cells] == [
        [cell.replace("\n", " ") for cell in row] + [""] * (width - len(row)) for row in rows
    ]
    assert grid.origin.place(30, 0).startswith(
        f"line {31 + sum(row.count('two' + chr(10) + 'lines') for row in rows[:30])},"
    )


def test_equal_texts_share_a_code():
    pick = random.Random(0)
    texts = ["".join(pick.choices("ab9é", k=pick.choice([0, 2, 7, 8, 9, 17]))) for _ in range(20_000)]
    assert TextCells.of(texts).codes().tolist() == pd.factorize(pd.Series(texts))[0].tolist()


def test_numbers_are_exactly_those_of_float():
    pick = random.Random(0)
    numbers = [pick.uniform(-1, 1) * 10 ** pick.randint(-3, 9) for _ in range(3000)]
    texts = [f"{number:.{pick.randint(0, 18)}{pick.choice('ffeE')}}" for number in numbers]
    assert read_column(0, TextCells.of(texts), "point").numbers.tolist() == list(map(float, texts))


def test_digits_of_full_width():
    assert read_column(0, TextCells.of(["１２.５", "3.25", "７"]), None).numbers.tolist() == [12.5, 3.25, 7]
