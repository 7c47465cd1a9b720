"""The wizard's questions for glgc."""

from ....data.measure.measurements import Measurements
from ....data.table.wording import listed
from ...core.options import Settings
from ...core.program import Step
from ...core.shared_options import DEGREE, LEVEL
from ...report.blocks import Block, Paragraph
from ..common.plots import individuals_plot
from .analysis import build_model, first_stage
from .options import CHARACTERISTIC, COVARIATES, METHOD, VERSUS_STANDARD


def _columns_panel(data: Measurements, settings: Settings) -> list[Block]:
    if names := [column.name for column in data.roles.set_aside]:
        return [Paragraph(f"Columns that could explain the feature: {listed(names, most=30)}.")]
    return [Paragraph("This file has no other columns, so the feature's average will be estimated.")]


STEPS = (
    Step(
        "Degree of each individual's curve",
        (DEGREE,),
        offers=lambda data, settings: {DEGREE.name: str(first_stage(data, Settings())[0].basis.degree)},
        panel=lambda data, settings: [individuals_plot(data)],
        check=first_stage,
    ),
    Step(
        "What is the question about?", (CHARACTERISTIC, COVARIATES), panel=_columns_panel, check=build_model
    ),
    Step("Method", (METHOD, VERSUS_STANDARD, LEVEL), check=build_model),
)
