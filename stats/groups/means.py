"""The groups' means over time, and the comparisons between them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Floats, Mask
from ..diagnostics.observed import Moments
from ..inference.comparisons import Family, Joint, adjust, difference_rows
from ..inference.estimates import Estimates, quadratic_forms
from .sample import Sample

# A standard error this small beside those of its parts is rounding: everyone changed by the same amount.
_CANCELLED = 1e-7
_EQUAL = 1e-13  # an SD this small beside the mean is rounding too


def observed_moments(values: Floats, sample: Sample) -> Moments:
    """Groups x times, from individuals x times. Equal values get an SD of exactly zero."""
    groups = [Moments.of_columns(values[members]) for members in sample.members]
    mean, sd = np.array([each.mean for each in groups]), np.array([each.sd for each in groups])
    return Moments(np.array([each.n for each in groups]), mean, np.where(sd < _EQUAL * np.abs(mean), 0, sd))


@dataclass(frozen=True)
class GroupMeans:
    """A curve for each group, at the covariates' means, and then one for each covariate's slope.

    At each time a curve stands at `offset`, plus its `loadings` times the model's coefficients.
    """

    times: Floats
    observed: Moments
    model: Joint
    offset: Floats  # curves x times; NaN where there is no estimate
    loadings: Floats  # curves x times x coefficients
    has_error: Mask  # curves x times; false where too few were seen to give one
    own_covariances: bool  # whether some group has a working covariance of its own

    @property
    def n_groups(self) -> int:
        return len(self.observed.n)

    @cached_property
    def covered(self) -> Mask:
        """The times at which every group has a mean with an error."""
        return np.asarray(self.has_error[: self.n_groups].all(axis=0))

    @cached_property
    def curves(self) -> Estimates:
        """Each of its three arrays is curves x times."""
        each = self.model.combine(self.loadings.reshape(self.offset.size, -1))
        value, se, df = (array.reshape(self.offset.shape) for array in (each.value, each.se, each.df))
        return Estimates(self.offset + value, *(np.where(self.has_error, a, np.nan) for a in (se, df)))

    def features(self, times: Floats) -> dict[str, Floats]:
        """Weights on the means for the change, and for the trapezoid average, over some of their times."""
        places = self.times.searchsorted(times)
        if len(places) < 2:
            return {}
        change, average = np.zeros((2, len(self.times)))
        change[places[[0, -1]]] = -1, 1
        steps = np.diff(times)
        average[places] = (np.append(steps, 0) + np.append(0, steps)) / (2 * steps.sum())
        return {"change": change, "average": average}

    def _weighted(self, weights: Floats) -> tuple[Floats, Floats]:
        """For each group and row of weights, the offset and the loadings."""
        return _weighted_sums(weights, self.offset[: self.n_groups]), weights @ self.loadings[: self.n_groups]

    def each_group(self, weights: Floats) -> Estimates:
        """One weighted sum of each group's means."""
        offset, loadings = self._weighted(weights[None])
        each = self.model.combine(loadings[:, 0])
        return Estimates(offset[:, 0] + each.value, each.se, each.df)

    def compare(self, weights: Floats, pairs: Sequence[tuple[int, int]], level: float) -> Family:
        """The family of each pair's differences in each weighted sum of the means."""
        offset, loadings = self._weighted(weights)
        rows, covariance = difference_rows(loadings, pairs), self.model.covariance
        each = self.model.combine(rows)
        errors = np.where(self.has_error, np.sqrt(quadratic_forms(self.loadings, covariance)), np.nan)
        summed = _weighted_sums(np.abs(weights), errors)
        most = np.concatenate([summed[group] + summed[versus] for group, versus in pairs])
        se = np.where(each.se > _CANCELLED * most, each.se, np.nan)
        return adjust(
            Estimates(difference_rows(offset, pairs) + each.value, se, each.df), rows, covariance, level
        )


def _weighted_sums(weights: Floats, curves: Floats) -> Floats:
    """Curves x rows of weights. A NaN spoils only the sums that give it weight."""
    return np.asarray(np.where(weights != 0, weights * curves[:, None], 0).sum(axis=-1))
