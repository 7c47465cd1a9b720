"""The wizard's questions for glgc."""

from ....data.measure.measurements import Measurements
from ...core.options import Settings
from ...core.picks import column_list, describes_individuals, grouping_columns
from ...core.program import Pick, Step
from ...core.shared_options import DEGREE, GROUP, LEVEL
from ..common.plots import individuals_plot
from ..common.steps import codes_step, treatments
from .analysis import build_model, first_stage
from .options import CHARACTERISTIC, COVARIATES, METHOD, VERSUS_STANDARD


def _explaining_columns(data: Measurements, settings: Settings) -> dict[str, Pick]:
    describing = [column for column in data.roles.set_aside if describes_individuals(data, column)]
    return {
        GROUP.name: column_list(data, grouping_columns(data), none="no groups"),
        COVARIATES.name: column_list(data, describing, joiner=" + "),
    }


STEPS = (
    Step(
        "Degree of each individual's curve",
        (DEGREE,),
        offers=lambda data, settings: {DEGREE.name: str(first_stage(data, Settings())[0].basis.degree)},
        panel=lambda data, settings: [individuals_plot(data)],
        check=first_stage,
    ),
    Step(
        "What is the question about?",
        (CHARACTERISTIC, GROUP, COVARIATES),
        recommends=lambda data, settings: treatments(data, COVARIATES),
        lists=_explaining_columns,
        check=build_model,
    ),
    codes_step(COVARIATES),
    Step("Method", (METHOD, VERSUS_STANDARD, LEVEL), check=build_model, rare=True),
)
