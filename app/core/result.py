"""What an analysis returns: an immutable value whose attributes are the keys of its JSON."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self, TypeVar, overload

from ..report.contents import Contents
from .options import Settings
from .panels import PANEL, X_LABEL, Y_LABEL, chosen_figure
from .saving import write_wanted
from .version import FORMAT, VERSION

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ...data.measure.measurements import Measurements
    from ...data.table.notes import Note
    from ...stats.arrays import Floats
    from ..report.blocks import Block, Report
    from ..report.summary import Addition, FirstScreen, Summary

T = TypeVar("T")
Matrix = tuple[tuple[float, ...], ...]


def matrix(values: Floats) -> Matrix:
    return tuple(map(tuple, values.tolist()))


@dataclass(frozen=True)
class Record:
    """A JSON object, read by attribute or by key."""

    def keys(self) -> list[str]:
        return [each.name.removesuffix("_") for each in fields(self) if not each.name.startswith("_")]

    def __getitem__(self, key: str) -> Any:
        if key not in self.keys():
            raise KeyError(key)
        return getattr(self, key)

    def to_dict(self) -> dict[str, Any]:
        return {key: _plain(getattr(self, key)) for key in self.keys()}


def _plain(value: Any) -> Any:
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, str):
        return str(value)  # a note becomes plain text
    if value is None or isinstance(value, int):
        return value
    if isinstance(value, Record):
        return value.to_dict()
    return [_plain(item) for item in value] if isinstance(value, Sequence) else _plain(value.tolist())


class Lazy(Sequence[T]):
    """A list that is made when it is first looked at, as it is long or costly."""

    def __init__(self, make: Callable[[], Iterable[T]]) -> None:
        self._make = make

    @cached_property
    def _items(self) -> tuple[T, ...]:
        return tuple(self._make())

    @overload
    def __getitem__(self, index: int) -> T: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[T]: ...
    def __getitem__(self, index: int | slice) -> T | Sequence[T]:
        return self._items[index]

    def __len__(self) -> int:
        return len(self._items)

    def __iter__(self) -> Iterator[T]:
        return iter(self._items)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and self._items == tuple(other)

    def __repr__(self) -> str:
        return repr(self._items)


@dataclass(frozen=True)
class LeftOut(Record):
    id: str
    reason: str


@dataclass(frozen=True)
class Suspect(Record):
    """A value that may be a slip. It and its expected value are as in the file, before any transform."""

    id: str
    time: float
    value: float
    expected: float
    reason: str
    _individual: int = field(repr=False, compare=False)  # its place in the result's data
    _analysed: float = field(repr=False, compare=False)  # the value after the transform
    _exclusion: str = field(repr=False, compare=False)

    def __str__(self) -> str:
        """As the option to exclude it takes it: ID@TIME, or the id alone where no gap is allowed."""
        return self._exclusion


@dataclass(frozen=True)
class Coefficient(Record):
    term: str
    estimate: float
    se: float
    df: float
    lower: float
    upper: float


@dataclass(frozen=True)
class BandPoint(Record):
    time: float
    fit: float
    se: float
    lower: float
    upper: float
    extrapolated: bool  # the time lies outside those of the data


@dataclass(frozen=True)
class GroupBandPoint(BandPoint):
    group: str


@dataclass(frozen=True)
class DegreeTest(Record):
    degree: int
    f: float
    df1: int
    df2: float
    p: float


@dataclass(frozen=True)
class ChiSquare(Record):
    statistic: float
    df: int
    p: float


@dataclass(frozen=True)
class Peak(Record):
    """Of the growth rate. A limit for its time is NaN where the data set none."""

    time: float
    velocity: float
    lower: float
    upper: float
    time_lower: float
    time_upper: float


@dataclass(frozen=True, kw_only=True, repr=False)
class Result(Record):
    """Each program's result extends this, as a dataclass with the same three arguments."""

    format: int = FORMAT
    program: str
    version: str = VERSION
    n_individuals: int
    n_observations: int
    left_out: Sequence[LeftOut]
    suspects: Sequence[Suspect] = ()  # the shared run's data check sets them
    _notes: Sequence[Note]  # the reader's, then the program's; `Lazy` where some are costly
    _data: Measurements = field(compare=False)
    _describe: Callable[[], Report] | None = field(default=None, compare=False)
    _summarise: Callable[[], Summary] | None = field(default=None, compare=False)
    _add: tuple[Callable[[Result], Addition], ...] = field(default=(), compare=False)

    def keys(self) -> list[str]:
        keys = super().keys()
        place = keys.index("left_out") + 1
        return [*keys[:place], "notes", "summary", "methods_text", *keys[place:]]

    @cached_property
    def notes(self) -> tuple[Note, ...]:
        """What the user should know. Like the summary, it is worked out when first looked at."""
        return (*self._notes, *(note for addition in self._additions for note in addition.notes))

    @cached_property
    def summary(self) -> tuple[str, ...]:
        """Who was analysed, the answer, and the warnings that bear on it."""
        from ..report.summary import NOT_CONVERGED

        sentences = self._first_screen.sentences
        return (NOT_CONVERGED, *sentences) if self._failed else sentences

    @cached_property
    def methods_text(self) -> str:
        """A paragraph for the methods section of a paper."""
        from ..report.summary import methods_paragraph

        return methods_paragraph(self._summary, self._additions, self.version)

    @cached_property
    def _summary(self) -> Summary:
        assert self._summarise is not None
        return self._summarise()

    @cached_property
    def _additions(self) -> list[Addition]:
        return [add(self) for add in self._add]

    @cached_property
    def _first_screen(self) -> FirstScreen:
        from ..report.summary import first_screen

        return first_screen(self._summary, self._additions, self.notes, self._failed)

    @property
    def _failed(self) -> bool:
        """A result with a `converged` field that is false: the report says so first, and the exit is 1."""
        return not getattr(self, "converged", True)

    @cached_property
    def _report(self) -> Report:
        assert self._describe is not None
        return self._describe()

    def _described(self, describe: Callable[[], Report], summarise: Callable[[], Summary]) -> Self:
        """For a report or a summary that reads the result itself.

        On a copy, that makes no cycle, which would keep a large fit in memory long after its last use.
        """
        return replace(self, _describe=describe, _summarise=summarise)

    def _extended(self, add: Callable[[Result], Addition], **changes: Any) -> Self:
        """A copy with more to say, which is worked out only if the notes or the report are looked at."""
        return replace(self, _add=(*self._add, add), **changes)

    @cached_property
    def _blocks(self) -> list[Block]:
        from ..report.blocks import Paragraph
        from ..report.opening import account
        from ..report.summary import METHODS_HEADING, NOT_CONVERGED

        blocks: list[Block] = [Paragraph(NOT_CONVERGED, warning=True)] if self._failed else []
        blocks += self._first_screen.blocks
        notes = [note for note in self.notes if note not in self._first_screen.warnings]
        blocks += account(self._data, notes, self.left_out)
        blocks += [block for addition in self._additions for block in addition.blocks]
        return [*blocks, *self._report.blocks, METHODS_HEADING, Paragraph(self.methods_text)]

    @cached_property
    def _contents(self) -> Contents:
        data, report = self._data, self._report
        title = f"Growth-curve analysis of {os.path.basename(data.table.name)}"
        checksum = f", SHA-256 {data.table.sha256}" if data.table.sha256 else ""
        origin = f"gsrun {self.version}, program {self.program}{checksum}"
        return Contents(self.program, title, origin, self._blocks, report.extra_tables, report.filled)

    @cached_property
    def _text(self) -> str:
        from ..report.text import as_text

        return as_text(self._blocks)

    def __str__(self) -> str:
        return self._text

    def __repr__(self) -> str:
        return f"<gsrun {self.program}: {self.n_individuals} individuals; print it for the report>"

    def _repr_html_(self) -> str:
        from ..report.documents.outline import outline
        from ..report.documents.page import web_page

        return web_page(outline(self._contents), whole=False)

    def figure(
        self, panel: str | Sequence[str] = (), *, x_label: str | None = None, y_label: str | None = None
    ) -> Figure:
        """The main plots, or those named, as a matplotlib figure."""
        settings = Settings().set(PANEL, panel).set(X_LABEL, x_label).set(Y_LABEL, y_label)
        return chosen_figure(self._contents, settings)

    def report(
        self, path: str | os.PathLike[str], *, x_label: str | None = None, y_label: str | None = None
    ) -> Path:
        """Writes summary, methods, figures and tables as a .docx or an .html file."""
        return self.save(report=path, x_label=x_label, y_label=y_label)[0]

    def save(self, **outputs: str | os.PathLike[str] | Sequence[str] | None) -> list[Path]:
        """Writes outputs named as the options are, as in `save(workbook="t.xlsx", figure="f.pdf")`.

        An earlier file of the same name is kept, under a numbered one.
        """
        source = self._data.table.path
        return write_wanted(self._contents, outputs, [source] if source else [])
