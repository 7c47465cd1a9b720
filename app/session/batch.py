"""A run without questions: the report on standard output, everything else on standard error."""

import json
import os
import sys
import time
from collections.abc import Callable, Iterable

from ...data.table.notes import Note, Weight
from ..core.options import Settings
from ..core.outputs import JSON, OUT
from ..core.program import Program
from ..report.characters import printable
from . import run as runs

_BAR = 40


def tell(message: object) -> None:
    print(printable(str(message)), file=sys.stderr)


def show(text: str) -> None:
    try:
        sys.stdout.write(text)
        sys.stdout.flush()
    except BrokenPipeError:
        # The reader, such as `head`, has had enough. Python would complain again when it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


class _ProgressBar:
    """Appears on a terminal once the work has taken long enough to need it."""

    def __init__(self) -> None:
        self._next, self._shown = time.monotonic() + 0.5, False

    def __call__(self, fraction: float) -> None:
        if time.monotonic() >= self._next and sys.stderr.isatty():
            self._next, self._shown = time.monotonic() + 0.1, True
            print(f"\r[{'#' * round(fraction * _BAR):.<{_BAR}}] {fraction:4.0%}", end="", file=sys.stderr)

    def clear(self) -> None:
        if self._shown:
            print("\r" + " " * (_BAR + 7), end="\r", file=sys.stderr)


def _show_result(run: runs.Run, verdict: list[Note]) -> None:
    if not run.settings[JSON]:
        ending = "".join(f"{line}\n" for line in ["", *verdict]) if verdict else ""
        show(str(run.result) + ending)
        return
    content = run.result.to_dict()
    content["notes"] += [str(note) for note in verdict if note.weight >= Weight.CAUTION]
    show(json.dumps(content, allow_nan=False) + "\n")
    for note in verdict:
        tell(note)


def run_batch(
    program: Program,
    source: str,
    settings: Settings,
    verdict: Callable[[runs.Run], Iterable[Note]] | None = None,
) -> int:
    """Returns the exit status. `verdict` is a replay's."""
    data = runs.read_data(program, runs.open_table(source, settings), settings)
    bar = _ProgressBar()
    try:
        run = runs.analyse(program, data, settings, bar)
    finally:
        bar.clear()
    saved = runs.save_outputs(run)
    _show_result(run, list(verdict(run)) if verdict else [])
    for each in saved:
        tell(each.message)
    # Only a file that was asked for by name fails the run: a read-only folder still gets its results.
    if any(each.error and (each.option is not OUT or OUT in settings) for each in saved):
        return 2
    return 1 if run.result._failed else 0
