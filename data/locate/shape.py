"""What a table's rows look like, and so where they start and end."""

import re
from collections import Counter
from collections.abc import Sequence

from ..table.dates import is_date
from ..table.errors import DataError
from ..table.names import JOINING_WORDS
from ..table.numbers import is_censored, is_missing, is_number
from ..table.table import Row, check_width

_SAMPLE = 300  # rows from the top, and as many from the rest
_MOST_CELLS = 20_000  # of those rows, that are judged
_MOST_METADATA = 30  # lines
_NO_NUMBERS = "The file has no data: no line holds a table of numbers."


def is_datum(cell: str) -> bool:
    return is_number(cell) or is_censored(cell) or is_date(cell)


def used_width(cells: Sequence[str]) -> int:
    """The width without empty cells at the end."""
    width = len(cells)
    while width and not cells[width - 1]:
        width -= 1
    return width


class Shape:
    """What the table's rows look like: their usual width, and which columns hold numbers."""

    def __init__(self, rows: Sequence[Row]) -> None:
        sample = [*rows[:_SAMPLE], *rows[_SAMPLE :: max(1, len(rows) // _SAMPLE)]]
        check_width(max(used_width(row.cells) for row in sample))
        step = max(1, sum(len(row.cells) for row in sample) // _MOST_CELLS)
        kinds = [[is_datum(cell) for cell in row.cells] for row in sample[::-step]]
        votes: Counter[int] = Counter()
        for row, kind in zip(sample[::-step], kinds, strict=True):
            # Rows vote by their share of numbers, so that much prose cannot outvote a small table.
            votes[len(kind)] += (
                round(100 * sum(kind) / sum(map(bool, row.cells))) if len(kind) > 1 else sum(kind)
            )
        self.width = max(votes, key=lambda width: (votes[width], width))
        if not votes[self.width]:
            raise DataError(_NO_NUMBERS)
        full = [(r.cells, k) for r, k in zip(sample[::-step], kinds, strict=True) if len(k) == self.width]
        full = [(cells, kind) for cells, kind in full if any(kind)]
        self.numeric = [
            2 * sum(kind[j] for _, kind in full) >= max(1, sum(not is_missing(cells[j]) for cells, _ in full))
            for j in range(self.width)
        ]

    def is_data(self, cells: Sequence[str]) -> bool:
        """Whether a row at the edge belongs to the table. A mostly numeric line always does."""
        filled = [cell for cell in cells if cell]
        numbers = sum(map(is_datum, filled))
        marks = sum(map(is_missing, filled))
        if len(filled) == 2 and filled[0].endswith((":", "=")):
            return False
        if 2 * (numbers + marks) > len(filled) and (numbers or len(filled) > 1):
            return True
        if len(filled) < 2 or len(cells) < self.width - 1 or used_width(cells) > self.width:
            return False
        under = [cell for cell, numeric in zip(cells, self.numeric, strict=False) if numeric]
        if not JOINING_WORDS.isdisjoint(under):
            return False
        words = sum(not (is_datum(cell) or is_missing(cell)) for cell in under)
        return 2 * words <= sum(map(bool, under)) and (words == 0 or any(map(is_datum, under)))

    def is_metadata(self, cells: Sequence[str]) -> bool:
        """`Study, 12` or `Exported, 2021-03-04`, in a table that is wider."""
        filled = [cell for cell in cells if cell]
        return len(filled) <= 2 and not is_datum(filled[0]) and not is_missing(filled[0])


def extent(rows: Sequence[Row], shape: Shape) -> tuple[int, int]:
    """Where the rows of data start and end."""
    start = next((i for i, row in enumerate(rows) if shape.is_data(row.cells)), None)
    if start is None:
        raise DataError(_NO_NUMBERS)
    start = _past_metadata(rows, start, shape)
    end = next(i for i in range(len(rows), start, -1) if shape.is_data(rows[i - 1].cells))
    while end < len(rows) and _carries_on(rows[end], rows[end - 1], shape):
        end += 1
    while start and _carries_on(rows[start - 1], rows[start], shape):
        start -= 1
    return start, end


def _past_metadata(rows: Sequence[Row], start: int, shape: Shape) -> int:
    """Short lines with a number in them, such as a date, that come before a full line of names."""
    for i in range(start, min(start + _MOST_METADATA, len(rows) - 1)):
        cells = rows[i].cells
        filled = sum(map(bool, cells))
        if filled > 2 and filled >= sum(shape.numeric) and len(cells) >= shape.width - 1:
            names = not shape.is_data(cells) or (rows[i].line > rows[i - 1].line + 1 and shape.width > 3)
            if i > start and names:
                rest = range(i, len(rows))
                return next((k for k in rest if shape.is_data(rows[k].cells)), start)
            break
        if filled > 2 and shape.is_data(cells):
            break
        if filled == 2 and not shape.is_metadata(cells):
            break
    return start


def _carries_on(row: Row, edge: Row, shape: Shape) -> bool:
    """A row beside the table that has only its id, or is cut short, is no title and no footnote."""
    if abs(row.line - edge.line) > 1 or not row.cells[0]:
        return False
    own, other = (re.sub(r"\d+", "0", each.cells[0]) for each in (row, edge))
    if own == other and ("0" in own or len(row.cells) == shape.width):
        return True
    under = [cell for cell, numeric in zip(row.cells, shape.numeric, strict=False) if numeric]
    named = "0" not in other and not shape.numeric[0] and not own.endswith((":", "="))
    values = all(is_number(cell) and not re.fullmatch(r"(19|20)\d\d", cell) for cell in under)
    return named and bool(under) and values and len(row.cells) < shape.width
