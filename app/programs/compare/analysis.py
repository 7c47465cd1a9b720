"""The five methods, each at the same degree. One that cannot run says why."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from ....data.table.errors import ModelError
from ....data.table.notes import Note, Remedy, Weight
from ....stats.arrays import Floats, Progress
from ....stats.failures import ExactFitError, FitError, UnidentifiedError
from ....stats.inference.fit import Fit
from ....stats.mixed.fit import fit_mixed
from ....stats.mixed.inference import KenwardRoger
from ....stats.mixed.problem import Problem, RandomTerm
from ....stats.series import PlannedSeries, overlap
from ....stats.two_stage.average import fit_two_stage
from ....stats.two_stage.individuals import default_full_degree, fit_individuals
from ...core.options import Settings
from ...core.result import DegreeTest
from ...core.shared_options import AS_PUBLISHED, DEGREE, FD
from ..common.curve import AverageCurve
from ..common.degree import choose_degree, degree_range, no_degree_note
from ..common.own_curves import LEAST_TOGETHER
from ..common.rao_analysis import rao_degrees
from ..common.words import program
from ..missing.multiple import MultipleImputation
from ..missing.single import SingleImputation
from ..missing.study import Study, stage
from .options import IMPUTATIONS

_RANDOM_DEGREE = Remedy("random_degree")  # an option of mixed
_MOST_RANDOM_EFFECTS = 12
_LEAST_COVERED = 0.25  # of the period, by a typical individual, for Carter-Yang still to be advised


@dataclass(frozen=True)
class Task:
    study: Study
    settings: Settings  # with the degree set
    degree: int
    progress: Progress

    def curve(self, fit: Fit) -> AverageCurve:
        return AverageCurve(self.study.data, self.settings, self.study.basis(self.degree), fit)


@dataclass(frozen=True)
class Outcome:
    n_individuals: int = 0
    curve: AverageCurve | None = None
    reason: str | None = None
    notes: list[Note] = field(default_factory=list)
    doubtful: bool = False  # its notes warn against it


def _two_stage(task: Task, values: Floats, who: str, *, exact: bool) -> Outcome:
    study, size = task.study, task.degree + 1
    series = PlannedSeries(study.planned, study.at_all_times(values))
    if (able := int((series.counts >= size).sum()) if len(values) else 0) <= size:
        return Outcome(
            reason=f"Degree {task.degree} needs more than {size} {who}, and these data have {able}."
        )
    fits = fit_individuals(series, task.degree).of_degree(task.degree)
    fit = fit_two_stage(fits, exact=exact, as_published=task.settings[AS_PUBLISHED])
    covered, together = overlap(series)
    curve = task.curve(fit.coefficients)
    if size > 1 and not exact and (covered < _LEAST_COVERED or together <= LEAST_TOGETHER):
        text = "The individuals' times barely overlap, so Carter-Yang extrapolates their curves far beyond their data."
        return Outcome(fits.size, curve, notes=[Note("little-overlap", Weight.REMARK, text)], doubtful=True)
    return Outcome(fits.size, curve)


def _complete_cases(task: Task) -> Outcome:
    return _two_stage(task, task.study.complete_rows, "complete rows", exact=True)


def _carter_yang(task: Task) -> Outcome:
    return _two_stage(
        task, task.study.values, f"individuals with {task.degree + 1} or more values", exact=False
    )


def _single(task: Task) -> Outcome:
    return Outcome(len(task.study.values), SingleImputation(task.study, task.settings).after.curve)


def _multiple(task: Task) -> Outcome:
    made = MultipleImputation(
        task.study, task.settings, task.degree, task.settings[IMPUTATIONS], task.progress
    )
    return Outcome(len(task.study.values), made.curve, notes=made.notes, doubtful=bool(made.notes))


def _mixed(task: Task) -> Outcome:
    """Fits as many random coefficients as the data can tell from the residual scatter."""
    study, seen = task.study, ~task.study.gaps
    x = task.study.basis(task.degree).at(study.times)[:, np.nonzero(seen)[1]]
    for size in range(min(len(x), _MOST_RANDOM_EFFECTS), 0, -1):
        try:
            problem = Problem(study.series.counts, study.values[seen], x, (RandomTerm(x[:size]),))
            fit = fit_mixed(problem, progress=task.progress)
        except UnidentifiedError:
            continue
        if not fit.optimum.converged:
            return Outcome(
                reason="The fit did not converge. Try "
                + program("mixed")
                + " with a lower "
                + _RANDOM_DEGREE
                + "."
            )
        notes = []
        if size < len(x):
            text = (
                "The mixed model has "
                + _RANDOM_DEGREE
                + f" {size - 1}, as these data cannot support {task.degree}."
            )
            notes.append(Note("random-degree-lowered", Weight.REMARK, text))
        return Outcome(len(study.values), task.curve(KenwardRoger(fit)), notes=notes)
    return Outcome(reason="The data cannot tell variation between individuals from that within them.")


@dataclass(frozen=True)
class Method:
    key: str  # in the JSON
    name: str  # in sentences
    column: str
    program: str
    run: Callable[[Task], Outcome]
    how: str = ""  # follows the program's name
    share: tuple[float, float] = (0, 0)  # of the progress bar


COMPLETE = Method(
    "complete-cases", "complete cases", "Complete", "2stg", _complete_cases, ", on the complete rows"
)
CY = Method("cy", "Carter-Yang", "CY", "cy", _carter_yang)
SINGLE = Method("single-imputation", "single imputation", "Single", "missing", _single)
MULTIPLE = Method(
    "multiple-imputation",
    "multiple imputation",
    "Multiple",
    "missing",
    _multiple,
    " " + IMPUTATIONS.remedy(),
    (0.1, 0.9),
)
MIXED = Method(
    "mixed", "the mixed model", "Mixed", "mixed", _mixed, " " + Remedy("df", "kenward-roger"), (0.9, 1)
)


def common_degree(study: Study, settings: Settings) -> tuple[int, tuple[DegreeTest, ...], list[Note]]:
    """Chooses the degree, with its tests and notes. One that needs no test may suit only some methods."""
    rao_degrees(len(study.times), settings)
    reduced, full = degree_range(settings, default_full_degree(study.series, 1))
    if reduced < full:
        choice = choose_degree(study.data, study.series, settings)
        return choice.degree, choice.tests, choice.all_notes
    if DEGREE in settings or FD in settings:
        return full, (), []
    return full, (), [no_degree_note(f"and the data allow no test of one above {full}.")]


def run_methods(study: Study, settings: Settings, degree: int, progress: Progress) -> dict[Method, Outcome]:
    given = {name: value for name, value in settings.given.items() if name not in ("fd", "rd")}
    task, outcomes = Task(study, Settings(given).set(DEGREE, degree), degree, progress), {}
    for method in (COMPLETE, CY, SINGLE, MULTIPLE, MIXED):
        try:
            outcomes[method] = method.run(replace(task, progress=stage(progress, *method.share)))
        except ModelError as error:
            outcomes[method] = Outcome(reason=error.message)
        except ExactFitError:
            outcomes[method] = Outcome(reason="The curves pass through every value, which leaves no scatter.")
        except (FitError, np.linalg.LinAlgError):
            outcomes[method] = Outcome(
                reason="The individuals' curves do not vary in all their coefficients."
            )
    return outcomes
