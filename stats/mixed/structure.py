"""The variance parameters of a whole model: each stratum's D and R in turn, then the clusters' G."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arrays import Ints
from .covariance import Covariance


@dataclass(frozen=True)
class Block:
    """Parameters that must stay a covariance matrix together: a term's, or one residual variance."""

    place: slice
    size: int
    # R is linear in each of several correlated residual SDs, so that zero is a wall and no turning point.
    walled: bool = False


@dataclass(frozen=True)
class Structure:
    individual: Covariance
    n_strata: int
    cluster: Covariance  # G, which has no parameters where there are no clusters

    @property
    def size(self) -> int:
        return self.n_strata * self.individual.size + self.cluster.size

    def place(self, stratum: int) -> slice:
        """Where a stratum's parameters lie in theta."""
        return slice(stratum * self.individual.size, (stratum + 1) * self.individual.size)

    @cached_property
    def cluster_place(self) -> slice:
        return slice(self.size - self.cluster.size, self.size)

    @property
    def has_clusters(self) -> bool:
        return bool(self.cluster.block_sizes)

    @property
    def is_plain(self) -> bool:
        """Whether this is Laird and Ware's model of one D, with R = sigma2 I."""
        return self.individual.is_plain and self.n_strata == 1 and not self.has_clusters

    @cached_property
    def _parts(self) -> list[tuple[Covariance, slice]]:
        strata = [(self.individual, self.place(stratum)) for stratum in range(self.n_strata)]
        return [*strata, (self.cluster, self.cluster_place)]

    @cached_property
    def blocks(self) -> list[Block]:
        blocks = []
        for covariance, place in self._parts:
            at, walled = place.start, bool(covariance.serial) and covariance.n_variances > 1
            for size in covariance.block_sizes:
                blocks.append(Block(slice(at, at := at + size * (size + 1) // 2), size))
            blocks += [Block(slice(j, j + 1), 1, walled) for j in range(at, at + covariance.n_variances)]
        return blocks

    @property
    def effect_variances(self) -> list[int]:
        """The places in theta of the diagonals of each D and of G."""
        return [
            place.start + j
            for covariance, place in self._parts
            for j, (row, column) in enumerate(covariance.pairs)
            if row == column
        ]

    @cached_property
    def correlations(self) -> list[int]:
        """The places in theta of the serial correlations."""
        return [place.stop - 1 for covariance, place in self._parts if covariance.serial]

    def alone(self, stratum: int) -> tuple[Covariance, Ints]:
        """Gives the V of one individual, Z D Z' + W G W' + R, and the places in theta of its parameters."""
        sizes, everything = self.individual.block_sizes + self.cluster.block_sizes, np.arange(self.size)
        of_d, of_r = np.split(everything[self.place(stratum)], [len(self.individual.pairs)])
        places = np.concatenate([of_d, everything[self.cluster_place], of_r])
        return replace(self.individual, block_sizes=sizes), places
