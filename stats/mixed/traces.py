"""The sums over individuals of which the deviance's derivatives are made.

Everything here is whitened, so that V = I. For a parameter of D, V_j = Z D_j Z' is never formed: Z'Z and
Z'[X r] are all that the sums need.
"""

from dataclasses import dataclass

import numpy as np

from ..algebra import stacks
from ..arrays import Floats
from .covariance import Covariance
from .whitening import Whitening

# The three matrices S of `Traces.second`, and the columns of [X r] that make the last two.
ALL, FIXED, RESIDUAL = range(3)
COLUMNS_OF = {FIXED: slice(-1), RESIDUAL: slice(-1, None)}


@dataclass(frozen=True)
class Traces:
    """With V_j = dV / d theta_j, these are summed over the individuals."""

    plain: Floats  # [j] = tr V_j
    first: Floats  # [j] = [X r]' V_j [X r]
    second: Floats  # [s, j, k] = tr(S V_j V_k), for S = I, X X' and r r'

    @classmethod
    def of_parts(cls, parts: list["Traces"]) -> "Traces":
        """Joins the sums for sets of parameters that no individual has in common."""
        if len(parts) == 1:
            return parts[0]
        plain, at = np.concatenate([part.plain for part in parts]), 0
        second = np.zeros((3, len(plain), len(plain)))
        for part in parts:
            own = slice(at, at := at + len(part.plain))
            second[:, own, own] = part.second
        return cls(plain, np.concatenate([part.first for part in parts]), second)


class TraceSums:
    """Gathers the `Traces` of one stratum, a batch at a time."""

    def __init__(self, covariance: Covariance, width: int) -> None:
        self._basis, self._width = covariance.random_basis, width
        self._q = q = covariance.n_effects
        self._k = k = covariance.n_residual_parameters
        # D's parts are kept for each entry of D, and gathered into its parameters at the end.
        self._trace_d, self._trace_r = np.zeros(q * q), np.zeros(k)
        self._first_d, self._first_r = np.zeros((q * width, q * width)), np.zeros((k, width, width))
        self._second_dd, self._second_rd = np.zeros((3 * q * q, q * q)), np.zeros((3, k, q, q))
        self._second_rr = np.zeros((3, k, k))

    def add_random(self, design: Floats, scores: Floats, frequency: Floats) -> None:
        """Adds what involves D alone, from Z'Z and Z'[X r]."""
        n = len(frequency)
        inner = np.empty((3, *design.shape))  # Z'S Z
        np.multiply(design, frequency, out=inner[ALL])
        inner[FIXED] = stacks.product(scores[:, :-1], stacks.transposed(scores[:, :-1]))
        np.multiply(scores[:, -1:], scores[:, -1], out=inner[RESIDUAL])
        self._trace_d += design.reshape(-1, n) @ frequency
        self._first_d += stacks.gram(scores.reshape(-1, n))
        self._second_dd += inner.reshape(-1, n) @ design.reshape(-1, n).T

    def add_residual(
        self, whitening: Whitening, z: Floats, columns: Floats, scores: Floats, frequency: Floats
    ) -> None:
        """Adds what involves R."""
        derivatives = whitening.residual_derivatives(np.concatenate([z, columns], axis=1))
        moved_z, moved = derivatives.moved[:, :, : self._q], derivatives.moved[:, :, self._q :]
        moved_scores = stacks.product(stacks.transposed(z), moved)
        self._trace_r += derivatives.traces
        self._first_r += stacks.cross(moved, columns)
        self._second_rr[ALL] += derivatives.product_traces
        self._second_rd[ALL] += stacks.cross(moved_z, z * frequency)
        for s, part in COLUMNS_OF.items():
            self._second_rr[s] += stacks.inner_products(moved[:, :, part])
            left, right = stacks.transposed(moved_scores[:, :, part]), stacks.transposed(scores[:, part])
            self._second_rd[s] += stacks.cross(left, right)

    def complete_plain(self, theta: Floats, n_observations: int, residual_ss: float) -> None:
        """Serves for `add_residual` where R = sigma2 I, for then sigma2 V_sigma2 = I - Z D Z'."""
        q, width, sigma2 = self._q, self._width, theta[-1]
        d, first = theta[:-1] @ self._basis, self._first_by_entry()
        gram = np.eye(width)
        gram[-1, -1] = residual_ss
        inner = np.array([self._trace_d, first[:, :-1, :-1].trace(axis1=1, axis2=2), first[:, -1, -1]])
        sizes = (np.array([n_observations, width - 1, residual_ss]) - inner @ d) / sigma2  # tr(S V_sigma2)
        mixed = (inner - self._second_by_entry() @ d) / sigma2
        self._trace_r[0] = sizes[ALL]
        self._first_r[0] = (gram - (first.T @ d).T) / sigma2
        self._second_rd[:, 0] = mixed.reshape(3, q, q)
        self._second_rr[:, 0, 0] = (sizes - mixed @ d) / sigma2

    def _first_by_entry(self) -> Floats:
        q, width = self._q, self._width
        return self._first_d.reshape(q, width, q, width).swapaxes(1, 2).reshape(q * q, width, width)

    def _second_by_entry(self) -> Floats:
        q = self._q
        return self._second_dd.reshape(3, q, q, q, q).swapaxes(2, 3).reshape(3, q * q, q * q)

    def totals(self) -> Traces:
        basis, at = self._basis, len(self._basis)
        second = np.empty((3, at + self._k, at + self._k))
        second[:, :at, :at] = basis @ self._second_by_entry() @ basis.T
        second[:, at:, :at] = self._second_rd.reshape(3, self._k, self._q**2) @ basis.T
        second[:, :at, at:] = second[:, at:, :at].swapaxes(1, 2)
        second[:, at:, at:] = self._second_rr
        first = np.concatenate([(self._first_by_entry().T @ basis.T).T, self._first_r])
        return Traces(np.concatenate([basis @ self._trace_d, self._trace_r]), first, second)
