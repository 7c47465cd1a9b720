"""What a user must know about a fit before reading its numbers."""

import numpy as np

from ....data.table.wording import listed
from ...core.shared_options import AT, BASIS, CENTER
from ...report.numbers import plain
from .analysis import Analysis
from .options import FORMULA, UNCORRELATED


def _singular(analysis: Analysis) -> str:
    model, fit = analysis.model, analysis.fit
    if model.residuals.visits:
        return (
            "The unstructured covariance is singular: the values at some time follow exactly from those at "
            "the others. There are too few individuals for it. Use --correlation ar1, or random effects."
        )
    shown = analysis.fitted.random_shown
    variances = np.diag(shown @ fit.random_covariance @ shown.T)
    zero = [name for name, variance in zip(model.z.names, variances, strict=True) if variance == 0]
    what = (
        f"the variance of {listed(zero)} between individuals is estimated as zero"
        if zero
        else "some combination of the random effects is estimated not to vary, as when a correlation is 1 or -1"
    )
    simpler = "a lower --random-degree" if model.random_degree else "fewer random effects"
    return (
        f"The fit is singular (on the boundary): {what}. This is a result, not a failure, but the variances "
        f"get no intervals, and a model with {simpler} may do as well."
    )


def _residual_notes(analysis: Analysis) -> list[str]:
    fit, residuals, notes = analysis.fit, analysis.model.residuals, []
    if vanishing := fit.vanishing_variances:
        levels = residuals.levels.levels if residuals.levels else ()
        which = f" for {residuals.by} {listed(levels[at] for at in vanishing)}" if levels else ""
        notes.append(
            f"The residual variance{which} is estimated as zero, on the boundary: the individuals' own curves "
            "pass through those values. Distrust the standard errors, and let fewer terms vary."
        )
    if analysis.fitted.rho_boundary == 0:
        notes.append(
            "The residual correlation is estimated as zero, the boundary for car1, so the estimates are those "
            "of independent residuals and rho has no interval. Only ar1 allows a negative correlation."
        )
    elif analysis.fitted.rho_boundary == 1:
        notes.append(
            "The residual correlation is at its boundary, 1 in size: the data can hardly tell it from "
            "variation between individuals. Distrust the variances."
        )
    return notes


def notes_on(analysis: Analysis) -> list[str]:
    model, fit, settings, study = analysis.model, analysis.fit, analysis.settings, analysis.study
    notes = [*study.data.notes, *study.notes, *analysis.degree_notes]
    if dropped := analysis.fitted.dropped:
        notes.append(
            f"Dropped from the model: {listed(model.fixed.names[column] for column in dropped)}. Each is zero "
            "throughout or follows exactly from earlier columns, which then carry its effect too."
        )
    if FORMULA in settings:
        if study.group_name and not analysis.curves.group_name:
            notes.append(f"The formula's average does not use {study.group_name}, so no groups are compared.")
        if not model.blocks and not model.residuals.correlation:
            notes.append("The formula has no ( | ) part, so one individual's values count as independent.")
    if settings[UNCORRELATED] and model.random_degree and (settings[CENTER] or BASIS in settings):
        notes.append(
            "The uncorrelated random effects are those of raw powers, whatever --center and --basis."
        )
    if fit.singular:
        notes.append(_singular(analysis))
    notes += _residual_notes(analysis)
    if 0 < fit.optimum.em_steps < len(fit.optimum.deviances):
        notes.append(
            f"EM had not settled after {fit.optimum.em_steps:,} steps, so Newton's method finished the fit."
        )
    if AT in settings:
        (first, last), times = analysis.curves.period, analysis.times
        if len(outside := times[(times < first) | (times > last)]):
            notes.append(
                f"Whatever is shown at time {listed(map(plain, outside))} is an extrapolation: the data run "
                f"from {plain(first)} to {plain(last)}, and a curve can go far astray outside them."
            )
    if analysis.forecaster:
        new = analysis.forecaster.new
        notes += [f"In the --predict file: {note}" for note in new.notes] + analysis.forecast_notes
        (first, last), seen = analysis.curves.period, new.visits.time
        if ((seen < first) | (seen > last)).any():
            notes.append(
                "Some values in the --predict file lie outside the times of the data: an extrapolation."
            )
    return notes
