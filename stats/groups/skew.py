"""Whether values would be better compared as logarithms."""

import numpy as np

from ..arrays import Floats, Ints
from ..diagnostics.observed import Moments

_FEWEST = 3  # values that have a skewness
_LEAST_POWER = 0.5  # of the mean that the SD grows as: 0 is a constant spread, and 1 a proportional one
_CAN_SPARE_ONE = 4  # cells, of a group and a time
_LEAST_VARIATION = 0.2  # SD over mean; with less, logs are nearly a change of units


def skew_with_spread(values: Floats, group: Ints, observed: Moments) -> float:
    """The average skewness within a group and time, or zero unless the spread grows with the mean."""
    cells = (observed.n >= _FEWEST) & (observed.sd > 0) & (observed.mean > 0)
    if cells.sum() < 2:
        return 0.0
    if cells.sum() >= _CAN_SPARE_ONE:
        # One slip of the pen would otherwise make all three signs of skew, and its remedy is not logs.
        cells.flat[np.flatnonzero(cells)[np.argmax(observed.sd[cells] / observed.mean[cells])]] = False
    n = observed.n[cells]
    (mean_variance, covariance), _ = np.cov(np.log([observed.mean[cells], observed.sd[cells]]), aweights=n)
    variation = np.average(observed.sd[cells] / observed.mean[cells], weights=n)
    if not covariance > _LEAST_POWER * mean_variance or variation < _LEAST_VARIATION:
        return 0.0
    scores = (values - observed.mean[group]) / np.where(cells, observed.sd, np.nan)[group]
    cubes = np.array([np.nansum(scores[group == each] ** 3, axis=0) for each in range(len(cells))])[cells]
    # Fisher's G1 for each cell, as the plain moment is far too small in a few values.
    return float(np.average(cubes * n / ((n - 1) * (n - 2)), weights=n - 2))
