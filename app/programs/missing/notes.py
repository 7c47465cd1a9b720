"""What a user must know about the filling in before reading its numbers."""

from collections.abc import Iterator

from ....data.table.notes import Note, Weight
from ...core.shared_options import SEED
from ..common.words import program
from .analysis import Analysis


def seed_note(what: str, seed: int | None) -> Note:
    text = f"The {what} are partly random: " + SEED.remedy(seed) + " gives the same ones again."
    return Note("seed", Weight.REMARK, text)


def notes_on(analysis: Analysis) -> Iterator[str]:
    study = analysis.study
    yield from (*study.data.notes, *study.notes, *analysis.notes)
    if analysis.single:
        yield from analysis.single.notes
    if analysis.multiple:
        yield from analysis.multiple.notes
    yield from analysis.account.notes
    yield from next(iter(analysis.curves.values())).notes
    if not study.summary.n_missing:
        text = "There are no gaps to fill in. " + program("rao") + " and " + program("2stg")
        yield Note("no-gaps", Weight.REMARK, text + " analyse complete data.")
    elif analysis.seed is not None:
        yield seed_note("filled-in values", analysis.seed)
