"""A report's blocks as rows of the screen. Plots and tables are drawn only when a row of theirs is seen."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import zip_longest
from typing import Protocol

from rich.cells import cell_len, set_cell_size
from rich.text import Text

from ...report.blocks import Block, Paragraph, Plot, Table
from ...report.text import Reword, lines, printable
from .background import explained
from .look import STYLES, plain


class Section(Protocol):
    width: int
    height: int

    def row(self, index: int) -> Text: ...


class Rows:
    def __init__(self, rows: Iterable[Text]) -> None:
        self._rows = list(rows)
        self.width, self.height = max((row.cell_len for row in self._rows), default=0), len(self._rows)

    def row(self, index: int) -> Text:
        return self._rows[index]


def text_of(block: Block, width: int, reword: Reword = str) -> list[Text]:
    rows = [
        Text.assemble(*((text, STYLES[style]) for text, style in line))
        for line in lines(block, width, reword)
    ]
    filled = [index for index, row in enumerate(rows) if row.plain.strip()]
    return rows[filled[0] : filled[-1] + 1] if filled else []


def spaced(blocks: Iterable[Block], width: int, reword: Reword = str) -> Rows:
    return Rows([row for block in blocks for row in (Text(), *text_of(block, width, reword))][1:])


def styled(text: str, width: int, style: str) -> list[Text]:
    return [plain(row.plain, style) for row in text_of(Paragraph(text), width)]


def drawn_apart(plot: Plot, width: int, colour: bool) -> Rows:
    """A small box for each of its groups, with the title and caption."""
    from ...report.terminal_plot import draw_apart

    boxes = map(Text.from_ansi, draw_apart(plot, width, colour).splitlines())
    return Rows([*styled(plot.title, width, "title"), *boxes, *styled(plot.caption, width, "dim")])


class Drawing:
    """A plot with its title and caption, of exactly this size."""

    def __init__(self, plot: Plot, width: int, height: int, colour: bool) -> None:
        self._plot, self.width, self.height, self._colour = plot, width, height, colour

    @cached_property
    def _rows(self) -> list[Text]:
        from ...report.terminal_plot import draw

        plot = self._plot
        caption = styled(plot.caption, self.width, "dim")[: max(self.height - 10, 1)]
        try:
            drawn = draw(plot, self.width, self.height - len(caption) - 1, self._colour)
        except Exception as error:
            return styled(str(explained(error)), self.width, "warning")
        return [plain(plot.title, "title"), *map(Text.from_ansi, drawn.splitlines()), *caption]

    def row(self, index: int) -> Text:
        return self._rows[index] if index < len(self._rows) else Text()


class Beside:
    def __init__(self, left: Section, right: Section) -> None:
        self._left, self._right = left, right
        self.width, self.height = left.width + 2 + right.width, max(left.height, right.height)

    def row(self, index: int) -> Text:
        left, right = (s.row(index) if index < s.height else Text() for s in (self._left, self._right))
        return Text.assemble(left, " " * (self._left.width + 2 - left.cell_len), right)


class Grid:
    """A whole table, however long: its names, a rule, then its rows."""

    HEAD, CHUNK, WIDEST = 2, 100, 70

    def __init__(self, table: Table) -> None:
        self._table = table
        count = len(table.columns[0].values) if table.columns else 0
        self._titles = [printable(column.title) for column in table.columns]
        self._widths = [min(cell_len(title), self.WIDEST) for title in self._titles]
        self._chunks: dict[int, list[list[str]]] = {}
        self.height, self.width = count + self.HEAD, 0
        # Row numbers and ids are longest at the end.
        self._chunk(max(count - 1, 0) // self.CHUNK)
        self._chunk(0)

    def _chunk(self, number: int) -> list[list[str]]:
        from ...report.numbers import formatted

        if number not in self._chunks:
            cells = formatted(self._table, slice(number * self.CHUNK, (number + 1) * self.CHUNK))
            self._chunks = {**dict(list(self._chunks.items())[-2:]), number: cells}
            self._widths = [
                max(width, min(max(map(cell_len, column), default=0), self.WIDEST))
                for width, column in zip(self._widths, cells, strict=True)
            ]
            self.width = sum(self._widths) + 2 * len(self._widths) - 1
        return self._chunks[number]

    def _line(self, cells: Sequence[str], styles: Sequence[str] = ()) -> Text:
        parts = []
        for column, width, cell, style in zip_longest(self._table.columns, self._widths, cells, styles):
            cell = printable(cell)
            room = width - cell_len(cell)
            fitted = cell + " " * room if column.kind == "text" else " " * room + cell
            parts.append(plain(fitted if room >= 0 else set_cell_size(cell, width - 1) + "…", style or ""))
        return Text(" ") + Text("  ").join(parts)

    def row(self, index: int) -> Text:
        if index == 0:
            return self._line(self._titles, ["heading"] * len(self._titles))
        if index == 1:
            return plain(" " + "─" * (self.width - 1), "dim")
        row = index - self.HEAD
        number, within = divmod(row, self.CHUNK)
        styles = ["marked" if c.marked is not None and c.marked[row] else "" for c in self._table.columns]
        return self._line([column[within] for column in self._chunk(number)], styles)
