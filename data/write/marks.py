"""The mark on a saved file which says that some of its values were filled in.

The data have no place for it that other software would ignore. So it is an extended attribute of the file or,
on a system without those, a few lines in a file beside it.
"""

import hashlib
import json
import os
import sys
from contextlib import suppress
from pathlib import Path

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


def mark_as_filled(path: Path, n_filled: int, n_values: int) -> None:
    """The data are saved whether or not they can be marked."""
    with suppress(OSError):
        checksum = hashlib.sha256(path.read_bytes()).hexdigest()
        mark = json.dumps(
            {"about": _ABOUT, "sha256": checksum, "filled": n_filled, "values": n_values}
        ).encode()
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


def _parsed(mark: bytes) -> tuple[str, int, int] | None:
    with suppress(ValueError, TypeError, KeyError, OverflowError, RecursionError):
        facts = json.loads(mark)
        if 0 < (n_filled := int(facts["filled"])) < (n_values := int(facts["values"])):
            return str(facts["sha256"]), n_filled, n_values
    return None


def filled_note(table: Table) -> Note | None:
    if not (table.path and (facts := _parsed(_mark(table.path)))):
        return None
    checksum, n_filled, n_values = facts
    share, doubt = (
        n_filled / n_values,
        "" if checksum == table.sha256 else ", unless they have been replaced since",
    )
    return Note(
        "filled-in-data",
        Weight.CAUTION if share > NEGLIGIBLE_SHARE else Weight.REMARK,
        f"In this file {counted(n_filled, 'value was', 'values were')} filled in, not measured ({share:.1%}){doubt}. "
        "Here they count as measurements, so intervals are too narrow and p-values too small. "
        "Analyse the original file instead, as with " + Remedy("program", "mixed") + ".",
    )
