"""What a user must know about a fit before reading its numbers."""

from collections.abc import Iterator

import numpy as np

from ....data.table.notes import Note, Weight
from ....data.table.wording import listed
from ...core.shared_options import AT, BASIS, CENTER
from ...report.numbers import plain
from ..common.forecasts import newcomer_notes
from .analysis import Analysis
from .options import CORRELATION, FORMULA, RANDOM_DEGREE, UNCORRELATED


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
        text = "The formula has no ( | ) part, so one individual's values count as independent."
        yield Note("no-random-part", Weight.CAUTION, text)
    if settings[UNCORRELATED] and model.random_degree and (settings[CENTER] or BASIS in settings):
        text = "The uncorrelated random effects are those of raw powers, whatever " + CENTER.remedy()
        yield Note("uncorrelated-basis", Weight.REMARK, text + " and " + BASIS.remedy() + ".")


def _singular(analysis: Analysis) -> Note:
    model, fit = analysis.model, analysis.fit
    if model.residuals.visits:
        text = (
            "The unstructured covariance is singular: the values at some time follow exactly from those at "
            "the others. There are too few individuals for it. Use "
        )
        return Note("singular", Weight.GRAVE, text + CORRELATION.remedy("ar1") + ", or random effects.")
    shown = analysis.fitted.random_shown
    variances = np.diag(shown @ fit.random_covariance @ shown.T)
    zero = [name for name, variance in zip(model.z.names, variances, strict=True) if variance == 0]
    what = (
        f"the variance of {listed(zero)} between individuals is estimated as zero"
        if zero
        else "some combination of the random effects is estimated not to vary, as when a correlation is 1 or -1"
    )
    simpler = "a lower " + RANDOM_DEGREE.remedy() if model.random_degree else "fewer random effects"
    text = (
        f"The fit is singular (on the boundary): {what}. This is a result, not a failure, but the variances "
        "get no intervals, and a model with "
    )
    return Note("singular", Weight.REMARK, text + simpler + " may do as well.")


def _fit_notes(analysis: Analysis) -> Iterator[Note]:
    fit, residuals = analysis.fit, analysis.model.residuals
    if fit.singular:
        yield _singular(analysis)
    if vanishing := fit.strata[0].vanishing:
        levels = residuals.levels.levels if residuals.levels else ()
        which = f" for {residuals.by} {listed(levels[at] for at in vanishing)}" if levels else ""
        text = (
            f"The residual variance{which} is estimated as zero, on the boundary: the individuals' own curves "
            "pass through those values. Distrust the standard errors, and let fewer terms vary."
        )
        yield Note("no-residual-variance", Weight.GRAVE, text)
    if (boundary := fit.strata[0].rho_boundary) == 0:
        text = (
            "The residual correlation is estimated as zero, the boundary for car1, so the estimates are those "
            "of independent residuals and rho has no interval. Only ar1 allows a negative correlation."
        )
        yield Note("correlation-boundary", Weight.REMARK, text)
    elif boundary == 1:
        text = (
            "The residual correlation is at its boundary, 1 in size: the data can hardly tell it from "
            "variation between individuals. Distrust the variances."
        )
        yield Note("correlation-boundary", Weight.CAUTION, text)
    if 0 < fit.optimum.em_steps < len(fit.optimum.deviances):
        text = (
            f"EM had not settled after {fit.optimum.em_steps:,} steps, so Newton's method finished the fit."
        )
        yield Note("em-finished", Weight.REMARK, text)


def _time_notes(analysis: Analysis) -> Iterator[Note]:
    if AT in analysis.settings:
        (first, last), times = analysis.curves.period, analysis.times
        if len(outside := times[(times < first) | (times > last)]):
            text = (
                f"Whatever is shown at time {listed(map(plain, outside))} is an extrapolation: the data run "
                f"from {plain(first)} to {plain(last)}, and a curve can go far astray outside them."
            )
            yield Note("extrapolation", Weight.CAUTION, text)
    if analysis.forecaster:
        yield from newcomer_notes(analysis.forecaster.new, analysis.curves.period)
        yield from analysis.forecast_notes


def notes_on(analysis: Analysis) -> list[str]:
    study = analysis.study
    own = [*_model_notes(analysis), *_fit_notes(analysis), *_time_notes(analysis)]
    return [*study.data.notes, *study.notes, *analysis.degree_notes, *own]
