"""The Help button's workbook. Its buttons, formulas and options come from their own definitions."""

from xml.etree import ElementTree

from xlcal.excel.addin.build import vba_text
from xlcal.excel.examples.workbook_files import add_sheets, workbook_bytes
from xlcal.excel.formulas.catalogue import all_formulas
from xlcal.excel.formulas.registry import shared_arguments, taught
from xlcal.excel.live.pages import KEY, Page
from xlcal.options import DEFINITIONS
from xlcal.report import backtest
from xlcal.report.canvas import HEADER, PROSE
from xlcal.report.layout import NAMES
from xlcal.report.sheet import Sheet
from xlcal.version import __version__

_STEPS = (
    "1. Put prices on a sheet, with dates in one column and a header over each series. Or press Import prices.",
    "2. Select any cell among them and press Calibrate. Read the summary and its notes before you price.",
    "3. Add new prices or change the settings, and press Recalibrate. Your formulas on the results keep working.",
)


def help_workbook() -> bytes:
    return workbook_bytes(lambda book: add_sheets(book, _start(), _formulas(), _options()))


def _start() -> Sheet:
    caption = "Calibrates mean reversion, volatility and correlation to histories of energy prices."
    page = Page("Start", f"xlcal {__version__}", caption, widths=(22, 96))
    page.heading("In three steps")
    for step in _STEPS:
        page.paragraph(step)
    page.heading("Buttons")
    controls = (control.attrib for control in ElementTree.fromstring(vba_text("ribbon.xml")).iter())
    page.rows([[one["label"], one["supertip"]] for one in controls if "supertip" in one], PROSE, {0: KEY})
    page.heading("Names for your own formulas")
    page.paragraph("After Calibrate, each of these points at a table of results, headers included.")
    page.rows(list(NAMES.items()), PROSE, {0: KEY})
    page.rows([[backtest.NAME, "After Backtest: what straddles paid over their value"]], PROSE, {0: KEY})
    page.heading("If something fails")
    page.paragraph("For a formula that shows an error in E1, =XLCAL_WHY(E1) gives the cause and the remedy.")
    page.paragraph("If nothing works, press Self-test, and run 'xlcal doctor' at a command prompt.")
    return page.finish()


def _formulas() -> Sheet:
    caption = "They need Excel for Windows, and spill into the cells beside them. Arguments in [ ] are optional."
    page = Page("Formulas", "Formulas", caption, widths=(18, 110))
    formulas = taught(all_formulas().values())
    shared = shared_arguments(formulas)
    page.heading("Arguments that several formulas share")
    page.rows([(one.name, one.help) for one in shared], PROSE, {0: KEY})
    for formula in formulas:
        own = [(one.name, one.help) for one in formula.arguments if one not in shared]
        page.heading(formula.signature)
        page.paragraph(formula.help)
        page.rows([*own, ("Example", formula.example)], PROSE, {0: KEY})
    return page.finish()


def _options() -> Sheet:
    caption = 'Set them on the settings sheet, or give a formula a text such as "vol=seasonal; outliers=2%".'
    page = Page("Options", "Options", caption, widths=(15, 20, 44, 62))
    page.row += 1
    page.rows([["Option", "Default", "Takes", "What it does"]], HEADER)
    page.sheet.freeze = (page.row, 0)
    page.rows([[name, o.default, o.takes, o.help] for name, o in DEFINITIONS.items()], PROSE, {0: KEY})
    return page.finish()
