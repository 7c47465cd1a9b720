"""Every table on a sheet of its own: whole, in full precision, and shown rounded as in the transcript."""

from ...data.table.notes import Remedy
from ...data.write.sheets import MOST_ROWS, Sheet, sheet_names, workbook_bytes
from .blocks import Table
from .characters import width
from .csv_tables import whole_columns
from .numbers import column_decimals

_INDEX = "Contents"
_MOST_FORMATTED = 5000  # rows; a format for each cell would triple the time that a longer table takes
_NARROWEST, _WIDEST = 11, 50  # characters


def _cells(values: list[object]) -> list[object]:
    """Excel has no number for what is undefined or infinite."""
    spelt = {float("inf"): "inf", float("-inf"): "-inf"}
    return [None if value != value else spelt.get(value, value) for value in values]  # type: ignore[call-overload]


def _sheet(name: str, table: Table) -> Sheet:
    titles, columns = zip(*whole_columns(table), strict=True)
    lists = [_cells(values.tolist() if hasattr(values, "tolist") else list(values)) for values in columns]
    widths = [
        min(
            max(_NARROWEST, *(width(text) + 2 for text in (title, *values[:50]) if isinstance(text, str))),
            _WIDEST,
        )
        for title, values in zip(titles, lists, strict=True)
    ]
    formats = [None if decimals is None else f"0.{'0' * decimals}" for decimals in column_decimals(table)]
    return Sheet(
        name, titles, zip(*lists, strict=True), widths, formats if table.n_rows <= _MOST_FORMATTED else ()
    )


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
