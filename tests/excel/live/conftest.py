import pytest


@pytest.fixture
def excel(open_in_excel):
    return open_in_excel({"Deal": [["mine"]]})
