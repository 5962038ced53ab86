"""Starts Python and calls it as the add-in's VBA does on Windows: through xlwings' DLL, and then over COM."""

import ctypes
import sys
from pathlib import Path
from typing import Any

_START, _STOP = 1, -1  # the DLL's modes


class NotStartedError(Exception):
    """With the DLL's own words."""


class CallError(Exception):
    """With the last line of Python's traceback, or COM's complaint."""


class _Variant(ctypes.Structure):
    """COM's VARIANT, as far as it holds a pointer."""

    _fields_ = (
        ("kind", ctypes.c_ushort),
        ("reserved", ctypes.c_ushort * 3),
        ("pointer", ctypes.c_void_p),
        ("record", ctypes.c_void_p),
    )


class Server:
    """What the VBA knows as XLPy. Python starts at the first call, and ends with the block."""

    def __init__(self, dll: Path, command: str) -> None:
        self._dll, self._command = dll, command

    def __enter__(self) -> "Server":
        import pythoncom

        pythoncom.CoInitialize()
        return self

    def __exit__(self, *_: object) -> None:
        self._activate(_STOP)

    def call(self, method: str, *arguments: object) -> Any:
        import pythoncom

        server = self._activate(_START)
        try:
            return server.Invoke(server.GetIDsOfNames(method), 0, pythoncom.DISPATCH_METHOD, True, *arguments)
        except pythoncom.com_error as error:
            said = error.excepinfo and error.excepinfo[2]  # the DLL turns a traceback upside down
            raise CallError(said.splitlines()[0] if said else error.strerror) from None

    def _activate(self, mode: int) -> Any:
        if sys.platform != "win32":
            raise NotStartedError("the DLL needs Windows")
        import pythoncom

        try:
            library = ctypes.WinDLL(str(self._dll))
        except OSError as error:
            raise NotStartedError(f"{self._dll} cannot be loaded: {error.strerror or error}") from None
        result = _Variant()
        # VBA hands text to a DLL in the code page.
        failed = library.XLPyDLLActivateAuto(ctypes.byref(result), self._command.encode("mbcs", "replace"), mode)
        try:
            if failed:
                raise NotStartedError(ctypes.wstring_at(result.pointer).partition("\nCommand:")[0])
            return pythoncom.ObjectFromAddress(result.pointer, pythoncom.IID_IDispatch) if result.pointer else None
        finally:
            ctypes.windll.oleaut32.VariantClear(ctypes.byref(result))
