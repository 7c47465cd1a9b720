"""The analysis that compare runs, its result, and the questions that it asks."""

from dataclasses import dataclass

from ....data.measure.measurements import Measurements
from ....stats.arrays import Progress
from ....stats.two_stage.individuals import default_full_degree
from ...core.options import Settings
from ...core.program import Program, Step
from ...core.result import BandPoint, Coefficient, DegreeTest, Record
from ...core.shared_options import ALPHA, AT, CURVES, DEGREE, LEVEL, SEED, VELOCITY
from ...report.blocks import Paragraph, Report
from ..common.bands import band_times, extrapolation_notes
from ..common.degree import choose_degree, degree_range
from ..common.inputs import left_out
from ..common.plots import individuals_plot
from ..common.rao_analysis import rao_degrees
from ..common.steps import LEVEL_STEP
from ..missing.gap_account import GapAccount, description
from ..missing.options import NOISE
from ..missing.result import GapKeys
from ..missing.study import Study, stage
from .methods import IMPUTATIONS, Method, Outcome, run_methods
from .report import blocks
from .summary import advise


@dataclass(frozen=True)
class MethodKeys(Record):
    """A method that cannot run has a reason, and nothing else."""

    method: str
    n_individuals: int | None
    coefficients: tuple[Coefficient, ...] | None
    marginal: tuple[BandPoint, ...] | None
    velocity: tuple[BandPoint, ...] | None
    reason: str | None


@dataclass(frozen=True, kw_only=True, repr=False)
class CompareResult(GapKeys):
    degree: int
    degree_tests: tuple[DegreeTest, ...]
    methods: tuple[MethodKeys, ...]
    advised: tuple[str, ...]
    advice: tuple[str, ...]


def _record(method: Method, outcome: Outcome) -> MethodKeys:
    if (curve := outcome.curve) is None:
        return MethodKeys(method.key, None, None, None, None, outcome.reason)
    return MethodKeys(
        method.key, outcome.n_individuals, curve.coefficients, curve.marginal, curve.velocity, None
    )


def _degree(study: Study, settings: Settings) -> tuple[int, tuple[DegreeTest, ...], list[str]]:
    """With its tests and notes. A degree that needs no test may be one that only some methods can fit."""
    rao_degrees(len(study.times), settings)
    reduced, full = degree_range(settings, default_full_degree(study.series, 1))
    if reduced == full:
        untested = (
            f"No degree was given, and the data allow no test of one above {full}. --degree sets another."
        )
        return full, (), [untested] * (not {"degree", "fd"} & set(settings.given))
    choice = choose_degree(study.data, study.series, settings)
    return choice.degree, choice.tests, choice.all_notes


def _analyse(data: Measurements, settings: Settings, progress: Progress) -> CompareResult:
    study = Study.of(data, "compare")
    degree, tests, notes = _degree(study, settings)
    account = GapAccount(study, settings[ALPHA], stage(progress, 0, 0))
    outcomes = run_methods(study, settings, degree, progress)
    advice = advise(account, outcomes)
    notes += [note for outcome in outcomes.values() for note in outcome.notes]
    notes += [*account.notes, *extrapolation_notes(data, band_times(data, settings))]
    if study.summary.n_missing:
        notes.append(f"The imputations are partly random: --seed {settings[SEED]} gives the same ones again.")
    return CompareResult(
        program="compare",
        left_out=left_out(data),
        _notes=(*data.notes, *study.notes, *notes),
        seed=settings[SEED],
        **account.fields(),
        degree=degree,
        degree_tests=tests,
        methods=tuple(_record(method, outcome) for method, outcome in outcomes.items()),
        advised=tuple(method.key for method in advice.trusted),
        advice=advice.sentences,
        _describe=lambda: Report(blocks(account, outcomes, advice, degree), {DEGREE.name: str(degree)}),
    )


_DEGREE_STEP = Step(
    "Degree of the curve",
    (DEGREE,),
    offers=lambda data, settings: {DEGREE.name: str(_degree(Study.of(data, "compare"), Settings())[0])},
    panel=lambda data, settings: [individuals_plot(data)],
    check=lambda data, settings: _degree(Study.of(data, "compare"), settings),
)
_INTERVAL_STEP = Step(
    "Intervals",
    (LEVEL, AT, VELOCITY, IMPUTATIONS, SEED),
    offers=LEVEL_STEP.offers,
    panel=lambda data, settings: [Paragraph(description(Study.of(data, "compare")))],
)

PROGRAM = Program(
    name="compare",
    title="Five methods for data with gaps, side by side",
    options=(IMPUTATIONS, NOISE, *CURVES),
    steps=(_DEGREE_STEP, _INTERVAL_STEP),
    analyse=_analyse,
    examples=("gsrun compare", "gsrun compare example:dropout-simulated --degree 1 --batch"),
    is_random=lambda settings: True,
    check_data=lambda data, settings: Study.of(data, "compare"),
)
