"""Runs all of the built add-in's VBA in pyOpenVBA's model of Excel. Only xlwings' DLL and the Mac's script are swapped.

It covers what LibreOffice cannot: Value2, real error values, Excel tables, the buttons and the Mac's branches.
"""

import re
from types import SimpleNamespace

from pyopenvba import ExcelFile
from pyopenvba.apps.excel import Application, ExcelApplication, Workbook
from pyopenvba.interpreter._objects import VBAObject, member, method, setter
from pyopenvba.interpreter._preprocess import strip_directives
from pyopenvba.interpreter._values import EMPTY, MISSING, NOTHING, VBAArray, VBAErrorValue, VBAInt, error

from tests.excel.windows import call_udf

VALUE_ERROR, NA_ERROR = VBAErrorValue(2015), VBAErrorValue(2042)
_OUTSIDE = """
Function LoadLibrary(path)
    LoadLibrary = Application.Outside.LoadLibrary(path)
End Function
Function XLPyDLLActivateAuto(result, command, mode)
    Set result = Application.Outside.Start(command)
    XLPyDLLActivateAuto = 0
End Function
Function FindWindowA(kind, title)
    FindWindowA = Application.Outside.FindWindow(kind)
End Function
Function AppleScriptTask(script, handler, parameter)
    AppleScriptTask = Application.Outside.RunScript(script, handler, parameter)
End Function
"""


class Properties(VBAObject):
    """An object with a few properties."""

    def __init__(self, **values):
        self.values = values

    def vba_get(self, name, args=(), named=None):
        return self.values[name]

    def vba_set(self, name, value, *_, **__):
        self.values[name] = value


def from_vba(value):
    """As pywin32 hands a value to Python."""
    if isinstance(value, VBAArray):
        first, *others = [range(lower, upper + 1) for lower, upper in value.bounds]
        if others:
            return tuple(tuple(from_vba(value.get([row, column])) for column in others[0]) for row in first)
        return tuple(from_vba(value.get([position])) for position in first)
    if isinstance(value, VBAErrorValue):
        return value.number - 2_146_828_288
    return None if value is EMPTY else int(value) if isinstance(value, VBAInt) else value


def to_vba(value):
    if not isinstance(value, list):
        return value
    if not isinstance(value[0], list):
        return VBAArray([(0, len(value) - 1)], items=value)
    by_column = [cell for column in zip(*value, strict=True) for cell in column]
    return VBAArray([(0, len(value) - 1), (0, len(value[0]) - 1)], items=by_column)


class Outside(VBAObject):
    """xlwings' DLL and COM server, Windows and AppleScript. It keeps a record, and fails with any `fault`."""

    def __init__(self):
        self.libraries, self.commands, self.messages, self.scripts, self.attributes = [], [], [], [], {}
        self.fault, self.windows = None, ["XLMAIN"]
        self.answer = call_udf

    @method
    def LoadLibrary(self, path):
        self.libraries.append(path)
        return VBAInt(1, "Long")

    @method
    def FindWindow(self, kind):
        return VBAInt(int(kind in self.windows), "Long")

    @method
    def Start(self, command):
        self.commands.append(command)
        return self

    @method
    def Module(self, name):
        return name

    @method
    def SetAttr(self, module, name, value):
        self.attributes[f"{module}.{name}"] = value

    @method
    def CallUDF(self, module, function, arguments):
        assert module == "xlcal.excel.udf"
        self.messages.append(from_vba(arguments))
        if self.fault:
            raise error(462, self.fault)
        return to_vba(self.answer(function, self.messages[-1]))

    @method
    def RunScript(self, script, handler, parameter):
        if self.fault:
            raise error(5, self.fault)
        self.scripts.append((script, handler, parameter))
        return ""


