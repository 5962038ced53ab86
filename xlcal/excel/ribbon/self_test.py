"""The Self-test button: runs every check, and shows pass or fail for each."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from xlcal.excel.bridge import xw
from xlcal.excel.live.changes import changing
from xlcal.excel.live.dialogs import show_progress
from xlcal.excel.live.native import native
from xlcal.excel.live.pages import Page
from xlcal.excel.live.writer import draw
from xlcal.excel.ribbon.self_test_checks import FORMULA_CHECKS, WRITING_CHECKS, Trial
from xlcal.report.canvas import HEADER, PROSE
from xlcal.report.sheet import Sheet
from xlcal.version import __version__

PASS, FAIL, SKIPPED = "Pass", "FAIL", "Not on a Mac"
_FILLS = {PASS: "#D9EAD3", FAIL: "#F4B6B0", SKIPPED: "#EEEEEE"}


@dataclass(frozen=True)
class Verdict:
    check: str
    outcome: str
    detail: str = ""


def run_self_test(app: xw.App) -> list[str]:
    trial = Trial(app)
    verdicts: list[Verdict] = []
    for check, run in (FORMULA_CHECKS | WRITING_CHECKS).items():
        show_progress(trial.book, f"self-test {len(verdicts) + 1}: {check}")
        if check in FORMULA_CHECKS and not native(app).has_formulas:
            verdicts.append(Verdict(check, SKIPPED, "Formulas need Excel for Windows."))
            continue
        try:
            run(trial)
            verdicts.append(Verdict(check, PASS))
        except Exception as error:
            verdicts.append(Verdict(check, FAIL, str(error)[:500] or type(error).__name__))
    failed = [verdict for verdict in verdicts if verdict.outcome == FAIL]
    outcome = (
        f"{len(failed)} of {len(verdicts)} checks failed. Run 'xlcal doctor', and send this workbook to whoever "
        "supports xlcal on your desk."
        if failed
        else f"All {sum(verdict.outcome == PASS for verdict in verdicts)} checks passed."
    )
    try:
        with changing(trial.book) as changes:
            changes.front = trial.book.sheets["Self-test"]
            draw(changes, changes.front, _lay_out(verdicts, outcome, str(app.version)))
    except Exception:  # writing may be the very thing that is broken
        return ["The verdicts could not be written to a sheet.", *(f"{v.outcome}: {v.check}" for v in verdicts)]
    return [outcome]


def _lay_out(verdicts: Sequence[Verdict], outcome: str, excel: str) -> Sheet:
    caption = f"xlcal {__version__}, Excel {excel}. Close this workbook without saving when done."
    page = Page("Self-test", "xlcal self-test", caption, widths=(62, 13, 60))
    page.paragraph(outcome, replace(PROSE, bold=True))
    page.row += 1
    page.rows([["Check", "Result", "Detail"]], HEADER)
    for verdict in verdicts:
        look = replace(PROSE, bold=True, fill=_FILLS[verdict.outcome])
        page.rows([[verdict.check, verdict.outcome, verdict.detail]], PROSE, {1: look})
    return page.finish()
