"""Finding the files that a pattern names, and writing a file whole or not at all."""

import errno
import glob
import os
import stat
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from uuid import uuid4

from xlcal.errors import InputError

PathLike = str | os.PathLike[str]

_REMEDIES = {
    errno.EACCES: "If it is open in Excel, close it; otherwise choose another name or folder.",
    errno.ELOOP: "A link in that path leads back to itself. Mend it, or choose another name.",
    errno.ENAMETOOLONG: "Choose a shorter name.",
    errno.ENOSPC: "Make room, or choose a folder on another disk.",
}


def expanded(patterns: Iterable[str]) -> list[str]:
    """The files that `*` and `?` stand for, since Windows' shells leave that to the program."""
    files = []
    for pattern in patterns:
        if os.path.lexists(pattern) or not {"*", "?"} & set(pattern):
            files.append(pattern)
            continue
        matches = sorted(glob.glob(pattern.replace("[", "[[]")))  # noqa: PTH207 (Path.glob refuses a full path)
        # Excel keeps a ~$ file beside each open workbook.
        found = [match for match in matches if not Path(match).name.startswith("~$")]
        if not found:
            raise InputError(f"No file matches '{pattern}'. Check the pattern and the folder.")
        files += found
    return files


def check_destination(path: PathLike, inputs: Iterable[PathLike] = ()) -> None:
    """Refuse a path that cannot take a file, or that is one of the inputs."""
    target = Path(path)
    with _explained(path):
        if _is_device(target):
            return
        if target.is_dir():
            raise InputError(f"'{target}' is a folder. Give the name of a file to write.")
        if not target.parent.is_dir():
            raise InputError(
                f"Cannot write '{target}': there is no folder '{target.parent}'. Make it, or choose another."
            )
        if target.exists() and any(_is_same(target, source) for source in inputs):
            raise InputError(f"'{target}' holds the prices, and writing to it would destroy them. Choose another name.")


def check_report_destination(path: PathLike, inputs: Iterable[PathLike] = ()) -> None:
    check_destination(path, inputs)
    if not str(path).lower().endswith(".xlsx"):
        raise InputError(f"Excel would not open a report named '{path}'. End the name with .xlsx.")


def write_whole(path: PathLike, content: bytes) -> None:
    """Write beside the target and then swap, so that a failure leaves the earlier file as it was."""
    check_destination(path)
    with _explained(path):
        if _is_device(Path(path)):
            Path(path).write_bytes(content)
            return
        target = Path(path).resolve()
        draft = target.with_name(f".xlcal-{uuid4().hex[:8]}.tmp")
        try:
            draft.write_bytes(content)
            draft.replace(target)
        finally:
            with suppress(OSError):
                draft.unlink(missing_ok=True)


def _is_same(target: Path, source: PathLike) -> bool:
    try:
        return target.samefile(source)
    except OSError:  # the reader will say what is wrong with it
        return False


def _is_device(path: Path) -> bool:
    """Such as NUL, /dev/null or a pipe, which is written to and must never be replaced."""
    if os.name == "nt" and path.name.upper() in ("NUL", "CON"):
        return True
    try:
        mode = path.stat().st_mode
    except (FileNotFoundError, NotADirectoryError):
        return False
    return stat.S_ISCHR(mode) or stat.S_ISFIFO(mode)


@contextmanager
def _explained(path: PathLike) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        remedy = _REMEDIES.get(error.errno or 0, "Choose another name or folder.")
        raise InputError(f"Cannot write '{path}': {error.strerror or error}. {remedy}") from None
