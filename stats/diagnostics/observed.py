"""The number, mean and SD of the values at each time, which no model has touched."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints

MOST_VISITS = 30  # more times than this are too many to read one by one, and are pooled
_PERIODS = 10  # into which they are pooled
_FEWEST_IN_PERIOD = 8  # values, below which a mean and an SD say little


@dataclass(frozen=True)
class Moments:
    """An entry for each cell. A cell with too few values has NaN."""

    n: Ints
    mean: Floats
    sd: Floats

    @classmethod
    def of(cls, cell: Ints, values: Floats, n_cells: int = 0) -> "Moments":
        n = np.bincount(cell, minlength=n_cells)
        mean = np.bincount(cell, values, len(n)) / np.where(n > 0, n, np.nan)
        squares = np.bincount(cell, (values - mean[cell]) ** 2, len(n))
        return cls(n, mean, np.sqrt(squares / np.where(n > 1, n - 1, np.nan)))

    @classmethod
    def of_columns(cls, grid: Floats) -> "Moments":
        """Takes each column of a table with gaps as a cell."""
        n, mean, sd = np.zeros(grid.shape[1], dtype=int), *np.full((2, grid.shape[1]), np.nan)
        for place, column in enumerate(grid.T):
            n[place] = len(seen := column[~np.isnan(column)])
            mean[place] = seen.mean() if len(seen) else np.nan
            sd[place] = seen.std(ddof=1) if len(seen) > 1 else np.nan
        return cls(n, mean, sd)


@dataclass(frozen=True)
class Occasions:
    """The visits or, where times are many, periods that hold about as many values each."""

    times: Floats  # a period's is the mean of its values' times
    place: Ints  # of each value
    pooled: bool

    @classmethod
    def of(cls, time: Floats) -> "Occasions":
        visits = np.unique(time)
        if len(visits) <= MOST_VISITS:
            return cls(visits, visits.searchsorted(time), pooled=False)
        periods = int(np.clip(len(time) // _FEWEST_IN_PERIOD, 2, _PERIODS))
        edges = np.quantile(time, np.arange(1, periods) / periods, method="lower")
        place = edges.searchsorted(time)
        place = (np.cumsum(np.bincount(place) > 0) - 1)[place]  # tied edges leave periods empty
        return cls(Moments.of(place, time).mean, place, pooled=True)


def about_means(cell: Ints, values: Floats) -> Floats:
    """Subtracts from each value the mean of its cell."""
    return np.asarray(values - Moments.of(cell, values).mean[cell])
