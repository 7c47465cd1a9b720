"""The wizard's questions, which build a model with no formula and show the one that they come to."""

from typing import Any

from ....data.measure.measurements import Measurements
from ....data.table.wording import listed
from ....stats.arrays import silent
from ...core.options import Option, Settings, as_text
from ...core.program import Step
from ...core.shared_options import AT, BASIS, CENTER, DEGREE, GROUP, LEVEL, VELOCITY
from ...report.blocks import Block, Facts, Paragraph
from ..common.bands import band_times
from ..common.plots import individuals_plot
from .analysis import degree_of, fit_model, model_of
from .forecasts import read_newcomers
from .model import Model, typed_model
from .options import (
    ALGORITHM,
    CONTRAST,
    CORRELATION,
    COVARIATES,
    DF,
    FORMULA,
    METHOD,
    PREDICT,
    RANDOM_DEGREE,
    UNCORRELATED,
    VARIANCE_BY,
    VARYING,
    VERSUS,
    VISIT_MEANS,
)
from .study import study_of

_QUICK_FIT = 20_000  # values


def _model(data: Measurements, settings: Settings) -> Model:
    study = study_of(data, settings)
    return model_of(study, settings, degree_of(study.data, settings)[0])


def _formula(data: Measurements, settings: Settings) -> list[Block]:
    return [Paragraph(f"The model: {_model(data, settings).text}")]


def _spare_columns(data: Measurements, settings: Settings) -> list[Block]:
    spare = [column.name for column in study_of(data, settings).data.roles.set_aside]
    text = f"Other columns: {listed(spare, most=20)}." if spare else "The data have no other columns."
    return [*_formula(data, settings), Paragraph(text)]


def _average_panel(data: Measurements, settings: Settings) -> list[Block]:
    return [*_spare_columns(data, settings), *([individuals_plot(data)] if data.has_time else [])]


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
    if path := settings[PREDICT]:
        read_newcomers(study.data, path)


def _coefficients_panel(data: Measurements, settings: Settings) -> list[Block]:
    model = _model(data, settings)
    return [Facts("", [("The model", model.text), ("Coefficients", listed(model.fixed.names, most=20))])]


def _times_offer(data: Measurements, settings: Settings) -> dict[str, str]:
    return {AT.name: as_text(band_times(data, Settings()))} if data.has_time else {}


_AVERAGE: tuple[Option[Any], ...] = (DEGREE, VISIT_MEANS, GROUP, COVARIATES, FORMULA)

STEPS = (
    Step("The average curve", _AVERAGE, offers=_degree_offer, panel=_average_panel, check=_model),
    Step(
        "What varies between individuals",
        (RANDOM_DEGREE, VARYING, UNCORRELATED),
        when=lambda data, settings: _built(data, settings) and settings[CORRELATION] != "unstructured",
        offers=_random_offer,
        recommends=_supported_random_degree,
        panel=_spare_columns,
        check=_can_be_fitted,
    ),
    Step(
        "Residuals and method",
        (CORRELATION, VARIANCE_BY, METHOD, DF, ALGORITHM),
        panel=_formula,
        check=_can_be_fitted,
    ),
    Step(
        "What to report",
        (LEVEL, AT, VELOCITY, PREDICT, CONTRAST, VERSUS, CENTER, BASIS),
        offers=_times_offer,
        panel=_coefficients_panel,
        check=_further_checks,
    ),
)
