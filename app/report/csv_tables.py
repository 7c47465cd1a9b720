"""A table as a CSV file: every row, in full precision."""

import numpy as np

from ...data.write.store import csv_bytes
from .blocks import Table


def table_bytes(table: Table) -> bytes:
    header, columns = [], []
    for column in table.columns:
        values = column.values.tolist() if isinstance(column.values, np.ndarray) else column.values
        header.append(column.title)
        columns.append(["" if value is None or value != value else str(value) for value in values])
    for column in table.columns:
        if column.marked is not None:
            header.append(f"{column.title} marked")
            columns.append(["yes" if mark else "no" for mark in column.marked.tolist()])
    return csv_bytes(header, zip(*columns, strict=True))
