"""Each individual's own curve, with errors that allow for the group's being estimated too; and forecasts.

The errors are those of Laird and Ware (1982), Eq. 3.5, on the tangent at the individual's curve.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from ..algebra import stacks
from ..arrays import Floats, Ints
from ..inference.estimates import Estimates
from .fit import CurveFit, Quantity
from .model import State
from .penalised import individual_modes
from .sample import Sample
from .tangent import Tangent, linearised


@dataclass(frozen=True)
class Individuals:
    fit: CurveFit
    sample: Sample
    state: State
    tangent: Tangent

    @classmethod
    def of(cls, fit: CurveFit) -> Self:
        """Those that were fitted."""
        return cls(fit, fit.sample, fit.solution.state, fit.tangent)

    @classmethod
    def new(cls, fit: CurveFit, counts: Ints, time: Floats, value: Floats, group: Ints) -> Self:
        """Others, from the values seen so far. They may have none."""
        scales = fit.sample.scales
        # A last row that is nobody's gives a batch something to pad with, even if there is no other.
        time, value = np.append(scales.time(time), 0), np.append(value / scales.unit, 0)
        model = replace(
            fit.solution.model, sample=Sample(counts, time, value, group, fit.sample.n_groups, scales)
        )
        state = individual_modes(model, fit.solution.state)
        return cls(fit, model.sample, state, linearised(model, state)[1])

    @cached_property
    def parameters(self) -> Floats:
        return self.state.parameters(self.sample)

    @cached_property
    def _covariances(self) -> tuple[Floats, Floats]:
        """Of the errors in each individual's random effects, and in its parameters."""
        model, gradient = self.fit.solution.model, self.tangent.gradient
        root = self.tangent.uncertainty(self.state.root(model.random))
        own = stacks.product(stacks.transposed(root), root)
        # An error in the group's parameters is taken up by the effects to this extent.
        taken_up = stacks.product(own, stacks.product(stacks.transposed(gradient), gradient))
        of_groups = model.design @ self.fit.errors.covariance @ model.design.swapaxes(1, 2)
        shared = of_groups.transpose(1, 2, 0).take(self.sample.group, axis=2)

        def total(carried: Floats) -> Floats:
            return self.state.sigma2 * own + stacks.product(
                stacks.product(carried, shared), stacks.transposed(carried)
            )

        return total(taken_up), total(np.eye(len(own))[:, :, None] - taken_up)

    @property
    def effects(self) -> tuple[Floats, Floats]:
        """The random effects and their standard errors, a row for each parameter that varies."""
        factors, random = self.fit.factors[:, None], list(self.fit.solution.model.random)
        errors = np.sqrt(np.maximum(stacks.diagonal(self._covariances[0]), 0))
        return (factors * self.state.effects)[random], (factors * errors)[random]

    def _variance(self, gradient: Floats) -> Floats:
        """The gradient has the parameter first and the individual last."""
        spread = np.einsum("jkn,k...n->j...n", self._covariances[1], gradient)
        return np.asarray(np.maximum((spread * gradient).sum(axis=0), 0))

    def estimates(self, quantity: Quantity) -> Estimates:
        se = np.where(np.isnan(quantity.value), np.nan, np.sqrt(self._variance(quantity.gradient)))
        return Estimates(quantity.value, se, np.full(len(se), float(self.fit.df)))

    def forecast(self, times: Floats) -> Estimates:
        """A new measurement of each individual in turn, at each of the times."""
        scales, shape = self.sample.scales, self.fit.shape
        at = scales.time(times)[:, None]
        value = scales.unit * shape.value(at, self.parameters)
        variance = self._variance(scales.unit * shape.jacobian(at, self.parameters))
        se = np.sqrt(variance + self.fit.residual_sd(value) ** 2)
        return Estimates(value.T.ravel(), se.T.ravel(), np.full(value.size, float(self.fit.df)))


def unseen(fit: CurveFit, group: int) -> Individuals:
    """One new individual of the group, of whom nothing is known."""
    return Individuals.new(fit, np.zeros(1, dtype=int), np.zeros(0), np.zeros(0), np.array([group]))
