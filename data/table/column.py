"""One column of cells, which can be asked for its text, its numbers or its distinct values."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence, Set
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .numbers import as_lines, is_missing, is_number, may_be_read, parse_number, plain_or_nan, show_number

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Flags = NDArray[np.bool_]

_MANY_LEVELS = 10_000
_GLANCE = 100  # characters of the first levels, which show whether they are numbers


def factorize(keys: NDArray[Any]) -> tuple[Ints, Ints]:
    """Number the distinct keys in order of first appearance: each row's code, and each code's first row."""
    n = len(keys)
    if n == 0 or (keys[1:] >= keys[:-1]).all():
        starts = np.ones(n + 1, dtype=bool)  # and the end
        np.not_equal(keys[1:], keys[:-1], out=starts[1:-1])
        bounds = starts.nonzero()[0]
        return np.arange(len(bounds) - 1).repeat(bounds[1:] - bounds[:-1]), bounds[:-1]
    if keys.dtype.kind == "i" and int(keys.max()) - int(keys.min()) < 4 * n:
        dense = keys.astype(np.intp) - int(keys.min())
    else:
        dense = np.unique(keys, return_inverse=True)[1]
    earliest = np.full(int(dense.max()) + 1, n)
    np.minimum.at(earliest, dense, np.arange(n))
    first = np.sort(earliest[earliest < n])
    earliest[dense[first]] = np.arange(len(first))
    return earliest[dense], first


def combine(left: Ints, right: Ints) -> Ints:
    """One key for each distinct pair of codes."""
    return left * (int(right.max(initial=0)) + 1) + right


class Column(ABC):
    def __init__(self, name: str, position: int) -> None:
        self.title = name  # as in the file; empty without a header
        self.name = " ".join(name.split()) or f"column {position}"
        self.position = position  # from 1
        self.labels: dict[float, str] = {}  # a statistics package's value labels
        self.declared: dict[int, str] = {}  # row -> the code that such a package marks as missing
        self.unit = ""  # that its cells carry, or that stands under its name
        self.added = False  # made from the file's arrangement, as a block's name is; no column of the file
        self.written: Column | None = None  # the file's own column, if its cells were since filled in

    def __repr__(self) -> str:
        return f"<Column {self.name}>"

    @abstractmethod
    def __len__(self) -> int: ...

    def __bool__(self) -> bool:
        return True

    @property
    @abstractmethod
    def numbers(self) -> Floats:
        """NaN for a cell that is missing or is not a number."""

    @property
    @abstractmethod
    def strays(self) -> Ints:
        """The rows that hold neither a finite number nor a mark for a missing one."""

    @property
    @abstractmethod
    def blank(self) -> Flags:
        """The cells with nothing in them."""

    @property
    @abstractmethod
    def keys(self) -> NDArray[Any]:
        """Equal where the cells are the same text: 007 is not 7."""

    @abstractmethod
    def text(self, row: int) -> str: ...

    @abstractmethod
    def at(self, rows: Ints) -> "Column":
        """A column of these rows."""

    @abstractmethod
    def tokens(self, gaps: Flags) -> dict[str, int]:
        """How often each text stands in these cells, none of which holds a number."""

    @cached_property
    def groups(self) -> tuple[Ints, Ints]:
        return factorize(self.keys)

    @cached_property
    def gaps(self) -> Flags:
        """The cells without a number."""
        gaps: Flags = np.isnan(self.numbers)
        return gaps

    @cached_property
    def is_numeric(self) -> bool:
        return not len(self.strays) and not self.gaps.all()

    @property
    def words(self) -> "TextColumn | None":
        """Some of the cells, among which is any word that the column holds."""
        return None

    def holding(self, words: Set[str]) -> Flags:
        """The cells that hold exactly one of these words."""
        return np.zeros(len(self), dtype=bool)

    @property
    def called(self) -> str:
        """`column 3 (week2)`"""
        return f"column {self.position}" + (f" ({self.name})" if self.title.strip() else "")

    def rough_text(self, row: int) -> str:
        """Like `text`, but a number need not be spelt as in the file."""
        return self.text(row)

    def label(self, row: int) -> str:
        """The cell as a name for an individual or a group."""
        if self.labels:
            return self.labels.get(float(self.numbers[row])) or self.text(row)
        return self.text(row)

    def matches(self, texts: Iterable[str]) -> Flags:
        """The cells that hold one of these texts, in any letter case."""
        wanted = {text.strip().casefold() for text in texts}
        codes, first = self.groups
        hits = [not wanted.isdisjoint((self.text(r).casefold(), self.label(r).casefold())) for r in first]
        return np.array(hits, dtype=bool)[codes]


class TextColumn(Column):
    """Cells as codes into their distinct texts, so that each text is parsed once."""

    def __init__(self, name: str, position: int, codes: Ints, levels: Sequence[str], comma: bool) -> None:
        super().__init__(name, position)
        self.codes = codes
        self.levels = levels
        self.comma = comma

    @classmethod
    def of(cls, name: str, position: int, cells: Iterable[str], comma: bool = False) -> "TextColumn":
        seen: dict[str, int] = {}
        codes = np.array([seen.setdefault(cell, len(seen)) for cell in cells], dtype=np.intp)
        return cls(name, position, codes, list(seen), comma)

    @classmethod
    def merged(cls, name: str, position: int, codes: Ints, texts: Sequence[str], comma: bool) -> "TextColumn":
        """From codes into texts of which some may be equal."""
        distinct = cls.of(name, position, texts)
        return cls(name, position, distinct.codes[codes], distinct.levels, comma)

    def __len__(self) -> int:
        return len(self.codes)

    @cached_property
    def joined(self) -> str:
        """The levels, each between line ends, to be searched all at once."""
        return as_lines(self.levels)

    @property
    def words(self) -> "TextColumn":
        return self

    def holding(self, words: Set[str]) -> Flags:
        held: Flags = np.fromiter(map(words.__contains__, self.levels), bool)[self.codes]
        return held

    def _plain_numbers(self, lines: str) -> Floats:
        """Of a great many levels, gives those in the commonest spelling at one stroke, and NaN for the rest."""
        if len(self.levels) >= _MANY_LEVELS and any(map(is_number, lines[:_GLANCE].split())):
            numbers = np.fromstring(plain_or_nan(lines, self.comma), sep="\n")
            if len(numbers) == len(self.levels):  # a level may have several lines
                return numbers
        return np.full(len(self.levels), np.nan)

    @cached_property
    def _plain(self) -> Floats:
        return self._plain_numbers(self.joined)

    @cached_property
    def _readable(self) -> list[int]:
        """The other levels that are worth parsing, one by one."""
        others = np.isnan(self._plain)
        found = may_be_read(self.joined if others.all() else as_lines(compress(self.levels, others.tolist())))
        return [i for i in np.flatnonzero(others).tolist() if self.levels[i] in found] if found else []

    def _number(self, level: str) -> float:
        return parse_number(level, self.comma)

    def with_marks(self) -> list[str]:
        """The levels that may say something of the decimal mark."""
        if "." not in self.joined and "," not in self.joined:
            return []
        return list(filter(may_be_read(self.joined).__contains__, self.levels))

    @cached_property
    def _parsed(self) -> Floats:
        parsed = self._plain.copy()
        parsed[self._readable] = [self._number(self.levels[i]) for i in self._readable]
        return parsed

    @cached_property
    def numbers(self) -> Floats:
        return self._parsed[self.codes]

    @cached_property
    def strays(self) -> Ints:
        stray = np.isnan(self._parsed)
        stray[[i for i in self._readable if is_missing(self.levels[i])]] = False
        return np.flatnonzero(stray[self.codes])

    @cached_property
    def blank(self) -> Flags:
        blank: Flags = self.codes == (self.levels.index("") if "" in self.levels else -1)
        return blank

    @property
    def keys(self) -> Ints:
        return self.codes

    def text(self, row: int) -> str:
        return self.levels[int(self.codes[row])]

    def at(self, rows: Ints) -> "TextColumn":
        codes, first = factorize(self.codes[rows])
        levels = list(map(self.levels.__getitem__, self.codes[rows[first]].tolist()))
        part = TextColumn(self.title, self.position, codes, levels, self.comma)
        part.labels = self.labels
        return part

    def tokens(self, gaps: Flags) -> dict[str, int]:
        counts = np.bincount(self.codes[gaps])
        return {self.levels[level]: int(counts[level]) for level in np.flatnonzero(counts).tolist()}


class NumberColumn(Column):
    """Numbers that arrived parsed."""

    def __init__(self, name: str, position: int, values: NDArray[Any], token: str = "") -> None:
        super().__init__(name, position)
        self.values = values
        self._token = token  # the text of the NaN cells

    def __len__(self) -> int:
        return len(self.values)

    @cached_property
    def numbers(self) -> Floats:
        numbers = np.asarray(self.values, dtype=float)
        return np.where(np.isinf(numbers), np.nan, numbers) if len(self.strays) else numbers

    @cached_property
    def strays(self) -> Ints:
        if self.values.dtype.kind != "f":
            return np.empty(0, dtype=np.intp)
        return np.flatnonzero(np.isinf(self.values))

    @cached_property
    def blank(self) -> Flags:
        if self.values.dtype.kind != "f" or self._token:
            return np.zeros(len(self.values), dtype=bool)
        blank: Flags = np.isnan(self.values) if len(self.strays) else self.gaps
        return blank

    @property
    def keys(self) -> NDArray[Any]:
        return self.values

    def text(self, row: int) -> str:
        value = self.values[row].item()
        if isinstance(value, int):
            return str(value)
        return self._token if math.isnan(value) else show_number(value)

    def at(self, rows: Ints) -> Column:
        part = NumberColumn(self.title, self.position, self.values[rows], self._token)
        part.labels = self.labels
        if self.declared:
            part.declared = {
                i: self.declared[row] for i, row in enumerate(rows.tolist()) if row in self.declared
            }
        return part

    def tokens(self, gaps: Flags) -> dict[str, int]:
        counts = {self._token: int(np.count_nonzero(gaps))}
        for row, code in self.declared.items():
            if gaps[row]:
                counts[self._token] -= 1
                counts[code] = counts.get(code, 0) + 1
        return {token: count for token, count in counts.items() if count}


def id_codes(columns: tuple[Column, ...]) -> Ints:
    """One code for each distinct combination of the columns' cells."""
    codes = columns[0].groups[0]
    for column in columns[1:]:
        codes = factorize(combine(codes, column.groups[0]))[0]
    return codes
