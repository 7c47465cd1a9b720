"""Everyone's course over time, on a scale where the spread does not grow with size."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints, Mask
from .points import Points

MAD_TO_SD = 1.4826
_LEAST_AT_A_VISIT = 3  # so that two values can outvote a third
_MOST_VISITS = 60
_VALUES_A_KNOT, _MOST_KNOTS = 20, 24
_REWEIGHTINGS = 6


@dataclass(frozen=True)
class Scale:
    """asinh(y / knee), which is like the logarithm above the knee and like y below it.

    It evens out a variance proportional to knee^2 + y^2 (Rocke and Lorenzato 1995), and takes any y.
    """

    knee: float | None  # None leaves the values as they are

    def forward(self, values: Floats) -> Floats:
        return values if self.knee is None else np.arcsinh(values / self.knee)

    def back(self, scaled: Floats) -> Floats:
        return scaled if self.knee is None else self.knee * np.sinh(scaled.clip(-700, 700))

    def slope(self, values: Floats) -> Floats:
        return np.ones(len(values)) if self.knee is None else 1 / np.hypot(self.knee, values)


def rival_scales(values: Floats) -> list[Scale]:
    """From no transform to nearly the logarithm."""
    least, low = np.quantile(abs(values[values != 0]), [0.01, 0.3]).tolist()
    return [Scale(None), Scale(2 * low), Scale(least / 2)]


@dataclass(frozen=True, eq=False)
class Knots:
    """The corners of a broken line."""

    times: Floats

    @classmethod
    def among(cls, times: Floats) -> "Knots":
        """The shared visits, or else quantiles of the times."""
        visits, counts = np.unique(times, return_counts=True)
        shared = counts >= _LEAST_AT_A_VISIT
        if 2 <= shared.sum() <= _MOST_VISITS and counts[shared].sum() >= 0.8 * len(times):
            return cls(visits[shared])
        count = np.clip(len(times) // _VALUES_A_KNOT, 3, _MOST_KNOTS)
        knots = np.unique(np.quantile(times, np.linspace(0, 1, count)))
        return cls(knots if len(knots) > 1 else knots[0] + np.arange(2.0))

    def _place(self, times: Floats) -> tuple[Ints, Floats]:
        left = (self.times.searchsorted(times) - 1).clip(0, len(self.times) - 2)
        return left, (times - self.times[left]) / np.diff(self.times)[left]

    def rows(self, times: Floats) -> Floats:
        left, share = self._place(times)
        rows, each = np.zeros((len(times), len(self.times))), np.arange(len(times))
        rows[each, left], rows[each, left + 1] = 1 - share, share
        return rows

    def line(self, heights: Floats, times: Floats) -> Floats:
        """It runs straight on beyond the ends."""
        left, share = self._place(times)
        return np.asarray(heights[left] + share * np.diff(heights)[left])

    def nearest(self, times: Floats) -> Ints:
        return ((self.times[1:] + self.times[:-1]) / 2).searchsorted(times)


@dataclass(frozen=True, eq=False)
class Course:
    scale: Scale
    knots: Knots
    heights: Floats

    def at(self, times: Floats) -> Floats:
        return self.knots.line(self.heights, times)

    def deviations(self, points: Points) -> Floats:
        return self.scale.forward(points.value) - self.at(points.time)


def fit_courses(points: Points, kept: Mask, scales: list[Scale]) -> list[Course]:
    """One for each scale, fitted to the individuals' steps from one value to the next.

    Steps, unlike levels, do not shift when the large or the small drop out. The loss is least absolute
    deviations with a rounded tip (Huber 1964), minimised by reweighted least squares.
    """
    knots = Knots.among(points.time[kept])
    earlier, later = points.successive(kept)
    design = knots.rows(points.time[later]) - knots.rows(points.time[earlier])
    # The steps leave the height free, and any stretch of time that no individual spans.
    ridge = 1e-9 * np.eye(len(knots.times))
    courses = []
    for scale in scales:
        scaled = scale.forward(points.value)
        steps, weights = scaled[later] - scaled[earlier], np.ones(len(later))
        for _ in range(_REWEIGHTINGS):
            weighted = design.T * weights
            heights = np.linalg.solve(weighted @ design + ridge, weighted @ steps)
            misses = abs(steps - design @ heights)
            tip = max(float(np.median(misses)) / 2, 1e-6 * misses.max(), 1e-300)
            weights = tip / np.maximum(misses, tip)
        level = np.median(scaled[kept] - knots.line(heights, points.time[kept]))
        courses.append(Course(scale, knots, heights + level))
    return courses
