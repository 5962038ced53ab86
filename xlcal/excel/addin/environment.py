"""The environment variables that Excel has on Windows, and what becomes of them on the way to Python."""

import os
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

_FOLDERS = ("TEMP", "TMP", "USERPROFILE", "APPDATA", "LOCALAPPDATA")


def users_environment() -> dict[str, str]:
    """What a program gets from the Start menu: the user's settings, and nothing that a command prompt has added."""
    import win32api
    import win32profile
    import win32security

    rights = win32security.TOKEN_QUERY | win32security.TOKEN_DUPLICATE
    user = win32security.OpenProcessToken(win32api.GetCurrentProcess(), rights)
    variables: dict[str, str] = win32profile.CreateEnvironmentBlock(user, False)
    return {name.upper(): value for name, value in variables.items() if name and "=" not in name}


def restore_folders() -> None:
    """xlwings' DLL passes the environment in the code page, which garbles a user's name such as Łukasz."""
    lost = [name for name in _FOLDERS if name in os.environ and not Path(os.environ[name]).is_dir()]
    if lost:
        os.environ.update({name: value for name, value in users_environment().items() if name in lost})
        tempfile.tempdir = None  # in case it was looked up already


@contextmanager
def environment_of(variables: Mapping[str, str]) -> Iterator[None]:
    """For the DLL, which passes on the environment of the process that it is in."""
    before = dict(os.environ)
    try:
        os.environ.clear()
        os.environ.update(variables)
        yield
    finally:
        os.environ.clear()
        os.environ.update(before)
