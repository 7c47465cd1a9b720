"""The average curve of each group, with its bands, its velocity and its distance from the reference."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ....stats.arrays import Floats, Ints
from ....stats.inference.calculus import slope
from ....stats.inference.comparisons import Family, adjust, difference_rows
from ....stats.inference.estimates import FTest
from ....stats.inference.mean_curve import (
    Band,
    MeanCurve,
    all_parallel,
    all_same,
    all_zero,
    scheffe_multiplier,
)
from ....stats.mixed.forecast import Cases, forecast
from ...formula.variables import Factor, Variable, pick
from ..common.pair_words import level_name
from .fitting import Fitted
from .following import Follower, followers

_GRID = 121
_AS_GOOD_AS_COVERED = 0.1  # of the period: with times of their own, no two groups end at quite the same time
_MOST_VISITS_DRAWN = 5 * _GRID
# Pooled times are thinned for the joint tests: to this many rows in all, but no fewer than this a group.
_MOST_SPANNING, _FEWEST_SPANNING = 20_000, 600


@dataclass(frozen=True)
class Curves:
    """A group is its place in `groups`. Whatever the data cannot estimate is NaN."""

    fitted: Fitted
    level: float

    @cached_property
    def group_name(self) -> str | None:
        name = self.fitted.model.study.group_name
        return name if name in self.fitted.model.fixed.columns else None

    @cached_property
    def groups(self) -> Sequence[str]:
        """The groups' names. A model with none has one unnamed group."""
        return Factor.of(self.fitted.model.study.frame[self.group_name]).levels if self.group_name else [""]

    @cached_property
    def group_of_row(self) -> Ints:
        study = self.fitted.model.study
        if not self.group_name:
            return np.zeros(len(study.owner), dtype=int)
        return Factor.of(study.frame[self.group_name]).codes

    def name(self, group: int) -> str:
        """Names a group in a sentence. The one group of a model without groups has no name."""
        return level_name(self.group_name, self.groups[group]) if self.group_name else ""

    @cached_property
    def following(self) -> dict[str, Follower]:
        return followers(self.fitted.model, self.group_of_row)

    @property
    def depends_on_time(self) -> bool:
        return self.fitted.model.study.time is not None and bool(self._of_time or self.following)

    @cached_property
    def _of_time(self) -> list[Variable]:
        model = self.fitted.model
        return [each for each in model.fixed.variables if model.study.time_name in each.columns]

    @property
    def is_smooth(self) -> bool:
        return not any(each.is_category for each in self._of_time)

    @cached_property
    def period(self) -> tuple[float, float]:
        time = self.fitted.model.study.times("A curve")
        return float(time.min()), float(time.max())

    @cached_property
    def periods(self) -> list[tuple[float, float]]:
        """Each group's first and last time with data."""
        study, (first, last) = self.fitted.model.study, self.period
        if not self.group_name:
            return [self.period]
        slack = 0 if study.data.planned is not None else _AS_GOOD_AS_COVERED * (last - first)
        times = (study.times("A curve")[self.group_of_row == group] for group in range(len(self.groups)))
        spans = [(float(own.min()), float(own.max())) for own in times]
        return [
            (first if start - first <= slack else start, last if last - end <= slack else end)
            for start, end in spans
        ]

    def shared_period(self, *groups: int) -> tuple[float, float]:
        starts, ends = zip(*(self.periods[group] for group in groups), strict=True)
        return max(starts), min(ends)

    @cached_property
    def grid(self) -> Floats:
        """The times at which curves are drawn."""
        return np.linspace(*self.period, _GRID) if self.is_smooth else self.visits

    @cached_property
    def visits(self) -> Floats:
        """The times that have values, unless they are too many to draw."""
        seen = np.unique(self.fitted.model.study.times("A curve"))
        return seen if len(seen) <= _MOST_VISITS_DRAWN else np.linspace(*self.period, _GRID)

    @cached_property
    def means(self) -> dict[str, float]:
        """Where the numeric covariates stand."""
        model = self.fitted.model
        used = {name for each in model.fixed.variables if each not in self.averaged for name in each.columns}
        columns = {
            name: model.study.frame[name] for name in sorted(used - {model.study.time_name, *self.following})
        }
        return {name: float(each.mean()) for name, each in columns.items() if not isinstance(each, Factor)}

    @cached_property
    def averaged(self) -> dict[Variable, Floats]:
        """The categories that neither time nor group settles, each level with the same weight."""
        model = self.fitted.model
        return {
            each: np.full(len(each.names), 1 / len(each.names))
            for each in model.fixed.variables
            if each.is_category
            and not {model.study.time_name, self.group_name, *self.following} & set(each.columns)
        }

    def _frame(self, times: Floats, group: int, steps_at: Floats | None = None) -> dict[str, Floats | Factor]:
        frame: dict[str, Floats | Factor] = {name: np.full(len(times), x) for name, x in self.means.items()}
        for name, follower in self.following.items():
            frame[name] = follower.at(
                steps_at if follower.in_steps and steps_at is not None else times, group
            )
        frame[self.fitted.model.study.time_name] = times
        if self.group_name:
            frame[self.group_name] = Factor(np.full(len(times), group), tuple(self.groups))
        return frame

    def rows(self, times: Floats, group: int, steps_at: Floats | None = None) -> Floats:
        """Gives the rows of X. Covariates that move in steps stand as at `steps_at`, if that is given."""
        return self.fitted.model.fixed.matrix(
            self._frame(times, group, steps_at), len(times), self.averaged
        ).T

    def mean(self, group: int) -> MeanCurve:
        def slope_rows(times: Floats) -> Floats:
            # A step is no growth rate, so it is held while the time moves.
            return slope(lambda near: self.rows(near, group, times), times, self.period)

        return MeanCurve(
            self.fitted.fixed, self.period, lambda times: self.rows(times, group), slope_rows=slope_rows
        )

    @cached_property
    def _spanning(self) -> list[Floats]:
        """Each group's rows at the planned times, or at an even sample of the pooled ones."""
        times = self.fitted.model.study.basis_times
        most = max(_MOST_SPANNING // len(self.groups), _FEWEST_SPANNING)
        times = np.sort(times)[np.linspace(0, len(times) - 1, min(len(times), most)).round().astype(int)]
        return [self.rows(times, group) for group in range(len(self.groups))]

    @cached_property
    def _multipliers(self) -> list[float]:
        return [scheffe_multiplier(all_zero(self.fitted.fixed, rows), self.level) for rows in self._spanning]

    @cached_property
    def curves_differ(self) -> FTest | None:
        return all_same(self.fitted.fixed, self._spanning)

    @cached_property
    def shapes_differ(self) -> FTest | None:
        return all_parallel(self.fitted.fixed, self._spanning)

    def marginal(self, times: Floats, group: int) -> Band:
        return self.mean(group).band(times, self.level)

    def simultaneous(self, times: Floats, group: int) -> Band:
        return self.mean(group).band(times, self.level, self._multipliers[group])

    def difference(self, times: Floats, group: int) -> Band:
        apart = self.mean(group).minus(self.mean(0))
        return apart.band(times, self.level, scheffe_multiplier(self.curves_differ, self.level))

    def pairs(self, times: Floats, pairs: Sequence[tuple[int, int]]) -> Family:
        """Compares the groups of each pair at each time, as one family."""
        fitted = self.fitted
        rows = difference_rows(
            np.array([self.rows(times, group) for group in range(len(self.groups))]), pairs
        )
        return adjust(
            fitted.fixed.combine(rows), fitted.fit.error_rows(rows), fitted.inference.covariance, self.level
        )

    def velocity(self, times: Floats, group: int) -> Band:
        return self.mean(group).velocity.band(times, self.level)

    def prediction(self, times: Floats, group: int) -> Band:
        """Forecasts an individual with no values."""
        model, n = self.fitted.model, len(times)
        study, frame = model.study, self._frame(times, group)
        band, unseen = Band(times, *np.full((3, n), np.nan)), np.zeros(n, dtype=bool)
        for name in model.covariance_columns - set(frame):
            column = study.frame[name]
            keys = filter(None, [study.time_name, self.group_name])
            found_rows = (study.rows_like(name, key, frame[key]) for key in keys)
            if (at := next((rows for rows in found_rows if rows is not None), None)) is not None:
                frame[name], unseen = pick(column, at), unseen | (at < 0)
            elif isinstance(column, Factor) or name in model.level_columns:
                return band
            else:
                frame[name] = np.full(n, column.mean())
        x = self.fitted.fixed.estimable(self.rows(times, group)).T
        z, level, stratum, known = model.covariance_rows(frame, n)
        known &= np.isfinite(x).all(axis=0) & ~unseen
        if known.any():
            ones = np.ones(known.sum(), dtype=int)
            cases = Cases(
                ones, 1, ones * 0.0, x[:, known], z[:, known], level[known], times[known], stratum[known]
            )
            found = forecast(self.fitted.fit, cases)
            band.value[known], band.se[known] = found.value, found.se
            band.half[known] = found.half_interval(self.level)
        return band
