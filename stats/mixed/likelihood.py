"""The deviance (-2 log-likelihood) with the fixed effects profiled out, and its derivatives."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..algebra import stacks
from ..arrays import Floats
from .covariance import Covariance, rows_counted
from .reduction import Batch
from .traces import TraceSums

# Numbers in the largest array of one piece of work: about the size of the processor's cache.
_WORKING_SET = 60_000


@dataclass(frozen=True)
class Point:
    """The likelihood at one theta.

    [X y] @ rotation has the residual as its last column, and before it columns with X'V^-1 X = I. In
    these coordinates C = I, so no formula that follows needs an inverse.
    """

    theta: Floats
    deviance: float
    residual_ss: float  # r'V^-1 r
    rotation: Floats
    whitened: list[tuple[Floats, Floats]]  # for each stack, L^-1 and L^-1 [X y], where V = L L'

    @property
    def estimate(self) -> Floats:
        return -self.rotation[:-1, -1]

    @property
    def root(self) -> Floats:
        """C = root root'."""
        return self.rotation[:-1, :-1]


@dataclass(frozen=True)
class Derivatives:
    """Of the deviance in theta; the information matrices are half of `observed` and `expected`."""

    gradient: Floats
    observed: Floats
    expected: Floats
    expected_full: Floats  # under ML and under REML, whichever is being fitted
    expected_restricted: Floats
    covariance_gradient: Floats  # dC / d theta_j, in the coordinates where C = I


class Likelihood:
    def __init__(self, data: list[Batch], covariance: Covariance, restricted: bool) -> None:
        self.covariance, self.restricted = covariance, restricted
        self.width = data[0].columns.shape[1]
        self.data = [piece for batch in data for piece in batch.split(self._piece_size(batch))]
        self.n_rows = round(sum(rows_counted(batch) for batch in data))

    def _piece_size(self, batch: Batch) -> int:
        rows, q, _ = batch.z.shape
        n_residual = max(self.covariance.size - len(self.covariance.pairs), 1)
        size = _WORKING_SET // (n_residual * rows * max(rows, q + self.width))
        return max(size, 1 if rows > 12 else 256)

    def at(self, theta: Floats) -> Point | None:
        """None where theta gives no positive definite V."""
        log_det, gram, whitened = 0.0, np.zeros((self.width, self.width)), []
        try:
            for batch in self.data:
                whitener = stacks.whitener(self.covariance.matrix(theta, batch))
                columns = np.ascontiguousarray(stacks.product(whitener, batch.columns))
                log_det -= 2 * float(np.log(stacks.diagonal(whitener)).sum(axis=0) @ batch.frequency)
                gram += stacks.cross(columns, columns)
                whitened.append((whitener, columns))
            lower = np.linalg.cholesky(gram)
        except np.linalg.LinAlgError:
            return None
        pivots = np.diag(lower)
        rotation = np.linalg.inv(lower.T)
        rotation[:, -1] *= pivots[-1]
        deviance = self.n_rows * np.log(2 * np.pi) + log_det + pivots[-1] ** 2
        if self.restricted:
            deviance += 2 * np.log(pivots[:-1] / np.sqrt(2 * np.pi)).sum()
        point = Point(theta, float(deviance), float(pivots[-1] ** 2), rotation, whitened)
        return point if np.isfinite(deviance) else None

    def _pieces(self, point: Point) -> Iterator[tuple[Batch, Floats, Floats]]:
        """For each stack: L^-1, and the whitened and rotated [X r]."""
        for batch, (whitener, columns) in zip(self.data, point.whitened, strict=True):
            yield batch, whitener, point.rotation.T @ columns

    def derivatives(self, point: Point) -> Derivatives:
        covariance, theta = self.covariance, point.theta
        # Subtraction spares most of the work, but would lose its digits where sigma2 is small beside D.
        by_subtraction = covariance.is_plain and theta[-1] > 1e-3 * theta.max()
        sums, curvature = TraceSums(covariance, self.width), np.zeros((covariance.size,) * 2)
        for batch, whitener, columns in self._pieces(point):
            z = stacks.product(whitener, batch.z)
            scores = sums.add_random(z, columns, batch.frequency)
            if not by_subtraction and covariance.n_variances:
                changes = covariance.residual_derivatives(theta, batch, whitener)
                sums.add_residual(changes, z, columns, scores, batch.frequency)
            if covariance.serial:
                curvature += covariance.curvature(theta, batch, self._slope_in_v(batch, whitener, columns))
        if by_subtraction:
            sums.complete_plain(theta, self.n_rows, point.residual_ss)
        trace, first, (full, fixed, residual) = sums.totals()
        slopes, mixed = first[:, :-1, :-1], first[:, :-1, -1]
        flat = slopes.reshape(len(theta), -1)
        restricted = full - 2 * fixed + flat @ flat.T
        expected = restricted if self.restricted else full
        gradient = trace - first[:, -1, -1] - self.restricted * slopes.trace(axis1=1, axis2=2)
        observed = 2 * (residual - mixed @ mixed.T) - expected + curvature
        return Derivatives(gradient, observed, expected, full, restricted, slopes)

    def _slope_in_v(self, batch: Batch, whitener: Floats, columns: Floats) -> Floats:
        """The deviance's derivative in each entry of V."""
        used = columns if self.restricted else columns[:, -1:]
        inner = -stacks.product(used, stacks.transposed(used))
        stacks.diagonal(inner)[...] += batch.frequency
        return stacks.product(stacks.product(stacks.transposed(whitener), inner), whitener)

    def weighted_second(self, point: Point, weights: Floats) -> Floats:
        """sum over j, k of weights[j, k] X'V^-1 V_j V^-1 V_k V^-1 X, where C = I."""
        total = np.zeros((self.width - 1, self.width - 1))
        for batch, whitener, columns in self._pieces(point):
            moved = stacks.product(self.covariance.derivatives(point.theta, batch, whitener), columns[:, :-1])
            total += stacks.cross(np.tensordot(weights, moved, 1), moved).sum(axis=0)
        return total
