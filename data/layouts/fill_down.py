"""Long tables that give an individual's id only on its first row, as people type them."""

from dataclasses import replace

import numpy as np

from ..table.column import Column, Flags, Ints, combine
from ..table.contents import holds_dates
from ..table.names import is_id_name, is_time_name
from ..table.notes import Note, Weight
from ..table.table import Table
from ..table.wording import listed


def filled_down(table: Table) -> Table:
    """Also fills what stands only beside the ids, such as a sex, but never from another individual."""
    for id_ in table.columns:
        if is_id_name(id_.title) and (heads := _heads(table, id_)) is not None:
            filled = {
                column: column.at(heads)
                for column in table.columns
                if column.blank[id_.blank].all() and not column.blank.all()
            }
            note = Note(
                "filled-down",
                Weight.GUESS,
                f"Only the first row of each individual holds {listed([column.name for column in filled])}, "
                "which was taken to hold for the rows under it.",
            )
            columns = tuple(filled.get(column, column) for column in table.columns)
            return replace(table, columns=columns, notes=(*table.notes, note))
    return table


def _heads(table: Table, id_: Column) -> Ints | None:
    """Each row's nearest row with an id, if those rows clearly start one individual each."""
    blank = id_.blank
    if blank[0] or 3 * np.count_nonzero(blank) < table.n_rows:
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
