"""The table with its gaps, as missing and compare see it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ....data.measure.measurements import Measurements
from ....data.table.notes import Note
from ....stats.algebra.polynomials import Polynomials
from ....stats.arrays import Floats, Mask, Progress
from ....stats.missing.mechanism import GapSummary, summarise_gaps
from ....stats.series import PlannedSeries
from ..common.inputs import planned_matrix


@dataclass(frozen=True)
class Study:
    data: Measurements
    times: Floats  # those that somebody attended
    values: Floats
    notes: list[Note]

    @classmethod
    def of(cls, data: Measurements, program: str) -> "Study":
        return cls(data, *planned_matrix(data, program))

    @cached_property
    def series(self) -> PlannedSeries:
        return PlannedSeries(self.times, self.values)

    @cached_property
    def gaps(self) -> Mask:
        return np.isnan(self.values)

    @cached_property
    def complete_rows(self) -> Floats:
        return self.values.compress(self.series.counts == len(self.times), axis=0)

    @cached_property
    def summary(self) -> GapSummary:
        return summarise_gaps(self.values)

    @property
    def planned(self) -> Floats:
        assert self.data.planned is not None
        return self.data.planned

    def basis(self, degree: int) -> Polynomials:
        return Polynomials.over(self.planned, degree)

    def at_all_times(self, filled: Floats) -> NDArray[np.float64]:
        """Puts back, empty, the visits that nobody attended."""
        if len(self.times) == len(self.planned):
            return np.asarray(filled, dtype=np.float64)
        grid = np.full((len(filled), len(self.planned)), np.nan)
        grid[:, self.planned.searchsorted(self.times)] = filled
        return grid


def stage(progress: Progress, start: float, end: float) -> Progress:
    """Reports on a part of the work, which takes the bar from `start` to `end`."""
    return lambda fraction: progress(start + fraction * (end - start))
