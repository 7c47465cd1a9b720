"""Long tables that give an id or a group only on an individual's first row, or an arm within a label."""

from dataclasses import replace

import numpy as np

from ..table.column import Column, Flags, Ints, TextColumn, combine
from ..table.contents import holds_dates
from ..table.names import is_id_name, is_time_name
from ..table.notes import Note, Weight
from ..table.schedule import ARM
from ..table.table import Table
from ..table.wording import listed

_GLANCE = 1000  # rows
_LEAST_BLANK = 1 / 3  # of the cells of a column that is given once for each individual


def filled_down(table: Table) -> Table:
    """Also fills what stands only on an individual's first row, such as a sex, but never from another's."""
    for id_ in (column for column in table.columns if is_id_name(column.title)):
        if (heads := _heads(table, id_)) is not None:
            once = [c for c in table.columns if c.blank[id_.blank].all() and not c.blank.all()]
            return _filled(table, {column: column.at(heads) for column in once})
        if filled := _given_once(table, id_):
            return _filled(table, filled)
    return table


def _filled(table: Table, filled: dict[Column, Column]) -> Table:
    for written, column in filled.items():
        column.written = written
    text = (
        f"Only the first row of each individual holds {listed([column.name for column in filled])}, which was "
        "taken to hold for the rows under it."
    )
    columns = tuple(filled.get(column, column) for column in table.columns)
    return replace(table, columns=columns, notes=(*table.notes, Note("filled-down", Weight.GUESS, text)))


def _is_sparse(blank: Flags) -> bool:
    return bool(np.count_nonzero(blank) / len(blank) >= _LEAST_BLANK)


def _given_once(table: Table, id_: Column) -> dict[Column, Column]:
    """Where every row has its id, as in a REDCap export."""
    sparse = [c for c in table.columns if _is_sparse(c.blank[:_GLANCE]) and not c.blank.all()]
    if not sparse or id_.blank.any() or not any(is_time_name(column.title) for column in table.columns):
        return {}
    codes, first = id_.groups
    later = np.arange(table.n_rows) != first[codes]
    if not _is_sparse(later):
        return {}
    return {column: column.at(first[codes]) for column in sparse if column.blank[later].all()}


def with_arms(table: Table) -> Table:
    """REDCap tells a study's arms only by the ends of its events' names."""
    for column in table.columns:
        if isinstance(column, TextColumn) and is_time_name(column.title) and ARM.search(column.text(0)):
            arms = [found[1] or found[2] if (found := ARM.search(level)) else "" for level in column.levels]
            if len(set(arms) - {""}) > 1:
                arm = TextColumn.merged(
                    table.new_name("arm"), len(table.columns) + 1, column.codes, arms, False
                )
                arm.added = True
                note = Note("arms", Weight.REMARK, f"The arms in {column.name} became the column {arm.name}.")
                return replace(table, columns=(*table.columns, arm), notes=(*table.notes, note))
    return table


def _heads(table: Table, id_: Column) -> Ints | None:
    """Each row's nearest row with an id, if those rows clearly start one individual each."""
    blank = id_.blank
    if blank[0] or not _is_sparse(blank):
        return None
    named = id_.groups[0][~blank]
    if len(named) < 2 or (named[1:] == named[:-1]).any():
        return None
    heads: Ints = np.maximum.accumulate(np.where(blank, 0, np.arange(table.n_rows)))
    for time in table.columns:
        if (is_time_name(time.title) or holds_dates(time)) and (timed := ~time.blank)[blank].any():
            # A time that comes twice under one id means that an id was forgotten.
            pairs = combine(heads[timed], time.groups[0][timed])
            if len(np.unique(pairs)) == len(pairs) and _runs_forward(time, blank):
                return heads
    return None


def _runs_forward(time: Column, continued: Flags) -> bool:
    return not (np.diff(time.numbers)[continued[1:]] < 0).any()
