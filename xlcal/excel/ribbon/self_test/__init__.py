"""The Self-test button: tries what only a real Excel can show, in a workbook of its own.

Its sheet has pass or fail for each check, and all else that a bug report needs.
"""

import platform
import sys
import traceback
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

from xlcal.errors import InputError
from xlcal.excel.bridge import xw
from xlcal.excel.formulas.support_formulas import installed_versions
from xlcal.excel.live.changes import changing
from xlcal.excel.live.dialogs import show_progress
from xlcal.excel.live.open_book import OpenBook
from xlcal.excel.live.pages import KEY, Page
from xlcal.excel.live.writer import draw
from xlcal.excel.ribbon.self_test import formula_checks, writing_checks
from xlcal.excel.ribbon.self_test.trial import CheckFailedError, Trial
from xlcal.report.canvas import HEADER, PROSE
from xlcal.report.sheet import Sheet

PASS, FAIL, SKIPPED = "Pass", "FAIL", "Not on a Mac"
_FILLS = {PASS: "#D9EAD3", FAIL: "#F4B6B0", SKIPPED: "#EEEEEE"}
_CHECKS = formula_checks.ON_OPENING | writing_checks.CHECKS | formula_checks.BESIDE_RESULTS


@dataclass(frozen=True)
class Verdict:
    check: str
    outcome: str
    detail: str = ""


def run_self_test(app: xw.App) -> list[str]:
    trial = Trial(app)
    verdicts: list[Verdict] = []
    for check, run in _CHECKS.items():
        show_progress(trial.book, f"self-test {len(verdicts) + 1} of {len(_CHECKS)}: {check}")
        if check not in writing_checks.CHECKS and not trial.book.calls.has_formulas:
            verdicts.append(Verdict(check, SKIPPED, "Formulas need Excel for Windows."))
            continue
        try:
            verdicts.append(Verdict(check, PASS, run(trial) or ""))
        except Exception as error:
            verdicts.append(Verdict(check, FAIL, _detail(error)))
    failed = [verdict for verdict in verdicts if verdict.outcome == FAIL]
    outcome = (
        f"{len(failed)} of {len(verdicts)} checks failed. Run 'xlcal doctor', and send this sheet to whoever "
        "supports xlcal on your desk."
        if failed
        else f"All {sum(verdict.outcome == PASS for verdict in verdicts)} checks passed."
    )
    try:
        book = trial.book
        sheet = _lay_out(verdicts, outcome, _surroundings(book))
        with changing(book) as changes:
            changes.front = book.sheet("Self-test")
            draw(changes, changes.front, sheet)
    except Exception:  # writing may be the very thing that is broken
        return ["The verdicts could not be written to a sheet.", *(f"{v.outcome}: {v.check}" for v in verdicts)]
    return [outcome]


def _detail(error: Exception) -> str:
    if isinstance(error, CheckFailedError | InputError):
        return str(error)[:500]
    ours = [step for step in traceback.extract_tb(error.__traceback__) if "xlcal" in Path(step.filename).parts[-5:]]
    places = ", ".join(f"{Path(step.filename).name} {step.lineno}" for step in ours[-3:])
    return f"{type(error).__name__}: {str(error)[:400]} ({places})"


def _surroundings(book: OpenBook) -> list[list[str]]:
    asked: dict[str, Callable[[], object]] = {
        "Excel": lambda: book.calls.system(book.app),
        "Its codes in number formats": lambda: " ".join(book.format_codes.values()),
        "Calculation": lambda: book.app.calculation,
        "Reference style": lambda: "R1C1" if book.calls.shows_r1c1(book.app) else "A1",
    }
    rows = [[name, _answer(ask)] for name, ask in asked.items()]
    system = f"{platform.platform()}, {platform.machine()}"
    return [*installed_versions(), ["Interpreter", sys.executable], ["System", system], *rows]


def _answer(ask: Callable[[], object]) -> str:
    try:
        return str(ask())
    except Exception as error:
        return _detail(error)


def _lay_out(verdicts: Sequence[Verdict], outcome: str, surroundings: Sequence[Sequence[str]]) -> Sheet:
    caption = f"Run {datetime.now():%Y-%m-%d %H:%M}, on simulated prices. Close this workbook without saving when done."
    page = Page("Self-test", "xlcal self-test", caption, widths=(62, 13, 60))
    page.paragraph(outcome, replace(PROSE, bold=True))
    page.row += 1
    page.rows([["Check", "Result", "Detail"]], HEADER)
    for verdict in verdicts:
        look = replace(PROSE, bold=True, fill=_FILLS[verdict.outcome])
        page.rows([[verdict.check, verdict.outcome, verdict.detail]], PROSE, {1: look})
    page.heading("This computer")
    page.rows([[name, None, value] for name, value in surroundings], PROSE, {0: KEY})
    return page.finish()
