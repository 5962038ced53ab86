"""The settings sheet: a row for each option, with a drop-down and help. It is the user's once it has been made."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import partial

from xlcal.errors import InputError
from xlcal.excel.formulas.cells import Cells
from xlcal.excel.live import marks
from xlcal.excel.live.addresses import bounds, reference
from xlcal.excel.live.changes import Changes, changing
from xlcal.excel.live.open_book import OpenBook, OpenSheet
from xlcal.excel.live.pages import ENTRY, KEY, Page
from xlcal.excel.live.state import check_format
from xlcal.excel.live.styling import style_later
from xlcal.excel.live.values import read_values
from xlcal.excel.live.writer import draw
from xlcal.options import DEFINITIONS, Definition, Options
from xlcal.report.canvas import HEADER, PROSE, REMARK, text_height
from xlcal.report.sheet import Area, Block, Cell, Sheet

SETTINGS_FORMAT = 1
TITLE = "Settings"
_FORMAT_LABEL = "Settings format"
_HEADERS, _WIDTHS = ("Option", "Value", "Takes", "What it does"), (15, 26, 44, 62)
_HEADER_ROW = 4
_CHOICES_COLUMN = 5  # hidden; a list typed into the rule itself would need the separator of each language
_MOST_CHOICES = max(len(definition.choices) for definition in DEFINITIONS.values())
# Among the hidden lists, it says which options and choices the sheet has been offered.
_EDITION = "Edition " + hashlib.sha256(repr([(n, o.choices) for n, o in DEFINITIONS.items()]).encode()).hexdigest()[:8]

OPTION_CELLS = Area(_HEADER_ROW, 0, _HEADER_ROW + len(DEFINITIONS), 1)
CHOICE_CELLS = Area(_HEADER_ROW + 1, _CHOICES_COLUMN, OPTION_CELLS.bottom, _CHOICES_COLUMN + _MOST_CHOICES - 1)


@dataclass(frozen=True)
class DropDown:
    cell: Area
    choices: str  # a formula
    strict: bool  # nothing but the choices may be typed


@dataclass(frozen=True)
class _Found:
    """The cells in use on a settings sheet, however it has been rearranged."""

    sheet: OpenSheet
    rows: list[list[object]]
    top: int  # the row of the headers; like the columns, counted from the first in use
    columns: dict[str, int]  # by their headers

    def cell(self, row: int, column: int) -> Area:
        row, column = self.sheet.used.top + row, self.sheet.used.left + column
        return Area(row, column, row, column)


def lay_out_settings(options: Options) -> Sheet:
    caption = "Change the yellow cells, then press Recalibrate. An empty cell has its default."
    page = Page(TITLE, "xlcal settings", caption, widths=_WIDTHS)
    page.rows([[_FORMAT_LABEL, SETTINGS_FORMAT]], REMARK)
    page.row = _HEADER_ROW
    page.rows([_HEADERS], HEADER)
    shown = options.shown()
    page.rows([_row(name, shown[name]) for name in DEFINITIONS], PROSE, {0: KEY, 1: ENTRY})
    page.sheet.blocks.append(Block(_HEADER_ROW, _CHOICES_COLUMN, [[_EDITION]]))
    page.sheet.blocks.append(Block(CHOICE_CELLS.top, CHOICE_CELLS.left, [_list(one) for one in DEFINITIONS.values()]))
    page.sheet.freeze = (_HEADER_ROW + 1, 0)
    return page.finish()


def drop_downs() -> list[DropDown]:
    rows = enumerate(DEFINITIONS.values(), _HEADER_ROW + 1)
    return [_drop_down(option, Area(row, 1, row, 1), _CHOICES_COLUMN) for row, option in rows if option.choices]


def ensure_settings(changes: Changes) -> OpenSheet:
    """The workbook's settings sheet, made with the defaults if it has none."""
    if marked := marks.find(changes.book, marks.SETTINGS):
        try:
            found = _find(marked.sheet)
        except InputError:  # the user must be able to go there and mend it
            return marked.sheet
        if not any(_EDITION in row for row in found.rows) and not marked.sheet.is_protected:
            _add_what_is_new(changes, found)
        return marked.sheet
    sheet = changes.add_sheet(marks.PREFIX + TITLE)
    changes.mark(marks.SETTINGS, sheet, draw(changes, sheet, lay_out_settings(Options())))
    _offer_later(changes, sheet, drop_downs(), CHOICE_CELLS)
    return sheet


def go_to_settings(book: OpenBook) -> list[str]:
    with changing(book) as changes:
        changes.bring_to_front(ensure_settings(changes))
    return changes.remarks


def read_settings(book: OpenBook) -> Options:
    """Everything under the headers Option and Value, wherever they have been moved to."""
    marked = marks.find(book, marks.SETTINGS)
    if marked is None:
        return Options()
    found = _find(marked.sheet)
    rows, name, value = found.rows[found.top :], found.columns["Option"], found.columns["Value"]
    corner = found.cell(found.top, value)
    values = Cells([[row[value]] for row in rows], marked.sheet.name, corner.top, corner.left)
    values.refuse_errors()
    return Options.from_cells([(row[name], row[value]) for row in rows], date1904=book.date1904, place=values.place)


