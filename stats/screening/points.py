"""Values as flat arrays, and the way from each to its neighbours in the same individual."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Floats, Ints, Mask
from ..series import PlannedSeries, Series

_LEAST_SAMPLED = 20  # individuals, however long their series


@dataclass(frozen=True, eq=False)
class Points:
    """Some individuals' values, sorted by individual and then by time."""

    members: Ints  # these individuals' places in the whole series
    owner: Ints  # each value's place in `members`
    time: Floats
    value: Floats

    @classmethod
    def of(cls, series: Series, members: Ints) -> "Points":
        if isinstance(series, PlannedSeries):
            grid = series.values[members]
            owner, visit = np.nonzero(~np.isnan(grid))
            return cls(members, owner, series.times[visit], grid[owner, visit])
        counts = series.counts[members]
        owner = np.repeat(np.arange(len(members)), counts)
        rows = np.arange(len(owner)) + (series.starts[members] - (np.cumsum(counts) - counts))[owner]
        return cls(members, owner, series.times[rows], series.values[rows])

    @classmethod
    def sample(cls, series: Series, n_values: int) -> "Points":
        """About so many values, of individuals from all over the file. No seed decides who they are."""
        size = series.size
        glance = cls.of(series, np.arange(0, size, size // 200 + 1))
        typical_count = len(glance.value) / len(glance.members)
        wanted = max(round(n_values / typical_count), _LEAST_SAMPLED)
        if wanted >= size:
            return cls.of(series, np.arange(size))
        # Steps of the golden ratio never fall in with a file whose groups take turns.
        return cls.of(series, np.unique((np.arange(wanted) * (5**0.5 - 1) / 2 % 1 * size).astype(np.intp)))

    def totals(self, values: Floats | Mask) -> Floats:
        """For each value, the sum over its individual."""
        return np.asarray(np.bincount(self.owner, values, len(self.members))[self.owner], dtype=float)

    @cached_property
    def counts(self) -> Floats:
        """For each value, how many its individual has."""
        return self.totals(np.ones(len(self.owner)))

    def running_maximum(self) -> Floats:
        """For each value, the largest of its individual's so far."""
        distinct, rank = np.unique(self.value, return_inverse=True)
        offset = self.owner * len(distinct)  # lifts each individual above all before it
        return distinct[np.maximum.accumulate(offset + rank) - offset]

    def successive(self, kept: Mask) -> tuple[Ints, Ints]:
        """The earlier and the later of each two kept values that follow one another in an individual."""
        rows = np.flatnonzero(kept)
        same = self.owner[rows[1:]] == self.owner[rows[:-1]]
        return rows[:-1][same], rows[1:][same]


class Neighbours:
    """For each value, the other kept values of its individual, which are ranked by time from 0."""

    def __init__(self, points: Points, kept: Mask) -> None:
        self._kept = kept
        self._rows = np.append(np.flatnonzero(kept), 0)  # a neighbour who does not exist still needs a row
        counts = np.bincount(points.owner[kept], minlength=len(points.members))
        self._first = (np.cumsum(counts) - counts)[points.owner]
        self.count: Ints = counts[points.owner] - kept
        self.earlier: Ints = np.cumsum(kept) - kept - self._first  # how many come before the value

    def ranked(self, rank: Ints) -> tuple[Ints, Mask]:
        """The row of each value's neighbour of this rank, and whether there is one."""
        exists = (rank >= 0) & (rank < self.count)
        place = self._first + np.where(self._kept & (rank >= self.earlier), rank + 1, rank)
        return self._rows.take(place, mode="clip"), exists

    def nearest(self, most: int) -> tuple[Ints, Mask]:
        """As `ranked`, shaped (most, values): half on each side, or more on one side near an end."""
        start = np.clip(self.earlier - most // 2, 0, np.maximum(self.count - most, 0))
        return self.ranked(start + np.arange(most)[:, None])

    def beside(self, values: Floats, offset: int) -> Floats:
        """An entry of the previous neighbour (-1), the one before that (-2) or the next (1); NaN if none."""
        rows, exists = self.ranked(self.earlier + (offset if offset < 0 else offset - 1))
        return np.where(exists, values[rows], np.nan)
