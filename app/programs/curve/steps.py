"""The wizard's questions. None of them asks for a starting value."""

from ....data.measure.measurements import Measurements
from ....stats.curves.shapes import SHAPES
from ...core.options import Settings, as_text
from ...core.picks import column_list, grouping_columns, level_list, likely_group
from ...core.program import Choice, Pick, Step
from ...core.shared_options import AT, GROUP, LEVEL, PREDICT, REFERENCE, VELOCITY
from ..common.bands import band_times
from ..common.forecasts import read_newcomers
from ..common.plots import first_look
from .options import AUTO, RANDOM, SHAPE, SPLINE_DF, SPREAD
from .shapes import SHAPE_WORDS
from .study import shapes_of, study_of, wishes_of

_SHAPE_LIST = Pick(
    [
        Choice("", AUTO, SHAPE.choices[AUTO]),
        *(Choice(name, name, words.use) for name, words in SHAPE_WORDS.items()),
    ]
)


def _lists(data: Measurements, settings: Settings) -> dict[str, Pick]:
    lists = {SHAPE.name: _SHAPE_LIST, GROUP.name: column_list(data, grouping_columns(data), none="no groups")}
    if group := settings[GROUP]:
        lists[REFERENCE.name] = level_list(data, group, none="every pair")
    if settings[SHAPE] != AUTO:
        varying = SHAPES[settings[SHAPE]].parameters
        lists[RANDOM.name] = Pick([Choice(each.name, each.name) for each in varying], joiner=",")
    return lists


def _check(data: Measurements, settings: Settings) -> None:
    study = study_of(data, settings)
    shapes_of(study, settings)
    wishes_of(study, settings)
    if path := settings[PREDICT]:
        read_newcomers(study.data, path)


STEPS = (
    Step(
        "The growth function",
        (SHAPE, GROUP),
        recommends=lambda data, settings: likely_group(data),
        lists=_lists,
        panel=lambda data, settings: [first_look(data)],
        check=_check,
    ),
    Step(
        "What to report",
        (AT, VELOCITY, PREDICT, REFERENCE, LEVEL),
        offers=lambda data, settings: {AT.name: as_text(band_times(data, Settings()))},
        lists=_lists,
        check=_check,
        rare=True,
    ),
    Step("Variation and scatter", (RANDOM, SPREAD, SPLINE_DF), lists=_lists, check=_check, rare=True),
)
