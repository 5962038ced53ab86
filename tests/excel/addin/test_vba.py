"""The add-in's own VBA, run in a model of Excel against the real Python side."""

import os
import shlex
import subprocess
import sys

import pytest
import xlsxwriter
from pyopenvba.interpreter._objects import VBAObject, method
from pyopenvba.interpreter._values import MISSING, VBAErrorValue, VBAInt, error

from tests.excel.vba_model import NA_ERROR, VALUE_ERROR, ExcelModel
from tests.excel.windows import ERROR_CODES
from xlcal.excel.addin.build import addin_bytes
from xlcal.excel.formulas.catalogue import all_formulas

INTERPRETER = r"C:\Users\Zoë O'Neil & Co\xlcal env\Scripts\python.exe"
DIALOG = "bosa_sdm_XL9"
MANUAL, SEMIAUTOMATIC, YES, NO = -4135, 2, VBAInt(6, "Integer"), VBAInt(7, "Integer")


@pytest.fixture(scope="module")
def addin(tmp_path_factory):
    path = tmp_path_factory.mktemp("vba") / "xlcal.xlam"
    path.write_bytes(addin_bytes(INTERPRETER))
    return path


@pytest.fixture(scope="module")
def desk_book(tmp_path_factory):
    """Prices in an Excel table, in a workbook that tries every way there is to configure xlwings."""
    folder = tmp_path_factory.mktemp("desk")
    (folder / "xlcal.conf").write_text('"INTERPRETER_WIN","other.exe"\n"INTERPRETER","other.exe"\n')
    with xlsxwriter.Workbook(folder / "a&b $(x).xlsx") as book:
        sheet = book.add_worksheet("Gas prices")
        rows = [[45293, 2.123456789], [45294, 2.5], [45295, 2.25]]
        sheet.add_table("B2:C5", {"name": "Hub", "columns": [{"header": "Date"}, {"header": "HH"}], "data": rows})
        sheet.write("B3", 45293, book.add_format({"num_format": "yyyy-mm-dd"}))
        sheet.write("C3", 2.123456789, book.add_format({"num_format": "$#,##0.00"}))
        sheet.write_formula("E2", "=1/0", None, "#DIV/0!")
        for name in ("xlcal.conf", "xlwings.conf", "code.py"):
            config = book.add_worksheet(name)
            for row, key in enumerate(("INTERPRETER_WIN", "INTERPRETER", "PYTHONPATH", "CONDA PATH")):
                config.write_row(row, 0, [key, "other.exe"])
    return folder / "a&b $(x).xlsx"


@pytest.fixture
def excel(addin, desk_book):
    return ExcelModel(addin, desk_book)


@pytest.fixture
def mac(addin, desk_book):
    return ExcelModel(addin, desk_book, mac=True)


def test_a_currency_cell_keeps_its_digits_and_a_date_is_a_serial(excel):
    rows = excel.calculate("XLCAL_PRICES", excel.range("B2:C5"))
    assert rows[1:] == [[45293, 2.123456789], [45294, 2.5], [45295, 2.25]]


@pytest.mark.parametrize("reference", ["Hub", "Hub[#All]", "B:C", "B2:C90000"])
def test_tables_and_whole_columns_give_the_same_prices(excel, reference):
    rows = excel.calculate("XLCAL_PRICES", excel.range(reference))
    assert len(excel.outside.messages[0][2]) <= 5
    assert rows == excel.calculate("XLCAL_PRICES", excel.range("B2:C5"))
    assert rows[0][1] == "HH"


def test_whole_rows_are_cut_to_the_columns_in_use(excel):
    excel.calculate("XLCAL_PRICES", excel.range("2:5"))
    assert len(excel.outside.messages[0][2][0]) == 26


def test_a_reference_crosses_with_its_place_and_date_system(excel):
    excel.book.uses_1904 = True
    excel.calculate("XLCAL_CORRMATRIX", excel.range("D2:E2"), MISSING, 3.0)
    name, date1904, *fields = excel.outside.messages[0]
    assert (name, date1904) == ("XLCAL_CORRMATRIX", True)
    assert fields[:6] == [((None, ERROR_CODES["#DIV/0!"]),), "Gas prices", 1, 3, True, None]
    assert fields[6:] == [None] * 6 + [3.0] + [None] * 5


def test_several_areas_are_refused_rather_than_cut_to_the_first(excel):
    assert excel.calculate("XLCAL_PRICES", excel.range("B2:B5,C2:C5")) == VALUE_ERROR
    assert excel.why() == "A reference has several areas. Join them with HSTACK instead."


def test_a_failure_is_a_real_error_whose_reason_goes_when_it_is_cured(excel):
    assert excel.calculate("XLCAL_PRICES", excel.range("Hub"), "vol=weekly") == VALUE_ERROR
    assert "Option vol cannot be 'weekly'" in excel.why()
    assert excel.calculate("XLCAL_PRICES", excel.range("Hub")) != VALUE_ERROR
    assert "no reason on record" in excel.why()


