"""What a user must know about the filling in before reading its numbers."""

from collections.abc import Iterator

from ....data.table.notes import Note, Weight
from ...core.shared_options import SEED
from ..common.cautions import common_swing_notes
from ..common.words import program
from .analysis import Analysis
from .options import IMPUTATIONS, USUAL_IMPUTATIONS

_NEGLIGIBLE = 0.02  # a share of the values, whose filling in costs well under a point of coverage


def seed_note(what: str, seed: int | None) -> Note:
    text = f"The {what} are partly random: " + SEED.remedy(seed) + " gives the same ones again."
    return Note("seed", Weight.REMARK, text)


def _too_narrow(share_missing: float) -> Note:
    text = (
        "Filled-in values are not observations. Analysed as if they were, 95% intervals cover 93-94% with a "
        "tenth of the values missing, and 90-92% with a quarter. For intervals that hold, add "
    )
    weight = Weight.CAUTION if share_missing > _NEGLIGIBLE else Weight.REMARK
    return Note("filled-in-once", weight, text + IMPUTATIONS.remedy(USUAL_IMPUTATIONS) + ".")


def _curve_notes(analysis: Analysis) -> list[Note]:
    """The curve of the complete rows may swing too, and the filled-in values are drawn towards it."""
    notes = list(analysis.quoted.notes())
    if analysis.single and not any(note.kind == "curve-swings" for note in notes):
        notes += common_swing_notes(
            analysis.study.data, analysis.single.before.curve.values, "the complete rows"
        )
    return notes


def notes_on(analysis: Analysis) -> Iterator[str]:
    study = analysis.study
    yield from (*study.data.notes, *study.notes, *analysis.notes)
    if analysis.single:
        yield from analysis.single.notes
    if analysis.multiple:
        yield from analysis.multiple.notes
    yield from analysis.account.notes
    yield from _curve_notes(analysis)
    if study.summary.n_missing and not analysis.multiple:
        yield _too_narrow(study.summary.share_missing)
    if not study.summary.n_missing:
        text = "There are no gaps to fill in. " + program("rao") + " and " + program("2stg")
        yield Note("no-gaps", Weight.REMARK, text + " analyse complete data.")
    elif analysis.seed is not None:
        yield seed_note("filled-in values", analysis.seed)
