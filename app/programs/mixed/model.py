"""The model to fit, whether it was typed as a formula or built from the options."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ....data.table.errors import ModelError
from ....stats.algebra.polynomials import Polynomials
from ....stats.arrays import Floats, Ints, Mask
from ....stats.mixed.problem import Problem, random_terms
from ...core.options import Option, Settings
from ...core.shared_options import TRANSFORM
from ...formula.design import Design
from ...formula.parser import MOST_FIXED, quoted
from ...formula.variables import Factor, Frame, numbers
from .groupings import Grouping
from .options import (
    MOST_RANDOM,
    RANDOM_DEGREE,
    VARYING,
)
from .residuals import Residuals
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
