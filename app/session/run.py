"""One run of a program, from a file to its saved outputs. Every front door comes through here."""

from __future__ import annotations

import secrets
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...data.table.errors import DataError, ModelError, OptionError, OutputError
from ...data.write.store import write_new
from ..core.options import Settings
from ..core.program import Program
from ..core.shared_options import FIGURE, GROUP, NO_OUT, OUT, SEED, TABLES, reading_request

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


@dataclass(frozen=True)
class Saved:
    """What became of one output."""

    what: str
    path: Path
    moved: Path | None = None  # where an earlier file of that name went
    failure: str | None = None

    def __str__(self) -> str:
        if self.failure:
            return f"{self.what} not saved. {self.failure}"
        earlier = f" (the earlier one is now {self.moved.name})" if self.moved else ""
        return f"{self.what} saved as {self.path}{earlier}"


@contextmanager
def _within_memory() -> Iterator[None]:
    try:
        yield
    except MemoryError:
        raise DataError(
            "There is not enough memory for this. Close other programs, or use --where."
        ) from None


def open_table(source: Any, settings: Settings) -> Table:
    from ...data.read import load_table

    with _within_memory():
        return load_table(source, reading_request(settings))


def read_data(program: Program, table: Table, settings: Settings) -> Measurements:
    from ...data.read import measure

    if GROUP in settings and not program.takes_groups:
        raise OptionError(
            f"{program.name} analyses all rows together, so it takes no --group. For one group use "
            f"--where {settings[GROUP]}=VALUE; to compare groups use gsrun mixed.",
            GROUP.name,
        )
    with _within_memory():
        return measure(table, program.request(table, settings))


def analyse(
    program: Program, data: Measurements, settings: Settings, progress: Progress | None = None
) -> Run:
    import numpy as np

    from ...stats.arrays import silent
    from ...stats.failures import FitError

    if program.is_random(settings) and SEED not in settings:
        settings = settings.set(SEED, secrets.randbelow(1_000_000))
    try:
        with _within_memory():
            return Run(program, settings, data, program.analyse(data, settings, progress or silent))
    except (FitError, np.linalg.LinAlgError):
        raise ModelError(
            "The model cannot be estimated: these data are too few, or vary too little, for it. "
            "Try a lower --degree or a simpler model."
        ) from None


def _save(run: Run, what: str, path: Path, content: Callable[[], bytes]) -> Saved:
    inputs = [Path(run.settings[o]) for o in run.program.options if o.reads and o in run.settings]
    inputs += [run.data.table.path] if run.data.table.path else []
    saved = Saved(what, path.expanduser())
    try:
        return replace(saved, moved=write_new(saved.path, content(), inputs))
    except OutputError as error:
        return replace(saved, failure=str(error))


def save_transcript(run: Run) -> Saved:
    from .transcript import transcript

    path = Path(run.settings[OUT] or f"{run.program.name.upper()}.OUT")
    return _save(run, "Transcript", path, lambda: transcript(run.program, run.settings, run.result).encode())


def save_figure(run: Run, name: str) -> Saved:
    from ..report.figure import figure_bytes

    return _save(run, "Figure", Path(name), lambda: figure_bytes(run.result.figure(), Path(name).suffix))


def save_filled(run: Run, name: str) -> Saved:
    filled = run.result._report.filled
    assert filled is not None
    return _save(run, "Filled-in data", Path(name), lambda: filled.content(Path(name).suffix))


def save_tables(run: Run, folder: str) -> list[Saved]:
    from functools import partial

    from ..report.blocks import Table
    from ..report.csv_tables import table_bytes

    blocks = [*run.result._blocks, *run.result._report.extra_tables()]
    try:
        Path(folder).expanduser().mkdir(parents=True, exist_ok=True)
    except OSError as error:
        return [Saved("Tables", Path(folder), failure=f"Cannot make the folder {folder}: {error.strerror}.")]
    tables = [block for block in blocks if isinstance(block, Table)]
    return [_save(run, "Table", Path(folder, f"{t.name}.csv"), partial(table_bytes, t)) for t in tables]


def save_outputs(run: Run) -> list[Saved]:
    """The transcript, and whatever else the options ask for. A failure is reported, never raised."""
    settings = run.settings
    saved = [] if settings[NO_OUT] else [save_transcript(run)]
    if figure := settings[FIGURE]:
        saved.append(save_figure(run, figure))
    if folder := settings[TABLES]:
        saved += save_tables(run, folder)
    if name := settings.given.get("save"):
        saved.append(save_filled(run, str(name)))
    return saved
