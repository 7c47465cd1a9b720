"""Finds the file that a transcript names, which may since have moved, or come from another system."""

import hashlib
import os
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path, PureWindowsPath

from ...data.table.paths import user_path
from ..report.characters import printable

_LEVELS_UP = 3  # a transcript may have been written to a folder below the one that the run was made in


def _folded(name: str) -> str:
    """Windows ignores letter case, macOS stores accents apart, and a name may stand as it was shown."""
    return unicodedata.normalize("NFC", printable(name)).casefold()


def _spelt_alike(folder: Path, parts: Sequence[str]) -> Iterator[Path]:
    if not parts:
        yield folder
        return
    names = [parts[0]]
    with suppress(OSError, ValueError):
        wanted = _folded(parts[0])
        names += sorted(name for name in os.listdir(folder) if name != parts[0] and _folded(name) == wanted)
    for name in names:
        yield from _spelt_alike(folder / name, parts[1:])


def _places(name: str, folder: Path) -> Iterator[Path]:
    """The likeliest first: the whole name from the transcript's folder, then from above, then its end."""
    path, windows = user_path(name), PureWindowsPath(name)  # the latter splits at either kind of slash
    above = list(Path(os.path.realpath(folder)).parents)[:_LEVELS_UP]
    for start in (folder, *above):
        yield from _spelt_alike(start, path.parts)
        if not windows.anchor:
            yield from _spelt_alike(start, windows.parts)
    for skipped in range(1, len(windows.parts)):
        yield from _spelt_alike(folder, windows.parts[skipped:])
    yield from _spelt_alike(Path(), path.parts)


def _checksum(path: Path) -> str | None:
    with suppress(OSError), path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
    return None


def find_file(name: str, transcript: Path, checksum: str | None = None) -> Path | None:
    """Of several that fit the name, the one with this checksum, or else the likeliest."""
    found = list(filter(os.path.isfile, dict.fromkeys(_places(name, transcript.parent))))
    if checksum and len(found) > 1:
        return next((place for place in found if _checksum(place) == checksum), found[0])
    return found[0] if found else None
