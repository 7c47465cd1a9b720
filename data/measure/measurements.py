"""The one value that every program starts from."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import overload

import numpy as np
from numpy.typing import NDArray

from ..layouts.roles import Roles
from ..table.column import Column, Floats, Ints
from ..table.contents import holds_labels
from ..table.dates import is_date
from ..table.notes import Note
from ..table.request import Request
from ..table.schedule import read_schedule, time_unit_in_name
from ..table.table import Table
from ..table.units import unit_in_name
from .covariates import Covariate, read_covariate

_GLANCE = 1000  # visits, whose labels show their unit


@dataclass(frozen=True, eq=False)
class Visits:
    """The observed values, sorted by individual and then by time."""

    individual: Ints
    time: Floats
    value: Floats
    row: Ints  # of the table
    counts: Ints  # one for each individual


@dataclass(frozen=True, eq=False)
class Slots:
    """The rows of a long file that have an individual and a time, with or without a value."""

    row: Ints
    individual: Ints
    time: Floats


@dataclass(frozen=True, eq=False)
class Exclusion:
    """An individual or a value that the user left out."""

    text: str  # as it was typed
    id: str
    time: float | None  # None for the whole individual
    row: int  # the individual's first in the table
    times: Floats
    values: Floats  # as in the file, before any transform


class Ids(Sequence[str]):
    """Names made on demand: a million individuals are seldom all named."""

    def __init__(self, rows: Ints, name: Callable[[int], str]) -> None:
        self._rows = rows
        self._name = name

    def __len__(self) -> int:
        return len(self._rows)

    @overload
    def __getitem__(self, index: int) -> str: ...
    @overload
    def __getitem__(self, index: slice) -> list[str]: ...
    def __getitem__(self, index: int | slice) -> str | list[str]:
        if isinstance(index, slice):
            return [self._name(row) for row in self._rows[index].tolist()]
        return self._name(int(self._rows[index]))

    def __iter__(self) -> Iterator[str]:
        return map(self._name, self._rows.tolist())

    @cached_property
    def every(self) -> NDArray[np.object_]:
        """All of them, made once, for tables that name each individual in many rows."""
        return np.array(list(self), dtype=object)


@dataclass(frozen=True, eq=False, repr=False)
class Measurements:
    """Individuals, their times and their values, with every guess that was made on the way."""

    table: Table
    roles: Roles
    request: Request
    notes: tuple[Note, ...]
    left_out: tuple[tuple[str, str], ...]  # id, reason
    ids: Ids  # in order of first appearance
    rows: Ints  # each individual's first row in the table
    n_observations: int
    value_range: tuple[float, float]
    missing_codes: dict[str, int]  # code -> the cells that it marked
    time_name: str
    value_name: str
    has_time: bool
    planned: Floats | None  # sorted; None when times differ between individuals
    repeated: tuple[str, float] | None  # the first id that is seen twice at one time
    # The file's own shape; the other is made from it when asked for.
    observed: Floats | Visits
    # Where saving puts the values back: a wide file's column for each planned time, or a long file's rows.
    visit_columns: tuple[Column, ...] = ()
    slots: Slots | None = field(default=None)
    excluded: tuple[Exclusion, ...] = ()

    def __repr__(self) -> str:
        return f"<Measurements: {self.n_individuals} individuals, {self.n_observations} values>"

    @property
    def n_individuals(self) -> int:
        return len(self.rows)

    @cached_property
    def value_unit(self) -> str | None:
        """Of the values in the file, such as `g`: from their cells, their names or a title over them."""
        columns = [self.roles.value] if self.roles.value else self.roles.measurements
        units = {column.unit or unit_in_name(column.title) for column in columns}
        if units == {None} and not self.roles.long:
            table = self.table.turn.source if self.table.turn else self.table
            titles = (set(filter(None, row.cells)) for row in table.around if row.line < table.line_of(0))
            units = {unit_in_name(cells.pop()) for cells in titles if len(cells) == 1} - {None}
        return units.pop() if len(units) == 1 else None

    @cached_property
    def time_unit(self) -> str | None:
        """Such as `weeks`, where the file says so and the user gave no other times."""
        if self.request.gives_times or not self.has_time:
            return None
        labels = [column.title for column in self.roles.measurements]
        if self.roles.time is not None and holds_labels(self.roles.time):
            labels = list(map(self.roles.time.text, self.visits.row[:_GLANCE].tolist()))
        if labels and all(map(is_date, labels)):
            return self.request.time_unit or "days"
        schedule = read_schedule(list(dict.fromkeys(labels)), in_order=not self.roles.long)
        name = self.table.turn.time_name if self.table.turn else self.time_name
        return (schedule and schedule.unit) or time_unit_in_name(name)

    @cached_property
    def grid(self) -> Floats | None:
        """Individuals by planned times, with NaN for the gaps."""
        if not isinstance(self.observed, Visits):
            return self.observed
        if self.planned is None or self.repeated is not None:
            return None
        visits, shape = self.observed, (self.n_individuals, len(self.planned))
        if len(visits.value) == shape[0] * shape[1]:
            return visits.value.reshape(shape)
        grid = np.full(shape, np.nan)
        grid.ravel()[visits.individual * shape[1] + self.planned.searchsorted(visits.time)] = visits.value
        return grid

    @cached_property
    def visits(self) -> Visits:
        if isinstance(self.observed, Visits):
            return self.observed
        assert self.planned is not None
        seen = ~np.isnan(self.observed)
        individual, visit = np.nonzero(seen)
        return Visits(
            individual, self.planned[visit], self.observed[seen], self.rows[individual], seen.sum(axis=1)
        )

    def covariate(self, ref: str, categorical: bool = False) -> Covariate:
        """A column as a model uses it, with one entry for each row of the table."""
        column = self.table.column(ref)
        return read_covariate(self.table, column, self.request, categorical, self.visits.row)
