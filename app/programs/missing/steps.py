"""The wizard's questions for missing."""

from ....data.measure.measurements import Measurements
from ...core.options import Settings
from ...core.picks import column_list, grouping_columns, likely_group
from ...core.program import Step
from ...core.shared_options import ALPHA, GROUP, SEED
from ...report.blocks import Block, Paragraph
from ..common.steps import LEVEL_STEP, degree_step
from .analysis import check_method, degree_limits
from .by_group import Groups
from .gap_account import description, pattern_table
from .options import IMPUTATIONS, NOISE, USUAL_IMPUTATIONS
from .single import too_few_complete
from .study import Study

_MUCH_MISSING = 0.10  # beyond this share, one filling in gives intervals that are clearly too narrow


def _reason_for_multiple(study: Study) -> str | None:
    if too_few_complete(study):
        return "too few rows are complete for one filling in"
    if study.summary.share_missing > _MUCH_MISSING:
        return "over a tenth of the values are missing"
    if study.summary.telling_departures(ALPHA.default):
        return "those who left differed from those who stayed"
    return None


def _recommends(data: Measurements, settings: Settings) -> dict[str, str]:
    wanted = GROUP in settings or _reason_for_multiple(Study.of(data, "missing"))
    return {IMPUTATIONS.name: str(USUAL_IMPUTATIONS)} if wanted else {}


def _check_groups(data: Measurements, settings: Settings) -> None:
    Groups.of(Study.of(data, "missing"))


def _panel(data: Measurements, settings: Settings) -> list[Block]:
    study = Study.of(data, "missing")
    text = description(study)
    if reason := _reason_for_multiple(study):
        text += f" Multiple imputation is recommended, as {reason}."
    return [Paragraph(text), pattern_table(study)]


def _asked_degrees(data: Measurements, settings: Settings) -> tuple[int, int]:
    study = Study.of(data, "missing")
    return degree_limits(study, settings, by_rao=not too_few_complete(study))


_FILLING_STEP = Step(
    "Filling in",
    (NOISE, IMPUTATIONS, SEED),
    recommends=_recommends,
    panel=_panel,
    check=lambda data, settings: check_method(Study.of(data, "missing"), settings),
)

_GROUP_STEP = Step(
    "Impute within groups?",
    (GROUP,),
    when=lambda data, settings: bool(settings[IMPUTATIONS] and grouping_columns(data)),
    recommends=lambda data, settings: likely_group(data),
    lists=lambda data, settings: {GROUP.name: column_list(data, grouping_columns(data), none="all together")},
    check=_check_groups,
)

STEPS = (_FILLING_STEP, _GROUP_STEP, degree_step(_asked_degrees), LEVEL_STEP)
