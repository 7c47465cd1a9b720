"""The rows that stand for a large text: its two ends, and any from the middle that would change what they say."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, pairwise
from typing import Self

from ..locate.shape import is_datum
from ..locate.split import choose_delimiter, is_comment, split_rows
from ..table.table import Row
from ..table.threads import in_threads
from .decode import split_lines
from .parts import IrregularError, Part, line_after, row_after

_HEAD, _TAIL, _PART = 2**14, 2**12, 3 * 2**20
_LEAST_LINES = 20  # of each end and part, however wide the table
# Each block's first rows go through the usual stages three times, which pays for blocks longer than this.
_SHORTEST_BLOCKS = 20


@dataclass(frozen=True, eq=False)
class Ends:
    body: bytes
    cuts: list[int]  # where the head ends, each part starts and the tail starts
    middle: list[Part]
    delimiter: str | None
    head: list[Row]
    tail: list[Row]
    head_lines: int
    before_tail: int  # lines

    @classmethod
    def of(cls, body: bytes, comma: bool | None) -> Self:
        """Each end grows until it reaches past any titles or footnotes."""
        head, tail = _HEAD, _TAIL
        while head < len(body) and not _has_data(body[head // 2 : head]):
            head *= 2
        stop = len(body)
        while stop > _HEAD and not body[max(0, stop - _TAIL) : stop].strip(b",;\t \r\n"):
            stop -= _TAIL  # spreadsheets leave many empty rows at the end
        stop = stop if stop == len(body) else line_after(body, stop)
        while 2 * tail < stop and not _has_data(body[stop - 2 * tail : stop - tail]):
            tail *= 2
        cuts = _cuts(body, head, max(0, stop - 2 * tail), stop)
        first, last = split_lines(body[: cuts[0]])[:-1], split_lines(body[cuts[-1] : stop])
        delimiter = choose_delimiter(first if head == _HEAD else [first[0], *first[-1000:]], comma)
        middle = in_threads(lambda span: Part.of(body, *span), list(pairwise(cuts)))
        before = len(first) + sum(part.n_lines for part in middle)
        rows = [Row(row.line + before, row.cells) for row in split_rows(last, delimiter)]
        return cls(
            body, cuts, middle, delimiter, list(split_rows(first, delimiter)), rows, len(first), before
        )

    def with_rows(self, rows: Sequence[Row]) -> list[Row]:
        return [*self.head, *(Row(*each) for each in sorted(dict(rows).items())), *self.tail]

    def is_end(self, row: Row) -> bool:
        return not self.head_lines < row.line <= self.before_tail

    def telling_rows(self) -> list[Row]:
        """The names of blocks with the rows under them, and a decimal comma where the ends have none."""
        found: list[Row] = []
        if self.delimiter != "," and self.body.find(b",", 0, self.cuts[0]) < 0 <= self.body.find(b","):
            found += self._rows_at(rb"\d,\d", most=_LEAST_LINES, lines=1)
        if any(
            sum(map(bool, row.cells)) < 3 and not is_comment(row.cells[0]) and not is_datum(row.cells[-1])
            for row in self.head[:_LEAST_LINES]
        ):
            mark = re.escape(self.delimiter or " ")
            name = rf"\n{mark}*[^\d\n#{mark}][^\n{mark}]*" if self.delimiter else r"\n *[^\d\s#]\S*(?: \w+)?"
            most = self.before_tail // _SHORTEST_BLOCKS + 1
            names = list(self._rows_at(rf"{name}{mark}*\r?(?=\n)".encode(), most=most, lines=3))
            if len(names) >= 3 * most:
                raise IrregularError
            found += names
        return [row for row in found if not self.is_end(row)]

    def _rows_at(self, pattern: bytes, most: int, lines: int) -> Iterator[Row]:
        body, at, line = self.body, self.cuts[0], self.head_lines
        for found in islice(re.compile(pattern).finditer(body, at - 1, self.cuts[-1]), most):
            start = body.rfind(b"\n", 0, found.start() + 1) + 1
            at, line = start, line + body.count(b"\n", at, start)
            for row in split_rows(split_lines(body[start : line_after(body, start, lines)]), self.delimiter):
                yield Row(line + row.line, row.cells)


def _has_data(text: bytes) -> bool:
    """Whether many of its lines have a digit and are no comments."""
    lines = [line for line in text.split(b"\n")[1:-1] if line.strip(b",;\t \r")]
    return 3 * sum(bool(re.match(rb"(?!#\D).*?\d", line)) for line in lines) >= len(lines)


def _cuts(body: bytes, head: int, resume: int, stop: int) -> list[int]:
    for _ in range(_LEAST_LINES):
        resume = max(0, body.rfind(b"\n", 0, resume))
    cuts = [row_after(body, 0, line_after(body, head, _LEAST_LINES))]
    while cuts[-1] < resume:
        at = min(resume, line_after(body, cuts[-1] + _PART, _LEAST_LINES))
        cuts.append(row_after(body, cuts[-1], at))
    if len(cuts) < 2 or cuts[-1] >= stop:
        raise IrregularError
    return cuts