def test_a_reason_does_not_pass_to_another_formula_in_the_same_cell(excel):
    excel.calculate("XLCAL_PRICES", excel.range("Hub"), "vol=weekly")
    excel.range("Z1").vba_set("Formula", "=1/0")
    assert "no reason on record" in excel.why()


def test_of_nested_failures_the_inner_reason_is_kept(excel):
    inner = excel.calculate("XLCAL_PRICES", excel.range("Hub"), "vol=weekly")
    assert excel.calculate("XLCAL_VOLS", inner) == VALUE_ERROR
    assert "'weekly'" in excel.why()


def test_an_error_handed_in_is_named_in_place_of_an_earlier_reason(excel):
    excel.calculate("XLCAL_VOLS", 1.0)
    assert excel.calculate("XLCAL_VOLS", VBAErrorValue(2050)) == VALUE_ERROR
    assert "#CALC!" in excel.why()


def test_why_is_empty_for_a_sound_cell_and_wants_a_cell(excel):
    assert excel.run("XLCAL_WHY", excel.range("C3")) == ""
    assert "the cell that shows the error" in excel.run("XLCAL_WHY", "E1")


@pytest.mark.parametrize("former", [one for one in all_formulas().values() if one.now], ids=lambda one: one.name)
def test_why_explains_the_error_of_a_formula_that_a_name_hides(excel, former):
    excel.range("Z1").vba_set("Formula", f'=IF(TRUE,#REF!,"{former.name.lower()}(A:C)")')
    assert f"Write {former.now} " in excel.why()
    excel.range("Z1").vba_set("Formula", f'=IF(TRUE,#REF!,"{former.now}(A:C)"&"{former.name}")')
    assert "no reason on record" in excel.why()


def test_why_explains_it_inside_another_formula_but_keeps_other_reasons(excel):
    excel.range("Z1").vba_set("Formula", '=IF(TRUE,#VALUE!,"XLCAL_MODEL(A:C)")')
    excel.calculate("XLCAL_LOOKUP", VBAErrorValue(2023), "rate", "HH")
    assert "Write XLCAL_FITMODEL " in excel.why()
    excel.calculate("XLCAL_MODEL", excel.range("Hub"), "vol=weekly")
    assert "'weekly'" in excel.why()


def test_there_is_a_reason_even_when_python_is_gone(excel):
    excel.outside.fault = "The RPC server is unavailable."
    assert excel.calculate("XLCAL_VERSION") == VALUE_ERROR
    assert "xlcal doctor" in excel.why()
    assert "RPC server" in excel.why()


def test_a_python_that_cannot_load_xlcal_gives_no_traceback(excel):
    cause = "ModuleNotFoundError: No module named 'xlcal'"
    excel.outside.fault = f'{cause}\n    module = import_module(module_name)\n  File "udfs.py", line 9, in call_udf\n'
    assert excel.calculate("XLCAL_VERSION") == VALUE_ERROR
    assert excel.why().endswith(f"at a command prompt. ({cause})")


def test_a_macro_can_call_a_formula(excel):
    assert excel.run("XLCAL_VERSION").get([0, 0]) == "xlcal"
    assert excel.run("XLCAL_VOLS", 1.0) == VALUE_ERROR


def test_nothing_is_calibrated_while_the_function_wizard_is_open(excel):
    excel.state.toolbar_enabled, excel.outside.windows = False, [DIALOG]
    excel.range("Z1").vba_get("Select")
    assert excel.calculate("XLCAL_VOLS", excel.range("Hub")) == NA_ERROR
    assert excel.outside.commands == []
    assert "Function Wizard" in excel.why()


@pytest.mark.parametrize(
    ("toolbar_enabled", "windows", "active_cell"),
    [(False, [], "Z1"), (False, [DIALOG], "A1"), (True, [DIALOG], "Z1")],
    ids=["a workbook is opening", "and Find is open", "Find is open"],
)
def test_what_only_looks_like_the_wizard_stops_no_formula(excel, toolbar_enabled, windows, active_cell):
    excel.state.toolbar_enabled, excel.outside.windows = toolbar_enabled, windows
    excel.range(active_cell).vba_get("Select")
    assert excel.calculate("XLCAL_VERSION")[0][0] == "xlcal"


def test_loading_registers_the_help_of_every_formula(excel):
    excel.run("ThisWorkbook.Workbook_Open")
    assert excel.state.described == {
        name: (14 if formula.now else "xlcal", formula.help, tuple(argument.help for argument in formula.arguments))
        for name, formula in all_formulas().items()
    }
    assert excel.state.addin.is_addin
    assert excel.application.screen_updating


