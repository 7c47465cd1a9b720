"""Who cannot be given a polynomial of their own, and when such polynomials cannot be trusted."""

from collections.abc import Sequence

import numpy as np

from ....data.measure.measurements import Measurements
from ....data.table.notes import Note, Weight
from ....data.table.wording import counted
from ....stats.series import Series, overlap
from ....stats.two_stage.individuals import IndividualFits
from ...core.result import LeftOut
from .inputs import left_out, named
from .words import program

# Below these shares, of the period and of the individuals, a typical curve is mostly extrapolation.
_LEAST_COVERED, LEAST_TOGETHER = 1 / 3, 0.6
_FEW_LEFT_OUT = 0.05  # a share of the individuals that can hardly move the average


def unfitted(
    data: Measurements, series: Series, fits: IndividualFits
) -> tuple[Sequence[LeftOut], list[Note]]:
    """Lists who has too few times for a curve of their own, with the notes on the individuals' curves."""
    size, notes = fits.basis.degree + 1, []
    others = np.delete(np.arange(data.n_individuals), fits.members)
    if len(others):
        text = f"Left out: {named(data, others)} with fewer than the {size} times that a curve of degree {size - 1} "
        weight = Weight.CAUTION if len(others) > _FEW_LEFT_OUT * data.n_individuals else Weight.REMARK
        notes.append(Note("too-few-times", weight, text + "needs. " + program("mixed") + " keeps everyone."))
    covered, together = overlap(series)
    if size > 1 and (covered < _LEAST_COVERED or together <= LEAST_TOGETHER):
        text = (
            f"The individuals' times barely overlap: a typical one covers {covered:.0%} of the whole period, "
            f"and at most {together:.0%} are followed at once. Their polynomials are then extrapolated far "
            "beyond their data, which "
        )
        notes.append(Note("little-overlap", Weight.GRAVE, text + program("mixed") + " avoids."))

    def reason(individual: int) -> str:
        return f"{counted(int(series.distinct_counts[individual]), 'time')}; degree {size - 1} needs {size}"

    return left_out(data, others, reason), notes
