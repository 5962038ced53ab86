"""Describes a type library like Excel's, so that pywin32 generates its classes and binds early, as it does with Excel.

The names, GUIDs and methods' parameters are Excel's own. Every value but an object is a VARIANT.
"""

import json
import re

LIBRARY = "00020813-0000-0000-C000-000000000046"
# The reference gives no parameters for properties. They matter: pywin32 makes a method of a property that needs one,
# and adds GetResize beside a Resize that may take one. Optional ones are in brackets.
_PARAMETERS = {
    "Application.International": "[Index]",
    "Application.Range": "Cell1 [Cell2]",
    "Chart.HasAxis": "[Index1] [Index2]",
    "Range._Default": "[RowIndex] [ColumnIndex]",
    "Range.Address": "[RowAbsolute] [ColumnAbsolute] [ReferenceStyle] [External] [RelativeTo]",
    "Range.Characters": "[Start] [Length]",
    "Range.End": "Direction",
    "Range.Item": "RowIndex [ColumnIndex]",
    "Range.Offset": "[RowOffset] [ColumnOffset]",
    "Range.Range": "Cell1 [Cell2]",
    "Range.Resize": "[RowSize] [ColumnSize]",
    "Range.Value": "[RangeValueDataType]",
    "Worksheet.Range": "Cell1 [Cell2]",
    "_Default": "Index",
    "Item": "Index",
}
_HIDDEN = {"ChartTitle": ["Font"], "AxisTitle": ["Font"], "Legend": ["Font"]}  # and so not in the reference
_RESERVED_IDS = {"_Default": 0, "_NewEnum": -4}
_PREAMBLE = """
typedef struct { double room[3]; } VARIANT;
[local, object, uuid(00000000-0000-0000-C000-000000000046)] interface IUnknown {}
[local, object, uuid(00020400-0000-0000-C000-000000000046)] interface IDispatch : IUnknown {}
"""


def idl(reference, checkout):
    files = sorted((reference / "vba_reference/data/excel/json").glob("*.json"))
    entries = (json.loads(file.read_bytes()) for file in files)
    kinds = {entry["name"]: entry for entry in entries if entry.get("kind") in ("Class", "Dispatch Interface")}
    used = sorted(_in_use(kinds, checkout))
    interfaces = "".join([*(f"dispinterface {name};\n" for name in used), *(_interface(kinds[n], used) for n in used)])
    return f'{_PREAMBLE}[uuid({LIBRARY}), version(1.9)] library Excel {{\nimportlib("stdole2.tlb");\n{interfaces}}};\n'


def _members(kind):
    hidden = [{"name": name, "kind": "property"} for name in _HIDDEN.get(kind["name"], ())]
    listed = [*hidden, *kind.get("properties", ()), *kind.get("methods", ())]
    return {member["name"]: member for member in listed}.values()


def _result(member):
    return member.get("type") or member.get("returns")


def _in_use(kinds, checkout):
    """The types that xlcal or the model of Excel names, and those of the members named. All would be slow."""
    sources = [*(checkout / "xlcal/excel").rglob("*.py"), *(checkout / "tests/excel").glob("*.py")]
    words = {"Item", *(word for path in sources for word in re.findall(r"[A-Z]\w+", path.read_text("utf-8")))}
    found, new = set(), {"Workbooks", "Sheets", "Names", "Areas", "Interior", "ListObjects", *words} & set(kinds)
    while new:
        found |= new
        named = (member for name in new for member in _members(kinds[name]) if member["name"] in words)
        new = set(map(_result, named)) & set(kinds) - found
    return found


def _interface(kind, used):
    lines = [f"[uuid({kind['guid'].strip('{}')})] dispinterface {kind['name']} {{", "properties:", "methods:"]
    for position, member in enumerate(_members(kind), 1):
        name, is_property = member["name"], member["kind"] == "property"
        if is_property:
            spelt = _PARAMETERS.get(f"{kind['name']}.{name}", _PARAMETERS.get(name, "")).split()
            parameters = [(word.strip("[]"), word.startswith("[")) for word in spelt]
        else:
            parameters = [(one["name"], one["optional"]) for one in member.get("parameters", ())]
        given = [f"[in{', optional' if optional else ''}] VARIANT {word}" for word, optional in parameters]
        number = _RESERVED_IDS.get(name, position)
        result = f"{_result(member)}*" if _result(member) in used else "VARIANT"
        lines.append(f"[id({number}){', propget' if is_property else ''}] {result} {name}({', '.join(given)});")
        if "write" in member.get("access", ""):
            lines.append(f"[id({number}), propput] void {name}({', '.join([*given, '[in] VARIANT assigned'])});")
    return "\n".join([*lines, "};\n"])
