"""A large text in parts of whole rows, and the lines of a part that are not rows of the table."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from ..locate.split import QUOTED_LINES, is_comment, is_rule, split_line, split_rows
from ..table.column import Flags, Ints
from ..table.table import Row
from .decode import split_lines

Bytes = NDArray[np.uint8]

_NEWLINE, _QUOTE, _SPACE, _ZERO = b'\n" 0'


class IrregularError(Exception):
    """The middle of the file is unlike its ends. `rows` from it may explain how."""

    def __init__(self, *rows: Row) -> None:
        self.rows = rows


def line_after(body: bytes, start: int, lines: int = 1) -> int:
    for _ in range(lines):
        start = body.find(b"\n", start) + 1 or len(body)
    return start


def row_after(body: bytes, start: int, at: int) -> int:
    """Like `line_after`, but outside any quoted cell that opened after `start`."""
    end = nearest = line_after(body, at)
    if body.find(b'"', start, end) < 0:
        return end
    quotes = _count(np.frombuffer(body, np.uint8)[start:end], _QUOTE)
    for _ in range(QUOTED_LINES):
        if quotes % 2 == 0:
            return end
        start, end = end, line_after(body, end)
        quotes += body.count(b'"', start, end)
    return nearest  # a stray quote, as in 5'11"


def _count(view: Bytes, mark: int) -> int:
    """Several times as fast as `bytes.count` for a byte that is frequent."""
    return int(np.count_nonzero(view == mark))


@dataclass(frozen=True)
class Form:
    """What the two ends of the file say of every row."""

    delimiter: str | None  # None for runs of spaces
    width: int  # the cells of a line, with any empty ones at the sides
    used: range
    header: Sequence[str] | None  # the cells of its line
    numbered: bool  # ids such as #1
    names: frozenset[str]  # of blocks

    @property
    def n_marks(self) -> int:
        """In each line: its delimiters, or else its words."""
        return self.width if self.delimiter is None else self.width - 1

    def is_row(self, cells: Sequence[str]) -> bool:
        numbered = self.numbered and re.fullmatch(r"#\w+", cells[0])
        if (is_comment(cells[0]) and not numbered) or is_rule(cells) or cells == self.header:
            return False
        if " ".join(filter(None, cells)).removesuffix(":") in self.names:
            return False
        return len(cells) >= self.used.stop and not any([*cells[: self.used.start], *cells[self.used.stop :]])

    def line(self, cells: Sequence[str]) -> bytes:
        """Spelt so that any parser finds these cells."""
        padded = [*cells, *[""] * self.width][: self.width]
        return (self.delimiter or " ").join(
            '"' + cell.replace('"', '""') + '"' for cell in padded
        ).encode() + b"\n"

    @cached_property
    def odd_start(self) -> re.Pattern[bytes]:
        """The line end before what may be a comment, a rule, an empty row, a block's name or the header."""
        gap = rf'[ \t"{re.escape(self.delimiter or " ")}]'
        starts = [r"#\W" if self.numbered else "#(?!N/A)", "---", "===", "___", r"\r?\n"]
        starts += [re.escape(name) + gap for name in self.header or () if name][:1]
        if self.names and self.delimiter:  # a lone cell. Between spaces, a name has too few words for a row
            starts.append(rf"[^\n{re.escape(self.delimiter)}]++{gap}*+\r?\n")
        return re.compile(rf"\n(?={gap}*+(?:{'|'.join(starts)}))".encode())


