"""Standard output and standard error, either of which may be full, closed, or gone."""

import errno
import io
import os
import sys
import time
from contextlib import suppress
from typing import TextIO

from ...data.table.errors import OutputError
from ...data.table.paths import cause_of
from ..report.characters import printable

# The reader of a pipe, such as `head`, has had enough. Windows reports that as EINVAL.
_CLOSED_PIPE = (errno.EPIPE, errno.EINVAL)
_BAR = 40


def allow_any_character() -> None:
    """A name that the stream's encoding lacks is spelt out. Windows gives a pipe or a file its ANSI code page."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def is_terminal(stream: TextIO | None) -> bool:
    return stream is not None and stream.isatty()


def _write(stream: TextIO | None, text: str) -> None:
    if stream is None:  # it was closed before the program started
        return
    try:
        stream.write(text)
        stream.flush()
    except OSError:
        # Python would try the rest again when it exits, complain, and change the exit status.
        with suppress(OSError), open(os.devnull, "w") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())
        raise


def show(text: str) -> None:
    try:
        _write(sys.stdout, text)
    except OSError as error:
        if error.errno not in _CLOSED_PIPE:
            raise OutputError(f"Standard output could not be written: {cause_of(error)}.") from None


def _aside(text: str) -> None:
    with suppress(OSError):  # there is nowhere left to say so
        _write(sys.stderr, text)


def tell(message: str) -> None:
    _aside(printable(message) + "\n")


class ProgressBar:
    """Appears on a terminal once the work has taken long enough to need it."""

    def __init__(self) -> None:
        self._next, self._shown = time.monotonic() + 0.5, False

    def __call__(self, fraction: float) -> None:
        if time.monotonic() >= self._next and is_terminal(sys.stderr):
            self._next, self._shown = time.monotonic() + 0.1, True
            _aside(f"\r[{'#' * round(fraction * _BAR):.<{_BAR}}] {fraction:4.0%}")

    def clear(self) -> None:
        if self._shown:
            _aside("\r" + " " * (_BAR + 7) + "\r")
