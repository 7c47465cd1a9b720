"""The one reader that the screens, the batch mode and the Python API share."""

import os
from dataclasses import replace
from typing import Any

from .formats.cells import given_comma
from .formats.frames import read_object
from .formats.kinds import ARCHIVES, file_kind
from .formats.source import Source, fetch
from .formats.text import read_text
from .layouts.detect import upright
from .layouts.fill_down import filled_down, with_arms
from .locate.summary_rows import without_computed, without_labelled
from .measure.measure import measure
from .measure.measurements import Measurements
from .table.errors import DataError
from .table.request import Request
from .table.table import Table
from .table.units import with_units

__all__ = ["load_table", "measure", "read"]


def load_table(source: Any, request: Request) -> Table:
    """The slow part. Of the request it needs the sheet, encoding, decimal mark, header, layout and summaries."""
    table = with_units(_load(source, request), given_comma(request))
    if not request.keep_summaries:
        table = without_computed(table)
    return upright(with_arms(filled_down(table)), request)


def _load(source: Any, request: Request) -> Table:
    if not isinstance(source, str | os.PathLike):
        return _typed(read_object(source, request), request)
    name = os.fsdecode(source)
    try:
        file = fetch(name)
        if (kind := file_kind(file.content)) not in ARCHIVES:
            return _parse(file, file.content, request)
        from .formats.archives import unpacked

        content, notes = unpacked(file, kind)
        table = _parse(file, content, request)
        return replace(table, notes=(*notes, *table.notes))
    except MemoryError:
        name = "The standard input" if name == "-" else name
        raise DataError(f"{name} does not fit in memory. Save only the rows and columns you need.") from None


def _parse(file: Source, content: bytes, request: Request) -> Table:
    """`content` is the file's own, or what it unpacks to. Each format's library loads only when needed."""
    kind = file_kind(content)
    if kind in ("workbook", "zip"):
        from .formats.workbooks import read_workbook

        return read_workbook(file, content, request)
    if kind == "markup":
        from .formats.markup import read_markup

        return read_markup(file, content, request)
    if kind == "text" or kind in ARCHIVES:  # an archive within an archive is refused as binary
        return read_text(file, content, request)
    from .formats.packages import read_package

    return _typed(read_package(file, content, kind, request.encoding), request)


def _typed(table: Table, request: Request) -> Table:
    """These never pass through `locate`, which finds the labelled summaries of text and workbooks."""
    return table if request.keep_summaries else without_labelled(table)


def read(source: Any, request: Request) -> Measurements:
    return measure(load_table(source, request), request)
