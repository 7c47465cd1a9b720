"""Runs the search, and turns the fit into the records of a result."""

from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np

from ....data.measure.measurements import Measurements
from ....data.table.errors import ModelError
from ....data.table.wording import quoted
from ....stats.arrays import Floats, Ints, Progress
from ....stats.curves.adequacy import VisitMeans
from ....stats.curves.alternation import Outcome, Solution
from ....stats.curves.choice import Choice, choose
from ....stats.curves.fit import CurveFit, Quantity
from ....stats.curves.individuals import Individuals, unseen
from ....stats.curves.landmarks import PEAKS, Landmarks, limits
from ....stats.inference.comparisons import Family, group_pairs
from ....stats.inference.distributions import f_quantile
from ....stats.inference.estimates import Estimates
from ....stats.inference.mean_curve import Band
from ...core.options import Settings
from ...core.result import BandPoint, Coefficient
from ...core.shared_options import LEVEL, PREDICT, REFERENCE
from ..common.bands import band_records, band_times, coefficient_records
from ..common.forecasts import Forecast, forecast_records, read_newcomers, refusal
from ..common.pairs import Feature, Pair, feature_records, pair_records
from ..common.words import programs
from .options import AUTO, RANDOM, SHAPE
from .result import Individual, IndividualLandmark, Landmark, VisitMean
from .shapes import SHAPE_WORDS
from .study import group_codes, shapes_of, study_of, wishes_of


def _solution(choice: Choice, settings: Settings) -> Solution:
    """A search that reached no estimates at all is refused. One that did is reported, converged or not."""
    solution, others = choice.solution, programs("groups", "mixed")
    outcomes = [each.solution.outcome for each in choice.candidates if each.solution]
    if (solution is None or not solution.converged) and Outcome.EXACT in outcomes:
        raise ModelError(
            "The individuals' curves pass through every value, which leaves no scatter to judge them by."
        )
    if solution is None:
        raise ModelError(
            "No growth function suits these data: each either did not converge or had too few visits. Use "
            + others
            + ", or name one with "
            + SHAPE.remedy()
            + " to see how it fails.",
            SHAPE.name,
        )
    if not np.isfinite(solution.loglik):
        fewer = "name fewer in " + RANDOM.remedy() + ", " if RANDOM in settings else ""
        raise _undetermined(solution, fewer)
    return solution


def _undetermined(solution: Solution, advice: str = "") -> ModelError:
    curve = SHAPE_WORDS[solution.model.shape.name].with_article
    return ModelError(
        f"These data cannot determine the parameters of {curve}: they have too few visits for each individual, "
        "or another shape. To go on, "
        + advice
        + "give "
        + SHAPE.remedy(AUTO)
        + " or use "
        + programs("groups", "mixed")
        + ".",
        SHAPE.name,
    )


