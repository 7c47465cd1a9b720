"""Linear algebra on stacks of small matrices, shaped (rows, columns, stack).

With the stack as the last, contiguous axis, a loop over a few rows of whole-array operations beats
numpy's batched routines, which pay a call for each matrix. Large matrices go to those routines.
"""

import math
from collections.abc import Iterator

import numpy as np

from ..arrays import Floats
from .grouping import pieces

# Where numpy's batched routines were measured to win: for matrices of more rows, or for fewer matrices.
LARGE, _FEW = 12, 24
_ONE_THREAD = 8192  # BLAS calls on its threads for a longer product, and they stall on a busy machine
_SHORT = 500  # a product too short to gain from being cut up
_THIN = 6  # for so few long rows, BLAS takes their dot products faster than their matrix product
_DEPENDENT = 1e-11  # of a column's length: what rounding leaves of one that follows from the others


def reuse_freed_memory() -> None:
    """Once glibc has freed a block this large, it keeps smaller ones for reuse and spares their page faults."""
    np.empty(31 * 2**20, np.uint8)


def transposed(stack: Floats) -> Floats:
    return stack.swapaxes(-3, -2)


def product(left: Floats, right: Floats) -> Floats:
    """Multiplies the matrices in pairs. Either side may have further leading axes."""
    if left.shape[-2] > LARGE:
        a, b = (np.ascontiguousarray(side.mT.swapaxes(-3, -2)) for side in (left, right))
        return np.asarray((a @ b).swapaxes(-3, -2).mT)
    return np.asarray(np.einsum("...ijn,...jkn->...ikn", left, right))


def stretches(length: int) -> Iterator[slice]:
    """Cuts a long axis into parts that BLAS multiplies in one thread."""
    return pieces(length, _ONE_THREAD)


def gram(rows: Floats) -> Floats:
    """Gives rows rows', for one wide matrix."""
    if rows.shape[1] < _SHORT:
        return rows @ rows.T
    total = np.zeros((len(rows), len(rows)))
    for stretch in stretches(rows.shape[1]):
        part = rows[:, stretch]
        total += np.vecdot(part[:, None], part) if 1 < len(rows) <= _THIN else part @ part.T
    return total


def inner_products(arrays: Floats) -> Floats:
    """Gives the sum of products of each pair of the arrays that lie along the first axis."""
    return gram(arrays.reshape(len(arrays), math.prod(arrays.shape[1:])))


def cross(left: Floats, right: Floats) -> Floats:
    """Sums left'right over a stack."""
    if left.shape[-3] <= LARGE:
        return np.asarray((left @ right.swapaxes(-1, -2)).sum(axis=-3))
    length = left.shape[-3] * left.shape[-1]
    a, b = (transposed(side).reshape(*side.shape[:-3], side.shape[-2], length) for side in (left, right))
    return np.asarray(a @ b.swapaxes(-1, -2))


def diagonal(stack: Floats) -> Floats:
    """Gives a view of the diagonals, which can be written to."""
    return np.asarray(np.einsum("...iin->...in", stack))


def invert_lower(lower: Floats) -> Floats:
    """Reads only the lower triangle."""
    inverse = np.zeros(lower.shape)
    for i in range(len(lower)):
        np.divide(1, lower[i, i], out=inverse[i, i])
        if i:
            np.einsum("jn,jkn->kn", lower[i, :i] * -inverse[i, i], inverse[:i, :i], out=inverse[i, :i])
    return inverse


def whitener(covariance: Floats) -> Floats:
    """Inverts each lower Cholesky factor. Raises LinAlgError unless all are positive definite."""
    size, _, count = covariance.shape
    if size > LARGE or count < _FEW:
        inverse = np.linalg.inv(np.linalg.cholesky(covariance.transpose(2, 0, 1)))
        return np.ascontiguousarray(inverse.transpose(1, 2, 0))
    lower = np.empty(covariance.shape)
    for j in range(size):
        column = covariance[j:, j]
        if j:
            column = column - np.einsum("ikn,kn->in", lower[j:, :j], lower[j, :j])
        if not column[0].min() > 0:
            raise np.linalg.LinAlgError("not positive definite")
        np.divide(column, np.sqrt(column[0]), out=lower[j:, j])
    return invert_lower(lower)


def inverse(covariance: Floats) -> Floats:
    root = whitener(covariance)
    return product(transposed(root), root)


def recursion(coefficients: Floats, terms: Floats, backwards: bool = False) -> Floats:
    """Solves x[t] = coefficients[t] x[t - 1] + terms[t] down the rows, where coefficients[0] is zero.

    `backwards` solves the transposed system. All the series, end to end, are one bidiagonal matrix.
    """
    from scipy.linalg.lapack import dtbtrs

    bands = np.ones((2, coefficients.size))
    bands[1] = -np.roll(coefficients.T.ravel(), -1)
    series = np.moveaxis(terms, -3, -1)
    flat = series.reshape(-1, coefficients.size).T
    solved, _ = dtbtrs(bands, flat, uplo="L", trans="T" if backwards else "N", diag="U")
    return np.asarray(np.moveaxis(solved.T.reshape(series.shape), -1, -3))


def gram_schmidt(columns: Floats, count: int, tolerance: float = _DEPENDENT) -> Floats:
    """Runs modified Gram-Schmidt in place, on an array shaped (columns, rows, stack).

    The first `count` columns become orthonormal (or zero, where one depends on those before it) and
    the others become their residuals. Returns the first `count` rows of R.
    """
    factor = np.zeros((count, len(columns), columns.shape[-1]))
    for j in range(count):
        square = np.einsum("kn,kn->n", columns[j], columns[j])
        independent = square > tolerance**2 * np.einsum("in,in->n", factor[:j, j], factor[:j, j])
        factor[j, j] = np.where(independent, np.sqrt(square), 0)
        columns[j] *= 1 / np.where(independent, factor[j, j], np.inf)
        factor[j, j + 1 :] = np.einsum("kn,ckn->cn", columns[j], columns[j + 1 :])
        columns[j + 1 :] -= factor[j, j + 1 :, None] * columns[j]
    return factor
