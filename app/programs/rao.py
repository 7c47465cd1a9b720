"""rao: a polynomial mean with any covariance, on complete data."""

from dataclasses import dataclass

import numpy as np

from ...data.measure.measurements import Measurements
from ...data.table.errors import ModelError
from ...data.table.notes import Note
from ...stats.arrays import Floats, Progress
from ..core.options import Settings
from ..core.program import Program
from ..core.result import Result
from ..core.shared_options import CURVES
from ..report.blocks import Heading, Report, Trace
from .common.inputs import complete_matrix, left_out
from .common.plots import individuals_plot
from .common.rao_analysis import RaoAnalysis, RaoKeys, rao_degrees
from .common.residuals import fitted_table, residuals_by_time
from .common.steps import LEVEL_STEP, degree_answers, degree_step
from .common.words import program


@dataclass(frozen=True, kw_only=True, repr=False)
class RaoResult(RaoKeys, Result):
    pass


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
        *analysis.tables(),
        Heading("Plots"),
        *curve.plots([Trace(sample.times, sample.mean, "stars", "means")]),
        individuals_plot(data),
        residuals_by_time(data, everyone, curve.fitted, "the average curve"),
        Heading("What it says"),
        *curve.sentences(),
    ]
    answers = degree_answers(analysis.reduced, analysis.full)
    return Report(blocks, answers, lambda: [fitted_table(data, everyone, curve.fitted)])


def _analyse(data: Measurements, settings: Settings, progress: Progress) -> RaoResult:
    times, values, notes = _matrix(data)
    analysis = RaoAnalysis(data, times, values, settings)
    return RaoResult(
        program="rao",
        n_individuals=len(values),
        n_observations=values.size,
        left_out=left_out(data),
        _notes=(*data.notes, *notes, *analysis.notes, *analysis.curve.notes),
        **analysis.fields(),
        _data=data,
        _describe=lambda: _report(data, analysis),
    )


PROGRAM = Program(
    name="rao",
    title="Rao's polynomial growth curve for complete data",
    options=CURVES,
    steps=(degree_step(lambda data, settings: rao_degrees(len(_matrix(data)[0]), settings)), LEVEL_STEP),
    analyse=_analyse,
    examples=("gsrun rao", "gsrun rao example:monkeys --batch"),
    check_data=lambda data, settings: _matrix(data),
)
