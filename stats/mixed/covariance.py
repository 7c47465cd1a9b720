"""One individual's V = Z D Z' + R as a function of the variance parameters theta, with its derivatives.

theta holds the lower triangle of each block of D, then the residual variances, then the parameter of
the serial correlation. An unstructured R is a D whose Z marks the times, with no residual variance.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..algebra import stacks
from ..arrays import Floats, Ints
from .batches import Batch
from .correlation import Serial


@dataclass(frozen=True)
class Covariance:
    block_sizes: tuple[int, ...]
    n_variances: int = 1
    serial: Serial | None = None
    known_variance: float | None = None  # a residual variance that is not estimated

    @cached_property
    def pairs(self) -> list[tuple[int, int]]:
        """The row and column in D of each of its parameters."""
        pairs, at = list[tuple[int, int]](), 0
        for size in self.block_sizes:
            pairs += [(at + i, at + j) for i in range(size) for j in range(i + 1)]
            at += size
        return pairs

    @cached_property
    def _places(self) -> tuple[Ints, Ints]:
        rows, columns = np.array(self.pairs, dtype=int).reshape(-1, 2).T
        return rows, columns

    @cached_property
    def random_basis(self) -> Floats:
        """dD / d theta_j for each parameter of D, as a flattened row."""
        (rows, columns), q = self._places, self.n_effects
        basis, each = np.zeros((len(rows), q, q)), np.arange(len(rows))
        basis[each, rows, columns] = basis[each, columns, rows] = 1
        return basis.reshape(len(rows), q * q)

    @property
    def n_effects(self) -> int:
        return sum(self.block_sizes)

    @property
    def n_residual_parameters(self) -> int:
        return self.n_variances + 1 if self.serial else self.n_variances

    @property
    def size(self) -> int:
        return len(self.pairs) + self.n_residual_parameters

    @property
    def variance_slice(self) -> slice:
        return slice(len(self.pairs), len(self.pairs) + self.n_variances)

    @property
    def is_plain(self) -> bool:
        """Whether R = sigma2 I."""
        return self.n_variances == 1 and self.serial is None

    @property
    def is_unstructured(self) -> bool:
        return self.known_variance == 0

    def random(self, theta: Floats) -> Floats:
        """Unpacks D."""
        rows, columns = self._places
        d = np.zeros((self.n_effects, self.n_effects))
        d[rows, columns] = d[columns, rows] = theta[: len(rows)]
        return d

    def pack(self, d: Floats, *rest: float) -> Floats:
        return np.concatenate([d[self._places], rest])

    def row_variances(self, theta: Floats, batch: Batch) -> Floats:
        # Padding, the last entry, is a row of zeros with unit variance: it adds nothing to any sum.
        variances = theta[self.variance_slice] if self.n_variances else [self.known_variance or 0.0]
        return np.array([*variances, 1.0]).take(batch.level)

    def log_sd_derivatives(self, theta: Floats, batch: Batch) -> Floats:
        """The derivative of the log of each row's residual SD in each residual variance."""
        member = batch.level == np.arange(self.n_variances)[:, None, None]
        return np.where(member, 0.5 / theta[self.variance_slice, None, None], 0)

    def _serial(self, theta: Floats, batch: Batch, order: int) -> list[Floats]:
        """Gives R, and its derivatives up to that order in the correlation's parameter."""
        assert self.serial is not None
        sd = np.sqrt(self.row_variances(theta, batch))
        lags, place = batch.lags
        scale = sd[:, None] * sd
        return [scale * each.take(place) for each in self.serial.at(float(theta[-1]), lags)[: order + 1]]

    def _log_r_derivatives(self, theta: Floats, batch: Batch) -> Floats:
        """The derivative of the log of each entry of R in each residual variance."""
        of_rows = self.log_sd_derivatives(theta, batch)
        return np.asarray(of_rows[:, :, None] + of_rows[:, None])

    def matrix(self, theta: Floats, batch: Batch) -> Floats:
        v = stacks.product(self.random(theta) @ batch.z, stacks.transposed(batch.z))
        if self.serial:
            return v + self._serial(theta, batch, 0)[0]
        stacks.diagonal(v)[...] += self.row_variances(theta, batch)
        return v

    def random_derivatives(self, z: Floats, scores: Floats) -> Floats:
        """Gives Z (dD / d theta_j) scores for each parameter of D, on a new first axis."""
        result = np.empty((len(self.pairs), len(z), *scores.shape[1:]))
        for j, (a, b) in enumerate(self.pairs):
            np.multiply(z[:, a, None], scores[b], out=result[j])
            if a != b:
                result[j] += z[:, b, None] * scores[a]
        return result

    def residual_derivatives(self, theta: Floats, batch: Batch, left: Floats) -> Floats:
        """Gives left (dR / d theta_j) left' for each parameter of R, on a new first axis."""
        if self.serial:
            r, in_rho = self._serial(theta, batch, 1)
            in_variances = r * self._log_r_derivatives(theta, batch)
            changed = stacks.product(left, np.concatenate([in_variances, in_rho[None]]))
        else:
            changed = np.where(batch.level == np.arange(self.n_variances)[:, None, None, None], left, 0)
        return stacks.product(changed, stacks.transposed(left))

    def derivatives(self, theta: Floats, batch: Batch, left: Floats) -> Floats:
        """Gives left (dV / d theta_j) left' for every parameter."""
        z = stacks.product(left, batch.z)
        of_d = self.random_derivatives(z, stacks.transposed(z))
        return np.concatenate([of_d, self.residual_derivatives(theta, batch, left)])

    def curvature(self, theta: Floats, batch: Batch, gradient_in_v: Floats) -> Floats:
        """Sums gradient_in_v * d2R / d theta_j d theta_k, which only serial correlation makes non-zero."""
        r, first, second = (each * gradient_in_v for each in self._serial(theta, batch, 2))
        of_log = self._log_r_derivatives(theta, batch).reshape(self.n_variances, -1)
        result = np.zeros((self.n_residual_parameters,) * 2)
        own = np.diag(np.einsum("je,e->j", of_log, r.ravel()) / theta[self.variance_slice])
        result[:-1, :-1] = np.einsum("je,ke->jk", of_log * r.ravel(), of_log) - own
        result[:-1, -1] = result[-1, :-1] = np.einsum("je,e->j", of_log, first.ravel())
        result[-1, -1] = second.sum()
        return result
