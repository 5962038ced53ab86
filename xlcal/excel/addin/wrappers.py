"""The VBA that Excel sees for each formula, and the help that the Function Wizard shows."""

import re
from collections.abc import Iterable

from xlcal.excel.formulas.registry import Formula

_USER_DEFINED = 14  # Excel's own category


def wrappers_module(formulas: Iterable[Formula]) -> str:
    return _module("XlcalFormulas", "", [_wrapper(formula) for formula in formulas])


def help_module(formulas: Iterable[Formula]) -> str:
    # Excel for Mac lacks some of the arguments of MacroOptions, and would not compile them.
    calls = "\n".join(_description(formula) for formula in formulas)
    procedure = (
        f"Public Sub XlcalDescribeFormulas(ByVal heading As String)\n#If Mac Then\n#Else\n{calls}\n#End If\nEnd Sub"
    )
    return _module("XlcalHelp", "Option Private Module\n", [procedure])


def _module(name: str, options: str, procedures: list[str]) -> str:
    head = f'Attribute VB_Name = "{name}"\n\' Generated from the formula registry.\nOption Explicit\n{options}'
    return head + "".join(f"\n{procedure}\n" for procedure in procedures)


def _wrapper(formula: Formula) -> str:
    names = [argument.name for argument in formula.arguments]
    parameters = [
        f"{'' if position < formula.required else 'Optional '}{name} As Variant" for position, name in enumerate(names)
    ]
    result = f'XlcalCalculate("{formula.name}", Array({", ".join(names)}))'
    if formula.name == "XLCAL_WHY":
        result = f"XlcalReason({names[0]})"
    signature = f"Public Function {formula.name}({', '.join(parameters)}) As Variant"
    return f"{signature}\n    {formula.name} = {result}\nEnd Function"


def _description(formula: Formula) -> str:
    category = _USER_DEFINED if formula.now else "heading"  # a former name is not offered beside the others
    lines = [f'    Application.MacroOptions Macro:="{formula.name}"', f"Category:={category}"]
    lines.append(f"Description:={_literal(formula.help)}")
    if formula.arguments:
        helps = ", _\n            ".join(_literal(argument.help) for argument in formula.arguments)
        lines.append(f"ArgumentDescriptions:=Array( _\n            {helps})")
    return ", _\n        ".join(lines)


def _literal(text: str) -> str:
    """A VBA string in ASCII, which reads the same under every code page."""
    quoted = '"' + text.replace('"', '""') + '"'
    return re.sub("[^ -~]", lambda match: f'" & ChrW({ord(match[0])}) & "', quoted)
