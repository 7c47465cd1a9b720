"""The values of a table with known roles, put in order by individual and time."""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ..layouts.roles import Roles
from ..table.column import Column, Flags, Floats, Ints, id_codes
from ..table.errors import DataError
from ..table.gaps import extremes, mark_codes, refuse_strays, zeros_stand_apart
from ..table.notes import Note, Remedy, Weight
from ..table.numbers import show_number
from ..table.request import Request
from ..table.table import Table
from ..table.wording import counted, listed, quoted
from .choose import chosen_rows, transformed
from .individuals import Individuals, identify
from .measurements import Ids, Measurements, Slots, Visits
from .times import long_times, planned_times, wide_times

_NO_VALUE = "no value at any time"
_LARGEST = 1e100  # beyond this, sums of squares overflow


def assembled(table: Table, roles: Roles, request: Request) -> Measurements:
    assembly = _Assembly(table, roles, request)
    return assembly.long() if roles.long else assembly.wide()


class _Assembly:
    """Gathers the notes and the counts of missing cells while the values are put in order."""

    def __init__(self, table: Table, roles: Roles, request: Request) -> None:
        self.table, self.roles, self.request = table, roles, request
        self.notes = [*table.notes, *roles.notes]
        self.codes: Counter[str] = Counter()
        self.chosen = chosen_rows(table, request, self.notes)
        self.rows = np.arange(table.n_rows) if self.chosen is None else self.chosen

    def values(self, columns: Sequence[Column]) -> Floats:
        """The chosen rows of these columns, with NaN for the gaps, on the scale of the analysis."""
        table, request, chosen = self.table, self.request, self.chosen
        refuse_strays(table, columns, request, chosen)
        for column in columns:
            gaps = column.gaps
            if gaps.any():
                if chosen is not None:
                    gaps = gaps & (np.bincount(chosen, minlength=len(gaps)) > 0)
                self.codes.update(column.tokens(gaps))
        block = _side_by_side([c.numbers if chosen is None else c.numbers[chosen] for c in columns])
        block, span, counts, notes = mark_codes(block, request)
        self.codes.update(counts)
        self.notes += notes
        if "none" not in map(str.lower, request.missing) and zeros_stand_apart(block, span):
            self.notes.append(
                Note(
                    "possible-code",
                    Weight.CAUTION,
                    "0 lies far from all other values but was kept; if it marks a gap, add "
                    + Remedy("missing")
                    + " 0.",
                )
            )

        def place(index: int) -> str:
            return table.place(self.rows[index // len(columns)], columns[index % len(columns)])

        block = transformed(block, request.transform, place)
        block.flags.writeable = False  # it may be the table's own memory
        self.range = extremes(block) if request.transform else span
        if max(map(abs, self.range)) > _LARGEST:
            index = int(np.nanargmax(np.abs(block)))
            raise DataError(
                f"The value {block.flat[index]:g} on {place(index)} is too large to be a measurement."
            )
        return block

    def wide(self) -> Measurements:
        times = wide_times(self.roles.measurements, self.request, self.notes, _times_source(self.table))
        order = np.argsort(times)
        planned, columns = times[order], tuple(self.roles.measurements[j] for j in order)
        grid, rows = self.values(columns), self.rows
        if not self.request.new_individuals and np.isnan(grid[:100]).all(axis=0).any():
            empty = [show_number(time) for time in planned[np.isnan(grid).all(axis=0)]]
            if empty:
                self.notes.append(
                    Note(
                        "empty-visit",
                        Weight.REMARK,
                        f"Nobody has a value at time {listed(empty)}; the later visits keep their times.",
                    )
                )
        attended = _any_value(grid)
        name = _row_namer(self.roles.id)
        nameless = [
            row for column in self.roles.id[-1:] for row in rows[column.blank[rows] & attended].tolist()
        ]
        if nameless:
            places = listed([self.table.place(row) for row in nameless], 6)
            self.notes.append(
                Note(
                    "blank-id", Weight.GUESS, f"An id is blank ({places}), so its row's number stands for it."
                )
            )
        if self.roles.id_given and not (nameless and _are_distinct(self.roles.id)):
            people = identify(self.table, self.roles, rows, attended, None, self.notes)
            name = people.name
            if len(people.first) < len(rows):  # the rows of one individual are joined, as in a long file
                width = len(columns)
                slots = Slots(rows.repeat(width), people.codes.repeat(width), np.tile(planned, len(rows)))
                return self.from_slots(people, slots, grid.ravel(), "time", "value", planned, columns)
        left_out = []
        if not self.request.new_individuals and not attended.all():
            left_out = [(name(row), _NO_VALUE) for row in rows[~attended].tolist()]
            grid, rows = grid[attended], rows[attended]
        return self.finish(
            name,
            rows,
            "value",
            left_out=tuple(left_out),
            n_observations=len(self.rows) * len(columns) - self.codes.total(),
            time_name="time",
            planned=planned,
            repeated=None,
            observed=grid,
            visit_columns=columns,
        )

    def long(self) -> Measurements:
        table, roles, rows = self.table, self.roles, self.rows
        assert roles.value is not None
        if roles.value.written is not None:
            raise DataError(
                f"{roles.value.name} has only one value for each individual, so it has no curve. Name another "
                "column with " + Remedy("value") + ".",
                "value",
            )
        values = self.values([roles.value]).ravel()
        seen = ~np.isnan(values)
        people = identify(table, roles, rows, seen, roles.time, self.notes)
        individual = people.codes
        if roles.time is None:
            order = np.argsort(individual, kind="stable")
            counts = np.bincount(individual)
            times, time_name = np.empty(len(rows)), "time"
            times[order] = np.arange(len(rows)) - np.repeat(counts.cumsum() - counts, counts)
        else:
            times, time_name = long_times(table, roles, self.request, rows, individual, self.notes)
        timed = ~np.isnan(times)
        if not timed.all():
            lost = rows[~timed & seen]
            if len(lost):
                places = listed([table.place(row) for row in lost[:6].tolist()]) + (
                    ", ..." if len(lost) > 6 else ""
                )
                self.notes.append(
                    Note(
                        "no-time",
                        Weight.CAUTION,
                        f"Left out for want of a time: {counted(len(lost), 'value')} ({places}).",
                    )
                )
            rows, individual, times, values = rows[timed], individual[timed], times[timed], values[timed]
            self.range = extremes(values)
        return self.from_slots(people, Slots(rows, individual, times), values, time_name, roles.value.name)

    def from_slots(
        self,
        people: Individuals,
        slots: Slots,
        values: Floats,
        time_name: str,
        value_name: str,
        planned: Floats | None = None,
        columns: tuple[Column, ...] = (),
    ) -> Measurements:
        rows, individual, times, first = slots.row, slots.individual, slots.time, people.first
        seen = ~np.isnan(values)
        if not seen.all():
            rows, individual, times, values = rows[seen], individual[seen], times[seen], values[seen]
        counts = np.bincount(individual, minlength=len(first))
        left_out = []
        if not self.request.new_individuals and not counts.all():
            kept = counts > 0
            left_out = [(people.name(row), _NO_VALUE) for row in first[~kept].tolist() if people.name(row)]
            renumber, stay = kept.cumsum() - 1, kept[slots.individual]
            individual, first, counts = renumber[individual], first[kept], counts[kept]
            slots = Slots(slots.row[stay], renumber[slots.individual[stay]], slots.time[stay])
        same = individual[1:] == individual[:-1]
        repeated = None
        if (individual[1:] < individual[:-1]).any() or (same & (times[1:] <= times[:-1])).any():
            order = np.lexsort((times, individual))
            rows, individual, times, values = rows[order], individual[order], times[order], values[order]
            twice = np.flatnonzero((individual[1:] == individual[:-1]) & (times[1:] == times[:-1]))
            if len(twice):
                repeated = people.name(int(first[individual[twice[0]]])), float(times[twice[0]])
                self.notes.append(
                    Note(
                        "repeats",
                        Weight.CAUTION,
                        f"Individual {quoted(repeated[0])} has more than one value at time {repeated[1]:g} "
                        f"({counted(len(twice), 'such repeat')} in all); each counts as a measurement.",
                    )
                )
        if planned is None and len(values):
            planned = planned_times(slots.time, len(first))
        return self.finish(
            people.name,
            first,
            value_name,
            left_out=tuple(left_out),
            n_observations=len(values),
            time_name=time_name,
            planned=planned,
            repeated=repeated,
            observed=Visits(individual, times, values, rows, counts),
            visit_columns=columns,
            slots=slots,
        )

    def finish(self, name: Callable[[int], str], rows: Ints, value_name: str, **parts: Any) -> Measurements:
        transform = self.request.transform
        return Measurements(
            table=self.table,
            roles=self.roles,
            request=self.request,
            notes=tuple(self.notes),
            ids=Ids(rows, name),
            rows=rows,
            value_range=self.range,
            missing_codes=dict(self.codes),
            value_name=f"{transform}({value_name})" if transform else value_name,
            has_time=not self.roles.long or self.roles.time is not None,
            **parts,
        )


def _times_source(table: Table) -> str:
    return table.turn.time.called if table.turn and table.turn.time else "the header"


def _are_distinct(ids: tuple[Column, ...]) -> bool:
    """But for the blank ones."""
    return len(np.unique(id_codes(ids)[~ids[-1].blank])) == np.count_nonzero(~ids[-1].blank)


def _side_by_side(columns: Sequence[Floats]) -> Floats:
    """Column by column in memory, so that a large file's columns need no copy."""
    if len(columns) == 1:
        return columns[0][:, None]
    base, first = columns[0].base, columns[0].ctypes.data
    if isinstance(base, np.ndarray) and base.ndim == 2 and base.size:
        start = (first - base.ctypes.data) // base.strides[0]
        block: Floats = base[start : start + len(columns), : len(columns[0])]
        if [row.__array_interface__ for row in block] == [column.__array_interface__ for column in columns]:
            return block.T
    return np.stack(columns).T


def _any_value(grid: Floats) -> Flags:
    """For each row. Most are settled by their first cell."""
    some, rest = np.ones(len(grid), dtype=bool), np.flatnonzero(np.isnan(grid[:, 0]))
    for column in grid.T[1:]:
        rest = rest[np.isnan(column[rest])]
    some[rest] = False
    return some


def _row_namer(columns: tuple[Column, ...]) -> Callable[[int], str]:
    return lambda row: "/".join(column.label(row) for column in columns) or str(row + 1)
