"""A fitted curve in the user's own units, with the errors of the linear model at its solution."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from ..algebra import stacks
from ..arrays import Floats, Mask
from ..inference.comparisons import Family, adjust, difference_rows
from ..inference.estimates import Coefficients, Estimates
from ..inference.mean_curve import MeanCurve
from ..inference.sandwich import ClusterBatch, Sandwich, cr2
from .adequacy import fitted_values
from .alternation import Solution
from .model import Model, State
from .sample import Sample
from .shapes.shape import Dimension, Shape
from .tangent import Tangent, linearised, log_sizes

_NUDGE = 1e-6  # for central differences in a parameter, whose size is about 1


@dataclass(frozen=True)
class Quantity:
    """Something that follows from a curve's parameters, for each of several curves, in the user's units."""

    value: Floats
    gradient: Floats  # (parameter, curve), in the parameters as computed

    def where(self, known: Mask) -> "Quantity":
        known = known & np.isfinite(self.value + self.gradient.sum(axis=0))
        return Quantity(np.where(known, self.value, np.nan), np.where(known, self.gradient, 0))


def _whiten(model: Model, state: State, tangent: Tangent) -> ClusterBatch:
    """The tangent's rows over the root of their V = sigma2 (I + A A')."""
    spherical = state.root(model.random).T @ tangent.gradient
    variance = stacks.product(spherical, stacks.transposed(spherical))
    stacks.diagonal(variance)[...] += 1
    columns = tangent.columns(state.effects)
    whitened = stacks.product(stacks.whitener(variance), columns).transpose(2, 0, 1) / state.sigma2**0.5
    return ClusterBatch(whitened[:, :, :-1] @ model.design[model.sample.group], whitened[:, :, -1])


@dataclass(frozen=True)
class CurveFit:
    solution: Solution
    tangent: Tangent
    whitened: ClusterBatch
    # (X'V^-1 X)^-1, as in nlme. Its values are zero, as the estimates are not linear in the coefficients.
    errors: Coefficients

    @classmethod
    def of(cls, solution: Solution) -> Self:
        """Raises LinAlgError where the data leave some combination of the coefficients open."""
        model, state = solution.model, solution.state
        tangent = linearised(model, state)[1]
        whitened = _whiten(model, state, tangent)
        root = np.linalg.inv(np.linalg.cholesky(stacks.gram(whitened.x.reshape(-1, model.design.shape[2]).T)))
        df = model.sample.n_individuals - model.sample.n_groups
        return cls(solution, tangent, whitened, Coefficients(np.zeros(len(root)), root.T @ root, df))

    @property
    def sample(self) -> Sample:
        return self.solution.model.sample

    @property
    def shape(self) -> Shape:
        return self.solution.model.shape

    @property
    def df(self) -> int:
        return self.errors.df

    @property
    def sigma2(self) -> float:
        """The residual variance where the fitted value is 1."""
        state = self.solution.state
        return float(state.sigma2 * self.sample.scales.unit ** (2 - 2 * state.power))

    @cached_property
    def factors(self) -> Floats:
        """From each parameter as computed to the user's units."""
        return np.array([self.sample.scales.factor(each.dimension) for each in self.shape.parameters])

    @property
    def random_covariance(self) -> Floats:
        random = self.solution.model.random
        return (self.solution.state.covariance * np.outer(self.factors, self.factors))[np.ix_(random, random)]

    @cached_property
    def _sandwich(self) -> Sandwich:
        return cr2(self.errors.value, [self.whitened])

    def quantity(
        self, function: Callable[[Floats], Floats], parameters: Floats, dimension: Dimension
    ) -> Quantity:
        """A function of each column of parameters, with its gradient by central differences."""
        scales, nudges = self.sample.scales, _NUDGE * np.eye(len(parameters))[:, :, None]
        with np.errstate(all="ignore"):
            gradient = np.array([function(parameters + by) - function(parameters - by) for by in nudges])
            value = scales.offset(dimension) + scales.factor(dimension) * function(parameters)
        return Quantity(value, gradient * scales.factor(dimension) / (2 * _NUDGE))

    @cached_property
    def parameters(self) -> list[Quantity]:
        """Each as it is published, for each group."""
        rows, typical = self.factors[:, None] * self.shape.reported(), self.solution.state.typical
        offsets = [self.sample.scales.offset(each.dimension) for each in self.shape.parameters]
        return [
            Quantity(offset + row @ typical, np.broadcast_to(row[:, None], typical.shape))
            for offset, row in zip(offsets, rows, strict=True)
        ]

    def value_at(self, time: float) -> Quantity:
        """Each group's typical curve at one time."""
        scales, typical = self.sample.scales, self.solution.state.typical
        at = scales.time(np.array(time))
        return Quantity(
            scales.unit * self.shape.value(at, typical), scales.unit * self.shape.jacobian(at, typical)
        )

    def _rows(self, quantity: Quantity) -> Floats:
        """Each group's gradient in the coefficients."""
        return np.asarray(np.einsum("kg,gkp->gp", quantity.gradient, self.solution.model.design))

    def _estimates(self, value: Floats, rows: Floats) -> Estimates:
        """What was held, or does not exist, has no error."""
        linear = self.errors.combine(rows)
        return Estimates(value, np.where(linear.se > 0, linear.se, np.nan), linear.df)

    def by_group(self, quantity: Quantity) -> Estimates:
        return self._estimates(quantity.value, self._rows(quantity))

    @cached_property
    def coefficients(self) -> Estimates:
        """The first group's parameters, then each other group's differences from them."""
        values = np.array([each.value for each in self.parameters]).T
        rows, own = (
            np.stack([self._rows(each) for each in self.parameters], axis=1),
            list(self.shape.individual),
        )
        return self._estimates(
            np.concatenate([values[0], *(values[1:] - values[0])[:, own]]),
            np.concatenate([rows[0], *(rows[1:] - rows[0])[:, own]]),
        )

    def compare(self, quantity: Quantity, pairs: list[tuple[int, int]], level: float) -> Family:
        """With errors that hold though the groups differ in spread, or the covariance is wrong."""
        value = difference_rows(quantity.value[:, None], pairs)
        rows = np.where(np.isnan(value)[:, None], 0, difference_rows(self._rows(quantity)[:, None], pairs))
        with np.errstate(divide="ignore", invalid="ignore"):
            linear = self._sandwich.combine(rows)
        # Nothing shows how much the individuals of a group of one vary.
        alone = (np.bincount(self.sample.group)[np.array(pairs)] == 1).any(axis=1)
        estimates = Estimates(value, np.where(alone, np.nan, linear.se), linear.df)
        return adjust(estimates, rows, self._sandwich.covariance, level)

    def period(self, group: int) -> tuple[float, float]:
        first, last = self.sample.scales.user_time(self.sample.periods[:, group])
        return float(first), float(last)

    def curve(self, group: int) -> MeanCurve:
        """Of the group's typical individual, whose random effects are zero."""
        scales, typical = self.sample.scales, self.solution.state.typical[:, group, None]
        design = self.solution.model.design[group]
        return MeanCurve(
            self.errors,
            self.period(group),
            rows=lambda times: scales.unit * self.shape.jacobian(scales.time(times), typical).T @ design,
            values=lambda times: scales.unit * self.shape.value(scales.time(times), typical),
        )

    @cached_property
    def fitted(self) -> Floats:
        """On each individual's own curve, for each row."""
        return fitted_values(self.solution) * self.sample.scales.unit

    @property
    def residuals(self) -> Floats:
        return self.sample.scales.unit * self.sample.value - self.fitted

    @property
    def typical_values(self) -> Floats:
        """On the curve of each row's group."""
        state = self.solution.state
        typical = replace(self.solution, state=replace(state, effects=np.zeros(state.effects.shape)))
        return fitted_values(typical) * self.sample.scales.unit

    def residual_sd(self, fitted: Floats) -> Floats:
        state, unit = self.solution.state, self.sample.scales.unit
        if state.power == 0:
            return np.full(fitted.shape, unit * state.sigma2**0.5)
        return np.asarray(
            unit * state.sigma2**0.5 * np.exp(state.power * log_sizes(self.sample, fitted / unit))
        )


def user_loglik(solution: Solution) -> float:
    """Of the values in the user's units."""
    sample = solution.model.sample
    return float(solution.loglik - len(sample.time) * np.log(sample.scales.unit))
