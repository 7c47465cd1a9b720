"""Whether a fitted curve rises and falls where the individuals do."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..arrays import Floats, Ints
from ..inference.mean_curve import OfTime
from .observed import Moments, Occasions, about_means

_GRID = 601
# A stretch counts if it moves by this share of all that the curve does. A true parabola that peaks between
# two of five visits moves by less.
_VISIBLE = 0.03
_FOLLOWED = 0.25  # the individuals bear a stretch out if they move its way by this share of it
_CLEAR = 2.5  # standard errors by which they must also fall short of it
_FEWEST_WITNESSES = 4  # individuals measured across a stretch, for that error to mean anything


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


def stretches(curve: OfTime, start: float, end: float) -> list[Stretch]:
    """Cuts a period at the curve's turning points."""
    times = np.linspace(start, end, _GRID)
    values = curve(times)
    rising = np.diff(values) > 0
    cuts = [0, *(np.flatnonzero(rising[1:] != rising[:-1]) + 1), _GRID - 1]
    return [Stretch(*map(float, (*times[[a, b]], *values[[a, b]]))) for a, b in pairwise(cuts)]


def _mean_change(part: Stretch, individual: Ints, time: Floats, values: Floats) -> tuple[float, float]:
    """Gives the individuals' mean change over a stretch, with its error, joining each one's values by lines."""
    overlap = np.minimum(time[1:], part.end) - np.maximum(time[:-1], part.start)
    steps = np.flatnonzero((np.diff(individual) == 0) & (overlap > 0))
    who = np.unique(individual[steps], return_inverse=True)[1]
    covered = np.bincount(who, overlap[steps]) / (part.end - part.start)
    if len(covered) < _FEWEST_WITNESSES:
        return np.nan, np.nan
    changes = np.bincount(who, overlap[steps] * np.diff(values)[steps] / np.diff(time)[steps])
    mean = changes.sum() / covered.sum()
    return float(mean), float(np.linalg.norm(changes - mean * covered) / covered.sum())


def _pooled_change(part: Stretch, occasions: Occasions, centred: Floats) -> tuple[float, float]:
    """Gives the curve's change plus that in the residuals' means by period, with its error."""
    left, ends = Moments.of(occasions.place, centred), [part.start, part.end]
    start, end = np.interp(ends, occasions.times, left.mean)
    errors = np.interp(ends, occasions.times, left.sd / np.sqrt(left.n))
    return float(part.change + end - start), float(np.linalg.norm(errors))


def unsupported_turn(curve: OfTime, individual: Ints, time: Floats, residual: Floats) -> Stretch | None:
    """Finds the largest rise or fall, between turns of the curve, that the individuals do not share.

    The rows are sorted by individual, then time. Changes within individuals are the evidence, as the plain
    means also move when large individuals leave. With times of their own, the individuals together see what
    happens between any one's visits, so their residuals, each about their own mean, are pooled instead.
    """
    occasions, unsupported = Occasions.of(time), []
    if len(parts := stretches(curve, occasions.times[0], occasions.times[-1])) == 1:
        return None
    fitted = curve(occasions.times)
    for part in parts:
        if (size := abs(part.change)) <= _VISIBLE * np.ptp(fitted):
            continue
        if occasions.pooled:
            change, error = _pooled_change(part, occasions, about_means(individual, residual))
        else:
            change, error = _mean_change(part, individual, time, fitted[occasions.place] + residual)
        followed = np.sign(part.change) * change
        if followed < _FOLLOWED * size and size - followed > _CLEAR * error:
            unsupported.append(part)
    return max(unsupported, key=lambda part: abs(part.change), default=None)
