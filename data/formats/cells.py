"""From rows of cells to columns: the stages that all formats of text share."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..locate.blocks import Blocks
from ..locate.locate import Located, locate
from ..table.column import Column, TextColumn
from ..table.errors import OptionError
from ..table.notes import Note, Remedy, Weight
from ..table.numbers import uses_decimal_comma
from ..table.request import Request
from ..table.table import Dialect, Row, Table
from ..table.units import unit_in_name
from ..table.wording import listed, quoted
from .source import Source

Lines = Callable[[int], int]


class Parsed(NamedTuple):
    found: Located
    columns: Sequence[Column]
    delimiter: str | None
    comma: bool
    lines: Lines


def given_comma(request: Request) -> bool | None:
    if request.decimal is None:
        return None
    if request.decimal.lower() not in ("point", "comma", ".", ","):
        raise OptionError(
            Remedy("decimal") + f" is point or comma, not {quoted(request.decimal)}.", "decimal"
        )
    return request.decimal.lower() in ("comma", ",")


def locate_lines(rows: list[Row], request: Request, delimiter: str | None) -> Located:
    return locate(rows, request.header, spaced=delimiter is None, keep_summaries=request.keep_summaries)


def text_columns(found: Located, comma: bool | None, delimiter: str | None) -> tuple[list[TextColumn], bool]:
    cells = zip(*(row.cells for row in found.rows), strict=True)
    pairs = enumerate(zip(found.header.names, cells, strict=True), 1)
    columns = [TextColumn.of(name, position, texts) for position, (name, texts) in pairs]
    if comma is None:
        comma = uses_decimal_comma([column.levels for column in columns], delimiter)
    for column in columns:
        column.comma = comma
    return columns, comma


def table_of(
    source: Source, found: Located, columns: Sequence[Column], lines: Lines, dialect: Dialect
) -> Table:
    """`lines` gives each row's line of the file."""
    for column, under in zip(columns, found.header.units, strict=False):
        column.unit = unit_in_name(f"({under.strip('()[]')})") or ""
    table = Table(
        name=source.name,
        columns=tuple(columns),
        n_rows=len(columns[0]),
        has_header=found.header.source is not None,
        path=source.path,
        content=source.content,
        credit=source.credit,
        notes=found.notes,
        dialect=replace(dialect, row_names=found.header.row_names, blocks=bool(found.blocks)),
        line=lines,
        around=found.around,
    )
    for level in found.blocks:
        table = _with_block_names(table, level, found.margin)
    return table


def _with_block_names(table: Table, blocks: Blocks, margin: int) -> Table:
    """In a column of their own: the one that they stand in if it is otherwise empty, or else a new one."""
    starts = [bisect_left(range(table.n_rows), line, key=table.line_of) for line in blocks.lines]
    codes = np.repeat(np.arange(len(starts)), np.diff([0, *starts[1:], table.n_rows]))
    columns, own = list(table.columns), table.columns[max(0, blocks.place - margin)]
    if own.blank.all():
        column = columns[own.position - 1] = TextColumn.merged(
            own.title, own.position, codes, blocks.names, False
        )
    else:
        column = TextColumn.merged(table.new_name(blocks.title), len(columns) + 1, codes, blocks.names, False)
        column.added = True
        columns.append(column)
    names = listed(map(quoted, dict.fromkeys(blocks.names)))
    note = Note(
        "blocks",
        Weight.GUESS,
        f"The rows stand in blocks, whose names ({names}) became the column {column.name}.",
    )
    return replace(table, columns=tuple(columns), notes=(*table.notes, note))
