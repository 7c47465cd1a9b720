"""Writing files without ever losing one."""

import errno
import itertools
import os
import re
import stat
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..table.errors import OutputError
from ..table.paths import cause_of

Content = bytes | Iterable[bytes]  # of a file, whole or in pieces

_NUMBER = re.compile(r"[-+]?(\d+([.,]\d*)?|[.,]\d+)([eEdD][-+]?\d+)?|-+")
_NEEDS_QUOTES = re.compile(r'[,"\n]')
_ANY_SIGN = re.compile(r'[,"\n\r=+@-]')  # that `csv_cell` may act on
# How a file system without fsync answers. Any other error means that the bytes did not arrive.
_NO_FSYNC = (errno.EINVAL, errno.ENOSYS, errno.ENOTSUP, errno.EOPNOTSUPP)
_ON_WINDOWS = os.name == "nt"
_IN_USE = (32, 33)  # Windows's ERROR_SHARING_VIOLATION and ERROR_LOCK_VIOLATION


def defuse(text: str) -> str:
    """Text that a spreadsheet will not run as a formula."""
    bare = text.lstrip()
    if bare.startswith(("=", "+", "-", "@")) and not _NUMBER.fullmatch(bare.rstrip()):
        return "'" + text
    return text


def csv_cell(cell: object) -> str:
    """A number in full, or text that stays text; None and NaN are empty."""
    if not isinstance(cell, str):
        return "" if cell is None or cell != cell else str(cell)
    text = defuse(cell.replace("\r", " "))
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def csv_column(cells: Sequence[Any]) -> Sequence[str]:
    """`csv_cell` of each. One look at the whole settles a column of plain names."""
    with suppress(TypeError):  # some are not text
        if not _ANY_SIGN.search("".join(cells)):
            return cells
    return [csv_cell(cell) for cell in cells]


def csv_lines(rows: Iterable[Iterable[str]]) -> bytes:
    """Rows of what `csv_cell` gives, in UTF-8."""
    return "\n".join([*map(",".join, rows), ""]).encode("utf-8", "replace")


def csv_bytes(header: Iterable[object], rows: Iterable[Iterable[object]]) -> bytes:
    return csv_lines(map(csv_cell, row) for row in itertools.chain([header], rows))


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except (OSError, ValueError) as error:
        raise OutputError(f"Cannot make the folder {path}: {cause_of(error)}.") from None


def write_new(path: Path, content: Content, protect: Iterable[Path] = ()) -> Path | None:
    """Write atomically. An existing file moves to the first free NAME.1.EXT, which is returned.

    If the write fails, that file moves back, or else the error says where it is.
    """
    draft = path.parent / f".gsrun-{os.urandom(8).hex()}.tmp"
    moved = None
    try:
        _check_target(path, protect)
        _write_draft(draft, content)
        while not _claim(draft, path):
            moved = _move_aside(path) or moved
        return moved
    except (OSError, ValueError) as error:
        stranded = f" The earlier one is now {moved.name}." if moved and not _moved_back(moved, path) else ""
        raise OutputError(f"{path} could not be written: {_cause(error, path)}.{stranded}") from None
    finally:
        _discard(draft)


def _cause(error: Exception, path: Path) -> str:
    if isinstance(error, FileNotFoundError) and not os.path.isdir(path.parent):
        return f"there is no folder {path.parent}"
    if getattr(error, "winerror", None) in _IN_USE:
        return "it is open in another program. Close it there, or choose another name"
    return cause_of(error)


def _check_target(path: Path, protect: Iterable[Path]) -> None:
    if _ON_WINDOWS and (sign := re.search(r'[<>:"|?*]', path.name)):  # a colon would name a hidden stream
        raise OutputError(f"Windows allows no {sign[0]} in a name such as {path.name}. Choose another.")
    try:
        target = path.stat()  # asked once: another run may move the file at any moment
    except FileNotFoundError:
        return
    if not stat.S_ISREG(target.st_mode):
        kind = "a folder" if stat.S_ISDIR(target.st_mode) else "not an ordinary file"
        raise OutputError(f"{path} is {kind}. Give the name of a file.")
    for source in protect:
        with suppress(FileNotFoundError):
            if os.path.samestat(target, source.stat()) and (target.st_ino or _real(path) == _real(source)):
                raise OutputError(f"{path} is an input file, which is never written to. Choose another name.")


def _real(path: Path) -> str:
    """Tells files apart on those network and cloud drives of Windows that give each the number 0."""
    return os.path.normcase(os.path.realpath(path))


def _write_draft(draft: Path, content: Content) -> None:
    with draft.open("xb") as file:
        for piece in [content] if isinstance(content, bytes) else content:
            file.write(piece)
        file.flush()
        try:
            os.fsync(file.fileno())
        except OSError as error:
            if error.errno not in _NO_FSYNC:
                raise


def _discard(path: Path) -> None:
    with suppress(OSError, ValueError):
        path.unlink()


def _reserve(path: Path) -> bool:
    try:
        path.touch(exist_ok=False)
    except FileExistsError:
        return False
    return True


def _replace_reserved(source: Path, reserved: Path) -> None:
    """The empty file that held the name does not outlast a failure."""
    try:
        source.replace(reserved)
    except OSError:
        _discard(reserved)
        raise


def _claim(draft: Path, path: Path) -> bool:
    """Move the draft to its name, unless that is taken. A link, unlike a rename, never replaces a file."""
    try:
        os.link(draft, path)
    except FileExistsError:
        return False
    except OSError:  # FAT and some network drives have no links
        if not _reserve(path):
            return False
        _replace_reserved(draft, path)
    _discard(draft)
    return True


def _move_aside(path: Path) -> Path | None:
    names = (path.with_name(f"{path.stem}.{n}{path.suffix}") for n in itertools.count(1))
    spare = next(name for name in names if _reserve(name))
    try:
        _replace_reserved(path, spare)
    except FileNotFoundError:  # another run has just moved it
        return None
    return spare


def _moved_back(moved: Path, path: Path) -> bool:
    with suppress(OSError):
        return _claim(moved, path)
    return False
