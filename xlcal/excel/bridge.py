"""xlwings, without its exit hook. Import it from here and nowhere else.

As Python exits, that hook force-kills every Excel on Windows in which it sees no workbook window, such as one in
Protected View. On a Mac it runs any macro called CleanUp, which in our case could only be the user's own.
"""

import atexit
import sys

try:
    import xlwings as xw
finally:  # an import that fails half-way has registered it too
    for _engine in ("xlwings._xlwindows", "xlwings._xlmac"):
        if _hook := getattr(sys.modules.get(_engine), "cleanup", None):
            atexit.unregister(_hook)

__all__ = ["xw"]
