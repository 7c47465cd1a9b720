"""Lists of the file's columns, and of a column's levels, for a step to offer."""

from collections.abc import Iterable

import numpy as np

from ...data.measure.measurements import Measurements
from ...data.table.column import Column
from ...data.table.names import words
from ...data.table.wording import counted
from .program import Choice, Pick
from .shared_options import CLUSTER, GROUP

_SAMPLED = 8  # values; more would not fit beside a name
_MOST_TREATMENTS = 12  # a column with more levels is a litter, a site or a quantity
_TREATMENT_WORDS = {
    "arm",
    "condition",
    "diet",
    "dose",
    "genotype",
    "group",
    "treat",
    "treatment",
    "trt",
    "tx",
}
_CLUSTER_WORDS = {"batch", "block", "cage", "dam", "family", "litter", "pen"}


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


def grouping_columns(data: Measurements) -> list[Column]:
    """The spare columns that sort the individuals into two or more sets, with the fewest sets first."""
    sets = {
        column: len(np.unique(column.groups[0][data.rows]))
        for column in spare_columns(data)
        if describes_individuals(data, column)
    }
    return sorted((column for column in sets if 1 < sets[column] < data.n_individuals), key=sets.__getitem__)


def treatment_columns(data: Measurements) -> list[Column]:
    """Those that look like a treatment or a sex: a few levels, of several individuals each. The likeliest first."""

    def is_plain(column: Column) -> bool:
        sizes = np.unique(column.groups[0][data.rows], return_counts=True)[1]
        few = len(sizes) <= _MOST_TREATMENTS and np.median(sizes) >= 2
        return bool(few) and _CLUSTER_WORDS.isdisjoint(words(column.title))

    plain = filter(is_plain, grouping_columns(data))
    return sorted(plain, key=lambda column: _TREATMENT_WORDS.isdisjoint(words(column.title)))


def likely_group(data: Measurements) -> dict[str, str]:
    """As a step's recommendation, so that Enter alone never sets a treatment aside."""
    columns = treatment_columns(data)
    return {GROUP.name: data.table.reference(columns[0])} if columns else {}


def likely_cluster(data: Measurements) -> dict[str, str]:
    """As a step's recommendation: a column that is named like a litter or a cage, unless it is the group."""
    named = (c for c in grouping_columns(data)[::-1] if not _CLUSTER_WORDS.isdisjoint(words(c.title)))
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
