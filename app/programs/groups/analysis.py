"""The fitted means and their comparisons, as the records of the result."""

from functools import cached_property
from itertools import product

import numpy as np

from ....data.measure.measurements import Measurements
from ....stats.arrays import Floats, Progress
from ....stats.inference.comparisons import group_pairs
from ....stats.missing.mechanism import summarise_gaps
from ...core.options import Settings
from ...core.result import Coefficient
from ...core.shared_options import LEVEL
from ...report.numbers import plain
from ..common.dropout import dropout_records
from ..common.pair_words import PairWords
from ..common.pairs import Feature, Pair, feature_records, pair_records
from .fitting import fit_means, schedule_of
from .options import AT
from .result import GroupDropout, Mean, Rate, Ratio, Tipping
from .study import study_of


def _exp(values: Floats | list[float]) -> Floats:
    """A limit with hardly any df can be beyond what a float holds."""
    with np.errstate(over="ignore"):
        return np.exp(values)


class Analysis:
    def __init__(self, data: Measurements, settings: Settings, progress: Progress) -> None:
        self.study = study = study_of(data, settings)
        self.data, self.settings, self.level = study.data, settings, settings[LEVEL]
        self.schedule = schedule = schedule_of(study, settings[AT])
        self.means = fit_means(study, schedule, progress)
        self.compared = group_pairs(len(study.groups), study.reference)
        self.family = self.means.compare(
            np.eye(len(schedule.times))[schedule.shown], self.compared, self.level
        )
        # Where each individual is measured once, as when samples are harvested, nobody drops out.
        self.is_followed = self.data.n_observations > self.data.n_individuals
        self.is_logged = self.data.request.transform == "log"

    @cached_property
    def words(self) -> PairWords:
        return PairWords.of(self.data, self.study.group_name, self.level, self.is_logged)

    @cached_property
    def pairs(self) -> tuple[Pair, ...]:
        return pair_records(
            self.study.groups, self.compared, self.schedule.times[self.schedule.shown], self.family
        )

    @cached_property
    def last(self) -> int:
        """The place of the last time at which all the groups, or else any two, are compared."""
        shown = self.schedule.shown
        tested = np.isfinite(self.family.adjusted_p).reshape(len(self.compared), -1).any(axis=0)
        choices = (shown[tested & self.means.covered[shown]], shown[tested], shown)
        return next(int(places[-1]) for places in choices if len(places))

    @property
    def last_time(self) -> float:
        return float(self.schedule.times[self.last])

    @cached_property
    def last_pairs(self) -> list[Pair]:
        return [row for row in self.pairs if row.time == self.last_time]

    @cached_property
    def _curve_numbers(self) -> Floats:
        """Curves x times x (estimate, se, df, lower, upper). A mean of equal values has no interval."""
        each = self.means.curves
        half = each.half_interval(self.level)
        return np.stack([each.value, each.se, each.df, each.value - half, each.value + half], axis=-1)

    def mean_record(self, group: int, at: int) -> Mean:
        observed = self.means.observed
        return Mean(
            self.study.groups[group],
            float(self.schedule.times[at]),
            int(observed.n[group, at]),
            float(observed.mean[group, at]),
            float(observed.sd[group, at]),
            *self._curve_numbers[group, at].tolist(),
        )

    def mean_records(self) -> list[Mean]:
        return [
            self.mean_record(*place) for place in product(range(len(self.study.groups)), self.schedule.shown)
        ]

    def slope_records(self) -> list[Coefficient]:
        times, slopes = self.schedule.times, self._curve_numbers[len(self.study.groups) :]
        return [
            Coefficient(f"{term}, {self.data.time_name} {plain(times[at])}", *slopes[place, at].tolist())
            for (place, term), at in product(enumerate(self.study.terms), self.schedule.shown)
        ]

    @cached_property
    def feature_times(self) -> Floats:
        """The times that every group covers."""
        regular = self.schedule.regular
        return self.schedule.times[regular[self.means.covered[regular]]]

    @cached_property
    def _feature_weights(self) -> dict[str, Floats]:
        weights = self.means.features(self.feature_times)
        return {
            name: each for name, each in weights.items() if not (name == "change" and self.study.baseline)
        }

    @cached_property
    def features(self) -> list[Feature]:
        return [
            row
            for name, weights in self._feature_weights.items()
            for row in feature_records(
                name,
                self.study.groups,
                self.compared,
                self.means.compare(weights[None], self.compared, self.level),
            )
        ]

    def ratio_records(self) -> list[Ratio]:
        return [
            Ratio(
                row.group,
                row.versus,
                row.time,
                *_exp([row.estimate, row.lower, row.upper, row.adjusted_lower, row.adjusted_upper]).tolist(),
            )
            for row in self.pairs
            if self.is_logged
        ]

    def rate_records(self) -> list[Rate]:
        if not self.is_logged or "change" not in self._feature_weights:
            return []
        steady = self.means.each_group(self._feature_weights["change"] / np.ptp(self.feature_times))
        limits = steady.value[:, None] + np.outer(steady.half_interval(self.level), [0, -1, 1])
        return [
            Rate(name, *row)
            for name, row in zip(self.study.groups, (100 * (_exp(limits) - 1)).tolist(), strict=True)
        ]

    @cached_property
    def dropout(self) -> list[GroupDropout]:
        if self.schedule.rows is not None:
            return []
        times, values = self.schedule.times, self.schedule.values
        return [
            GroupDropout(**vars(row), group=name)
            for name, members in zip(self.study.groups, self.study.sample.members, strict=True)
            for row in dropout_records(times, summarise_gaps(values[members]).departures)
        ]

    @cached_property
    def missing_at_last(self) -> dict[str, int]:
        """How many of each group were not measured at the last time. Individual times have no such count."""
        if self.schedule.rows is not None or not self.is_followed:
            return {}
        lost = np.bincount(self.study.sample.group) - self.means.observed.n[:, self.last]
        return {name: count for name, count in zip(self.study.groups, lost.tolist(), strict=True) if count}

    @cached_property
    def tipping(self) -> list[Tipping]:
        """A shift of a group's missing values moves its mean by that shift times their share."""
        sizes, found = dict(zip(self.study.groups, map(len, self.study.sample.members), strict=True)), []
        for row in filter(self.words.differs, self.last_pairs):
            margin = min(row.adjusted_lower, row.adjusted_upper, key=abs)
            for name, needed in ((row.group, -margin), (row.versus, margin)):
                if lost := self.missing_at_last.get(name):
                    found.append(Tipping(row.group, row.versus, name, needed * sizes[name] / lost))
        return found
