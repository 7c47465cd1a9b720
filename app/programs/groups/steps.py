"""The wizard's questions for groups."""

from ....data.measure.measurements import Measurements
from ...core.options import Settings, as_text
from ...core.picks import (
    column_list,
    describes_individuals,
    grouping_columns,
    level_list,
    likely_cluster,
    likely_group,
)
from ...core.program import Choice, Pick, Step
from ...core.shared_options import CLUSTER, GROUP, LEVEL, REFERENCE
from ..common.plots import first_look
from .fitting import schedule_of
from .options import AT, BASELINE, COVARIATES
from .study import study_of


def _check(data: Measurements, settings: Settings) -> None:
    schedule_of(study_of(data, settings), settings[AT])


def _question_lists(data: Measurements, settings: Settings) -> dict[str, Pick]:
    columns, group = grouping_columns(data), data.table.find(settings[GROUP] or "")
    lists = {
        GROUP.name: column_list(data, columns),
        CLUSTER.name: column_list(data, [column for column in columns if column is not group], none="none"),
    }
    if data.planned is not None:
        latest_first = data.planned[::-1].tolist()  # a question is most often about the end
        visits = [Choice(time, f"{data.time_name} {time}") for time in map(as_text, latest_first)]
        lists[AT.name] = Pick([Choice("", "every visit"), *visits], joiner=",")
    if group:
        lists[REFERENCE.name] = level_list(data, data.table.reference(group), none="every pair")
    return lists


def _covariate_list(data: Measurements, settings: Settings) -> dict[str, Pick]:
    taken = [data.table.find(settings[option] or "") for option in (GROUP, CLUSTER)]
    columns = [
        each for each in data.roles.set_aside if each not in taken and describes_individuals(data, each)
    ]
    return {COVARIATES.name: column_list(data, columns, joiner=" + ")}


STEPS = (
    Step(
        "Which groups are to be compared?",
        (GROUP, REFERENCE, AT, CLUSTER),
        recommends=lambda data, settings: likely_group(data) | likely_cluster(data),
        panel=lambda data, settings: [first_look(data)],
        lists=_question_lists,
        check=_check,
    ),
    Step("Adjustments", (BASELINE, COVARIATES, LEVEL), lists=_covariate_list, check=_check, rare=True),
)
