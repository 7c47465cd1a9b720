"""The general linear growth curve model of Demidenko and Stukel (1998): C a_i = Z_i beta + d_i."""

from dataclasses import dataclass

import numpy as np

from .algebra import stacks
from .algebra.columns import orthogonalise, triangular_factor
from .arrays import ROUNDING, Floats, Progress, silent
from .failures import DependentColumnsError, ExactFitError
from .inference.estimates import Coefficients, Estimates, FTest
from .mixed.fit import fit_mixed
from .mixed.problem import Problem, RandomTerm
from .two_stage.individuals import IndividualFits

_SINGULAR_SYSTEM = 1e12  # a condition number that leaves the moment equations four digits


@dataclass(frozen=True)
class Characteristics:
    """Each individual's least-squares c_i = C a_i, whose error covariance is sigma2 P_i."""

    values: Floats  # (r, N)
    unscaled: Floats  # P, (r, r, N)
    sigma2: float
    residual_df: int

    @classmethod
    def of(cls, fits: IndividualFits, rows: Floats) -> "Characteristics":
        scale = float(np.abs(fits.coordinates).max())
        if fits.sigma2 is None or fits.sigma2 <= (ROUNDING * scale) ** 2:
            raise ExactFitError
        root = np.tensordot(rows, fits.inverse_factor, 1)
        unscaled = stacks.product(root, stacks.transposed(root)).take(fits.design, axis=-1)
        return cls(rows @ fits.coefficients, unscaled, fits.sigma2, fits.residual_df)


@dataclass(frozen=True)
class GlgcFit:
    beta: Coefficients
    b: Floats
    sigma2: float
    truncated: bool  # B had negative eigenvalues, or its likelihood peaks at a zero one
    converged: bool
    wald: Floats  # each variance in B over its standard error
    exact: FTest


def fit_glgc(c: Characteristics, z: Floats, df: int, method: str, progress: Progress = silent) -> GlgcFit:
    """Estimates B by `method`, then beta by generalised least squares. `z` is (r, length of beta, N)."""
    r, k, n = z.shape
    fixed = orthogonalise(stacks.transposed(z).reshape(k, -1))
    if len(fixed.kept) < k:
        raise DependentColumnsError(np.setdiff1d(np.arange(k), fixed.kept))
    to_user = fixed.transform / (r * n) ** 0.5
    z = to_user.T @ z  # now H = (sum Z_i'Z_i)^-1 = I
    sigma2, converged = c.sigma2, True
    if method in ("moments", "simple-moments"):
        b, truncated = _nearest_covariance(_moments(c, z, method == "moments"), c.unscaled.mean(axis=-1))
    else:
        fit = fit_mixed(_as_mixed_model(c, z, method == "ml"), restricted=False, progress=progress)
        b, truncated, converged = fit.random_covariance, fit.singular, fit.optimum.converged
        sigma2 = float(fit.residual_variances[0]) if method == "ml" else sigma2
    m = sigma2 * c.unscaled + b[:, :, None]
    beta, covariance, _ = _weighted_regression(c.values, z, m)
    pooled = 2 * (sigma2 * stacks.diagonal(c.unscaled).mean(axis=1)) ** 2 / c.residual_df
    wald = np.diag(b) / np.sqrt(2 * (stacks.diagonal(m) ** 2).sum(axis=1) / n**2 + pooled)
    mean_square = _weighted_regression(c.values, z, c.unscaled)[2] / (n * r - k)
    exact = FTest(mean_square / c.sigma2, n * r - k, c.residual_df)
    coefficients = Coefficients(to_user @ beta, to_user @ covariance @ to_user.T, df)
    return GlgcFit(coefficients, b, sigma2, truncated, converged, wald, exact)


def _weighted_regression(values: Floats, z: Floats, covariance: Floats) -> tuple[Floats, Floats, float]:
    """Gives the generalised least-squares estimate, its covariance and the weighted residual sum of squares."""
    white = stacks.product(stacks.whitener(covariance), np.concatenate([z, values[:, None]], axis=1))
    factor = triangular_factor(stacks.transposed(white).reshape(white.shape[1], -1).T)
    inverse = np.linalg.inv(factor[:-1, :-1])
    return inverse @ factor[:-1, -1], inverse @ inverse.T, float(factor[-1, -1] ** 2)


