"""Fits a mixed model, and gives the estimates in the user's own units."""

from dataclasses import dataclass
from functools import cached_property
from itertools import chain

import numpy as np

from ..algebra import stacks
from ..arrays import Floats, Progress, silent
from ..failures import ExactFitError, UnidentifiedError
from .likelihood import Derivatives, Likelihood
from .optimise import MANY, Optimum, em, newton
from .problem import Problem, Scaled
from .reduction import Batch, Reduced
from .starts import Start, collinear_starts, first_start, other_starts, residual_start

SINGULAR = 1e-8
_LONG_SERIES = 100  # rows under a correlation, beyond which each further start costs seconds


@dataclass(frozen=True)
class MixedFit:
    problem: Problem
    scaled: Scaled
    reduced: Reduced
    likelihood: Likelihood
    optimum: Optimum

    @property
    def theta(self) -> Floats:
        return self.optimum.point.theta

    @property
    def n_parameters(self) -> int:
        return len(self.scaled.kept) + len(self.theta)

    def _in_user_units(self, deviance: float) -> float:
        scaled, n = self.scaled, self.likelihood.n_rows
        if self.likelihood.restricted:
            n -= len(scaled.kept)
            deviance -= 2 * np.log(np.abs(np.diag(scaled.x_transform))).sum()
        return float(-deviance / 2 - n * np.log(scaled.unit))

    @property
    def loglik(self) -> float:
        return self._in_user_units(self.optimum.point.deviance)

    @property
    def history(self) -> list[float]:
        return [self._in_user_units(deviance) for deviance in self.optimum.deviances]

    def scaled_rows(self, rows: Floats) -> Floats:
        """Rows of X, over all the user's columns, in the engine's columns."""
        return rows[..., self.scaled.kept] @ self.scaled.x_transform

    def mean(self, rows: Floats) -> Floats:
        """x alpha for each row."""
        return self.scaled_rows(rows) @ (
            self.scaled.least_squares + self.scaled.unit * self.optimum.point.estimate
        )

    def error_rows(self, rows: Floats) -> Floats:
        """Rows e with cov(x alpha) = e e'. Taking this root first spares raw powers half their rounding."""
        return self.scaled_rows(rows) @ self.optimum.point.root * self.scaled.unit

    @property
    def residual_variances(self) -> Floats:
        variances = self.theta[self.scaled.covariance.variance_slice] * self.scaled.unit**2
        variances[self.vanishing_variances] = 0
        return variances

    @cached_property
    def _random_axes(self) -> tuple[Floats, Floats]:
        """The eigenvalues and vectors of D, the negligible ones at exactly zero."""
        covariance = self.scaled.covariance
        variances, axes = np.linalg.eigh(covariance.random(self.theta))
        residual = self.theta[covariance.variance_slice]
        reference = residual.max() if len(residual) else covariance.known_variance or variances[-1]
        noise = 1e-15 * variances.max(initial=0)
        return np.where(variances < max(SINGULAR * reference, noise), 0, variances), axes

    @property
    def singular(self) -> bool:
        return bool((self._random_axes[0] == 0).any())

    @property
    def vanishing_variances(self) -> list[int]:
        """The residual variances whose estimate is zero: tiny, and tiny beside its own standard error."""
        own = self.scaled.covariance.variance_slice
        variances, information = self.theta[own], np.diag(self.optimum.derivatives.expected)[own]
        return np.flatnonzero((variances < 1e-11) & (variances**2 * information < 1e-6)).tolist()

    @property
    def random_covariance(self) -> Floats:
        variances, axes = self._random_axes
        root = self.scaled.z_transform @ axes * np.sqrt(variances) * self.scaled.unit
        return np.asarray(root @ root.T)

    @cached_property
    def theta_covariance(self) -> Floats:
        return self.optimum.quadratic.theta_covariance()

    def covariance_of(self, batch: Batch) -> Floats:
        """The fitted V, kept invertible where a residual variance has vanished."""
        v = self.scaled.covariance.matrix(self.theta, batch)
        stacks.diagonal(v)[...] *= 1 + 2e-15 * len(v)
        return v

    @cached_property
    def effects(self) -> tuple[Floats, Floats]:
        """Each individual's random effects (q, N), and their error covariances (q, q, N): Eq. 3.5."""
        scaled, covariance = self.scaled, self.scaled.covariance
        d, to_user = covariance.random(self.theta), scaled.z_transform * scaled.unit
        n = len(scaled.rows.counts)
        effects, errors = np.empty((len(d), n)), np.empty((len(d), len(d), n))
        for members, batch in self.reduced.individuals:
            whitener = stacks.whitener(self.covariance_of(batch))
            predictor = stacks.transposed(to_user @ d @ stacks.product(whitener, batch.z))
            columns = self.optimum.point.rotation.T @ stacks.product(whitener, batch.columns)
            carried = stacks.product(predictor, columns)
            fixed = carried[:, :-1]
            effects[:, members] = carried[:, -1]
            errors[:, :, members] = (
                (to_user @ d @ to_user.T)[:, :, None]
                - stacks.product(predictor, stacks.transposed(predictor))
                + stacks.product(fixed, stacks.transposed(fixed))
            )
        return effects, errors

    @cached_property
    def fitted(self) -> tuple[Floats, Floats]:
        """For each observation: X alpha, and X alpha + Z b."""
        problem = self.problem
        mean = self.mean(problem.x.T)
        if problem.known_variance == 0:
            return mean, mean
        return mean, mean + (problem.z * np.repeat(self.effects[0], problem.counts, axis=1)).sum(axis=0)