@dataclass(frozen=True, eq=False)
class Part:
    body: bytes
    start: int
    end: int
    n_lines: int
    first_line: int = 0
    lines: Ints | None = None  # each row's line of the file, once some lines have been taken out
    aside: Sequence[Row] = ()  # those of them that held anything

    @classmethod
    def of(cls, body: bytes, start: int, end: int) -> "Part":
        unended = 1 if start < end and body[end - 1] != _NEWLINE else 0
        return cls(body, start, end, _count(np.frombuffer(body, np.uint8)[start:end], _NEWLINE) + unended)

    @property
    def view(self) -> Bytes:
        return np.frombuffer(self.body, np.uint8)[self.start : self.end]

    def holds(self, mark: bytes) -> bool:
        return self.body.find(mark, self.start, self.end) >= 0

    def line(self, row: int) -> int:
        return self.first_line + row if self.lines is None else int(self.lines[row])

    def row(self, row: int, form: Form) -> Row:
        start = line_after(self.body, self.start, row)
        text = split_lines(self.body[start : line_after(self.body, start)])[0]
        return Row(self.line(row), split_line(text, form.delimiter))

    def has_all_cells(self, form: Form) -> bool:
        """pandas refuses a long row, but pads a short one in silence."""
        view, expected = self.view, self.n_lines * form.n_marks
        if self.holds(b'"'):
            return int(np.count_nonzero(_cell_marks(view, form) & ~_quoted(view))) == expected
        if form.delimiter is None:
            return int(np.count_nonzero(_cell_marks(view, form))) == expected
        return _count(view, ord(form.delimiter)) == expected

    def has_padded_numbers(self, comma: bool, first_only: bool) -> bool:
        """Whether some number may be spelt like 007 or +7. The first column, often the id, is quick to clear."""
        view, point = self.view, ord("," if comma else ".")
        if first_only and not _starts_a_line_low(view):
            return False
        digit = view - np.uint8(_ZERO) < 10
        padded = (view[:-1] == _ZERO) & digit[1:]
        padded[1:] &= ~(digit[:-2] | (view[:-2] == point))
        return bool(padded.any()) or self.holds(b"+")

    def swept(self, form: Form) -> "Part":
        """With one line for each row, and nothing else. Only the lines in doubt are split here."""
        text = self.body[self.start : self.end].removesuffix(b"\n") + b"\n"
        starts, doubtful = _doubtful_lines(text, form)
        if not doubtful.any():
            return self
        pieces: list[bytes] = []
        kept, aside = ~doubtful, []
        for first, last in _runs(doubtful):
            piece = text[starts[first] : starts[last]]
            if not doubtful[first]:
                pieces.append(piece)
                continue
            for line, cells in split_rows(split_lines(piece), form.delimiter):
                if form.is_row(cells):
                    kept[first + line - 1] = True
                    pieces.append(form.line(cells))
                else:
                    aside.append(Row(self.first_line + first + line - 1, cells))
        clean, lines = b"".join(pieces), self.first_line + np.flatnonzero(kept)
        return replace(
            self, body=clean, start=0, end=len(clean), n_lines=len(lines), lines=lines, aside=aside
        )


def _starts_a_line_low(view: Bytes) -> bool:
    """Whether a line starts with 0 or a byte below it, as a sign, a space and a quote are."""
    return bool((view[:1] <= _ZERO).any() or ((view[:-1] == _NEWLINE) & (view[1:] <= _ZERO)).any())


def _quoted(view: Bytes) -> Flags:
    """From after each opening quote to the closing one. Eight bytes at a step, as a running sum is slow."""
    quotes = view == _QUOTE
    bits = np.packbits(quotes, bitorder="little")
    for shift in (1, 2, 4):
        bits ^= bits << shift
    bits[1:] ^= np.bitwise_xor.accumulate(bits[:-1] >> 7) * np.uint8(255)
    inside: Flags = np.unpackbits(bits, count=len(view), bitorder="little").view(bool) ^ quotes
    return inside


def _cell_marks(view: Bytes, form: Form) -> Flags:
    """The delimiters, or else the first byte of each word."""
    marks: Flags = view > _SPACE if form.delimiter is None else view == ord(form.delimiter)
    if form.delimiter is None:
        marks[1:] = marks[1:] > marks[:-1]
    return marks


def _doubtful_lines(text: bytes, form: Form) -> tuple[Ints, Flags]:
    """Where each line starts and the last one ends, and which lines may be anything but one whole row."""
    view = np.frombuffer(text, np.uint8)
    starts, quoted = np.r_[0, np.flatnonzero(view == _NEWLINE) + 1], _quoted(view)
    counts = np.add.reduceat(_cell_marks(view, form) & ~quoted, starts[:-1], dtype=np.int32)
    doubtful: Flags = counts != form.n_marks
    doubtful |= quoted[starts[:-1]] | quoted[starts[1:] - 1]
    odd = [found.start() for found in form.odd_start.finditer(b"\n" + text)]
    doubtful[starts.searchsorted(odd)] = True
    return starts, doubtful


def _runs(flags: Flags) -> Iterator[tuple[int, int]]:
    return pairwise([0, *(np.flatnonzero(flags[1:] != flags[:-1]) + 1).tolist(), len(flags)])
