"""compare: five ways with the gaps, side by side, and which to trust."""

from ....data.measure.measurements import Measurements
from ....stats.arrays import Progress
from ...core.options import Settings
from ...core.program import Program
from ...core.shared_options import ALPHA, CURVES, DEGREE, SEED
from ...report.blocks import Report
from ..common.bands import band_times, extrapolation_notes
from ..common.inputs import left_out
from ..missing.gap_account import GapAccount
from ..missing.notes import seed_note
from ..missing.options import NOISE
from ..missing.study import Study, stage
from .analysis import Method, Outcome, common_degree, run_methods
from .options import IMPUTATIONS
from .report import blocks
from .result import CompareResult, MethodKeys
from .steps import STEPS
from .summary import advise

__all__ = ["PROGRAM", "CompareResult"]


def _record(method: Method, outcome: Outcome) -> MethodKeys:
    if (curve := outcome.curve) is None:
        return MethodKeys(method.key, None, None, None, None, outcome.reason)
    return MethodKeys(
        method.key, outcome.n_individuals, curve.coefficients, curve.marginal, curve.velocity, None
    )


def _analyse(data: Measurements, settings: Settings, progress: Progress) -> CompareResult:
    study = Study.of(data, "compare")
    degree, tests, notes = common_degree(study, settings)
    account = GapAccount(study, settings[ALPHA], stage(progress, 0, 0))
    outcomes = run_methods(study, settings, degree, progress)
    advice = advise(account, outcomes)
    notes += [note for outcome in outcomes.values() for note in outcome.notes]
    notes += [*account.notes, *extrapolation_notes(data, band_times(data, settings))]
    if study.summary.n_missing:
        notes.append(seed_note("imputations", settings[SEED]))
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


PROGRAM = Program(
    name="compare",
    title="Five methods for data with gaps, side by side",
    options=(IMPUTATIONS, NOISE, *CURVES),
    steps=STEPS,
    analyse=_analyse,
    examples=("gsrun compare", "gsrun compare example:dropout-simulated --degree 1 --batch"),
    is_random=lambda settings: True,
    check_data=lambda data, settings: Study.of(data, "compare"),
)
