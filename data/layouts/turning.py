"""A table with a column for each individual, turned so that each has a row."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..locate.locate import skipped
from ..table.column import Column, Ints, TextColumn
from ..table.names import category_name, is_id_name, is_statistic_name, is_time_name, is_trait_name
from ..table.notes import Note, Remedy, Weight
from ..table.numbers import show_number
from ..table.table import Row, Table, Turn, unused_name
from ..table.units import QuantityColumn
from ..table.wording import counted, listed

_REPLICATE = re.compile(r"[\s:_.#-]+(?:[A-Za-z]?\d+|[A-Z])$|\d+$")  # the end of Control:Y2, Control B or C2
_CONDITION = re.compile(
    r"temp\b.*|temperatur.*|T ?\u00b0.*|cycle.*|blank.*", re.IGNORECASE
)  # a plate reader's
_SUPERSEDED = ("numeric-header", "two-row-header", "units-row", "row-names", "text-above", "text-below")
_MOST_BLANK = 1 / 4  # of the labels in a row; with more, each spans the blanks to its right


def rows_around(table: Table) -> list[Row]:
    """The header and the other rows above and below the data, as wide as the table."""
    if not table.around:
        return [Row(0, [column.title for column in table.columns])] if table.has_header else []
    width, spaced, rows = len(table.columns), table.dialect.delimiter is None, []
    for line, cells in table.around:
        if len(cells) == width - 1 and (spaced or table.dialect.row_names):
            cells = ["", *cells]
        elif spaced and len(cells) != width:
            cells = [" ".join(cells)]  # prose
        rows.append(Row(line, [*cells, *[""] * width][:width]))
    return rows


@dataclass(frozen=True, eq=False)
class Sideways:
    """A table, taken to have a row for each visit and a column for each individual."""

    table: Table
    time: Column | None
    visits: Ints  # the rows that are visits; any others describe the individuals

    @cached_property
    def _other_rows(self) -> list[Row]:
        table = self.table
        rest = sorted(set(range(table.n_rows)) - set(self.visits.tolist()))
        among = [Row(table.line_of(row), [column.text(row) for column in table.columns]) for row in rest]
        return sorted(rows_around(table) + among)

    @cached_property
    def individuals(self) -> list[Column]:
        """The columns of numbers and the named empty ones; but for means, temperatures, clocks and an index."""
        time = self.time.position if self.time else 0

        def is_individual(column: Column) -> bool:
            names = [
                name
                for row in self._other_rows
                if any(row.cells[1:]) and (name := row.cells[column.position - 1])
            ]
            if any(is_statistic_name(name) or _CONDITION.fullmatch(name) for name in names):
                return False
            if any(len(name) > 1 and is_time_name(name) and not is_id_name(name) for name in names[-1:]):
                return False
            if column.gaps[self.visits].all():
                return (
                    bool(names) and column.position > time and not np.isin(column.strays, self.visits).any()
                )
            return column.position > time or bool(names)

        return [column for column in self.table.columns if column is not self.time and is_individual(column)]

    @cached_property
    def labels(self) -> list[Row]:
        """The rows that tell the individuals apart, or their groups. One label over them all is a title."""
        return [row for row in self._other_rows if len(set(self._cells(row)) - {""}) > 1]

    def caption(self, row: Row) -> str:
        """What stands at the start of a row, such as `Litter`."""
        lead = (
            [*row.cells[: self.individuals[0].position - 1], row.cells[self.time.position - 1]]
            if self.time
            else []
        )
        return next(filter(None, reversed(lead)), "").removesuffix(":")

    @cached_property
    def time_name(self) -> str:
        """The caption that belongs to the times under it, and not to its own row."""
        captions = [
            self.caption(row) for row in self._other_rows if any(row.cells[1:]) or is_time_name(row.cells[0])
        ]
        title = self.time.title if self.time else ""
        unknown = "" if is_id_name(title) or is_trait_name(title) else title
        return next(filter(is_time_name, reversed(captions)), unknown)

    def _cells(self, row: Row) -> list[str]:
        cells = row.cells[self.individuals[0].position - 1 :]
        places = [column.position - self.individuals[0].position for column in self.individuals]
        caption = self.caption(row)
        of_groups = not caption or is_trait_name(caption) or caption == self.time_name
        if of_groups and cells[0] and sum(not cells[place] for place in places) > _MOST_BLANK * len(places):
            for place in range(1, len(cells)):
                cells[place] = cells[place] or cells[place - 1]
        return [cells[place] for place in places]

    @cached_property
    def attributes(self) -> dict[str, list[str]]:
        """The id, the group and the like: a cell for each individual, under the name of the column to be."""
        found: dict[str, list[str]] = {}
        for row in self.labels:
            cells, caption = self._cells(row), self.caption(row)
            if caption in ("", self.time_name):
                # Replicates may be numbered anew in each group.
                distinct = len(set(zip(cells, *found.values(), strict=True))) == len(cells)
                caption = "id" if distinct and not any(map(is_id_name, found)) else category_name(cells)
            found[unused_name(caption, found)] = cells
        ids = next((cells for name, cells in found.items() if is_id_name(name)), [])
        stems = [_REPLICATE.sub("", name) for name in ids]
        sizes = Counter(stems)
        if len(sizes) > 1 and all(stems) and min(sizes.values()) > 1 and not _is_told(stems, found):
            found[unused_name(category_name(stems), found)] = stems
        return found

    @cached_property
    def measured(self) -> list[Column]:
        """The individuals that have any value."""
        return [column for column in self.individuals if not column.gaps[self.visits].all()]

    def turned(self) -> Table:
        table, rows = self.table, self.visits.tolist()
        described = [
            TextColumn.of(name, position, cells, table.dialect.comma)
            for position, (name, cells) in enumerate(self.attributes.items(), 1)
        ]
        visits = {self._visit(row, position): row for position, row in enumerate(rows, len(described) + 1)}
        headings = [row for row in self._other_rows if row in self.labels or sum(map(bool, row.cells)) > 1]
        return replace(
            table,
            columns=(*described, *visits),
            n_rows=len(self.individuals),
            has_header=True,
            notes=tuple(self._notes()),
            dialect=replace(table.dialect, row_names=False, blocks=False),
            line=None,
            around=(),
            turn=Turn(table, self.time, self.time_name, tuple(self.individuals), visits, tuple(headings)),
        )

    def _visit(self, row: int, position: int) -> Column:
        time, first = self.time, self.individuals[0]
        title = "" if time is None else time.text(row) if time.gaps[row] else show_number(time.numbers[row])
        column = TextColumn.of(
            title, position, (each.text(row) for each in self.individuals), self.table.dialect.comma
        )
        return (
            QuantityColumn(column, first.unit, first.comma) if isinstance(first, QuantityColumn) else column
        )

    def _notes(self) -> list[Note]:
        table, used = self.table, {row.line for row in self.labels}
        count = counted(len(self.individuals), "individual")
        text = f"The table was read as transposed: {count} in columns, and a row for each time"
        text += f", which {self.time.called} gives." if self.time else "."
        if others := [name for name in self.attributes if not is_id_name(name)]:
            text += f" The labels of the columns give {listed(others)}."
        notes = [note for note in table.notes if note.kind not in _SUPERSEDED]
        notes.append(
            Note(
                "transposed",
                Weight.GUESS,
                text + " " + Remedy("layout", "wide") + " reads a row for each individual.",
            )
        )
        if aside := [
            c.name for c in table.columns if c not in (self.time, *self.individuals) and not c.blank.all()
        ]:
            notes.append(Note("set-aside", Weight.GUESS, f"Set aside, as not individuals: {listed(aside)}."))
        return notes + skipped(
            "other-text", [row for row in self._other_rows if row.line and row.line not in used], table.unit
        )


def _is_told(stems: Sequence[str], found: dict[str, list[str]]) -> bool:
    """Whether a row of labels already parts the individuals as the stems of their names do."""
    return any(
        len(set(zip(stems, cells, strict=True))) == len(set(cells)) == len(set(stems))
        for cells in found.values()
    )
