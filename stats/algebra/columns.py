"""Finds dependent columns, and makes badly scaled ones well conditioned."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints
from ..failures import DependentColumnsError
from . import stacks

# Of a column's length: what rounding leaves of one that follows from those before it.
_ALIASED = 1e-11
# Above this least eigenvalue of the scaled cross-products, their Cholesky factor keeps ten digits.
_WELL_CONDITIONED = 1e-6
_CONSTANT = 1e-13  # a spread that is the rounding error of the mean
_SINGULAR = 1e-7  # a singular value whose square is at the rounding error of a correlation matrix
_INVOLVED = 1e-4  # a column's part in a null direction, above which the refusal names it


@dataclass(frozen=True)
class Orthogonalised:
    """`transform.T @ columns[kept]` are orthogonal, with unit mean square. `transform` is triangular."""

    kept: Ints
    transform: Floats


def triangular_factor(matrix: Floats) -> Floats:
    """Gives R of the QR decomposition."""
    return np.asarray(np.linalg.qr(matrix, mode="r"))


def orthogonalise(columns: Floats) -> Orthogonalised:
    """Takes columns as rows of an array, and drops each that depends on those before it."""
    n_columns, n_rows = columns.shape
    gram = stacks.gram(columns)
    sizes = np.sqrt(np.diag(gram))
    sizes[sizes == 0] = 1
    scaled = gram / np.outer(sizes, sizes)
    kept: Ints = np.arange(n_columns)
    if not n_columns or np.linalg.eigvalsh(scaled)[0] > _WELL_CONDITIONED:
        factor: Floats = np.linalg.cholesky(scaled).T
    else:
        # The cross-products have lost too many digits to tell near from exact dependence.
        factor = triangular_factor((columns / sizes[:, None]).T)
        kept = _independent(factor)
        factor = triangular_factor(factor[:, kept])
    return Orthogonalised(kept, np.linalg.inv(factor) / sizes[kept, None] * n_rows**0.5)


def _independent(factor: Floats) -> Ints:
    span, kept = np.zeros((len(factor), 0)), []
    for j, column in enumerate(factor.T):
        for _ in range(2):
            column = column - span @ (span.T @ column)
        if (size := np.linalg.norm(column)) > _ALIASED:
            span = np.column_stack([span, column / size])
            kept.append(j)
    return np.array(kept, dtype=int)


def covariance_root(rows: Floats) -> Floats:
    """Gives the triangular R with R'R the sample covariance, or names the columns that make it singular."""
    mean = rows.mean(axis=0)
    root = np.linalg.qr(rows - mean, mode="r") / (len(rows) - 1) ** 0.5
    spreads = np.linalg.norm(root, axis=0)
    if (constant := spreads <= _CONSTANT * np.abs(mean)).any():
        raise DependentColumnsError(np.flatnonzero(constant))
    _, values, vectors = np.linalg.svd(root / spreads)
    if (null := values < _SINGULAR).any():
        raise DependentColumnsError(np.flatnonzero(np.abs(vectors[null]).max(axis=0) > _INVOLVED))
    return np.asarray(root)
