"""A large text, spelt so that pandas finds the cells that the plain reader would."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ..locate.aligned import FIXED_NOTE, Span, fixed_columns, is_numeric_row, rejoined
from ..locate.split import choose_delimiter, split_rows
from ..table.dates import month_number
from ..table.notes import Note
from ..table.numbers import is_number
from ..table.table import Row
from .decode import split_lines
from .parts import IrregularError, line_after

_HEAD, _PART = 2**16, 2**22
_SPACE, _POINT, _NEWLINE = b" .\n"


def respelt(body: bytes, comma: bool | None) -> tuple[bytes, tuple[Note, ...]]:
    lines = split_lines(body[: line_after(body, _HEAD)])
    delimiter = choose_delimiter(lines, comma)
    if delimiter is not None and not delimiter.isascii():
        if b"\t" in body:
            raise IrregularError
        return body.replace(delimiter.encode(), b"\t"), ()
    if delimiter is not None:
        return body, ()
    rows = list(split_rows(lines[:500], None))
    if spans := fixed_columns(lines, rows):
        first = next(row.line for row in rows if is_numeric_row(row.cells))
        return _with_gaps_marked(body, line_after(body, 0, first - 1), spans), (FIXED_NOTE,)
    return _with_cells_joined(body, rows), ()


def _with_cells_joined(body: bytes, rows: list[Row]) -> bytes:
    """`24.5 mm` becomes `24.5mm`, and `Week 4` becomes `Week:4`."""
    joined = [new for old, new in zip(rows, rejoined(rows), strict=True) if new != old]
    pairs = {tuple(cell.split(" ", 1)) for row in joined for cell in row.cells if " " in cell}
    if pairs and not body.endswith(b"\n"):
        body += b"\n"
    for unit in {right for left, right in pairs if is_number(left)}:
        for end in " \r\n":
            body = body.replace(f" {unit}{end}".encode(), f"{unit}{end}".encode())
    for word in {left for left, _ in pairs if not is_number(left)}:
        body = body.replace(f"{word} ".encode(), f"{word}{'-' if month_number(word) else ':'}".encode())
    return body


def _with_gaps_marked(body: bytes, start: int, spans: Sequence[Span]) -> bytes:
    """With a dot wherever a row of fixed columns is blank."""
    pieces = [body[:start]]
    while start < len(body):
        end = line_after(body, start + _PART)
        lines = body[start:end].replace(b"\r", b"").removesuffix(b"\n").split(b"\n")
        width = max(spans[-1][1], *map(len, lines))
        if width * len(lines) > 16 * _PART:
            raise IrregularError
        cells = np.array(lines, dtype=f"S{width + 1}").view(np.uint8).reshape(len(lines), width + 1)
        cells[cells == 0] = _SPACE
        blank = cells == _SPACE
        # Rows have digits and keep the gutters clear. Any other line is left for the usual stages.
        is_row = (
            ((cells[:, spans[1][0] :] - np.uint8(ord("0"))) < 10).any(axis=1)
            & (cells[:, 0] != ord("#"))
            & (cells < 128).all(axis=1)
        )
        for (_, left), (right, _) in pairwise(spans):
            is_row &= blank[:, left:right].any(axis=1)
        for left, right in spans:
            cells[is_row & blank[:, left:right].all(axis=1), (left + right) // 2] = _POINT
        cells[:, -1] = _NEWLINE
        pieces.append(cells.tobytes())
        start = end
    return b"".join(pieces)
