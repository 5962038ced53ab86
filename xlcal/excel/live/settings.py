"""The settings sheet: a row for each option, with a drop-down and help. It is the user's once it has been made."""

from dataclasses import dataclass
from functools import partial

from xlcal.errors import InputError
from xlcal.excel.bridge import xw
from xlcal.excel.formulas.cells import Cells
from xlcal.excel.live import marks
from xlcal.excel.live.addresses import address, reference
from xlcal.excel.live.changes import Changes
from xlcal.excel.live.native import native
from xlcal.excel.live.pages import ENTRY, KEY, Page
from xlcal.excel.live.state import check_format
from xlcal.excel.live.values import area_of, read_values
from xlcal.excel.live.writer import draw
from xlcal.options import DEFINITIONS, Options
from xlcal.report.canvas import HEADER, PROSE, REMARK
from xlcal.report.sheet import Area, Block, Sheet

SETTINGS_FORMAT = 1
TITLE = "Settings"
_FORMAT_LABEL = "Settings format"
_HEADER_ROW = 4
_CHOICES_COLUMN = 5  # hidden; a list typed into the rule itself would need the separator of each language
_MOST_CHOICES = max(len(definition.choices) for definition in DEFINITIONS.values())

OPTION_CELLS = Area(_HEADER_ROW, 0, _HEADER_ROW + len(DEFINITIONS), 1)
CHOICE_CELLS = Area(_HEADER_ROW + 1, _CHOICES_COLUMN, OPTION_CELLS.bottom, _CHOICES_COLUMN + _MOST_CHOICES - 1)


@dataclass(frozen=True)
class DropDown:
    cell: Area
    choices: str  # a formula
    strict: bool  # nothing but the choices may be typed


def lay_out_settings(options: Options) -> Sheet:
    caption = "Change the yellow cells, then press Recalibrate. An empty cell has its default."
    page = Page(TITLE, "xlcal settings", caption, widths=(15, 26, 44, 62))
    page.rows([[_FORMAT_LABEL, SETTINGS_FORMAT]], REMARK)
    page.row = _HEADER_ROW
    page.rows([["Option", "Value", "Takes", "What it does"]], HEADER)
    shown = options.shown()
    page.rows(
        [
            [
                name,
                shown[name] or None,
                option.takes + (f" (empty: {option.blank})" if option.blank else ""),
                option.help,
            ]
            for name, option in DEFINITIONS.items()
        ],
        PROSE,
        {0: KEY, 1: ENTRY},
    )
    choices = [[*option.choices, *[None] * (_MOST_CHOICES - len(option.choices))] for option in DEFINITIONS.values()]
    page.sheet.blocks.append(Block(CHOICE_CELLS.top, CHOICE_CELLS.left, choices))
    page.sheet.freeze = (_HEADER_ROW + 1, 0)
    return page.finish()


def drop_downs() -> list[DropDown]:
    found = []
    for row, option in enumerate(DEFINITIONS.values(), _HEADER_ROW + 1):
        if option.choices:
            choices = reference("", Area(row, _CHOICES_COLUMN, row, _CHOICES_COLUMN + len(option.choices) - 1))
            found.append(DropDown(Area(row, 1, row, 1), "=" + choices.partition("!")[2], not option.other))
    return found


def ensure_settings(changes: Changes) -> xw.Sheet:
    """The workbook's settings sheet, made with the defaults if it has none."""
    if marked := marks.find(changes.book, marks.SETTINGS):
        return marked.sheet
    sheet = changes.add_sheet(marks.PREFIX + TITLE)
    changes.mark(marks.SETTINGS, sheet, draw(changes, sheet, lay_out_settings(Options())))
    for rule in drop_downs():
        add = partial(native(sheet).add_drop_down, sheet.range(address(rule.cell)), rule.choices, rule.strict)
        changes.later("add the drop-downs to the settings", add)
    hide = partial(setattr, sheet.range(address(CHOICE_CELLS)).columns, "hidden", True)
    changes.later("hide the lists behind the drop-downs", hide)
    return sheet


def read_settings(book: xw.Book) -> Options:
    """Everything under the headers Option and Value, wherever they have been moved to."""
    marked = marks.find(book, marks.SETTINGS)
    if marked is None:
        return Options()
    sheet, used = marked.sheet, area_of(marked.sheet.used_range)
    rows = [[*row, None] for row in read_values(sheet, used)]
    for row in rows:
        if _FORMAT_LABEL in row:
            check_format(row[row.index(_FORMAT_LABEL) + 1], SETTINGS_FORMAT)
    top = next((number for number, row in enumerate(rows) if "Option" in row and "Value" in row), None)
    if top is None:
        raise InputError(
            f"Sheet '{sheet.name}' has lost its headers Option and Value. Put them back, or delete the sheet and "
            "press Settings for a new one."
        )
    name, value = rows[top].index("Option"), rows[top].index("Value")
    values = Cells([[row[value]] for row in rows[top:]], sheet.name, used.top + top, used.left + value)
    values.refuse_errors()
    pairs = [(row[name], row[value]) for row in rows[top:]]
    return Options.from_cells(pairs, date1904=native(book).date1904(book), place=values.place)
