"""The computer that the add-in is installed on: its Python, and the folders that Excel looks in."""

import locale
import os
import sys
import sysconfig
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path

NO_EXCEL = (
    "Excel does not run on this system, so there is no add-in to install. All else works here: 'xlcal demo', "
    "'xlcal calibrate FILE --out report.xlsx', whose report opens in LibreOffice, and 'import xlcal' in Python."
)


@dataclass(frozen=True)
class Machine:
    system: str  # as sys.platform names it
    home: Path
    roaming: Path  # Windows' APPDATA
    interpreter: Path
    base_prefix: Path  # the Python installation behind a virtual environment
    code_page: str
    platform: str = "win-amd64"  # what this Python was built for, as sysconfig names it

    @classmethod
    def this_one(cls) -> "Machine":
        roaming = Path(os.environ.get("APPDATA") or Path.home() / "AppData" / "Roaming")
        # The interpreter is not resolved: in a virtual environment it is a link to one that lacks xlcal.
        python = Path(sys.executable), Path(sys.base_prefix), locale.getencoding(), sysconfig.get_platform()
        return cls(sys.platform, Path.home(), roaming, *python)

    @property
    def is_windows(self) -> bool:
        return self.system == "win32"

    @property
    def is_mac(self) -> bool:
        return self.system == "darwin"

    @property
    def has_excel(self) -> bool:
        return self.is_windows or self.is_mac

    @property
    def addin(self) -> Path:
        """In the user's own startup folder, which Excel trusts and opens at every start."""
        if self.is_windows:
            return self.roaming / "Microsoft" / "Excel" / "XLSTART" / "xlcal.xlam"
        office = self.home / "Library" / "Group Containers" / "UBF8T346G9.Office"
        return office / "User Content.localized" / "Startup.localized" / "Excel" / "xlcal.xlam"

    @property
    def scripts(self) -> tuple[Path, ...]:
        """What starts Python on a Mac, in the one folder that Excel may run scripts from."""
        folder = self.home / "Library" / "Application Scripts" / "com.microsoft.Excel"
        return (folder / "xlcal.applescript", folder / "xlcal.sh") if self.is_mac else ()

    def can_start(self, interpreter: str) -> bool:
        """On Windows xlwings takes a path in the system's code page, and reads `$(` in it as a placeholder."""
        try:
            interpreter.encode(self.code_page if self.is_windows else "utf-8")
        except UnicodeEncodeError:
            return False
        return not (self.is_windows and "$(" in interpreter)

    def dll_folders(self, interpreter: Path) -> tuple[Path, ...]:
        """Where xlwings' VBA looks for its DLL."""
        return (interpreter.parent, interpreter.parent.parent) if self.is_windows else ()

    def find_dll(self, interpreter: Path, bits: int) -> Path | None:
        paths = (folder / dll_name(bits) for folder in self.dll_folders(interpreter))
        return next((path for path in paths if path.is_file()), None)


def dll_name(bits: int) -> str:
    return f"xlwings{bits}-{version('xlwings')}.dll"
