"""No Python of ours ends with xlwings' exit hook, which kills Excels on Windows and runs a macro on a Mac."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

import xlcal

# xlwings' real engine for the Mac, over stand-ins for AppleScript, with one Excel running.
ON_A_MAC = """
import atexit, sys, xlcal
from unittest.mock import MagicMock

for name in ("aem", "appscript", "appscript.reference", "osax", "psutil"):
    sys.modules[name] = MagicMock()
sys.platform, system = "darwin", sys.platform
import {module}
sys.platform, engine, excel = system, sys.modules["xlwings._xlmac"], MagicMock()
engine.is_excel_running, engine.Apps = lambda: True, lambda: [excel]
atexit._run_exitfuncs()
print(excel.xl.run_VB_macro.call_args_list)
"""


@pytest.mark.parametrize(("module", "run"), [("xlcal.excel.buttons", "[]"), ("xlwings", "[call('CleanUp')]")])
def test_on_a_mac_a_button_runs_no_macro_of_the_users_as_xlwings_would(module, run):
    assert subprocess.check_output([sys.executable, "-c", ON_A_MAC.format(module=module)], text=True).strip() == run


def test_no_module_imports_xlwings_without_the_bridge():
    sources = {path: path.read_text("utf-8") for path in Path(xlcal.__file__).parent.rglob("*.py")}
    direct = {path for path, source in sources.items() if re.search(r"(?m)^ *(import|from) xlwings\b", source)}
    assert {path.name for path in direct if "\nfrom xlcal.excel.bridge import" not in sources[path]} == {"bridge.py"}
