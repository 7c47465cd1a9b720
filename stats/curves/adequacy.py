"""Whether a fit can be believed: does it follow the observed means, and have the data seen it level off?"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from ..arrays import Floats, Ints
from ..diagnostics.observed import Moments, Occasions
from ..inference.distributions import t_tails
from .alternation import Solution

# A miss is a mean residual that chance explains less often than this, among all the visits,
_MISS_CHANCE = 0.01
# and that shows in a plot: this share of the range of the observed means.
_VISIBLE = 0.03
# An asymptote is a guess until the curves have come this share of the way to it,
_REACHED = 0.8
# and have slowed to this share of their highest velocity.
_SLOWED = 0.5
_GRID = 41


def fitted_values(solution: Solution) -> Floats:
    """On each individual's own curve, for each row."""
    sample, fitted = solution.model.sample, np.empty(len(solution.model.sample.time))
    parameters = solution.state.parameters(sample)
    for batch in sample.batches:
        fitted[batch.rows] = solution.model.shape.value(batch.time, parameters.take(batch.members, axis=1))
    return fitted


@dataclass(frozen=True)
class VisitMeans:
    """An entry for each group and visit, in the user's units.

    The observed mean is compared with the mean of the same individuals' fitted values. Unlike the typical
    curve, that allows for who has dropped out, and for a mean of curves being no such curve itself.
    """

    group: Ints
    time: Floats
    observed: Moments
    residual: Moments
    pooled: bool  # whether the visits are periods, since the times are many

    @classmethod
    def of(cls, solution: Solution) -> Self:
        sample, scales = solution.model.sample, solution.model.sample.scales
        occasions = Occasions.of(sample.time)
        count = len(occasions.times)
        cells, cell = np.unique(sample.group[sample.owner] * count + occasions.place, return_inverse=True)
        time = Moments.of(cell, sample.time).mean if occasions.pooled else occasions.times[cells % count]
        values = scales.unit * sample.value, scales.unit * (sample.value - fitted_values(solution))
        observed, residual = (Moments.of(cell, each) for each in values)
        return cls(cells // count, scales.user_time(time), observed, residual, occasions.pooled)

    @property
    def fitted(self) -> Floats:
        return self.observed.mean - self.residual.mean

    @cached_property
    def misses(self) -> Ints:
        """The entries that the curves miss, worst first."""
        gaps, count = np.abs(self.residual.mean), self.residual.n
        with np.errstate(divide="ignore", invalid="ignore"):
            p = t_tails(gaps / self.residual.sd * np.sqrt(count), count - 1.0)
        missed = np.flatnonzero((p * len(p) < _MISS_CHANCE) & (gaps > _VISIBLE * np.ptp(self.observed.mean)))
        return missed[np.argsort(-gaps[missed])]


def unbent_groups(solution: Solution) -> Ints:
    """The groups whose asymptote is a guess, as their times do not reach the level part of the curve.

    It is judged on the sum of the individuals' curves. The typical curve would flatter a group in which some
    have stopped growing and many have not.
    """
    sample, shape = solution.model.sample, solution.model.shape
    if not shape.has_asymptote:
        return np.zeros(0, dtype=int)
    parameters = solution.state.parameters(sample)
    first, last = sample.periods[:, sample.group]
    curves = shape.value(np.linspace(first, last, _GRID), parameters) @ sample.membership
    gaps, speeds = (
        np.abs(parameters[0] @ sample.membership - curves[[0, -1]]),
        np.abs(np.diff(curves, axis=0)),
    )
    at_level_end = np.where(gaps[1] < gaps[0], speeds[-1], speeds[0])
    is_near = gaps.min(axis=0) < (1 - _REACHED) * gaps.max(axis=0)
    return np.flatnonzero(~is_near | (at_level_end > _SLOWED * speeds.max(axis=0)))
