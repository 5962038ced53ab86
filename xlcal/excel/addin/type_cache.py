"""Where pywin32 keeps the Python that it generates from Excel's type library.

Its own folder, gen_py in TEMP, is shared by every program, and half emptied by disk cleaners; pywin32 then fails on
each of Excel's objects. Ours is checked at every start, and generated again unless it is as we left it.
"""

import shutil
import sys
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.metadata import version
from pathlib import Path

_SEAL = "checksums.txt"
_PATIENCE = 60_000  # milliseconds


@contextmanager
def own_type_cache() -> Iterator[None]:
    """Import xlwings in this block: that is when pywin32 reads the folder, or fills it."""
    import win32com

    with _one_at_a_time():
        name = f"{sys.implementation.cache_tag}-pywin32-{version('pywin32')}"
        folder = intact_or_empty(Path(tempfile.gettempdir(), "xlcal-gen_py", name))
        win32com.__gen_path__, win32com.gen_py.__path__ = str(folder), [str(folder)]
        yield
        seal(folder)


def intact_or_empty(folder: Path) -> Path:
    with suppress(OSError):
        if (folder / _SEAL).read_bytes() == _checksums(folder):
            return folder
    shutil.rmtree(folder, ignore_errors=True)
    try:
        folder.mkdir(parents=True)
    except OSError:  # something holds a file in it
        return Path(tempfile.mkdtemp(prefix="xlcal-gen_py-"))
    return folder


def seal(folder: Path) -> None:
    with suppress(OSError):  # the next start is slower, no more
        (folder / _SEAL).write_bytes(_checksums(folder))


def _checksums(folder: Path) -> bytes:
    paths = sorted(path for path in folder.rglob("*") if path.name != _SEAL)
    return "".join(
        f"{zlib.crc32(path.read_bytes() if path.is_file() else b''):08x} {path.relative_to(folder)}\n" for path in paths
    ).encode()


@contextmanager
def _one_at_a_time() -> Iterator[None]:
    """Two Excels may start together, and one would take the other's half-filled folder for a damaged one."""
    import win32event

    turn = win32event.CreateMutex(None, False, "xlcal-gen_py")
    ours = win32event.WaitForSingleObject(turn, _PATIENCE) != win32event.WAIT_TIMEOUT
    try:
        yield
    finally:
        if ours:
            win32event.ReleaseMutex(turn)
