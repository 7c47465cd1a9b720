"""What a user must know about a fit of glgc before reading its numbers."""

from collections.abc import Iterator

import numpy as np

from ....data.measure.measurements import Measurements
from ....data.table.notes import Note, Remedy, Weight
from ...core.options import Settings
from ...formula.covariates import with_category
from ...formula.variables import Factor
from ..common.cautions import cluster_in_mixed, nesting_notes, quantity_notes
from ..common.words import program
from .analysis import STANDARD_MODELS, Analysis
from .options import COVARIATES, METHOD

_UNEVEN = 2  # the mean error variance over the median; complete data have 1


def _column_notes(data: Measurements, settings: Settings, analysis: Analysis) -> Iterator[Note]:
    traits, typed = analysis.model.traits, settings[COVARIATES] or ""
    for trait in traits:
        if trait.levels is None and (changed := with_category(typed, trait.name)) != typed:
            yield from quantity_notes(
                trait.name, trait.values, Remedy(COVARIATES.name, changed, in_quotes=True)
            )
    categories = [Factor.of(np.nan_to_num(trait.values, nan=-1)) for trait in traits if trait.levels]
    group = Factor.crossed(categories).codes if categories else None
    yield from nesting_notes(data, [trait.name for trait in traits], group, cluster_in_mixed)


def _precision_notes(analysis: Analysis) -> Iterator[Note]:
    """A few very uncertain individuals upset the estimate of B, and those who left early are such."""
    variances = analysis.own_se**2
    if (variances.mean(axis=1) > _UNEVEN * np.median(variances, axis=1)).any():
        text = (
            "Some individuals have too few or too close values for their own curves to be known well. The "
            "intervals may then be too narrow, and the estimates biased if those who left differ. Check with "
        )
        yield Note("uneven-precision", Weight.CAUTION, text + program("mixed") + ".")


def notes_on(data: Measurements, settings: Settings, analysis: Analysis) -> Iterator[Note]:
    yield from _precision_notes(analysis)
    yield from _column_notes(data, settings, analysis)
    if analysis.fit.truncated:
        what = (
            "had a negative eigenvalue, which was set to zero"
            if "moments" in settings[METHOD]
            else "is singular"
        )
        text = f"The estimate of B {what}: in that direction, measurement error explains all variation."
        yield Note("singular", Weight.REMARK, text)
    for name, standard in zip(STANDARD_MODELS, analysis.standard, strict=False):
        if not standard.converged:
            text = f"The standard model '{name}' did not converge, so its numbers cannot be trusted."
            yield Note("standard-not-converged", Weight.CAUTION, text)
