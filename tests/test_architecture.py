"""Imports run one way, and the first formula does not wait for what it does not use."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

import xlcal

ROOT = Path(xlcal.__file__).parent
BASE = {"arrays", "cell_names", "conda", "errors", "files", "notes", "option_values", "options", "periods", "version"}
CORE = {"prices", "estimation", "valuation", "calibration"}
MAY_USE = {
    **{name: set() for name in BASE},
    "option_docs": set(),
    "prices": set(),
    "estimation": set(),
    "samples": {"estimation"},
    "valuation": {"prices", "estimation"},
    "calibration": CORE,
    "report": CORE,
    "fit": CORE | {"report"},
    "api": CORE | {"report", "fit"},
    "__init__": {"api", "fit", "valuation"},
    "excel": CORE | {"report", "fit", "api", "samples"},
    "cli": CORE | {"report", "fit", "api", "samples", "excel"},
    "__main__": {"cli"},
}

# Inside these folders, each part may use only the parts before it.
IN_ORDER = {
    "excel": "__init__ bridge formulas addin server live examples ribbon buttons udf formula_docs",
    "prices/reading": "grouping text_cells limits grid words zones account asked step1_files step2_cells "
    "step3_tables step4_times step5_series frames __init__",
}


def imports(folder=ROOT):
    """Pairs of the part of the folder that imports, and the words of what it imports."""
    for path in folder.rglob("*.py"):
        part = path.relative_to(folder).parts[0].removesuffix(".py")
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                assert not getattr(node, "level", 0), f"a relative import in {path}"
                for alias in node.names:
                    yield part, f"{getattr(node, 'module', '')}.{alias.name}".strip(".").split(".")


def test_imports_run_one_way():
    used = {(part, words[1]) for part, words in imports() if words[0] == "xlcal" and len(words) > 1}
    assert ("report", "calibration") in used
    assert {(part, other) for part, other in used if other not in MAY_USE[part] | BASE | {part}} == set()


@pytest.mark.parametrize("folder", IN_ORDER)
def test_imports_run_one_way_inside_the_large_folders(folder):
    order, prefix = IN_ORDER[folder].split(), ["xlcal", *folder.split("/")]
    inside = {(part, words[len(prefix)]) for part, words in imports(ROOT / folder) if words[: len(prefix)] == prefix}
    used = {(part, other) for part, other in inside if other in order or list((ROOT / folder).glob(f"{other}*"))}
    assert len(used) > len(order)
    assert {(part, other) for part, other in used if order.index(other) > order.index(part)} == set()


def test_estimation_needs_only_numpy_and_scipy_and_only_excel_knows_xlwings():
    outside = {(part, words[0]) for part, words in imports() if words[0] not in {"xlcal", *sys.stdlib_module_names}}
    assert {library for part, library in outside if part == "estimation"} == {"numpy", "scipy"}
    assert {part for part, library in outside if library == "xlwings"} == {"excel"}


def loaded_by(code):
    command = [sys.executable, "-c", f"import sys; {code}; print(*sys.modules)"]
    return set(subprocess.run(command, capture_output=True, text=True, check=True).stdout.split())


def test_a_calibration_loads_no_slow_library():
    fit = "import xlcal, xlcal.samples; xlcal.calibrate(xlcal.samples.gas_hubs())"
    assert not {"scipy.stats", "scipy.optimize", "xlsxwriter", "holidays", "xlwings"} & loaded_by(f"{fit}.to_dict()")
    # Older SciPy loads it with its special functions.
    assert "scipy.linalg" not in loaded_by(f"{fit}.vols") - loaded_by("import scipy.special")
