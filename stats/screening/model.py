"""What each value should be, given its individual's other values and everyone's course."""

from dataclasses import dataclass

import numpy as np

from ..algebra.stacks import diagonal, whitener
from ..arrays import Floats, Ints, Mask
from .course import MAD_TO_SD, Course, fit_courses, rival_scales
from .points import Neighbours, Points

NEIGHBOURS = 4
DOUBTFUL = 3.5  # standard deviations; a value beyond is set aside, so that it bends no prediction
_ABSENT = 1e30  # the variance of a neighbour who is not there
_FURTHEST = 1000  # intervals; a longer lag would only cost the covariances their precision
_REMOTE, _MANY_TIMES = 5, 6  # standard deviations, and a ratio; short of both, an individual is merely large
_TAIL_DF = 4  # of the t likelihood that picks the scale and the drift, which a few slips cannot sway
_CLIP = 2.5  # standard deviations; a larger error counts as this much toward the spread
_POOLED_WORTH = 8  # the pooled spread counts as this many values at each time


@dataclass(frozen=True)
class Drift:
    """How an individual's deviation from everyone's course wanders, beside the error of measurement."""

    variance: float  # over a typical interval, in units of that error's variance
    power: float  # of the lag: 1 is a random walk, and 2 would be a straight line of the individual's own

    def variogram(self, lags: Floats) -> Floats:
        return self.variance / 2 * abs(lags) ** self.power


_RIVAL_DRIFTS = (Drift(0.03, 1.8), Drift(0.5, 1.8), Drift(8, 1.8), Drift(3, 1.2))


@dataclass(frozen=True, eq=False)
class Kriging:
    """Ordinary kriging from the nearest neighbours (Cressie 1993, section 3.2).

    The weights sum to 1, so an individual's level plays no part, however large.
    """

    rows: Ints  # neighbours x values
    weights: Floats
    variance: Floats

    @classmethod
    def of(cls, points: Points, neighbours: Neighbours, interval: float, drift: Drift) -> "Kriging":
        rows, exists = neighbours.nearest(NEIGHBOURS)
        lags = np.where(exists, points.time[rows] - points.time, 0) / interval
        lags = lags.clip(-_FURTHEST, _FURTHEST)
        own, between = drift.variogram(lags), np.zeros((NEIGHBOURS, *lags.shape))
        one, other = np.triu_indices(NEIGHBOURS, 1)
        between[one, other] = between[other, one] = drift.variogram(lags[one] - lags[other])
        # The covariances of the neighbours' differences from the value itself, whose error they share.
        covariance = 1 + own[:, None] + own - between
        diagonal(covariance)[:] += np.where(exists, 1, _ABSENT)
        root = whitener(covariance)
        solved = np.einsum("ijn,in->jn", root, root.sum(axis=1))
        variance = 1 / solved.sum(axis=0)
        return cls(rows, solved * variance, variance)

    def predict(self, deviations: Floats) -> Floats:
        return np.asarray((self.weights * deviations[self.rows]).sum(axis=0))


@dataclass(frozen=True, eq=False)
class Predictions:
    """On the model's scale. A value with no neighbour is predicted by everyone's course alone."""

    kept: Mask  # the values that the predictions come from
    neighbours: Neighbours
    scaled: Floats
    expected: Floats
    sd: Floats
    blame: Floats  # of neighbours that disagree, the one with most is the likeliest to be wrong

    @property
    def z(self) -> Floats:
        return (self.scaled - self.expected) / self.sd


