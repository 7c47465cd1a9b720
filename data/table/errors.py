"""The one family of errors that users meet."""

from collections.abc import Sequence
from dataclasses import dataclass

from .notes import Remedy, remedies


class GsrunError(Exception):
    """A mistake in the options or the data. The message names the cause and the way out."""

    def __init__(self, message: str, option: str | None = None, *, kind: str = "") -> None:
        super().__init__(str(message))
        self.message = message  # with its remedies, for each front end to word in its own way
        self.kind = kind  # for a refusal that a caller treats in a way of its own
        # The Python name of the option that settles it, so that a screen can ask that question again.
        self.option = option

    @property
    def remedies(self) -> tuple[Remedy, ...]:
        return remedies(self.message)


class OptionError(GsrunError):
    """An option has a value that it cannot take, or contradicts another."""


class DataError(GsrunError):
    """The data cannot be read, or not without a guess that might be wrong."""


@dataclass(frozen=True)
class Rival:
    """One of several ways to read the data."""

    description: str
    remedies: tuple[Remedy, ...]  # the options that choose it, all together
    preview: tuple[tuple[str, ...], ...] = ()  # a few rows of cells as it reads them, under a row of headings


class AmbiguityError(DataError):
    """The data can be read in several ways, and none clearly wins. A screen offers them as a choice."""

    def __init__(self, message: str, option: str | None = None, rivals: Sequence[Rival] = ()) -> None:
        super().__init__(message, option, kind="rivals")
        self.rivals = tuple(rivals)  # the likeliest first


class ModelError(GsrunError):
    """The data were read, but cannot support the analysis asked for."""


class OutputError(GsrunError):
    """A file could not be written."""
