"""Multiple imputation that keeps groups apart, since imputing across them shrinks their differences."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints, Progress, silent
from .multiple import Augmentation

# With fewer individuals a time, a group's own covariance is so uncertain that its imputations run wild.
_INDIVIDUALS_A_TIME = 2


@dataclass(frozen=True)
class WithinGroups:
    """Each group has its own means and, if all groups are large enough, its own covariance."""

    values: Floats
    centres: Floats  # for each individual, its group's observed means, about which the chains run
    chains: list[tuple[Ints, Augmentation]]  # each with its individuals

    @classmethod
    def start(cls, values: Floats, groups: Sequence[Ints], progress: Progress = silent) -> "WithinGroups":
        """`groups` holds each group's individuals. Each needs a value at every time."""
        centres = np.empty(values.shape)
        for members in groups:
            centres[members] = np.nanmean(values[members], axis=0)
        apart = all(_can_stand_alone(values[members]) for members in groups)
        chains = []
        for together in [[members] for members in groups] if apart else [groups]:
            rows, sizes = np.concatenate(together), tuple(map(len, together))
            chains.append((rows, Augmentation.start(values[rows] - centres[rows], progress, sizes)))
        return cls(values, centres, chains)

    @property
    def shares_covariance(self) -> bool:
        return len(self.chains) == 1

    @property
    def slowest(self) -> Augmentation:
        return max((chain for _, chain in self.chains), key=lambda chain: chain.thinning)

    def draws(self, count: int, seed: int, progress: Progress = silent) -> Iterator[Floats]:
        order = np.argsort(np.concatenate([rows for rows, _ in self.chains]))
        streams = [chain.draws(count, (seed, place)) for place, (_, chain) in enumerate(self.chains)]
        for done, parts in enumerate(zip(*streams, strict=True), 1):
            progress(done / count)
            yield np.where(np.isnan(self.values), np.concatenate(parts)[order] + self.centres, self.values)


def _can_stand_alone(values: Floats) -> bool:
    n, n_times = values.shape
    well_measured = n >= _INDIVIDUALS_A_TIME * n_times and (~np.isnan(values)).sum(axis=0).min() > n_times
    return bool(well_measured and (np.nanmax(values, axis=0) > np.nanmin(values, axis=0)).all())