def fit_mixed(
    problem: Problem,
    *,
    restricted: bool = True,
    use_em: bool = False,
    start: Start | None = None,
    most_steps: int | None = None,
    progress: Progress = silent,
) -> MixedFit:
    """Maximises the likelihood, or the restricted likelihood.

    A search from a given `start`, or one cut short after `most_steps` of Newton's steps, looks for no other peak.
    """
    scaled = Scaled.of(problem)
    reduced = scaled.reduce(problem)
    covariance, n_individuals = scaled.covariance, len(problem.counts)
    likelihood = Likelihood(reduced.merged(), covariance, restricted)
    sigma2 = covariance.known_variance or residual_start(reduced)
    warm = likelihood.at(start.theta(scaled)) if start else None
    point = warm or likelihood.at(first_start(likelihood.data, covariance, sigma2))
    if point is None:
        raise ExactFitError
    derivatives = likelihood.derivatives(point)
    if not warm:
        _check_identified(derivatives)
    if use_em:
        best = em(likelihood, point, derivatives, n_individuals, progress)
    else:
        best = newton(likelihood, point, derivatives, n_individuals, progress, most_steps=most_steps)
    fit = MixedFit(problem, scaled, reduced, likelihood, best)
    if warm or most_steps is not None:
        return fit
    first = point.theta
    small = n_individuals < MANY and max(len(batch.z) for batch in likelihood.data) <= _LONG_SERIES
    doubtful = not best.converged or (small and (fit.singular or _weakly_determined(fit)))
    starts = collinear_starts(likelihood.data, covariance, first)
    for theta in chain(starts, other_starts(covariance, first, doubtful) if doubtful or small else ()):
        if (point := likelihood.at(theta)) is not None:
            rival = best.point.deviance if best.converged else np.inf
            other = newton(likelihood, point, likelihood.derivatives(point), n_individuals, progress, rival)
            lead = best.point.deviance - other.point.deviance
            if lead > 1e-7 or (lead > -1e-7 and other.converged and not best.converged):
                best = other
    return MixedFit(problem, scaled, reduced, likelihood, best)


def _weakly_determined(fit: MixedFit) -> bool:
    """Whether some variance is less than about two standard errors from zero."""
    own = [j for j, (a, b) in enumerate(fit.scaled.covariance.pairs) if a == b]
    return bool((fit.theta[own] ** 2 < 4 * np.diag(fit.theta_covariance)[own]).any())


def _check_identified(derivatives: Derivatives) -> None:
    """The restricted information is singular exactly where the data cannot tell parameters apart."""
    information = derivatives.expected_restricted
    sizes = np.sqrt(np.abs(np.diag(derivatives.expected_full)))
    sizes[sizes == 0] = 1
    values, vectors = np.linalg.eigh(information / np.outer(sizes, sizes))
    if (flat := values < 1e-13).any():
        raise UnidentifiedError(np.flatnonzero(np.abs(vectors[:, flat]).max(axis=1) > 1e-3))
