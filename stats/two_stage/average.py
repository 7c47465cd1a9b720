"""The two-stage polynomial model: Carter and Yang (1986), as in Furey et al. (1993)."""

from dataclasses import dataclass

import numpy as np

from ..algebra import stacks
from ..arrays import ROUNDING, Floats
from ..failures import DependentColumnsError
from ..inference.distributions import beta_product_tail, f_quantile
from ..inference.estimates import ChiSquareTest, Coefficients, Estimates, FTest, hotelling, quadratic_forms
from .individuals import IndividualFits

_SINGULAR = 1e-14  # an eigenvalue of a correlation matrix that rounding cannot tell from zero
_SWAMPING = 100  # 1 / a is meant to be negligible, so it must be at least this many times below sigma2


@dataclass(frozen=True)
class BetweenCovariance:
    """Lambda, the covariance of the individuals' true coefficients."""

    used: Floats
    unmodified: Floats
    modified: bool
    rescaled: bool  # sigma2 / a stood in for the published 1 / a


@dataclass(frozen=True)
class TwoStageFit:
    individuals: IndividualFits
    coefficients: Coefficients
    between: BetweenCovariance | None  # None where sigma2 has no degree of freedom

    @property
    def simultaneous_inflation(self) -> float:
        """The factor by which the 1993 program's simultaneous table enlarges the standard error."""
        n, p = self.individuals.size, len(self.coefficients.value)
        return float(np.sqrt(p * (n - 1) / (n - p)))

    def simultaneous_multiplier(self, level: float) -> float:
        n, p = self.individuals.size, len(self.coefficients.value)
        return float(np.sqrt(f_quantile(level, p, n - p))) * self.simultaneous_inflation

    def prediction(self, rows: Floats) -> Estimates | None:
        """Predicts the value of a new individual."""
        sigma2 = self.individuals.sigma2
        if self.between is None or sigma2 is None:
            return None
        mean = self.coefficients.combine(rows)
        variance = mean.se**2 + quadratic_forms(rows, self.between.used) + sigma2
        return Estimates(mean.value, np.sqrt(variance), mean.df)


def fit_two_stage(fits: IndividualFits, *, exact: bool = False, as_published: bool = False) -> TwoStageFit:
    """Takes Carter and Yang's weighted mean of the individuals' coefficients, or the plain mean when `exact`."""
    n, sigma2 = fits.size, fits.sigma2
    tau = fits.coefficients.mean(axis=1)
    centred = fits.coefficients - tau[:, None]
    omega: Floats = stacks.gram(centred) / (n - 1)
    between = None if sigma2 is None else _between_covariance(fits, omega, sigma2, as_published)
    if between is not None and sigma2 and not exact:
        try:
            weights = stacks.inverse(between.used[:, :, None] + sigma2 * fits.unscaled_covariance)
        except np.linalg.LinAlgError:
            raise DependentColumnsError from None
        totals = np.array([np.bincount(fits.design, row, weights.shape[-1]) for row in centred])
        omega = np.linalg.inv(weights @ fits.design_sizes / n)
        tau = tau + omega @ np.einsum("ijn,jn->i", weights, totals) / n
    spreads = np.sqrt(np.diag(omega))
    no_variation = spreads.min() <= ROUNDING * np.abs(tau).max()
    if no_variation or np.linalg.eigvalsh(omega / np.outer(spreads, spreads))[0] < _SINGULAR:
        raise DependentColumnsError
    return TwoStageFit(fits, Coefficients(tau, omega / n, n - 1), between)


def _between_covariance(
    fits: IndividualFits, s: Floats, sigma2: float, as_published: bool
) -> BetweenCovariance:
    g_mean = fits.unscaled_covariance @ fits.design_sizes / fits.size
    unmodified = s - sigma2 * g_mean
    try:
        root = np.linalg.inv(np.linalg.cholesky(g_mean))
    except np.linalg.LinAlgError:
        raise DependentColumnsError from None
    gamma = np.linalg.eigvalsh(root @ s @ root.T)[0]
    if gamma > sigma2:
        return BetweenCovariance(unmodified, unmodified, modified=False, rescaled=False)
    a = fits.counts.sum() + fits.size * quadratic_forms(fits.basis.to_powers(), g_mean).sum()
    # 1 / a carries no unit, so on small numbers it swamps the data.
    rescaled = bool(1 / a > sigma2 / _SWAMPING) and not as_published
    margin = (sigma2 if rescaled else 1) / a
    return BetweenCovariance(s - (gamma - margin) * g_mean, unmodified, modified=True, rescaled=rescaled)


def step_up(full: TwoStageFit, lowest: int, alpha: float) -> tuple[int, dict[int, FTest]]:
    """Finds the first degree whose higher coefficients test as zero, with the tests that led to it."""
    tau, covariance = full.coefficients.value, full.coefficients.covariance
    tests = {}
    for degree in range(lowest, len(tau) - 1):
        z = tau[degree + 1 :]
        t_squared = z @ np.linalg.solve(covariance[degree + 1 :, degree + 1 :], z)
        tests[degree] = hotelling(float(t_squared), len(z), full.individuals.size)
        if tests[degree].p > alpha:
            return degree, tests
    return len(tau) - 1, tests


def structure_test(root: Floats, w: Floats, individuals: int) -> ChiSquareTest:
    """Makes the likelihood-ratio test of W Lambda W' + sigma2 I against any covariance S = root'root.

    The ratio is Wilks's for the independence of two blocks times Mauchly's for the sphericity of the
    second. Each is a product of independent beta variables, which gives the exact p.
    """
    t, p = w.shape
    q, n = t - p, individuals - 1
    rotated = root @ np.linalg.qr(w, mode="complete")[0]
    pivots = np.diag(np.linalg.qr(rotated, mode="r"))[p:] ** 2
    statistic = max(float(q * np.log((rotated[:, p:] ** 2).sum() / q) - np.log(pivots).sum()), 0.0)
    j = np.arange(1.0, q)
    a = np.r_[n - p - np.arange(q), n - j] / 2
    b = np.r_[np.full(q, p / 2), j * (0.5 + 1 / q)]
    df = t * (t + 1) // 2 - p * (p + 1) // 2 - 1
    return ChiSquareTest(statistic, df, beta_product_tail(statistic, a, b))
