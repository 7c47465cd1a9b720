"""The observations, as one long list and as batches of individuals who can be computed together."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..algebra.grouping import by_visit_count, pieces
from ..arrays import Floats, Ints

# The level of a row of zeros that only fills a batch out.
PADDING = -1


@dataclass(frozen=True)
class Batch:
    """Individuals of one stratum with the same number of rows. The individual is each array's last axis."""

    z: Floats  # (rows, random effects, individuals)
    w: Floats  # the same for the clusters' effects
    columns: Floats  # X, then y
    level: Ints  # which residual variance each row has, or PADDING
    time: Floats  # with no rows, where the residuals are uncorrelated
    frequency: Floats  # how many individuals each one counts as
    cluster: Ints
    stratum: int

    def __len__(self) -> int:
        return len(self.frequency)

    @property
    def n_rows(self) -> int:
        return len(self.z)

    @property
    def n_observations(self) -> float:
        return float((self.level != PADDING).sum(axis=0) @ self.frequency)

    @cached_property
    def lags(self) -> tuple[Floats, Ints]:
        """The distinct times between two rows, and for each pair of rows its place among them."""
        lags = np.abs(self.time[:, None] - self.time)
        distinct, place = np.unique(lags.ravel(), return_inverse=True)
        return distinct, place.reshape(lags.shape)

    def _arrays(self) -> dict[str, NDArray[Any]]:
        names = "z", "w", "columns", "level", "time", "frequency", "cluster"
        return {name: getattr(self, name) for name in names}

    def pick(self, chosen: Ints) -> "Batch":
        picked = {name: array.take(chosen, axis=-1) for name, array in self._arrays().items()}
        return Batch(**picked, stratum=self.stratum)

    def split(self, size: int) -> list["Batch"]:
        """The parts share their memory with this batch."""
        if len(self) <= size:
            return [self]
        return [
            Batch(**{name: array[..., piece] for name, array in self._arrays().items()}, stratum=self.stratum)
            for piece in pieces(len(self), size)
        ]

    @staticmethod
    def joined(parts: Sequence["Batch"]) -> "Batch":
        arrays = [part._arrays() for part in parts]
        joined = {name: np.concatenate([each[name] for each in arrays], axis=-1) for name in arrays[0]}
        contiguous = {name: np.ascontiguousarray(array) for name, array in joined.items()}
        return Batch(**contiguous, stratum=parts[0].stratum)


@dataclass(frozen=True)
class Selection:
    """Some individuals of one stratum, and the places of their observations as visits x individuals."""

    members: Ints
    rows: Ints
    stratum: int

    def part(self, individuals: slice, visits: slice = slice(None)) -> "Selection":
        return Selection(self.members[individuals], self.rows[visits, individuals], self.stratum)


@dataclass(frozen=True)
class Rows:
    """The observations, sorted by individual. Each column of a matrix is a row of its array."""

    counts: Ints
    z: Floats
    w: Floats
    columns: Floats  # X, then y
    level: Ints | None
    time: Floats | None
    strata: Ints | None
    clusters: Ints | None = None
    x_starts_with_z: bool = False

    def selections(self) -> Iterator[Selection]:
        """Yields everyone once, with those of the same stratum and number of visits."""
        for members, rows in by_visit_count(self.counts):
            if self.strata is None:
                yield Selection(members, rows, 0)
                continue
            strata = self.strata[members]
            for stratum in np.unique(strata).tolist():
                yield Selection(members[strata == stratum], rows[:, strata == stratum], stratum)

    def levels_at(self, rows: Ints) -> Ints:
        return _codes_at(self.level, rows)

    def clusters_of(self, members: Ints) -> Ints:
        return _codes_at(self.clusters, members)

    def batch(self, chosen: Selection) -> Batch:
        rows = chosen.rows
        z, w, columns = (
            np.ascontiguousarray(matrix[:, rows].swapaxes(0, 1)) for matrix in (self.z, self.w, self.columns)
        )
        time = np.zeros((0, len(chosen.members))) if self.time is None else self.time[rows]
        once, clusters = np.ones(len(chosen.members)), self.clusters_of(chosen.members)
        return Batch(z, w, columns, self.levels_at(rows), time, once, clusters, chosen.stratum)


def _codes_at(codes: Ints | None, places: Ints) -> Ints:
    return np.zeros(places.shape, dtype=int) if codes is None else codes[places]
