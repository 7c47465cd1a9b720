"""One run of a program, from a file to its saved outputs. Every front door comes through here."""

from __future__ import annotations

import secrets
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...data.table.errors import ModelError, OptionError
from ...data.table.notes import Remedy
from ...data.table.paths import user_path
from ..core.options import Settings
from ..core.outputs import NO_OUT, OUT, OUTPUTS, Files, Output, wanted_outputs
from ..core.program import Program
from ..core.saving import Saved, write_files, write_output
from ..core.shared_options import DEGREE, EXCLUDE, GROUP, LEVEL, SEED, WHERE, reading_request
from .memory import within_memory

if TYPE_CHECKING:
    from ...data.measure.measurements import Measurements
    from ...data.table.table import Table
    from ...stats.arrays import Progress
    from ..core.result import Result


@dataclass(frozen=True)
class Run:
    program: Program
    settings: Settings  # with the seed, if one was drawn
    data: Measurements
    result: Result

    @property
    def inputs(self) -> list[Path]:
        """The files that it read."""
        named = [self.settings[option] for option in self.program.options if option.reads]
        return [user_path(name) for name in (*named, self.data.table.path) if name]


def open_table(source: Any, settings: Settings) -> Table:
    from ...data.read import load_table
    from ...data.write.marks import filled_note

    with within_memory():
        table = load_table(source, reading_request(settings))
    note = filled_note(table)
    return replace(table, notes=(note, *table.notes)) if note else table


def read_data(program: Program, table: Table, settings: Settings) -> Measurements:
    from ...data.read import measure

    if GROUP in settings and not program.takes_groups:
        raise OptionError(
            f"{program.name} analyses all rows together, so it takes no "
            + GROUP.remedy()
            + ". For one group use "
            + WHERE.remedy(f"{settings[GROUP]}=VALUE")
            + "; to compare groups use "
            + Remedy("program", "groups")
            + " or "
            + Remedy("program", "mixed")
            + ".",
            GROUP.name,
        )
    with within_memory():
        data = measure(table, program.request(table, settings))
    if not program.allows_gaps and (gaps := [each for each in data.excluded if each.time is not None]):
        raise OptionError(
            f"{program.name} needs complete data, and excluding one value leaves a gap. Leave out the individual with "
            + EXCLUDE.remedy(gaps[0].id)
            + ", or use "
            + Remedy("program", "cy")
            + ".",
            EXCLUDE.name,
        )
    return data


def analyse(
    program: Program, data: Measurements, settings: Settings, progress: Progress | None = None
) -> Run:
    from .data_check import checked

    if program.is_random(settings) and SEED not in settings:
        settings = settings.set(SEED, secrets.randbelow(1_000_000))
    result = _fit(program, settings, data, progress)
    refit = partial(_fit_without, program, program.settled(result, settings), data.table)
    return Run(program, settings, data, checked(result, refit, settings[LEVEL], program.allows_gaps))


def _fit_without(program: Program, settings: Settings, table: Table, exclusions: Sequence[str]) -> Result:
    """By way of the option, so that it is what the user would get, even from a program that reads the table again."""
    settings = settings.set(EXCLUDE, [*settings[EXCLUDE], *exclusions])
    return _fit(program, settings, read_data(program, table, settings))


def _fit(
    program: Program, settings: Settings, data: Measurements, progress: Progress | None = None
) -> Result:
    import numpy as np

    from ...stats.arrays import silent
    from ...stats.failures import FitError

    try:
        with within_memory():
            return program.analyse(data, settings, progress or silent)
    except (FitError, np.linalg.LinAlgError):
        raise ModelError(
            "The model cannot be estimated: these data are too few, or vary too little, for it. "
            "Try a lower " + DEGREE.remedy() + " or a simpler model."
        ) from None


def save_transcript(run: Run) -> Saved:
    from .transcript import transcript

    def files(path: Path) -> Files:
        return {path: lambda: transcript(run.program, run.settings, run.result).encode()}

    return write_files(OUT, run.settings[OUT] or f"{run.program.name.upper()}.OUT", files, run.inputs)


def offered_outputs(run: Run) -> dict[Output, str]:
    """The outputs that this result has, each with a name to offer for it."""
    return {output: name for output in OUTPUTS if (name := output.suggest(run.result._contents))}


def save(run: Run, output: Output, name: str, details: Settings | None = None) -> Saved:
    """A failure, or a name that does not suit, is reported and never raised."""
    return write_output(output, name, run.result._contents, details or run.settings, run.inputs)


def save_named(run: Run) -> Iterator[Saved]:
    """The outputs that the options name, one after another."""
    wanted = wanted_outputs(run.result._contents, run.settings)
    return (save(run, output, name) for output, name in wanted.items())


def save_outputs(run: Run) -> list[Saved]:
    """The transcript, and whatever else the options ask for."""
    saved = [] if run.settings[NO_OUT] else [save_transcript(run)]
    return [*saved, *save_named(run)]
