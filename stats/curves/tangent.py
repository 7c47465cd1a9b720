"""The model made linear about each individual's present curve: Lindstrom and Bates (1990), Eq. 4.3."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from ..algebra import stacks
from ..arrays import Floats
from .model import Model, State
from .sample import Batch, Sample
from .shapes.shape import Shape

# A fitted value counts as no less than this share of the smallest observed one. Otherwise a curve that
# passes through zero would give one row all the weight.
_LEAST_SIZE = 0.1


def log_sizes(sample: Sample, fitted: Floats) -> Floats:
    """The logarithm of the fitted values, on which the residual SD may depend."""
    return np.log(np.maximum(fitted, _LEAST_SIZE * sample.scales.smallest))


@dataclass(frozen=True)
class Weighted:
    """The data with weights that are 1 / fitted^power, and stay fixed while the curves move."""

    sample: Sample
    shape: Shape
    weights: list[Floats]  # for each batch
    log_weight: float  # their logarithms' sum

    @classmethod
    def at(cls, sample: Sample, shape: Shape, parameters: Floats, power: float) -> Self:
        if power == 0:
            return cls(sample, shape, [batch.seen for batch in sample.batches], 0.0)
        weights, total = [], 0.0
        for batch in sample.batches:
            logs = -power * log_sizes(sample, shape.value(batch.time, parameters.take(batch.members, axis=1)))
            weights.append(np.exp(logs) * batch.seen)
            total += float(np.vdot(logs, batch.seen))
        return cls(sample, shape, weights, total)

    def each_batch(self, parameters: Floats) -> Iterator[tuple[Batch, Floats, Floats]]:
        """Each batch with its weights and its members' parameters."""
        for batch, weights in zip(self.sample.batches, self.weights, strict=True):
            yield batch, weights, parameters.take(batch.members, axis=1)

    def squares(self, parameters: Floats) -> Floats:
        """Each individual's weighted sum of squared residuals; infinite where the curve is undefined."""
        squares = np.empty(self.sample.n_individuals)
        for batch, weights, own in self.each_batch(parameters):
            residuals = (batch.value - self.shape.value(batch.time, own)) * weights
            squares[batch.members] = np.einsum("vn,vn->n", residuals, residuals)
        return np.where(np.isnan(squares), np.inf, squares)

    def tangent(self, parameters: Floats) -> "Tangent":
        size, count = parameters.shape
        factor, rest = np.empty((size, size + 1, count)), np.empty(count)
        for batch, weights, own in self.each_batch(parameters):
            columns = np.empty((size + 1, *weights.shape))
            residuals = batch.value - self.shape.value(batch.time, own)
            for column, values in zip(
                columns, (*self.shape.gradient(batch.time, own), residuals), strict=True
            ):
                np.multiply(values, weights, out=column)
            factor[:, :, batch.members] = stacks.gram_schmidt(columns, size)
            rest[batch.members] = np.einsum("vn,vn->n", columns[-1], columns[-1])
        return Tangent(factor[:, :-1], factor[:, -1], rest)


@dataclass(frozen=True)
class Tangent:
    """Each individual's weighted rows, rotated into as many as the curve has parameters."""

    gradient: Floats  # (row, parameter, individual)
    residual: Floats  # (row, individual)
    rest: Floats  # the sum of squares that no change of an individual's parameters can explain

    @property
    def is_finite(self) -> bool:
        return bool(np.isfinite(self.gradient.sum() + self.rest.sum()))

    def moved(self, change: Floats) -> Floats:
        """What a change in each individual's parameters adds to the rows."""
        return np.asarray(np.einsum("rkn,kn->rn", self.gradient, change))

    def response(self, effects: Floats) -> Floats:
        """The working response, less the typical curve's part, so that its coefficients are steps."""
        return self.residual + self.moved(effects)

    def columns(self, effects: Floats) -> Floats:
        """The gradient with the response beside it."""
        return np.concatenate([self.gradient, self.response(effects)[:, None]], axis=1)

    def shrinkage(self, root: Floats) -> tuple[Floats, Floats]:
        """A = J L, and W with W'W = (I + A'A)^-1, which is the covariance of u given the data, over sigma2."""
        spherical = root.T @ self.gradient
        precision = stacks.product(stacks.transposed(spherical), spherical)
        stacks.diagonal(precision)[...] += 1
        return spherical, stacks.whitener(precision)

    def uncertainty(self, root: Floats) -> Floats:
        """U with sigma2 U'U the covariance of each individual's effects, given its data."""
        return np.asarray(root @ self.shrinkage(root)[1])


def linearised(model: Model, state: State) -> tuple[Weighted, Tangent]:
    parameters = state.parameters(model.sample)
    data = Weighted.at(model.sample, model.shape, parameters, state.power)
    return data, data.tangent(parameters)
