"""Whitening: for each individual a matrix T with T V T' = I, which turns the model into least squares."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ..algebra import stacks
from ..arrays import Floats
from .batches import Batch
from .covariance import Covariance


@dataclass(frozen=True)
class ResidualDerivatives:
    """What the likelihood needs of R_j = T (dR / d theta_j) T', for each parameter of R."""

    moved: Floats  # R_j columns
    traces: Floats  # tr R_j, summed over the individuals
    product_traces: Floats  # tr R_j R_k, likewise


class Whitening(Protocol):
    @property
    def log_det(self) -> float:
        """The sum of ln det V over the individuals."""

    def __call__(self, columns: Floats) -> Floats:
        """Gives T columns."""

    def residual_derivatives(self, columns: Floats) -> ResidualDerivatives: ...

    def curvature(self, columns: Floats) -> Floats:
        """Sums tr((I - columns columns') T (d2R / d theta_j d theta_k) T') over the individuals."""


@dataclass(frozen=True)
class CholeskyWhitening:
    """T is the inverse of V's Cholesky factor, which serves any V but costs the cube of its size."""

    covariance: Covariance
    theta: Floats
    batch: Batch
    matrix: Floats

    @property
    def log_det(self) -> float:
        return -2 * float(np.log(stacks.diagonal(self.matrix)).sum(axis=0) @ self.batch.frequency)

    def __call__(self, columns: Floats) -> Floats:
        return np.ascontiguousarray(stacks.product(self.matrix, columns))

    def residual_derivatives(self, columns: Floats) -> ResidualDerivatives:
        each = self.covariance.residual_derivatives(self.theta, self.batch, self.matrix)
        frequency = self.batch.frequency
        return ResidualDerivatives(
            stacks.product(each, columns),
            stacks.diagonal(each).sum(axis=1) @ frequency,
            stacks.inner_products(each * np.sqrt(frequency)),
        )

    def curvature(self, columns: Floats) -> Floats:
        inner = -stacks.product(columns, stacks.transposed(columns))
        stacks.diagonal(inner)[...] += self.batch.frequency
        gradient_in_v = stacks.product(stacks.product(stacks.transposed(self.matrix), inner), self.matrix)
        return self.covariance.curvature(self.theta, self.batch, gradient_in_v)
