"""Blocks as lines of text. The screen adds colour to the same lines that the transcript keeps."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from ...data.table.notes import Message, Remedy, joined
from .blocks import Block, Column, Facts, Heading, Paragraph, Plot, Table
from .characters import padded, shortened, wrapped
from .characters import printable as printable
from .characters import width as width_of
from .numbers import fact, formatted
from .plot_series import is_grouped

# Pieces of text, each with a style: "", "heading", "title", "warning", "marked" or "dim".
Line = list[tuple[str, str]]
# Words the remedies of a text for a front end. `str` leaves them as flags.
Reword = Callable[[str], str]

WIDTH = 80
MOST_LISTED = 50
_PLOT_HEIGHT = 20
_LONGEST_NAME = 40
_INDENT = "  "


def as_text(blocks: Iterable[Block]) -> str:
    parts = ("\n".join("".join(text for text, _ in line).rstrip() for line in lines(b)) for b in blocks)
    return "\n\n".join(parts) + "\n"


def lines(block: Block, width: int = WIDTH, reword: Reword = str) -> list[Line]:
    match block:
        case Heading(text):
            return [*_prose(text.upper(), width, "heading"), [("=" * min(width, WIDTH), "heading")]]
        case Paragraph(text, warning):
            return _prose(reword(text), width, "warning" if warning else "")
        case Facts():
            return _facts(block, width)
        case Table():
            return _table(block.excerpt or block, width, reword)
        case Plot():
            block = block.excerpt or block
            picture = [[(row, "")] for row in _picture(block, min(width, WIDTH) - 2).splitlines()]
            return [
                *_prose(block.title, width, "title"),
                *picture,
                *_prose(reword(block.caption), width, "dim", _INDENT),
            ]


def _picture(plot: Plot, width: int) -> str:
    from .terminal_plot import draw, draw_apart

    if is_grouped(plot):
        return draw_apart(plot, width, colour=False)
    return draw(plot, width, _PLOT_HEIGHT, colour=False)


def _prose(text: str, width: int, style: str, indent: str = "") -> list[Line]:
    rows = wrapped(printable(text), width - len(indent)) if text else []
    return [[(indent + row, style)] for row in rows]


def _facts(facts: Facts, width: int) -> list[Line]:
    labels = [shortened(printable(label), width // 2) for label, _ in facts.items]
    size = max(map(width_of, labels), default=0) + 2
    result = _prose(facts.title, width, "title")
    for label, (_, value) in zip(labels, facts.items, strict=True):
        for place, row in enumerate(wrapped(printable(fact(value)), width - size - len(_INDENT))):
            result.append([(_INDENT + padded("" if place else label, size), "dim"), (row, "")])
    return result


def listed_rows(table: Table) -> int:
    """How many rows text shows."""
    return min(table.n_rows, MOST_LISTED) if table.listing else table.n_rows


def shown_columns(table: Table, rows: int, width: int = WIDTH) -> list[list[str]]:
    """Each column's title and first cells, cut so that any one column fits beside the first."""
    columns: list[list[str]] = []
    for column, cells in zip(table.columns, formatted(table, slice(rows)), strict=True):
        room = width - max(map(width_of, columns[0])) - 2 * len(_INDENT) if columns else _LONGEST_NAME
        columns.append([shortened(printable(text), max(room, 12)) for text in (column.title, *cells)])
    return columns


def _reworded(column: Column, reword: Reword) -> Column:
    if column.kind != "text":
        return column
    return replace(
        column, values=[reword(cell) if isinstance(cell, Message) else cell for cell in column.values]
    )


def _table(table: Table, width: int, reword: Reword) -> list[Line]:
    count, shown = table.n_rows, listed_rows(table)
    if not table.listing:
        table = replace(table, columns=[_reworded(column, reword) for column in table.columns])
    columns: list[Line] = []
    for column, texts in zip(table.columns, shown_columns(table, shown, width), strict=True):
        size = max(map(width_of, texts))
        title, *rest = (padded(text, size, right=column.kind != "text") for text in texts)
        marks = [False] * shown if column.marked is None else column.marked[:shown]
        styled = [(text, "marked" if mark else "") for text, mark in zip(rest, marks, strict=True)]
        columns.append([(title, "dim"), ("-" * size, "dim"), *styled])
    result = _prose(table.title, width, "title")
    for place, panel in enumerate(
        side_by_side([len(column[1][0]) + len(_INDENT) for column in columns], width)
    ):
        if place:
            result.append([])
        for row in zip(*(columns[j] for j in panel), strict=True):
            result.append([piece for cell in row for piece in ((_INDENT, ""), cell)])
    more = f"The first {shown} of {count:,} rows; " + Remedy("tables") + " saves them all."
    footnote = joined(table.footnote, more if shown < count else "")
    return result + _prose(reword(footnote), width, "dim", _INDENT)


def side_by_side(sizes: list[int], width: int) -> list[list[int]]:
    """The columns of each part. A table too wide for the page continues below, under its first column again."""
    panels = [[0]]
    for j in range(1, len(sizes)):
        if len(panels[-1]) > 1 and sum(sizes[k] for k in [*panels[-1], j]) > width:
            panels.append([0])
        panels[-1].append(j)
    return panels
