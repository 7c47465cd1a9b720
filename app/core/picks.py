"""Lists of the file's columns, and of a column's levels, for a step to offer."""

from collections.abc import Iterable

import numpy as np

from ...data.measure.measurements import Measurements
from ...data.table.column import Column, Ints, combine
from ...data.table.names import is_cluster_name, is_trait_name, is_treatment_name
from ...data.table.wording import counted
from .program import Choice, Pick
from .shared_options import CLUSTER, GROUP

_SAMPLED = 8  # values; more would not fit beside a name
_MOST_TREATMENTS = 12  # a column with more levels is a litter, a site or a quantity
_MOST_CODES = 4  # an unnamed column of more numbers than this may as well be an age or a weight


def spare_columns(data: Measurements) -> list[Column]:
    """Those that are no id, time or measurement, in the file's order."""
    roles = data.roles
    return [column for column in data.table.columns if column in roles.set_aside or column is roles.group]


def describes_individuals(data: Measurements, column: Column) -> bool:
    """Whether each individual has the same cell at every visit, as with a treatment or a litter."""
    if not data.roles.long:
        return True
    codes, visits = column.groups[0], data.visits
    return bool((codes[visits.row] == codes[data.rows][visits.individual]).all())


def _sizes(data: Measurements, column: Column) -> Ints:
    """The number of individuals at each of its levels."""
    return np.unique(column.groups[0][data.rows], return_counts=True)[1]


def grouping_columns(data: Measurements) -> list[Column]:
    """The spare columns that sort the individuals into sets, most of them of several. The fewest sets first."""
    sizes = {c: _sizes(data, c) for c in spare_columns(data) if describes_individuals(data, c)}
    shared = [column for column, each in sizes.items() if len(each) > 1 and np.median(each) > 1]
    return sorted(shared, key=lambda column: len(sizes[column]))


def treatment_columns(data: Measurements) -> list[Column]:
    """Those that look like a treatment or a sex, the likeliest first."""

    def is_plain(column: Column) -> bool:
        may_be_quantity = column.is_numeric and not (column.labels or is_trait_name(column.title))
        most = _MOST_CODES if may_be_quantity else _MOST_TREATMENTS
        return len(_sizes(data, column)) <= most and not is_cluster_name(column.title)

    return sorted(filter(is_plain, grouping_columns(data)), key=lambda c: not is_treatment_name(c.title))


def crossed_treatments(data: Measurements) -> list[Column]:
    """The treatments beside the group, each known for everyone and met with at every level of those before."""
    if data.roles.group is None:
        return []
    cells, crossed = data.roles.group.groups[0][data.rows], list[Column]()
    for column in treatment_columns(data):
        finer = combine(cells, column.groups[0][data.rows])
        is_full = len(np.unique(finer)) == len(np.unique(cells)) * len(_sizes(data, column))
        if is_full and not column.blank[data.rows].any():
            cells, crossed = finer, [*crossed, column]
    return crossed


def likely_group(data: Measurements) -> dict[str, str]:
    """As a step's recommendation, so that Enter alone never sets a treatment aside."""
    columns = treatment_columns(data)
    return {GROUP.name: data.table.reference(columns[0])} if columns else {}


def likely_cluster(data: Measurements) -> dict[str, str]:
    """As a step's recommendation: a column that is named like a litter or a cage, unless it is the group."""
    named = (c for c in grouping_columns(data)[::-1] if is_cluster_name(c.title))
    column = next((column for column in named if column is not data.roles.group), None)
    return {CLUSTER.name: data.table.reference(column)} if column else {}


def _sample(column: Column) -> str:
    first_rows = column.groups[1]
    shown = ", ".join(column.label(row) or "(empty)" for row in first_rows[:_SAMPLED].tolist())
    return shown if len(first_rows) <= _SAMPLED else f"{len(first_rows):,} values: {shown}, .."


def column_list(data: Measurements, columns: Iterable[Column], none: str = "", joiner: str = "") -> Pick:
    """Each column with a few of its values. `none` labels a first line that picks no column."""
    choices = [Choice(data.table.reference(column), column.name, _sample(column)) for column in columns]
    return Pick([Choice("", none), *choices] if none else choices, joiner)


def level_list(data: Measurements, column: str, none: str = "") -> Pick:
    """Each level of the column with its number of individuals. `none` labels a first line that picks none."""
    covariate = data.covariate(column, categorical=True)
    assert covariate.codes is not None and covariate.levels is not None
    codes = covariate.codes[data.rows]
    sizes = np.bincount(codes[codes >= 0], minlength=len(covariate.levels)).tolist()
    choices = [
        Choice(level, level, counted(size, "individual"))
        for level, size in zip(covariate.levels, sizes, strict=True)
        if size
    ]
    return Pick([Choice("", none), *choices] if none else choices)
