"""A run that fails or is cut off leaves the old results or the new, and Excel's settings as they were."""

import pytest

from tests.excel.live.small_report import looks_of, report, write
from tests.excel.windows import ComError
from xlcal.errors import InputError
from xlcal.excel.live.changes import changing
from xlcal.excel.live.settings import ensure_settings


def fail_once_at(excel, number):
    """Have Excel refuse that call, counted from now."""
    target = len(excel.calls) + number

    def check(member, kind):
        if len(excel.calls) == target:
            raise ComError(strerror=f"Excel refused {member}")

    excel.before_call = check


def settings_of(excel):
    return excel.api.ScreenUpdating, excel.api.EnableEvents, excel.api.Calculation, excel.api.DisplayAlerts


@pytest.mark.parametrize("earlier", [True, False])
def test_a_failure_at_any_change_leaves_the_old_results_or_the_new(open_in_excel, earlier):
    def prepared():
        excel = open_in_excel({"Deal": [["mine"]]})
        if earlier:
            write(excel, report())
        excel.api.Calculation = 2  # automatic except for data tables
        excel.calls.clear()
        return excel

    new = report(("A", "B", "C"), level=0.7, extra=True)
    clean = prepared()
    write(clean, new)
    changing_calls = ("Add", "ClearContents", "UnMerge", "Move", "Select")
    risky = [
        number
        for number, (member, kind) in enumerate(clean.calls, 1)
        if not member.startswith("Application") and (kind == "set" or member.partition(".")[2] in changing_calls)
    ]
    *_, last_write, _ = (n for n, call in enumerate(clean.calls, 1) if call == ("Range.Value", "set"))  # then looks
    after, outcomes = clean.contents(), set()
    del after[0]["xlcal Stored"]  # which says what is left to do
    for number in [n for n in risky if n <= last_write] + [n for n in risky if n > last_write][::9]:
        excel = prepared()
        before, settings = excel.contents(), settings_of(excel)
        excel.calls.clear()
        fail_once_at(excel, number)
        try:
            remarks = write(excel, new)
        except ComError:
            outcomes.add("undone")
            assert excel.contents() == before, clean.calls[number - 1]
            assert not earlier or excel.cells("xlcal Vol", "A1").merge_area.address == "$A$1:$C$1"
            assert not earlier or excel.cells("xlcal Vol", "B3").api.Text == "51.0%"
        else:
            outcomes.add("written")
            assert excel.contents()[1] == after[1]
            assert after[0].items() <= excel.contents()[0].items()
            assert "The figures are all written, but Excel would not" in remarks[0]
            assert write(excel, new) == []
            assert looks_of(excel) == looks_of(clean), "the next run finishes the work"
        assert settings_of(excel) == settings
    assert outcomes == {"undone", "written"}


def test_if_undoing_fails_too_the_user_is_warned(excel):
    write(excel, report())

    def refuse_values(member, kind):
        if (member, kind) == ("Range.Value", "set"):
            raise ComError(strerror="Out of memory")

    excel.before_call = refuse_values
    with pytest.raises(InputError, match="could not all be put back"):
        write(excel, report(level=0.7))
    assert settings_of(excel) == (True, True, -4105, True)


def test_a_run_that_is_cut_off_among_the_looks_is_finished_by_the_next(open_in_excel):
    def cut_off(member, kind):
        if member == "Font.Bold":
            raise KeyboardInterrupt

    excel, clean, new = open_in_excel({"Deal": [["mine"]]}), open_in_excel({"Deal": [["mine"]]}), report("ABC")
    write(excel, report())
    excel.before_call = cut_off
    with pytest.raises(KeyboardInterrupt):
        write(excel, new)
    excel.before_call = lambda *_: None
    assert write(excel, new) == write(clean, new) == []
    assert looks_of(excel) == looks_of(clean)


def test_alerts_are_off_while_writing_and_r1c1_mode_is_given_back(excel):
    excel.reference_style = -4150
    with changing(excel.open_book) as changes:
        assert excel.api.DisplayAlerts is False
        ensure_settings(changes)
    assert (changes.remarks, excel.api.DisplayAlerts, excel.reference_style) == ([], True, -4150)
