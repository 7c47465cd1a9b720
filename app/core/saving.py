"""Writes an output's files, and says what became of them."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ...data.table.errors import GsrunError, OptionError, OutputError
from ...data.table.notes import joined
from ...data.table.paths import cause_of, user_path
from ...data.table.wording import listed
from ...data.write.store import make_folder, write_new
from ..report.contents import Contents
from .options import Option, Settings
from .outputs import OUTPUTS, Files, Output, wanted_outputs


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
        if self.written == (self.path.name,):
            earlier = f" (the earlier one is now {self.moved[0].name})" if self.moved else ""
            return f"{what} saved as {self.path}{earlier}"
        earlier = f" (the earlier ones are now {self.moved[0].name}, ..)" if self.moved else ""
        done = f"{len(self.written)} {what.lower()} saved in {self.path}{earlier}"
        if self.error is None:
            return done
        return joined(f"{done}, but not all." if self.written else f"{what} not saved.", self.error.message)


def _explained(error: Exception, path: Path) -> GsrunError:
    """A library may fail in any way, as when a full disk refuses its temporary file."""
    if isinstance(error, GsrunError):
        return error
    return OutputError(f"{path} could not be written: {cause_of(error)}.")


def write_files(
    option: Option[str | None], name: str, files: Callable[[Path], Files], inputs: Sequence[Path]
) -> Saved:
    """A failure is reported, never raised, and one file's failure does not stop the next."""
    saved = Saved(option, user_path(name))
    try:
        option.accept(name)
        wanted = files(saved.path)
    except Exception as error:
        return replace(saved, error=_explained(error, saved.path))
    for path, content in wanted.items():
        try:
            moved = write_new(path, content(), inputs)
        except Exception as error:
            saved = replace(saved, error=saved.error or _explained(error, path))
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

    saved = write_files(output.option, name, files, inputs)
    if not saved.error:
        output.then(contents, saved.path)
    return saved


def write_wanted(contents: Contents, arguments: Mapping[str, object], inputs: Sequence[Path]) -> list[Path]:
    """For Python. Every output is tried before the first failure is raised."""
    options = {o.name: o for output in OUTPUTS if output.suggest(contents) for o in output.options}
    settings = Settings()
    for name, value in arguments.items():
        if name not in options:
            raise OptionError(
                f"There is no output '{name}'. The arguments are {listed(options, len(options))}."
            )
        settings = settings.set(options[name], value)
    wanted = wanted_outputs(contents, settings)
    saved = [write_output(output, name, contents, settings, inputs) for output, name in wanted.items()]
    for each in saved:
        if each.error:
            raise each.error
    return [each.path for each in saved]
