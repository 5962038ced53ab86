"""Cuts xlwings' VBA module down to the part that loads its DLL and reaches Python.

The rest takes its settings from whichever workbook is active, puts workbook names on command lines, and has public
functions that run any Python they are given. vba/XlcalHost.bas supplies what the remaining part asks for.
"""

import re

from xlcal.errors import InputError

_KEPT = ("XLPyLoadDLL", "XLPy", "ParentFolder")
_SUPPLIED = ("GetConfig", "XLPyCommand")
_START = r"^(?:Public |Private )?(?:Sub|Function) "
_NEEDED = (
    "BSD 3-clause license",
    "Copyright (C)",
    "POSSIBILITY OF SUCH DAMAGE",
    'GetConfig("INTERPRETER", ',
    "LoadLibrary(ParentFolder(PYTHON_WIN) + ",
    "LoadLibrary(ParentFolder(ParentFolder(PYTHON_WIN)) + ",
    "XLPyDLLActivateAuto(XLPy, XLPyCommand, 1)",
)


def unexpected(what: str) -> InputError:
    return InputError(
        f"Cannot build the add-in, because the installed xlwings is not as xlcal expects: {what}. "
        "Run 'pip install xlwings==0.37.8', or upgrade xlcal."
    )


def replace_once(text: str, pattern: str, new: str) -> str:
    changed, count = re.subn(pattern, lambda _: new, text, flags=re.DOTALL)
    if count != 1:
        raise unexpected(f"'{pattern}' occurs {count} times in its add-in template")
    return changed


def trimmed(source: str, version: str) -> str:
    """The licence notice, the declarations made private, and the procedures that we use."""
    source = source.replace("\r\n", "\n")
    head = re.split(_START, source, maxsplit=1, flags=re.MULTILINE)[0]
    head = replace_once(head, '(?<=PROJECT_NAME As String = )"myaddin"', '"xlcal"')
    head = replace_once(head, "#Const App [^\n]*", "Option Private Module")
    # A cell can call any public function of an add-in, a declared one too.
    head = re.sub(r"^( *)(?:Public )?Declare ", r"\1Private Declare ", head, flags=re.MULTILINE)
    head = re.sub(r"^.*Declare .*Function system .*\n", "", head, flags=re.MULTILINE)
    kept = "\n".join(_procedure(source, name) for name in _KEPT)

    for text in (*_NEEDED, f'"xlwings32-{version}.dll"', f'"xlwings64-{version}.dll"'):
        if text not in head + kept:
            raise unexpected(f"its VBA lacks {text}")
    dropped = set(re.findall(_START + r"(\w+)", source, flags=re.MULTILINE)) - {*_KEPT, *_SUPPLIED}
    for name in sorted({*dropped, "ActiveWorkbook", "App"}):
        if re.search(rf"\b{name}\b", kept):
            raise unexpected(f"its way to Python now uses {name}")
    return head + kept


def _procedure(source: str, name: str) -> str:
    found: list[str] = re.findall(
        rf"{_START}{name}\(.*?^End (?:Sub|Function)\n", source, flags=re.MULTILINE | re.DOTALL
    )
    if len(found) != 1:
        raise unexpected(f"its VBA defines {name} {len(found)} times")
    return found[0]
