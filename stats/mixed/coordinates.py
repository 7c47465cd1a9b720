"""Cholesky coordinates around one theta, in which every step is allowed and the boundary is an ordinary place.

Each block of D, and each residual variance, is U (S + step)(S + step)'U', where U S^2 U' is its present
eigendecomposition, largest first, and the step is lower triangular. An optimum with a singular D is
then a plain minimum, and a false one, from which some variance should grow, is a saddle.
"""

import math
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from ..arrays import Floats, Ints
from .likelihood import Derivatives
from .structure import Block, Structure

# The least SD of a walled variance: zero to every digit shown, yet R's derivatives stay finite.
_WALL = 1e-7
# Curvatures are scaled to about 1, so that one below this is the rounding error of a flat direction.
_FLAT = 1e-12
# An SD this small beside the block's largest has a variance below its rounding error.
_NEGLIGIBLE_SD = 1e-8


@cache
def _triangle(size: int) -> tuple[Ints, Ints]:
    rows, columns = np.tril_indices(size)
    return rows, columns


@cache
def _place_in_triangle(size: int) -> Ints:
    (rows, columns), places = _triangle(size), np.empty((size, size), dtype=int)
    places[rows, columns] = places[columns, rows] = np.arange(len(rows))
    return places


def _symmetric(entries: Floats, size: int) -> Floats:
    return entries[_place_in_triangle(size)]


@dataclass(frozen=True)
class Quadratic:
    """The deviance to second order, along the principal axes of its curvature."""

    gradient: Floats
    curvatures: Floats  # the least first
    directions: Floats  # takes a step along those axes into the Cholesky coordinates
    jacobian: Floats  # of theta in the Cholesky coordinates

    @cached_property
    def _newton(self) -> Floats:
        return np.asarray(-self.gradient / np.maximum(np.abs(self.curvatures), _FLAT))

    @cached_property
    def decrement(self) -> float:
        """The squared Newton decrement: twice what the deviance could still fall by, at a saddle too."""
        return float(min(self.curvatures[0], 0) ** 2 / 4 - self.gradient @ self._newton)

    def newton_step(self) -> Floats:
        """Gives Newton's step, lengthened where that is needed to leave a saddle."""
        escape = np.sqrt(np.maximum(-self.curvatures, 0) / 2)
        return np.asarray(np.copysign(np.maximum(np.abs(self._newton), escape), self._newton))

    def theta_covariance(self) -> Floats:
        """Inverts the observed information. On the boundary, D keeps its rank."""
        curved = self.curvatures > _FLAT
        root = self.jacobian @ self.directions[:, curved] / np.sqrt(self.curvatures[curved] / 2)
        return np.asarray(root @ root.T)


@dataclass(frozen=True)
class _Axes:
    """One block's eigenvectors and SDs, the largest first."""

    block: Block
    vectors: Floats
    sds: Floats

    @classmethod
    def of(cls, block: Block, theta: Floats) -> "_Axes":
        if block.size == 1:
            return cls(block, np.ones((1, 1)), np.sqrt(np.maximum(theta[block.place], 0)))
        variances, vectors = np.linalg.eigh(_symmetric(theta[block.place], block.size))
        return cls(block, vectors[:, ::-1], np.sqrt(np.maximum(variances[::-1], 0)))

    def expansion(self, derivatives: Derivatives) -> tuple[Floats | float, Floats | float, Floats | float]:
        """Gives theta's Jacobian in the step, the curvature that theta's own bend adds, and a least scale.

        At a zero variance the deviance is quartic in the step, which is what sets that scale.
        """
        place, size = self.block.place, self.block.size
        if size == 1:
            j, sd = place.start, float(self.sds[0])
            pressed = self.block.walled and sd < 2 * _WALL and derivatives.gradient[j] > 0
            return (
                0 if pressed else 2 * sd,
                2 * derivatives.gradient[j],
                math.sqrt(abs(derivatives.expected[j, j])),
            )
        rows, columns = _triangle(size)
        first, second = self.vectors[rows], self.vectors[columns]
        crossed = first[:, rows] * second[:, columns] + first[:, columns] * second[:, rows]
        in_d = _symmetric(derivatives.gradient[place], size)
        in_d.flat[:: size + 1] *= 2
        turned = self.vectors.T @ in_d @ self.vectors
        bend = np.where(columns[:, None] == columns, turned[rows[:, None], rows], 0)
        squares = first * second
        quartic = ((derivatives.expected[place, place] @ squares) * squares).sum(axis=0)
        return crossed * self.sds[columns], bend, np.sqrt(np.abs(quartic))[rows]


class CholeskyCoordinates:
    def __init__(self, structure: Structure, theta: Floats) -> None:
        self.structure, self.theta = structure, theta

    @cached_property
    def _axes(self) -> list[_Axes]:
        return [_Axes.of(block, self.theta) for block in self.structure.blocks]

    @property
    def is_inside(self) -> bool:
        """Whether every block is positive definite."""
        return all(axes.sds[-1] > 0 for axes in self._axes)

    def moved(self, step: Floats) -> "CholeskyCoordinates":
        theta = self.theta + step
        for axes in self._axes:
            block, factor = axes.block, np.diag(axes.sds)
            lower = _triangle(block.size)
            factor[lower] += step[block.place]
            factor = np.maximum(factor, _WALL) if block.walled else axes.vectors @ factor
            theta[block.place] = (factor @ factor.T)[lower]
        return CholeskyCoordinates(self.structure, theta)

    def held_back(self, target: Floats, share: float) -> "CholeskyCoordinates":
        """Gives the target, except that no variance in any direction falls below a share of its present size."""
        theta = target.copy()
        for axes in self._axes:
            place, size = axes.block.place, axes.block.size
            sds = np.maximum(axes.sds, _NEGLIGIBLE_SD * axes.sds[0] + np.finfo(float).tiny ** (1 / 3))
            inward = axes.vectors / sds
            ratios, turn = np.linalg.eigh(inward.T @ _symmetric(target[place], size) @ inward)
            factor = (axes.vectors * sds) @ turn * np.sqrt(np.maximum(ratios, share))
            theta[place] = (factor @ factor.T)[_triangle(size)]
        return CholeskyCoordinates(self.structure, theta)

    def quadratic(self, derivatives: Derivatives) -> Quadratic:
        size = len(self.theta)
        jacobian, bend, least_scale = np.eye(size), np.zeros((size, size)), np.ones(size)
        for axes in self._axes:
            place = axes.block.place
            jacobian[place, place], bend[place, place], least_scale[place] = axes.expansion(derivatives)
        information = ((derivatives.expected @ jacobian) * jacobian).sum(axis=0)
        scale = 1 / np.sqrt(np.abs(information) + np.abs(bend.diagonal()) + least_scale)
        hessian = (jacobian.T @ derivatives.observed @ jacobian + bend) * scale * scale[:, None]
        curvatures, vectors = np.linalg.eigh(hessian)
        directions = scale[:, None] * vectors
        return Quadratic(derivatives.gradient @ jacobian @ directions, curvatures, directions, jacobian)
