"""Notes and remedies as values, so that no code has to read prose to learn what it means."""

from __future__ import annotations

import shlex
from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum
from typing import Self

from .wording import quoted


@dataclass(frozen=True)
class Remedy:
    """An option that would settle a matter, and the value to give it, if one is known.

    It is added to text, as in `"Keep them with " + Remedy("missing", "none") + "."`.
    """

    option: str  # as in Python
    value: str = ""  # as it would be typed
    in_quotes: bool = False  # for a value that comes from the user's file
    source: str = ""  # the file that a program is to read, where it is not the present one

    @property
    def flag(self) -> str:
        if self.option == "program":  # another program, in place of an option of this one
            return f"gsrun {self.value} {shlex.quote(self.source)}" if self.source else f"gsrun {self.value}"
        value = quoted(self.value) if self.in_quotes else self.value
        return f"--{self.option.replace('_', '-')} {value}".rstrip()

    def __add__(self, other: str | Remedy) -> Message:
        return Message(self, other)

    def __radd__(self, other: str) -> Message:
        return Message(other, self)

    def __format__(self, spec: str) -> str:
        raise TypeError("Add a remedy to the text with +, since formatting would turn it into prose.")


class Message(str):
    """Text that holds remedies. As a string it names them as flags; `worded` names them in another way."""

    parts: tuple[str | Remedy, ...]

    def __new__(cls, *pieces: str | Remedy) -> Self:
        parts = tuple(part for piece in pieces for part in _parts(piece))
        message = super().__new__(cls, "".join(p.flag if isinstance(p, Remedy) else p for p in parts))
        message.parts = parts
        return message

    def __add__(self, other: str | Remedy) -> Message:
        return Message(self, other)

    def __radd__(self, other: str) -> Message:
        return Message(other, self)


def _parts(text: str | Remedy) -> tuple[str | Remedy, ...]:
    return text.parts if isinstance(text, Message) else (text,)


def remedies(text: str) -> tuple[Remedy, ...]:
    return tuple(part for part in _parts(text) if isinstance(part, Remedy))


def worded(text: str, voice: Callable[[Remedy], str]) -> str:
    return "".join(voice(part) if isinstance(part, Remedy) else part for part in _parts(text))


def joined(*texts: str, by: str = " ") -> Message:
    """Joins the texts that are not empty. Unlike `str.join`, it keeps their remedies."""
    return Message(*[piece for text in texts if text for piece in (by, text)][1:])


class Weight(IntEnum):
    """How much a note bears on the answer."""

    REMARK = 0  # says what was done
    GUESS = 1  # a reading or a choice that the user may want to overrule
    CAUTION = 2  # the answer may mislead
    GRAVE = 3  # the answer cannot be trusted


class Note(Message):
    """Something that the user should know. Being a string, it can stand in a result's `notes` as it is."""

    kind: str  # a few words with hyphens, such as "missing-code"
    weight: Weight

    def __new__(cls, kind: str, weight: Weight, text: str) -> Self:
        note = super().__new__(cls, text)
        note.kind, note.weight = kind, weight
        return note

    def __getnewargs__(self) -> tuple[str, Weight, str]:  # type: ignore[override]
        return self.kind, self.weight, str(self)


def is_warning(text: str) -> bool:
    return isinstance(text, Note) and text.weight >= Weight.CAUTION


def labelled(note: str) -> str:
    return ("Warning: " if is_warning(note) else "Note: ") + note
