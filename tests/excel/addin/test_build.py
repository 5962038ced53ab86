import re
import shutil
import zipfile
from importlib.metadata import version
from xml.etree import ElementTree

import pytest
import pyvbaanalysis
import xmlschema
from oletools.olevba import VBA_Parser
from pyopenvba import ExcelFile, check_file
from pyopenvba.exceptions import VBACompileError
from pyopenvba.interpreter._parse import parse_module
from pyopenvba.interpreter._preprocess import strip_directives

from xlcal.errors import InputError
from xlcal.excel import buttons
from xlcal.excel.addin import build, wrappers, xlwings_vba
from xlcal.excel.formulas.catalogue import all_formulas
from xlcal.excel.ribbon import macros

SYSTEMS = {
    "64-bit Windows": {"Mac": 0, "Win64": 1, "VBA7": 1},
    "32-bit Windows": {"Mac": 0, "Win64": 0, "VBA7": 1},
    "Mac": {"Mac": 1, "Win32": 0, "Win64": 0, "VBA7": 1},
}


def modules_of(path):
    with ExcelFile(path) as addin:
        return {name: addin.get_module(name) for name in addin.module_names()}


@pytest.fixture(scope="module")
def modules(built_addin):
    return modules_of(built_addin)


@pytest.fixture(scope="module")
def ribbon(built_addin):
    with zipfile.ZipFile(built_addin) as package:
        return ElementTree.fromstring(package.read("customUI/customUI.xml"))


def attributes(ribbon, name):
    return [element.get(name) for element in ribbon.iter() if element.get(name)]


def test_the_file_is_sound_and_the_same_every_time(built_addin, tmp_path):
    assert check_file(built_addin).issues == ()
    build.build_addin(tmp_path / "again.xlam")
    assert (tmp_path / "again.xlam").read_bytes() == built_addin.read_bytes()


def test_another_reader_gets_our_vba_back(built_addin):
    parser = VBA_Parser(str(built_addin))
    found = {name.partition(".")[0]: code for *_, name, code in parser.extract_macros()}
    parser.close()
    for name, source in build.our_modules().items():
        assert found[name] == source.replace("\n", "\r\n")


def test_libreoffice_opens_it(built_addin, office):
    with office.open(built_addin) as book:
        assert book.sheet_names == ["xlcal.conf"]
        assert book.read("A3:B3") == [["XLWINGS_VERSION", version("xlwings")]]


def test_the_vba_is_ascii_in_lines_that_the_editor_takes(modules):
    for source in modules.values():
        assert source.isascii()
        assert not re.search(r"(?<!\r)\n|\r(?!\n)", source)
        assert max(map(len, source.splitlines())) <= 1023
        assert not re.search(r"(?: _\r\n.*){25}", source)
        assert "#If Not " not in source  # compiler constants may be 1, and Not 1 is true


@pytest.mark.parametrize("system", SYSTEMS)
def test_the_vba_compiles(built_addin, modules, system):
    for name, source in modules.items():
        parse_module(strip_directives(source, constants=SYSTEMS[system]), name=name)
    environment = pyvbaanalysis.ConditionalCompilationEnvironment(SYSTEMS[system])
    findings = pyvbaanalysis.analyze_office_file(built_addin, conditional_compilation=environment)
    errors = [
        f"{module}: {finding.message}"
        for module, found in findings.items()
        for finding in found
        if finding.severity is pyvbaanalysis.DiagnosticSeverity.ERROR
    ]
    # The analyser does not know the function that only the Mac's VBA has.
    assert [error for error in errors if not (system == "Mac" and "'AppleScriptTask'" in error)] == []


def test_those_checks_can_fail(built_addin, modules, tmp_path):
    with pytest.raises(VBACompileError):
        parse_module(modules["XlcalCells"].replace("End If", "", 1))
    with ExcelFile(shutil.copy(built_addin, tmp_path)) as addin:
        addin.set_module("XlcalCells", modules["XlcalCells"].replace("XlcalAskPython(", "XlcalAskPithon("))
        addin.save()
    findings = pyvbaanalysis.analyze_office_file(tmp_path / built_addin.name)["XlcalCells"]
    assert any(finding.severity is pyvbaanalysis.DiagnosticSeverity.ERROR for finding in findings)


def test_the_mac_compiles_nothing_that_only_windows_has(modules):
    ours = "".join(strip_directives(modules[name], constants=SYSTEMS["Mac"]) for name in modules if name != "xlwings")
    assert not re.search(r"MacroOptions|ProtectedView|CreateObject|MultiSelect|FindWindow|XLPy\.", ours)


