"""What is known of each individual beside its values."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Floats, Ints


@dataclass(frozen=True)
class Sample:
    group: Ints  # from 0, with none empty
    covariates: Floats  # individuals x covariates, each less its mean over the individuals
    cluster: Ints | None = None

    @cached_property
    def members(self) -> list[Ints]:
        """Of each group."""
        return [np.flatnonzero(self.group == group) for group in range(int(self.group.max()) + 1)]

    @property
    def n_groups(self) -> int:
        return len(self.members)

    @property
    def n_covariates(self) -> int:
        return int(self.covariates.shape[1])

    @cached_property
    def design(self) -> Floats:
        """A column for each group, and then the covariates."""
        return np.hstack([np.eye(self.n_groups)[self.group], self.covariates])

    def count_units(self, individuals: Ints) -> int:
        """How many independent units these individuals make: clusters, or else themselves."""
        if self.cluster is None:
            return len(individuals)
        return int(np.count_nonzero(np.bincount(self.cluster[individuals])))

    @cached_property
    def shares_clusters(self) -> bool:
        """Whether some cluster holds more than one group."""
        return sum(map(self.count_units, self.members)) > self.count_units(np.arange(len(self.group)))

    @property
    def is_tied(self) -> bool:
        """Whether one group's means depend on another's values, or are correlated with its means."""
        return self.n_covariates > 0 or self.shares_clusters
