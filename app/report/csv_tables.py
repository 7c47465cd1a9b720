"""A table as a CSV file: every row, in full precision."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ...data.write.store import csv_column, csv_lines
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


def _cells(values: Any) -> Sequence[str]:
    if not isinstance(values, np.ndarray):
        return csv_column(values)
    if len(values) < _MANY or values.dtype.kind not in "fi" or np.isinf(values).any():
        return csv_column(values.tolist())
    import orjson

    # It finds the same shortest digits as `repr` does, in a quarter of the time.
    text = orjson.dumps(np.ascontiguousarray(values), option=orjson.OPT_SERIALIZE_NUMPY).decode()
    return text[1:-1].replace("null", "").split(",")


def csv_pieces(table: Table) -> Iterator[bytes]:
    titles, columns = zip(*whole_columns(table), strict=True)
    yield csv_lines([csv_column(titles)])
    for start in range(0, table.n_rows, _AT_ONCE):
        cells = [_cells(values[start : start + _AT_ONCE]) for values in columns]
        yield csv_lines(zip(*cells, strict=True))
