"""The checks of formulas, which need Excel for Windows."""

from xlcal.excel.formulas.cells import error_name
from xlcal.excel.ribbon.self_test.trial import MISSING_QUOTE, QUOTES, Check, CheckFailedError, Trial, expect, flat
from xlcal.version import __version__


def _stored(trial: Trial) -> None:
    sheet = trial.book.sheet("Formulas")
    sheet.calls.calculate(sheet.at("D1"))
    ((got,),) = trial.read("D1")
    if got != "xlcal":
        raise CheckFailedError(
            f"It shows {error_name(got) or repr(got)}. If the next check passes, open examples with the Example "
            "button, which enters their formulas again, and not from a folder."
        )


def _transport(trial: Trial) -> None:
    expect(trial.formula("D1", 1, 2)[0], ["xlcal", __version__])


def _spilling(trial: Trial) -> None:
    wanted = trial.fit.table("vols").cells()
    expect(flat(trial.formula("L1", len(wanted), len(wanted[0]))), flat(wanted))


def _errors(trial: Trial) -> None:
    expect(trial.formula("J1")[0], ["caught"])
    expect([error_name(trial.formula("J2")[0][0])], ["#VALUE!"])


def _reasons(trial: Trial) -> None:
    trial.formula("J2")
    why = trial.formula("J3")[0][0]
    if "nonsense" not in str(why):
        raise CheckFailedError(f"Expected the reason for a bad option, and got {error_name(why) or why}.")


def _reading(trial: Trial) -> None:
    got = [cell for row in trial.formula("G1", len(QUOTES) + 1, 2)[1:] if row[1] is not None for cell in row]
    expect(got, [cell for number, quote in enumerate(QUOTES) if number != MISSING_QUOTE for cell in quote])


def _long(trial: Trial) -> None:
    sheet, block = trial.long_history("Long formula")
    try:
        sheet.at("D1").formula2 = "=XLCAL_PRICES(A:B)"
        expect(flat(trial.read("E2", len(block.rows) - 1, sheet=sheet.name)), [row[1] for row in block.rows[1:]])
    finally:
        sheet.xw.delete()


def _beside_a_name(trial: Trial) -> str:
    """Either outcome of the former spelling is sound, so long as an error is explained."""
    trial.table("xlcal_stats")
    header = trial.fit.table("stats").cells()[0]
    expect(trial.formula("D40", 1, len(header), "=XLCAL_FITSTATS(Prices!A:C)")[0], header)
    try:
        ((got,),) = trial.formula("D50", text="=XLCAL_STATS(Prices!A:C)")
    except Exception:
        return "XLCAL_FITSTATS works. Excel refuses to enter XLCAL_STATS."
    if got == header[0]:
        return "Both XLCAL_FITSTATS and XLCAL_STATS work."
    ((why,),) = trial.formula("D60", text="=XLCAL_WHY(D50)")
    if "XLCAL_FITSTATS" not in str(why):
        raise CheckFailedError(f"XLCAL_STATS gives {error_name(got) or repr(got)}, and XLCAL_WHY says: {why}")
    return f"XLCAL_FITSTATS works. XLCAL_STATS gives {error_name(got)}, which XLCAL_WHY explains."


ON_OPENING: dict[str, Check] = {
    "A formula stored as in the examples calculates without being entered again": _stored,
    "A formula reaches Python, and this version of xlcal answers": _transport,
    "A table spills, from whole columns, with Python's own figures": _spilling,
    "A failed formula is a real error that IFERROR catches": _errors,
    "XLCAL_WHY gives the reason for an error": _reasons,
    "Dates and currency cells arrive exactly, and an error cell is no price": _reading,
    "70,000 rows go into a formula and come out again": _long,
}
BESIDE_RESULTS: dict[str, Check] = {"A formula beside a name of the same spelling": _beside_a_name}
