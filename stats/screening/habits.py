"""What several individuals in these data do, and is therefore no slip."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints, Mask
from .model import DOUBTFUL, Model, Predictions
from .points import Points

_SEVERAL = 3  # individuals
_A_GROUP = 0.08  # the least share of the individuals that is taken for a group
_MANY = 0.3  # of the individuals: so many who start at zero did not all miss the first visit


@dataclass(frozen=True, eq=False)
class Habits:
    zero_stands_for: float  # where zeros lie just below the other values, as in counts, the least of those
    vanishing: bool  # several shrink to zero, as treated tumours do
    starting_at_zero: bool
    distant_group: bool  # several are many times the size of the rest
    shared_errors: Mask  # for each knot and side of the course: a group departs there, as if treated

    @classmethod
    def of(cls, points: Points, model: Model, predictions: Predictions) -> "Habits":
        others, zero_stands_for = points.value[points.value != 0], 0.0
        if len(points.value) - len(others) >= _SEVERAL and 0 < others.min() < np.median(others) / 3:
            zero_stands_for = float(others.min())
        shrunk, last = _shrunk_to_zero(points, predictions)
        starts = points.value[np.diff(points.owner, prepend=-1) > 0]
        place, size = _places(points, model, predictions), 2 * len(model.course.heights)
        enough = np.maximum(_SEVERAL, _A_GROUP * np.bincount(place // 2, minlength=size // 2).repeat(2))
        return cls(
            zero_stands_for,
            vanishing=len(np.unique(points.owner[shrunk & last])) >= _SEVERAL,
            starting_at_zero=bool(np.mean(starts == 0) > _MANY),
            distant_group=len(np.unique(points.owner[model.in_another_unit(points)])) >= _SEVERAL,
            shared_errors=np.bincount(place, abs(predictions.z) > DOUBTFUL, size) >= enough,
        )

    def judged(self, values: Floats) -> Floats:
        return np.where(values == 0, self.zero_stands_for, values)

    def true_zeros(self, points: Points, predictions: Predictions) -> Mask:
        zero, (shrunk, last) = points.value == 0, _shrunk_to_zero(points, predictions)
        # Where several vanish, any might, and might come back.
        true = shrunk | (zero & last) if self.vanishing else shrunk & last
        if self.starting_at_zero:
            true |= zero & (predictions.neighbours.earlier == 0)
        return np.asarray(true)

    def in_company(self, points: Points, model: Model, predictions: Predictions) -> Mask:
        return self.shared_errors[_places(points, model, predictions)]


def _shrunk_to_zero(points: Points, predictions: Predictions) -> tuple[Mask, Mask]:
    """The zeros that follow a fall to under half of the earlier peak; and the values that no kept one follows."""
    neighbours = predictions.neighbours
    fallen = neighbours.beside(points.value, -1) < points.running_maximum() / 2
    return (points.value == 0) & fallen, neighbours.earlier == neighbours.count


def _places(points: Points, model: Model, predictions: Predictions) -> Ints:
    """Numbers the knots' lower and upper sides in turn."""
    return 2 * model.course.knots.nearest(points.time) + np.where(predictions.z > 0, 1, 0)
