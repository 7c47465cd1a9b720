"""An option is declared once. Its flag, help, question and place in the transcript all come from that."""

import math
import numbers
import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar, cast

from ...data.table.errors import OptionError
from ...data.table.notes import Remedy

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Option(Generic[T]):
    name: str  # as in Python; the flag has hyphens
    parse: Callable[[str], Any]  # raises ValueError with what it expects
    default: T
    question: str  # a short label, on the screen and in the transcript
    help: str  # one line, for --help and under the field
    explain: str = ""  # F1, in a researcher's words
    metavar: str = ""
    choices: Mapping[str, str] = field(default_factory=dict)  # each with its label on the screen
    repeat: bool = False  # the value is a tuple, one item for each use of the flag
    writes: bool = False  # it names or steers an output, so the transcript's command leaves it out
    reads: bool = False  # it names a file that the run reads
    takes_rows: bool = False  # from Python, a flat list of numbers is one item of a repeatable option

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-")

    def remedy(self, value: object = "") -> Remedy:
        return Remedy(self.name, as_text(value))

    @property
    def is_switch(self) -> bool:
        return self.default is False

    def _item(self, given: object) -> Any:
        text = as_text(given).strip()
        try:
            if self.choices and text.lower() not in self.choices and self.parse is str:
                raise ValueError(" or ".join(self.choices))
            return self.parse(text.lower() if self.choices else text)
        except ValueError as expected:
            raise OptionError(self.remedy() + f" must be {expected}, not '{text[:80]}'.", self.name) from None

    def accept(self, given: object) -> T:
        """Checks text from the command line or a screen, or a value from Python."""
        if given is None:
            return self.default
        if self.reads and not isinstance(given, str | os.PathLike):
            return cast(T, given)  # an array or a data frame in place of the file
        if not self.repeat:
            return cast(T, self._item(given))
        if isinstance(given, Mapping):
            given = [f"{key}={as_text(value)}" for key, value in given.items()]
        items = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
        if self.takes_rows and items and all(isinstance(item, numbers.Real) for item in items):
            items = [items]
        return cast(T, tuple(self._item(item) for item in items))

    def texts(self, value: T) -> list[str]:
        """The value as it would be typed: one text for each use of the flag."""
        return [as_text(item) for item in (cast(Iterable[object], value) if self.repeat else [value])]


def as_text(value: object) -> str:
    if isinstance(value, str | os.PathLike):
        return str(os.fspath(value))
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, numbers.Real) and not isinstance(value, numbers.Integral):
        return repr(float(value)).removesuffix(".0")
    if isinstance(value, Iterable):
        return ",".join(as_text(item) for item in value)
    return str(value)


@dataclass(frozen=True)
class Settings:
    """The options that were given. The others stand at their defaults."""

    given: Mapping[str, Any] = field(default_factory=dict)

    def __getitem__(self, option: Option[T]) -> T:
        value: T = self.given.get(option.name, option.default)
        return value

    def __contains__(self, option: Option[Any]) -> bool:
        return option.name in self.given

    def set(self, option: Option[Any], given: object) -> "Settings":
        """A copy with this option checked and set; None or an empty text unsets it."""
        value = option.accept(None if isinstance(given, str) and not given.strip() else given)
        others = {name: old for name, old in self.given.items() if name != option.name}
        unset = value is None if option.default is None else value in (option.default, ())
        return Settings(others if unset else {**others, option.name: value})

    def only(self, options: Iterable[Option[Any]]) -> "Settings":
        return Settings({option.name: self[option] for option in options if option in self})


def number(text: str) -> float:
    """Also a fraction such as 1/3."""
    try:
        top, bar, bottom = text.replace("\N{MINUS SIGN}", "-").partition("/")
        value = float(top) / (float(bottom) if bar else 1)
    except (ValueError, ZeroDivisionError):
        value = math.nan
    if not abs(value) < 1e15:
        raise ValueError("a number such as 2, -0.5 or 1/3, below 1e15")
    return value


def number_list(text: str) -> tuple[float, ...]:
    try:
        return tuple(number(item) for item in text.replace(",", " ").split() or [""])
    except ValueError:
        raise ValueError("numbers with commas between them, such as 1,2.5,4") from None


def name_list(text: str) -> tuple[str, ...]:
    return tuple(name.strip() for name in text.split(",") if name.strip())


def whole(low: int, high: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not (text.isascii() and text.isdigit() and len(text) < 30 and low <= int(text) <= high):
            raise ValueError(f"a whole number from {low} to {high:,}")
        return int(text)

    return parse


def yes_no(text: str) -> bool:
    if text.lower() not in ("yes", "y", "true", "no", "n", "false"):
        raise ValueError("yes or no")
    return text.lower() in ("yes", "y", "true")


def switch(name: str, question: str, help: str, explain: str = "", *, writes: bool = False) -> Option[bool]:
    return Option(
        name, yes_no, False, question, help, explain, choices={"no": "no", "yes": "yes"}, writes=writes
    )
