"""What an analysis returns: an immutable value whose attributes are the keys of its JSON."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self, TypeVar, overload

from .version import FORMAT, VERSION

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ...data.measure.measurements import Measurements
    from ...stats.arrays import Floats
    from ..report.blocks import Block, Report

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
    time: float
    velocity: float


@dataclass(frozen=True, kw_only=True, repr=False)
class Result(Record):
    """Each program's result extends this, as a dataclass with the same three arguments."""

    format: int = FORMAT
    program: str
    version: str = VERSION
    n_individuals: int
    n_observations: int
    left_out: Sequence[LeftOut]
    notes: tuple[str, ...]  # the reader's, then the program's
    _data: Measurements = field(compare=False)
    _describe: Callable[[], Report] | None = field(default=None, compare=False)

    @property
    def _failed(self) -> bool:
        """A result with a `converged` field that is false: the report says so first, and the exit is 1."""
        return not getattr(self, "converged", True)

    @cached_property
    def _report(self) -> Report:
        assert self._describe is not None
        return self._describe()

    def _described(self, describe: Callable[[], Report]) -> Self:
        """For a report that reads the result itself.

        On a copy, that makes no cycle, which would keep a large fit in memory long after its last use.
        """
        return replace(self, _describe=describe)

    @cached_property
    def _blocks(self) -> list[Block]:
        from ..report.opening import opening

        return [*opening(self._data, self.notes, self.left_out, self._failed), *self._report.blocks]

    def __str__(self) -> str:
        from ..report.text import as_text

        return as_text(self._blocks)

    def __repr__(self) -> str:
        return f"<gsrun {self.program}: {self.n_individuals} individuals; print it for the report>"

    def figure(self) -> Figure:
        """The main plots, as a matplotlib figure."""
        from ..report.figure import draw_figure

        return draw_figure(self._blocks)
