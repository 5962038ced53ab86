"""Formulas in the user's sheets that the names of the result tables would hide."""

from collections.abc import Collection

from xlcal.cell_names import quote_sheet
from xlcal.errors import some_of
from xlcal.excel.formulas.catalogue import all_formulas
from xlcal.excel.live.open_book import OpenBook


def on_former_names(book: OpenBook, own_titles: Collection[str]) -> list[str]:
    """What to tell the user, if anything. Their formulas are left as they are."""
    former = [formula for formula in all_formulas().values() if formula.now]
    found: dict[str, str] = {}
    try:
        for sheet in book.sheets():
            if sheet.name not in own_titles and book.calls.find_in_formulas(sheet.xw, "XLCAL_*("):
                for formula in former:
                    if formula.name not in found and (
                        cell := book.calls.find_in_formulas(sheet.xw, formula.name + "(")
                    ):
                        found[formula.name] = f"{quote_sheet(sheet.name)}!{cell.replace('$', '')}"
    except Exception:  # not worth a failed run, since XLCAL_WHY explains it too
        pass
    if not found:
        return []
    uses = some_of([f"{name} (in {cell})" for name, cell in found.items()], len(former))
    swaps = ", and ".join(f"{name}( with {all_formulas()[name].now}(" for name in found)
    return [
        f"This workbook uses {uses}. The result sheets have names that are spelt alike, so Excel may now show #REF! "
        f"there. Press Ctrl+H and, within the workbook, replace {swaps}. The formula is the same."
    ]
