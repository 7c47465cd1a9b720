"""Values with their individuals and times, and the period that the groups have in common."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Floats, Ints, Mask
from ..diagnostics.observed import Moments
from .sample import Sample

# Where fewer of a group are followed, its spline is poorly known, and its errors come out too small.
_WITNESSES, _WITNESS_SHARE = 3, 0.1
_MARGIN = 0.1  # of the shared span. Values further out would bend one group's spline and not another's.


@dataclass(frozen=True)
class Rows:
    """Sorted by individual, and then by time."""

    individual: Ints
    time: Floats
    value: Floats

    def where(self, chosen: Mask) -> "Rows":
        return Rows(self.individual[chosen], self.time[chosen], self.value[chosen])

    @cached_property
    def owners(self) -> tuple[Ints, Ints]:
        """The individuals who have rows, and how many each has."""
        counts = np.bincount(self.individual)
        return np.flatnonzero(counts), counts[counts > 0]

    @cached_property
    def follow_up(self) -> tuple[Floats, Floats]:
        """Each owner's first and last time."""
        ends = np.cumsum(self.owners[1])
        return self.time[ends - self.owners[1]], self.time[ends - 1]

    def shared_span(self, sample: Sample, witnessed: bool = False) -> tuple[float, float]:
        """The period in which every group is followed; if `witnessed`, by more than a few of each."""
        (first, last), group = self.follow_up, sample.group[self.owners[0]]
        starts, ends = [], []
        for own in (group == each for each in range(sample.n_groups)):
            count = max(_WITNESSES, round(_WITNESS_SHARE * own.sum())) if witnessed else 1
            starts.append(np.sort(first[own])[:count][-1])
            ends.append(np.sort(last[own])[-count:][0])
        return float(max(starts)), float(min(ends))

    def around(self, span: tuple[float, float]) -> "Rows":
        """Those in the span, or not far outside it."""
        margin = _MARGIN * (span[1] - span[0])
        return self.where((self.time >= span[0] - margin) & (self.time <= span[1] + margin))

    def by_visit(self, visit: Ints, n_individuals: int, n_visits: int) -> Floats:
        """Individuals x visits, with NaN for a gap and the mean for repeats."""
        cell = self.individual * n_visits + visit
        return Moments.of(cell, self.value, n_individuals * n_visits).mean.reshape(-1, n_visits)

    def near(self, times: Floats, reach: float, n_individuals: int) -> Floats:
        """Individuals x times: the mean of each one's values within `reach` of each time."""
        nearby = (self.where(np.abs(self.time - time) <= reach) for time in times)
        return np.column_stack([Moments.of(own.individual, own.value, n_individuals).mean for own in nearby])
