"""The one reader that the screens, the batch mode and the Python API share."""

import os
from typing import Any

from .formats.frames import read_object
from .formats.kinds import file_kind
from .formats.source import fetch
from .formats.text import read_text
from .layouts.fill_down import filled_down
from .locate.summary_rows import without_computed, without_labelled
from .measure.assemble import measure
from .measure.measurements import Measurements
from .table.errors import DataError
from .table.request import Request
from .table.table import Table

__all__ = ["load_table", "measure", "read"]


def load_table(source: Any, request: Request) -> Table:
    """The slow part. Of the request it uses the sheet, encoding, decimal mark, header and summaries."""
    table = _load(source, request)
    return filled_down(table if request.keep_summaries else without_computed(table))


def _load(source: Any, request: Request) -> Table:
    if not isinstance(source, str | os.PathLike):
        return _typed(read_object(source, request), request)
    name = os.fsdecode(source)
    try:
        file = fetch(name)
        kind = file_kind(file.content)
        if kind == "text":
            return read_text(file, request)
        if kind == "markup":  # as many a database's "export to Excel" is
            raise DataError(
                f"{name} is a web page or XML inside, whatever its name says. Open it in a spreadsheet, and "
                "save it as xlsx or CSV."
            )
        if kind == "workbook":
            from .formats.workbooks import read_workbook

            return read_workbook(file, request)
        from .formats.packages import read_package

        return _typed(read_package(file, kind, request.encoding), request)
    except MemoryError:
        name = "The standard input" if name == "-" else name
        raise DataError(f"{name} does not fit in memory. Save only the rows and columns you need.") from None


def _typed(table: Table, request: Request) -> Table:
    """These never pass through `locate`, which finds the labelled summaries of text and workbooks."""
    return table if request.keep_summaries else without_labelled(table)


def read(source: Any, request: Request) -> Measurements:
    return measure(load_table(source, request), request)
