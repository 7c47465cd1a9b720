import copy
import pickle

import pytest

from gsrun.data.table.errors import DataError
from gsrun.data.table.notes import Note, Remedy, Weight, joined, remedies, worded

KEEP = Remedy("keep_summaries")
CODE = Remedy("missing", "none")


def test_a_message_reads_as_flags_and_can_be_worded_otherwise():
    message = joined("A column called --missing was read.", "", "Give " + CODE + " or " + KEEP + ".")
    assert message == "A column called --missing was read. Give --missing none or --keep-summaries."
    assert worded(message, lambda remedy: f"<{remedy.option}>") == (
        "A column called --missing was read. Give <missing> or <keep_summaries>."
    )
    assert DataError(message).remedies == (CODE, KEEP)


def test_a_remedy_cannot_be_formatted_into_prose():
    with pytest.raises(TypeError):
        format(CODE)


@pytest.mark.parametrize("copied", [copy.deepcopy, lambda note: pickle.loads(pickle.dumps(note))])
def test_a_note_survives_copying(copied):
    note = copied(Note("missing-code", Weight.GUESS, "Keep them with " + CODE + "."))
    assert note == "Keep them with --missing none."
    assert (note.kind, note.weight, remedies(note)) == ("missing-code", Weight.GUESS, (CODE,))
