"""cy: the two-stage polynomial model with missing values."""

from ...data.measure.measurements import Measurements
from ...stats.arrays import Progress
from ...stats.two_stage.individuals import default_full_degree
from ..core.options import Settings
from ..core.program import Program
from ..core.shared_options import CURVES
from .common.degree import check_degree, choose_degree, degree_range
from .common.inputs import series_of
from .common.steps import LEVEL_STEP, degree_step
from .common.two_stage_analysis import CyResult, TwoStageAnalysis


def _degrees(data: Measurements, settings: Settings) -> tuple[int, int]:
    series = series_of(data)
    reduced, full = degree_range(settings, default_full_degree(series, 1))
    check_degree(series, settings, full)
    return reduced, full


def _analyse(data: Measurements, settings: Settings, progress: Progress) -> CyResult:
    series = series_of(data)
    choice = choose_degree(data, series, settings)
    progress(0.7)
    analysis = TwoStageAnalysis(data, series, settings, choice, exact=False)
    return CyResult(program="cy", **analysis.fields(), _describe=analysis.report, _summarise=analysis.summary)


PROGRAM = Program(
    name="cy",
    title="Two-stage polynomial growth curves with missing values (Carter-Yang)",
    options=CURVES,
    steps=(degree_step(_degrees), LEVEL_STEP),
    analyse=_analyse,
    examples=(
        "gsrun cy",
        "gsrun cy example:monkeys-cy --missing 9999 --fd 3 --rd 1 --batch",
        "gsrun cy example:dental --where sex=Female --figure girls.pdf --batch",
    ),
)