class Analysis:
    def __init__(self, data: Measurements, settings: Settings, progress: Progress) -> None:
        self.settings, self.level = settings, settings[LEVEL]
        self.study = study = study_of(data, settings)
        self.wishes = wishes_of(study, settings)
        self.newcomers = read_newcomers(study.data, settings[PREDICT]) if PREDICT in settings else None
        self.new_groups = self._groups_of(self.newcomers) if self.newcomers else None
        self.choice = choose(study.sample, shapes_of(study, settings), self.wishes, progress)
        self.solution = _solution(self.choice, settings)
        try:
            self.fit = CurveFit.of(self.solution)
        except np.linalg.LinAlgError:
            raise _undetermined(self.solution) from None
        self.shape, self.words = self.fit.shape, SHAPE_WORDS[self.fit.shape.name]
        self.landmarks, self.individuals = Landmarks(self.fit), Individuals.of(self.fit)
        self.curves = [self.fit.curve(group) for group in range(study.sample.n_groups)]

    def _groups_of(self, new: Measurements) -> Ints:
        study = self.study
        if not study.groups:
            return np.zeros(new.n_individuals, dtype=int)
        codes, levels, _ = group_codes(new, study.group_name)
        places = np.array(
            [study.groups.index(each) if each in study.groups else -1 for each in (*levels, None)]
        )
        if len(strangers := np.flatnonzero(places[codes] < 0)):
            code, who = codes[strangers[0]], new.ids[int(strangers[0])]
            has = f"{study.group_name} {quoted(levels[code])}" if code >= 0 else f"no {study.group_name}"
            raise refusal(f"individual {who} has {has}, and must belong to one of the data's groups.")
        return np.asarray(places[codes])

    @cached_property
    def times(self) -> Floats:
        return band_times(self.study.data, self.settings)

    @property
    def period(self) -> tuple[float, float]:
        return min(curve.period[0] for curve in self.curves), max(curve.period[1] for curve in self.curves)

    @property
    def random_terms(self) -> tuple[str, ...]:
        return tuple(self.shape.names[j] for j in self.solution.model.random)

    def coefficients(self) -> tuple[Coefficient, ...]:
        names, study = self.shape.names, self.study
        shifts = [
            f"{names[j]}:{study.group_name}[{g}]" for g in study.groups[1:] for j in self.shape.individual
        ]
        return coefficient_records([*names, *shifts], self.fit.coefficients, self.level)

    def marginal(self, times: Floats, group: int) -> Band:
        return self.curves[group].band(times, self.level)

    def simultaneous(self, times: Floats, group: int) -> Band:
        """Scheffe's band over the parameters of the curve."""
        size = len(self.shape.parameters)
        return self.curves[group].band(
            times, self.level, (size * f_quantile(self.level, size, self.fit.df)) ** 0.5
        )

    def prediction(self, times: Floats, group: int) -> Band:
        return Band.of(times, unseen(self.fit, group).forecast(times), self.level)

    def velocity(self, times: Floats, group: int) -> Band:
        return self.curves[group].velocity.band(times, self.level)

    def band(self, kind: Callable[[Floats, int], Band]) -> Iterator[BandPoint]:
        for group, (label, curve) in enumerate(zip(self.study.labels, self.curves, strict=True)):
            yield from band_records(kind(self.times, group), curve.period, label)

    def _numbers(self, name: str, estimates: Estimates) -> list[list[float]]:
        """Estimate, standard error and limits, for each curve."""
        rows: list[list[float]] = np.c_[
            estimates.value, estimates.se, *limits(name, estimates, self.level)
        ].tolist()
        return rows

    @cached_property
    def found_landmarks(self) -> dict[str, Quantity]:
        """Those that some group has."""
        return {
            name: each for name, each in self.landmarks.of_groups.items() if np.isfinite(each.value).any()
        }

    def landmark_records(self) -> Iterator[Landmark]:
        """Group by group. The peak's two rows always stand first, if only as gaps."""
        wanted = {name: self.landmarks.of_groups[name] for name in (*PEAKS, *self.found_landmarks)}
        numbers = {name: self._numbers(name, self.fit.by_group(each)) for name, each in wanted.items()}
        for group, label in enumerate(self.study.labels):
            yield from (Landmark(name, label, *rows[group]) for name, rows in numbers.items())

    @cached_property
    def _pairs(self) -> list[tuple[int, int]]:
        return group_pairs(len(self.study.groups), 0 if REFERENCE in self.settings else None)

    @cached_property
    def families(self) -> dict[str, Family]:
        """The comparisons of the groups in each parameter, and then in each landmark."""
        parameters = {self.shape.names[j]: self.fit.parameters[j] for j in self.shape.individual}
        compared = parameters | self.found_landmarks if self.study.groups else {}
        return {name: self.fit.compare(each, self._pairs, self.level) for name, each in compared.items()}

    def features(self) -> Iterator[Feature]:
        for name, family in self.families.items():
            yield from feature_records(name, self.study.groups, self._pairs, family)

    def pairs(self) -> tuple[Pair, ...]:
        """The differences between the curves at the last time that every group reaches."""
        starts, ends = zip(*(curve.period for curve in self.curves), strict=True)
        if not self.study.groups or min(ends) < max(starts):
            return ()
        family = self.fit.compare(self.fit.value_at(min(ends)), self._pairs, self.level)
        return pair_records(self.study.groups, self._pairs, np.array([min(ends)]), family)

    @cached_property
    def means(self) -> VisitMeans:
        return VisitMeans.of(self.solution)

    def mean_records(self) -> Iterator[VisitMean]:
        means, typical = self.means, np.empty(len(self.means.time))
        for group, curve in enumerate(self.curves):
            typical[means.group == group] = curve.value_at(means.time[means.group == group])
        missed = np.isin(np.arange(len(typical)), means.misses)
        seen, pooled = means.observed, np.full(len(typical), means.pooled)
        columns = (means.time, seen.n, seen.mean, seen.sd, typical, pooled, means.fitted, missed)
        for group, *row in zip(means.group.tolist(), *(each.tolist() for each in columns), strict=True):
            yield VisitMean(self.study.labels[group], *row)

    @cached_property
    def own_landmarks(self) -> dict[str, Estimates]:
        found = self.landmarks.of(self.individuals.parameters, self.study.sample.group)
        return {name: self.individuals.estimates(each) for name, each in found.items()}

    def individual_records(self) -> Iterator[Individual]:
        columns = (
            *(each.T for each in self.individuals.effects),
            *(self.own_landmarks[name].value for name in PEAKS),
        )
        for who, (effects, se, *peak) in enumerate(zip(*(each.tolist() for each in columns), strict=True)):
            yield Individual(self.study.id_of(who), tuple(effects), tuple(se), *peak)

    def individual_landmark_records(self) -> Iterator[IndividualLandmark]:
        """Landmark by landmark, for those that some individual has."""
        sample, ids = self.study.sample, list(map(self.study.id_of, range(self.study.sample.n_individuals)))
        (first, last), peak = sample.spans, sample.scales.time(self.own_landmarks["peak_time"].value)
        unseen_peaks = ((peak < first) | (peak > last)).tolist()
        for name, estimates in self.own_landmarks.items():
            if np.isfinite(estimates.value).any():
                for who, row, outside in zip(ids, self._numbers(name, estimates), unseen_peaks, strict=True):
                    yield IndividualLandmark(
                        who, name, row[0], row[1], row[2], row[3], outside and name in PEAKS
                    )

    @cached_property
    def forecast(self) -> Estimates | None:
        """For each newcomer in turn, at each of the times."""
        if self.newcomers is None or self.new_groups is None:
            return None
        seen = self.newcomers.visits
        return Individuals.new(self.fit, seen.counts, seen.time, seen.value, self.new_groups).forecast(
            self.times
        )

    def forecasts(self) -> Iterator[Forecast]:
        if self.newcomers and self.forecast:
            yield from forecast_records(self.newcomers, self.times, self.forecast, self.level, self.period)
