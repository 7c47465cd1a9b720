"""V = Z D Z' + R as a function of the variance parameters theta, with its derivatives.

theta holds the lower triangle of each block of D, then the residual variances, then the parameter of
the serial correlation. An unstructured R is a D whose Z marks the times, with no residual variance.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..algebra import stacks
from ..arrays import Floats, Ints
from .correlation import Serial
from .reduction import PADDING, Batch


@dataclass(frozen=True)
class Covariance:
    block_sizes: tuple[int, ...]
    n_variances: int = 1
    serial: Serial | None = None
    known_variance: float | None = None  # a residual variance that is not estimated

    @cached_property
    def pairs(self) -> list[tuple[int, int]]:
        """The row and column in D of each of its parameters."""
        starts = np.cumsum([0, *self.block_sizes]).tolist()
        blocks = zip(starts, self.block_sizes, strict=False)
        return [(at + i, at + j) for at, size in blocks for i in range(size) for j in range(i + 1)]

    @cached_property
    def _places(self) -> tuple[Ints, Ints]:
        rows, columns = np.array(self.pairs, dtype=int).reshape(-1, 2).T
        return rows, columns

    @cached_property
    def random_basis(self) -> Floats:
        """dD / d theta_j for each of its parameters, flattened."""
        slopes = [self.random(each) for each in np.eye(len(self.pairs))]
        return np.reshape(slopes, (len(slopes), sum(self.block_sizes) ** 2))

    @property
    def size(self) -> int:
        return len(self.pairs) + self.n_variances + (self.serial is not None)

    @property
    def variance_slice(self) -> slice:
        return slice(len(self.pairs), len(self.pairs) + self.n_variances)

    @property
    def is_plain(self) -> bool:
        return self.n_variances == 1 and self.serial is None

    def random(self, theta: Floats) -> Floats:
        """D."""
        rows, columns = self._places
        d = np.zeros((sum(self.block_sizes),) * 2)
        d[rows, columns] = d[columns, rows] = theta[: len(rows)]
        return d

    def pack(self, d: Floats, *rest: float) -> Floats:
        return np.concatenate([d[self._places], rest])

    def _row_variances(self, theta: Floats, batch: Batch) -> Floats:
        # Padding, the last entry, is a row of zeros with unit variance: it adds nothing to any sum.
        variances = theta[self.variance_slice] if self.n_variances else [self.known_variance or 0.0]
        return np.array([*variances, 1.0]).take(batch.level)

    def _serial(self, theta: Floats, batch: Batch, order: int) -> list[Floats]:
        """R, and its derivatives up to that order in the correlation's parameter."""
        assert self.serial is not None
        spread = np.sqrt(self._row_variances(theta, batch))
        lags, place = batch.lags
        scale = spread[:, None] * spread
        return [scale * each.take(place) for each in self.serial.at(float(theta[-1]), lags)[: order + 1]]

    def _shares(self, theta: Floats, batch: Batch) -> Floats:
        """d ln R / d variance, for each variance and entry of R."""
        member = batch.level == np.arange(self.n_variances)[:, None, None]
        half = member / (2 * theta[self.variance_slice, None, None])
        return np.asarray(half[:, :, None] + half[:, None])

    def matrix(self, theta: Floats, batch: Batch) -> Floats:
        v = stacks.product(self.random(theta) @ batch.z, stacks.transposed(batch.z))
        if self.serial:
            return v + self._serial(theta, batch, 0)[0]
        stacks.diagonal(v)[...] += self._row_variances(theta, batch)
        return v

    def derivatives(self, theta: Floats, batch: Batch, left: Floats) -> Floats:
        """left (dV / d theta_j) left' for each j, shaped (parameters, rows, rows, batch)."""
        result = np.empty((self.size, len(left), len(left), len(batch)))
        z = stacks.transposed(stacks.product(left, batch.z))
        for j, (a, b) in enumerate(self.pairs):
            np.multiply(z[a][:, None], z[b], out=result[j])
            if a != b:
                result[j] += z[b][:, None] * z[a]
        result[len(self.pairs) :] = self.residual_derivatives(theta, batch, left)
        return result

    def residual_derivatives(self, theta: Floats, batch: Batch, left: Floats) -> Floats:
        """The same, for the parameters of R alone."""
        if self.serial:
            r, slope = self._serial(theta, batch, 1)
            changed = stacks.product(left, np.concatenate([r * self._shares(theta, batch), slope[None]]))
        else:
            changed = left * (batch.level == np.arange(self.n_variances)[:, None, None, None])
        return stacks.product(changed, stacks.transposed(left))

    def curvature(self, theta: Floats, batch: Batch, slope_in_v: Floats) -> Floats:
        """sum(slope_in_v * d2V / d theta_j d theta_k), which only serial correlation makes non-zero."""
        r, slope, bend = (each * slope_in_v for each in self._serial(theta, batch, 2))
        shares = self._shares(theta, batch).reshape(self.n_variances, -1)
        result, variances = np.zeros((self.size, self.size)), self.variance_slice
        own = np.diag(np.einsum("je,e->j", shares, r.ravel()) / theta[variances])
        result[variances, variances] = np.einsum("je,ke->jk", shares * r.ravel(), shares) - own
        result[variances, -1] = result[-1, variances] = np.einsum("je,e->j", shares, slope.ravel())
        result[-1, -1] = bend.sum()
        return result


def rows_counted(batch: Batch) -> float:
    return float((batch.level != PADDING).sum(axis=0) @ batch.frequency)