@dataclass(frozen=True, eq=False)
class Model:
    course: Course
    interval: float
    drift: Drift
    spreads: Floats  # of the kriging errors over their unit SD, at each knot
    between: Floats  # the SD of the deviations from the course, at each knot
    support: Floats  # the values near each knot
    resolution: float  # to which the values were rounded

    def in_another_unit(self, points: Points) -> Mask:
        """The values of individuals who are far from everyone's course throughout, and many times off."""
        course = self.course
        typical, between = course.at(points.time), self.between[course.knots.nearest(points.time)]
        remote = abs(course.scale.forward(points.value) - typical) > _REMOTE * between
        sizes, usual = abs(points.value), abs(course.scale.back(typical))
        off = remote & ((sizes > _MANY_TIMES * usual) | (usual > _MANY_TIMES * sizes))
        return np.asarray((points.totals(off) == points.counts) & (points.totals(sizes) > 0))

    def predict(self, points: Points, kept: Mask) -> Predictions:
        course, neighbours = self.course, Neighbours(points, kept)
        kriging = Kriging.of(points, neighbours, self.interval, self.drift)
        scaled, typical = course.scale.forward(points.value), course.at(points.time)
        knot, alone = course.knots.nearest(points.time), neighbours.count == 0
        expected = typical + np.where(alone, 0, kriging.predict(scaled - typical))
        variance = np.where(alone, self.between[knot] ** 2, self.spreads[knot] ** 2 * kriging.variance)
        # The course leans toward the values that it was fitted to, and away from the others.
        variance *= np.where(kept, 1, 1 + 2 / np.maximum(self.support[knot] - 1, 1))
        rounding = (self.resolution * course.scale.slope(course.scale.back(expected))) ** 2 / 4
        # One spread for all times, or a slip at a noisy visit would be blamed on its quiet neighbour.
        blame = (scaled - expected) ** 2 / (np.mean(self.spreads**2) * kriging.variance + rounding)
        blame += (scaled - typical) ** 2 / (np.mean(self.between**2) + rounding)
        return Predictions(kept, neighbours, scaled, expected, np.sqrt(variance + rounding), blame)


def fit_model(points: Points, kept: Mask) -> Model:
    """The scale and the drift are those under which the kept values are predicted best."""
    earlier, later = points.successive(kept)
    lags = points.time[later] - points.time[earlier]
    interval = float(np.median(lags[lags > 0])) if lags.any() else 1.0
    neighbours, resolution = Neighbours(points, kept), _resolution(points.value)
    used = kept & (neighbours.count > 0)
    krigings = [Kriging.of(points, neighbours, interval, drift) for drift in _RIVAL_DRIFTS]
    rivals, losses = [], []
    for course in fit_courses(points, kept, rival_scales(points.value[kept])):
        deviations, slopes = course.deviations(points), course.scale.slope(points.value[used])
        for drift, kriging in zip(_RIVAL_DRIFTS, krigings, strict=True):
            unit_sd = np.sqrt(kriging.variance[used])
            errors = (deviations - kriging.predict(deviations))[used] / unit_sd
            losses.append(np.bincount(points.owner[used], _losses(errors, unit_sd / slopes, resolution)))
            rivals.append((course, drift, errors, deviations))
    # Each rival is forgiven its worst individual, or a slip would choose the scale that hides it.
    regrets = np.array(losses) - np.min(losses, axis=0)
    course, drift, errors, deviations = rivals[np.argmin(regrets.sum(axis=1) - regrets.max(axis=1))]
    knot, size = course.knots.nearest(points.time), len(course.heights)
    spreads, between = (
        local_spreads(errors, knot[used], size),
        local_spreads(deviations[kept], knot[kept], size),
    )
    support = np.bincount(knot[kept], minlength=size).astype(float)
    return Model(course, interval, drift, spreads, between, support, resolution)


def _losses(errors: Floats, stretch: Floats, resolution: float) -> Floats:
    """The negative log-likelihoods of errors that `stretch` takes back to the file's units."""
    sd = np.hypot(MAD_TO_SD * np.median(abs(errors)) * stretch, resolution / 2)
    return np.asarray(np.log(sd) + (_TAIL_DF + 1) / 2 * np.log1p((errors * stretch / sd) ** 2 / _TAIL_DF))


def local_spreads(errors: Floats, knot: Ints, size: int) -> Floats:
    """A winsorised root mean square at each knot, drawn toward the pooled spread (Huber 1964, proposal 2)."""
    squares = errors**2
    pooled = MAD_TO_SD**2 * np.median(squares)
    for _ in range(2):
        pooled = np.minimum(squares, _CLIP**2 * pooled).mean()
    variances, counts = np.full(size, pooled), np.bincount(knot, minlength=size)
    for _ in range(4):
        clipped = np.bincount(knot, np.minimum(squares, _CLIP**2 * variances[knot]), size)
        variances = (clipped + _POOLED_WORTH * pooled) / (counts + _POOLED_WORTH)
    return np.sqrt(variances)


def _resolution(values: Floats) -> float:
    """The least gap between two values, but never so fine that errors of arithmetic could stand out."""
    distinct = np.unique(values)
    gaps = np.diff(distinct)
    return max(float(gaps.min()) if len(gaps) else 0.0, 1e-6 * float(np.median(abs(distinct))))
