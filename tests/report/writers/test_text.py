import csv

import pytest

from xlcal.notes import Note, Severity
from xlcal.report.table import Column, Table
from xlcal.report.writers.text import as_csv, notes_text


def through_csv(text):
    rows = list(csv.reader(as_csv(Table("", "", [Column(text, [text]), Column("x", [-1.5])])).splitlines()))
    assert rows[1][1] == "-1.5"
    return {rows[0][0], rows[1][0]}


@pytest.mark.parametrize("text", ["=1+1", "+HH", "@x", "1-2", "-A1", " =1", "Jan-25", "1e5", "TRUE", "007"])
def test_text_that_a_spreadsheet_would_interpret_is_guarded(text):
    assert through_csv(text) == {"'" + text}


@pytest.mark.parametrize("text", ["HH_spot", "NG C1", 'Zone "A", 2', "May", "Zürich", "M3"])
def test_other_text_is_left_alone(text):
    assert through_csv(text) == {text}


def test_the_most_serious_note_is_the_last_thing_in_the_terminal():
    notes = [
        Note("a", "First.", None, Severity.WARNING),
        Note("b", "Second.", None, Severity.WARNING),
        Note("c", "Aside."),
    ]
    assert notes_text(notes).splitlines() == ["info: Aside.", "warning: Second.", "warning: First."]
