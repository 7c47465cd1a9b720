"""Fits a mixed model, and gives the estimates in the user's own units."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain

import numpy as np

from ..algebra import stacks
from ..arrays import Floats, Progress, silent
from ..failures import ExactFitError, UnidentifiedError
from .effects import cluster_effects, individual_effects
from .likelihood import Derivatives, Likelihood
from .optimise import MANY, Optimum, Search
from .problem import Problem, n_codes
from .reduction import Reduced, reduce
from .scaling import Scaled
from .starts import Start, collinear_starts, first_start, other_starts
from .variances import Variances

_ONE_PEAK = 100  # values in a series, which then settle its correlation well enough to need one start
_SAME_DEVIANCE = 1e-7  # two searches that end this close have found the same peak
_WEAK_Z = 2  # a variance fewer standard errors than this from zero may hide a second peak
# A basis serves until D has moved far from I again. The ridge lets a D that rounding made singular move at all.
_MOST_BASES, _STEPS_IN_A_BASIS, _RIDGE = 4, 30, 1e-10
_FLAT = 1e-13  # an eigenvalue of the information, scaled to about 1, that is the rounding of a zero
_INVOLVED = 1e-3  # a parameter's part in a flat direction, above which the refusal names it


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

    @cached_property
    def theta_covariance(self) -> Floats:
        return self.optimum.quadratic.theta_covariance()

    @property
    def n_parameters(self) -> int:
        return len(self.scaled.kept) + len(self.theta)

    def _in_user_units(self, deviance: float) -> float:
        scaled, n = self.scaled, self.likelihood.n_observations
        if self.likelihood.restricted:
            n -= len(scaled.kept)
            deviance -= 2 * np.log(np.abs(scaled.x_transform.diagonal())).sum()
        return float(-deviance / 2 - n * np.log(scaled.unit))

    @property
    def loglik(self) -> float:
        return self._in_user_units(self.optimum.point.deviance)

    @property
    def history(self) -> list[float]:
        return [self._in_user_units(deviance) for deviance in self.optimum.deviances]

    def scaled_rows(self, rows: Floats) -> Floats:
        """Takes rows of X, over all the user's columns, to the scaled columns."""
        return rows[..., self.scaled.kept] @ self.scaled.x_transform

    @property
    def scaled_coefficients(self) -> Floats:
        return self.scaled.least_squares + self.scaled.unit * self.optimum.point.estimate

    def mean(self, rows: Floats) -> Floats:
        """Gives x alpha for each row."""
        alpha = np.zeros(rows.shape[-1])
        alpha[self.scaled.kept] = self.scaled.x_transform @ self.scaled_coefficients
        return rows @ alpha

    def error_rows(self, rows: Floats) -> Floats:
        """Gives rows e with cov(x alpha) = e e'. Taking this root first spares raw powers half their rounding."""
        return self.scaled_rows(rows) @ self.optimum.point.root * self.scaled.unit

    @cached_property
    def strata(self) -> list[Variances]:
        """Each stratum's D and R. A model without strata has one."""
        scaled, structure = self.scaled, self.scaled.structure
        return [
            Variances(
                structure.individual, self.optimum, structure.place(each), scaled.z_transform, scaled.unit
            )
            for each in range(structure.n_strata)
        ]

    @cached_property
    def between_clusters(self) -> Variances | None:
        scaled, structure = self.scaled, self.scaled.structure
        if not structure.has_clusters:
            return None
        place, beneath = structure.cluster_place, max(stratum.reference for stratum in self.strata)
        return Variances(structure.cluster, self.optimum, place, scaled.w_transform, scaled.unit, beneath)

    @property
    def random_covariance(self) -> Floats:
        """The first stratum's D."""
        return self.strata[0].random

    @property
    def residual_variances(self) -> Floats:
        """The first stratum's, one for each level."""
        return self.strata[0].residual

    @property
    def singular(self) -> bool:
        return any(each.singular for each in (*self.strata, self.between_clusters) if each)

    @property
    def has_no_maximum(self) -> bool:
        """Whether the likelihood was still rising as some V became singular. Only that stops an unstructured fit."""
        unstructured = self.scaled.structure.individual.is_unstructured
        return not self.optimum.converged and (unstructured or any(own.has_collapsed for own in self.strata))

    @cached_property
    def effects(self) -> tuple[Floats, Floats]:
        """Each individual's random effects (q, N), and their error covariances (q, q, N)."""
        return individual_effects(self.scaled, self.reduced, self.optimum.point)

    @cached_property
    def cluster_effects(self) -> tuple[Floats, Floats]:
        return cluster_effects(self.scaled, self.optimum.point)

    @cached_property
    def fitted(self) -> tuple[Floats, Floats]:
        """For each observation: X alpha, and X alpha + W c + Z b."""
        problem = self.problem
        mean = own = self.mean(problem.x.T)
        if self.between_clusters:
            shared = self.cluster_effects[0][:, problem.clusters]
            own = own + (problem.w * np.repeat(shared, problem.counts, axis=1)).sum(axis=0)
        if not self.scaled.structure.individual.is_unstructured:
            own = own + (problem.z * np.repeat(self.effects[0], problem.counts, axis=1)).sum(axis=0)
        return mean, own


