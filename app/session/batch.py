"""A run without questions: the report on standard output, everything else on standard error."""

import json
from collections.abc import Callable, Sequence

from ...data.table.errors import OutputError
from ...data.table.notes import Note, Weight
from ..core.options import Settings
from ..core.outputs import JSON, NO_OUT, OUT
from ..core.program import Program
from ..report.characters import printable
from . import run as runs
from .console import ProgressBar, show, tell


def _show_result(run: runs.Run, verdict: Sequence[Note]) -> None:
    if not run.settings[JSON]:
        ending = "".join(f"{printable(line)}\n" for line in ["", *verdict]) if verdict else ""
        show(str(run.result) + ending)
        return
    content = run.result.to_dict()
    content["notes"] += [str(note) for note in verdict if note.weight >= Weight.CAUTION]
    for note in verdict:
        tell(note)
    show(json.dumps(content, allow_nan=False) + "\n")


def _deliver(run: runs.Run, verdict: Sequence[Note]) -> bool:
    """Whether all that was asked for arrived. The transcript and the report go first, as the rest can be slow."""
    transcript = None if run.settings[NO_OUT] else runs.save_transcript(run)
    complete = True
    try:
        _show_result(run, verdict)
    except OutputError as error:
        tell(f"gsrun: {error}")
        complete = False
    if transcript:
        tell(transcript.message)
        # Only a file that was asked for by name fails the run: a read-only folder still gets its results.
        complete = complete and not (transcript.error and OUT in run.settings)
    for saved in runs.save_named(run):
        tell(saved.message)
        complete = complete and not saved.error
    return complete


def run_batch(
    program: Program,
    source: str,
    settings: Settings,
    verdict: Callable[[runs.Run], Sequence[Note]] | None = None,
) -> int:
    """Returns the exit status. `verdict` is a replay's."""
    data = runs.read_data(program, runs.open_table(source, settings), settings)
    bar = ProgressBar()
    try:
        run = runs.analyse(program, data, settings, bar)
    finally:
        bar.clear()
    if not _deliver(run, verdict(run) if verdict else ()):
        return 2
    return 1 if run.result._failed else 0