def _moments(c: Characteristics, z: Floats, unbiased: bool) -> Floats:
    """Solves sum e_i e_i' = its expectation, for B. The Z_i must have H = I."""
    r, _, n = z.shape
    e = c.values - np.einsum("rkn,k->rn", z, np.einsum("rkn,rn->k", z, c.values))
    if not unbiased:
        return np.asarray(e @ e.T / n - c.sigma2 * c.unscaled.mean(axis=-1))
    leverage = stacks.product(z, stacks.transposed(z))

    def expectation(m: Floats) -> Floats:
        # sum_i sum_j Q_ij M_j Q_ji = sum_i Z_i (sum_j Z_j'M_j Z_j) Z_i'
        inner = (z @ stacks.product(m, z).swapaxes(1, 2)).sum(axis=0)
        spread = z.reshape(r, -1) @ (inner @ z).reshape(r, -1).T
        own = np.einsum("ijn,jkn->ik", leverage, m)
        return np.asarray(m.sum(axis=-1) - own - own.T + spread)

    lower = np.tril_indices(r)
    units = np.zeros((len(lower[0]), r, r))
    units[np.arange(len(units)), *lower] = units[np.arange(len(units)), *lower[::-1]] = 1
    system = np.array([expectation(np.broadcast_to(u[:, :, None], (r, r, n)))[lower] for u in units]).T
    if np.linalg.cond(system) > _SINGULAR_SYSTEM:
        raise ExactFitError
    weights = np.linalg.solve(system, (e @ e.T - expectation(c.sigma2 * c.unscaled))[lower])
    return np.tensordot(weights, units, 1)


def _nearest_covariance(b: Floats, metric: Floats) -> tuple[Floats, bool]:
    lower = np.linalg.cholesky(metric)
    inward = np.linalg.inv(lower)
    values, vectors = np.linalg.eigh(inward @ b @ inward.T)
    if values[0] >= 0:
        return b, False
    root = lower @ vectors * np.sqrt(np.maximum(values, 0))
    return root @ root.T, True


def _as_rows(stack: Floats) -> Floats:
    """Lays out a stack (rows, columns, N) as (columns, observations), sorted by individual."""
    return stack.transpose(1, 2, 0).reshape(stack.shape[1], -1)


def _as_mixed_model(c: Characteristics, z: Floats, estimate_sigma2: bool) -> Problem:
    """Whitened by P_i, the second stage is a mixed model with r rows for each individual."""
    r, _, n = z.shape
    whitener, pure_error_df = stacks.whitener(c.unscaled), c.residual_df if estimate_sigma2 else 0
    return Problem(
        counts=np.full(n, r),
        y=_as_rows(stacks.product(whitener, c.values[:, None]))[0],
        x=_as_rows(stacks.product(whitener, z)),
        random=(RandomTerm(_as_rows(whitener)),),
        known_variance=None if estimate_sigma2 else c.sigma2,
        extra_ss=c.sigma2 * pure_error_df,
        extra_df=pure_error_df,
    )


@dataclass(frozen=True)
class StandardFit:
    beta: Estimates
    bias: Floats
    converged: bool


def versus_standard(
    fits: IndividualFits, power: int, covariates: Floats, beta: Floats, progress: Progress = silent
) -> list[StandardFit]:
    """Makes the paper's Table 1, for the raw coefficient of one power modelled on `covariates` (k, N).

    The other coefficients are fixed and common; random about a common mean; random and regressed on
    the covariates. The bias is what each model's weights make of curves that follow `beta` exactly.
    """
    to_powers, (k, n) = fits.basis.to_powers(), covariates.shape
    m = len(to_powers)
    factor = fits.factor.take(fits.design, axis=-1)
    w = np.linalg.inv(to_powers).T @ factor  # each individual's raw powers, rotated into m rows
    own, others = w[:, [power]], np.delete(w, power, axis=1)
    modelled, regressed = own * covariates, (others[:, :, None] * covariates).reshape(m, -1, n)
    departure = own[:, 0] * (beta @ covariates - to_powers[power] @ fits.coefficients)
    results = []
    for rest, random in ((others, own), (others, factor), (regressed, factor)):
        x = np.concatenate([modelled, rest], axis=1)
        problem = Problem(
            np.full(n, m),
            fits.coordinates.T.ravel(),
            _as_rows(x),
            (RandomTerm(_as_rows(random)),),
            extra_ss=float(fits.rss.sum()),
            extra_df=fits.residual_df,
        )
        fit = fit_mixed(problem, restricted=False, progress=progress)
        v = stacks.product(fit.random_covariance @ random, stacks.transposed(random))
        stacks.diagonal(v)[...] += fit.residual_variances[0]
        ideal = _weighted_regression(fits.coordinates + departure, x, v)[0]
        rows = np.eye(k, x.shape[1])
        se = np.linalg.norm(fit.error_rows(rows), axis=1)
        estimates = Estimates(fit.mean(rows), se, np.full(k, float(n - k)))
        results.append(StandardFit(estimates, ideal[:k] - beta, fit.optimum.converged))
    return results
