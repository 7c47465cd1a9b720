"""Whether individuals who share a litter, a cage or a site resemble one another."""

import numpy as np

from ..arrays import Floats, Ints
from ..inference.distributions import chi_square_tail
from ..inference.estimates import FTest
from .observed import Moments, Occasions, about_means


def one_way(values: Floats, sets: Ints, lost: int = 1) -> FTest | None:
    """Tests by analysis of variance that sets share a mean. `lost` means were subtracted from the values."""
    found = Moments.of(sets, values)
    used = found.n > 0
    df1, df2 = int(used.sum()) - lost, len(values) - int(used.sum())
    between = found.n[used] @ (found.mean[used] - values.mean()) ** 2 if len(values) else 0.0
    within = ((values - found.mean[sets]) ** 2).sum()
    if min(df1, df2) < 1 or not within > 0:
        return None
    return FTest(float(between / df1 / (within / df2)), df1, df2)


def levels_and_slopes(individual: Ints, time: Floats, value: Floats, group: Ints) -> tuple[Floats, Floats]:
    """Fits a line to each individual's departures from its group's observed course.

    The level is the mean departure. An individual with one time has no slope, which is then NaN.
    """
    departure, of_row = np.empty(len(value)), group[individual]
    for each in np.unique(group):
        own = of_row == each
        occasions = Occasions.of(time[own])
        means = Moments.of(occasions.place, value[own]).mean
        departure[own] = value[own] - np.interp(time[own], occasions.times, means)
    centred = about_means(individual, time)
    spread = np.bincount(individual, centred**2)
    slopes = np.bincount(individual, centred * departure) / np.where(spread > 0, spread, np.nan)
    return Moments.of(individual, departure).mean, slopes


def resemblance_p(levels: Floats, slopes: Floats, cluster: Ints, group: Ints) -> float:
    """Tests that clusters, which each lie within a group, differ no more than their members do.

    The tests of levels and of what the slopes add to them are joined by Fisher's method.
    """
    known = np.isfinite(slopes)
    level, slope = (about_means(group[known], each[known]) for each in (levels, slopes))
    slope -= level * (level @ slope) / (level @ level or 1.0)
    tests = [
        one_way(about_means(group, levels), cluster, len(np.unique(group))),
        one_way(slope, cluster[known], len(np.unique(group[known]))),
    ]
    p = np.array([test.p for test in tests if test]).clip(min=np.finfo(float).tiny)
    return chi_square_tail(-2 * float(np.log(p).sum()), 2 * len(p)) if len(p) else 1.0
