"""The wizard's questions, which build a model with no formula and show the one that they come to."""

from ....data.measure.measurements import Measurements
from ....data.table.wording import listed
from ....stats.arrays import silent
from ...core.options import Settings, as_text
from ...core.picks import (
    column_list,
    describes_individuals,
    grouping_columns,
    level_list,
    spare_columns,
)
from ...core.program import Choice, Pick, Step
from ...core.shared_options import (
    AT,
    BASIS,
    CENTER,
    CLUSTER,
    DEGREE,
    GROUP,
    LEVEL,
    PREDICT,
    REFERENCE,
    VELOCITY,
)
from ...formula.variables import Factor
from ...report.blocks import Block, Facts, Paragraph
from ..common.bands import band_times
from ..common.pairs import reference_group
from ..common.plots import first_look
from ..common.steps import codes_step, treatments
from .analysis import degree_of, fit_model, model_of
from .model import Model
from .options import (
    ALGORITHM,
    CONTRAST,
    CORRELATION,
    COVARIANCE_BY,
    COVARIATES,
    DF,
    ERRORS,
    FORMULA,
    INFORMATION,
    METHOD,
    PAIRS,
    RANDOM_DEGREE,
    UNCORRELATED,
    VARIANCE_BY,
    VARYING,
    VERSUS,
    VISIT_MEANS,
)
from .study import newcomers_for, study_of
from .typed import typed_model

_QUICK_FIT = 20_000  # values


def _model(data: Measurements, settings: Settings) -> Model:
    study = study_of(data, settings)
    return model_of(study, settings, degree_of(study.data, settings)[0])


def _formula(data: Measurements, settings: Settings) -> list[Block]:
    return [Paragraph(f"The model: {_model(data, settings).text}")]


def _column_lists(data: Measurements, settings: Settings) -> dict[str, Pick]:
    spare, grouping = spare_columns(data), grouping_columns(data)
    others = [column for column in spare if column is not data.roles.group]
    changing = [column for column in spare if not describes_individuals(data, column)]
    times = [Choice(data.time_name, data.time_name, "a variance for each visit")]
    by = column_list(data, grouping, none="one variance")
    return {
        GROUP.name: column_list(data, grouping, none="no groups"),
        CLUSTER.name: column_list(
            data, [each for each in grouping if each is not data.roles.group], none="none"
        ),
        COVARIANCE_BY.name: column_list(data, grouping, none="the same for everyone"),
        COVARIATES.name: column_list(data, others, joiner=" + "),
        VARYING.name: column_list(data, changing),
        VARIANCE_BY.name: Pick([*by.choices, *times]) if data.planned is not None else by,
    }


def _average_panel(data: Measurements, settings: Settings) -> list[Block]:
    return [*_formula(data, settings), *([first_look(data)] if data.has_time else [])]


def _built(data: Measurements, settings: Settings) -> bool:
    return FORMULA not in settings


def _degree_offer(data: Measurements, settings: Settings) -> dict[str, str]:
    degree = degree_of(study_of(data, settings).data, settings.set(DEGREE, None))[0]
    return {} if degree is None else {DEGREE.name: str(degree)}


def _random_offer(data: Measurements, settings: Settings) -> dict[str, str]:
    return {RANDOM_DEGREE.name: str(degree_of(study_of(data, settings).data, settings)[0] or 0)}


def _supported_random_degree(data: Measurements, settings: Settings) -> dict[str, str]:
    """An individual's own curve must leave a value over to estimate the residual variance from."""
    most = int(data.visits.counts.max()) - 2
    if RANDOM_DEGREE in settings or int(_random_offer(data, settings)[RANDOM_DEGREE.name]) <= most:
        return {}
    return {RANDOM_DEGREE.name: "none" if most < 0 else str(most)}


def _can_be_fitted(data: Measurements, settings: Settings) -> None:
    """A large study's fit is left to the run, with its progress bar."""
    model = _model(data, settings)
    if data.n_observations <= _QUICK_FIT:
        fit_model(model, settings.set(ALGORITHM, None), silent)


def _further_checks(data: Measurements, settings: Settings) -> None:
    study = study_of(data, settings)
    if VERSUS in settings:
        typed_model(study, settings, VERSUS)
    if name := study.group_name:
        reference_group(settings, Factor.of(study.frame[name]).levels, name)
    if settings[PREDICT]:
        newcomers_for(study.data, settings)


def _coefficients_panel(data: Measurements, settings: Settings) -> list[Block]:
    model = _model(data, settings)
    return [Facts("", [("The model", model.text), ("Coefficients", listed(model.fixed.names, most=20))])]


def _times_offer(data: Measurements, settings: Settings) -> dict[str, str]:
    return {AT.name: as_text(band_times(data, Settings()))} if data.has_time else {}


STEPS = (
    Step(
        "The average curve",
        (GROUP, CLUSTER, COVARIATES, DEGREE, VISIT_MEANS),
        when=_built,
        offers=_degree_offer,
        recommends=lambda data, settings: treatments(data, COVARIATES),
        lists=_column_lists,
        panel=_average_panel,
        check=_model,
    ),
    codes_step(COVARIATES),
    Step(
        "What to report",
        (AT, VELOCITY, PREDICT, LEVEL),
        offers=_times_offer,
        panel=_formula,
        check=_further_checks,
    ),
    Step(
        "What varies between individuals",
        (RANDOM_DEGREE, VARYING, UNCORRELATED),
        when=lambda data, settings: _built(data, settings) and settings[CORRELATION] != "unstructured",
        offers=_random_offer,
        recommends=_supported_random_degree,
        lists=_column_lists,
        panel=_formula,
        check=_can_be_fitted,
        rare=True,
    ),
    Step(
        "Pairs of groups",
        (PAIRS, REFERENCE),
        when=lambda data, settings: GROUP in settings,
        lists=lambda data, settings: {
            REFERENCE.name: level_list(data, settings[GROUP] or "", none="every pair")
        },
        panel=_formula,
        check=_further_checks,
        rare=True,
    ),
    Step(
        "Residuals and unequal spread",
        (CORRELATION, VARIANCE_BY, COVARIANCE_BY),
        lists=_column_lists,
        panel=_formula,
        check=_can_be_fitted,
        rare=True,
    ),
    Step(
        "Method and errors",
        (METHOD, ERRORS, DF, INFORMATION, ALGORITHM),
        panel=_formula,
        check=_can_be_fitted,
        rare=True,
    ),
    Step(
        "Formulas and coefficients",
        (FORMULA, VERSUS, CONTRAST, CENTER, BASIS),
        panel=_coefficients_panel,
        check=_further_checks,
        rare=True,
    ),
)
