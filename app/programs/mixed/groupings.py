"""Sets of individuals: the clusters that share random effects, and the strata that have their own covariance."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from ....data.table.errors import ModelError, OptionError
from ....data.table.wording import listed
from ....stats.arrays import Ints
from ...core.options import Option, Settings
from ...core.shared_options import CLUSTER, ID
from ...formula.design import Design
from ...formula.variables import Factor, Variable
from .options import COVARIANCE_BY, MOST_STRATA, VARIANCE_BY
from .study import Study


@dataclass(frozen=True)
class Grouping:
    name: str
    levels: tuple[str, ...]
    codes: Ints  # for each individual


def _by_individual(study: Study, columns: Sequence[str]) -> tuple[Grouping, str]:
    """Also gives a sentence about the individuals who have more than one level, if any do."""
    factor, name = Factor.crossed([Factor.of(study.frame[column]) for column in columns]), ":".join(columns)
    codes = factor.codes[np.cumsum(study.counts) - study.counts]
    grouping, strays = (
        Grouping(name, factor.levels, codes),
        np.flatnonzero(factor.codes != codes[study.owner]),
    )
    if not len(strays):
        return grouping, ""
    row, others = int(strays[0]), len(np.unique(study.owner[strays])) - 1
    both = listed(factor.levels[code] for code in (codes[study.owner[row]], factor.codes[row]))
    more = {0: "", 1: ", and so is one other"}.get(others, f", and so are {others:,} others")
    return grouping, f"Individual {study.id_of_row(row)} is in more than one {name} ({both}){more}."


def clusters_of(study: Study, columns: Sequence[str], option: Option[Any]) -> Grouping:
    clusters, strays = _by_individual(study, columns)
    name, ids = clusters.name, [column.name for column in study.data.roles.id]
    if strays:
        cause = f"{strays} So individuals are not nested in {name}, and crossed grouping factors cannot be fitted. "
        way_out = f"If that is a slip, correct the file; or make {name} a term of the average."
        if option is not CLUSTER:
            way_out += " Ids that start again in each cluster are written as in (1 | litter/id)."
        elif ids and study.time_name not in columns:
            way_out += (
                f" If the ids start again in each {name}, give " + ID.remedy(",".join([name, *ids])) + "."
            )
        raise ModelError(cause + way_out, option.name)
    if name == study.group_name:
        cause = f"{name} is the group, so its levels differ by their own curves and cannot be clusters too. "
        raise ModelError(cause + "Name the litter, cage or site that lies within the groups.", option.name)
    if len(clusters.levels) < 2:
        raise ModelError(f"Everyone has the same {name}, so it makes no clusters. Leave it out.", option.name)
    if len(clusters.levels) == len(study.counts):
        raise ModelError(
            f"No two individuals have the same {name}, so it makes no clusters. Name the litter, cage or site "
            "that several share; in a formula it comes first, as in (1 | litter/id).",
            option.name,
        )
    return clusters


def strata_of(study: Study, settings: Settings) -> Grouping | None:
    if (given := settings[COVARIANCE_BY]) is None:
        return None
    strata, strays = _by_individual(study, [study.name_of(given, COVARIANCE_BY)])
    name, asked = strata.name, COVARIANCE_BY.remedy()
    if strays:
        way_out = " needs one level for each individual. For a column that changes between visits, use "
        raise OptionError(f"{strays} " + asked + way_out + VARIANCE_BY.remedy(name) + ".", COVARIANCE_BY.name)
    if not 2 <= len(strata.levels) <= MOST_STRATA:
        raise OptionError(
            asked + f" needs a column with 2 to {MOST_STRATA} different values, such as the group; "
            f"{name} has {len(strata.levels):,}.",
            COVARIANCE_BY.name,
        )
    if (sizes := np.bincount(strata.codes)).min() < 2:
        cause = f"{name} {strata.levels[sizes.argmin()]} has one individual, who cannot show how individuals vary. "
        raise ModelError(cause + "Leave out " + asked + ".", COVARIANCE_BY.name)
    if (by := settings[VARIANCE_BY]) and study.name_of(by, VARIANCE_BY) == name:
        again = f" already gives each {name} its own residual variance. Leave out "
        raise OptionError(asked + again + VARIANCE_BY.remedy() + ".", VARIANCE_BY.name)
    return strata


def uncorrelated_blocks(terms: Sequence[tuple[Variable, ...]], study: Study, owner: Ints) -> list[Design]:
    """Gives each term a block of its own, as || asks. `owner` is each row's individual, or its cluster.

    Nobody has two levels of a category that is constant within owners, so their effects have no covariance
    to estimate, and each level gets a block too. Beside an intercept they would only repeat it.
    """

    def alternatives(variable: Variable) -> list[Variable]:
        if () in terms or not variable.is_category:
            return [variable]
        level, own = variable.values(study.frame).argmax(axis=0), np.empty(owner.max() + 1, dtype=int)
        own[owner] = level
        return variable.indicators() if (own[owner] == level).all() else [variable]

    return [Design.of([each]) for term in terms for each in product(*map(alternatives, term))]
