"""Whether one mixed model lies within another, and the likelihood-ratio test between them."""

import numpy as np

from ..algebra.spans import spans
from ..inference.estimates import ChiSquareTest
from .fit import MixedFit
from .problem import Problem


def random_part_within(large: Problem, small: Problem) -> bool:
    if large.clusters is not None and small.clusters is not None and (large.clusters != small.clusters).any():
        return False
    return all(
        any(
            outer.per_cluster == inner.per_cluster and spans(outer.columns, inner.columns)
            for outer in large.random
        )
        for inner in small.random
    )


def likelihood_ratio(one: MixedFit, other: MixedFit) -> ChiSquareTest:
    """Tests two nested fits, in either order (Wilks 1938). Unless both converged, the answer is NaN."""
    gained = one.n_parameters - other.n_parameters
    if not (one.optimum.converged and other.optimum.converged):
        return ChiSquareTest(np.nan, abs(gained), np.nan)
    statistic = max(2 * (one.loglik - other.loglik) * float(np.sign(gained)), 0.0)
    return ChiSquareTest.of(statistic, abs(gained)) if gained else ChiSquareTest(statistic, 0, np.nan)
