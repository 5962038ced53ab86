import pytest

from xlcal.cell_names import quote_sheet


@pytest.mark.parametrize(
    ("sheet", "quoted"),
    [
        ("Prices", "Prices"),
        ("Börse_2", "Börse_2"),
        ("Henry Hub", "'Henry Hub'"),
        ("2024", "'2024'"),
        ("Bob's", "'Bob''s'"),
    ],
)
def test_a_sheet_is_quoted_unless_its_name_is_one_word(sheet, quoted):
    assert quote_sheet(sheet) == quoted


def test_a_formula_can_have_every_sheet_quoted():
    assert quote_sheet("Q1", always=True) == "'Q1'"
