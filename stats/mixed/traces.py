"""The sums over individuals of which the deviance's derivatives are made.

Everything here is whitened, so that V = I. With V_j = dV / d theta_j, the sums are

    trace[j]        = tr V_j
    first[j]        = [X r]' V_j [X r]
    second[s, j, k] = tr(S V_j V_k), for S = I, X X' and r r'

For a parameter of D, V_j = Z D_j Z' is never formed: Z'Z and Z'[X r] are all that these need.
"""

import numpy as np

from ..algebra import stacks
from ..arrays import Floats
from .covariance import Covariance


class TraceSums:
    def __init__(self, covariance: Covariance, width: int) -> None:
        self._slopes, self._width = covariance.random_basis, width
        self._q = q = sum(covariance.block_sizes)
        self._k = k = covariance.size - len(self._slopes)
        # D's parts are kept for each entry of D, and gathered into its parameters at the end.
        self._trace_d, self._trace_r = np.zeros(q * q), np.zeros(k)
        self._first_d, self._first_r = np.zeros((q * width, q * width)), np.zeros((k, width, width))
        self._second_dd, self._second_rd = np.zeros((3 * q * q, q * q)), np.zeros((3, k, q, q))
        self._second_rr = np.zeros((3, k, k))

    def add_random(self, z: Floats, columns: Floats, weight: Floats) -> Floats:
        """Adds what involves D alone. Returns Z'[X r]."""
        n, across = len(weight), stacks.transposed(z)
        design, scores = stacks.product(across, z), stacks.product(across, columns)
        inner = np.empty((3, *design.shape))  # Z'S Z
        np.multiply(design, weight, out=inner[0])
        inner[1] = stacks.product(scores[:, :-1], stacks.transposed(scores[:, :-1]))
        np.multiply(scores[:, -1:], scores[:, -1], out=inner[2])
        self._trace_d += design.reshape(-1, n) @ weight
        self._first_d += stacks.gram(scores.reshape(-1, n))
        self._second_dd += inner.reshape(-1, n) @ design.reshape(-1, n).T
        return scores

    def add_residual(
        self, changes: Floats, z: Floats, columns: Floats, scores: Floats, weight: Floats
    ) -> None:
        """Adds what involves R, whose V_j are `changes`."""
        moved = stacks.product(changes, columns)
        moved_scores = stacks.product(stacks.transposed(z), moved)
        self._trace_r += stacks.diagonal(changes).sum(axis=1) @ weight
        self._first_r += stacks.cross(moved, columns)
        self._second_rr[0] += stacks.gram((changes * np.sqrt(weight)).reshape(self._k, -1))
        self._second_rd[0] += stacks.cross(stacks.product(changes, z), z * weight)
        for s, part in ((1, slice(-1)), (2, slice(-1, None))):
            self._second_rr[s] += stacks.gram(moved[:, :, part].reshape(self._k, -1))
            left, right = stacks.transposed(moved_scores[:, :, part]), stacks.transposed(scores[:, part])
            self._second_rd[s] += stacks.cross(left, right)

    def complete_plain(self, theta: Floats, n_rows: int, residual_ss: float) -> None:
        """In place of `add_residual` where R = sigma2 I, for then sigma2 V_sigma2 = I - Z D Z'."""
        q, width, sigma2 = self._q, self._width, theta[-1]
        d, first = theta[:-1] @ self._slopes, self._first_by_entry()
        gram = np.eye(width)
        gram[-1, -1] = residual_ss
        inner = np.array([self._trace_d, first[:, :-1, :-1].trace(axis1=1, axis2=2), first[:, -1, -1]])
        sizes = (np.array([n_rows, width - 1, residual_ss]) - inner @ d) / sigma2  # tr(S V_sigma2)
        mixed = (inner - self._second_by_entry() @ d) / sigma2
        self._trace_r[0] = sizes[0]
        self._first_r[0] = (gram - (first.T @ d).T) / sigma2
        self._second_rd[:, 0] = mixed.reshape(3, q, q)
        self._second_rr[:, 0, 0] = (sizes - mixed @ d) / sigma2

    def _first_by_entry(self) -> Floats:
        q, width = self._q, self._width
        return self._first_d.reshape(q, width, q, width).swapaxes(1, 2).reshape(q * q, width, width)

    def _second_by_entry(self) -> Floats:
        q = self._q
        return self._second_dd.reshape(3, q, q, q, q).swapaxes(2, 3).reshape(3, q * q, q * q)

    def totals(self) -> tuple[Floats, Floats, Floats]:
        slopes, at = self._slopes, len(self._slopes)
        second = np.empty((3, at + self._k, at + self._k))
        second[:, :at, :at] = slopes @ self._second_by_entry() @ slopes.T
        second[:, at:, :at] = self._second_rd.reshape(3, self._k, self._q**2) @ slopes.T
        second[:, :at, at:] = second[:, at:, :at].swapaxes(1, 2)
        second[:, at:, at:] = self._second_rr
        first = np.concatenate([(self._first_by_entry().T @ slopes.T).T, self._first_r])
        return np.concatenate([slopes @ self._trace_d, self._trace_r]), first, second
