"""Restates a model in orthogonal columns and a unit of its own, so that the user's units cost no digits."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ..algebra import stacks
from ..algebra.columns import orthogonalise
from ..arrays import Floats, Ints
from ..failures import DependentColumnsError, ExactFitError
from .batches import Rows
from .covariance import Covariance
from .problem import Problem, n_codes
from .structure import Structure

# A residual this small beside the fitted values is their rounding error.
_ROUNDING = 1e-13


@dataclass(frozen=True)
class Scaled:
    """The columns are orthogonal with unit mean square, and y is its least-squares residual over `unit`."""

    rows: Rows
    structure: Structure
    kept: Ints  # the columns of X that depend on no earlier one
    x_transform: Floats
    z_transform: Floats
    w_transform: Floats
    least_squares: Floats
    unit: float

    @classmethod
    def of(cls, problem: Problem) -> "Scaled":
        n, q = len(problem.y), len(problem.z)
        fixed = orthogonalise(problem.x)
        all_kept = len(fixed.kept) == len(problem.x)
        kept = problem.x if all_kept else problem.x[fixed.kept]
        columns, least_squares = _regress(problem.y, kept, fixed.transform)
        unit = math.sqrt((stacks.gram(columns[-1:]).item() + problem.extra_ss) / (n + problem.extra_df))
        if n + problem.extra_df <= len(kept) or unit <= _ROUNDING * np.abs(least_squares).max(initial=0):
            raise ExactFitError
        columns[-1] /= unit
        # In the usual growth curve X begins with Z, which halves the work of reducing the data.
        x_starts_with_z = (
            problem.block_sizes == (q,) and all_kept and np.array_equal(problem.z, problem.x[:q])
        )
        if x_starts_with_z:
            z_transform, z = fixed.transform[:q, :q], columns[:q]
        else:
            z_transform = _block_transform(problem.z, problem.block_sizes)
            z = z_transform.T @ problem.z
        w_transform = _block_transform(problem.w, problem.cluster_block_sizes, first=q)
        rows = Rows(
            problem.counts,
            z,
            w_transform.T @ problem.w,
            columns,
            problem.level,
            problem.time if problem.serial else None,
            problem.strata,
            problem.clusters,
            x_starts_with_z,
        )
        structure = structure_of(problem, unit)
        return cls(
            rows, structure, fixed.kept, fixed.transform, z_transform, w_transform, least_squares, unit
        )

    def with_z_transform(self, transform: Floats, z: Floats) -> "Scaled":
        """Takes another basis for the user's `z`, whose effects must all be of one term."""
        rows = replace(self.rows, z=transform.T @ z, x_starts_with_z=False)
        return replace(self, rows=rows, z_transform=transform)


def structure_of(problem: Problem, unit: float = 1.0) -> Structure:
    if problem.known_variance is None:
        individual = Covariance(problem.block_sizes, n_codes(problem.level), problem.serial)
    else:
        individual = Covariance(problem.block_sizes, 0, None, problem.known_variance / unit**2)
    return Structure(individual, n_codes(problem.strata), Covariance(problem.cluster_block_sizes, 0))


def _regress(y: Floats, x: Floats, transform: Floats) -> tuple[Floats, Floats]:
    """Gives the orthogonal columns with y's residual on them below, and the coefficients."""
    columns, coefficients = np.empty((len(x) + 1, len(y))), np.zeros(len(x))
    for part in stacks.stretches(len(y)):
        coefficients += np.matmul(transform.T, x[:, part], out=columns[:-1, part]) @ y[part] / len(y)
    for part in stacks.stretches(len(y)):
        np.subtract(y[part], coefficients @ columns[:-1, part], out=columns[-1, part])
    return columns, coefficients


def _block_transform(columns: Floats, block_sizes: tuple[int, ...], first: int = 0) -> Floats:
    """Mixes columns only within a term, as more would change the model. Errors count them from `first`."""
    transform, start = np.zeros((len(columns), len(columns))), 0
    for size in block_sizes:
        block = slice(start, start + size)
        own = orthogonalise(columns[block])
        if len(own.kept) < size:
            raise DependentColumnsError(first + start + np.setdiff1d(np.arange(size), own.kept))
        transform[block, block], start = own.transform, start + size
    return transform
