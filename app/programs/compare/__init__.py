"""compare: five ways with the gaps, side by side, and which to trust."""

from collections.abc import Iterator

from ....data.measure.measurements import Measurements
from ....data.table.notes import Note
from ....stats.arrays import Progress
from ...core.options import Settings
from ...core.program import Program
from ...core.result import Lazy
from ...core.shared_options import ALPHA, CURVES, DEGREE, SEED
from ...report.blocks import Report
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
from .summary import advise, quoted_method, summary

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
    quoted = quoted_method(outcomes, advice)

    def all_notes() -> Iterator[Note]:
        yield from (*data.notes, *study.notes, *notes)
        yield from (note for outcome in outcomes.values() for note in outcome.notes)
        yield from account.notes
        if isinstance(advice.agreement, Note):
            yield advice.agreement
        if quoted:
            yield from quoted[1].notes()
        if study.summary.n_missing:
            yield seed_note("imputations", settings[SEED])

    return CompareResult(
        program="compare",
        left_out=left_out(data),
        _notes=Lazy(all_notes),
        observed=quoted[1].observed if quoted else (),
        seed=settings[SEED],
        **account.fields(),
        degree=degree,
        degree_tests=tests,
        methods=tuple(_record(method, outcome) for method, outcome in outcomes.items()),
        advised=tuple(method.key for method in advice.trusted),
        advice=advice.sentences,
        _describe=lambda: Report(blocks(account, outcomes, advice, degree), {DEGREE.name: str(degree)}),
        _summarise=lambda: summary(account, outcomes, advice, degree),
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
