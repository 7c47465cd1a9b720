"""The role of each column, and the roles that the user gave."""

from dataclasses import dataclass, replace
from typing import Self

from ..table.column import Column
from ..table.errors import OptionError
from ..table.notes import Note, Remedy
from ..table.request import Request
from ..table.table import Table

ID_TIME_AND_VALUE = Remedy("id") + ", " + Remedy("time") + " and " + Remedy("value")


@dataclass(frozen=True, eq=False)
class Roles:
    long: bool
    id: tuple[Column, ...] = ()
    group: Column | None = None
    time: Column | None = None
    value: Column | None = None
    origin: Column | None = None
    measurements: tuple[Column, ...] = ()
    set_aside: tuple[Column, ...] = ()
    guessed: bool = False  # some role other than a plain measurement was guessed
    notes: tuple[Note, ...] = ()
    id_given: bool = False

    def with_rest_aside(self, table: Table) -> Self:
        """A group that only helps a guessed id to tell individuals apart is still free to be the group."""
        ids = self.id if self.id_given else self.id[-1:]
        taken = {*ids, *self.measurements, self.group, self.time, self.value, self.origin}
        return replace(self, set_aside=tuple(column for column in table.columns if column not in taken))


def given_roles(table: Table, request: Request) -> tuple[Roles, list[Column]]:
    """And the columns that a model uses as covariates."""

    def implied(ref: str) -> bool:
        # A formula calls a wide file's parts id, time and value, though no column has those names.
        return request.time_optional and ref.lower() in ("id", "time", "value") and table.find(ref) is None

    def one(ref: str | None, option: str) -> Column | None:
        return None if ref is None or implied(ref) else table.column(ref, option)

    ids = tuple(dict.fromkeys(table.column(ref, "id") for ref in request.id if not implied(ref)))
    time, value = one(request.time, "time"), one(request.value, "value")
    measurements = tuple(column for ref in request.columns for column in _span(table, ref))
    roles = Roles(
        long=time is not None or value is not None,
        id=ids,
        group=one(request.group, "group"),
        time=time,
        value=value,
        origin=one(request.origin, "origin"),
        measurements=measurements,
        id_given=bool(ids),
    )
    _refuse_clashes(roles)
    return roles, [table.column(ref) for ref in request.covariates if not implied(ref)]


def _refuse_clashes(roles: Roles) -> None:
    if roles.long and roles.measurements:
        raise OptionError(
            Remedy("columns")
            + " is for a file with a column for each visit, and "
            + Remedy("time")
            + " and "
            + Remedy("value")
            + " for one with a row for each. Give one or the other.",
            "columns",
        )
    pairs: list[tuple[str, Column | None]] = [("id", column) for column in roles.id]
    pairs += [("time", roles.time), ("value", roles.value), ("origin", roles.origin)]
    pairs += [("columns", column) for column in roles.measurements]
    if roles.group not in roles.id:
        pairs.append(("group", roles.group))
    seen: dict[Column, str] = {}
    for option, column in pairs:
        if column in seen:
            how = "twice in " if seen[column] == option else "as both " + Remedy(seen[column]) + " and "
            raise OptionError(
                f"{column.name} is given " + how + Remedy(option) + ". A column has one role.", option
            )
        if column is not None:
            seen[column] = option


def _span(table: Table, ref: str) -> tuple[Column, ...]:
    """One column, or a run such as `3-7` or `week0:week8`."""
    if table.find(ref) is None:
        for mark in (":", "..", "-"):
            first, _, last = ref.partition(mark)
            start, end = (table.find(first), table.find(last)) if last else (None, None)
            if start and end and start.position <= end.position:
                return table.columns[start.position - 1 : end.position]
    return (table.column(ref, "columns"),)
