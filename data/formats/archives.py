"""A data file inside gzip, bzip2, xz or zip."""

import io
import zipfile
from collections.abc import Callable
from importlib import import_module
from pathlib import PurePosixPath
from typing import IO

from ..table.errors import DataError, GsrunError
from ..table.notes import Note, Weight
from ..table.wording import listed, quoted
from .catalogue import DATA_SUFFIXES
from .source import MAX_BYTES, Source, too_large

_CHUNK = 2**22
_WORKBOOK_PARTS = {"[Content_Types].xml", "mimetype"}
_ABOUT = ("readme", "licen", "codebook", "dictionary", "metadata")  # files that describe the data


def unpacked(source: Source, kind: str) -> tuple[bytes, tuple[Note, ...]]:
    """`kind` is `zip`, or the module that reads the stream. A workbook, which is a zip too, stays as it is."""
    try:
        if kind == "zip":
            return _from_zip(source)
        return _within_limit(lambda: import_module(kind).open(io.BytesIO(source.content))), ()
    except (GsrunError, MemoryError):
        raise
    except Exception as error:  # each library has errors of its own
        raise DataError(
            f"{source.name} is a damaged archive or workbook, or has a password ({quoted(str(error))}). "
            "Unpack it, or save it again."
        ) from None


def _from_zip(source: Source) -> tuple[bytes, tuple[Note, ...]]:
    with zipfile.ZipFile(io.BytesIO(source.content)) as archive:
        if not _WORKBOOK_PARTS.isdisjoint(archive.namelist()):
            return source.content, ()
        entry = _data_file(archive, source.name)
        if entry.file_size > MAX_BYTES:
            raise too_large("The unpacked file")
        note = Note("archive", Weight.REMARK, f"The file {quoted(entry.filename)} was read from the archive.")
        return _within_limit(lambda: archive.open(entry)), (note,)


def _data_file(archive: zipfile.ZipFile, name: str) -> zipfile.ZipInfo:
    paths = {
        entry: PurePosixPath(entry.filename.lower()) for entry in archive.infolist() if not entry.is_dir()
    }
    shown = [
        entry
        for entry, path in paths.items()
        if not any(part.startswith((".", "__macosx")) for part in path.parts)
    ]
    data = [entry for entry in shown if paths[entry].suffix in DATA_SUFFIXES] or shown
    data = [entry for entry in data if not any(word in paths[entry].name for word in _ABOUT)] or data
    if len(data) != 1:
        held = f"several files: {listed([quoted(entry.filename) for entry in data])}" if data else "no file"
        raise DataError(
            f"{name} is an archive that holds {held}. Unpack it, and give the name of the data file."
        )
    return data[0]


def _within_limit(opened: Callable[[], IO[bytes]]) -> bytes:
    """Measured before it is kept, since a stream does not tell its size."""
    size = 0
    with opened() as stream:
        while chunk := stream.read(_CHUNK):
            size += len(chunk)
            if size > MAX_BYTES:
                raise too_large("The unpacked file")
    with opened() as stream:
        return stream.read(size)
