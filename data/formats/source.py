"""From a name to bytes."""

import io
import os
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from ..table.errors import DataError
from ..table.paths import user_path
from ..table.threads import in_threads, stretches
from ..table.wording import listed, quoted
from .catalogue import EXAMPLES

MAX_BYTES = 2**30


@dataclass(frozen=True)
class Source:
    name: str
    content: bytes
    path: Path | None = None
    credit: str | None = None


def too_large(what: str) -> DataError:
    return DataError(f"{what} is larger than the limit of 1 GiB. Save only the rows and columns you need.")


def fetch(name: str) -> Source:
    if name == "-":
        if sys.stdin is None:
            raise DataError("The standard input is closed. Give the name of a data file.")
        return Source(name, _drain(sys.stdin.buffer, "The standard input"))
    path, credit = user_path(name), None
    if name.lower().startswith("example:"):
        example = EXAMPLES.get(name[8:].strip().lower())
        if example is None:
            names = listed(list(EXAMPLES), len(EXAMPLES))
            raise DataError(f"There is no example {quoted(name[8:])}. The examples are {names}.")
        path, credit = example.path, example.credit
    try:
        if path.is_dir():
            raise DataError(f"{name or '.'} is a folder. Give the name of a data file in it.")
        if path.stat().st_size > MAX_BYTES:
            raise too_large(name)
        with path.open("rb") as file:
            return Source(name, _whole(file) if path.is_file() else _drain(file, name), path, credit)
    except FileNotFoundError:
        raise DataError(f"There is no file {name}.{_nearest(path)}") from None
    except PermissionError:
        raise DataError(f"You have no permission to read {name}, or another program has locked it.") from None
    except (OSError, ValueError) as error:
        raise DataError(f"{name} could not be read: {getattr(error, 'strerror', error)}.") from None


def _whole(file: BinaryIO) -> bytes:
    """In threads if it is large: most of the time goes into touching new memory."""
    size = os.fstat(file.fileno()).st_size
    if len(spans := stretches([size])) < 4 or not hasattr(os, "preadv"):
        return file.read()
    buffer = io.BytesIO(bytes(size))  # the one way to fill a bytes object in place
    with buffer.getbuffer() as view:
        count = sum(in_threads(lambda span: os.preadv(file.fileno(), [view[span]], span.start), spans))
    return buffer.getvalue() if count == size else file.read()


def _drain(stream: BinaryIO, name: str) -> bytes:
    """A pipe has no size to ask for."""
    chunks, size = [], 0
    while chunk := stream.read(2**24):
        size += len(chunk)
        if size > MAX_BYTES:
            raise too_large(name)
        chunks.append(chunk)
    return b"".join(chunks)


def _nearest(path: Path) -> str:
    from difflib import get_close_matches

    try:
        names = {name.lower(): name for name in os.listdir(path.parent)[:5000]}
    except OSError:
        return ""
    near = get_close_matches(path.name.lower(), names, n=1, cutoff=0.75)
    return f" Did you mean {path.parent / names[near[0]]}?" if near else ""
