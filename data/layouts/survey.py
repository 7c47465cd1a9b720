"""What every layout starts from: the table, what the user said, and the columns that are still free."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

from ..table.column import Column
from ..table.contents import holds_numbers
from ..table.dates import is_date
from ..table.names import find_series, is_id_name, is_time_name, is_visit_name, words
from ..table.request import Request
from ..table.table import Table
from .roles import Roles, given_roles

_MOST_OUTCOMES = 3  # a longer run of numbered names is visits, even beside an id and a time


@dataclass(frozen=True, eq=False)
class Survey:
    table: Table
    request: Request
    given: Roles
    covariates: list[Column]

    @classmethod
    def of(cls, table: Table, request: Request) -> Self:
        return cls(table, request, *given_roles(table, request))

    @cached_property
    def free(self) -> list[Column]:
        """The columns that the user gave no role."""
        given = self.given
        taken = {*given.id, given.group, given.time, given.value, given.origin}
        return [column for column in self.table.columns if column not in taken]

    @cached_property
    def spare(self) -> list[Column]:
        """Those of them that no model uses either, and so may be measurements."""
        return [column for column in self.free if column not in self.covariates]

    @cached_property
    def numeric(self) -> list[Column]:
        return [column for column in self.free if holds_numbers(column, self.request)]

    @cached_property
    def series(self) -> list[list[Column]]:
        """The runs of spare columns whose names carry times, such as week0, week1; the longest first."""
        rest = [column for column in self.spare if not is_date(column.title)]
        runs = [[column for column in self.spare if is_date(column.title)]]
        found = find_series([column.title for column in rest])
        runs += [[rest[index] for index in series.members] for series in found if not series.is_automatic]
        numeric = set(self.numeric)
        runs = [run for run in runs if len(run) > 1 and not numeric.isdisjoint(run)]
        return [] if runs and self._are_outcomes(runs[0]) else sorted(runs, key=lambda run: -len(run))

    def _are_outcomes(self, run: list[Column]) -> bool:
        """Beside a repeating id and a time, x1 and x2 are covariates or several outcomes."""
        if len(run) > _MOST_OUTCOMES or is_visit_name(run[0].title) or not words(run[0].title):
            return False
        return any(is_time_name(column.title) for column in self.free) and any(
            is_id_name(column.title) and 2 * len(column.groups[1]) <= len(column) for column in self.free
        )