def test_no_workbook_has_a_say_in_what_is_started(excel, addin):
    plain = ExcelModel(addin)
    for model in (excel, plain):
        model.calculate("XLCAL_VERSION")
        model.outside.answer = lambda *_: ""
        model.press("calibrate")
    (command,) = {*excel.outside.commands, *plain.outside.commands}
    assert command.startswith(f'"{INTERPRETER}" ')
    assert {path.rpartition("\\")[0] for path in excel.outside.libraries} == {INTERPRETER.rpartition("\\")[0]}


def test_the_command_ignores_modules_in_the_working_directory_and_on_pythonpath(excel, tmp_path):
    excel.calculate("XLCAL_VERSION")
    _, *flags, code = shlex.split(excel.outside.commands[0])
    assert code.endswith("serve('$(CLSID)')")
    (tmp_path / "xlcal.py").write_text("")
    probe = code.rpartition(";")[0] + "; print(sys.modules['xlcal'].__file__, os.getcwd(), sys.path)"
    environment = {**os.environ, "PYTHONPATH": str(tmp_path)}
    said = subprocess.check_output([sys.executable, *flags, probe], cwd=tmp_path, env=environment, text=True)
    assert "xlcal" in said
    assert tmp_path.name not in said


def settings(excel):
    app = excel.application
    return app.screen_updating, app.enable_events, app.display_alerts, app.calculation, app.status_bar


def disturb(excel):
    app = excel.application
    app.screen_updating = app.enable_events = app.display_alerts = False
    app.calculation, app.status_bar = MANUAL, "xlcal: writing"


@pytest.mark.parametrize(("ending", "told"), [("well", []), ("badly", ["No luck."]), ("in death", None)])
def test_a_button_leaves_excel_as_it_was_however_python_ends(excel, ending, told):
    def macro(function, arguments):
        assert (function, arguments) == ("press", ("recalibrate",))
        assert not excel.application.display_alerts
        disturb(excel)
        if told is None:
            raise error(462, "The remote procedure call failed.")
        return "".join(told)

    excel.application.calculation = SEMIAUTOMATIC
    excel.outside.answer = macro
    excel.press("recalibrate")
    assert settings(excel) == (True, True, True, SEMIAUTOMATIC, False)
    assert excel.outside.attributes == {"xlwings._xlwindows.BOOK_CALLER": excel.book}
    assert excel.dialogs == told or (told is None and "xlcal doctor" in excel.dialogs[0])


def test_a_button_that_this_version_lacks_says_so(excel):
    excel.press("__import__")
    assert "xlcal install" in excel.dialogs[0]


def test_a_button_opens_a_workbook_if_there_is_none(excel):
    excel.application.active_book = None
    excel.outside.answer = lambda *_: ""
    excel.press("show_help")
    assert excel.outside.attributes["xlwings._xlwindows.BOOK_CALLER"] is excel.app.workbooks()[-1] is not excel.book


def test_a_button_does_nothing_in_protected_view(excel):
    excel.state.protected_view = True
    excel.press("calibrate")
    assert "Enable Editing" in excel.dialogs[0]
    assert excel.outside.commands == []


def test_on_a_mac_the_script_gets_only_the_macros_name_and_restores_excel_later(mac):
    before = settings(mac)
    mac.press("calibrate")
    assert mac.outside.scripts == [("xlcal.applescript", "StartMacro", "calibrate")]
    disturb(mac)
    mac.app.interpreter.answers += [NO, YES]
    mac.press("calibrate")
    assert len(mac.outside.scripts) == 1
    mac.press("calibrate")
    assert len(mac.outside.scripts) == 2
    mac.run("XlcalFinish", "")
    assert settings(mac) == before


def test_on_a_mac_a_missing_script_is_explained(mac):
    mac.outside.fault = "Invalid procedure call"
    mac.press("calibrate")
    assert "xlcal doctor" in mac.dialogs[0]
    assert mac.application.status_bar is False


def test_on_a_mac_a_formula_says_what_to_use_instead(mac):
    assert mac.calculate("XLCAL_VERSION") == VALUE_ERROR
    assert mac.why() == "Formulas need Excel for Windows. On a Mac, use the Calibrate button."


@pytest.mark.parametrize(("chosen", "told"), [(False, ""), ("a.csv", "a.csv"), (["a.csv", "b.csv"], "a.csv\nb.csv")])
def test_the_open_dialog(excel, chosen, told):
    excel.state.chosen = chosen
    assert excel.run("XlcalAskOpen") == told


@pytest.mark.parametrize(
    ("chosen", "answers", "told"),
    [(False, [], ""), ("new.xlsx", [], "new.xlsx"), ("old.xlsx", [YES], "old.xlsx"), ("old.xlsx", [NO], "")],
)
def test_the_save_dialog_asks_before_replacing(excel, chosen, answers, told):
    class Files(VBAObject):
        @method
        def FileExists(self, path):
            return path == "old.xlsx"

    excel.app.interpreter.host.create = lambda _: Files()
    excel.state.chosen = chosen
    excel.app.interpreter.answers += answers
    assert excel.run("XlcalAskSave", "report.xlsx") == told
    assert len(excel.dialogs) == len(answers)
