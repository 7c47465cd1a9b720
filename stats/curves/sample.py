"""The data on scales that do not depend on the user's units, in batches that are computed at once."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from ..algebra.grouping import BATCH
from ..arrays import Floats, Ints
from .shapes.shape import Dimension, Shape


@dataclass(frozen=True)
class Scales:
    """Times are counted from the first in spans of the data, and values in units of the largest."""

    first_time: float
    span: float
    unit: float
    smallest: float  # value, in that unit

    def time(self, times: Floats) -> Floats:
        return (times - self.first_time) / self.span

    def user_time(self, times: Floats) -> Floats:
        return self.first_time + self.span * times

    def factor(self, dimension: Dimension) -> float:
        """What a difference in a quantity is multiplied by, to be in the user's units."""
        factors = {
            Dimension.VALUE: self.unit,
            Dimension.TIME: self.span,
            Dimension.DURATION: self.span,
            Dimension.RATE: 1 / self.span,
            Dimension.VELOCITY: self.unit / self.span,
        }
        return factors.get(dimension, 1.0)

    def offset(self, dimension: Dimension) -> float:
        offsets = {Dimension.TIME: self.first_time, Dimension.LOG_VALUE: float(np.log(self.unit))}
        return offsets.get(dimension, 0.0)


@dataclass(frozen=True)
class Batch:
    """Arrays of (visits, individuals). A short series repeats its last row, which `seen` gives no weight."""

    members: Ints
    rows: Ints
    time: Floats
    value: Floats
    seen: Floats


@dataclass(frozen=True, eq=False)
class Sample:
    """Rows sorted by individual and then by time, on the rescaled axes."""

    counts: Ints
    time: Floats
    value: Floats
    group: Ints  # of each individual
    n_groups: int
    scales: Scales

    @classmethod
    def of(cls, counts: Ints, time: Floats, value: Floats, group: Ints | None = None) -> Self:
        unit = float(np.abs(value).max())
        scales = Scales(float(time.min()), float(np.ptp(time)), unit, float(value.min()) / unit)
        group = np.zeros(len(counts), dtype=int) if group is None else group
        return cls(counts, scales.time(time), value / scales.unit, group, int(group.max()) + 1, scales)

    @property
    def n_individuals(self) -> int:
        return len(self.counts)

    @property
    def hundreds(self) -> float:
        """Hundreds of individuals, and at least one: the unit of distances that add up over individuals."""
        return max(self.n_individuals / 100, 1)

    @cached_property
    def owner(self) -> Ints:
        """The individual of each row."""
        return np.repeat(np.arange(self.n_individuals), self.counts)

    @cached_property
    def membership(self) -> Floats:
        """Individuals by groups, with a 1 for each one's own."""
        return np.asarray(np.eye(self.n_groups)[self.group])

    @cached_property
    def distinct_times(self) -> Floats:
        return np.unique(self.time)

    @cached_property
    def spans(self) -> Floats:
        """Each individual's first time, and below it each one's last."""
        ends = np.cumsum(self.counts)
        return self.time[np.array([ends - self.counts, ends - 1])]

    @cached_property
    def periods(self) -> Floats:
        """Each group's first time, and below it each group's last."""
        first, last = np.full(self.n_groups, np.inf), np.full(self.n_groups, -np.inf)
        np.minimum.at(first, self.group, self.spans[0])
        np.maximum.at(last, self.group, self.spans[1])
        return np.array([first, last])

    @property
    def is_positive(self) -> bool:
        return self.scales.smallest > 0

    @cached_property
    def batches(self) -> list[Batch]:
        starts, batches = np.cumsum(self.counts) - self.counts, []
        for members in _of_like_length(self.counts):
            counts = self.counts[members]
            visit = np.arange(max(counts.max(), 1))[:, None]
            rows = np.maximum(starts[members] + np.minimum(visit, counts - 1), 0)
            seen = np.where(visit < counts, 1.0, 0.0)
            batches.append(Batch(members, rows, self.time[rows], self.value[rows], seen))
        return batches

    def times_for(self, shape: Shape) -> int:
        """The distinct times that must determine a curve: the sparsest group's, unless groups share a spline."""
        if shape.is_flexible or self.n_groups == 1:
            return len(self.distinct_times)
        of_rows = self.group[self.owner]
        return min(len(np.unique(self.time[of_rows == group])) for group in range(self.n_groups))

    def bins(self, most: int) -> Ints:
        """Each row's visit, or where the times are many its place among `most` bins of like counts."""
        edges = self.distinct_times
        if len(edges) > most:
            edges = np.unique(np.quantile(self.time, np.arange(most) / most, method="lower"))
        return edges.searchsorted(self.time, "right") - 1

    def subset(self, individuals: Ints) -> "Sample":
        """These individuals, given in rising order, on the same axes."""
        rows = np.isin(self.owner, individuals)
        counts, group = self.counts[individuals], self.group[individuals]
        return Sample(counts, self.time[rows], self.value[rows], group, self.n_groups, self.scales)


def _of_like_length(counts: Ints) -> Iterator[Ints]:
    """The individuals, longest series first, in runs that each fill a batch."""
    order, start = np.argsort(-counts, kind="stable"), 0
    while start < len(order):
        size = max(BATCH // max(int(counts[order[start]]), 1), 1)
        yield order[start : start + size]
        start += size
