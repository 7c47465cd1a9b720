"""Text without delimiters, where spaces alone do not part the cells rightly."""

import re
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

from ..table.dates import is_month
from ..table.names import is_id_name, is_time_name, is_trait_name
from ..table.notes import Note, Weight
from ..table.numbers import is_missing, is_number
from ..table.table import Row
from ..table.units import is_known_unit
from .split import is_comment

Span = tuple[int, int]

FIXED_NOTE = Note(
    "fixed-columns", Weight.GUESS, "The columns stand in fixed places, and blanks there were read as gaps."
)
_SAMPLE = 2000  # rows
_LONGEST = 50_000  # characters of a line
_WORD = re.compile(r"\S+")


def rejoined(rows: list[Row]) -> list[Row]:
    """With `24.5 mm`, `Week 4` and `Jan 2019` as one cell each, where that makes the rows more alike."""
    for belong in (_is_quantity, _is_label, _is_month):
        sample = rows[:_SAMPLE]
        trial = [_join(row, belong) for row in sample]
        # A unit may have a column of its own, but hardly several.
        several = sum(len(old.cells) - len(new.cells) > 1 for old, new in zip(sample, trial, strict=True))
        width = _usual_width(trial)[0]
        fitting = sum(
            width in (len(old.cells), len(new.cells)) for old, new in zip(sample, trial, strict=True)
        )
        if fitting > _usual_width(sample)[1] or (belong is _is_quantity and 2 * several > len(sample)):
            rows = [row if len(row.cells) == width else _join(row, belong) for row in rows]
    return rows


def _is_quantity(left: str, right: str) -> bool:
    return is_known_unit(right) and is_number(left)


def _is_label(left: str, right: str) -> bool:
    return (
        left.isalpha()
        and is_number(right)
        and (is_time_name(left) or is_id_name(left) or is_trait_name(left))
    )


def _is_month(left: str, right: str) -> bool:
    return left[0].isalpha() and is_month(f"{left} {right}")


def _join(row: Row, belong: Callable[[str, str], bool]) -> Row:
    cells: list[str] = []
    for cell in row.cells:
        if cells and cells[-1] and belong(cells[-1], cell):
            cells[-1] += f" {cell}"
        else:
            cells.append(cell)
    return Row(row.line, cells)


def _usual_width(rows: Sequence[Row]) -> tuple[int, int]:
    """And how many rows have it."""
    return next(iter(Counter(len(row.cells) for row in rows).most_common(1)), (0, 0))


def fixed_columns(lines: Sequence[str], rows: Sequence[Row]) -> list[Span]:
    """Where each column stands, if the rows leave blanks for their gaps. Nothing if they may be just short."""
    data = [row for row in rows[:_SAMPLE] if is_numeric_row(row.cells)]
    texts = [lines[row.line - 1] for row in data]
    if len(texts) < 2 or any("\t" in text or '"' in text or len(text) > _LONGEST for text in texts):
        return []
    spans = _inked(texts)
    cut = list(filter(None, (cut_at(text, spans) for text in texts)))
    if len(cut) < len(texts):
        return []
    short = [(text, cells) for text, cells in zip(texts, cut, strict=True) if not all(cells)]
    if short and not (_is_filled(cut) and _are_gaps(short, spans)):
        return []
    # A visit that nobody attended shows only in the room that it takes, which a header may confirm.
    roomy, above = _with_empty(spans), rows[: rows.index(data[0])]
    confirmed = len(_join(above[-1], _is_label).cells) == len(roomy) if above else bool(short)
    if len(roomy) > len(spans) and confirmed:
        return roomy
    return spans if short else []


def _inked(texts: Sequence[str]) -> list[Span]:
    """The stretches in which any line has a character."""
    inked = np.zeros(max(map(len, texts)), dtype=bool)
    for text in texts:
        inked[: len(text)] |= np.frombuffer(text.encode("utf-32-le"), np.uint32) != ord(" ")
    edges = np.flatnonzero(np.diff(inked, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def _with_empty(spans: Sequence[Span]) -> list[Span]:
    """With a column wherever equally wide ones leave room for just one more."""
    if len(spans) < 4:
        return list(spans)
    found = list(spans)
    for side in (1, 0):  # flush right, or left
        steps = [later[side] - earlier[side] for earlier, later in pairwise(spans[1:])]
        pitch = min(steps)
        if all(step % pitch == 0 for step in steps):
            for (start, end), step in zip(spans[1:], steps, strict=False):
                found += [(start + shift, end + shift) for shift in range(pitch, step, pitch)]
            break
    return sorted(found)


def is_numeric_row(cells: Sequence[str]) -> bool:
    """Mostly numbers, or an id with its one value; not `Study 12`."""
    numbers = sum(is_number(cell) or is_missing(cell) for cell in cells)
    one_value = numbers == 1 and len(cells) == 2 and not cells[0].isalpha()
    worded = len(cells) > 2 and numbers >= 2 and not any(map(is_number, cells[: len(cells) - numbers]))
    return not is_comment(cells[0]) and (2 * numbers > len(cells) or one_value or worded)


def _is_filled(cut: Sequence[list[str]]) -> bool:
    """Numbers that merely drift from line to line would each make a column of their own."""
    return 2 * sum(sum(map(bool, cells)) for cells in cut) > len(cut) * len(cut[0])


def _are_gaps(short: Sequence[tuple[str, list[str]]], spans: Sequence[Span]) -> bool:
    """A row that only ends early may lack any of its values, unless blanks show that this is how gaps are written."""
    holes = any(not left and right for _, cells in short for left, right in pairwise(cells))
    padded = all(len(text) >= spans[-1][1] for text, _ in short)
    roomy = all(start - end > 1 for (_, end), (start, _) in pairwise(spans))
    return holes or padded or (roomy and len(short) > 1)


def cut_at(line: str, spans: Sequence[Span]) -> list[str] | None:
    """None unless each word stands under one column, and has it alone."""
    cells, (starts, ends) = [""] * len(spans), zip(*spans, strict=True)
    for word in _WORD.finditer(line):
        under = range(bisect_right(ends, word.start()), bisect_left(starts, word.end()))
        if len(under) != 1 or cells[under[0]]:
            return None
        cells[under[0]] = word[0]
    return cells


def split_fixed(lines: Sequence[str], rows: Sequence[Row], spans: Sequence[Span]) -> list[Row]:
    """Titles, headers and the names of blocks stay as they were."""

    def split(row: Row) -> Row:
        lacks = len(row.cells) < len(spans) and is_numeric_row(row.cells)
        return Row(row.line, (cut_at(lines[row.line - 1], spans) if lacks else None) or row.cells)

    return list(map(split, rows))