class FullerWorkbook(Workbook):
    vba_type_name = "Workbook"
    uses_1904, is_addin = False, True

    @member
    def Date1904(self):
        return self.uses_1904

    @member
    def Windows(self, index):
        return self.window

    @setter("IsAddin")
    def set_is_addin(self, value):
        self.is_addin = value


class FullerApplication(Application):
    """With the members that our VBA uses and pyOpenVBA's model lacks."""

    vba_type_name = "Application"

    @member
    def Outside(self):
        return self.state.outside

    @member
    def ThisWorkbook(self):
        return self.state.addin

    @member
    def Caller(self):
        return self.state.caller

    @member
    def ActiveProtectedViewWindow(self):
        return Properties() if self.state.protected_view else NOTHING

    @member
    def CommandBars(self, name):
        return Properties(Controls=Properties(Enabled=self.state.toolbar_enabled))

    @setter("Cursor")
    def set_cursor(self, value):
        self.state.cursor = value

    @setter("EnableCancelKey")
    def set_cancel_key(self, value):
        self.state.cancel_key = value

    @method
    def MacroOptions(self, Macro, Description, Category, ArgumentDescriptions=MISSING):
        if self.state.addin.is_addin or not self.state.addin.window.values["Visible"]:
            raise error(1004, "Cannot edit a macro on a hidden workbook.")
        helps = () if ArgumentDescriptions is MISSING else from_vba(ArgumentDescriptions)
        self.state.described[Macro] = (Category, Description, helps)

    @method
    def GetOpenFilename(self, FileFilter=MISSING, Title=MISSING, MultiSelect=False):
        return to_vba(self.state.chosen)

    @method
    def GetSaveAsFilename(self, InitialFilename, FileFilter=MISSING, Title=MISSING):
        return self.state.chosen


class ExcelModel:
    """Excel with the add-in loaded and one workbook open."""

    def __init__(self, addin_path, workbook_path=None, mac=False, released=None):
        """`released` has the text of modules to load in place of today's, by name."""
        self.app = ExcelApplication.open(addin_path, with_vba=False)
        self.application, self.outside = self.app.application, Outside()
        addin = self.app.workbook
        self.book = self.app.open_workbook(workbook_path) if workbook_path else self.app.add_workbook()
        addin.__class__ = self.book.__class__ = FullerWorkbook
        addin.window = Properties(Visible=False)  # as xlwings' template is saved
        self.application.__class__ = FullerApplication
        self.state = self.application.state = SimpleNamespace(
            addin=addin, outside=self.outside, caller=VBAErrorValue(2023), described={}, chosen=False
        )
        self.state.toolbar_enabled, self.state.protected_view = True, False
        with ExcelFile(addin_path) as file:
            for name in set(file.module_names()) - {"Sheet2"}:
                source = (released or {}).get(name) or file.get_module(name)
                source = strip_directives(source, constants={"Mac": mac, "Win64": not mac})
                source = re.sub(r"(?m)^.*Declare .*Lib .*$", "", source)
                self.app.add_module(source, name=name, kind="document" if name == "ThisWorkbook" else "standard")
        self.app.add_module(_OUTSIDE, name="Outside")
        self.range("Z1").vba_set("Formula", "=NA()")  # stands for the formula that `calculate` runs

    @property
    def dialogs(self):
        return [prompt for _, prompt, *_ in self.app.interpreter.dialogs]

    def range(self, address):
        return self.application.vba_get("Range", [address])

    def run(self, procedure, *arguments):
        return self.app.interpreter.run(procedure, list(arguments))

    def press(self, macro):
        self.run("XlcalRibbon.XlcalButton", Properties(Tag=macro))

    def calculate(self, formula_name, *arguments):
        """What a formula in the cell Z1 gives: rows, a value or a VBAErrorValue."""
        self.state.caller = self.range("Z1")
        result = self.run(formula_name, *arguments)
        return [list(row) for row in from_vba(result)] if isinstance(result, VBAArray) else result

    def why(self):
        return self.run("XLCAL_WHY", self.range("Z1"))
