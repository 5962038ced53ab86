"""Builds the add-in from the template in the installed xlwings, whose VBA names its own version's DLL."""

import sys
import zipfile
from collections.abc import Mapping
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory
from xml.sax.saxutils import escape

from xlcal.errors import InputError
from xlcal.excel.addin import wrappers, xlwings_vba
from xlcal.excel.addin.xlwings_vba import replace_once, unexpected
from xlcal.excel.formulas.catalogue import all_formulas
from xlcal.files import check_destination, write_whole
from xlcal.version import __version__

CONFIG_SHEET = "xlcal.conf"
CLASS_ID = "$(CLSID)"  # the DLL fills it in
_TEMPLATE_MODULES = {"ThisWorkbook", "Sheet2", "xlwings", "Dictionary", "RibbonMyAddin"}
_PROPERTIES = (
    '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>'
    '<cp:coreProperties xmlns:cp="http://schemas.openxmlformats.org/package/2006/metadata/core-properties" '
    'xmlns:dc="http://purl.org/dc/elements/1.1/"><dc:title>xlcal</dc:title>'
    "<dc:description>Calibrates mean-reversion models to energy price histories.</dc:description></cp:coreProperties>"
)


def build_addin(out: Path) -> None:
    """Write an add-in that runs this Python."""
    check_destination(out)
    if out.suffix.lower() != ".xlam":
        raise InputError(f"Excel loads '{out}' as an add-in only if its name ends in .xlam. Call it xlcal.xlam.")
    write_whole(out, addin_bytes(sys.executable))


def vba_folder() -> Path:
    """Inside the package when it is installed from a wheel, and beside it in a checkout."""
    package = Path(__file__).parents[2]
    return package / "vba" if (package / "vba").is_dir() else package.parent / "vba"


def vba_text(name: str) -> str:
    return (vba_folder() / name).read_text(encoding="ascii")


def our_modules() -> dict[str, str]:
    """The standard modules, written and generated, by name."""
    formulas = all_formulas().values()
    return {
        **{path.stem: vba_text(path.name) for path in sorted(vba_folder().glob("*.bas"))},
        "XlcalFormulas": wrappers.wrappers_module(formulas),
        "XlcalHelp": wrappers.help_module(formulas),
    }


def template() -> Path:
    spec = find_spec("xlwings")  # importing it is slow on Windows
    path = Path(spec.origin).with_name("quickstart_addin_ribbon.xlam") if spec and spec.origin else None
    if path is None or not path.is_file():
        raise unexpected("it has no add-in template")
    return path


def server_command(interpreter: str) -> str:
    """What xlwings' DLL starts on Windows, once and without a shell. It holds nothing of any workbook.

    -E and -P keep PYTHONPATH and the working directory, often a workbook's folder, off the module path.
    """
    code = f"import os, sys; os.chdir(sys.prefix); from xlcal.excel.server import serve; serve('{CLASS_ID}')"
    return f'"{interpreter}" -E -P -c "{code}"'


def addin_bytes(interpreter: str) -> bytes:
    """The same bytes for the same interpreter and versions."""
    config = {"INTERPRETER": interpreter, "XLCAL_VERSION": __version__, "XLWINGS_VERSION": version("xlwings")}
    config["COMMAND"] = server_command(interpreter)
    with TemporaryDirectory() as folder:
        draft = Path(folder) / "xlcal.xlam"
        _write_package(draft, config)
        _write_vba(draft)
        return draft.read_bytes()


def _write_package(draft: Path, config: Mapping[str, str]) -> None:
    rows = "".join(
        f'<row r="{row}">{_text_cell(f"A{row}", key)}{_text_cell(f"B{row}", value)}</row>'
        for row, (key, value) in enumerate(config.items(), 1)
    )
    patches = {
        "customUI/customUI.xml": [(r"\A.*</customUI>", vba_text("ribbon.xml"))],
        "_rels/.rels": [("office/2007/relationships/ui/extensibility",) * 2],  # the kind that our ribbon's schema needs
        "docProps/core.xml": [(r"\A.*</cp:coreProperties>", _PROPERTIES)],
        "xl/workbook.xml": [(r"_myaddin\.conf", CONFIG_SHEET)],
        "xl/worksheets/sheet1.xml": [
            ("<dimension [^>]*>", f'<dimension ref="A1:B{len(config)}"/>'),
            ("<sheetData>.*</sheetData>", f"<sheetData>{rows}</sheetData>"),
        ],
    }
    with zipfile.ZipFile(template()) as source, zipfile.ZipFile(draft, "w") as target:
        if lacking := sorted(set(patches) - set(source.namelist())):
            raise unexpected(f"its add-in template lacks {lacking[0]}")
        for part in source.infolist():
            content = source.read(part)
            for pattern, new in patches.get(part.filename, []):
                content = replace_once(content.decode(), pattern, new).encode()
            target.writestr(part, content)


def _text_cell(address: str, text: str) -> str:
    return f'<c r="{address}" t="inlineStr"><is><t xml:space="preserve">{escape(text)}</t></is></c>'


def _write_vba(draft: Path) -> None:
    from pyopenvba import ExcelFile

    with ExcelFile(draft) as addin:
        if set(addin.module_names()) != _TEMPLATE_MODULES:
            raise unexpected(f"its add-in template has the modules {', '.join(addin.module_names())}")
        project = addin.vba_project()
        addin.set_module("xlwings", _crlf(xlwings_vba.trimmed(addin.get_module("xlwings"), version("xlwings"))))
        addin.set_module("ThisWorkbook", addin.get_module("ThisWorkbook") + _crlf(vba_text("ThisWorkbook.cls")))
        project.delete_module("Dictionary")
        project.delete_module("RibbonMyAddin")
        for name, source in our_modules().items():
            project.add_module(name, _crlf(source))
        addin.remove_reference("MSForms")  # nothing uses it, and its path is one machine's
        addin.save()


def _crlf(text: str) -> str:
    return text.replace("\n", "\r\n")
