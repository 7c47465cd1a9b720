"""The model to fit, and how a typed formula comes to one."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ....data.table.errors import ModelError, OptionError
from ....stats.algebra.polynomials import Polynomials
from ....stats.arrays import Floats, Ints, Mask
from ....stats.mixed.problem import Problem, random_terms
from ...core.options import Option, Settings
from ...core.shared_options import ID, TRANSFORM
from ...formula.design import Design
from ...formula.parser import MOST_FIXED, Formula, Parser, RandomPart, column_atom, quoted
from ...formula.variables import Factor, Frame, Variables, numbers, response_of
from .groupings import Grouping, clusters_of, strata_of, uncorrelated_blocks
from .options import (
    ALGORITHM,
    CORRELATION,
    FORMULA,
    MOST_RANDOM,
    RANDOM_DEGREE,
    VARYING,
)
from .residuals import Residuals, residual_structure
from .study import Study


@dataclass(frozen=True)
class Model:
    study: Study
    text: str  # as a formula
    response: str
    respond: Callable[[Frame], Floats]
    fixed: Design
    blocks: tuple[Design, ...]  # the random effects in one block are correlated
    residuals: Residuals
    # A built model computes in these polynomials, and reports in the basis asked for.
    polynomials: Polynomials | None = None
    degree: int | None = None
    random_degree: int | None = None
    response_columns: tuple[str, ...] = ()
    strata: Grouping | None = None
    clusters: Grouping | None = None
    cluster_blocks: tuple[Design, ...] = ()

    @cached_property
    def z(self) -> Design:
        return self.residuals.visits or Design.joined(self.blocks)

    @cached_property
    def w(self) -> Design:
        """The columns of the clusters' effects."""
        return Design.joined(self.cluster_blocks)

    @property
    def n_effects(self) -> int:
        return self.z.width + self.w.width

    @property
    def individuals_centre(self) -> str:
        """What the individuals' random effects are departures from."""
        return f"the {self.clusters.name}'s curve" if self.clusters else "the average"

    @property
    def stratum_names(self) -> list[str]:
        """A model without strata has one, with no name."""
        return [f"{self.strata.name} {level}" for level in self.strata.levels] if self.strata else [""]

    @property
    def level_columns(self) -> set[str]:
        """The columns that say which variances a value has."""
        return set(filter(None, [self.residuals.by, self.strata.name if self.strata else None]))

    @property
    def covariance_columns(self) -> set[str]:
        """All the columns that an individual's covariance depends on, apart from the time."""
        return self.z.columns | self.w.columns | self.level_columns

    def covariance_rows(self, frame: Frame, n: int) -> tuple[Floats, Ints, Ints, Mask]:
        """Codes new rows: Z above W, the residual level, the stratum, and whether the fit knows all these."""

        def codes(name: str, levels: tuple[str, ...]) -> Ints:
            return Factor.of(frame[name]).among(levels)

        z, residuals, first = (
            np.vstack([self.z.matrix(frame, n), self.w.matrix(frame, n)]),
            self.residuals,
            np.zeros(n, dtype=int),
        )
        level = codes(residuals.by, residuals.levels.levels) if residuals.by and residuals.levels else first
        stratum = codes(self.strata.name, self.strata.levels) if self.strata else first
        return z, level, stratum, np.isfinite(z).all(axis=0) & (level >= 0) & (stratum >= 0)

    def check_size(self, option: Option[str | None] | None = None) -> Model:
        if self.fixed.width > MOST_FIXED:
            raise ModelError(
                f"This model has {self.fixed.width:,} fixed-effect columns, and the limit is {MOST_FIXED}. "
                "Leave out a category with many levels, or an interaction.",
                option.name if option else None,
            )
        if (width := max(Design.joined(self.blocks).width, self.w.width)) > MOST_RANDOM:
            way_out = "Let fewer terms vary"
            if option is None:
                way_out = "Choose a lower " + RANDOM_DEGREE.remedy() + " or fewer " + VARYING.remedy()
            raise ModelError(
                f"This model has {width:,} random effects, and the limit is {MOST_RANDOM}. " + way_out + ".",
                (option or RANDOM_DEGREE).name,
            )
        return self

    def problem(self) -> Problem:
        study, residuals, n = self.study, self.residuals, len(self.study.owner)
        x = self.fixed.matrix(study.frame, n)
        shared = self.z.terms == self.fixed.terms[: len(self.z.terms)]
        z = x[: self.z.width] if shared else self.z.matrix(study.frame, n)
        widths = [self.z.width] if residuals.visits else [block.width for block in self.blocks]
        w, cluster_widths = self.w.matrix(study.frame, n), [block.width for block in self.cluster_blocks]
        return Problem(
            study.counts,
            self.respond(study.frame),
            x,
            random_terms(z, widths) + random_terms(w, cluster_widths, per_cluster=True),
            study.time,
            residuals.serial,
            residuals.levels.codes if residuals.levels else None,
            0.0 if residuals.visits else None,
            strata=self.strata.codes if self.strata else None,
            clusters=self.clusters.codes if self.clusters else None,
        )


