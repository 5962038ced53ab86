"""A small report made by hand, and ways to write it and to look at what arrived."""

from datetime import date

from xlcal.excel.live.changes import changing
from xlcal.excel.live.recovery import load_state
from xlcal.excel.live.writer import write_report
from xlcal.report.sheet import Area, Block, Chart, Line, Report, Sheet, Style


def report(series=("A", "B"), level=0.5, extra=False):
    right = len(series)
    table = [["Month", *series], *([date(2024, month, 1), *[level + month / 100] * right] for month in (1, 2, 3))]
    figures = Area(2, 1, 4, right)
    lines = tuple(Line(name, "Vol", Area(2, 0, 4, 0), Area(2, c, 4, c), "#102030") for c, name in enumerate(series, 1))
    vol = Sheet(
        "Vol",
        [Block(0, 0, [["Volatility"]]), Block(1, 0, table)],
        [
            (Area(0, 0, 0, right), Style(bold=True, size=14, merge=True)),
            (Area(1, 0, 1, right), Style(color="#FFFFFF", fill="#102030", align="right", bold=True)),
            (Area(2, 0, 4, 0), Style("yyyy-mm-dd")),
            (figures, Style("#,##0.0%")),
        ],
        widths=[(0, right, 15)],
        heights={0: 30},
        freeze=(2, 1),
        shaded=[figures],
        charts=[Chart("scatter", "=Vol", "", "Per year", lines, 7, 1, "mmm yy", "0.0%", (45292, 45352), True)],
        names={"xlcal_vol": Area(1, 0, 4, right)},
    )
    stats = Sheet("Stats", [Block(0, 0, [["n", level]])], names={"xlcal_stats": Area(0, 0, 0, 1)})
    removed = [Sheet("Removed", [Block(0, 0, [["Step", 7.0], ["Step", 8.0]])], freeze=(1, 1))] if extra else []
    return Report((vol, stats, *removed), [["level", level], [None, "x" * 700, 1 / 3]])


def write(excel, what):
    with changing(excel.open_book) as changes:
        changes.store(write_report(changes, what, load_state(changes.book)))
    return changes.remarks


def charts_on(excel, title):
    return list(excel.book.sheets[title].api.ChartObjects())


def looks_of(excel):
    sheet = excel.book.sheets["xlcal Vol"]
    cells = [
        (
            c.api.Text,
            c.font.bold,
            c.font.size,
            c.font.color,
            c.color,
            c.merge_area.address,
            c.row_height,
            c.column_width,
        )
        for c in sheet.range("A1:E8")
    ]
    charts = [
        (frame.Name, frame.Top, frame.Chart.ChartTitle.Text, [(s.Formula, s.Format.Line.Weight) for s in series])
        for frame in charts_on(excel, "xlcal Vol")
        for series in [frame.Chart.SeriesCollection()]
    ]
    return cells, charts, [rule.AppliesTo.Address for rule in sheet.range("B3").api.FormatConditions]
