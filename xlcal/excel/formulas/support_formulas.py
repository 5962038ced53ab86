"""Formulas for when something is wrong."""

import platform
from importlib.metadata import version

from xlcal.errors import InputError
from xlcal.excel.formulas import cells
from xlcal.excel.formulas.registry import Argument, Result, formula
from xlcal.version import __version__


@formula(
    "XLCAL_WHY",
    "Why an xlcal formula shows an error: the cause, the place and the remedy. Empty if the cell shows no error.",
    Argument("cell", "The cell that shows the error.", cells.table),
    example="=XLCAL_WHY(E1)",
    details="Reasons last until Excel closes. For an error saved in a workbook, first recalculate with Ctrl+Alt+F9.",
)
def why(cell: cells.Cells) -> Result:
    """Its wrapper answers without Python, which may be what failed."""
    raise InputError("Only the add-in keeps the reasons for errors. Use XLCAL_WHY in a cell.")


@formula(
    "XLCAL_VERSION",
    "The versions of xlcal, Python and the libraries in use, one on each row.",
    example="=XLCAL_VERSION()",
)
def versions() -> Result:
    return installed_versions()


def installed_versions() -> list[list[str]]:
    libraries = [[name, version(name)] for name in ("xlwings", "numpy", "scipy", "pandas")]
    return [["xlcal", __version__], ["Python", platform.python_version()], *libraries]