def fit_mixed(
    problem: Problem,
    *,
    restricted: bool = True,
    use_em: bool = False,
    start: Start | None = None,
    most_steps: int | None = None,
    progress: Progress = silent,
) -> MixedFit:
    """Maximises the likelihood, or the restricted likelihood. EM is for a plain structure only.

    A search from a given `start`, or one cut short after `most_steps` of Newton's steps, looks for no other peak.
    """
    stacks.reuse_freed_memory()
    scaled = Scaled.of(problem)
    reduced, search = _prepared(problem, scaled, restricted, progress)
    likelihood = search.likelihood
    warm = likelihood.at(start.theta(scaled)) if start else None
    point = warm or likelihood.at(first_start(scaled.structure, likelihood.data, reduced.pure_error))
    if point is None:
        raise ExactFitError
    derivatives = likelihood.derivatives(point)
    if not warm:
        _check_identified(derivatives)
    optimum = (
        search.em(point, derivatives) if use_em else search.newton(point, derivatives, most_steps=most_steps)
    )
    fit = MixedFit(problem, scaled, reduced, likelihood, optimum)
    if warm or most_steps is not None:
        return fit
    if scaled.structure.individual.is_unstructured and not optimum.converged:
        return _in_own_basis(fit, progress) or fit
    best = _highest_peak(fit, search, point.theta)
    return fit if best is optimum else replace(fit, optimum=best)


def _prepared(
    problem: Problem, scaled: Scaled, restricted: bool, progress: Progress
) -> tuple[Reduced, Search]:
    reduced = reduce(scaled.rows, scaled.structure, problem.extra_ss / scaled.unit**2, problem.extra_df)
    likelihood = Likelihood(reduced.merged(), scaled.structure, restricted)
    return reduced, Search(likelihood, _fewest_independent(problem), progress)


def _in_own_basis(fit: MixedFit, progress: Progress) -> MixedFit | None:
    """Searches on from an unstructured D, in the basis of Z that makes it I, and gives any fit that converges.

    The information has the square of D's condition number. Values that grow a thousandfold, or that are almost
    exactly correlated, would otherwise leave Newton's steps no digits.
    """
    for _ in range(_MOST_BASES):
        d = np.mean([stratum.random for stratum in fit.strata], axis=0)
        d[np.diag_indices_from(d)] *= 1 + _RIDGE
        try:
            scaled = fit.scaled.with_z_transform(np.linalg.cholesky(d) / fit.scaled.unit, fit.problem.z)
        except np.linalg.LinAlgError:
            return None
        reduced, search = _prepared(fit.problem, scaled, fit.likelihood.restricted, progress)
        if (point := search.likelihood.at(Start(d, 0.0).theta(scaled))) is None:
            return None
        optimum = search.newton(point, search.likelihood.derivatives(point), most_steps=_STEPS_IN_A_BASIS)
        fit = MixedFit(fit.problem, scaled, reduced, search.likelihood, optimum)
        if optimum.converged:
            # At a singular D the derivatives are rounding error, and may pass for those of a maximum.
            return None if fit.singular else fit
    return None


def _fewest_independent(problem: Problem) -> int:
    """Counts the individuals, or the clusters or the smallest stratum, which then limit what is known."""
    individuals = len(problem.counts) if problem.strata is None else int(np.bincount(problem.strata).min())
    return min(individuals, n_codes(problem.clusters)) if problem.cluster_terms else individuals


def _highest_peak(fit: MixedFit, search: Search, first: Floats) -> Optimum:
    """Searches again from other starts, wherever the likelihood may have more than one peak."""
    likelihood, structure, best = fit.likelihood, fit.scaled.structure, fit.optimum
    small = search.n_individuals < MANY and max(batch.n_rows for batch in likelihood.data) <= _ONE_PEAK
    doubtful = not best.converged or (small and (fit.singular or _weakly_determined(fit)))
    others = other_starts(structure, first, doubtful) if doubtful or small else ()
    for theta in chain(collinear_starts(structure, likelihood.data, first), others):
        if (point := likelihood.at(theta)) is not None:
            rival = best.point.deviance if best.converged else np.inf
            other = search.newton(point, likelihood.derivatives(point), rival)
            lead = best.point.deviance - other.point.deviance
            if lead > _SAME_DEVIANCE or (lead > -_SAME_DEVIANCE and other.converged and not best.converged):
                best = other
    return best


def _weakly_determined(fit: MixedFit) -> bool:
    own = fit.scaled.structure.effect_variances
    return bool((fit.theta[own] ** 2 < _WEAK_Z**2 * fit.theta_covariance.diagonal()[own]).any())


def _check_identified(derivatives: Derivatives) -> None:
    """The restricted information is singular exactly where the data cannot tell parameters apart."""
    sizes = np.sqrt(np.abs(derivatives.expected_full.diagonal()))
    sizes[sizes == 0] = 1
    values, vectors = np.linalg.eigh(derivatives.expected_restricted / sizes / sizes[:, None])
    if values[0] < _FLAT:
        raise UnidentifiedError(np.flatnonzero(np.abs(vectors[:, values < _FLAT]).max(axis=1) > _INVOLVED))
