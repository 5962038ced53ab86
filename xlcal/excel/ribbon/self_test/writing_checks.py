"""The checks of what the buttons read and write. Those after Calibrate work on its results."""

from dataclasses import replace
from datetime import date

from xlcal.excel.live.addresses import reference
from xlcal.excel.live.calibrating import calibrate_again, calibrate_selection
from xlcal.excel.live.charts import CHART_NAME
from xlcal.excel.live.marks import of_results
from xlcal.excel.live.native_charts import charts_on
from xlcal.excel.live.values import read_values
from xlcal.excel.ribbon.self_test.trial import Check, CheckFailedError, Trial, expect, flat
from xlcal.report.sheet import Area, Block, Sheet, Style

_TEXTS = ["=1+1", "+HH", "@x", "1-2", "'q", "007", "TRUE", "Zürich €", "long " * 120 + "text"]


def _text(trial: Trial) -> None:
    block = Block(0, 0, [[text] for text in _TEXTS])
    expect(flat(read_values(trial.written(Sheet("Text", [block])), block.area)), _TEXTS)


def _formats(trial: Trial) -> None:
    styles = [(Area(0, 0, 0, 0), Style("yyyy-mm-dd")), (Area(1, 0, 1, 0), Style("0.0%"))]
    target = trial.written(Sheet("Formats", [Block(0, 0, [[date(2024, 3, 5)], [0.1234]])], styles, [(0, 0, 14)]))
    shown = [target.calls.shown_text(target.at(cell)) for cell in ("A1", "A2")]
    expect([shown[0], shown[1].replace(",", ".")], ["2024-03-05", "12.3%"])


def _long(trial: Trial) -> None:
    sheet, block = trial.long_history("Long")
    try:
        expect(flat(read_values(sheet, block.area)), flat(block.rows))
    finally:
        sheet.xw.delete()


def _calibrating(trial: Trial) -> str:
    trial.prices.show()
    trial.prices.at("B2").select()
    seconds = trial.press(calibrate_selection)
    got = [cell for cell in flat(read_values(*trial.table("xlcal_vol"))) if isinstance(cell, float)]
    factors = trial.fit.to_dict()["factors"].values()
    expect(sorted(got), sorted(bucket["value"] for factor in factors for bucket in factor["vol"]))
    return f"Calibrate took {seconds:.1f} seconds."


def _recalibrating(trial: Trial) -> str:
    sheet, area = trial.table("xlcal_vol")
    december = replace(area, top=area.bottom, left=area.right)
    before = trial.formula("J6", text="=" + reference(sheet.name, december))[0]
    trial.prices.at("B290:C290").raw_value = [[20.0, 20.0]]
    trial.add_days(1)
    seconds = trial.press(calibrate_again)
    after = trial.formula("J6")[0]
    expect(after, read_values(sheet, december)[0])
    if after == before:
        raise CheckFailedError("A price was changed, and the result stayed the same.")
    return f"Recalibrate took {seconds:.1f} seconds."


def _keeping_charts(trial: Trial) -> None:
    sheet, _ = trial.table(of_results("Charts"))
    names = [name for name in charts_on(sheet.xw).names() if name.startswith(CHART_NAME)]

    def points() -> list[str]:
        charts = filter(None, map(charts_on(sheet.xw).find, names))
        return [chart.formula_of(series) for chart in charts for series in chart.series()]

    for name in names:
        sheet.xw.charts[name].title = "Edited"
    before = points()
    trial.add_days(1)
    trial.press(calibrate_again)
    expect([sheet.xw.charts[name].title for name in names], ["Edited"] * len(names))
    if points() == before:
        raise CheckFailedError("A day was added, and no chart took it in.")


def _r1c1(trial: Trial) -> None:
    book = trial.book
    was = book.calls.shows_r1c1(book.app)
    book.calls.show_r1c1(book.app, True)
    try:
        _add_a_month(trial)
        if not book.calls.shows_r1c1(book.app):
            raise CheckFailedError("Excel was left in A1 mode.")
        if book.calls.has_formulas:
            expect(trial.formula("G1", 1, 2)[0][1:], ["Price"])
    finally:
        book.calls.show_r1c1(book.app, was)


def _copy_in_front(trial: Trial) -> None:
    original, _ = trial.table("xlcal_levels")
    book = trial.book
    copy = original.xw.copy(before=book.worksheets[0]).name
    try:
        before = read_values(book.sheet(copy), book.sheet(copy).used)
        book.sheet(copy).show()
        _add_a_month(trial)
        trial.prices.show()
        _add_a_month(trial)
        expect([trial.table("xlcal_levels")[0].name], [original.name])
        after = trial.book.sheet(copy)
        expect(flat(read_values(after, after.used)), flat(before))
    finally:
        book.sheet(copy).xw.delete()


def _add_a_month(trial: Trial) -> None:
    """Then the name of the levels must move."""
    _, before = trial.table("xlcal_levels")
    trial.add_days(31)
    trial.press(calibrate_again)
    if trial.table("xlcal_levels")[1].bottom <= before.bottom:
        raise CheckFailedError("A month was added, and the name xlcal_levels did not grow.")


CHECKS: dict[str, Check] = {
    "Text such as =1+1 or 1-2 is written as text": _text,
    "Dates and percentages are written and shown properly": _formats,
    "70,000 rows are written and read back": _long,
    "Calibrate writes Python's own figures, with formats and charts": _calibrating,
    "A formula on the results takes the new value after Recalibrate": _recalibrating,
    "Charts keep their edits, and take in a new day": _keeping_charts,
    "Recalibrate and formulas work in R1C1 mode": _r1c1,
    "A copy of a result sheet in first position is left alone": _copy_in_front,
}
