"""What a user must know about a fit before reading its numbers."""

from collections.abc import Iterator

from ....data.table.notes import Note, Weight
from ....data.table.wording import listed
from ...core.shared_options import BASIS, CENTER
from ..common.forecasts import newcomer_notes
from .analysis import Analysis
from .cautions import cautions_on
from .column_notes import column_notes
from .fit_notes import fit_notes
from .options import FORMULA, UNCORRELATED


def _model_notes(analysis: Analysis) -> Iterator[Note]:
    model, settings, study = analysis.model, analysis.settings, analysis.study
    if dropped := analysis.fitted.fixed.dropped:
        text = (
            f"Dropped from the model: {listed(model.fixed.names[column] for column in dropped)}. Each is zero "
            "throughout or follows exactly from earlier columns, which then carry its effect too."
        )
        yield Note("dropped-columns", Weight.CAUTION, text)
    if FORMULA in settings and study.group_name and not analysis.curves.group_name:
        text = f"The formula's average does not use {study.group_name}, so no groups are compared."
        yield Note("group-unused", Weight.REMARK, text)
    if FORMULA in settings and not model.blocks and not model.residuals.correlation:
        whose = " for the individuals" if model.clusters else ""
        text = f"The formula has no ( | ) part{whose}, so one individual's values count as independent."
        yield Note("no-random-part", Weight.CAUTION, text)
    if settings[UNCORRELATED] and model.random_degree and (settings[CENTER] or BASIS in settings):
        text = "The uncorrelated random effects are those of raw powers, whatever " + CENTER.remedy()
        yield Note("uncorrelated-basis", Weight.REMARK, text + " and " + BASIS.remedy() + ".")


def _forecast_notes(analysis: Analysis) -> Iterator[Note]:
    if analysis.forecaster:
        yield from newcomer_notes(analysis.forecaster.new, analysis.curves.period)
        yield from analysis.forecast_notes


def notes_on(analysis: Analysis) -> list[Note]:
    study = analysis.study
    own = [*_model_notes(analysis), *fit_notes(analysis.fitted), *_forecast_notes(analysis)]
    own += [*column_notes(analysis), *cautions_on(analysis)]
    return [*study.data.notes, *study.notes, *analysis.degree_notes, *own]
