"""What a fit shows of its individuals, its residuals and its boundaries."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..algebra import stacks
from ..arrays import Floats, Ints
from .fit import MixedFit
from .whitened import invertible

_SAMPLE = 40_000  # residuals, which give a correlation to within 0.01
_LONGEST_SERIES = 400  # whitening in order of time costs the cube of a series' length


def effects_in_basis(effects: Floats, errors: Floats, change: Floats) -> tuple[Floats, Floats]:
    """Gives random effects and their standard errors after a change of basis, a row for each effect."""
    variances = (np.tensordot(change, errors, 1) * change[:, :, None]).sum(axis=1)
    return change @ effects, np.sqrt(np.maximum(variances, 0))


def remoteness(effects: Floats) -> Floats:
    """Measures each individual's squared Mahalanobis distance from zero, up to a common factor."""
    if not len(effects):
        return np.zeros(effects.shape[1])
    return np.asarray(((np.linalg.pinv(effects @ effects.T, hermitian=True) @ effects) * effects).sum(axis=0))


def sampled_covariances(fit: MixedFit) -> Iterator[tuple[Ints, Floats]]:
    """Yields individuals' rows of the data and their fitted V, in the user's units, the individual as last axis.

    Large studies are sampled evenly, and long series cut short.
    """
    data, stride = fit.scaled.rows, max(len(fit.problem.y) // _SAMPLE, 1)
    for everyone in data.selections():
        chosen = everyone.part(slice(None, None, stride), slice(_LONGEST_SERIES))
        batch, (covariance, places) = data.batch(chosen), fit.scaled.structure.alone(chosen.stratum)
        v = covariance.matrix(fit.theta[places], replace(batch, z=np.concatenate([batch.z, batch.w], axis=1)))
        yield chosen.rows, invertible(v) * fit.scaled.unit**2


def lag_correlations(fit: MixedFit, most_lags: int) -> tuple[Floats, Ints]:
    """Gives the correlation of residuals 1, 2, .. visits apart once the fitted V is taken out, and the pairs.

    If the model's covariance is right they are all near zero.
    """
    to_residual = fit.optimum.point.rotation[:, -1] * fit.scaled.unit
    products, pairs, squares, count = np.zeros(most_lags), np.zeros(most_lags, dtype=int), 0.0, 0
    for rows, v in sampled_covariances(fit):
        marginal = np.tensordot(to_residual, fit.scaled.rows.columns[:, rows], 1)
        residual = stacks.product(stacks.whitener(v), marginal[:, None])[:, 0]
        squares, count = squares + float((residual**2).sum()), count + residual.size
        for lag in range(1, min(most_lags + 1, len(residual))):
            products[lag - 1] += (residual[lag:] * residual[:-lag]).sum()
            pairs[lag - 1] += residual[lag:].size
    known = pairs > 0
    return products[known] / pairs[known] / (squares / count), pairs[known]


def standardised_residuals(fit: MixedFit) -> Floats:
    """Puts the residuals on one scale, where their variance differs between levels or strata."""
    problem, variances = fit.problem, np.array([stratum.residual for stratum in fit.strata])
    residuals = problem.y - fit.fitted[1]
    if variances.size < 2 or not variances.all():
        return residuals
    stratum = 0 if problem.strata is None else np.repeat(problem.strata, problem.counts)
    return np.asarray(residuals / np.sqrt(variances)[stratum, 0 if problem.level is None else problem.level])
