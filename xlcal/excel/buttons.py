"""From a ribbon button to its macro. On a Mac this module is run as a program."""

import gc
import sys
from contextlib import redirect_stdout

from xlcal.errors import InputError
from xlcal.excel.bridge import xw
from xlcal.excel.formulas.failures import reason

MACROS = (
    "calibrate",
    "recalibrate",
    "backtest",
    "show_settings",
    "import_prices",
    "export_report",
    "example_gas",
    "example_prompt",
    "example_power",
    "example_transport",
    "example_storage",
    "self_test",
    "show_help",
)


def press(macro: str) -> str:
    """Run a macro. Returns the message for the VBA to show if it failed without saying so itself, or nothing."""
    try:
        if macro not in MACROS:
            raise InputError(f"This version of xlcal has no macro '{macro}'. Run 'xlcal install' and restart Excel.")
        from xlcal.excel.ribbon import macros

        getattr(macros, macro)()
    except Exception as error:
        return reason(error)
    finally:
        _let_go()
    return ""


def _let_go() -> None:
    """This Python lives on, and any object of Excel's that it holds would keep Excel alive, unseen, once closed."""
    if engine := getattr(xw, "_xlwindows", None):
        engine.BOOK_CALLER = None
    gc.collect()


def main(macro: str) -> None:
    # Excel is asked for the workbook, so that its name never crosses a command line.
    xw.books.active.set_mock_caller()
    with redirect_stdout(sys.stderr):
        failure = press(macro)
    print(failure)


if __name__ == "__main__":
    main(sys.argv[1])
