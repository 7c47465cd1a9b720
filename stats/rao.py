"""Rao's analysis of complete data, a polynomial mean with any covariance (Schneiderman et al. 1993)."""

from dataclasses import dataclass

import numpy as np

from .algebra.columns import covariance_root
from .algebra.polynomials import Polynomials
from .arrays import Floats
from .inference.distributions import f_quantile
from .inference.estimates import Coefficients, FTest, hotelling


@dataclass(frozen=True)
class Sample:
    times: Floats
    size: int
    mean: Floats
    root: Floats  # root'root is the sample covariance

    @classmethod
    def of(cls, times: Floats, rows: Floats) -> "Sample":
        return cls(times, len(rows), rows.mean(axis=0), covariance_root(rows))

    @property
    def covariance(self) -> Floats:
        return self.root.T @ self.root


@dataclass(frozen=True)
class RaoFit:
    sample: Sample
    basis: Polynomials
    coefficients: Coefficients
    adequacy: FTest | None  # None where the curve passes through every mean

    @property
    def fitted(self) -> Floats:
        return self.basis.rows(self.sample.times) @ self.coefficients.value

    def simultaneous_multiplier(self, level: float, as_published: bool = False) -> float:
        n, t, p = self.sample.size, len(self.sample.times), self.basis.degree + 1
        q = t - p
        f = f_quantile(level, q, n - q) if as_published and q else f_quantile(level, p, n - t)
        return float(np.sqrt((n - 1 - q) * p * f / (n - t)))


def fit_rao(sample: Sample, basis: Polynomials) -> RaoFit:
    n, q = sample.size, len(sample.times) - basis.degree - 1
    w = np.linalg.solve(sample.root.T, basis.rows(sample.times))
    mean = np.linalg.solve(sample.root.T, sample.mean)
    orthonormal, factor = np.linalg.qr(w)
    inverse = np.linalg.inv(factor)
    tau = inverse @ (orthonormal.T @ mean)
    t_squared = float(n * ((mean - w @ tau) ** 2).sum()) if q else 0.0
    covariance = inverse @ inverse.T * (1 + t_squared / (n - 1)) * (n - 1) / (n * (n - 1 - q))
    adequacy = hotelling(t_squared, q, n) if q else None
    return RaoFit(sample, basis, Coefficients(tau, covariance, n - 1 - q), adequacy)


def step_up(sample: Sample, basis: Polynomials, lowest: int, alpha: float) -> tuple[RaoFit, dict[int, FTest]]:
    """Fits the first adequate degree, else the basis's own, with the tests that led to it."""
    tests = {}
    for degree in range(lowest, basis.degree):
        fit = fit_rao(sample, basis.up_to(degree))
        assert fit.adequacy is not None
        tests[degree] = fit.adequacy
        if fit.adequacy.p > alpha:
            return fit, tests
    return fit_rao(sample, basis), tests
