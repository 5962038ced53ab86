"""xlwings' own Windows engine and COM server on any system, over stand-ins for pywin32.

    with windows() as system:   # system.engine is xlwings._xlwindows
        xw.Book(impl=system.engine.Book(...))

Outside the block xlwings, `sys.modules` and `ctypes` are as they were.
"""

import ctypes
import datetime
import functools
import importlib
import sys
from contextlib import ExitStack, contextmanager
from types import SimpleNamespace
from unittest.mock import MagicMock, patch

from xlcal.excel.bridge import xw as xlwings

_PYWIN32 = {
    "": "pythoncom pywintypes win32api win32con win32event win32gui win32process win32timezone win32com",
    "win32com": "client server",
    "win32com.server": "dispatcher policy util",
}
_WINDOWS_ONLY = ("_win32patch", "_xlwindows", "udfs", "com_server")
# The numbers of Excel's XlCVError, as COM carries them.
ERROR_CODES = {
    name: number - 2_146_828_288
    for name, number in {
        "#NULL!": 2000,
        "#DIV/0!": 2007,
        "#VALUE!": 2015,
        "#REF!": 2023,
        "#NAME?": 2029,
        "#NUM!": 2036,
        "#N/A": 2042,
        "#GETTING_DATA": 2043,
        "#SPILL!": 2045,
        "#CALC!": 2050,
    }.items()
}


class ComError(importlib.import_module("pywintypes").com_error if sys.platform == "win32" else Exception):
    """pywintypes.com_error, with its four arguments. On Windows, xlwings' engine catches only the real one."""

    def __init__(self, hresult=-2147352567, strerror="Exception occurred.", excepinfo=None, argerror=None):
        super().__init__(hresult, strerror, excepinfo, argerror)
        self.hresult, self.strerror, self.excepinfo, self.argerror = self.args


class ComTime(datetime.datetime):
    """pywintypes.TimeType."""


def _stand_ins():
    modules = {}
    for package, names in _PYWIN32.items():
        for name in names.split():
            module = getattr(modules[package], name) if package else MagicMock(name=name)
            modules[f"{package}.{name}".lstrip(".")] = module
    modules["pythoncom"].configure_mock(__file__="pythoncom.dll", com_error=ComError)
    modules["pywintypes"].configure_mock(com_error=ComError, TimeType=ComTime, IID=str)
    modules["win32timezone"].TimeZoneInfo.utc = lambda: datetime.UTC
    client = modules["win32com.client"]
    client.Dispatch = lambda target, **_: target
    for name in ("CDispatch", "CoClassBaseClass", "DispatchBaseClass"):
        setattr(client, name, type(name, (), {}))
    modules["win32com.server.util"].unwrap = _not_wrapped
    return modules


def _not_wrapped(_):
    raise ValueError("not a Python object behind COM")


@contextmanager
def _importable(modules):
    # Not patch.dict, which would also forget whatever else is first imported meanwhile.
    before = {name: sys.modules[name] for name in modules if name in sys.modules}
    sys.modules.update(modules)
    try:
        yield
    finally:
        for name in modules:
            sys.modules.pop(name, None)
        sys.modules.update(before)


@functools.cache
def _modules():
    """The stand-ins, and xlwings' Windows modules imported over them."""
    if sys.platform == "win32":
        return {f"xlwings.{name}": importlib.import_module(f"xlwings.{name}") for name in _WINDOWS_ONLY}
    modules = _stand_ins()
    libraries = {name: MagicMock(name=name) for name in ("oledll", "windll", "PyDLL")}
    with _importable(modules), patch.multiple(ctypes, create=True, **libraries):
        loaded = {name: importlib.import_module(f"xlwings.{name}") for name in _WINDOWS_ONLY}
    for name in loaded:
        modules[f"xlwings.{name}"] = sys.modules.pop(f"xlwings.{name}")
        delattr(xlwings, name)
    return modules


@contextmanager
def windows():
    """Gives `engine` (xlwings._xlwindows), `server` (what VBA knows as XLPy) and `modules` (the stand-ins by name)."""
    modules = _modules()
    parts = {name: modules[f"xlwings.{name}"] for name in _WINDOWS_ONLY}
    engine, udfs = xlwings.Engine(impl=parts["_xlwindows"].engine), parts["udfs"]
    with ExitStack() as stack:
        for change in (
            _importable(modules),
            patch.multiple(xlwings, create=True, func=udfs.xlfunc, arg=udfs.xlarg, ret=udfs.xlret, **parts),
            patch.multiple(xlwings.engines, engines=[engine], engines_by_name={"excel": engine}, active=engine),
            patch.object(parts["_xlwindows"], "BOOK_CALLER", None),
            patch.object(xlwings.Book, "_mock_caller", None, create=True),
        ):
            stack.enter_context(change)
        del xlwings.Book._mock_caller  # xlwings asks whether it exists; the patch undoes any that a test sets
        stack.callback(setattr, xlwings.Book, "_mock_caller", None)
        yield SimpleNamespace(engine=parts["_xlwindows"], server=parts["com_server"].XLPython(), modules=modules)


def call_udf(function, arguments):
    """What the VBA gets from XLPy.CallUDF."""
    with windows() as system:
        entry = importlib.import_module("xlcal.excel.udf")
        if not hasattr(entry.calculate, "__xlfunc__"):  # imported earlier, while xlwings' decorators did nothing
            importlib.reload(entry)
        return system.server.CallUDF(entry.__name__, function, arguments)
