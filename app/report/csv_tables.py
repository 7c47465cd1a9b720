"""A table as a CSV file: every row, in full precision."""

import io
from collections.abc import Iterator
from typing import Any

import numpy as np

from ...data.write.store import csv_cell, csv_lines
from .blocks import Table

_AT_ONCE = 2**13  # rows; as text, a cell takes ten times the memory of its number
_MANY = 2**11  # numbers; fewer do not repay an import


def whole_columns(table: Table) -> Iterator[tuple[str, Any]]:
    """Each column's title and values, and then its marks as a column of their own."""
    for column in table.columns:
        yield column.title, column.values
    for column in table.columns:
        if column.marked is not None:
            yield f"{column.title} marked", np.where(column.marked, "yes", "no")


def _cells(values: Any) -> list[str]:
    if isinstance(values, np.ndarray):
        if len(values) >= _MANY and values.dtype.kind in "fi" and not np.isinf(values).any():
            import orjson

            # It finds the same shortest digits as `repr` does, in a quarter of the time.
            text = orjson.dumps(np.ascontiguousarray(values), option=orjson.OPT_SERIALIZE_NUMPY).decode()
            return text[1:-1].replace("null", "").split(",")
        values = values.tolist()
    texts = {
        text: csv_cell(text) for text in set(values) if isinstance(text, str)
    }  # an id stands in many rows
    return [texts.get(value) or csv_cell(value) for value in values]


def table_bytes(table: Table) -> bytes:
    titles, columns = zip(*whole_columns(table), strict=True)
    content = io.BytesIO()
    content.write(csv_lines([map(csv_cell, titles)]))
    for start in range(0, table.n_rows, _AT_ONCE):
        cells = [_cells(values[start : start + _AT_ONCE]) for values in columns]
        content.write(csv_lines(zip(*cells, strict=True)))
    return content.getvalue()
