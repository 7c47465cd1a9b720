"""Large text files through pandas' C parser.

The two ends of the file go through the usual stages, which settle the dialect and where the table lies.
Whatever is irregular in between makes this module decline, and the slow reader then explains it.
"""

import io
import os
import warnings
from collections import Counter
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache, partial, reduce
from itertools import pairwise
from typing import Any, NamedTuple, cast

import numpy as np
import pandas as pd

from .column import Column, Flags, NumberColumn, TextColumn
from .decode import split_lines
from .errors import DataError
from .frames import make_column
from .locate import Located, locate, ragged
from .numbers import is_missing, uses_decimal_comma
from .split import Row, choose_delimiter, is_comment, split_line, split_rows
from .text import text_columns

_HEAD, _TAIL, _CHUNK = 2**14, 2**12, 2**18
_LEAST_PART, _MOST_THREADS = 2**22, 4


class Large(NamedTuple):
    found: Located
    columns: list[Column]
    delimiter: str | None
    comma: bool
    line: Callable[[int], int]


def read_large(body: bytes, header: bool | None, given: bool | None) -> Large | None:
    stop = len(body)
    while stop > _HEAD and not body[max(0, stop - _TAIL) : stop].strip(b",;\t \r\n"):
        stop -= _TAIL  # spreadsheets leave many empty rows at the end
    stop = len(body) if stop == len(body) else _line_end(body, stop)
    cut, resume = _line_end(body, _HEAD), max(0, stop - _TAIL)
    for _ in range(20):  # enough lines of a very wide table too
        cut, resume = _line_end(body, cut + 1), max(0, body.rfind(b"\n", 0, resume))
    if cut >= resume:
        return None
    head, tail = split_lines(body[:cut]), split_lines(body[resume + 1 : stop])
    skipped = _count(body, b"\n", 0, resume + 1)
    delimiter = choose_delimiter(head, given)
    if delimiter is not None and not delimiter.isascii():
        return None
    last = [Row(row.line + skipped, row.cells) for row in split_rows(tail, delimiter)]
    found = locate([*split_rows(head, delimiter), *last], header, spaced=delimiter is None)
    first_line, last_line = found.rows[0].line, found.rows[-1].line
    if first_line > len(head) or last_line <= skipped:
        return None
    start, end = _skip(body, 0, first_line - 1), _skip(body, resume + 1, last_line - skipped)
    width = len(split_line(head[first_line - 1], delimiter))
    try:
        samples, comma = text_columns(found, given, delimiter)
    except DataError:
        return None  # the middle of the file may settle the decimal mark
    region = _Region(body, start, end, delimiter, width, comma)
    n_head = sum(row.line <= len(head) for row in found.rows)
    try:
        columns = _columns(region, found.margin, samples, n_head)
    except (pd.errors.ParserError, ValueError, OverflowError):
        columns = None
    if columns is None or not _is_regular(region, columns, found):
        _refuse_ragged(region, first_line, found.margin + len(samples))
        return None
    texts = [column.levels for column in [*samples, *columns] if isinstance(column, TextColumn)]
    if given is None and uses_decimal_comma(texts, delimiter) != comma:
        return None

    empty = reduce(np.logical_and, (column.blank for column in columns))
    if empty.any():
        columns = [_without(column, empty) for column in columns]

    @cache
    def lines() -> Sequence[int]:
        if len(columns[0]) == last_line - first_line + 1:
            return range(first_line, last_line + 1)
        rows = split_rows(split_lines(body[start:end]), delimiter)
        return [row.line + first_line - 1 for row in rows]

    return Large(found, columns, delimiter, comma, lambda row: lines()[row])


def _line_end(body: bytes, start: int) -> int:
    end = body.find(b"\n", start)
    return len(body) if end < 0 else end


def _skip(body: bytes, start: int, lines: int) -> int:
    for _ in range(lines):
        start = min(len(body), _line_end(body, start) + 1)
    return start


def _count(body: bytes, mark: bytes, start: int, end: int) -> int:
    """Several times as fast as `bytes.count` for a byte that is frequent."""
    view = np.frombuffer(body, np.uint8)[start:end]
    return sum(int(np.count_nonzero(view[i : i + _CHUNK] == mark[0])) for i in range(0, len(view), _CHUNK))


class _Window(io.RawIOBase):
    """Part of the bytes as a file, without a copy."""

    def __init__(self, view: memoryview) -> None:
        self._view = view

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        size = min(len(buffer), len(self._view))
        buffer[:size], self._view = self._view[:size], self._view[size:]
        return size


