"""What the gaps look like, and whether they depend on the values that were seen."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Progress, silent
from ..failures import DependentColumnsError
from ..inference.estimates import ChiSquareTest, Estimates, welch
from .gaps import Gaps
from .normal_em import Standardised, fit_normal

_MOSTLY = 0.75  # scattered gaps alone put some at the last visits, where they look like dropout


def little_test(values: Floats, progress: Progress = silent) -> ChiSquareTest | None:
    """Makes Little's (1988) test that values are missing completely at random.

    It gives None where there is nothing to test, or the maximum-likelihood covariance is singular.
    """
    try:
        data = Standardised.of(values)
    except DependentColumnsError:
        return None
    seen, sizes = data.gaps.patterns, data.gaps.sizes
    df = int(seen.sum()) - values.shape[1]
    if df <= 0:
        return None
    fit = fit_normal(data, ridge=0, tolerance=1e-8, most_steps=3000, progress=progress)
    if not fit.converged:
        return None
    means = np.array([np.bincount(data.gaps.pattern, column) for column in data.rows.T]).T / sizes[:, None]
    # With the unseen times at their conditional means, the whole distance is that of the seen times.
    gaps, precision = Gaps(np.where(seen, means, np.nan)), np.linalg.inv(fit.covariance)
    distances = np.ascontiguousarray(means - fit.mean)
    gaps.move(distances, -distances @ precision, gaps.conditional_covariances(precision))
    return ChiSquareTest.of(float(sizes @ ((distances @ precision) * distances).sum(axis=1)), df)


@dataclass(frozen=True)
class Departure:
    """Those last seen at one time, against those seen then and again later."""

    time: int
    left: int
    stayed: int
    difference: Estimates


@dataclass(frozen=True)
class GapSummary:
    n_values: int
    n_missing: int
    n_complete: int
    n_leavers: int  # individuals without the last time
    n_after_leaving: int  # missing values that no observed one follows
    departures: tuple[Departure, ...]

    @property
    def share_missing(self) -> float:
        return self.n_missing / self.n_values

    @property
    def mostly_dropout(self) -> bool:
        return self.n_after_leaving >= _MOSTLY * self.n_missing > 0

    @property
    def over_half_dropout(self) -> bool:
        return 2 * self.n_after_leaving > self.n_missing

    def telling_departures(self, alpha: float) -> list[Departure]:
        """Picks those whose difference is significant, with Bonferroni's allowance for their number."""
        return [each for each in self.departures if each.difference.p[0] * len(self.departures) < alpha]


def summarise_gaps(values: Floats) -> GapSummary:
    seen, n_times = ~np.isnan(values), values.shape[1]
    last = n_times - 1 - seen[:, ::-1].argmax(axis=1)
    departures = []
    for time in range(n_times - 1):
        left, stayed = values[last == time, time], values[seen[:, time] & (last > time), time]
        if min(len(left), len(stayed)) >= 2 and np.ptp(left) + np.ptp(stayed) > 0:
            departures.append(Departure(time, len(left), len(stayed), welch(left, stayed)))
    return GapSummary(
        n_values=values.size,
        n_missing=int((~seen).sum()),
        n_complete=int(seen.all(axis=1).sum()),
        n_leavers=int((last < n_times - 1).sum()),
        n_after_leaving=int((n_times - 1 - last).sum()),
        departures=tuple(departures),
    )
