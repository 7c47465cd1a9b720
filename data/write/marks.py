"""The mark on a saved file which says that some of its values were filled in.

The data have no place for it that other software would ignore. So it is an extended attribute of the file or,
on a system without those, a few lines in a file beside it.
"""

import hashlib
import json
import os
import sys
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from ..formats.catalogue import EXAMPLES
from ..table.notes import Note, Remedy, Weight
from ..table.table import Table
from ..table.wording import counted

_ATTRIBUTE = "user.gsrun.filled"
_ABOUT = "gsrun missing filled in some values of this data file, and says so whenever it reads it."
_LONGEST = 4096  # bytes
# A share of the values, whose filling in costs well under a point of coverage.
NEGLIGIBLE_SHARE = 0.02


def _beside(path: Path) -> Path:
    return path.with_name(f"{path.name}.gsrun")


@dataclass(frozen=True)
class _Mark:
    checksum: str
    n_filled: int
    n_values: int
    original: str  # an example's name, or a path from the saved file's folder; empty if there was no file


def _is_example(name: str) -> bool:
    kind, _, example = name.lower().partition(":")
    return kind == "example" and example in EXAMPLES


def _seen_from(folder: Path, original: Table) -> str:
    """A relative path survives a move of the study's folder, and names nobody's home."""
    if _is_example(original.name):
        return original.name
    with suppress(ValueError):  # on another drive
        if original.path:
            return os.path.relpath(original.path, folder)
    return ""


def mark_as_filled(path: Path, n_filled: int, n_values: int, original: Table) -> None:
    """The data are saved whether or not they can be marked."""
    with suppress(OSError):
        facts = {
            "about": _ABOUT,
            "sha256": hashlib.sha256(path.read_bytes()).hexdigest(),
            "filled": n_filled,
            "values": n_values,
            "original": _seen_from(path.parent, original),
        }
        mark = json.dumps(facts).encode()
        if sys.platform == "linux":
            with suppress(OSError):
                os.setxattr(path, _ATTRIBUTE, mark)
                return
        # An earlier mark gives way, but nothing else that bears the name.
        if not os.path.lexists(_beside(path)) or _parsed(_mark_beside(path)):
            _beside(path).write_bytes(mark)


def _mark_beside(path: Path) -> bytes:
    with suppress(OSError):
        if _beside(path).is_file():
            with _beside(path).open("rb") as file:
                return file.read(_LONGEST)
    return b""


def _mark(path: Path) -> bytes:
    if sys.platform == "linux":
        with suppress(OSError):
            return os.getxattr(path, _ATTRIBUTE)
    return _mark_beside(path)


def _parsed(mark: bytes) -> _Mark | None:
    with suppress(ValueError, TypeError, KeyError, OverflowError, RecursionError):
        facts = json.loads(mark)
        if 0 < (n_filled := int(facts["filled"])) < (n_values := int(facts["values"])):
            return _Mark(str(facts["sha256"]), n_filled, n_values, str(facts.get("original", "")))
    return None


def _way_out(folder: Path, original: str) -> str:
    """Names a program only with the file to give it, since on this file it would advise the same again."""
    if not _is_example(original):
        path = os.path.normpath(folder / original)
        original = path if os.path.isfile(path) else ""
    if not original:
        return "Analyse the original file instead: most programs take its gaps as they are."
    return "Analyse the original instead, as with " + Remedy("program", "mixed", source=original) + "."


def filled_note(table: Table) -> Note | None:
    if not (table.path and (mark := _parsed(_mark(table.path)))):
        return None
    share = mark.n_filled / mark.n_values
    doubt = "" if mark.checksum == table.sha256 else ", unless they have been replaced since"
    return Note(
        "filled-in-data",
        Weight.CAUTION if share > NEGLIGIBLE_SHARE else Weight.REMARK,
        f"In this file {counted(mark.n_filled, 'value was', 'values were')} filled in, not measured "
        f"({share:.1%}){doubt}. Here they count as measurements, so intervals are too narrow and p-values "
        "too small. " + _way_out(table.path.parent, mark.original),
    )
