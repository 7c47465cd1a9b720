"""A document's parts in their order, numbered and rounded, so that every format says the same."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ....data.table.notes import Remedy, joined
from ..blocks import Block, Facts, Heading, Paragraph, Plot, Table
from ..characters import printable, width
from ..contents import Contents, sections
from ..numbers import fact, formatted
from ..summary import METHODS_HEADING, REST_HEADING, SUMMARY_HEADING
from ..text import MOST_LISTED, side_by_side

# In characters of 9 points, which a table on A4 or Letter paper has room for. Longer text wraps.
_PAGE, _GUTTER, _WIDEST_TEXT = 98, 2, 24
_MOST_UNBROKEN = 20  # rows
_MOST_ROWS = 250  # five pages; a longer table is for looking up, which the workbook does better
_FIGURE_SPACE = "\N{FIGURE SPACE}"  # as wide as a digit or a star, and never dropped


@dataclass(frozen=True)
class Cells:
    """A column as it is printed."""

    title: str
    texts: Sequence[str]
    is_number: bool

    @property
    def width(self) -> int:
        """In characters. A title breaks between its words, and so does a long text."""
        longest = max(map(width, self.texts), default=0)
        return min(max(longest, *map(width, self.title.split()), 1), _WIDEST_TEXT)

    @property
    def unbroken_width(self) -> int:
        return min(max(map(width, [self.title, *self.texts])), _PAGE - _WIDEST_TEXT)


@dataclass(frozen=True)
class Grid:
    """A table, or as many of its columns as fit on the page."""

    number: int
    title: str
    columns: Sequence[Cells]
    footnote: str
    continued: bool

    @property
    def is_long(self) -> bool:
        """It may break across pages, which wastes less paper than moving it whole."""
        return len(self.columns[0].texts) > _MOST_UNBROKEN

    @property
    def rows(self) -> list[tuple[str, ...]]:
        return list(zip(*(column.texts for column in self.columns), strict=True))


@dataclass(frozen=True)
class Picture:
    number: int
    plot: Plot

    @property
    def caption(self) -> str:
        return printable(str(joined(self.plot.title.removesuffix(".") + ".", self.plot.caption)))


@dataclass(frozen=True)
class Pairs:
    """Labelled values."""

    title: str
    items: Sequence[tuple[str, str]]


Part = Heading | Paragraph | Pairs | Grid | Picture


@dataclass(frozen=True)
class Outline:
    title: str
    origin: str  # the program, the release and the data file
    parts: Sequence[Part]


def _grids(table: Table, number: int) -> Iterator[Grid]:
    if table.n_rows > _MOST_ROWS and table.excerpt:
        table = table.excerpt
    shown, columns = table.n_rows if table.n_rows <= _MOST_ROWS else MOST_LISTED, []
    for column, cells in zip(table.columns, formatted(table, slice(shown)), strict=True):
        texts = [printable(cell) for cell in cells]
        if column.marked is not None:
            texts = [text[:-1] + _FIGURE_SPACE if text.endswith(" ") else text for text in texts]
        columns.append(Cells(printable(column.title), texts, column.kind != "text"))
    more = f"The first {shown} of {table.n_rows:,} rows; " + Remedy("workbook") + " saves them all."
    footnote = printable(str(joined(table.footnote, more if shown < table.n_rows else "")))
    panels = side_by_side([column.width + _GUTTER for column in columns], _PAGE)
    for panel in panels:
        note = footnote if panel is panels[-1] else ""
        yield Grid(number, printable(table.title), [columns[j] for j in panel], note, panel is not panels[0])


def _in_order(blocks: Sequence[Block]) -> Iterator[Block]:
    """What a reader needs first: the summary, the methods and the figures. The rest keeps its order."""
    plots: list[Block] = [block for block in blocks if isinstance(block, Plot)]
    parts = sections([block for block in blocks if not isinstance(block, Plot)])
    first = (None, SUMMARY_HEADING, REST_HEADING, METHODS_HEADING)
    ordered = [part for heading in first for part in parts if part[0] == heading]
    ordered += [(Heading("Figures"), plots), *(part for part in parts if part[0] not in first)]
    for heading, own in ordered:
        if heading and own:
            yield heading
        yield from own


def _parts(blocks: Sequence[Block]) -> Iterator[Part]:
    tables, figures = itertools.count(1), itertools.count(1)
    for block in _in_order(blocks):
        match block:
            case Heading(text):
                yield Heading(printable(text))
            case Paragraph(text, warning):
                yield Paragraph(printable(str(text)), warning)
            case Facts(title, items):
                yield Pairs(
                    printable(title), [(printable(name), printable(fact(value))) for name, value in items]
                )
            case Table():
                yield from _grids(block, next(tables))
            case Plot():
                yield Picture(next(figures), block)


def outline(contents: Contents) -> Outline:
    return Outline(printable(contents.title), printable(contents.origin), list(_parts(contents.blocks)))