def test_the_ribbon_fits_the_schema_and_uses_excels_own_icons(ribbon, reference):
    xmlschema.XMLSchema(reference / "office" / "customui14.xsd").validate(ribbon)
    assert set(attributes(ribbon, "imageMso")) <= set((reference / "office/excel-control-ids.txt").read_text().split())


def test_every_button_has_its_callback_and_its_macro(ribbon, modules):
    assert sorted(attributes(ribbon, "tag")) == sorted(buttons.MACROS)
    assert len(attributes(ribbon, "onAction")) == len(buttons.MACROS)
    for callback in attributes(ribbon, "onAction"):
        module, procedure = callback.split(".")
        assert f"Public Sub {procedure}(control As IRibbonControl)" in modules[module]
    for macro in buttons.MACROS:
        assert callable(getattr(macros, macro))


def public_names(modules):
    start = r"(?m)^ *(?:Public )?(?:Declare (?:PtrSafe )?)?(?:Sub|Function) (\w+)"
    return {name for source in modules.values() for name in re.findall(start, source)}


def test_only_the_formulas_and_the_buttons_are_visible_outside(modules):
    visible = {name: source for name, source in modules.items() if "Option Private Module" not in source}
    assert public_names(visible) == {*all_formulas(), "XlcalButton", "XlcalFinish", "XlcalMessage"}


def test_it_shares_no_name_or_setting_with_the_xlwings_addin(ribbon, modules):
    theirs = modules_of(build.template().with_name("addin") / "xlwings.xlam")
    visible = {name: source for name, source in modules.items() if "Option Private Module" not in source}
    assert not public_names(visible) & public_names(theirs)
    assert all(name.startswith("xlcal") for name in attributes(ribbon, "id"))
    assert "xlwings.conf" not in "".join(modules.values())


def test_of_xlwings_only_the_licence_and_the_way_to_python_remain(modules):
    source = modules["xlwings"]
    notice = re.search(r"(?s)'xlwings is distributed.*SUCH DAMAGE", modules_of(build.template())["xlwings"])[0]
    assert "\r\n".join(notice.splitlines()) in source
    assert public_names({"xlwings": source}) == {"XLPy", "ParentFolder"}
    assert f'Lib "xlwings64-{version("xlwings")}.dll"' in source


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ('"myaddin"', '"other"'),
        ("Function XLPy()", "Function Connect()"),
        ("BSD 3-clause license", "another license"),
        ('GetConfig("INTERPRETER", ', 'GetConfig("PYTHON", '),
        ("XLPy, XLPyCommand, 1", "XLPy, XLPyCommand(ActiveWorkbook), 1"),
        ("Private Sub XLPyLoadDLL()", "Private Sub XLPyLoadDLL()\r\n    Debug.Print ActiveWorkbook.Path"),
        ("Private Sub XLPyLoadDLL()", "Private Sub XLPyLoadDLL()\r\n    Debug.Print GetConfigFilePath()"),
        (f"xlwings64-{version('xlwings')}", "xlwings64-0.1"),
    ],
)
def test_a_changed_xlwings_stops_the_build(old, new, tmp_path, monkeypatch):
    with ExcelFile(shutil.copy(build.template(), tmp_path / "template.xlam")) as template:
        template.set_module("xlwings", template.get_module("xlwings").replace(old, new))
        template.save()
    monkeypatch.setattr(build, "template", lambda: tmp_path / "template.xlam")
    with pytest.raises(InputError, match="xlwings is not as xlcal expects"):
        build.build_addin(tmp_path / "xlcal.xlam")
    assert not (tmp_path / "xlcal.xlam").exists()


def test_a_patch_must_match_exactly_once():
    with pytest.raises(InputError, match="occurs 2 times"):
        xlwings_vba.replace_once("a a", "a", "b")


@pytest.mark.parametrize(("name", "said"), [("xlcal.xlsx", "ends in .xlam"), ("no/xlcal.xlam", "no folder")])
def test_a_bad_destination_is_refused(tmp_path, name, said):
    with pytest.raises(InputError, match=said):
        build.build_addin(tmp_path / name)


def test_the_vba_is_found_inside_an_installed_package(tmp_path, monkeypatch):
    shutil.copytree(build.vba_folder(), tmp_path / "xlcal" / "vba")
    monkeypatch.setattr(build, "__file__", str(tmp_path / "xlcal" / "excel" / "addin" / "build.py"))
    assert build.vba_folder() == tmp_path / "xlcal" / "vba"


def test_help_beyond_ascii_is_spelt_out():
    assert wrappers._literal('σ "a"') == '"" & ChrW(963) & " ""a"""'
