"""A sheet of typed cells as a table, and which of several sheets holds the data."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from ..locate.locate import Located, locate
from ..table.errors import DataError, OptionError
from ..table.notes import Note, Remedy, Weight
from ..table.numbers import is_number, uses_decimal_comma
from ..table.request import Request
from ..table.table import Dialect, Row, Table
from ..table.units import unit_of
from ..table.wording import listed, quoted
from .cells import given_comma, table_of, text_columns
from .extents import Extent
from .frames import cell_text
from .source import Source

_DWARFS = 3  # times as many numbers: data beside a sheet of notes


class Sheet(NamedTuple):
    name: str
    rows: Sequence[tuple[int, list[Any]]] = ()  # each with its number; empty ones may be left out
    merged: Sequence[tuple[int, int, int]] = ()  # down a column of the cells: its index, first and last row


def sheet_table(
    source: Source, sheet: Sheet, names: Sequence[str], notes: list[Note], request: Request
) -> Table:
    comma = given_comma(request)
    if comma is None:
        # Only numbers that were typed as text have a decimal mark.
        typed = {cell.strip() for _, cells in sheet.rows for cell in cells if isinstance(cell, str)}
        comma = uses_decimal_comma([typed], None)
    width = max((len(cells) for _, cells in sheet.rows), default=0)
    Extent(len(sheet.rows), width, sum(len(cells) for _, cells in sheet.rows)).check()
    rows = (
        Row(line, [_text(cell, comma) for cell in cells] + [""] * (width - len(cells)))
        for line, cells in sheet.rows
    )
    found = locate(
        [row for row in rows if any(row.cells)], request.header, "row", keep_summaries=request.keep_summaries
    )
    notes = notes + _fill_merged(found, sheet)
    columns, _ = text_columns(found, comma, None)
    dialect = Dialect(delimiter=";" if comma else ",", comma=comma, sheet=sheet.name)
    table = table_of(source, found, columns, [row.line for row in found.rows].__getitem__, dialect)
    return replace(table, sheets=tuple(names), notes=(*notes, *table.notes))


def _fill_merged(found: Located, sheet: Sheet) -> list[Note]:
    """A cell that is merged down a column, such as a group's name, belongs to each of its rows."""
    lines, places = [row.line for row in found.rows], set()
    for index, first, last in sheet.merged:
        rows, j = found.rows[bisect_left(lines, first) : bisect_right(lines, last)], index - found.margin
        if len(rows) > 1 and rows[0].line == first and 0 <= j < len(rows[0].cells) and rows[0].cells[j]:
            places.add(j)
            for row in rows:
                row.cells[j] = rows[0].cells[j]
    names = listed(found.header.names[j] or f"column {j + 1}" for j in sorted(places))
    return (
        [
            Note(
                "merged-cells",
                Weight.REMARK,
                f"Merged cells in {names} were read as holding for each of their rows.",
            )
        ]
        if places
        else []
    )


def _text(cell: object, comma: bool) -> str:
    if not isinstance(cell, float):
        return cell_text(cell)
    text = f"{cell:.15g}"  # as a spreadsheet shows it
    return text.replace(".", ",") if comma else text


def chosen_sheet(
    names: Sequence[str], shown: Sequence[str], load: Callable[[str], Sheet], wanted: str | None
) -> tuple[Sheet, list[Note]]:
    """The one wanted; or else the first shown sheet of numbers, unless a later one dwarfs it."""
    if wanted is not None:
        return load(_named(names, wanted)), []
    weights: dict[str, int] = {}
    best: Sheet | None = None
    for sheet in map(load, shown):
        weights[sheet.name] = _weight(sheet)
        if best is None or weights[sheet.name] > _DWARFS * weights[best.name]:
            best = sheet
    if best is None:
        raise DataError("The workbook is empty: it has no data.")
    others = [quoted(name) for name in shown if name != best.name and weights[name]]
    text = f"Sheet {quoted(best.name)} was read" + (f", and not {listed(others)}" if others else "")
    note = Note("sheet", Weight.GUESS, f"{text}; " + Remedy("sheet") + " chooses another.")
    return best, [note] if len(names) > 1 else []


def _named(names: Sequence[str], wanted: str) -> str:
    places = {str(place): name for place, name in enumerate(names, 1)}
    name = (places | {name.strip().casefold(): name for name in names}).get(wanted.strip().casefold())
    if name is None:
        sheets = listed([quoted(name) for name in names], 20)
        raise OptionError(
            f"There is no sheet {quoted(wanted)} (" + Remedy("sheet") + f"). The sheets are {sheets}.",
            "sheet",
        )
    return name


def _weight(sheet: Sheet) -> int:
    """How many numbers stand in rows that have several."""

    def is_value(cell: object) -> bool:
        return not isinstance(cell, str) or is_number(cell.strip()) or unit_of(cell.strip()) is not None

    counts = (sum(map(is_value, cells[:50])) for _, cells in sheet.rows[:500])
    return sum(count for count in counts if count > 1)
