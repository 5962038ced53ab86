"""Serves the objects of the tests' model of Excel over real COM, under the types of tests/wine/type_library.py."""

import functools
import inspect
import traceback
import weakref

import pythoncom
from win32com.server import util
from win32com.server.exception import COMException
from win32com.server.policy import BasicWrapPolicy

from tests.excel.windows import ComError

DISPATCH = pythoncom.TypeIIDs[pythoncom.IID_IDispatch]
_LIBRARY = r"C:\excel.tlb"
_NOT_GIVEN = -2147352572  # DISP_E_PARAMNOTFOUND
_ERROR_1004 = -2146827284
_SETTING = pythoncom.DISPATCH_PROPERTYPUT | pythoncom.DISPATCH_PROPERTYPUTREF

held = weakref.WeakSet()  # what the other process still has a reference to
gaps = []  # where the model, or this module, failed in a way that Excel would not


def register_type_library():
    pythoncom.RegisterTypeLib(pythoncom.LoadTypeLib(_LIBRARY), _LIBRARY)


@functools.cache
def _types():
    library = pythoncom.LoadTypeLib(_LIBRARY)
    types = {library.GetDocumentation(n)[0]: library.GetTypeInfo(n) for n in range(library.GetTypeInfoCount())}
    return types | {"Worksheets": types["Sheets"]}  # as in Excel


def served(value):
    if _is_object(value):
        return util.wrap(value, usePolicy=_Served)
    return list(value) if isinstance(value, tuple) else value  # a tuple would stand for several results


def _is_object(value):
    return type(value).__module__.startswith("tests.")


def _kind(thing):
    own = vars(thing)
    return own["_target"].vba_type_name if "_target" in own else own.get("_kind", type(thing).__name__)


class _Items:
    """A collection that the model has as a function of the index."""

    def __init__(self, kind, item):
        self._kind, self.Item = kind, item

    def __call__(self, index):
        return self.Item(index)


class _Served(BasicWrapPolicy):
    def _wrap_(self, thing):
        self._obj_, self.kind = thing, _kind(thing)
        self._type = _types()[self.kind]
        self._com_interfaces_, self._name_to_dispid_ = [], {}
        held.add(self)

    def _GetTypeInfoCount_(self):
        return 1

    def _GetTypeInfo_(self, index, language):
        return 0, self._type

    def _getidsofnames_(self, names, language):
        return [self._type.GetIDsOfNames(name) for name in names[:1]]

    def _invokeex_(self, number, language, flags, arguments, *_):
        name, *parameters = self._type.GetNames(number)
        given = [util.unwrap(value) if isinstance(value, DISPATCH) else value for value in arguments]
        try:
            if flags & _SETTING:
                return setattr(self._obj_, name, given[-1])
            return served(self._get(name, flags, *_by_position_and_name(parameters, given)))
        except ComError as refusal:
            raise COMException(refusal.strerror, scode=_ERROR_1004) from None
        except Exception:
            gaps.append(f"{self.kind}.{name}: {traceback.format_exc()}")
            raise

    def _get(self, name, flags, positional, named):
        thing, has_arguments = self._obj_, bool(positional or named)
        if name == "_NewEnum":
            return util.NewEnum([served(item) for item in thing])
        if name == "_Default":
            return thing(*positional, **named)
        if name == "HasAxis":  # xlwings asks for it by hand, and so the model has it
            return thing._oleobj_.Invoke()
        member = getattr(thing, "GetAddress" if name == "Address" and has_arguments else name)
        if inspect.isroutine(member) and not has_arguments and not flags & pythoncom.DISPATCH_METHOD:
            return _Items(name, member)
        return member(*positional, **named) if has_arguments or inspect.isroutine(member) else member


def _by_position_and_name(parameters, values):
    """COM passes every argument by position, with a mark for those left out."""
    left_out = [type(value) is int and value == _NOT_GIVEN for value in values]
    first = left_out.index(True) if any(left_out) else len(values)
    return values[:first], {parameters[n]: values[n] for n in range(first, len(values)) if not left_out[n]}
