import re
from pathlib import Path

import pytest

import xlcal
from xlcal.excel import formula_docs
from xlcal.excel.formulas import cells, registry
from xlcal.excel.formulas.catalogue import all_formulas
from xlcal.excel.formulas.registry import Argument, formula
from xlcal.report.layout import NAMES

PROMISED = Path(__file__).with_name("promised_formulas.txt").read_text(encoding="utf-8").splitlines()


@pytest.mark.parametrize("signature", PROMISED)
def test_a_promised_formula_gains_only_optional_arguments_at_its_end(signature):
    """Workbooks store arguments by position."""
    name, *arguments = re.findall(r"\w+", signature)
    now = all_formulas()[name]
    assert [argument.name for argument in now.arguments][: len(arguments)] == arguments
    assert now.required <= len(arguments) - signature.count("[")


@pytest.mark.parametrize(
    ("name", "argument", "help", "said"),
    [
        ("XLCAL.NEW", "x", "Help.", "capital letters"),
        ("XLCAL_VOLS", "x", "Help.", "taken"),
        ("XLCAL_NEW", "date", "Help.", "VBA cannot take"),
        ("XLCAL_NEW", "option", "Help.", "VBA cannot take"),
        ("XLCAL_NEW", "a.b", "Help.", "VBA cannot take"),
        ("XLCAL_NEW", "x", "h" * 256, "255 characters"),
        ("XLCAL_NEW", "x", "", "255 characters"),
    ],
)
def test_what_excel_or_vba_would_refuse_cannot_be_registered(monkeypatch, name, argument, help, said):
    monkeypatch.setattr(registry, "FORMULAS", dict(all_formulas()))
    with pytest.raises(ValueError, match=said):
        formula(name, "Help.", Argument(argument, help, cells.number), example="")(lambda x: x)


def test_an_argument_without_help_cannot_be_registered():
    with pytest.raises(ValueError, match="each parameter"):
        formula("XLCAL_NEW", "Help.", example="")(lambda x: x)


def test_the_docs_page_is_current():
    page = (Path(__file__).parents[3] / "docs" / "formulas.md").read_text(encoding="utf-8")
    assert page == formula_docs.page(), "run python -m xlcal.excel.formula_docs docs/formulas.md"


def test_the_docs_page_explains_every_formula_and_argument_and_names_no_other():
    page = formula_docs.page()
    formulas = {each.name: each for each in registry.taught(all_formulas().values())}
    for name, each in formulas.items():
        assert each.example.startswith(f"={name}(")
        assert all(text in page for text in (each.help, each.example, *(argument.help for argument in each.arguments)))
    assert set(re.findall(r"XLCAL_[A-Z]+", page)) == {*formulas, "XLCAL_FIT"}


def test_no_new_workbook_name_is_spelt_like_a_formula():
    """Excel ignores case, and looks among the names first. End a new name in _table."""
    source = "".join(path.read_text("utf-8") for path in Path(xlcal.__file__).parent.rglob("*.py"))
    names = {name.upper() for name in (*NAMES, *re.findall(r"""["'](xlcal_[a-z_]+)["']""", source))}
    hidden = {name: each.now for name, each in all_formulas().items() if name in names}
    assert hidden == {f"XLCAL_{word}": f"XLCAL_FIT{word}" for word in ("RATES", "LEVELS", "STATS", "MODEL")}
