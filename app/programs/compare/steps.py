"""The wizard's questions for compare."""

from ...core.options import Settings
from ...core.program import Step
from ...core.shared_options import AT, DEGREE, LEVEL, SEED, VELOCITY
from ...report.blocks import Paragraph
from ..common.plots import individuals_plot
from ..common.steps import LEVEL_STEP
from ..missing.gap_account import description
from ..missing.study import Study
from .analysis import common_degree
from .options import IMPUTATIONS

_DEGREE_STEP = Step(
    "Degree of the curve",
    (DEGREE,),
    offers=lambda data, settings: {DEGREE.name: str(common_degree(Study.of(data, "compare"), Settings())[0])},
    panel=lambda data, settings: [individuals_plot(data)],
    check=lambda data, settings: common_degree(Study.of(data, "compare"), settings),
)
_INTERVAL_STEP = Step(
    "Intervals",
    (LEVEL, AT, VELOCITY, IMPUTATIONS, SEED),
    offers=LEVEL_STEP.offers,
    panel=lambda data, settings: [Paragraph(description(Study.of(data, "compare")))],
)

STEPS = (_DEGREE_STEP, _INTERVAL_STEP)
