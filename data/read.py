"""The one reader that the screens, the batch mode and the Python API share."""

import os
from typing import Any

from .assemble import measure
from .frames import read_object
from .measurements import Measurements
from .request import Request
from .source import fetch
from .table import Table
from .text import read_text

__all__ = ["load_table", "measure", "read"]


def load_table(source: Any, request: Request) -> Table:
    """The slow part. Of the request it uses only the sheet, encoding, decimal mark and header."""
    if not isinstance(source, str | os.PathLike):
        return read_object(source, request)
    file = fetch(os.fsdecode(source))
    return read_text(file, request)


def read(source: Any, request: Request) -> Measurements:
    return measure(load_table(source, request), request)