def _find(sheet: OpenSheet) -> _Found:
    rows = [[*row, None] for row in read_values(sheet, sheet.used)]
    for row in rows:
        if _FORMAT_LABEL in row:
            check_format(row[row.index(_FORMAT_LABEL) + 1], SETTINGS_FORMAT)
    top = next((number for number, row in enumerate(rows) if "Option" in row and "Value" in row), None)
    if top is None:
        raise InputError(
            f"Sheet '{sheet.name}' has lost its headers Option and Value. Put them back, or delete the sheet and "
            "press Settings for a new one."
        )
    return _Found(sheet, rows, top, {header: rows[top].index(header) for header in _HEADERS if header in rows[top]})


def _row(name: str, value: str) -> list[Cell]:
    return [name, value or None, _takes(DEFINITIONS[name]), DEFINITIONS[name].help]


def _takes(option: Definition) -> str:
    return option.takes + (f" (empty: {option.blank})" if option.blank else "")


def _list(option: Definition | None) -> list[Cell]:
    choices = option.choices if option else ()
    return [*choices, *[None] * (_MOST_CHOICES - len(choices))]


def _drop_down(option: Definition, cell: Area, left: int) -> DropDown:
    choices = reference("", replace(cell, left=left, right=left + len(option.choices) - 1))
    return DropDown(cell, "=" + choices.partition("!")[2], not option.other)


def _offer_later(changes: Changes, sheet: OpenSheet, rules: Iterable[DropDown], lists: Area) -> None:
    def offer(rule: DropDown) -> None:
        if not sheet.is_new:
            sheet.calls.remove_drop_down(sheet.range(rule.cell))
        sheet.calls.add_drop_down(sheet.range(rule.cell), rule.choices, rule.strict)

    for rule in rules:
        changes.later("add the drop-downs to the settings", partial(offer, rule))
    changes.later("hide the lists behind the drop-downs", lambda: setattr(sheet.range(lists).columns, "hidden", True))


def _add_what_is_new(changes: Changes, found: _Found) -> None:
    """New options go below all that is on an older sheet, and new lists to its right, so that nothing moves."""
    sheet, name = found.sheet, found.columns["Option"]
    present = {at: str(row[name]).strip().lower() for at, row in enumerate(found.rows) if at > found.top}
    missing = [option for option in DEFINITIONS if option not in present.values()]
    listed = dict(enumerate(missing, len(found.rows) + 1))
    for at, option in ((at, DEFINITIONS[key]) for at, key in present.items() if key in DEFINITIONS):
        offered = tuple(choice for choice in option.choices if choice in found.rows[at][max(found.columns.values()) :])
        if offered != option.choices:
            listed[at] = present[at]
            takes = found.columns.get("Takes")
            if (
                offered and takes and found.rows[at][takes] == _takes(replace(option, choices=offered))
            ):  # still our words
                cell = found.cell(at, takes)
                changes.write(sheet, Block(cell.top, cell.left, [[_takes(option)]]), cell)
    if missing:
        _add_rows(changes, found, missing)
    corner = found.cell(found.top, len(found.rows[0]))
    below = range(found.top + 1, max([found.top, *listed]) + 1)
    lists = [[_EDITION, *_list(None)[1:]], *(_list(DEFINITIONS.get(listed.get(at, ""))) for at in below)]
    block = Block(corner.top, corner.left, lists)
    changes.write(sheet, block)
    rules = [
        _drop_down(DEFINITIONS[key], found.cell(at, found.columns["Value"]), corner.left)
        for at, key in listed.items()
        if DEFINITIONS[key].choices
    ]
    _offer_later(changes, sheet, rules, block.area)


def _add_rows(changes: Changes, found: _Found, names: list[str]) -> None:
    top, defaults = found.cell(len(found.rows), 0).top, Options().shown()
    notice = f"New options. A formula that takes its options from this sheet must reach row {top + len(names) + 1}."
    rows: list[list[Cell]] = [[None, None, None, notice], *(_row(name, defaults[name]) for name in names)]
    layout = Sheet(
        TITLE, heights={at: max(map(text_height, map(str, row), _WIDTHS)) for at, row in enumerate(rows, top)}
    )
    for at, (header, style) in enumerate(zip(_HEADERS, (KEY, ENTRY, PROSE, PROSE), strict=True)):
        if header in found.columns:
            block = Block(top, found.cell(0, found.columns[header]).left, [[row[at]] for row in rows])
            written = changes.write(found.sheet, block)
            layout.styles += [(replace(block.area, bottom=top), KEY), (replace(block.area, top=top + 1), style)]
    style_later(changes, found.sheet, layout, bounds(area for area, _ in layout.styles), None, [written], written)
