"""These tests run in Windows' Python under Wine, by `bash .ci/check-wine`. There is real COM there, but no Excel."""

import ctypes
import sys
from contextlib import ExitStack

import pytest

if sys.platform != "win32" or not hasattr(ctypes.windll.ntdll, "wine_get_version"):
    pytest.exit("Run these by 'bash .ci/check-wine'. On a real Windows they would displace Excel's type library.")

from tests.excel.desk import open_in_excel
from tests.wine import served_excel
from tests.wine.addin import Addin
from tests.wine.installation import Installation

__all__ = ["open_in_excel"]


@pytest.fixture(scope="session")
def installed(tmp_path_factory):
    served_excel.register_type_library()
    installation = Installation(tmp_path_factory.mktemp("users") / "Zoë O'Neil & Co")
    installation.xlcal("install")
    return installation


@pytest.fixture(scope="module")
def addin(installed):
    """With one Python for all of a module's tests, as in one sitting at Excel."""
    with Addin(installed.addin) as loaded:
        yield loaded


@pytest.fixture
def start_excel(installed):
    """Loads the add-in anew, with the environment as it is by then."""
    with ExitStack() as stack:
        yield lambda: stack.enter_context(Addin(installed.addin))


@pytest.fixture(autouse=True)
def no_gap_in_the_model():
    """xlcal forgives some refusals by Excel, and would take a failure of the model for one."""
    served_excel.gaps.clear()
    yield
    assert not served_excel.gaps, served_excel.gaps[0]
