"""The installed add-in's own VBA, in pyOpenVBA's interpreter, calling xlwings' real DLL and the real COM server.

An error value crosses as its number, which is how it would reach Python: pywin32 cannot send one as Excel does.
"""

import itertools
from contextlib import ExitStack
from pathlib import Path

from pyopenvba.apps.excel import Workbook
from pyopenvba.interpreter._objects import VBAObject, method
from pyopenvba.interpreter._values import EMPTY, NOTHING, VBAInt, error

from tests.excel.vba_model import ExcelModel, Outside, from_vba, to_vba
from tests.wine.served_excel import DISPATCH, served
from xlcal.excel.addin.dll import CallError, NotStartedError, Server

_LOADINGS = itertools.count()


class Addin(ExitStack):
    """Its Python ends with the block."""

    def __init__(self, path):
        super().__init__()
        self.path, self.dll, self.server = path, None, None
        self.excel = None  # the model of Excel that the buttons work on
        self.open()

    def open(self, workbook=None):
        """The VBA's own model of Excel, for formulas."""
        self.vba = ExcelModel(self.path, workbook)
        self.vba.outside = self.vba.state.outside = _Windows(self)
        return self.vba

    def press(self, excel, macro):
        """What a button shows, on the given `fake_excel`."""
        self.excel, excel.messages, shown = excel, [], len(self.vba.dialogs)
        self.vba.press(macro)
        assert len(self.vba.dialogs) == shown, self.vba.dialogs[-1]  # the VBA's own, for a Python that failed
        return excel.messages

    def binds_early(self, excel):
        """Whether Python has pywin32's generated classes for Excel's objects, as it should."""
        call = self.server.call
        kind = call("Call", call("Builtin"), "type", call("Tuple", served(excel.api.ActiveWorkbook)))
        return "gen_py" in call("Str", kind)

    def start(self, command):
        if self.server is None:
            # The DLL keeps the environment that it first saw with a command, so no two loadings may share one.
            self.server = self.enter_context(Server(self.dll, command + " " * next(_LOADINGS)))
        return _XLPy(self)


class _Windows(Outside):
    def __init__(self, addin):
        super().__init__()
        self.addin = addin

    @method
    def LoadLibrary(self, path):
        self.addin.dll = Path(path)
        return VBAInt(int(self.addin.dll.is_file()), "Long")

    @method
    def Start(self, command):
        return self.addin.start(command)


class _PythonObject(VBAObject):
    def __init__(self, dispatch):
        self.dispatch = dispatch


class _XLPy(VBAObject):
    def __init__(self, addin):
        self.addin = addin

    def vba_get(self, name, args=(), named=None):
        try:
            reply = self.addin.server.call(name, *map(self._outward, args))
        except (NotStartedError, CallError) as failure:
            raise error(440, str(failure)) from None
        return _PythonObject(reply) if isinstance(reply, DISPATCH) else to_vba(_as_lists(reply))

    def _outward(self, value):
        if isinstance(value, Workbook):
            return served(self.addin.excel.api.ActiveWorkbook)
        if isinstance(value, _PythonObject):
            return value.dispatch
        return None if value is NOTHING else from_vba(value)


def _as_lists(value):
    return list(map(_as_lists, value)) if isinstance(value, tuple) else EMPTY if value is None else value