def measurement(study: Study, settings: Settings) -> tuple[str, Callable[[Frame], Floats]]:
    """The reader has already applied --transform."""
    name, transform = study.value_name, settings[TRANSFORM]
    return f"{transform}({quoted(name)})" if transform else quoted(name), lambda frame: numbers(frame, name)


def _cluster_columns(study: Study, formula: Formula, option: Option[str | None]) -> tuple[str, ...]:
    """Finds the formula's grouping that is not the individual, if it has one."""
    others = [grouping for grouping in formula.groupings if not study.identifies(grouping)]
    # Once the individuals are nested in litters, litter:id is the same as id.
    others = [
        grouping
        for grouping in others
        if not any(
            study.identifies(tuple(set(grouping) - set(outer)))
            for outer in others
            if set(outer) < set(grouping)
        )
    ]
    if len(others) > 1 or (others and not set(others[0]) <= set(study.frame)):
        raise OptionError(
            option.remedy()
            + f" groups the values by {':'.join(others[-1])}, which is not how the individuals "
            "were read. One grouping must be the individual: name the same columns as " + ID.remedy() + ".",
            option.name,
        )
    return others[0] if others else ()


def _blocks(
    parts: Sequence[RandomPart], variables: Variables, study: Study, owner: Ints
) -> tuple[Design, ...]:
    blocks: list[Design] = []
    for part in parts:
        terms = variables(part.terms)
        blocks += uncorrelated_blocks(terms, study, owner) if part.uncorrelated else [Design.of(terms)]
    return tuple(blocks)


def typed_model(study: Study, settings: Settings, option: Option[str | None] = FORMULA) -> Model:
    parser = Parser(settings[option] or "", study.names, option)
    formula, variables = parser.formula(), Variables(study.frame)
    if formula.response.columns[0] != study.value_name:
        raise OptionError(
            "The left side of " + option.remedy() + f" must start from the measurement, {study.value_name}.",
            option.name,
        )
    outer = _cluster_columns(study, formula, option)
    shared = [part for part in formula.random if set(part.grouping) == set(outer)]
    own = [part for part in formula.random if part not in shared]
    clusters = clusters_of(study, outer, option) if outer else None
    if clusters and option is FORMULA and settings[ALGORITHM] == "em":
        raise OptionError(
            ALGORITHM.remedy("em")
            + f" is for one set of effects, and cannot fit those of {clusters.name} too. "
            "Leave it out.",
            ALGORITHM.name,
        )
    label, respond = measurement(study, settings)
    if formula.response not in (column_atom(study.value_name), Parser(label, study.names, option).atom()):
        if settings[TRANSFORM]:
            raise OptionError(
                TRANSFORM.remedy()
                + " and the left side of "
                + option.remedy()
                + " would both be applied. Give only one.",
                TRANSFORM.name,
            )
        label, respond = formula.response.label, response_of(formula.response, study.frame)
    residuals = residual_structure(study, settings)
    if residuals.visits and own:
        raise OptionError(
            CORRELATION.remedy("unstructured")
            + " already holds all the variation between individuals. Take the "
            "( | ) part out of " + option.remedy() + ", and name the individual by " + ID.remedy() + ".",
            option.name,
        )
    if unread := set(formula.predictors) - set(study.frame):
        raise OptionError(
            option.remedy() + f" can use {unread.pop()} only after a bar, as in (1 | id).", option.name
        )
    model = Model(
        study,
        parser.text.strip(),
        label,
        respond,
        Design.of(variables(formula.fixed)),
        _blocks(own, variables, study, study.owner),
        residuals,
        response_columns=formula.response.columns,
        strata=strata_of(study, settings),
        clusters=clusters,
        cluster_blocks=_blocks(shared, variables, study, clusters.codes[study.owner]) if clusters else (),
    )
    return model.check_size(option)
