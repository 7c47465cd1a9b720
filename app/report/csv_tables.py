"""A table as a CSV file: every row, in full precision."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ...data.write.store import csv_bytes
from .blocks import Table


def whole_columns(table: Table) -> Iterator[tuple[str, Any]]:
    """Each column's title and values, and then its marks as a column of their own."""
    for column in table.columns:
        yield column.title, column.values
    for column in table.columns:
        if column.marked is not None:
            yield f"{column.title} marked", np.where(column.marked, "yes", "no")


def table_bytes(table: Table) -> bytes:
    header, columns = [], []
    for title, values in whole_columns(table):
        values = values.tolist() if isinstance(values, np.ndarray) else values
        header.append(title)
        columns.append(["" if value is None or value != value else str(value) for value in values])
    return csv_bytes(header, zip(*columns, strict=True))
