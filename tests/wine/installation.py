"""A user's virtual environment and folders."""

import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path


class Installation:
    """It shares the libraries of the Python that runs the tests. Like any, it has xlwings' DLLs above python.exe."""

    def __init__(self, home):
        self.home, self.prefix = home, home / "xlcal env"
        self.python, self.site = self.prefix / "Scripts" / "python.exe", self.prefix / "Lib" / "site-packages"
        self.addin = home / "Microsoft" / "Excel" / "XLSTART" / "xlcal.xlam"
        venv.create(self.prefix, system_site_packages=True)
        for dll in Path(sys.prefix).glob("xlwings*.dll"):
            shutil.copy(dll, self.prefix)

    def run(self, *arguments, status=0, folder=None):
        """All that this Python prints."""
        done = subprocess.run(
            [self.python, *arguments],
            cwd=folder or self.home,
            env={**os.environ, "APPDATA": str(self.home), "PYTHONIOENCODING": "utf-8"},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            timeout=300,
        )
        assert done.returncode == status, done.stdout
        return done.stdout

    def xlcal(self, *arguments, **how):
        return self.run("-m", "xlcal", *arguments, **how)
