"""Lets NumPy load in a conda environment that was not activated, as when Excel or a scheduler starts Python.

On Windows, conda keeps the DLLs that NumPy and SciPy need in folders that only activation puts on PATH.
"""

import ctypes
import os
import sys
from contextlib import suppress
from pathlib import Path

_FOLDERS = ("Library/mingw-w64/bin", "Library/usr/bin", "Library/bin")


def missing_folders(prefixes: list[Path], path: str) -> list[Path]:
    """The folders of DLLs that activating would add to this PATH."""
    listed = {Path(entry) for entry in path.split(os.pathsep)}
    folders = [prefix / name for prefix in prefixes if (prefix / "conda-meta").is_dir() for name in _FOLDERS]
    return [folder for folder in dict.fromkeys(folders) if folder.is_dir() and folder not in listed]


if sys.platform == "win32":
    # A virtual environment made from conda's Python needs its base's folders.
    for _folder in reversed(missing_folders([Path(sys.prefix), Path(sys.base_prefix)], os.environ.get("PATH", ""))):
        os.environ["PATH"] = f"{_folder}{os.pathsep}{os.environ.get('PATH', '')}"  # where one DLL looks for another
        os.add_dll_directory(str(_folder))  # where an import looks
        # MKL reaches this through a forwarding DLL. A loader that looks on the PATH it began with would crash Python.
        with suppress(OSError):
            ctypes.CDLL(str(_folder / "libomp.dll"))
