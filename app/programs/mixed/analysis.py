"""One analysis from start to end. What is costly is computed only when it is asked for."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict
from functools import cached_property

import numpy as np

from ....data.measure.measurements import Measurements
from ....data.table.errors import ModelError, OptionError
from ....data.table.notes import Note, remedies
from ....data.table.wording import listed
from ....stats.arrays import Floats, Progress
from ....stats.inference.comparisons import group_pairs
from ....stats.inference.distributions import normal_quantile
from ....stats.inference.estimates import Estimates
from ....stats.inference.mean_curve import Band
from ....stats.mixed.diagnostics import lag_correlations
from ...core.options import Settings, as_text
from ...core.result import BandPoint, Lazy
from ...core.shared_options import AT, DEGREE, FD, GROUP, LEVEL, PREDICT, RD, REFERENCE, VELOCITY
from ..common.bands import band_records, band_rows, band_times, coefficient_records
from ..common.degree import DegreeChoice, choose_degree, degree_range, no_degree_note, refuse_degree
from ..common.findings import peak_of
from ..common.forecasts import Forecast, forecast_records
from ..common.inputs import series_of
from ..common.pairs import Pair, pair_records, reference_group
from ..common.words import program, shape
from .building import built_model
from .curves import Curves
from .fitting import Fitted, UnsupportedError, checked_fit
from .forecasts import Forecaster
from .model import Model
from .options import ALGORITHM, CONTRAST, FORMULA, METHOD, PAIRS, RANDOM_DEGREE, VERSUS, VISIT_MEANS
from .result import (
    Comparison,
    Contrast,
    Difference,
    Individual,
    PeakVelocity,
    TermTest,
)
from .study import Study, newcomers_for, study_of
from .typed import typed_model
from .versus import versus_formula, versus_independent

_MOST_LAGS = 8
_FEWEST_PAIRS = 10  # at a lag; with fewer, its correlation is too rough to plot


def degree_of(data: Measurements, settings: Settings) -> tuple[int | None, DegreeChoice | None, list[Note]]:
    """Gives the degree of a built model's curve, the tests that chose it, and notes."""
    if FORMULA in settings or settings[VISIT_MEANS]:
        return None, None, []
    reduced, full = degree_range(settings, 1)
    if DEGREE in settings or (FD in settings and reduced == full):
        return full, None, []
    try:
        choice = choose_degree(data, series_of(data), settings)
    except ModelError as error:
        if FD in settings and program("mixed") in remedies(error.message):
            cause = "cannot be tested on these individuals' own curves"
            raise refuse_degree(
                settings, full, cause, "fit it untested with " + DEGREE.remedy(full)
            ) from None
        if FD in settings:
            raise
        why = "" if RD in settings else " The individuals have too few values to test for a higher one."
        return reduced, None, [no_degree_note(f"so {shape(reduced)} was fitted.{why}")]
    return choice.degree, choice, choice.all_notes


def model_of(study: Study, settings: Settings, degree: int | None) -> Model:
    return typed_model(study, settings) if FORMULA in settings else built_model(study, settings, degree)


def fit_model(model: Model, settings: Settings, progress: Progress) -> Fitted:
    """Where the random curve is too rich for the data, the refusal names the richest that they support."""
    restricted, use_em = settings[METHOD] == "reml", settings[ALGORITHM] == "em"
    try:
        return Fitted(model, checked_fit(model, model.problem(), restricted, use_em, progress), settings)
    except UnsupportedError as error:
        for lower in reversed(range(-1, -1 if model.random_degree is None else model.random_degree)):
            answer = "none" if lower < 0 else str(lower)
            simpler = built_model(model.study, settings.set(RANDOM_DEGREE, answer), model.degree)
            try:
                checked_fit(simpler, simpler.problem(), restricted, progress=progress)
            except UnsupportedError:
                continue
            message = f"{error.cause} Use " + RANDOM_DEGREE.remedy(answer) + "."
            raise ModelError(message, RANDOM_DEGREE.name) from None
        raise


