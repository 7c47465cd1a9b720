"""A mixed model as its user states it: y = X alpha + Z b + W c + e."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise

import numpy as np

from ..arrays import Floats, Ints
from .correlation import Serial


@dataclass(frozen=True)
class RandomTerm:
    """Random effects that may be correlated with one another, but not with those of another term."""

    columns: Floats  # a row for each effect
    per_cluster: bool = False  # the individuals of a cluster share these effects


def random_terms(columns: Floats, sizes: Sequence[int], per_cluster: bool = False) -> tuple[RandomTerm, ...]:
    """Cuts the columns of Z or W into terms of these sizes."""
    ends = pairwise(accumulate(sizes, initial=0))
    return tuple(RandomTerm(columns[start:end], per_cluster) for start, end in ends)


@dataclass(frozen=True)
class Problem:
    """The observations are sorted by individual, and each column of X is a row of `x`.

    Levels, strata and clusters are coded 0, 1, .. with none left out.
    """

    counts: Ints
    y: Floats
    x: Floats
    random: tuple[RandomTerm, ...]
    time: Floats | None = None
    serial: Serial | None = None
    level: Ints | None = None  # which residual variance each observation has
    known_variance: float | None = None  # 0 where Z marks the times, so that D is an unstructured R
    extra_ss: float = 0.0  # pure error from outside the rows given
    extra_df: int = 0
    strata: Ints | None = None  # for each individual; every stratum has a D and an R of its own
    clusters: Ints | None = None  # for each individual, where some term is per cluster

    @property
    def individual_terms(self) -> list[RandomTerm]:
        return [term for term in self.random if not term.per_cluster]

    @property
    def cluster_terms(self) -> list[RandomTerm]:
        return [term for term in self.random if term.per_cluster]

    @cached_property
    def z(self) -> Floats:
        """The columns of the individuals' random effects, term after term."""
        return self._joined(self.individual_terms)

    @cached_property
    def w(self) -> Floats:
        """The columns of the clusters' random effects."""
        return self._joined(self.cluster_terms)

    @property
    def block_sizes(self) -> tuple[int, ...]:
        return tuple(len(term.columns) for term in self.individual_terms)

    @property
    def cluster_block_sizes(self) -> tuple[int, ...]:
        return tuple(len(term.columns) for term in self.cluster_terms)

    def _joined(self, terms: list[RandomTerm]) -> Floats:
        if len(terms) == 1:
            return terms[0].columns
        return np.concatenate([self.x[:0], *(term.columns for term in terms)])


def n_codes(codes: Ints | None) -> int:
    """The number of levels, strata or clusters: one, where there are no codes."""
    return 1 if codes is None else int(codes.max()) + 1
