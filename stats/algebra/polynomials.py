"""The working basis: polynomials that are orthogonal, with unit mean square, over given times."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats


@dataclass(frozen=True)
class Polynomials:
    """p[j + 1] = ((t - shifts[j]) p[j] - norms[j - 1] p[j - 1]) / norms[j], from p[0] = 1.

    The recurrence never raises a time to a power, so calendar years lose no accuracy.
    """

    shifts: Floats
    norms: Floats
    mean_time: float
    n_times: int

    @classmethod
    def over(cls, times: Floats, degree: int) -> "Polynomials":
        """Stieltjes' procedure. The times must hold more than `degree` distinct values."""
        shifts, norms = np.zeros(degree), np.zeros(degree)
        mean = float(times.mean())
        centred = times - mean
        before = current = np.ones_like(centred)
        for j in range(degree):
            following = centred * current
            shift = np.einsum("n,n", following, current) / len(times)
            following -= shift * current
            if j:
                following -= norms[j - 1] * before
            shifts[j], norms[j] = mean + shift, np.sqrt(np.einsum("n,n", following, following) / len(times))
            before, current = current, following / norms[j]
        return cls(shifts, norms, mean, len(times))

    @property
    def degree(self) -> int:
        return len(self.shifts)

    def up_to(self, degree: int) -> "Polynomials":
        return Polynomials(self.shifts[:degree], self.norms[:degree], self.mean_time, self.n_times)

    def at(self, times: Floats) -> Floats:
        """Shape (degree + 1, *times.shape)."""
        p = np.empty((self.degree + 1, *times.shape))
        p[0] = 1
        for j in range(self.degree):
            np.subtract(times, self.shifts[j], out=p[j + 1])
            if j:
                p[j + 1] *= p[j]
                p[j + 1] -= self.norms[j - 1] * p[j - 1]
            p[j + 1] /= self.norms[j]
        return p

    def rows(self, times: Floats) -> Floats:
        """The matrix W: a row for each time."""
        return self.at(times).T

    def slope_rows(self, times: Floats) -> Floats:
        p, slope = self.at(times), np.zeros((self.degree + 1, len(times)))
        for j in range(self.degree):
            earlier = self.norms[j - 1] * slope[j - 1] if j else 0
            slope[j + 1] = (p[j] + (times - self.shifts[j]) * slope[j] - earlier) / self.norms[j]
        return slope.T

    def mean_row(self, start: float, end: float) -> Floats:
        """The average of each polynomial over a period, by exact Gauss-Legendre quadrature."""
        nodes, weights = np.polynomial.legendre.leggauss(self.degree // 2 + 1)
        return np.asarray(self.at(start + (nodes + 1) * (end - start) / 2) @ weights / 2)

    def to_powers(self, origin: float = 0.0) -> Floats:
        """The matrix that turns working coefficients into those of powers of (t - origin)."""
        powers = np.eye(self.degree + 1)
        for j in range(self.degree):
            earlier = self.norms[j - 1] * powers[:, j - 1] if j else 0
            column = (origin - self.shifts[j]) * powers[:, j] - earlier
            column[1:] += powers[:-1, j]
            powers[:, j + 1] = column / self.norms[j]
        return powers

    def to_basis(self, basis: str, center: bool) -> Floats:
        """The matrix that turns working coefficients into raw, orthogonal (monic) or orthonormal ones."""
        if basis == "orthogonal":
            return np.diag(1 / np.cumprod(np.r_[1.0, self.norms]))
        if basis == "orthonormal":
            return np.diag(np.full(self.degree + 1, self.n_times**0.5))
        return self.to_powers(self.mean_time if center else 0.0)
