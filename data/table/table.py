"""A rectangle of cells with names, before anything is known of their roles."""

import hashlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from pathlib import Path
from typing import NamedTuple

from .column import Column
from .errors import DataError, OptionError
from .notes import Note, Remedy
from .wording import listed, quoted

MAX_COLUMNS = 2000


def check_width(width: int) -> None:
    if width > MAX_COLUMNS:
        raise DataError(
            f"The data have {width:,} columns, and the limit is {MAX_COLUMNS:,}. "
            "Save them in the long layout, with a row for each visit."
        )


def unused_name(name: str, taken: Iterable[str]) -> str:
    used = set(map(str.casefold, taken))
    return next(each for each in (name + "_" * n for n in count()) if each.casefold() not in used)


class Row(NamedTuple):
    line: int  # from 1
    cells: list[str]


@dataclass(frozen=True)
class Dialect:
    """How the file was written, so that it can be written again."""

    delimiter: str | None = ","  # None for runs of spaces
    comma: bool = False  # the decimal mark
    encoding: str = "utf-8"
    newline: str = "\n"
    row_names: bool = False  # the header is one name short
    blocks: bool = False  # the added columns hold the names of blocks of rows
    sheet: str | None = None


@dataclass(frozen=True, eq=False)
class Turn:
    """How a table stood in its file, if it had a column for each individual."""

    source: "Table"
    time: Column | None  # of the source
    time_name: str
    individuals: tuple[Column, ...]  # of the source: one for each row of the turned table
    visits: dict[Column, int]  # the source's row for each of the turned table's columns of measurements
    headings: tuple[Row, ...]  # the file's rows that name the individuals, their groups and the like


@dataclass(frozen=True, eq=False, repr=False)
class Table:
    name: str
    columns: tuple[Column, ...]
    n_rows: int
    has_header: bool
    path: Path | None = None
    content: bytes | None = None
    credit: str | None = None
    sheets: tuple[str, ...] = ()
    notes: tuple[Note, ...] = ()
    dialect: Dialect = Dialect()
    unit: str = "row"  # what the user calls a row: a text file has lines
    line: Callable[[int], int] | None = None  # a row's number in the file
    around: tuple[Row, ...] = ()  # the file's rows above and below the data, with the header's own
    turn: Turn | None = None

    @cached_property
    def sha256(self) -> str | None:
        return None if self.content is None else hashlib.sha256(self.content).hexdigest()

    def find(self, ref: str) -> Column | None:
        """The column with this name, or else at this position from 1."""
        wanted = " ".join(str(ref).split())
        named = [column for column in self.columns if column.name == wanted] or [
            column for column in self.columns if column.name.casefold() == wanted.casefold()
        ]
        if len(named) > 1:
            places = listed([str(column.position) for column in named])
            raise OptionError(f"Columns {places} are all called {quoted(wanted)}. Give the position instead.")
        if named:
            return named[0]
        if wanted.isdecimal() and len(wanted) < 9 and 1 <= int(wanted) <= len(self.columns):
            return self.columns[int(wanted) - 1]
        return None

    def column(self, ref: str, option: str | None = None) -> Column:
        try:
            column = self.find(ref)
        except OptionError as error:
            raise OptionError(error.message, option) from None
        if column is not None:
            return column
        from difflib import get_close_matches

        message = f"There is no column {quoted(str(ref))}" + (
            " (" + Remedy(option.replace("-", "_")) + ")." if option else "."
        )
        if not self.has_header:
            raise OptionError(
                message + f" The data have no header: give a position from 1 to {len(self.columns)}.", option
            )
        names = {
            part.casefold(): column.name
            for column in self.columns
            for part in (*column.name.split(), column.name)
        }
        for near in get_close_matches(str(ref).strip().casefold(), names, n=1):
            message += f" Did you mean {quoted(names[near])}?"
        raise OptionError(message + f" The columns are {listed([c.name for c in self.columns], 40)}.", option)

    def new_name(self, name: str) -> str:
        """For a column that is added."""
        return unused_name(name, [column.name for column in self.columns])

    def reference(self, column: Column) -> str:
        """What an option calls the column: its name, or its position where the name would not do."""
        namesakes = sum(other.name.casefold() == column.name.casefold() for other in self.columns)
        return (
            column.name
            if column.title and namesakes == 1 and "," not in column.name
            else str(column.position)
        )

    def preview(self, n: int) -> list[list[str]]:
        """The text of the first rows, without the header."""
        return [[column.text(row) for column in self.columns] for row in range(min(n, self.n_rows))]

    def line_of(self, row: int) -> int:
        row = int(row)
        return self.line(row) if self.line else row + 1

    def place(self, row: int, column: Column | None = None) -> str:
        """Where the user finds a row or a cell: `line 7, column 3 (week2)`."""
        if turn := self.turn:
            visit, individual = turn.visits.get(column) if column else None, turn.individuals[row]
            return individual.called if visit is None else turn.source.place(visit, individual)
        place = f"{self.unit} {self.line_of(row)}"
        return place if column is None else f"{place}, {column.called}"
