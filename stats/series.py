"""The individuals' values, at planned times or each at their own."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .algebra.grouping import patterns
from .arrays import Floats, Ints, Mask


@dataclass(frozen=True)
class PlannedSeries:
    times: Floats
    values: Floats  # individuals x times, NaN for a gap

    @property
    def size(self) -> int:
        return len(self.values)

    @cached_property
    def patterns(self) -> tuple[Mask, Ints]:
        return patterns(~np.isnan(self.values))

    @cached_property
    def counts(self) -> Ints:
        seen, pattern = self.patterns
        return np.asarray(seen.sum(axis=1)[pattern])

    @property
    def distinct_counts(self) -> Ints:
        return self.counts

    @property
    def basis_times(self) -> Floats:
        return self.times

    @cached_property
    def spans(self) -> tuple[Floats, Floats]:
        """Each individual's first and last time."""
        seen, pattern = self.patterns
        first = np.where(seen, self.times, np.inf).min(axis=1)
        last = np.where(seen, self.times, -np.inf).max(axis=1)
        return first[pattern], last[pattern]


@dataclass(frozen=True)
class OwnSeries:
    """Rows sorted by individual, then time. A time may repeat."""

    counts: Ints
    times: Floats
    values: Floats
    planned: Floats | None = None

    @property
    def size(self) -> int:
        return len(self.counts)

    @cached_property
    def starts(self) -> Ints:
        return np.asarray(np.cumsum(self.counts) - self.counts)

    @cached_property
    def distinct_counts(self) -> Ints:
        new = np.r_[True, self.times[1:] != self.times[:-1]]
        new[self.starts] = True
        return np.asarray(np.add.reduceat(new, self.starts, dtype=int))

    @property
    def basis_times(self) -> Floats:
        return self.times if self.planned is None else self.planned

    @cached_property
    def spans(self) -> tuple[Floats, Floats]:
        return self.times[self.starts], self.times[self.starts + self.counts - 1]


Series = PlannedSeries | OwnSeries
_OVERLAP_SAMPLE = 2000  # individuals, who settle both shares to about 1%


def overlap(series: Series) -> tuple[float, float]:
    """Gives the share of the period that the median individual covers, and the most followed at one moment."""
    first, last = (ends[:: len(ends) // _OVERLAP_SAMPLE + 1] for ends in series.spans)
    first, last = first[last > first], last[last > first]
    if not len(first):
        return 1.0, 1.0
    begun = np.sort(first)
    followed = np.searchsorted(begun, begun, "right") - np.searchsorted(np.sort(last), begun, "right")
    return float(np.median(last - first) / (last.max() - first.min())), float(followed.max() / len(first))
