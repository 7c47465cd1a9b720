"""One quick pass over a large study, for the few individuals who deserve a close look.

A suspect makes a large step to or from a neighbour, or, if it has none, lies far from everyone's course.
"""

import numpy as np

from ..algebra.grouping import BATCH, pieces
from ..arrays import Floats, Ints
from ..series import OwnSeries, PlannedSeries, Series
from .course import Scale
from .model import Model, local_spreads
from .points import Points

_LARGEST_RATIO = 1e18  # its square still fits in single precision
_FAR = 4.5  # standard deviations; in a study large enough to be sieved, no suspect is nearer than 5


def sieve(series: Series, model: Model, sample: Points) -> Ints:
    course = model.course
    earlier, later = sample.successive(sample.value != 0)
    deviations, knot = course.deviations(sample), course.knots.nearest(sample.time[later])
    step_limits = _FAR * local_spreads(deviations[later] - deviations[earlier], knot, len(course.heights))
    if isinstance(series, PlannedSeries):
        return _planned(series, model, step_limits[course.knots.nearest(series.times)])
    return _own(series, model, step_limits)


def _roughly(scale: Scale, values: Floats) -> Floats:
    """As `scale.forward`, in single precision and by way of the logarithm, which is four times as fast."""
    if scale.knee is None:
        return values
    ratios = (values / scale.knee).clip(-_LARGEST_RATIO, _LARGEST_RATIO).astype(np.float32)
    return np.asarray(np.copysign(np.log(abs(ratios) + np.sqrt(ratios * ratios + 1)), ratios))


def _planned(series: PlannedSeries, model: Model, step_limits: Floats) -> Ints:
    scale, typical = model.course.scale, model.course.at(series.times).tolist()
    limits, far = step_limits.tolist(), _FAR * float(model.between.max())
    passed = np.zeros(len(series.values), dtype=bool)
    for piece in pieces(len(passed), BATCH):
        last: Floats = np.full(len(passed[piece]), np.nan, dtype=np.float32)
        for visit, values in enumerate(series.values[piece].T):
            deviations = _roughly(scale, values) - typical[visit]
            passed[piece] |= abs(deviations - last) > limits[visit]
            # The latest deviation that is not NaN; several times as fast as np.where on scattered gaps.
            last = np.fmin(np.fmax(last, deviations), deviations)
        passed[piece] |= abs(last) > far
    return np.flatnonzero(passed)


def _own(series: OwnSeries, model: Model, step_limits: Floats) -> Ints:
    course = model.course
    deviations = _roughly(course.scale, series.values) - np.interp(
        series.times, course.knots.times, course.heights
    )
    steps = abs(np.diff(deviations, prepend=0))
    steps[series.starts] = 0
    rows = np.flatnonzero(steps > step_limits.min())
    rows = rows[steps[rows] > step_limits[course.knots.nearest(series.times[rows])]]
    remote = np.flatnonzero(abs(deviations[series.starts]) > _FAR * model.between.max())
    return np.union1d(series.starts.searchsorted(rows, "right") - 1, remote)
