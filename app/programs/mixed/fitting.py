"""Fits a model, says why if it cannot, and gives the estimates in the columns that the user sees."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ....data.table.errors import ModelError
from ....data.table.notes import joined
from ....data.table.wording import counted, listed
from ....stats.arrays import Floats, Ints, Progress, silent
from ....stats.failures import DependentColumnsError, ExactFitError, UnidentifiedError
from ....stats.mixed.covariance import Covariance
from ....stats.mixed.diagnostics import effects_in_basis
from ....stats.mixed.fit import MixedFit, fit_mixed
from ....stats.mixed.fixed_effects import FixedEffects
from ....stats.mixed.inference import KenwardRoger, Satterthwaite
from ....stats.mixed.problem import Problem
from ...core.options import Settings
from ...core.shared_options import BASIS, CENTER, DEGREE
from ...formula.design import Design
from ..common.words import capitalised
from .model import Model
from .options import CORRELATION, DF, FORMULA, RANDOM_DEGREE, UNCORRELATED, VARIANCE_BY
from .result import TermTest


class UnsupportedError(ModelError):
    """The data cannot support the model's random part. `cause` is the message without its way out."""

    def __init__(self, model: Model, cause: str) -> None:
        ways: list[str] = []
        if model.blocks:
            ways.append("let fewer terms vary between individuals")
        if model.residuals.correlation:
            ways.append("leave out " + CORRELATION.remedy())
        if model.residuals.by:
            ways.append("leave out " + VARIANCE_BY.remedy())
        way_out = capitalised(joined(*ways, by=", or ") or "use fewer terms")
        typed = model.polynomials is None
        option = CORRELATION if model.residuals.correlation else FORMULA if typed else RANDOM_DEGREE
        super().__init__(joined(cause, way_out) + ".", option.name)
        self.cause = cause


def _unidentified(model: Model, problem: Problem, parameters: tuple[int, ...]) -> str:
    residuals, names = model.residuals, model.z.names
    if len(model.blocks) > 1 and () in model.z.terms:
        for label in (each.label for each in model.z.variables if each.is_category):
            if any(block.labels == [label] for block in model.blocks):
                return (
                    f"The model is not identified: as an uncorrelated effect, {label} gets one for each of its "
                    "levels, and those repeat the intercept. Code it as 0 and 1 to keep it uncorrelated."
                )
    pairs = Covariance(problem.block_sizes).pairs
    effects = dict.fromkeys(names[j] for at in parameters if at < len(pairs) for j in sorted(pairs[at]))
    others = ["the residual variance"]
    if residuals.levels:
        others = [f"the residual variance of {residuals.by} {level}" for level in residuals.levels.levels]
    others.append("the residual correlation")
    parts = [f"the variation between individuals in {listed(effects)}"] if effects else []
    parts += [others[at - len(pairs)] for at in parameters if at >= len(pairs)]
    if len(parts) > 1:
        return (
            f"The model is not identified: these data cannot tell {parts[0]} from {listed(parts[1:])}. "
            f"Nobody has more than {counted(int(problem.counts.max()), 'value')}."
        )
    return (
        f"The model is not identified: these data cannot determine {listed(parts)}. That happens when the "
        "fixed terms already account for it, or a varying column takes too few values within individuals."
    )


def checked_fit(
    model: Model, problem: Problem, restricted: bool, use_em: bool = False, progress: Progress = silent
) -> MixedFit:
    try:
        return fit_mixed(problem, restricted=restricted, use_em=use_em, progress=progress)
    except UnidentifiedError as error:
        raise UnsupportedError(model, _unidentified(model, problem, error.parameters)) from None
    except DependentColumnsError as error:
        which = listed(model.z.names[column] for column in error.columns)
        cause = f"The random effect of {which} is constant, or repeats the random effects before it."
        raise UnsupportedError(model, cause) from None
    except ExactFitError:
        raise ModelError(
            "The model passes through every value exactly, which leaves no residual variance to estimate. "
            "Use a lower "
            + DEGREE.remedy()
            + " or fewer terms, and check that no covariate is the measurement itself."
        ) from None


@dataclass(frozen=True)
class Fitted:
    model: Model
    fit: MixedFit
    settings: Settings

    @cached_property
    def inference(self) -> Satterthwaite:
        return (KenwardRoger if self.settings[DF] == "kenward-roger" else Satterthwaite)(self.fit)

    @property
    def kept(self) -> Ints:
        return self.fit.scaled.kept

    @cached_property
    def fixed(self) -> FixedEffects:
        return FixedEffects(self.fit, self.inference)

    @property
    def names(self) -> list[str]:
        return [self.model.fixed.names[column] for column in self.kept.tolist()]

    def _to_basis(self, design: Design) -> Floats:
        if self.model.polynomials is None:
            return np.eye(design.width)
        change = self.model.polynomials.to_basis(self.settings[BASIS], self.settings[CENTER])
        return design.change_of_basis(self.model.study.time_name, change)

    @cached_property
    def shown(self) -> Floats:
        """A row for each coefficient reported, over the columns of X."""
        return self.fixed.rows_in_basis(self._to_basis(self.model.fixed))

    @cached_property
    def random_shown(self) -> Floats:
        if self.settings[UNCORRELATED] or self.model.residuals.visits:
            return np.eye(self.model.z.width)
        return self._to_basis(self.model.z)

    @cached_property
    def shift(self) -> float:
        """What the restricted log-likelihood gains when X is written in raw powers."""
        if self.model.polynomials is None or not self.fit.likelihood.restricted:
            return 0.0
        raw = self.model.fixed.change_of_basis(self.model.study.time_name, self.model.polynomials.to_powers())
        return float(np.log(np.diag(raw)[self.kept]).sum())

    @cached_property
    def effects(self) -> tuple[Floats, Floats]:
        """Each individual's random effects and their standard errors, a row for each effect."""
        if not self.model.blocks:
            return np.empty((0, len(self.model.study.counts))), np.empty((0, len(self.model.study.counts)))
        return effects_in_basis(*self.fit.effects, self.random_shown)

    def term_tests(self) -> list[TermTest]:
        design, tests = self.model.fixed, []
        hypotheses = design.hypotheses()
        for at, (term, label, span) in enumerate(zip(design.terms, design.labels, design.spans, strict=True)):
            own = [column - span.start for column in self.kept.tolist() if span.start <= column < span.stop]
            if not term or not own:
                continue
            others = [column for column in self.fixed.dropped if not span.start <= column < span.stop]
            rows = None if hypotheses is None else hypotheses[at][own]
            if rows is None or rows[:, others].any():
                # An average over cells of which some are empty is not estimable.
                tests.append(TermTest(label, np.nan, len(own), np.nan, np.nan))
            else:
                test = self.inference.test(rows)
                tests.append(TermTest(label, test.f, test.df1, test.df2, test.p))
        return tests
