"""What a user must know about the filling in before reading its numbers."""

from collections.abc import Iterator

from ....data.table.notes import Note, Weight
from ....data.write.marks import NEGLIGIBLE_SHARE
from ...core.picks import treatment_columns
from ...core.shared_options import GROUP, SEED
from ..common.cautions import common_swing_notes
from ..common.words import program
from .analysis import Analysis
from .options import IMPUTATIONS, USUAL_IMPUTATIONS


def seed_note(what: str, seed: int | None) -> Note:
    text = f"The {what} are partly random: " + SEED.remedy(seed) + " gives the same ones again."
    return Note("seed", Weight.REMARK, text)


def _too_narrow(share_missing: float) -> Note:
    text = (
        "Filled-in values are not observations. Analysed as if they were, 95% intervals cover 93-94% with a "
        "tenth of the values missing, and 90-92% with a quarter. For intervals that hold, add "
    )
    weight = Weight.CAUTION if share_missing > NEGLIGIBLE_SHARE else Weight.REMARK
    return Note("filled-in-once", weight, text + IMPUTATIONS.remedy(USUAL_IMPUTATIONS) + ".")


def _curve_notes(analysis: Analysis) -> list[Note]:
    """The curve of the complete rows may swing too, and the filled-in values are drawn towards it."""
    notes = list(analysis.quoted.notes())
    if analysis.single and not any(note.kind == "curve-swings" for note in notes):
        notes += common_swing_notes(
            analysis.study.data, analysis.single.before.curve.values, "the complete rows"
        )
    return notes


def _across_groups(analysis: Analysis) -> Iterator[Note]:
    data, share = analysis.study.data, analysis.study.summary.share_missing
    if share and GROUP not in analysis.settings and (columns := treatment_columns(data)):
        within = GROUP.remedy(data.table.reference(columns[0]))
        text = f"The gaps were filled across the levels of {columns[0].name}, which shrinks their differences. Add "
        if not analysis.multiple:
            text += IMPUTATIONS.remedy(USUAL_IMPUTATIONS) + " "
        weight = Weight.CAUTION if share > NEGLIGIBLE_SHARE else Weight.REMARK
        yield Note("imputed-across-groups", weight, text + within + " to keep them apart.")


def notes_on(analysis: Analysis) -> Iterator[Note]:
    study = analysis.study
    yield from (*study.data.notes, *study.notes, *analysis.notes)
    if analysis.single:
        yield from analysis.single.notes
    if analysis.multiple:
        yield from analysis.multiple.notes
        if by_group := analysis.multiple.by_group:
            yield from (*by_group.groups.notes, by_group.note)
    yield from _across_groups(analysis)
    if study.data.excluded:
        text = "A saved file keeps what was excluded as it was observed, so exclude it again there."
        yield Note("excluded-kept", Weight.REMARK, text)
    yield from analysis.account.notes
    yield from _curve_notes(analysis)
    if study.summary.n_missing and not analysis.multiple:
        yield _too_narrow(study.summary.share_missing)
    if not study.summary.n_missing:
        text = "There are no gaps to fill in. " + program("rao") + " and " + program("2stg")
        yield Note("no-gaps", Weight.REMARK, text + " analyse complete data.")
    elif analysis.seed is not None:
        yield seed_note("filled-in values", analysis.seed)
