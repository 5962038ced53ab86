"""What differs at Windows' command prompt."""

import json
import subprocess
import sys
from pathlib import Path

from tests.wine.addin import Addin
from tests.wine.installation import Installation
from xlcal import __version__, samples


def test_the_command_expands_wildcards_itself_and_writes_to_nul(tmp_path):
    for name, prices in samples.gas_hubs().iloc[:300].items():
        prices.to_csv(tmp_path / f"Süd 北 {name}.csv")
    before = set(tmp_path.iterdir())

    def calibrate(json_file):
        command = [Path(sys.prefix, "Scripts", "xlcal.exe"), "calibrate", "*.csv", "--json", json_file]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True)
        assert done.returncode == 0, done.stderr
        return done.stdout

    assert set(json.loads(calibrate("-"))["factors"]) == {"STX", "M3"}
    assert b"STX" in calibrate("NUL")
    assert set(tmp_path.iterdir()) == before


def test_a_home_outside_the_code_page_gets_a_python_that_starts_and_is_left_clean(tmp_path):
    installation = Installation(tmp_path / "Łukasz 北")
    installation.xlcal("install")
    with Addin(installation.addin) as addin:
        assert addin.vba.calculate("XLCAL_VERSION")[0] == ["xlcal", __version__]
    installation.xlcal("uninstall")
    assert not installation.addin.exists()
