"""Values with their individuals and times, and the period that the groups have in common."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Floats, Ints, Mask
from ..diagnostics.observed import Moments
from .sample import Sample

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

    def shared_span(self, sample: Sample, witnesses: int = 1) -> tuple[float, float]:
        """The period in which every group is followed: this many of each are seen by its start, and at its end."""
        owners, counts = self.owners
        ends = np.cumsum(counts)
        first, last = self.time[ends - counts], self.time[ends - 1]
        groups = [sample.group[owners] == group for group in range(sample.n_groups)]
        start = max(np.sort(first[own])[:witnesses][-1] for own in groups)
        return float(start), float(min(np.sort(last[own])[-witnesses:][0] for own in groups))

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
