"""What a user must know about a fit of glgc before reading its numbers."""

from collections.abc import Iterator

from ....data.table.notes import Note, Weight
from .analysis import STANDARD_MODELS, Analysis


def notes_on(analysis: Analysis, method: str) -> Iterator[Note]:
    if analysis.fit.truncated:
        what = "had a negative eigenvalue, which was set to zero" if "moments" in method else "is singular"
        text = f"The estimate of B {what}: in that direction, measurement error explains all variation."
        yield Note("singular", Weight.REMARK, text)
    for name, standard in zip(STANDARD_MODELS, analysis.standard, strict=False):
        if not standard.converged:
            text = f"The standard model '{name}' did not converge, so its numbers cannot be trusted."
            yield Note("standard-not-converged", Weight.CAUTION, text)
