import pytest

from tests.excel.desk import calculated_elsewhere, open_in_excel
from tests.excel.libreoffice import office

__all__ = ["calculated_elsewhere", "office", "open_in_excel"]


@pytest.fixture(scope="session")
def built_addin(tmp_path_factory):
    from xlcal.excel.addin.build import build_addin

    path = tmp_path_factory.mktemp("addin") / "xlcal.xlam"
    build_addin(path)
    return path
