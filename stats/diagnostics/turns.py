"""Whether a fitted curve rises and falls where the observed means do."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..arrays import Floats, Ints
from .observed import Moments, Occasions, about_means

_GRID = 601
# A stretch counts if it moves by this share of all that the means do. A true parabola that peaks between
# two of five visits moves by less.
_VISIBLE = 0.03
_FOLLOWED = 0.25  # the means bear a stretch out if they move its way by this share of it
_CLEAR = 3.0  # standard errors by which the means must also fall short of it


@dataclass(frozen=True)
class Stretch:
    """A period over which the curve moves one way, from `start_value` to `end_value`."""

    start: float
    end: float
    start_value: float
    end_value: float

    @property
    def change(self) -> float:
        return self.end_value - self.start_value


def stretches(curve: Callable[[Floats], Floats], start: float, end: float) -> list[Stretch]:
    """Cuts a period at the curve's turning points."""
    times = np.linspace(start, end, _GRID)
    values = curve(times)
    rising = np.diff(values) > 0
    cuts = [0, *(np.flatnonzero(rising[1:] != rising[:-1]) + 1), _GRID - 1]
    return [Stretch(*map(float, (*times[[a, b]], *values[[a, b]]))) for a, b in pairwise(cuts)]


def unsupported_turn(
    curve: Callable[[Floats], Floats], individual: Ints, time: Floats, residual: Floats
) -> Stretch | None:
    """Finds the largest rise or fall, between turns of the curve, that the data do not share.

    The data's course is the curve plus the mean residual at each occasion, joined by straight lines. Each
    individual's residuals are first centred, so that the course does not bend when large ones leave.
    """
    occasions = Occasions.of(time)
    knots = occasions.times
    if len(parts := stretches(curve, knots[0], knots[-1])) == 1:
        return None
    left = Moments.of(occasions.place, about_means(individual, residual))
    course = curve(knots) + left.mean
    errors = np.nan_to_num(left.sd, nan=float(residual.std())) / np.sqrt(left.n)
    visible, unsupported = _VISIBLE * np.ptp(course), []
    for part in parts:
        ends, size = [part.start, part.end], abs(part.change)
        followed = np.sign(part.change) * np.diff(np.interp(ends, knots, course))[0]
        error = np.linalg.norm(np.interp(ends, knots, errors))
        if size > visible and followed < _FOLLOWED * size and size - followed > _CLEAR * error:
            unsupported.append(part)
    return max(unsupported, key=lambda part: abs(part.change), default=None)
