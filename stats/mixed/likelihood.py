"""The deviance (-2 log-likelihood) with the fixed effects profiled out, and its derivatives."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from .. import stacks
from ..arrays import Floats
from .covariance import Covariance, rows_counted
from .units import Units

# Numbers in the largest array of one piece of work: about the size of the processor's cache.
_WORKING_SET = 150_000


@dataclass(frozen=True)
class Point:
    """The likelihood at one theta.

    [X y] @ rotation has the residual as its last column, and before it columns with X'V^-1 X = I. In
    these coordinates C = I, so no formula that follows needs an inverse.
    """

    theta: Floats
    deviance: float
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
    covariance_slopes: Floats  # dC / d theta_j, in the coordinates where C = I


class Likelihood:
    def __init__(self, data: list[Units], covariance: Covariance, restricted: bool) -> None:
        self.covariance, self.restricted = covariance, restricted
        self.width = data[0].columns.shape[1]
        self.data = [piece for units in data for piece in units.split(self._piece_size(units))]
        self.n_rows = round(sum(rows_counted(units) for units in data))

    def _piece_size(self, units: Units) -> int:
        rows = len(units.z)
        size = _WORKING_SET // (max(self.covariance.size, 1) * rows * max(rows, self.width))
        return max(size, 1 if rows > 12 else 256)

    def at(self, theta: Floats) -> Point | None:
        """None where theta gives no positive definite V."""
        log_det, gram, whitened = 0.0, np.zeros((self.width, self.width)), []
        try:
            for units in self.data:
                whitener = stacks.whitener(self.covariance.matrix(theta, units))
                columns = np.ascontiguousarray(stacks.product(whitener, units.columns))
                log_det -= 2 * float(np.log(stacks.diagonal(whitener)).sum(axis=0) @ units.weight)
                gram += _cross(columns, columns)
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
        return Point(theta, float(deviance), rotation, whitened) if np.isfinite(deviance) else None

    def _pieces(self, point: Point) -> Iterator[tuple[Units, Floats, Floats, Floats]]:
        """For each stack: L^-1, the whitened and rotated [X r], and L^-1 V_j L^-T."""
        for units, (whitener, columns) in zip(self.data, point.whitened, strict=True):
            changes = self.covariance.derivatives(point.theta, units, whitener)
            yield units, whitener, point.rotation.T @ columns, changes

    def derivatives(self, point: Point) -> Derivatives:
        m = self.covariance.size
        trace, first = np.zeros(m), np.zeros((m, self.width, self.width))
        traces, second, second_residual, curvature = np.zeros((4, m, m))
        for units, whitener, columns, changes in self._pieces(point):
            weighted = (changes * np.sqrt(units.weight)).reshape(m, -1)
            trace += stacks.diagonal(changes).sum(axis=1) @ units.weight
            traces += weighted @ weighted.T  # tr(V^-1 V_j V^-1 V_k)
            moved = np.ascontiguousarray(stacks.product(changes, columns))
            first += _cross(moved, columns)  # [X r]' V^-1 V_j V^-1 [X r]
            flat, residual = moved.reshape(m, -1), moved[:, :, -1].reshape(m, -1)
            second += flat @ flat.T  # the trace of [X r]' V^-1 V_j V^-1 V_k V^-1 [X r]
            second_residual += residual @ residual.T
            if self.covariance.serial:
                slope = self._slope_in_v(units, whitener, columns)
                curvature += self.covariance.curvature(point.theta, units, slope)
        slopes, mixed = first[:, :-1, :-1], first[:, :-1, -1]
        flat = slopes.reshape(m, -1)
        restricted = traces - 2 * (second - second_residual) + flat @ flat.T
        expected = restricted if self.restricted else traces
        gradient = trace - first[:, -1, -1] - self.restricted * np.einsum("jpp->j", slopes)
        observed = 2 * (second_residual - mixed @ mixed.T) - expected + curvature
        return Derivatives(gradient, observed, expected, traces, restricted, slopes)

    def _slope_in_v(self, units: Units, whitener: Floats, columns: Floats) -> Floats:
        """The deviance's derivative in each entry of V."""
        used = columns if self.restricted else columns[:, -1:]
        inner = -stacks.product(used, stacks.transposed(used))
        stacks.diagonal(inner)[...] += units.weight
        return stacks.product(stacks.product(stacks.transposed(whitener), inner), whitener)

    def weighted_second(self, point: Point, weights: Floats) -> Floats:
        """sum over j, k of weights[j, k] X'V^-1 V_j V^-1 V_k V^-1 X, where C = I."""
        total = np.zeros((self.width - 1, self.width - 1))
        for _, _, columns, changes in self._pieces(point):
            moved = stacks.product(changes, columns[:, :-1])
            total += _cross(np.tensordot(weights, moved, 1), moved).sum(axis=0)
        return total


def _cross(left: Floats, right: Floats) -> Floats:
    """The sum of left'right over a stack."""
    if left.shape[-3] * left.shape[-2] < 200:
        return np.asarray((left @ right.swapaxes(-1, -2)).sum(axis=-3))
    a, b = (side.swapaxes(-3, -2).reshape(*side.shape[:-3], side.shape[-2], -1) for side in (left, right))
    return np.asarray(a @ b.swapaxes(-1, -2))