class Analysis:
    def __init__(self, data: Measurements, settings: Settings, progress: Progress) -> None:
        self.settings, self.level = settings, settings[LEVEL]
        self.study = study = study_of(data, settings)
        degree, self.choice, self.degree_notes = degree_of(study.data, settings)
        self.model = model = model_of(study, settings, degree)
        # Mistakes in the other options are found before the time is spent.
        self.rival = rival = typed_model(study, settings, VERSUS) if VERSUS in settings else None
        for option in (AT, VELOCITY, PREDICT):
            if option in settings:
                study.times(option.remedy())
        new = newcomers_for(study.data, settings) if PREDICT in settings else None
        self.fitted = fit_model(model, settings, progress)
        self.fit, self.curves = self.fitted.fit, Curves(self.fitted, self.level)
        if settings[VELOCITY] and not self.curves.is_smooth:
            raise OptionError(
                VELOCITY.remedy() + " needs a smooth curve, and this model has steps in time.", VELOCITY.name
            )
        self._pairs = self._pairs_asked()
        self.versus = versus_formula(self.fitted, rival, progress) if rival else None
        self.forecaster = Forecaster(self.curves, new) if new else None
        self._forecast: Estimates | None
        self._forecast, self.forecast_notes = (
            self.forecaster.at(self.times) if self.forecaster else (None, [])
        )

    @property
    def as_measured(self) -> bool:
        """Whether the left side of the formula is the measurement itself, and no function of it."""
        return self.fit.problem.y is self.study.frame[self.study.value_name]

    @cached_property
    def times(self) -> Floats:
        """The times of the bands. Data without a time have none."""
        return np.empty(0) if self.study.time is None else band_times(self.study.data, self.settings)

    @cached_property
    def estimates(self) -> Estimates:
        return self.fitted.inference.combine(self.fitted.shown)

    def contrasts(self) -> tuple[Contrast, ...]:
        given, names = self.settings[CONTRAST], self.fitted.names
        for weights in given:
            if len(weights) != len(names) or not any(weights):
                raise OptionError(
                    CONTRAST.remedy(weights) + f" needs {len(names)} weights, not all zero: one each for "
                    f"{listed(names, most=20)}.",
                    CONTRAST.name,
                )
        if not given:
            return ()
        found = self.fitted.inference.combine(np.array(given) @ self.fitted.shown)
        records = coefficient_records([as_text(weights) for weights in given], found, self.level)
        return tuple(Contrast(**asdict(each), p=p) for each, p in zip(records, found.p.tolist(), strict=True))

    def band(self, make: Callable[[Floats, int], Band]) -> Sequence[BandPoint]:
        def points() -> Iterator[BandPoint]:
            for group, name in enumerate(self.curves.groups if len(self.times) else ()):
                label = name if self.curves.group_name else None
                yield from band_records(make(self.times, group), self.curves.periods[group], label)

        return Lazy(points)

    def differences(self) -> Iterator[Difference]:
        reference, *others = self.curves.groups
        for group, name in enumerate(others if len(self.times) else (), 1):
            first, last = self.curves.shared_period(0, group)
            for time, estimate, se, lower, upper in band_rows(self.curves.difference(self.times, group)):
                yield Difference(name, reference, time, estimate, se, lower, upper, not first <= time <= last)

    def _pairs_asked(self) -> list[tuple[int, int]]:
        asked = [option for option in (PAIRS, REFERENCE) if option in self.settings]
        if not asked:
            return []
        self.study.times(asked[-1].remedy())
        if not (name := self.curves.group_name):
            raise OptionError(
                asked[-1].remedy()
                + " compares groups, and the model's average has none. Name their column with "
                + GROUP.remedy()
                + ".",
                GROUP.name,
            )
        return group_pairs(len(self.curves.groups), reference_group(self.settings, self.curves.groups, name))

    def pairs(self) -> Sequence[Pair] | None:
        curves, pairs = self.curves, self._pairs
        if not pairs:
            return None
        return Lazy(lambda: pair_records(curves.groups, pairs, self.times, curves.pairs(self.times, pairs)))

    def group_tests(self) -> Iterator[TermTest]:
        if self.curves.group_name and len(self.times):
            for name, test in ("curves", self.curves.curves_differ), ("shapes", self.curves.shapes_differ):
                if test:
                    yield TermTest(name, test.f, test.df1, test.df2, test.p)

    def peak_velocities(self) -> Iterator[PeakVelocity]:
        for group, name in enumerate(self.curves.groups if self.settings[VELOCITY] else ()):
            if peak := peak_of(self.curves.mean(group).velocity, self.level):
                yield PeakVelocity(**vars(peak), group=name or None)

    def individuals(self) -> Iterator[Individual]:
        effects, errors = self.fitted.effects
        for member, own, se in zip(
            self.study.members.tolist(), effects.T.tolist(), errors.T.tolist(), strict=True
        ):
            yield Individual(self.study.data.ids[member], tuple(own), tuple(se))

    def forecasts(self) -> Iterator[Forecast]:
        if self.forecaster and (found := self._forecast):
            new, period = self.forecaster.new, self.curves.period
            yield from forecast_records(new, self.times, found, self.level, period)

    def comparisons(self) -> Iterator[Comparison]:
        if self.versus:
            yield self.versus
        if not self.model.residuals.is_plain and (plain := versus_independent(self.fitted)):
            yield plain

    @cached_property
    def lags(self) -> tuple[Floats, Floats]:
        """The residuals' correlations 1, 2, .. visits apart, and how large chance alone makes them."""
        if self.study.time is None:
            return np.empty(0), np.empty(0)
        correlations, pairs = lag_correlations(self.fit, _MOST_LAGS)
        enough = pairs >= _FEWEST_PAIRS
        return correlations[enough], normal_quantile((1 + self.level) / 2) / np.sqrt(pairs[enough])
