"""What every layout starts from: the table, what the user said, and the columns that are still free."""

import re
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

from ..table.column import Column
from ..table.contents import holds_numbers
from ..table.dates import is_date
from ..table.errors import OptionError
from ..table.names import find_series, is_id_name, is_time_name, is_visit_name, words
from ..table.request import Request
from ..table.schedule import mixed_runs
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
        if table.turn is not None:
            request = replace(request, time=None)  # it chose the column of times, which is now the header
        return cls(table, request, *given_roles(table, request))

    @classmethod
    def lenient(cls, table: Table, request: Request) -> Self:
        """Without the user's roles, where they do not fit the table."""
        try:
            return cls.of(table, request)
        except OptionError:
            return cls(table, request, Roles(long=False), [])

    @property
    def is_long(self) -> bool:
        """By the user's word."""
        return self.given.long or self.request.layout == "long"

    @cached_property
    def is_unnamed(self) -> bool:
        """Without a header, or with one that software made up."""
        titles = [column.title for column in self.table.columns]
        return not self.table.has_header or any(series.is_automatic for series in find_series(titles))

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
    def chosen_by(self) -> list[Column]:
        """The columns in the conditions that choose the rows."""
        names = (re.split("[!=<>]", condition)[0] for condition in self.request.where)
        return list(filter(None, map(self.table.find, names)))

    @cached_property
    def numeric(self) -> list[Column]:
        return [column for column in self.free if holds_numbers(column, self.request)]

    @cached_property
    def series(self) -> list[list[Column]]:
        """The runs of spare columns whose names carry times, such as week0, week1; the longest first."""
        runs = [[column for column in self.spare if is_date(column.title)], *self._mixed_runs()]
        taken = {column for run in runs for column in run}
        rest = [column for column in self.spare if column not in taken]
        found = find_series([column.title for column in rest])
        runs += [[rest[index] for index in series.members] for series in found if not series.is_automatic]
        numeric = set(self.numeric)
        runs = [run for run in runs if len(run) > 1 and not numeric.isdisjoint(run)]
        return [] if runs and self._are_outcomes(runs[0]) else sorted(runs, key=lambda run: -len(run))

    def _mixed_runs(self) -> list[list[Column]]:
        """Such as baseline, week2, month1. The user's times may be for only a part of one."""
        spare, times = [column for column in self.spare if not is_date(column.title)], self.request.times
        runs = [[spare[place] for place in run] for run in mixed_runs([column.title for column in spare])]
        return [
            run for run in runs if (times is None or len(times) == len(run)) and not self._has_visit_rows()
        ]

    def _are_outcomes(self, run: list[Column]) -> bool:
        """Beside a repeating id and a time, x1 and x2 are covariates or several outcomes."""
        unnamed = len(run) <= _MOST_OUTCOMES and not is_visit_name(run[0].title) and bool(words(run[0].title))
        return unnamed and self._has_visit_rows()

    def _has_visit_rows(self) -> bool:
        ids = [*self.given.id, *(column for column in self.free if is_id_name(column.title))]
        timed = any(is_time_name(column.title) for column in self.free)
        return timed and any(2 * len(column.groups[1]) <= len(column) for column in ids)
