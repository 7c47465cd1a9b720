"""rao: a polynomial mean with any covariance, on complete data."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...data.measure.measurements import Measurements
from ...data.table.errors import ModelError
from ...data.table.notes import Note
from ...stats.arrays import Floats, Progress
from ..core.options import Settings
from ..core.program import Program
from ..core.result import Lazy, Result
from ..core.shared_options import CURVES
from ..report.blocks import Heading, Report, Trace
from ..report.summary import Summary
from .common.curve_summary import curve_summary, written_out
from .common.findings import further_findings
from .common.inputs import complete_matrix, left_out
from .common.observed import Observed
from .common.plots import individuals_plot
from .common.rao_analysis import RaoAnalysis, RaoKeys, rao_degrees
from .common.residuals import fitted_table, residuals_by_time
from .common.sample_words import one_sample, sample
from .common.steps import LEVEL_STEP, degree_answers, degree_step
from .common.words import program


@dataclass(frozen=True, kw_only=True, repr=False)
class RaoResult(RaoKeys, Result):
    observed: Sequence[Observed]


def _matrix(data: Measurements) -> tuple[Floats, Floats, list[Note]]:
    times, values, notes = complete_matrix(data, "rao")
    if len(values) <= len(times):
        raise ModelError(
            f"rao needs more individuals than times, and these data have {len(values)} individuals and "
            f"{len(times)} times. Use " + program("2stg") + ", which needs fewer."
        )
    return times, values, notes


def _report(data: Measurements, analysis: RaoAnalysis) -> Report:
    curve, sample, everyone = analysis.curve, analysis.fit.sample, np.arange(data.n_individuals)
    blocks = [
        Heading("Results"),
        *curve.overview(),
        *analysis.tables(),
        Heading("Plots"),
        *curve.plots([Trace(sample.times, sample.mean, "stars", "means")]),
        individuals_plot(data),
        residuals_by_time(data, everyone, curve.fitted, "the average curve"),
        *further_findings(written_out(curve)),
    ]
    answers = degree_answers(analysis.reduced, analysis.full)
    return Report(blocks, answers, lambda: [fitted_table(data, everyone, curve.fitted)])


def _summary(data: Measurements, analysis: RaoAnalysis) -> Summary:
    counts = data.n_individuals, data.n_observations
    return curve_summary(
        one_sample(data, *counts),
        analysis.curve,
        analysis.tests,
        lambda cite: f"{sample(data, *counts)} {analysis.method(cite)}",
    )


def _analyse(data: Measurements, settings: Settings, progress: Progress) -> RaoResult:
    times, values, notes = _matrix(data)
    analysis = RaoAnalysis(data, times, values, settings)
    return RaoResult(
        program="rao",
        n_individuals=len(values),
        n_observations=values.size,
        left_out=left_out(data),
        _notes=Lazy(lambda: (*data.notes, *notes, *analysis.notes, *analysis.curve.notes())),
        observed=analysis.curve.observed,
        **analysis.fields(),
        _data=data,
        _describe=lambda: _report(data, analysis),
        _summarise=lambda: _summary(data, analysis),
    )


PROGRAM = Program(
    name="rao",
    title="Rao's polynomial growth curve for complete data",
    options=CURVES,
    steps=(degree_step(lambda data, settings: rao_degrees(len(_matrix(data)[0]), settings)), LEVEL_STEP),
    analyse=_analyse,
    allows_gaps=False,
    examples=("gsrun rao", "gsrun rao example:monkeys --batch"),
    check_data=lambda data, settings: _matrix(data),
)
