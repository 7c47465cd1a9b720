"""The second stage's design: what is known of each individual."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ....data.measure.measurements import Measurements
from ....data.table.errors import ModelError, OptionError
from ....stats.arrays import Floats, Ints
from ...core.options import Settings
from ...core.shared_options import GROUP
from .options import COVARIATES

_MOST_COLUMNS = 500


@dataclass(frozen=True)
class Trait:
    """One number for each individual, NaN if unknown. A category's number is its place in `levels`."""

    name: str
    values: Floats
    levels: tuple[str, ...] | None
    notes: tuple[str, ...]


@dataclass(frozen=True)
class Design:
    terms: list[str]
    z: Floats  # (characteristics, terms, individuals)
    common: Floats | None  # the z_i, where every characteristic has the same covariates

    @property
    def length(self) -> int:
        """Of z_i: what the intervals' degrees of freedom lose."""
        return math.ceil(int(self.z.shape[1]) / len(self.z))


def named_columns(settings: Settings) -> list[tuple[str, bool]]:
    """Each covariate's column, and whether it must be taken as a category."""
    columns = [(group, True)] if (group := settings[GROUP]) else []
    for part in re.findall(r"(?:`[^`]*`|[^+])+", settings[COVARIATES] or ""):
        wrapped = re.fullmatch(r"(?:C|factor)\((.+)\)", part.strip())
        if name := (wrapped[1] if wrapped else part).strip().strip("`"):
            columns.append((name, bool(wrapped)))
    return columns


def _trait(data: Measurements, column: str, categorical: bool) -> Trait:
    data.table.column(column, COVARIATES.name)
    covariate, notes = data.covariate(column, categorical), list[str]()
    by_row = covariate.numbers
    if by_row is None:
        assert covariate.codes is not None
        by_row = np.where(covariate.codes < 0, np.nan, covariate.codes)
    values = by_row[data.rows]
    if data.roles.long:
        visits = data.visits
        each, starts = by_row[visits.row], np.cumsum(visits.counts) - visits.counts
        values = np.fmin.reduceat(each, starts)
        if (changing := np.fmax.reduceat(each, starts) > values).any():
            raise ModelError(
                f"The covariate {covariate.name} changes within individual {data.ids[int(changing.argmax())]}. "
                "glgc takes one value for each individual; gsrun mixed takes covariates that change.",
                COVARIATES.name,
            )
        if (np.isnan(each) & ~np.isnan(values)[visits.individual]).any():
            notes.append(f"Where {covariate.name} is blank, it is taken from the individual's other rows.")
    return Trait(covariate.name, values, covariate.levels, (*covariate.notes, *notes))


def traits(data: Measurements, settings: Settings) -> list[Trait]:
    return [_trait(data, column, categorical) for column, categorical in named_columns(settings)]


def common_design(chosen: list[Trait], members: Ints, names: list[str]) -> Design:
    """Z_i = I (x) z_i', with each category coded against its first level."""
    terms = ["(Intercept)"]
    columns: list[Floats] = [np.ones(len(members))]
    for trait in chosen:
        values = trait.values[members]
        if not np.ptp(values):
            message = f"The covariate {trait.name} is the same for every individual used. Leave it out."
            raise ModelError(message, COVARIATES.name)
        if trait.levels is None:
            terms, columns = [*terms, trait.name], [*columns, values]
            continue
        others = np.unique(values)[1:]
        if (len(terms) + len(others)) * len(names) > _MOST_COLUMNS:
            message = (
                f"{trait.name} has {len(others) + 1:,} levels; the limit is {_MOST_COLUMNS} coefficients."
            )
            raise ModelError(f"{message} Leave it out, or merge levels.", COVARIATES.name)
        terms += [f"{trait.name}[{trait.levels[int(level)]}]" for level in others]
        columns += [(values == level) * 1.0 for level in others]
    common, r = np.array(columns), len(names)
    z = np.einsum("ab,kn->abkn", np.eye(r), common).reshape(r, -1, len(members))
    return Design(terms if r == 1 else [f"{name}: {term}" for name in names for term in terms], z, common)


def given_design(given: Any, data: Measurements, members: Ints, r: int) -> Design:
    """From Python: an array (individuals, characteristics, coefficients), or those matrices by id."""
    try:
        if isinstance(given, Mapping):
            by_id = {str(key): value for key, value in given.items()}
            z = np.array([by_id[data.ids[member]] for member in members.tolist()], dtype=float)
        else:
            z = np.asarray(given, dtype=float)
            z = z[members] if len(z) == data.n_individuals else z[:0]
    except KeyError as absent:
        raise OptionError(f"z has no matrix for individual {absent.args[0]}.") from None
    except (TypeError, ValueError):
        raise OptionError(
            "z must hold one matrix of numbers for each individual, all of one shape."
        ) from None
    z = z[:, None] if z.ndim == 2 else z
    if z.ndim != 3 or not z.size or z.shape[1] != r or not np.isfinite(z).all():
        raise OptionError(
            f"z must hold finite numbers, shaped ({data.n_individuals} individuals with values, "
            f"{r} characteristics, coefficients), or be a mapping from id to each one's matrix."
        )
    return Design([f"z{j + 1}" for j in range(z.shape[2])], np.ascontiguousarray(z.transpose(1, 2, 0)), None)
