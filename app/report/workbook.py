"""Every table on a sheet of its own: whole, in full precision, and shown rounded as in the transcript."""

import math
from collections.abc import Iterable

import numpy as np

from ...data.table.notes import Remedy
from ...data.write.sheets import MOST_ROWS, Sheet, sheet_names, workbook_bytes
from .blocks import Table
from .characters import width
from .csv_tables import whole_columns
from .numbers import column_decimals
from .text import MOST_LISTED

_INDEX = "Contents"
_MOST_FORMATTED = 5000  # rows; a format for each cell would triple the time that a longer table takes
_P_FORMAT = '[<0.0001]"<0.0001";0.0000'
_NARROWEST, _WIDEST = 11, 50  # characters


def _cells(values: Iterable[object]) -> list[object]:
    """Excel has no number for what is undefined or infinite."""
    spelt: dict[object, str] = {math.inf: "inf", -math.inf: "-inf"}
    return [None if value != value else spelt.get(value, value) for value in values]


def _width(title: str, cells: list[object]) -> int:
    longest = max(width(text) for text in (title, *cells[:MOST_LISTED]) if isinstance(text, str))
    return min(max(longest + 2, _NARROWEST), _WIDEST)


def _formats(table: Table) -> list[str | None]:
    formats: list[str | None] = []
    for column, decimals in zip(table.columns, column_decimals(table), strict=True):
        formats.append(_P_FORMAT if column.kind == "p" else f"0.{'0' * decimals}" if decimals else None)
    return formats


def _sheet(name: str, table: Table) -> Sheet:
    titles, columns = zip(*whole_columns(table), strict=True)
    cells = [_cells(values.tolist() if isinstance(values, np.ndarray) else values[:]) for values in columns]
    formats = _formats(table) if table.n_rows <= _MOST_FORMATTED else ()
    return Sheet(name, titles, zip(*cells, strict=True), list(map(_width, titles, cells)), formats)


def tables_workbook(tables: list[tuple[str, Table]]) -> bytes:
    """Each table comes with the heading of its section. The first sheet lists them."""
    names = sheet_names([_INDEX, *(table.name for _, table in tables)])[1:]
    index, sheets = [], []
    for name, (section, table) in zip(names, tables, strict=True):
        if table.n_rows < MOST_ROWS:
            index.append((name, section, table.title, str(table.footnote)))
            sheets.append(_sheet(name, table))
        else:
            index.append(
                ("", section, table.title, "Too long for a sheet; " + Remedy("tables") + " saves it.")
            )
    header = ("Sheet", "Section", "Table", "Note")
    return workbook_bytes([Sheet(_INDEX, header, index, (28, 28, 45, 70), [None] * 4, prose=True), *sheets])
