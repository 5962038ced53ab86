"""The two streams of the command line. One that fails never stops the work, or the other stream."""

import errno
import io
import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import TextIO

# A reader that has left, as under `| head`. Windows reports that as an invalid argument.
_READER_LEFT = (errno.EPIPE, errno.EINVAL) if os.name == "nt" else (errno.EPIPE,)


class Console:
    """Results go to standard output, and notes and progress to standard error."""

    def __init__(self) -> None:
        self.failure = ""  # the message, once something could not be written
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):  # a console that lacks a character must not stop the run
                stream.reconfigure(errors="backslashreplace")

    def show(self, text: str) -> None:
        self._write(sys.stdout, "standard output", text + "\n")

    def data(self, content: str) -> None:
        """UTF-8 whatever the code page, when it goes to a file or a program."""
        if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
            sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")
        self._write(sys.stdout, "standard output", content)

    def tell(self, *messages: str) -> None:
        for message in filter(None, messages):
            self._write(sys.stderr, "standard error", message + "\n")

    def _write(self, stream: TextIO | None, name: str, text: str) -> None:
        if stream is None:  # closed before we started
            return
        try:
            stream.write(text)
            stream.flush()
        except OSError as error:
            if error.errno not in _READER_LEFT:
                self.failure = f"Cannot write to {name}: {error.strerror or error}. Make room, or send it elsewhere."
            with suppress(OSError), Path(os.devnull).open("wb") as nowhere:  # or Python fails again as it exits
                os.dup2(nowhere.fileno(), stream.fileno())
