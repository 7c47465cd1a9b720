"""A batch of individuals after whitening, by whichever method suits their number of rows."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..algebra import stacks
from ..arrays import Floats
from .batches import Batch
from .covariance import Covariance
from .long_series import SeriesWhitening
from .whitening import CholeskyWhitening, Whitening

# Beyond so many rows, recursion beats factorising V. Below, the factor also survives a variance of zero.
_LONG_SERIES = 24
# Far below the rounding of y, yet its inverse can still be raised to the powers that the derivatives need.
_LEAST_SD = 1e-30
# For each row of V, the most by which rounding can take a pivot below zero.
_PIVOT_ROUNDING = 2e-15


def is_long_series(covariance: Covariance, batch: Batch) -> bool:
    return covariance.serial is not None and batch.n_rows > _LONG_SERIES


def invertible(v: Floats) -> Floats:
    """Raises a fitted V's diagonal by a rounding error, in case a residual variance has vanished."""
    stacks.diagonal(v)[...] *= 1 + _PIVOT_ROUNDING * len(v)
    return v


@dataclass(frozen=True)
class Whitened:
    covariance: Covariance
    batch: Batch
    whitening: Whitening
    columns: Floats  # T [X y], or what the clusters' effects and the fixed effects make of it

    @classmethod
    def of(cls, covariance: Covariance, theta: Floats, batch: Batch, fitted: bool = False) -> "Whitened":
        """Raises LinAlgError unless every V is positive definite, as one that was `fitted` is known to be."""
        whitening: Whitening
        if is_long_series(covariance, batch):
            whitening = SeriesWhitening(covariance, theta, batch)
        else:
            v = covariance.matrix(theta, batch)
            whitener = stacks.whitener(invertible(v) if fitted else v)
            if stacks.diagonal(whitener).max() * _LEAST_SD > 1:
                raise np.linalg.LinAlgError("singular")
            whitening = CholeskyWhitening(covariance, theta, batch, whitener)
        return cls(covariance, batch, whitening, whitening(batch.columns))

    def with_columns(self, columns: Floats) -> "Whitened":
        return Whitened(self.covariance, self.batch, self.whitening, columns)

    @cached_property
    def z(self) -> Floats:
        return self.whitening(self.batch.z)

    @cached_property
    def w(self) -> Floats:
        return self.whitening(self.batch.w)

    def moved(self, columns: Floats) -> Floats:
        """Gives T (dV / d theta_j) T' columns for each of the stratum's parameters, on a new first axis."""
        by_d = self.covariance.random_derivatives(self.z, stacks.product(stacks.transposed(self.z), columns))
        if not self.covariance.n_residual_parameters:
            return by_d
        return np.concatenate([by_d, self.whitening.residual_derivatives(columns).moved])
