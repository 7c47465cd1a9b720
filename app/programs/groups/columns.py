"""The columns that say who is who: the group, the cluster and the covariates."""

from dataclasses import replace

import numpy as np

from ....data.measure.measurements import Measurements
from ....data.table.errors import OptionError
from ....data.table.notes import Message, joined
from ....data.table.request import Request
from ....data.table.table import Table
from ....data.table.wording import listed
from ...core.options import Option, Settings, name_list
from ...core.picks import grouping_columns, treatment_columns
from ...core.shared_options import CLUSTER, GROUP, reading_request
from ...formula.covariates import Covariates, read_covariates
from ...formula.variables import Factor
from ..common.inputs import as_requested
from ..common.traits import Trait, read_trait
from ..common.words import program
from .options import COVARIATES

_MOST_OFFERED = 4


def named_columns(table: Table, settings: Settings, option: Option[str | None]) -> list[str]:
    """One column, or several with commas between them."""
    text = settings[option] or ""
    refs = [text] if text and table.find(text) else name_list(text)
    return list(dict.fromkeys(table.reference(table.column(ref, option.name)) for ref in refs))


def named_covariates(table: Table, settings: Settings) -> Covariates:
    return read_covariates(settings[COVARIATES] or "", table, COVARIATES)


def request_for(table: Table, settings: Settings) -> Request:
    """The reader knows one group column. Any other, like the cluster and the covariates, is no measurement."""
    groups = named_columns(table, settings, GROUP)
    used = [*groups[1:], *named_columns(table, settings, CLUSTER), *named_covariates(table, settings).columns]
    return replace(reading_request(settings), group=groups[0] if groups else None, covariates=tuple(used))


def _found_group(data: Measurements) -> str:
    """The one unused column that looks like a treatment."""
    used = {data.table.find(name) for name in data.request.covariates}
    likely = [column for column in treatment_columns(data) if column not in used]
    if len(likely) == 1:
        return data.table.reference(likely[0])
    if columns := likely or [column for column in grouping_columns(data) if column not in used]:
        offers = (Message(GROUP.remedy(data.table.reference(each))) for each in columns[:_MOST_OFFERED])
        text = "Say which column holds the groups to compare: " + joined(*offers, by=" or ") + "."
    else:
        names = listed(column.name for column in data.table.columns)
        taken = listed(column.name for column in data.table.columns if column in used)
        text = Message(f"Apart from {taken}, no column" if taken else "No column")
        text += " sorts the individuals into two groups or more. Name one with " + GROUP.remedy()
        text += f" (the columns are {names}), or describe a single group with " + program("cy") + "."
    raise OptionError(text, GROUP.name)


def with_group(data: Measurements, settings: Settings) -> tuple[Measurements, Settings]:
    """The data as these settings read them, with the group column taken from the file if none is named."""
    data = as_requested(data, request_for(data.table, settings))
    if GROUP in settings:
        return data, settings
    return with_group(data, settings.set(GROUP, _found_group(data)))


def category(data: Measurements, settings: Settings, option: Option[str | None]) -> Trait | None:
    """Each individual's level of the option's column, or its combination of the levels of several."""
    parts = [read_trait(data, ref, True, option) for ref in named_columns(data.table, settings, option)]
    if len(parts) < 2:
        return next(iter(parts), None)
    values = np.sum([part.values for part in parts], axis=0)  # unknown where any part is
    known = np.flatnonzero(~np.isnan(values))
    crossed = Factor.crossed([part.factor(known) for part in parts])
    values[known] = crossed.codes
    notes = tuple(note for part in parts for note in part.notes)
    return Trait("/".join(part.name for part in parts), values, crossed.levels, notes)
