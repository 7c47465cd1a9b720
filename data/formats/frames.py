"""Arrays, data frames and mappings of columns as tables."""

import math
from collections.abc import Mapping
from datetime import date, datetime, time, timedelta
from typing import Any

import numpy as np

from ..table.column import Column, NumberColumn, TextColumn
from ..table.errors import DataError
from ..table.numbers import show_number
from ..table.request import Request
from ..table.table import Table, check_width
from .cells import given_comma


def cell_text(cell: object) -> str:
    """A typed cell as a text file would hold it."""
    if isinstance(cell, str):
        return cell.strip()
    if isinstance(cell, float | np.floating):
        return "" if math.isnan(cell) else show_number(float(cell))
    if cell is None or type(cell).__name__ in ("NAType", "NaTType"):
        return ""
    if isinstance(cell, datetime):
        return cell.date().isoformat() if cell.time() == time() else cell.isoformat(" ")
    if isinstance(cell, timedelta) and cell >= timedelta():
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return cell.isoformat() if isinstance(cell, date) else str(cell)


def make_column(name: str, position: int, values: Any, comma: bool = False) -> Column:
    kind = getattr(getattr(values, "dtype", None), "kind", "O")
    pandas = hasattr(values, "factorize")
    if kind in "iuf":
        if pandas:
            has_na = not isinstance(values.dtype, np.dtype) and values.hasnans
            values = values.to_numpy(dtype=float, na_value=np.nan) if has_na else values.values
        # A copy, so that a result does not change when the caller's data do.
        return NumberColumn(name, position, np.array(values, dtype=float if kind == "f" else np.int64))
    if kind == "m":
        return NumberColumn(name, position, np.asarray(values) / np.timedelta64(1, "D"))
    if pandas:
        try:
            codes, levels = values.factorize()
        except TypeError:
            raise DataError(f"Column {name} holds lists or other objects, not single values.") from None
        # -1, pandas' code for a gap, picks the last level.
        return TextColumn.merged(name, position, codes, [*map(cell_text, levels.tolist()), ""], comma)
    if kind == "M":
        values = values.astype("datetime64[s]").tolist()
    return TextColumn.of(name, position, map(cell_text, values), comma)


def read_object(source: Any, request: Request) -> Table:
    if isinstance(source, np.ndarray) and source.dtype.names:
        source = {name: source[name] for name in source.dtype.names}
    if isinstance(source, Mapping):
        return _named(list(source.items()), request)
    if hasattr(source, "iloc") and hasattr(source, "columns"):
        return _frame(source, request)
    if hasattr(source, "columns") and hasattr(source, "__getitem__"):  # polars, Arrow
        names = getattr(source, "column_names", source.columns)
        return _named([(name, np.asarray(source[name])) for name in names], request)
    return _array(source, request)


def _frame(frame: Any, request: Request) -> Table:
    check_width(frame.shape[1])
    index = frame.index
    items = list(frame.items())
    if any(name is not None for name in index.names) or index.dtype.kind == "O":
        levels = [(name or "", index.get_level_values(i)) for i, name in enumerate(index.names)]
        items = [level for level in levels if level[0] not in frame.columns] + items
    if type(frame.columns).__name__ == "RangeIndex" and frame.columns.start == 0 and not request.header:
        # pandas' default labels 0, 1, 2 are not times.
        items = [("" if isinstance(name, int) else name, values) for name, values in items]
    return _named(items, request)


def _named(items: list[tuple[Any, Any]], request: Request) -> Table:
    check_width(len(items))
    comma = bool(given_comma(request))
    columns = []
    for position, (label, values) in enumerate(items, 1):
        name = " ".join(map(cell_text, label)) if isinstance(label, tuple) else cell_text(label)
        if isinstance(values, str) or not hasattr(values, "__len__") or getattr(values, "ndim", 1) != 1:
            raise DataError(f"Column {name} must be a list of values, one for each row.")
        columns.append(make_column(name, position, values, comma))
    if len({len(column) for column in columns}) > 1:
        raise DataError("The columns differ in length. Mark each missing value with NaN.")
    if not columns or not len(columns[0]):
        raise DataError("The data frame is empty: it has no data.")
    return Table("data frame", tuple(columns), len(columns[0]), any(column.title for column in columns))


def _array(source: Any, request: Request) -> Table:
    if np.ma.isMaskedArray(source):
        source = np.ma.filled(source.astype(float), np.nan)
    try:
        array = np.asarray(source)
    except ValueError:
        raise DataError("The rows of the array differ in length. Mark each missing value with NaN.") from None
    if array.ndim == 1 and request.new_individuals:
        array = array[None, :]
    if array.ndim != 2:
        raise DataError(
            "The data must be a file's name, a data frame, or a 2-D array with a row for each individual."
        )
    check_width(array.shape[1])
    names = [""] * array.shape[1]
    if request.header and len(array):
        names, array = [cell_text(cell) for cell in array[0].tolist()], array[1:]
    if not array.size:
        raise DataError("The array is empty: it has no data.")
    comma = bool(given_comma(request))
    columns = tuple(make_column(name, j + 1, array[:, j], comma) for j, name in enumerate(names))
    return Table("array", columns, len(array), bool(request.header))
