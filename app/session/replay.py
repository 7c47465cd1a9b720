"""Runs a saved transcript again, and says whether the data or the numbers have changed."""

from __future__ import annotations

import codecs
import re
import shlex
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path, PureWindowsPath

from ...data.table.errors import DataError
from ...data.table.notes import Note, Remedy, Weight
from .. import programs
from ..core.options import Settings
from ..report.blocks import Facts, Table
from ..report.numbers import with_halves_down
from ..report.text import lines
from .command_line import parse
from .run import Run
from .transcript import CHECKSUM_LABEL, COMMAND_TITLE

_LARGEST = 64 * 2**20
_NUMBER = re.compile(r"(?<![\w.])-?\d[\d,]*\.?\d*(?:e[-+]\d+)?")
# What a word processor makes of plain quotes, hyphens and spaces.
_TYPESET = str.maketrans("‘’“”\xa0−‑", "''\"\" --")


@dataclass(frozen=True)
class Replay:
    program: str
    source: str
    settings: Settings  # without any option that writes
    checksum: str | None
    text: str

    def verdict(self, run: Run) -> list[Note]:
        """A note on the data file, then those on the numbers."""
        return [self._on_data(run), self._on_numbers(run)]

    def _on_data(self, run: Run) -> Note:
        if self.checksum is None:
            text = "The transcript has lost its SHA-256, so the data file cannot be checked."
            return Note("data-unchecked", Weight.REMARK, text)
        if self.checksum == run.data.table.sha256:
            return Note("data-same", Weight.REMARK, "The data file is unchanged.")
        return Note(
            "data-changed", Weight.GRAVE, "The data file has CHANGED since the transcript was written."
        )

    def _on_numbers(self, run: Run) -> Note:
        same, different = self._compare(run)
        if different:
            titles = different if len(different) <= 4 else [*different[:4], ".."]
            return Note(
                "numbers-changed", Weight.GRAVE, f"The numbers have CHANGED, in: {'; '.join(titles)}."
            )
        if same:
            return Note("numbers-same", Weight.REMARK, "The numbers are the same.")
        return Note("numbers-unchecked", Weight.REMARK, "The transcript has no tables left to compare.")

    def _compare(self, run: Run) -> tuple[list[str], list[str]]:
        """The titles of the tables that agree and that differ.

        Only tables that the old transcript has are compared, and a row at a time, so that neither a
        later release's additions nor a reader's notes count as changes.
        """
        words, old = " ".join(self.text.split()), _numbers(self.text)
        same, different = list[str](), list[str]()
        for block in run.result._blocks:
            if isinstance(block, Facts):
                # Sentences hold such things as the count of Newton steps, which may differ by machine.
                block = Facts(block.title, [item for item in block.items if not isinstance(item[1], str)])
            if isinstance(block, Table | Facts) and block.title and block.title in words:
                (same if _agrees(block, old) else different).append(block.title)
        return same, list(dict.fromkeys(different))


def _numbers(text: str) -> str:
    return f" {' '.join(_NUMBER.findall(text.translate(_TYPESET)))} "


def _rows(block: Table | Facts) -> list[str]:
    rows = ("".join(piece for piece, style in line if style in ("", "marked")) for line in lines(block))
    return [_numbers(row) for row in rows if _NUMBER.search(row)]


def _agrees(block: Table | Facts, old: str) -> bool:
    """A stored transcript may show 11.6385 as 11.638 or as 11.639."""
    rows = _rows(block)
    if all(row in old for row in rows):
        return True
    for up, down in zip_longest(rows, _rows(with_halves_down(block)), fillvalue=""):
        pairs = zip(up.split(), down.split(), strict=False)
        either = " ".join(f"(?:{re.escape(one)}|{re.escape(other)})" for one, other in pairs)
        if not re.search(f" {either} ", old):
            return False
    return True


def _read(path: Path) -> str:
    try:
        with path.open("rb") as file:
            content = file.read(_LARGEST)
    except OSError as error:
        raise DataError(f"Cannot read the transcript {path}: {error.strerror}.") from None
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = content.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError:
        text = content.decode("cp1252", "replace")
    return re.sub(r"\r+\n?", "\n", text)


def _command_words(text: str) -> list[str] | None:
    """From 'gsrun PROGRAM' to '--batch', however the lines have been broken since."""
    start = rf"gsrun\s+({'|'.join(programs.MENU)})\s"
    title = re.search(r"\s+".join(COMMAND_TITLE.split()), text)
    after = text[title.end() :] if title else text
    # The last start before the end, since a note above the command may mention a program too.
    ended = rf"{start}((?:(?!{start}).)*?)(?:--\s*|[–—])batch\b"
    found = re.search(ended, after, re.DOTALL) if title else None
    found = found or re.search(rf"^\s*{start}(.*?)(?:\n\s*\n|\Z)", after, re.DOTALL | re.MULTILINE)
    if not found:
        return None
    command = re.sub(r"\\[ \t]*\n", "", found[2])
    command = re.sub(r"(?<=[\w-]-)[ \t]*\n\s*", "", command)
    command = re.sub(r"\s*\n\s*|(?<=\s)\\(?=\s)", " ", command)
    if "'" not in command:
        command = command.translate(_TYPESET)
    try:
        return [found[1], *shlex.split(re.sub(r"(?<=\s)[–—](?=[a-z])", "--", command))]
    except ValueError:
        return None


def _places(name: str, transcript: Path) -> Iterator[Path]:
    """Where a file may be now, if its folder has moved together with the transcript."""
    path, folder = Path(name).expanduser(), transcript.parent
    yield folder / path
    yield from (parent / path for parent in list(folder.resolve().parents)[:3])
    parts = PureWindowsPath(name).parts
    yield from (folder.joinpath(*parts[skipped:]) for skipped in range(1, len(parts)))
    yield path


def _locate(name: str, transcript: Path, way_out: str) -> str:
    if name.startswith("example:"):
        return name
    if name == "-":
        raise DataError("That run read its data from standard input. " + way_out)
    for place in _places(name, transcript):
        try:
            if place.is_file():
                return str(place)
        except OSError:
            continue
    raise DataError(f"Cannot find {name}, which the transcript used. " + way_out)


def read_transcript(path: str | Path, data: str | None = None) -> Replay:
    """`data` names the data file, where it is no longer near the transcript."""
    path = Path(path).expanduser()
    text = _read(path)
    words = _command_words(text)
    if words is None:
        raise DataError(
            f"{path} holds no whole gsrun command. Give a .OUT file that gsrun wrote, saved as plain text, "
            f"with its '{COMMAND_TITLE}'."
        )
    program = programs.load(words[0])
    source, settings = parse(program.all_options, words[1:], program.name)
    settings = settings.only(option for option in program.all_options if not option.writes)
    for option in program.options:
        if option.reads and option in settings:
            settings = settings.set(option, _locate(settings[option], path, "Put it beside the transcript."))
    source = data or _locate(source or "-", path, "Name the data file with " + Remedy("data", "FILE") + ".")
    checksum = re.search(rf"{CHECKSUM_LABEL}\W+((?:[0-9a-f]\s*){{64}})", text)
    return Replay(program.name, source, settings, checksum and "".join(checksum[1].split()), text)
