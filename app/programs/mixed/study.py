"""The rows that a model uses, and its columns by name."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ....data.measure.measurements import Measurements
from ....data.read import measure
from ....data.table.errors import DataError, ModelError, OptionError
from ....data.table.notes import Note, Remedy, Weight
from ....data.table.request import Request
from ....data.table.table import Table
from ....data.table.wording import counted, listed
from ....stats.arrays import Floats, Ints, Mask
from ...core.options import Option, Settings
from ...core.shared_options import CLUSTER, GROUP, PREDICT, TIME, reading_request
from ...formula.parser import Formula, Parser, columns_of, quoted
from ...formula.variables import Factor, Frame, pick
from ..common.forecasts import read_newcomers
from ..common.inputs import named
from .options import COVARIANCE_BY, COVARIATES, FORMULA, VARIANCE_BY, VARYING, VERSUS, check_together

_ROLES = ("id", "time", "value")
_Names = tuple[str, ...]


def _typable(table: Table) -> dict[str, str]:
    """A formula may also call the three roles by name, which a wide file needs."""
    names = {column.name: column.name for column in table.columns}
    return names | {role: role for role in _ROLES if role not in map(str.casefold, names)}


def _name_of(table: Table, ref: str, option: Option[Any]) -> str:
    if ref.casefold() in _ROLES and table.find(ref) is None:
        return ref.casefold()
    return table.column(ref, option.name.replace("_", "-")).name


def _individual_and_cluster(table: Table, formula: Formula, given: tuple[str, ...]) -> tuple[_Names, _Names]:
    """Tells which columns of a formula's groupings name the individual, and which the cluster.

    The individual is the one `given` as the id; failing that, the finer one that is no term of the model.
    """
    ids = {column.name if (column := table.find(ref)) else ref for ref in given}

    def fineness(grouping: _Names) -> tuple[bool, bool, float]:
        columns = [table.find(name) for name in grouping]
        count = math.prod(len(column.groups[1]) if column else math.inf for column in columns)
        return bool(ids) and ids <= set(grouping), not set(grouping) <= set(formula.predictors), count

    groupings = formula.groupings
    if len(groupings) == 2:
        cluster, individual = sorted(groupings, key=fineness)
        # Where a wide file has no ids, `id` is the row, which needs no other column.
        return individual if all(map(table.find, individual)) else ("id",), cluster
    if groupings and ids and not ids <= set(groupings[0]):
        return (), groupings[0]
    return groupings[0] if groupings else (), ()


def _columns_used(table: Table, settings: Settings) -> tuple[Request, set[str]]:
    """Gives the request as the model completes it, and the columns that only name clusters."""
    check_together(settings)
    request, used, clusters = reading_request(settings), list[str](), list[str]()
    for option in (VERSUS, FORMULA):
        if text := settings[option]:
            formula = Parser(text, _typable(table), option).formula()
            individual, cluster = _individual_and_cluster(table, formula, request.id)
            used += [*formula.predictors, *formula.response.columns[1:]]
            clusters += cluster
            if option is FORMULA:
                value = request.value or formula.response.columns[0]
                request = replace(request, id=request.id or individual, value=value, time_optional=True)
    if text := settings[COVARIATES]:
        used += columns_of(Parser(text, _typable(table), COVARIATES).terms())
    used += [_name_of(table, ref, VARYING) for ref in settings[VARYING]]
    for option, names in (VARIANCE_BY, used), (COVARIANCE_BY, used), (CLUSTER, clusters):
        if ref := settings[option]:
            names.append(_name_of(table, ref, option))
    covariates = tuple(name for name in dict.fromkeys([*used, *clusters]) if table.find(name))
    return replace(request, covariates=covariates), set(clusters) - set(used)


def request_for(table: Table, settings: Settings) -> Request:
    """A formula names the value and the individual. No column that the model uses is a measurement."""
    return _columns_used(table, settings)[0]


def newcomers_for(data: Measurements, settings: Settings) -> Measurements:
    """A forecast takes each individual to come from a new cluster, so their file need not name one."""
    return read_newcomers(data, settings[PREDICT], unused=_columns_used(data.table, settings)[1])


def read_column(data: Measurements, name: str, categorical: bool) -> tuple[Floats | Factor, tuple[Note, ...]]:
    """Reads an entry for each row of the table, with the reader's notes."""
    found = data.covariate(name, categorical)
    if found.numbers is not None:
        return found.numbers, found.notes
    assert found.codes is not None and found.levels is not None
    return Factor(found.codes, found.levels), found.notes


def gaps_in(column: Floats | Factor) -> Mask:
    return np.asarray(column.codes < 0 if isinstance(column, Factor) else np.isnan(column))


def role_names(data: Measurements) -> tuple[str, str]:
    """Names the time and the value."""
    time, value = data.roles.time, data.roles.value
    return time.name if time else "time", value.name if value else "value"


