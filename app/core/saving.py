"""Writes an output's files, and says what became of them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ...data.table.errors import GsrunError
from ...data.table.notes import Message
from ...data.write.store import make_folder, write_new
from ..report.contents import Contents
from .options import Option, Settings
from .outputs import Files, Output


@dataclass(frozen=True)
class Saved:
    """What became of one output."""

    option: Option[str | None]  # the one that names it
    path: Path
    written: tuple[str, ...] = ()  # the names of its files
    moved: tuple[Path, ...] = ()  # where earlier files of those names went
    error: GsrunError | None = None  # the first, if several files failed

    @property
    def message(self) -> str:
        what = self.option.question
        if self.error:
            return Message(f"{what} not saved. ", self.error.message)
        if self.written != (self.path.name,):
            return f"{len(self.written)} {what.lower()} saved in {self.path}"
        earlier = f" (the earlier one is now {self.moved[0].name})" if self.moved else ""
        return f"{what} saved as {self.path}{earlier}"


def write_files(
    option: Option[str | None], name: str, files: Callable[[Path], Files], inputs: Sequence[Path]
) -> Saved:
    """A failure is reported, never raised, and one file's failure does not stop the next."""
    saved = Saved(option, Path(name).expanduser())
    try:
        option.accept(name)
        wanted = files(saved.path)
    except GsrunError as error:
        return replace(saved, error=error)
    for path, content in wanted.items():
        try:
            moved = write_new(path, content(), inputs)
        except GsrunError as error:
            saved = replace(saved, error=saved.error or error)
        else:
            earlier = (*saved.moved, moved) if moved else saved.moved
            saved = replace(saved, written=(*saved.written, path.name), moved=earlier)
    return saved


def write_output(
    output: Output, name: str, contents: Contents, settings: Settings, inputs: Sequence[Path]
) -> Saved:
    """`inputs` are the files that the run read, which are never written to."""

    def files(path: Path) -> Files:
        if output.folder:
            make_folder(path)
        return output.files(contents, path, settings)

    return write_files(output.option, name, files, inputs)
