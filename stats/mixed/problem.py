"""A mixed model as the user states it, and in the well-scaled columns that the engine works with."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise

import numpy as np

from ..algebra import stacks
from ..algebra.columns import orthogonalise
from ..arrays import Floats, Ints
from ..failures import DependentColumnsError, ExactFitError
from .correlation import Serial
from .covariance import Covariance
from .reduction import Reduced, Rows, keep_rows, rotate_rows


@dataclass(frozen=True)
class RandomTerm:
    """Random effects that may be correlated with one another, but not with those of another term."""

    columns: Floats  # a row for each effect


def random_terms(columns: Floats, sizes: Sequence[int]) -> tuple[RandomTerm, ...]:
    """Cuts the columns of Z into terms of these sizes."""
    return tuple(RandomTerm(columns[start:end]) for start, end in pairwise(accumulate(sizes, initial=0)))


@dataclass(frozen=True)
class Problem:
    """The observations are sorted by individual. Each column of X is a row of `x`."""

    counts: Ints
    y: Floats
    x: Floats
    random: tuple[RandomTerm, ...]
    time: Floats | None = None
    serial: Serial | None = None
    level: Ints | None = None  # which residual variance each observation has
    known_variance: float | None = None  # 0 where Z marks the times, so that D is an unstructured R
    extra_ss: float = 0.0  # pure error from outside the rows given
    extra_df: int = 0

    @cached_property
    def z(self) -> Floats:
        """The columns of Z, term after term."""
        if len(self.random) == 1:
            return self.random[0].columns
        return np.vstack([self.x[:0], *(term.columns for term in self.random)])

    @property
    def block_sizes(self) -> tuple[int, ...]:
        return tuple(len(term.columns) for term in self.random)


@dataclass(frozen=True)
class Scaled:
    """Orthogonal columns of unit mean square, and y as its least-squares residual over `unit`."""

    rows: Rows
    covariance: Covariance
    kept: Ints  # the columns of X that depend on no earlier one
    x_transform: Floats
    z_transform: Floats
    least_squares: Floats
    unit: float

    @classmethod
    def of(cls, problem: Problem) -> "Scaled":
        n = len(problem.y)
        fixed = orthogonalise(problem.x)
        all_kept = len(fixed.kept) == len(problem.x)
        kept = problem.x if all_kept else problem.x[fixed.kept]
        columns, least_squares = _regress(problem.y, kept, fixed.transform)
        x, residual = columns[:-1], columns[-1]
        unit = math.sqrt((stacks.gram(columns[-1:]).item() + problem.extra_ss) / (n + problem.extra_df))
        if n + problem.extra_df <= len(x) or unit <= 1e-13 * np.abs(least_squares).max(initial=0):
            raise ExactFitError
        residual /= unit
        q = len(problem.z)
        # The usual growth curve: sharing Z with X halves the work of reducing the data.
        shared = problem.block_sizes == (q,) and all_kept and np.array_equal(problem.z, problem.x[:q])
        z_transform = fixed.transform[:q, :q] if shared else _block_transform(problem.z, problem.block_sizes)
        z = x[:q] if shared else z_transform.T @ problem.z
        level = np.broadcast_to(0, n) if problem.level is None else problem.level
        time = problem.time if problem.serial and problem.time is not None else np.broadcast_to(0.0, n)
        if problem.known_variance is None:
            n_variances = 1 if problem.level is None else int(level.max()) + 1
            covariance = Covariance(problem.block_sizes, n_variances, problem.serial)
        else:
            covariance = Covariance(problem.block_sizes, 0, None, problem.known_variance / unit**2)
        rows = Rows(problem.counts, z, columns, level, time, shared and q > 0)
        return cls(rows, covariance, fixed.kept, fixed.transform, z_transform, least_squares, unit)

    def reduce(self, problem: Problem) -> Reduced:
        rows, n_levels = self.rows, max(self.covariance.n_variances, 1)
        if problem.serial or problem.known_variance == 0 or (n_levels > 1 and self._level_changes()):
            return keep_rows(rows)
        return rotate_rows(rows, n_levels, problem.extra_ss / self.unit**2, problem.extra_df)

    def _level_changes(self) -> bool:
        counts, level = self.rows.counts, self.rows.level
        return bool((np.repeat(level[np.cumsum(counts) - 1], counts) != level).any())


def _regress(y: Floats, x: Floats, transform: Floats) -> tuple[Floats, Floats]:
    """The orthogonal columns with y's residual on them below, and the coefficients."""
    columns, coefficients = np.empty((len(x) + 1, len(y))), np.zeros(len(x))
    for part in stacks.stretches(len(y)):
        coefficients += np.matmul(transform.T, x[:, part], out=columns[:-1, part]) @ y[part] / len(y)
    for part in stacks.stretches(len(y)):
        np.subtract(y[part], coefficients @ columns[:-1, part], out=columns[-1, part])
    return columns, coefficients


def _block_transform(z: Floats, block_sizes: tuple[int, ...]) -> Floats:
    """Mixes columns only within a block: across blocks that would change the model."""
    transform, start = np.zeros((len(z), len(z))), 0
    for size in block_sizes:
        block = slice(start, start + size)
        own = orthogonalise(z[block])
        if len(own.kept) < size:
            raise DependentColumnsError(start + np.setdiff1d(np.arange(size), own.kept))
        transform[block, block], start = own.transform, start + size
    return transform
