"""Coordinates around one theta in which every step is allowed and the boundary is an ordinary place.

Each block of D, and each residual variance, is U (S + step)(S + step)'U', where U S^2 U' is its present
eigendecomposition, largest first, and the step is lower triangular. An optimum with a singular D is
then a plain minimum, and a false one, from which some variance should grow, is a saddle.
"""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from ..arrays import Floats, Ints
from .covariance import Covariance
from .likelihood import Derivatives

_WALL = 1e-7


@cache
def _triangle(size: int) -> tuple[Ints, Ints]:
    rows, columns = np.tril_indices(size)
    return rows, columns


def _symmetric(entries: Floats, size: int) -> Floats:
    rows, columns = _triangle(size)
    matrix = np.empty((size, size))
    matrix[rows, columns] = matrix[columns, rows] = entries
    return matrix


@dataclass(frozen=True)
class _Block:
    place: slice
    axes: Floats
    variances: Floats
    # With serial correlation R is linear in each residual SD, so zero is a wall and not a turning point.
    walled: bool = False

    @property
    def spreads(self) -> Floats:
        return np.sqrt(np.maximum(self.variances, 0))


@dataclass(frozen=True)
class Quadratic:
    """The deviance to second order. `directions` takes a step along its axes into the coordinates."""

    slopes: Floats
    curvatures: Floats
    directions: Floats
    jacobian: Floats

    @cached_property
    def decrement(self) -> float:
        """Twice what the deviance could still fall by."""
        newton = self.slopes**2 / np.maximum(np.abs(self.curvatures), 1e-12)
        return float(newton.sum() + min(self.curvatures[0], 0) ** 2 / 4)

    def newton_step(self) -> Floats:
        step = -self.slopes / np.maximum(np.abs(self.curvatures), 1e-12)
        escape = np.sqrt(np.maximum(-self.curvatures, 0) / 2)
        return np.asarray(np.copysign(np.maximum(np.abs(step), escape), step))

    def theta_covariance(self) -> Floats:
        """From the observed information. On the boundary, D keeps its rank."""
        curved = self.curvatures > 1e-12
        root = self.jacobian @ self.directions[:, curved] / np.sqrt(self.curvatures[curved] / 2)
        return np.asarray(root @ root.T)


class CholeskyCoordinates:
    def __init__(self, covariance: Covariance, theta: Floats) -> None:
        self.theta, self.blocks = theta, []
        start = 0
        for size in (*covariance.block_sizes, *[1] * covariance.n_variances):
            place = slice(start, start := start + size * (size + 1) // 2)
            if size == 1:
                walled = (
                    bool(covariance.serial) and covariance.n_variances > 1 and start > len(covariance.pairs)
                )
                self.blocks.append(_Block(place, np.ones((1, 1)), theta[place], walled))
            else:
                variances, axes = np.linalg.eigh(_symmetric(theta[place], size))
                self.blocks.append(_Block(place, axes[:, ::-1], variances[::-1]))

    @property
    def is_inside(self) -> bool:
        return all(block.variances[-1] > 0 for block in self.blocks)

    def moved(self, step: Floats) -> Floats:
        theta = self.theta + step
        for block in self.blocks:
            lower, factor = _triangle(len(block.axes)), np.diag(block.spreads)
            factor[lower] += step[block.place]
            factor = np.maximum(factor, _WALL) if block.walled else block.axes @ factor
            theta[block.place] = (factor @ factor.T)[lower]
        return theta

    def held_back(self, target: Floats, share: float) -> Floats:
        """The target, except that no variance in any direction falls below a share of its present size."""
        theta = target.copy()
        for block in self.blocks:
            size = len(block.axes)
            spreads = np.maximum(block.spreads, 1e-8 * block.spreads[0] + 1e-100)
            inward = block.axes / spreads
            ratios, axes = np.linalg.eigh(inward.T @ _symmetric(target[block.place], size) @ inward)
            factor = (block.axes * spreads) @ axes * np.sqrt(np.maximum(ratios, share))
            theta[block.place] = (factor @ factor.T)[_triangle(size)]
        return theta

    def quadratic(self, derivatives: Derivatives) -> Quadratic:
        m = len(self.theta)
        jacobian, bend, floor = np.eye(m), np.zeros((m, m)), np.ones(m)
        for block in self.blocks:
            place, (rows, columns) = block.place, _triangle(len(block.axes))
            if len(rows) == 1:  # what follows, for a single variance
                j = place.start
                jacobian[j, j], bend[j, j] = 2 * block.spreads[0], 2 * derivatives.gradient[j]
                floor[j] = abs(derivatives.expected[j, j]) ** 0.5
                if block.walled and block.spreads[0] < 2 * _WALL and derivatives.gradient[j] > 0:
                    jacobian[j, j] = 0  # pressed against the wall, it stays there
                continue
            first, second = block.axes[rows], block.axes[columns]
            crossed = first[:, rows] * second[:, columns] + first[:, columns] * second[:, rows]
            jacobian[place, place] = crossed * block.spreads[columns]
            in_d = _symmetric(derivatives.gradient[place] * (1 + (rows == columns)), len(block.axes))
            turned = block.axes.T @ in_d @ block.axes
            bend[place, place] = turned[rows][:, rows] * (columns[:, None] == columns)
            # At a zero variance the deviance is quartic in the step, which sets the step's scale.
            squares = first * second
            quartic = ((derivatives.expected[place, place] @ squares) * squares).sum(axis=0)
            floor[place] = np.sqrt(np.abs(quartic))[rows]
        sizes = ((derivatives.expected @ jacobian) * jacobian).sum(axis=0)
        scale = 1 / np.sqrt(np.abs(sizes) + np.abs(np.diag(bend)) + floor)
        hessian = (jacobian.T @ derivatives.observed @ jacobian + bend) * scale * scale[:, None]
        curvatures, axes = np.linalg.eigh(hessian)
        directions = scale[:, None] * axes
        return Quadratic(derivatives.gradient @ jacobian @ directions, curvatures, directions, jacobian)
