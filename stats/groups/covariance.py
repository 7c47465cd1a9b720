"""Working covariances for planned visits: free ones, by EM, shrunk so that they exist in any sample.

The shrinkage is a prior worth as many individuals as there are visits, so it fades as the sample grows.
"""

from collections.abc import Callable

import numpy as np

from ..algebra import stacks
from ..arrays import Floats, Progress
from ..missing.gaps import Gaps

_TOLERANCE = 3e-4  # in standard deviations; a working covariance needs no more
_MOST_STEPS = 300
_MOST_CORRELATION = 0.9999  # keeps the target invertible where one visit repeats another


# From a step's free covariance, and the shrunk one of the step before, the next shrunk one.
_Shrink = Callable[[Floats, Floats], Floats]


def pooled_covariance(values: Floats, design: Floats, progress: Progress) -> tuple[Floats, Floats]:
    """The covariance about a regression at each visit, and its coefficients. The values have unit scale."""
    n, n_visits = values.shape
    weight = n_visits / (n_visits + n - design.shape[1])

    def shrink(free: Floats, earlier: Floats) -> Floats:
        return np.asarray((1 - weight) * free + weight * _chained(free))

    return _shrunk_em(values, design, np.eye(n_visits), shrink, progress)


def own_covariance(values: Floats, pooled: Floats, progress: Progress) -> Floats:
    """One group's covariance about its means, shrunk towards the pooled one at the group's own scale.

    Where the group is clearly unlike the pool, that would bias the allowance for dropout. The weight is then
    divided by the likelihood-ratio statistic for their difference, over its degrees of freedom.
    """
    n, n_visits = values.shape
    full_weight, df = n_visits / (n_visits + n - 1), n_visits * (n_visits + 1) / 2
    whitener = np.linalg.inv(np.linalg.cholesky(pooled))

    def shrink(free: Floats, earlier: Floats) -> Floats:
        ratios = np.linalg.eigvalsh(whitener @ earlier @ whitener.T)
        statistic = -n * np.log(ratios / ratios.mean()).sum()
        weight = full_weight / max(statistic / df, 1)
        return np.asarray(
            (1 - weight) * free + weight * pooled * np.mean(free.diagonal() / pooled.diagonal())
        )

    return _shrunk_em(values, np.ones((n, 1)), pooled, shrink, progress)[0]


def _chained(covariance: Floats) -> Floats:
    """The same variances, with each correlation the product of those between the neighbours on the way."""
    spread = np.sqrt(covariance.diagonal())
    neighbours = (covariance.diagonal(1) / spread[1:] / spread[:-1]).clip(
        -_MOST_CORRELATION, _MOST_CORRELATION
    )
    later = ~np.tri(len(spread), dtype=bool)
    products = np.where(later, np.concatenate([[1], neighbours]), 1).cumprod(axis=1)
    return np.asarray(np.where(later, products, products.T) * spread * spread[:, None])


def _shrunk_em(
    values: Floats, design: Floats, covariance: Floats, shrink: _Shrink, progress: Progress
) -> tuple[Floats, Floats]:
    """Dempster, Laird and Rubin's (1977) EM for a multivariate regression with gaps, shrunk at each step."""
    gaps, regress = Gaps(values), np.linalg.pinv(design)
    filled = np.ascontiguousarray(np.where(gaps.missing, 0, values))
    coefficients = regress @ filled
    residuals = filled - design @ coefficients
    for _ in range(_MOST_STEPS):
        progress(0.0)
        precision = np.linalg.inv(covariance)
        conditional = gaps.conditional_covariances(precision)
        gaps.move(residuals, residuals @ -precision, conditional)
        step = regress @ residuals
        coefficients += step
        residuals -= design @ step
        free = (stacks.gram(residuals.T) + gaps.total_covariance(conditional)) / len(values)
        earlier, covariance = covariance, shrink(free, covariance)
        spread = np.sqrt(covariance.diagonal())
        if np.abs((covariance - earlier) / spread / spread[:, None]).max() < _TOLERANCE:
            break
    return covariance, coefficients
