"""Planned visits: a mean for each group at each visit, with no shape assumed."""

import numpy as np

from ..algebra.columns import orthogonalise
from ..algebra.grouping import patterns
from ..arrays import Floats, Ints, Mask, Progress, silent
from ..failures import ExactFitError
from .covariance import own_covariance, pooled_covariance
from .means import GroupMeans, observed_moments
from .regression import Whitened, are_unlike, fit_curves
from .sample import Sample

# With covariates the pooled covariance always serves, until some group has lost this share by its last visit.
_SAFE_DROPOUT = 0.1


def visit_means(times: Floats, values: Floats, sample: Sample, progress: Progress = silent) -> GroupMeans:
    """`values` is individuals x times, with NaN for the gaps.

    A group's values at a visit stay out of the model if they are all equal, or too few to give an error.
    Their plain mean then stands for them.
    """
    observed, seen = observed_moments(values, sample), ~np.isnan(values)
    enough = _enough_units(seen, sample)
    varies = enough & (observed.sd > 0)
    adjustable = _adjustable(seen & varies[sample.group], sample)
    modelled = varies & adjustable
    visits = modelled.any(axis=0)
    if not visits.any():
        raise ExactFitError
    spread = np.sqrt(np.mean(observed.sd[:, visits] ** 2, axis=0, where=modelled[:, visits]))
    centre = np.where(modelled, observed.mean, np.nan)[:, visits]
    standard = (values[:, visits] - centre[sample.group]) / spread

    may_differ = not sample.n_covariates or _lost_share(seen, enough, sample) > _SAFE_DROPOUT
    groups, own = _whitened_groups(standard, sample, may_differ, progress)
    free = np.vstack([modelled, np.tile(visits, (sample.n_covariates, 1))])
    model = fit_curves(sample, groups, free[:, visits])

    curve, visit = np.nonzero(free)
    loadings = np.zeros((*free.shape, len(curve)))
    loadings[curve, visit, np.arange(len(curve))] = spread[np.cumsum(visits)[visit] - 1]
    offset = np.vstack([observed.mean, np.where(free[sample.n_groups :], 0, np.nan)])
    has_error = np.vstack([enough & adjustable, free[sample.n_groups :]])
    return GroupMeans(times, observed, model, offset, loadings, has_error, own)


def _enough_units(seen: Mask, sample: Sample) -> Mask:
    """Groups x visits: whether two or more individuals, or clusters, were measured."""
    return np.array([[sample.count_units(own[each]) > 1 for each in seen[own].T] for own in sample.members])


def _adjustable(seen: Mask, sample: Sample) -> Mask:
    """The visits at which those measured can tell the covariates from the groups, with some to spare."""
    adjustable = np.ones(seen.shape[1], dtype=bool)
    for visit in np.flatnonzero(seen.any(axis=0)) if sample.n_covariates else ():
        design = sample.design[seen[:, visit]]
        needed = np.count_nonzero(design[:, : sample.n_groups].any(axis=0)) + sample.n_covariates
        adjustable[visit] = len(orthogonalise(design.T).kept) == needed < len(design)
    return adjustable


def _lost_share(seen: Mask, enough: Mask, sample: Sample) -> float:
    """The largest share of a group that is missing at the last visit where that group can be tested."""
    last = enough.shape[1] - 1 - enough[:, ::-1].argmax(axis=1)
    return max(1 - float(seen[own, visit].mean()) for own, visit in zip(sample.members, last, strict=True))


def _whitened_groups(
    values: Floats, sample: Sample, may_differ: bool, progress: Progress
) -> tuple[list[list[Whitened]], bool]:
    """By the pooled covariance, or if the groups prove unlike by their own; and which of the two it was."""
    pooled, coefficients = pooled_covariance(values, sample.design, progress)
    groups = [[_whiten(values, members, pooled)] for members in sample.members]
    if not (may_differ and are_unlike(groups)):
        return groups, False
    residuals = values - sample.design @ coefficients
    for group, members in enumerate(sample.members):
        if (visits := ~np.isnan(residuals[members]).all(axis=0)).any():
            own, block = pooled.copy(), np.ix_(visits, visits)
            own[block] = own_covariance(residuals[members][:, visits], pooled[block], progress)
            groups[group] = [_whiten(values, members, own)]
    return groups, True


def _whiten(values: Floats, members: Ints, covariance: Floats) -> Whitened:
    """Once for each pattern of gaps. A gap becomes a row of zeros."""
    own = values[members]
    seen, pattern = patterns(~np.isnan(own))
    blocks = np.where(seen[:, :, None] & seen[:, None, :], covariance, np.eye(len(covariance)))
    whitener = np.linalg.inv(np.linalg.cholesky(blocks)) * seen[:, None, :]
    return Whitened(
        members, whitener, np.einsum("nrt,nt->nr", whitener[pattern], np.nan_to_num(own)), pattern
    )
