"""Whether the values are spread as the fitted covariance says: in each group, at each time, and in their slopes."""

from dataclasses import dataclass

import numpy as np

from ..algebra import stacks
from ..arrays import ROUNDING, Floats, Ints
from ..diagnostics.observed import Moments, Occasions, about_means
from ..diagnostics.resemblance import one_way
from ..inference.distributions import chi_square_tail
from .diagnostics import sampled_covariances
from .fit import MixedFit

_FEWEST_FOR_SD = 6  # values at one time
_FEWEST_IN_GROUP = 3
_OUTLYING, _DOMINANT = 4, 0.25  # a departure in SDs, and its share of all the squares


@dataclass(frozen=True)
class Unevenness:
    """The sets with the widest and the narrowest spread, the ratio of their SDs, and the test that all are alike."""

    widest: int
    narrowest: int
    ratio: float
    p: float

    @classmethod
    def of(cls, variances: Floats, p: float) -> "Unevenness":
        widest, narrowest = int(np.nanargmax(variances)), int(np.nanargmin(variances))
        return cls(
            widest, narrowest, float(np.sqrt(variances[widest] / max(variances[narrowest], ROUNDING))), p
        )


def _normal_score(chi_square: Floats, df: Floats) -> Floats:
    """Makes chi-squares on different df alike, and nearly normal (Wilson and Hilferty 1931)."""
    return np.asarray((np.cbrt(chi_square / df) - 1 + 2 / (9 * df)) / np.sqrt(2 / (9 * df)))


@dataclass(frozen=True)
class Spread:
    """Departures from the fitted mean, each over its fitted SD, so that all have variance 1 if the model holds."""

    rows: Ints  # those examined
    owner: Ints  # each row's place among the individuals examined
    departure: Floats  # of each row
    level: Floats  # of each individual
    slope: Floats  # what its slope adds to that; NaN with one time
    squares: Floats  # the sum of its squared, whitened departures

    @classmethod
    def of(cls, fit: MixedFit, time: Floats) -> "Spread":
        residual, parts, count = fit.problem.y - fit.mean(fit.problem.x.T), [], 0
        for rows, v in sampled_covariances(fit):
            columns = np.stack([np.ones(rows.shape), time[rows] - time[rows[0]], residual[rows]], axis=1)
            one, trend, white = stacks.product(stacks.whitener(v), columns).transpose(1, 0, 2)
            one /= np.linalg.norm(one, axis=0)
            trend -= one * (one * trend).sum(axis=0)
            trend /= np.where(time[rows[-1]] > time[rows[0]], np.linalg.norm(trend, axis=0), np.nan)
            owner = np.broadcast_to(count + np.arange(rows.shape[1]), rows.shape)
            departure = residual[rows] / np.sqrt(stacks.diagonal(v))
            sums = [(each * white).sum(axis=0) for each in (one, trend, white)]
            parts.append([rows.ravel(), owner.ravel(), departure.ravel(), *sums])
            count += rows.shape[1]
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    @property
    def rests_on_one_value(self) -> bool:
        """Whether one departure is so large that it, and not the spread, is what any test would find."""
        squares = self.departure**2
        return bool(squares.max() > max(_OUTLYING**2, _DOMINANT * squares.sum()))

    def between_groups(self, group_of_row: Ints) -> Unevenness | None:
        """Makes Levene's (1960) test on the levels and slopes, and on the whole series, and takes the clearer."""
        group = np.empty(len(self.level), dtype=int)
        group[self.owner] = group_of_row[self.rows]
        sizes = np.bincount(group)
        used = sizes[group] >= _FEWEST_IN_GROUP
        line = self.level**2 + np.nan_to_num(self.slope) ** 2, np.where(np.isnan(self.slope), 1.0, 2.0)
        found = []
        for squares, df in (line, (self.squares, np.bincount(self.owner).astype(float))):
            # Departures from a small group's own mean are too small by this factor.
            restored = squares[used] * sizes[group[used]] / (sizes[group[used]] - 1)
            if test := one_way(_normal_score(restored, df[used]), group[used]):
                variances = Moments.of(group[used], restored / df[used]).mean
                found.append(Unevenness.of(variances, min(2 * test.p, 1.0)))
        return min(found, key=lambda each: each.p, default=None)

    def over_time(self, time: Floats, group_of_row: Ints) -> tuple[Floats, Unevenness] | None:
        """Compares the occasions, whose times it gives, by Levene's test within individuals."""
        occasions = Occasions.of(time[self.rows])
        cell = group_of_row[self.rows] * len(occasions.times) + occasions.place
        sizes = np.bincount(cell)[cell]
        counted = np.bincount(occasions.place[sizes > 1], minlength=len(occasions.times))
        used = (sizes > 1) & (counted[occasions.place] >= _FEWEST_FOR_SD)
        squares = about_means(cell, self.departure)[used] ** 2 * sizes[used] / (sizes[used] - 1)
        test = one_way(about_means(self.owner[used], np.cbrt(squares)), occasions.place[used])
        if test is None:
            return None
        return occasions.times, Unevenness.of(Moments.of(occasions.place[used], squares).mean, test.p)

    def slope_excess(self) -> tuple[float, float]:
        """Gives the SD of the individuals' slopes over what the model allows, and the chance of one so large."""
        slopes = self.slope[np.isfinite(self.slope)]
        if (df := len(slopes) - 1) < 1:
            return 1.0, 1.0
        return float(slopes.std(ddof=1)), chi_square_tail(float(slopes.var(ddof=1)) * df, df)
