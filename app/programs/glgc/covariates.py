"""The second stage's design: what is known of each individual."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ....data.measure.measurements import Measurements
from ....data.table.errors import ModelError, OptionError
from ....data.table.table import Table
from ....stats.arrays import Floats, Ints
from ...core.options import Settings
from ...core.shared_options import GROUP
from ...formula.covariates import Covariates, read_covariates
from ...formula.design import Design
from ...formula.parser import MOST_FIXED
from ...formula.variables import Factor, Variables
from ..common.traits import Trait, trait_column
from .options import COVARIATES


@dataclass(frozen=True)
class SecondStage:
    terms: list[str]
    z: Floats  # (characteristics, terms, individuals)
    common: Design | None  # of the z_i, where every characteristic has the same covariates

    @property
    def length(self) -> int:
        """The length of z_i, which is what the intervals' degrees of freedom lose."""
        return math.ceil(int(self.z.shape[1]) / len(self.z))


def named_covariates(table: Table, settings: Settings) -> Covariates:
    return read_covariates(settings[COVARIATES] or "", table, COVARIATES, settings[GROUP])


def _column(trait: Trait, members: Ints, copies: int) -> Floats | Factor:
    column = trait_column(trait, members, COVARIATES)
    if isinstance(column, Factor) and len(column.levels) * copies > MOST_FIXED:
        message = f"{trait.name} has {len(column.levels):,} levels; the limit is {MOST_FIXED} coefficients."
        raise ModelError(f"{message} Leave it out, or merge levels.", COVARIATES.name)
    return column


def common_design(covariates: Covariates, known: list[Trait], members: Ints, names: list[str]) -> SecondStage:
    """Makes Z_i = I (x) z_i', with each category coded against its first level."""
    frame, r = {trait.name: _column(trait, members, len(names)) for trait in known}, len(names)
    columns = Design.of(Variables(frame)([(), *covariates.terms]))
    if columns.width * r > MOST_FIXED:
        message = f"The covariates make {columns.width * r:,} coefficients, and the limit is {MOST_FIXED}."
        raise ModelError(f"{message} Leave some out.", COVARIATES.name)
    common = columns.matrix(frame, len(members))
    z = np.einsum("ab,kn->abkn", np.eye(r), common).reshape(r, -1, len(members))
    terms = columns.names if r == 1 else [f"{name}: {term}" for name in names for term in columns.names]
    return SecondStage(terms, z, columns)


def given_design(given: Any, data: Measurements, members: Ints, r: int) -> SecondStage:
    """Takes, from Python, an array (individuals, characteristics, coefficients), or those matrices by id."""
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
    return SecondStage(
        [f"z{j + 1}" for j in range(z.shape[2])], np.ascontiguousarray(z.transpose(1, 2, 0)), None
    )
