"""Fits a model, says why if it cannot, and gives the estimates in the columns that the user sees."""

from collections.abc import Sequence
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
from ....stats.mixed.inference import Inference, KenwardRoger, Satterthwaite, Untestable
from ....stats.mixed.problem import Problem
from ....stats.mixed.robust import Robust
from ....stats.mixed.scaling import structure_of
from ...core.options import Settings
from ...core.shared_options import BASIS, CENTER, DEGREE
from ...formula.design import Design
from ..common.words import capitalised
from .model import Model
from .options import (
    CORRELATION,
    COVARIANCE_BY,
    DF,
    ERRORS,
    FORMULA,
    INFORMATION,
    RANDOM_DEGREE,
    UNCORRELATED,
    VARIANCE_BY,
)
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
        if model.strata:
            ways.append("leave out " + COVARIANCE_BY.remedy())
        if model.clusters:
            ways.append(f"do without the effects of {model.clusters.name}")
        way_out = capitalised(joined(*ways, by=", or ") or "use fewer terms")
        typed = model.polynomials is None
        option = CORRELATION if model.residuals.correlation else FORMULA if typed else RANDOM_DEGREE
        super().__init__(joined(cause, way_out) + ".", option.name)
        self.cause = cause


def _sources(
    model: Model, covariance: Covariance, parameters: Sequence[int], between: str, design: Design
) -> list[str]:
    """Puts some of one covariance's parameters into words."""
    pairs, residuals = covariance.pairs, model.residuals
    effects = dict.fromkeys(
        design.names[j] for at in parameters if at < len(pairs) for j in sorted(pairs[at])
    )
    others = ["the residual variance"]
    if residuals.levels:
        others = [f"the residual variance of {residuals.by} {level}" for level in residuals.levels.levels]
    others.append("the residual correlation")
    sources = [f"the variation between {between} in {listed(effects)}"] if effects else []
    return sources + [others[at - len(pairs)] for at in parameters if at >= len(pairs)]


def _repeated_intercept(model: Model) -> str | None:
    if len(model.blocks) > 1 and () in model.z.terms:
        for label in (each.label for each in model.z.variables if each.is_category):
            if any(block.labels == [label] for block in model.blocks):
                return (
                    f"The model is not identified: as an uncorrelated effect, {label} gets one for each of its "
                    "levels, and those repeat the intercept. Code it as 0 and 1 to keep it uncorrelated."
                )
    return None


def _unidentified(model: Model, problem: Problem, parameters: tuple[int, ...]) -> str:
    """Names the sources of variation that the data cannot tell apart, in the first stratum that has any."""
    structure = structure_of(problem)

    def within(place: slice) -> list[int]:
        return [at - place.start for at in parameters if place.start <= at < place.stop]

    stratum = next((each for each in range(structure.n_strata) if within(structure.place(each))), 0)
    own, shared = within(structure.place(stratum)), within(structure.cluster_place)
    sources = _sources(model, structure.individual, own, "individuals", model.z)
    counts, data = problem.counts, "these data"
    if model.strata and own:
        counts = counts[model.strata.codes == stratum]
        data = f"the {counted(len(counts), 'individual')} of {model.stratum_names[stratum]}"
    if model.residuals.visits and not shared:
        return (
            f"The model is not identified: {data} cannot determine an unstructured covariance, which needs several "
            "individuals with values at both of every two times."
        )
    why = f" Nobody has more than {counted(int(counts.max()), 'value')}."
    if model.clusters and shared:
        name, count = model.clusters.name, len(model.clusters.levels)
        sources += _sources(model, structure.cluster, shared, f"the {count:,} levels of {name}", model.w)
        why = ""
    if len(sources) > 1:
        return (
            f"The model is not identified: {data} cannot tell {sources[0]} from {listed(sources[1:])}.{why}"
        )
    return (
        f"The model is not identified: {data} cannot determine {listed(sources)}. That happens when the "
        "fixed terms already account for it, or a varying column takes too few values within individuals."
    )


def checked_fit(
    model: Model, problem: Problem, restricted: bool, use_em: bool = False, progress: Progress = silent
) -> MixedFit:
    try:
        return fit_mixed(problem, restricted=restricted, use_em=use_em, progress=progress)
    except UnidentifiedError as error:
        cause = _repeated_intercept(model) or _unidentified(model, problem, error.parameters)
        raise UnsupportedError(model, cause) from None
    except DependentColumnsError as error:
        which = listed([*model.z.names, *model.w.names][column] for column in error.columns)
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
    def inference(self) -> Inference:
        settings = self.settings
        if self.fit.has_no_maximum:
            return Untestable(self.fit)
        if settings[ERRORS] == "robust":
            return Robust(self.fit)
        method = KenwardRoger if settings[DF] == "kenward-roger" else Satterthwaite
        if INFORMATION in settings:
            return method(self.fit, observed=settings[INFORMATION] == "observed")
        return method(self.fit)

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
    def cluster_shown(self) -> Floats:
        return np.eye(self.model.w.width) if self.settings[UNCORRELATED] else self._to_basis(self.model.w)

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
