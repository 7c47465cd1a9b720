"""2stg: the two-stage polynomial model on complete data, where its intervals are exact."""

from dataclasses import dataclass

from ...data.measure.measurements import Measurements
from ...data.table.notes import Note, Weight
from ...stats.algebra.columns import covariance_root
from ...stats.arrays import Floats, Progress
from ...stats.failures import DependentColumnsError
from ...stats.series import PlannedSeries
from ...stats.two_stage.average import structure_test
from ..core.options import Settings
from ..core.program import Program
from ..core.result import ChiSquare
from ..core.shared_options import ALPHA, CURVES, MOST_DEGREE
from ..report.blocks import Column, Report, Table
from ..report.numbers import p_value
from ..report.summary import Summary
from .common.degree import check_degree, choose_degree, degree_range
from .common.inputs import complete_matrix, series_of
from .common.steps import LEVEL_STEP, degree_step
from .common.two_stage_analysis import CyResult, TwoStageAnalysis
from .common.words import program


@dataclass(frozen=True, kw_only=True, repr=False)
class TwoStageResult(CyResult):
    structure_test: ChiSquare | None


def _default_full(values: Floats) -> int:
    return max(min(values.shape[1] - 1, len(values) - 2, MOST_DEGREE), 1)


def _degrees(data: Measurements, settings: Settings) -> tuple[int, int]:
    times, values, _ = complete_matrix(data, "2stg")
    reduced, full = degree_range(settings, _default_full(values))
    check_degree(PlannedSeries(times, values), settings, full)
    return reduced, full


def _structure(values: Floats, w: Floats) -> ChiSquare | str:
    """Makes the test, or says why it cannot be made."""
    (n, t), p = values.shape, w.shape[1]
    if p == t:
        return "a curve through every time allows any covariance, so there is nothing to test"
    if n <= t:
        return f"it needs more individuals ({n}) than times ({t})"
    try:
        test = structure_test(covariance_root(values), w, n)
    except DependentColumnsError:
        return "the covariance matrix of the values is singular"
    return ChiSquare(test.statistic, test.df, test.p)


def _report(analysis: TwoStageAnalysis, test: ChiSquare | None) -> Report:
    if test is None:
        return analysis.report()
    columns = [
        Column("Statistic", [test.statistic]),
        Column("df", [test.df], "df"),
        Column("p", [test.p], "p"),
    ]
    footnote = "The likelihood-ratio test against any covariance, with its exact p."
    table = Table("structure-test", "Test of the two-stage structure", columns, footnote)
    return analysis.report([table])


def _summary(analysis: TwoStageAnalysis, test: ChiSquare | None) -> Summary:
    if test is None:
        return analysis.summary()
    p = p_value(test.p, relation=True)
    verdict = (
        "The model takes each individual to follow a curve of its own, with independent errors. "
        f"A test did not reject that (p {p}), which does not prove it."
    )
    if test.p <= analysis.settings[ALPHA]:
        verdict = (
            f"The values do not vary as the model assumes, with independent errors about each individual's own "
            f"curve (p {p}). The confidence bands "
            "still hold, but the prediction intervals may not, and "
            + program("rao")
            + " may be more precise."
        )
    return analysis.summary([verdict])


def _analyse(data: Measurements, settings: Settings, progress: Progress) -> TwoStageResult:
    times, values, notes = complete_matrix(data, "2stg")
    series = series_of(data)
    choice = choose_degree(data, series, settings, _default_full(values), exact=True)
    progress(0.6)
    analysis = TwoStageAnalysis(data, series, settings, choice, exact=True)
    outcome = _structure(values, choice.fits.basis.rows(times))
    test = None if isinstance(outcome, str) else outcome
    if test is None:
        text = f"The test of the two-stage structure is skipped: {outcome}."
        notes.append(Note("test-skipped", Weight.REMARK, text))
    return TwoStageResult(
        program="2stg",
        **analysis.fields(notes),
        structure_test=test,
        _describe=lambda: _report(analysis, test),
        _summarise=lambda: _summary(analysis, test),
    )


PROGRAM = Program(
    name="2stg",
    title="Two-stage polynomial growth curves for complete data",
    options=CURVES,
    steps=(degree_step(_degrees), LEVEL_STEP),
    analyse=_analyse,
    allows_gaps=False,
    examples=("gsrun 2stg", "gsrun 2stg example:monkeys --degree 3 --batch"),
    check_data=lambda data, settings: complete_matrix(data, "2stg"),
)
