"""Fits a model, says why if it cannot, and gives the estimates in the columns that the user sees."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ....data.table.errors import ModelError
from ....data.table.wording import counted, listed
from ....stats.arrays import Floats, Ints, Progress, silent
from ....stats.failures import DependentColumnsError, ExactFitError, UnidentifiedError
from ....stats.mixed.correlation import Continuous
from ....stats.mixed.covariance import Covariance
from ....stats.mixed.fit import MixedFit, fit_mixed
from ....stats.mixed.inference import KenwardRoger, Satterthwaite
from ....stats.mixed.problem import Problem
from ...core.options import Settings
from ...core.shared_options import BASIS, CENTER
from ...formula.design import Design
from .model import Model
from .options import CORRELATION, DF, FORMULA, RANDOM_DEGREE, UNCORRELATED
from .result import TermTest


class UnsupportedError(ModelError):
    """The data cannot support the model's random part. `cause` is the message without its way out."""

    def __init__(self, model: Model, cause: str) -> None:
        typed = model.polynomials is None
        ways = ["let fewer terms vary between individuals"] * bool(model.blocks)
        ways += ["leave out --correlation"] * bool(model.residuals.correlation)
        ways += ["leave out --variance-by"] * bool(model.residuals.by)
        way_out = ", or ".join(ways) or "use fewer terms"
        option = CORRELATION if model.residuals.correlation else FORMULA if typed else RANDOM_DEGREE
        super().__init__(f"{cause} {way_out[0].upper()}{way_out[1:]}.", option.name)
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
    parts = [f"the variation between individuals in {listed(effects)}"] * bool(effects)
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
            "Use a lower --degree or fewer terms, and check that no covariate is the measurement itself."
        ) from None


def _change_of_basis(design: Design, time: str, change: Floats) -> Floats:
    """Applies a change of polynomials to the average curve, and to each group's departure from it."""
    result = np.eye(design.width)
    for at, (term, span) in enumerate(zip(design.terms, design.spans, strict=True)):
        if not term:
            result[span, span] = change[0, 0]
        elif term[0].variable.columns == (time,) and not term[0].variable.is_category:
            size = len(term[0].variable.names)
            rest = [other for other, each in enumerate(design.terms[:at]) if each == term[1:]]
            constants = design.spans[rest[0]]
            for copy, constant in enumerate(range(constants.start, constants.stop)):
                own = np.array([constant, *range(span.start + copy * size, span.start + (copy + 1) * size)])
                result[own[:, None], own] = change[: size + 1, : size + 1]
    return result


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
    def dropped(self) -> list[int]:
        return sorted(set(range(self.model.fixed.width)) - set(self.kept.tolist()))

    @property
    def names(self) -> list[str]:
        return [self.model.fixed.names[column] for column in self.kept.tolist()]

    def _to_basis(self, design: Design) -> Floats:
        if self.model.polynomials is None:
            return np.eye(design.width)
        change = self.model.polynomials.to_basis(self.settings[BASIS], self.settings[CENTER])
        return _change_of_basis(design, self.model.study.time_name, change)

    @cached_property
    def _aliases(self) -> Floats:
        """Each dropped column in terms of the engine's orthogonal ones."""
        x = self.fit.problem.x
        return np.asarray(x[self.dropped] @ self.fit.scaled_rows(x.T) / x.shape[1])

    @cached_property
    def shown(self) -> Floats:
        """A row for each coefficient reported, over the columns of X."""
        change, kept, dropped = self._to_basis(self.model.fixed), self.kept, self.dropped
        if not dropped or not change[dropped][:, kept].any():
            return change[kept]
        # The change of basis gives a dropped column a coefficient, which the kept ones take over.
        inverse = np.linalg.inv(change)
        in_kept = inverse[kept] + self.fit.scaled.x_transform @ self._aliases.T @ inverse[dropped]
        return np.asarray(np.linalg.inv(in_kept[:, kept]) @ np.eye(len(change))[kept])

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
        raw = _change_of_basis(
            self.model.fixed, self.model.study.time_name, self.model.polynomials.to_powers()
        )
        return float(np.log(np.diag(raw)[self.kept]).sum())

    @cached_property
    def effects(self) -> tuple[Floats, Floats]:
        """Each individual's random effects and their standard errors, a row for each effect."""
        if not self.model.blocks:
            return np.empty((0, len(self.model.study.counts))), np.empty((0, len(self.model.study.counts)))
        effects, errors = self.fit.effects
        variances = (np.tensordot(self.random_shown, errors, 1) * self.random_shown[:, :, None]).sum(axis=1)
        return self.random_shown @ effects, np.sqrt(np.maximum(variances, 0))

    @property
    def rho_boundary(self) -> int | None:
        """0 or 1, if the size of the residual correlation is at that end of its range."""
        if (serial := self.model.residuals.serial) is None:
            return None
        usual = abs(float(serial.at(float(self.fit.theta[-1]), np.array(serial.usual_gap))[0]))
        return 1 if usual > 0.999 else 0 if usual < 1e-4 and isinstance(serial, Continuous) else None

    def estimable(self, rows: Floats) -> Floats:
        """With NaN for each row whose value would depend on which columns were dropped."""
        if not self.dropped:
            return rows
        scaled, sizes = self.fit.scaled_rows(rows), np.linalg.norm(self._aliases, axis=1)
        tolerance = 1e-7 * np.abs(scaled) @ np.abs(self._aliases.T) + 1e-9 * np.where(sizes > 0, sizes, 1)
        fits = (np.abs(rows[:, self.dropped] - scaled @ self._aliases.T) <= tolerance).all(
            axis=1, keepdims=True
        )
        return np.where(fits, rows, np.nan)

    def term_tests(self) -> list[TermTest]:
        design, tests = self.model.fixed, []
        hypotheses = design.hypotheses()
        for at, (term, label, span) in enumerate(zip(design.terms, design.labels, design.spans, strict=True)):
            own = [column - span.start for column in self.kept.tolist() if span.start <= column < span.stop]
            if not term or not own:
                continue
            others = [column for column in self.dropped if not span.start <= column < span.stop]
            rows = None if hypotheses is None else hypotheses[at][own]
            if rows is None or rows[:, others].any():
                # An average over cells of which some are empty is not estimable.
                tests.append(TermTest(label, np.nan, len(own), np.nan, np.nan))
            else:
                test = self.inference.test(rows)
                tests.append(TermTest(label, test.f, test.df1, test.df2, test.p))
        return tests
