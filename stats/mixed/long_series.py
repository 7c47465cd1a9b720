"""Whitens series with ar1 or car1 residuals in time proportional to their length.

Such residuals are a Markov chain: over their SDs, x_t = phi_t x_(t-1) + omega_t e_t, where phi_t is the
correlation with the value before, omega_t^2 = 1 - phi_t^2, and the innovations e are white. The matrix B
that gives the innovations is bidiagonal, and B V B' = I + (B Z) D (B Z)' is left to Woodbury's identity.

A change in theta_j changes the innovations by -F_j e, where (F_j e)_t = alpha_jt e_t + gamma_jt x_(t-1).
So B (dR / d theta_j) B' = F_j + F_j', which is applied by recursion and never formed.
"""

from functools import cached_property

import numpy as np

from ..algebra import stacks
from ..algebra.woodbury import Woodbury
from ..arrays import Floats
from .batches import Batch
from .covariance import Covariance
from .whitening import ResidualDerivatives


class SeriesWhitening:
    """T = H B, where H'H = (B V B')^-1 = I - U U'. The rows must be in order of time."""

    def __init__(self, covariance: Covariance, theta: Floats, batch: Batch) -> None:
        assert covariance.serial is not None
        self._covariance, self._theta, self._batch = covariance, theta, batch
        variances = covariance.row_variances(theta, batch)
        # phi and its first two derivatives, which are zero at the first value.
        self._phi = np.zeros((3, *variances.shape))
        self._phi[:, 1:] = covariance.serial.at(float(theta[-1]), np.diff(batch.time, axis=0))
        innovation_variances = variances * (1 - self._phi[0] ** 2)
        if not innovation_variances.min() > 0:
            raise np.linalg.LinAlgError("not positive definite")
        self._sd, self._omega = np.sqrt(variances), np.sqrt(1 - self._phi[0] ** 2)
        z = self._innovations(batch.z)
        step = Woodbury.of(covariance.random(theta), stacks.product(stacks.transposed(z), z))
        self._u, self._half = stacks.product(z, step.root), step.half()
        self.log_det = float((np.log(innovation_variances).sum(axis=0) + step.log_det) @ batch.frequency)

    def __call__(self, columns: Floats) -> Floats:
        return self._h(self._innovations(columns), self._half)

    def residual_derivatives(self, columns: Floats) -> ResidualDerivatives:
        u, q, (alpha, gamma) = self._weighted_u, self._u.shape[1], self._coefficients
        forward, backward, _ = self._f(self._with_u(columns))
        moved_u, moved = np.split(forward + backward, [q], axis=2)
        inner = stacks.product(stacks.transposed(u), moved_u)
        # tr (I - U U') R_j and tr (I - U U') R_j (I - U U') R_k, multiplied out.
        traces = 2 * alpha.sum(axis=1) @ self._batch.frequency - stacks.diagonal(inner).sum(axis=(1, 2))
        products = 4 * self._counted(alpha) + 2 * self._counted(gamma) - 2 * stacks.inner_products(moved_u)
        products += stacks.inner_products(inner / np.sqrt(self._batch.frequency))
        return ResidualDerivatives(self._h(moved, self._half), traces, products)

    def curvature(self, columns: Floats) -> Floats:
        """c'B (d2R / d theta_j d theta_k) B'c = 2 (R_j c . R_k c - F_j c . F_k c - c . B_jk B^-1 c)."""
        c, (alpha, gamma) = self._with_u(columns), self._coefficients
        forward, backward, x = self._f(c)
        traces = 3 * self._counted(alpha) + self._counted(gamma)
        squares = stacks.inner_products(forward + backward) - stacks.inner_products(forward)
        now = (c * x).sum(axis=1) - self._batch.frequency * self._omega
        return 2 * (traces - squares + self._second_derivatives_of_b(now, (c * _before(x)).sum(axis=1)))

    def _innovations(self, columns: Floats) -> Floats:
        x = columns / self._sd[:, None]
        return np.asarray((x - self._phi[0][:, None] * _before(x)) / self._omega[:, None])

    def _h(self, columns: Floats, half: Floats) -> Floats:
        scores = stacks.product(stacks.transposed(self._u), columns)
        return columns - stacks.product(self._u, stacks.product(half, scores))

    @property
    def _weighted_u(self) -> Floats:
        return np.asarray(self._u * np.sqrt(self._batch.frequency))

    def _with_u(self, columns: Floats) -> Floats:
        """Gives [U, H' columns], on which the derivatives of R act."""
        return np.concatenate([self._weighted_u, self._h(columns, stacks.transposed(self._half))], axis=1)

    def _counted(self, coefficients: Floats) -> Floats:
        return stacks.inner_products(coefficients * np.sqrt(self._batch.frequency))

    @cached_property
    def _log_sd(self) -> Floats:
        return self._covariance.log_sd_derivatives(self._theta, self._batch)

    @cached_property
    def _coefficients(self) -> tuple[Floats, Floats]:
        """alpha and gamma, for each residual variance and then for the correlation."""
        (phi, d_phi, _), log_sd = self._phi, self._log_sd
        alpha = np.concatenate([log_sd, [-phi * d_phi / self._omega**2]])
        gamma = np.concatenate([phi * (log_sd - np.roll(log_sd, 1, axis=1)), [d_phi]]) / self._omega
        return alpha, gamma

    def _f(self, e: Floats) -> tuple[Floats, Floats, Floats]:
        """Gives F_j e and F_j'e for each j, and the series x whose innovations are e."""
        alpha, gamma = (each[:, :, None] for each in self._coefficients)
        phi, omega = self._phi[0], self._omega[:, None]
        x = stacks.recursion(phi, omega * e)
        later = stacks.recursion(phi, _after(gamma * e), backwards=True)
        return alpha * e + gamma * _before(x), alpha * e + omega * later, x

    def _second_derivatives_of_b(self, now: Floats, before: Floats) -> Floats:
        """Sums the second derivatives of B's two diagonals, with the weights `now` and `before`."""
        (phi, d_phi, d2_phi), g = self._phi, 1 / self._omega
        # Apart from the SDs, the diagonals are g and -phi g. Each is given with its derivatives.
        main = g, phi * d_phi * g**3, (d_phi**2 + phi * d2_phi) * g**3 + 3 * (phi * d_phi) ** 2 * g**5
        lower = phi * g, d_phi * g**3, d2_phi * g**3 + 3 * phi * d_phi**2 * g**5
        result = np.zeros((self._covariance.n_residual_parameters,) * 2)
        for (value, first, second), log_sd, weight in (
            (main, self._log_sd, now),
            (lower, np.roll(self._log_sd, 1, axis=1), -before),
        ):
            mixed = -(log_sd * first * weight).sum(axis=(1, 2))
            result[:-1, :-1] += np.diag(3 * (log_sd**2 * value * weight).sum(axis=(1, 2)))
            result[:-1, -1] += mixed
            result[-1] += [*mixed, (second * weight).sum()]
        return result


def _before(stack: Floats) -> Floats:
    """Gives each row's predecessor. The first gets the last row, which a coefficient of zero then cancels."""
    return np.roll(stack, 1, axis=-3)


def _after(stack: Floats) -> Floats:
    return np.roll(stack, -1, axis=-3)
