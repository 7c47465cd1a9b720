"""Runs a saved transcript again, and says whether the data or the numbers have changed."""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from ...data.table.errors import DataError, GsrunError
from ...data.table.notes import Note, Remedy, Weight
from ...data.table.paths import cause_of, user_path
from .. import programs
from ..core.options import Settings
from ..core.outputs import BATCH
from ..core.program import Program
from .command_line import parse, portable
from .comparison import compare
from .moved_files import find_file
from .quoting import command_words
from .run import Run
from .transcript import CHECKSUM_LABEL, COMMAND_TITLE

_LARGEST = 64 * 2**20
_LONGEST_COMMAND = 2**16  # characters; twice what Windows allows on a command line
_WITH_SAME_DATA = (
    "Unless the transcript was edited, gsrun now reads or fits these data differently. "
    "Compare what was read, and the notes, with the transcript's."
)
_MOST_NAMED = 4  # of the tables that changed; where one has, most have


@dataclass(frozen=True)
class Replay:
    program: str
    named: str  # the data file, as the transcript has it
    source: str  # where it is now
    settings: Settings  # without any option that writes
    checksum: str | None
    text: str

    def verdict(self, run: Run) -> list[Note]:
        """A note on the data file, then those on the numbers."""
        return [self._on_data(run), *self._on_numbers(run)]

    def _on_data(self, run: Run) -> Note:
        if self.checksum is None:
            text = "The transcript has lost its SHA-256, so the data file cannot be checked."
            return Note("data-unchecked", Weight.REMARK, text)
        if self.checksum == run.data.table.sha256:
            return Note("data-same", Weight.REMARK, "The data file is unchanged.")
        text = "The data file has CHANGED since the transcript was written."
        if (read := portable(self.source)) != self.named:
            text += f" It names {self.named}, and {read} was read."
        return Note("data-changed", Weight.GRAVE, text)

    def _on_numbers(self, run: Run) -> Iterator[Note]:
        tables = compare(self.text, run.result._blocks)
        if changed := tables.changed:
            titles = changed if len(changed) <= _MOST_NAMED else [*changed[:_MOST_NAMED], ".."]
            yield Note("numbers-changed", Weight.GRAVE, f"The numbers have CHANGED, in: {'; '.join(titles)}.")
            if self.checksum == run.data.table.sha256:
                yield Note("numbers-cause", Weight.REMARK, _WITH_SAME_DATA)
        if tables.unmatched:
            text = "These tables of the transcript match none of this run, and could NOT be compared: "
            others = " The others agree." if tables.same and not changed else ""
            yield Note("numbers-unmatched", Weight.CAUTION, f"{text}{'; '.join(tables.unmatched)}.{others}")
        elif not changed and tables.same:
            yield Note("numbers-same", Weight.REMARK, "The numbers are the same.")
        elif not changed:
            yield Note("numbers-unchecked", Weight.CAUTION, "The transcript has no tables left to compare.")
            return
        if tables.absent:
            text = f"Not in the transcript, so not compared: {'; '.join(tables.absent)}."
            yield Note("numbers-absent", Weight.REMARK, text)


def _read(path: Path) -> str:
    try:
        with path.open("rb") as file:
            content = file.read(_LARGEST)
    except (OSError, ValueError) as error:
        raise DataError(f"Cannot read the transcript {path}: {cause_of(error)}.") from None
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = content.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError:
        text = content.decode("cp1252", "replace")
    return re.sub(r"\r+\n?", "\n", text)


def _commands(text: str) -> list[list[str]]:
    """What may be the command, from its program on, however its lines have been broken since.

    A reader's note may name a program too. The command ends in `--batch`, or failing that at a blank line.
    """
    title = re.search(r"^\s*" + r"\s+".join(COMMAND_TITLE.split()), text, re.MULTILINE)
    after, names = text[title.end() :] if title else text, "|".join(programs.MENU)
    commands = []
    for start in re.finditer(rf"gsrun\s+(?=(?:{names})\s)", after):
        words = list(command_words(after[start.end() : start.end() + _LONGEST_COMMAND]))
        if BATCH.flag in words:
            commands.append(words[: words.index(BATCH.flag)])
    paragraph = re.search(rf"^\s*gsrun\s+((?:{names})\s.*?)(?:\n\s*\n|\Z)", after, re.DOTALL | re.MULTILINE)
    return commands or ([list(command_words(paragraph[1]))] if paragraph else [])


def _parsed(path: Path, text: str) -> tuple[Program, str | None, Settings]:
    refusal: GsrunError = DataError(
        f"{path} holds no whole gsrun command. Give a .OUT file that gsrun wrote, saved as plain text, "
        f"with its '{COMMAND_TITLE}'."
    )
    for name, *words in _commands(text):
        program = programs.load(name)
        try:
            return program, *parse(program.all_options, words, name)
        except GsrunError as error:
            refusal = error
    raise refusal


def _locate(name: str, transcript: Path, way_out: str, checksum: str | None = None) -> str:
    if name.lower().startswith("example:"):
        return name
    if name == "-":
        raise DataError("That run read its data from standard input. " + way_out)
    if (place := find_file(name, transcript, checksum)) is None:
        raise DataError(f"Cannot find {name}, which the transcript used. " + way_out)
    return portable(str(place.absolute()))


def read_transcript(path: str | Path, data: str | None = None) -> Replay:
    """`data` names the data file, where it is no longer near the transcript."""
    path = user_path(path)
    text = _read(path)
    program, named, settings = _parsed(path, text)
    settings = settings.only(option for option in program.all_options if not option.writes)
    for option in program.options:
        if option.reads and option in settings:
            settings = settings.set(option, _locate(settings[option], path, "Put it beside the transcript."))
    found = re.search(rf"{CHECKSUM_LABEL}\W+((?:[0-9a-f]\s*){{64}})", text)
    checksum, named = "".join(found[1].split()) if found else None, named or "-"
    source = data or _locate(named, path, "Name the data file with " + Remedy("data", "FILE") + ".", checksum)
    return Replay(program.name, named, source, settings, checksum, text)
