"""Linear algebra on stacks of small matrices, shaped (rows, columns, stack).

With the stack as the last, contiguous axis, a loop over a few rows of whole-array operations beats
numpy's batched routines, which pay a call for each matrix. Large matrices go to those routines.
"""

from collections.abc import Iterator

import numpy as np

from ..arrays import Floats
from .grouping import pieces

_LARGE = 12
_FEW = 24
_ONE_THREAD = 8192
_DEPENDENT = 1e-11


def transposed(stack: Floats) -> Floats:
    return stack.swapaxes(-3, -2)


def product(left: Floats, right: Floats) -> Floats:
    """Matrix products; either side may have further leading axes."""
    if left.shape[-2] > _LARGE:
        a, b = (np.ascontiguousarray(np.moveaxis(side, -1, -3)) for side in (left, right))
        return np.moveaxis(a @ b, -3, -1)
    return np.asarray(np.einsum("...ijn,...jkn->...ikn", left, right))


def stretches(length: int) -> Iterator[slice]:
    """Parts of a long axis, each too short for BLAS to call on its threads, which stall on a busy machine."""
    return pieces(length, _ONE_THREAD)


def gram(rows: Floats) -> Floats:
    """rows rows', for one wide matrix."""
    if rows.shape[1] < 500:
        return rows @ rows.T
    total = np.zeros((len(rows), len(rows)))
    for stretch in stretches(rows.shape[1]):
        part = rows[:, stretch]
        # For a few rows, BLAS's general product is twice as fast as the symmetric one.
        total += part @ (part if len(rows) > _LARGE else part.copy(order="K")).T
    return total


def cross(left: Floats, right: Floats) -> Floats:
    """The sum of left'right over a stack."""
    if left.shape[-3] <= _LARGE:
        return np.asarray((left @ right.swapaxes(-1, -2)).sum(axis=-3))
    length = left.shape[-3] * left.shape[-1]
    a, b = (transposed(side).reshape(*side.shape[:-3], side.shape[-2], length) for side in (left, right))
    return np.asarray(a @ b.swapaxes(-1, -2))


def diagonal(stack: Floats) -> Floats:
    """A view of the diagonals, which can be written to."""
    return np.asarray(np.einsum("...iin->...in", stack))


def invert_lower(lower: Floats) -> Floats:
    inverse = np.zeros(lower.shape)
    for i in range(len(lower)):
        inverse[i, i] = 1 / lower[i, i]
        inverse[i, :i] = np.einsum("jn,jkn->kn", lower[i, :i], inverse[:i, :i]) * -inverse[i, i]
    return inverse


def whitener(covariance: Floats) -> Floats:
    """The inverse of each lower Cholesky factor. Raises LinAlgError unless all are positive definite."""
    size, _, count = covariance.shape
    if size > _LARGE or count < _FEW:
        inverse = np.linalg.inv(np.linalg.cholesky(covariance.transpose(2, 0, 1)))
        return np.ascontiguousarray(inverse.transpose(1, 2, 0))
    lower = np.zeros(covariance.shape)
    for j in range(size):
        column = covariance[j:, j] - np.einsum("ikn,kn->in", lower[j:, :j], lower[j, :j])
        if not column[0].min() > 0:
            raise np.linalg.LinAlgError("not positive definite")
        lower[j:, j] = column / np.sqrt(column[0])
    return invert_lower(lower)


def inverse(covariance: Floats) -> Floats:
    root = whitener(covariance)
    return product(transposed(root), root)


def gram_schmidt(columns: Floats, count: int, tolerance: float = _DEPENDENT) -> Floats:
    """Modified Gram-Schmidt in place, on an array shaped (columns, rows, stack).

    The first `count` columns become orthonormal (or zero, where one depends on those before it) and
    the others become their residuals. Returns the first `count` rows of R.
    """
    factor = np.zeros((count, len(columns), columns.shape[-1]))
    sizes = np.einsum("ckn,ckn->cn", columns[:count], columns[:count])
    for j in range(count):
        square = np.einsum("kn,kn->n", columns[j], columns[j])
        independent = square > tolerance**2 * sizes[j]
        factor[j, j] = np.sqrt(square) * independent
        columns[j] *= independent / np.where(independent, factor[j, j], 1)
        factor[j, j + 1 :] = np.einsum("kn,ckn->cn", columns[j], columns[j + 1 :])
        columns[j + 1 :] -= factor[j, j + 1 :, None] * columns[j]
    return factor
