"""The five methods, each at the same degree. One that cannot run says why."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from ....data.table.errors import ModelError
from ....stats.arrays import Floats, Progress
from ....stats.failures import ExactFitError, FitError, UnidentifiedError
from ....stats.inference.fit import Fit
from ....stats.mixed.fit import fit_mixed
from ....stats.mixed.inference import KenwardRoger
from ....stats.mixed.problem import Problem, RandomTerm
from ....stats.series import PlannedSeries, overlap
from ....stats.two_stage.average import fit_two_stage
from ....stats.two_stage.individuals import fit_individuals
from ...core.options import Option, Settings
from ...core.shared_options import AS_PUBLISHED, DEGREE
from ..common.curve import AverageCurve
from ..missing.multiple import MultipleImputation
from ..missing.options import USUAL_IMPUTATIONS, imputation_count
from ..missing.single import SingleImputation
from ..missing.study import Study, stage

_MOST_RANDOM_EFFECTS = 12

# fmt: off
IMPUTATIONS: Option[int] = Option(
    "imputations", imputation_count, USUAL_IMPUTATIONS, "Multiple imputations",
    f"how many times multiple imputation fills the gaps (default: {USUAL_IMPUTATIONS})",
    "More imputations take longer, and give results that depend less on the random seed.", "M")
# fmt: on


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
    notes: list[str] = field(default_factory=list)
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
    doubts = [
        "The individuals' times barely overlap, so Carter-Yang extrapolates their curves far beyond their data."
    ] * (size > 1 and not exact and (covered < 0.25 or together <= 0.6))
    return Outcome(fits.size, task.curve(fit.coefficients), notes=doubts, doubtful=bool(doubts))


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
    """With as many random coefficients as the data can tell from the residual scatter."""
    study, seen = task.study, ~task.study.gaps
    x = task.study.basis(task.degree).at(study.times)[:, np.nonzero(seen)[1]]
    for size in range(min(len(x), _MOST_RANDOM_EFFECTS), 0, -1):
        try:
            problem = Problem(study.series.counts, study.values[seen], x, (RandomTerm(x[:size]),))
            fit = fit_mixed(problem, progress=task.progress)
        except UnidentifiedError:
            continue
        if not fit.optimum.converged:
            return Outcome(reason="The fit did not converge. Try gsrun mixed with a lower --random-degree.")
        notes = [
            f"The mixed model has --random-degree {size - 1}, as these data cannot support {task.degree}."
        ] * (size < len(x))
        return Outcome(len(study.values), task.curve(KenwardRoger(fit)), notes=notes)
    return Outcome(reason="The data cannot tell variation between individuals from that within them.")


@dataclass(frozen=True)
class Method:
    key: str  # in the JSON
    name: str  # in sentences
    column: str
    command: str
    run: Callable[[Task], Outcome]
    share: tuple[float, float]  # of the progress bar


COMPLETE = Method(
    "complete-cases", "complete cases", "Complete", "2stg, on the complete rows", _complete_cases, (0, 0)
)
CY = Method("cy", "Carter-Yang", "CY", "cy", _carter_yang, (0, 0))
SINGLE = Method("single-imputation", "single imputation", "Single", "missing", _single, (0, 0))
MULTIPLE = Method(
    "multiple-imputation", "multiple imputation", "Multiple", "missing --imputations", _multiple, (0.1, 0.9)
)
MIXED = Method("mixed", "the mixed model", "Mixed", "mixed --df kenward-roger", _mixed, (0.9, 1))


def run_methods(study: Study, settings: Settings, degree: int, progress: Progress) -> dict[Method, Outcome]:
    given = {name: value for name, value in settings.given.items() if name not in ("fd", "rd")}
    task, outcomes = Task(study, Settings(given).set(DEGREE, degree), degree, progress), {}
    for method in (COMPLETE, CY, SINGLE, MULTIPLE, MIXED):
        try:
            outcomes[method] = method.run(replace(task, progress=stage(progress, *method.share)))
        except ModelError as error:
            outcomes[method] = Outcome(reason=str(error))
        except ExactFitError:
            outcomes[method] = Outcome(reason="The curves pass through every value, which leaves no scatter.")
        except (FitError, np.linalg.LinAlgError):
            outcomes[method] = Outcome(
                reason="The individuals' curves do not vary in all their coefficients."
            )
    return outcomes