class _Region(NamedTuple):
    body: bytes
    start: int
    end: int
    delimiter: str | None
    width: int
    comma: bool

    def parse(self, **options: Any) -> Any:
        """In parts, side by side, as the parser lets other threads run."""
        cuts = self._cuts()
        first = self.body[self.start : self.start + _HEAD]
        read = partial(
            pd.read_csv,
            sep=self.delimiter or r"\s+",
            header=None,
            names=range(self.width),
            keep_default_na=False,
            # Both options slow the parser by half. Spaces that appear only later are trimmed as text.
            skipinitialspace=f"{self.delimiter or ''} ".encode() in first,
            low_memory=len(cuts) == 2,
            decimal="," if self.comma else ".",
            engine="c",
            **options,
        )
        parts = [io.BufferedReader(_Window(memoryview(self.body)[a:b])) for a, b in pairwise(cuts)]
        with warnings.catch_warnings(), ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS)) as pool:
            warnings.simplefilter("ignore", pd.errors.DtypeWarning)
            frames = list(pool.map(read, parts))
        if not all(frame.index.equals(pd.RangeIndex(len(frame))) for frame in frames[1:]):
            raise pd.errors.ParserError  # pandas makes an index of a first row's spare cells
        return pd.concat(frames, ignore_index=True) if len(frames) > 1 else frames[0]

    def _cuts(self) -> list[int]:
        size = self.end - self.start
        has_quotes = self.body.find(b'"', self.start, self.end) >= 0  # a cell may then span lines
        count = 1 if has_quotes else max(1, size // _LEAST_PART)
        inner = (min(_skip(self.body, self.start + size * j // count, 1), self.end) for j in range(1, count))
        return [self.start, *inner, self.end]

    def texts(self, indices: list[int]) -> Any:
        return self.parse(usecols=indices, dtype=object, na_filter=False)

    def spelling(self, index: int) -> TextColumn:
        column = make_column("", index + 1, self.texts([index])[index], self.comma)
        assert isinstance(column, TextColumn)
        return column

    def has_no_leading_zeros(self) -> bool:
        view = np.frombuffer(self.body, np.uint8)[max(0, self.start - 1) : self.end]
        for i in range(0, len(view), _CHUNK):
            part = view[i : i + _CHUNK + 2]
            before = part[:-2][(part[1:-1] == ord("0")) & (part[2:] - np.uint8(ord("0")) < 10)]
            if np.isin(before, list(b'\n\t ;|"' if self.comma else b'\n\t ;|",')).any():
                return False
        return self.body[self.start] != ord("0") or not self.body[self.start + 1 : self.start + 2].isdigit()

    def count_delimiters(self) -> int:
        assert self.delimiter is not None
        if self.body.find(b'"', self.start, self.end) < 0:
            return _count(self.body, self.delimiter.encode(), self.start, self.end)
        view, count, inside = np.frombuffer(self.body, np.uint8)[self.start : self.end], 0, False
        for i in range(0, len(view), _CHUNK):
            part = view[i : i + _CHUNK]
            quoted = np.logical_xor.accumulate(part == ord('"')) ^ inside
            count, inside = count + int(np.count_nonzero((part == ord(self.delimiter)) & ~quoted)), quoted[-1]
        return count


def _columns(region: _Region, margin: int, samples: list[TextColumn], n_head: int) -> list[Column] | None:
    # One mark for missing values is parsed in each column, so that the cells it marks can be counted.
    marks = [Counter(sample.tokens(np.isnan(sample.numbers))) for sample in samples]
    overall: Counter[str] = Counter()
    for mark in marks:
        overall.update({text: n for text, n in mark.items() if is_missing(text)})
    usual = max(overall, key=overall.__getitem__, default="" if region.delimiter else ".")
    tokens = {
        j: max(mark, key=mark.__getitem__, default=usual)
        for j, (sample, mark) in enumerate(zip(samples, marks, strict=True), margin)
        if not len(sample.strays)
    }
    used = range(margin, margin + len(samples))
    frame = region.parse(
        na_values={j: [tokens.get(j, "")] for j in range(region.width) if j in tokens or j not in used},
        dtype={j: object for j in used if j not in tokens},
    )
    if not all(frame[j].isna().all() for j in range(region.width) if j not in used):
        return None
    mixed = [j for j in tokens if frame[j].dtype.kind not in "if"]
    again = region.texts(mixed) if mixed else {}
    plain = cache(region.has_no_leading_zeros)
    columns: list[Column] = []
    for j, sample in zip(used, samples, strict=True):
        if j in tokens and j not in mixed:
            head = [sample.text(row) for row in range(n_head)]
            values, spelling = frame[j].to_numpy(), partial(region.spelling, j)
            columns.append(
                NumberColumn(sample.title, sample.position, values, tokens[j], head, spelling, plain)
            )
        else:
            columns.append(
                make_column(sample.title, sample.position, (again if j in mixed else frame)[j], region.comma)
            )
    return columns


def _refuse_ragged(region: _Region, first_line: int, expected: int) -> None:
    """Name a short or long row without holding every cell, as the slow reader would."""
    lines = io.BufferedReader(_Window(memoryview(region.body)[region.start : region.end]))
    for number, line in enumerate(lines, first_line):
        if line.count(b'"') % 2:
            return  # a cell may span lines
        cells = split_line(line.decode().rstrip("\r\n"), region.delimiter)
        if len(cells) < expected or any(cells[expected:]):
            if not "".join(cells).strip("-=_+") or is_comment(cells[0]):
                continue
            count = max(j for j, cell in enumerate(cells, 1) if cell or j <= expected)
            raise ragged("line", Row(number, cells), count, expected)


def _without(column: Column, rows: Flags) -> Column:
    """Rows of nothing but delimiters are skipped, as blank lines are."""
    if isinstance(column, TextColumn):
        return TextColumn(column.title, column.position, column.codes[~rows], column.levels, column.comma)
    assert isinstance(column, NumberColumn) and column.spelling is not None
    whole = column.spelling

    def spelling() -> TextColumn:
        return cast(TextColumn, _without(whole(), rows))

    return NumberColumn(column.title, column.position, column.values[~rows], "", column.head, spelling)


def _is_regular(region: _Region, columns: list[Column], found: Located) -> bool:
    """pandas pads short rows in silence, and knows nothing of comments or repeated headers."""
    if region.delimiter is None:
        if columns[-1].blank.any():
            return False
    elif region.count_delimiters() != (region.width - 1) * len(columns[0]):
        return False
    first = columns[0]
    if not isinstance(first, TextColumn):
        return True
    if not is_comment(first.text(0)) and any(text[:1] == "#" and is_comment(text) for text in first.levels):
        return False
    return (
        not all(isinstance(c, TextColumn) and c.title in c.levels for c in columns) or not found.header.source
    )
