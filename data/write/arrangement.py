"""The cells to be saved, put back as the file had them: in blocks, or with a column for each individual."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

from ..measure.measurements import Measurements
from ..table.column import Column, Ints
from ..table.table import Turn

_Row = TypeVar("_Row")


@dataclass(frozen=True, eq=False)
class Arrangement:
    columns: Sequence[Column]
    cells: list[list[str]]  # the text of each column
    measured: Sequence[Column]
    headings: dict[int, list[list[str]]]  # rows of names, by the row of cells that they stand over

    def with_headings(self, rows: Iterable[_Row], heading: Callable[[list[str]], _Row]) -> Iterator[_Row]:
        for place, row in enumerate(rows):
            yield from map(heading, self.headings.get(place, ()))
            yield row
        yield from map(heading, self.headings.get(len(self.cells[0]), ()))


def as_read(data: Measurements, cells: list[list[str]]) -> Arrangement:
    """The table as it was read, under one row of names."""
    table, value = data.table, data.roles.value
    headings = {0: [[column.title for column in table.columns]]} if table.has_header else {}
    return Arrangement(table.columns, cells, [value] if value else data.visit_columns, headings)


def as_in_file(data: Measurements, cells: list[list[str]], rows: Ints) -> Arrangement:
    """`rows` holds the table's row for each row of the cells."""
    if data.table.turn is not None:
        return _turned_back(data.table.turn, cells, rows)
    read = as_read(data, cells)
    own = [j for j, column in enumerate(read.columns) if not column.added]
    headings = defaultdict(
        list, {row: [[names[j] for j in own] for names in over] for row, over in read.headings.items()}
    )
    if data.table.dialect.blocks:
        levels = [names for column, names in zip(read.columns, cells, strict=True) if column.added]
        for level, names in enumerate(levels):
            for row, name in enumerate(names):
                if row == 0 or any(outer[row] != outer[row - 1] for outer in levels[: level + 1]):
                    headings[row].append([name])
    return replace(
        read, columns=[read.columns[j] for j in own], cells=[cells[j] for j in own], headings=headings
    )


def _turned_back(turn: Turn, cells: list[list[str]], rows: Ints) -> Arrangement:
    source, visits = turn.source, list(turn.visits.values())
    filled = {
        turn.individuals[row]: [cells[visit.position - 1][i] for visit in turn.visits]
        for i, row in enumerate(rows.tolist())
    }
    columns = [column for column in source.columns if column in filled or column not in turn.individuals]
    headings = defaultdict(list)
    for line, names in turn.headings:
        if len(filled) < len(turn.individuals):
            names = _spread(names, turn.individuals)  # or a title might leave with the first of its columns
        place = 0 if line < source.line_of(visits[0]) else len(visits)
        headings[place].append([names[column.position - 1] for column in columns])
    texts = [filled.get(column) or list(map(column.text, visits)) for column in columns]
    return Arrangement(columns, texts, list(filled), headings)


def _spread(names: list[str], individuals: Sequence[Column]) -> list[str]:
    spread = list(names)
    for j in range(individuals[0].position, individuals[-1].position):
        spread[j] = spread[j] or spread[j - 1]
    return spread
