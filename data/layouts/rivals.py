"""Rival readings as values that a screen can offer, each with a few cells to judge it by."""

from collections.abc import Sequence

import numpy as np

from ..table.column import Column, id_codes
from ..table.errors import GsrunError, Rival
from ..table.notes import Remedy
from ..table.table import Table
from .candidate import Candidate

_ROWS, _VALUES = 4, 6  # of a preview

Preview = tuple[tuple[str, ...], ...]


def cells_of(columns: Sequence[Column], rows: Sequence[int] | None = None) -> Preview:
    shown = columns[: 1 + _VALUES]
    rows = range(len(shown[0])) if rows is None else rows
    cells = (tuple(column.text(row) for column in shown) for row in rows[:_ROWS])
    return tuple(column.name for column in shown), *cells


def column_rival(table: Table, option: str, column: Column, beside: Sequence[Column] = ()) -> Rival:
    """The column in the role that the option gives."""
    remedy = Remedy(option, table.reference(column))
    return Rival(f"{column.name} is the {option}", (remedy,), cells_of([*beside, column]))


def visits_rival(table: Table, columns: Sequence[Column], description: str) -> Rival:
    """The columns as the measurements of a wide table."""
    first, last = columns[0].position, columns[-1].position
    adjacent = [column.position for column in columns] == list(range(first, last + 1))
    refs = f"{first}-{last}" if adjacent else ",".join(map(table.reference, columns))
    return Rival(description, (Remedy("columns", refs),), cells_of(columns))


def part_rivals(table: Table, column: Column, shown: Sequence[Column]) -> list[Rival]:
    """The rows of each of the column's values alone."""
    name, (codes, first) = table.reference(column), column.groups
    return [
        Rival(
            f"Only the rows where {column.name} is {column.label(row)}",
            (Remedy("where", f"{name}={column.label(row)}"),),
            cells_of(shown, np.flatnonzero(codes == code)[:_ROWS].tolist()),
        )
        for code, row in enumerate(first.tolist())
        if not column.blank[row]
    ]


def layout_rival(candidate: Candidate) -> Rival:
    return Rival(candidate.description, (Remedy("layout", candidate.layout),), _first_curves(candidate))


def _first_curves(candidate: Candidate) -> Preview:
    """A row for each of the first individuals, or nothing if the candidate's roles are themselves in doubt."""
    try:
        roles = candidate.roles
    except GsrunError:
        return ()
    if roles.value is None:
        return cells_of([*roles.id[-1:], *roles.measurements])
    codes = id_codes(roles.id)
    visits = [np.flatnonzero(codes == code)[:_VALUES].tolist() for code in range(min(_ROWS, codes.max() + 1))]
    width = max(map(len, visits))
    curves = [
        (roles.id[-1].text(rows[0]), *map(roles.value.text, rows), *[""] * (width - len(rows)))
        for rows in visits
    ]
    return ("id", *(f"visit {visit + 1}" for visit in range(width))), *curves