@dataclass(frozen=True)
class Study:
    """Rows sorted by individual, then time. A row that lacks a covariate is not among them."""

    data: Measurements
    members: Ints  # each individual's place in the data
    counts: Ints
    owner: Ints  # each row's place among the members
    frame: Frame
    time: Floats | None
    notes: tuple[Note, ...]

    @property
    def time_name(self) -> str:
        return role_names(self.data)[0]

    @property
    def value_name(self) -> str:
        return role_names(self.data)[1]

    @property
    def group_name(self) -> str | None:
        return self.data.roles.group.name if self.data.roles.group else None

    @property
    def basis_times(self) -> Floats:
        return self.times("A curve") if self.data.planned is None else self.data.planned

    @cached_property
    def names(self) -> dict[str, str]:
        """Each name that a formula may use, and the column that it stands for."""
        roles = {"time": self.time_name, "value": self.value_name}
        names = {typed: roles.get(name, name) for typed, name in _typable(self.data.table).items()}
        names |= {column.name: column.name for column in self.data.table.columns}
        if not self.data.has_time and not self.data.table.find("time"):
            del names["time"]
        return names

    def name_of(self, ref: str, option: Option[Any]) -> str:
        name = self.names.get(_name_of(self.data.table, ref, option))
        if name is None or name not in self.frame:
            raise OptionError(option.remedy() + f" cannot use {ref}. Name another column.", option.name)
        return name

    @cached_property
    def _id_names(self) -> list[str]:
        roles, row = self.data.roles, int(self.data.rows[0])
        names = [column.name for column in roles.id]
        if names and roles.group and self.data.ids[0] != "/".join(column.label(row) for column in roles.id):
            return [roles.group.name, *names]  # the ids start again in each group
        return names or ["id"]

    @property
    def id_text(self) -> str:
        return ":".join(map(quoted, self._id_names))

    def identifies(self, grouping: tuple[str, ...]) -> bool:
        """Whether these columns name the individuals: as they were read, or as one of those does alone."""
        data, alias = self.data, {"id"} if self.data.table.find("id") is None else set()
        if set(grouping) in (alias, set(self._id_names), {column.name for column in data.roles.id}):
            return True
        alone = (column for column in data.roles.id if (column.name,) == grouping)
        return any(len(np.unique(column.groups[0][data.rows])) == data.n_individuals for column in alone)

    def id_of_row(self, row: int) -> str:
        return self.data.ids[int(self.members[self.owner[row]])]

    def times(self, user: str | Remedy) -> Floats:
        if self.time is None:
            raise OptionError(
                user + " needs the time of each value. Name its column with " + TIME.remedy() + ".", TIME.name
            )
        return self.time

    def rows_like(self, name: str, key: str, wanted: Floats | Factor) -> Ints | None:
        """Finds a row with each wanted key, or -1, if the column `key` settles the column `name`."""
        own, keys, sought = (
            each.codes if isinstance(each, Factor) else each
            for each in (self.frame[name], self.frame[key], wanted)
        )
        distinct, first, place = np.unique(keys, return_index=True, return_inverse=True)
        if 2 * len(distinct) > len(keys) or (own != own[first][place]).any():
            return None
        at = distinct.searchsorted(sought).clip(max=len(distinct) - 1)
        return np.where(distinct[at] == sought, first[at], -1)


def study_of(data: Measurements, settings: Settings) -> Study:
    request, labels = _columns_used(data.table, settings)
    if request != data.request:
        data = measure(data.table, request)  # the wizard read the data before these answers were given
    visits, group, (time_name, value_name) = data.visits, data.roles.group, role_names(data)
    frame: dict[str, Floats | Factor] = {value_name: visits.value}
    if data.has_time:
        frame[time_name] = visits.time
    notes, lacking = list[Note](), dict[str, Mask]()
    for name in dict.fromkeys([*([group.name] if group else []), *request.covariates]):
        if name not in frame:
            column, own_notes = read_column(
                data, name, name in labels or (group is not None and name == group.name)
            )
            frame[name] = pick(column, visits.row)
            notes += own_notes
            if (gaps := gaps_in(frame[name])).any():
                lacking[name] = gaps
    members, counts, owner = np.arange(data.n_individuals), visits.counts, visits.individual
    if lacking:
        lost = np.logical_or.reduce(list(lacking.values()))
        rows, which = np.flatnonzero(~lost), listed(lacking).replace(" and ", " or ")
        members, owner, counts = np.unique(owner[rows], return_inverse=True, return_counts=True)
        if len(members) < 2:
            raise DataError(
                f"Fewer than two individuals are left once the rows without {which} are left out."
            )
        frame = {name: pick(column, rows) for name, column in frame.items()}
        who = named(data, np.unique(visits.individual[lost]))
        text = f"Left out for want of {which}: {counted(int(lost.sum()), 'value')} of {who}."
        notes.append(Note("covariate-missing", Weight.CAUTION, text))
    frame = {name: Factor.of(each) if isinstance(each, Factor) else each for name, each in frame.items()}
    time = frame.get(time_name) if data.has_time else None
    assert not isinstance(time, Factor)
    if group and len(Factor.of(frame[group.name]).levels) < 2:
        raise ModelError(
            f"Everyone has the same {group.name}, so there is nothing to compare. Leave out "
            + GROUP.remedy()
            + ".",
            GROUP.name,
        )
    return Study(data, members, counts, owner, frame, time, tuple(notes))
