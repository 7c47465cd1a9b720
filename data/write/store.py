"""Writing files without ever losing one."""

import csv
import io
import itertools
import math
import os
import re
import stat
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from ..table.errors import OutputError

_NUMBER = re.compile(r"[-+]?(\d+([.,]\d*)?|[.,]\d+)([eEdD][-+]?\d+)?|-+")


def defuse(text: str) -> str:
    """Text that a spreadsheet will not run as a formula."""
    bare = text.lstrip()
    if bare.startswith(("=", "+", "-", "@")) and not _NUMBER.fullmatch(bare.rstrip()):
        return "'" + text
    return text


def csv_bytes(header: Iterable[object], rows: Iterable[Iterable[object]]) -> bytes:
    """UTF-8 CSV with numbers in full; None and NaN are empty cells."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerows([_cell(cell) for cell in row] for row in itertools.chain([header], rows))
    return text.getvalue().encode("utf-8", "replace")


def _cell(cell: object) -> object:
    if isinstance(cell, str):
        return defuse(cell.replace("\r", " "))
    if isinstance(cell, float):
        return "" if math.isnan(cell) else float(cell)
    return cell


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise OutputError(f"Cannot make the folder {path}: {error.strerror}.") from None


def write_new(path: Path, content: bytes, protect: Iterable[Path] = ()) -> Path | None:
    """Write atomically. An existing file moves to the first free NAME.1.EXT, which is returned."""
    for source in protect:
        with suppress(OSError, ValueError):
            if path.samefile(source):
                raise OutputError(f"{path} is an input file, which is never written to. Choose another name.")
    draft = path.parent / f".gsrun-{os.urandom(8).hex()}.tmp"
    try:
        with suppress(FileNotFoundError):
            mode = path.stat().st_mode  # asked once: another run may move the file at any moment
            if not stat.S_ISREG(mode):
                kind = "a folder" if stat.S_ISDIR(mode) else "not an ordinary file"
                raise OutputError(f"{path} is {kind}. Give the name of a file.")
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        moved = None
        while not _claim(draft, path):
            moved = _move_aside(path) or moved
        return moved
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or str(error)
        if isinstance(error, FileNotFoundError):
            reason = f"there is no folder {path.parent}"
        raise OutputError(f"{path} could not be written: {reason[:1].lower()}{reason[1:]}.") from None
    finally:
        with suppress(OSError, ValueError):
            draft.unlink()


def _reserve(path: Path) -> bool:
    try:
        path.touch(exist_ok=False)
    except FileExistsError:
        return False
    return True


def _claim(draft: Path, path: Path) -> bool:
    """Give the draft its name, unless that is taken. A link, unlike a rename, never replaces a file."""
    try:
        os.link(draft, path)
    except FileExistsError:
        return False
    except OSError:  # FAT and some network drives have no links
        if not _reserve(path):
            return False
        draft.replace(path)
    return True


def _move_aside(path: Path) -> Path | None:
    names = (path.with_name(f"{path.stem}.{n}{path.suffix}") for n in itertools.count(1))
    spare = next(name for name in names if _reserve(name))
    try:
        path.replace(spare)
    except OSError as error:
        spare.unlink()
        if isinstance(error, FileNotFoundError):  # another run has just moved it
            return None
        raise
    return spare
