"""Which individual comes nearest to deciding an answer, without a refit for each.

A simple test stands in for the real one: each individual's curve is cut down to one number, which is regressed
on the individuals' design. Deleting a case from a regression has a closed form (Cook 1977).
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..arrays import Floats
from ..inference.distributions import f_tail, normal_quantile
from ..series import Series
from .course import Scale, fit_courses
from .points import Points

Feature = Literal["change", "average"] | float
_MARGIN = 2.0  # the real test may move this many times as far as its stand-in
_LARGE_SHIFT = 1.0  # standard errors
_COURSE_VALUES = 2000


def individual_features(series: Series, features: Sequence[Feature]) -> Iterator[Floats]:
    """Each individual's change, average, or value at a time. Everyone's course fills in what it missed."""
    points, sample = Points.of(series, np.arange(series.size)), Points.sample(series, _COURSE_VALUES)
    (course,) = fit_courses(sample, np.ones(len(sample.value), dtype=bool), [Scale(None)])
    deviations, counts = course.deviations(points), np.bincount(points.owner)
    last = np.cumsum(counts) - 1
    for feature in dict.fromkeys(features):
        if feature == "change":
            yield deviations[last] - deviations[last - counts + 1] + course.heights[-1] - course.heights[0]
        elif feature == "average":
            yield np.bincount(points.owner, deviations) / counts + course.heights.mean()
        else:
            nearest = np.lexsort((-abs(points.time - feature), points.owner))[last]
            yield deviations[nearest] + course.at(np.array([feature]))


@dataclass(frozen=True, eq=False)
class _Regression:
    residuals: Floats
    leverages: Floats

    @classmethod
    def of(cls, values: Floats, design: Floats) -> "_Regression":
        basis = np.linalg.qr(design)[0]
        return cls(values - basis @ (basis.T @ values), (basis**2).sum(axis=1))

    @property
    def deleted_residuals(self) -> Floats:
        # One who is alone in a group has a leverage of 1, and a residual of 0.
        return self.residuals / np.maximum(1 - self.leverages, 1e-9)

    @property
    def squares(self) -> Floats:
        """The residual sum of squares without each individual, and last with all."""
        return np.asarray(
            self.residuals @ self.residuals - np.append(self.residuals * self.deleted_residuals, 0)
        )


def deciding_individuals(features: Floats, design: Floats | None, p: float | None, alpha: float) -> list[int]:
    """The one whose absence might move the estimate far, and the one whose might carry p across alpha, if any.

    The test is of the design's columns beside an intercept, or without a design, of the mean feature.
    """
    ones = np.ones((len(features), 1))
    null, full = (ones[:, :0], ones) if design is None else (ones, np.hstack([ones, design]))
    tested, df = full.shape[1] - null.shape[1], len(features) - full.shape[1]
    if df < 2 or not tested:
        return []
    reduced, fitted = _Regression.of(features, null), _Regression.of(features, full)
    dfs = np.append(np.full(len(features), df - 1), df)
    variances = np.maximum(fitted.squares / dfs, 1e-12 * np.mean(features**2) + 1e-300)
    shifts = (fitted.leverages - reduced.leverages) * fitted.deleted_residuals**2 / variances[:-1]
    found = [int(np.argmax(shifts))] if shifts.max() > _LARGE_SHIFT**2 else []
    if p is not None:
        f = np.maximum(reduced.squares - fitted.squares, 0) / tested / variances
        nearest = int(np.argmin(f[:-1]) if p < alpha else np.argmax(f[:-1]))
        move = _normal_score(f_tail(f[nearest], tested, df - 1)) - _normal_score(f_tail(f[-1], tested, df))
        if (_normal_score(p) + _MARGIN * move > _normal_score(alpha)) != (p < alpha):
            found.append(nearest)
    return list(dict.fromkeys(found))


def _normal_score(p: float) -> float:
    return -float(normal_quantile(max(p, 1e-300) / 2))
