"""Large text files: the two ends go through the usual stages, and pandas parses what lies between.

Lines in between that are not rows join the ends, so that they are skipped or refused as in a small file.
Where the middle overturns what the ends said, this module declines, and the plain reader takes over.
"""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import accumulate, pairwise

from ..locate.locate import Located
from ..locate.split import choose_delimiter, is_comment, split_rows
from ..locate.summaries import may_hold_summaries
from ..table.column import Column, TextColumn
from ..table.errors import DataError
from ..table.numbers import uses_decimal_comma
from ..table.request import Request
from ..table.table import Row
from ..table.threads import in_threads
from .cells import Parsed, locate_lines, text_columns
from .decode import split_lines
from .parsing import IrregularError, Parser
from .parts import Form, Part, line_after, row_after

_HEAD, _TAIL, _PART = 2**14, 2**12, 3 * 2**20
_LEAST_LINES = 20  # of each end and part, however wide the table


def read_large(body: bytes, request: Request, given: bool | None) -> Parsed | None:
    try:
        return _read(body, request, given)
    except IrregularError:
        return None


def _read(body: bytes, request: Request, given: bool | None) -> Parsed:
    cuts, stop = _cuts(body)
    head, tail = split_lines(body[: cuts[0]])[:-1], split_lines(body[cuts[-1] : stop])
    delimiter = choose_delimiter(head, given)
    if delimiter is not None and not delimiter.isascii():
        raise IrregularError
    middle = in_threads(lambda span: Part.of(body, *span), list(pairwise(cuts)))
    skipped = len(head) + sum(part.n_lines for part in middle)
    first = list(split_rows(head, delimiter))
    last = [Row(row.line + skipped, row.cells) for row in split_rows(tail, delimiter)]
    found = locate_lines([*first, *last], request, delimiter)
    first_line, last_line = found.rows[0].line, found.rows[-1].line
    if first_line > len(head) or last_line <= skipped:
        raise IrregularError
    try:
        samples, comma = text_columns(found, given, delimiter)
    except DataError:
        raise IrregularError from None  # the middle of the file may settle the decimal mark

    start, end = line_after(body, 0, first_line - 1), line_after(body, cuts[-1], last_line - skipped - 1)
    parts = [Part.of(body, start, cuts[0]), *middle, Part.of(body, cuts[-1], row_after(body, end, end))]
    parts = _numbered(parts, first_line)
    form = _form(found, next(row for row in first if row.line == first_line), delimiter)
    n_head = sum(row.line <= len(head) for row in found.rows)
    parser = Parser(form, samples, n_head, padded=f"{delimiter or ''} ".encode() in body[start : cuts[0]])
    swept, columns = parser.read(parts, sweep=False)
    if _hides_other_lines(columns[0], form):
        swept, columns = parser.read(parts, sweep=True)

    _check_ends(found, swept, n_head)
    if aside := [row for part in swept[1:-1] for row in part.aside]:
        found = _explained(found, [*first, *aside, *last], aside, request, delimiter)
    if not request.keep_summaries and may_hold_summaries(columns):
        raise IrregularError
    if given is None and _overturns_decimal_mark(samples, columns, delimiter, comma):
        raise IrregularError
    return Parsed(found, columns, delimiter, comma, _line_finder(swept))


def _check_ends(found: Located, parts: Sequence[Part], n_head: int) -> None:
    """The parser must have taken the same rows from the two ends as the usual stages did."""
    taken = {row.line for row in found.rows}
    if any(row.line in taken for part in parts for row in part.aside):
        raise IrregularError
    if parts[0].n_lines != n_head or parts[-1].n_lines != len(found.rows) - n_head:
        raise IrregularError


def _cuts(body: bytes) -> tuple[list[int], int]:
    """Where the head ends, each part starts and the tail starts; and where the tail ends."""
    stop = len(body)
    while stop > _HEAD and not body[max(0, stop - _TAIL) : stop].strip(b",;\t \r\n"):
        stop -= _TAIL  # spreadsheets leave many empty rows at the end
    stop = stop if stop == len(body) else line_after(body, stop)
    resume = max(0, stop - 2 * _TAIL)
    for _ in range(_LEAST_LINES):
        resume = max(0, body.rfind(b"\n", 0, resume))
    cuts = [row_after(body, 0, line_after(body, _HEAD, _LEAST_LINES))]
    while cuts[-1] < resume:
        at = min(resume, line_after(body, cuts[-1] + _PART, _LEAST_LINES))
        cuts.append(row_after(body, cuts[-1], at))
    if len(cuts) < 2 or cuts[-1] >= stop:
        raise IrregularError
    return cuts, stop


def _numbered(parts: Sequence[Part], first_line: int) -> list[Part]:
    lines = accumulate((part.n_lines for part in parts), initial=first_line)
    return [replace(part, first_line=line) for part, line in zip(parts, lines, strict=False)]


def _form(found: Located, row: Row, delimiter: str | None) -> Form:
    names = found.header.source
    return Form(
        delimiter,
        width=len(row.cells),
        used=range(found.margin, found.margin + len(found.header.names)),
        header=names.cells if names else None,
        numbered=is_comment(row.cells[0]),
    )


def _hides_other_lines(first: Column, form: Form) -> bool:
    """Beside ids of text, a row that was commented out, or the header `id,8,10`, parses like any row."""
    if not isinstance(first, TextColumn):
        return False
    comments = not form.numbered and "#" in first.joined and "\n#" in first.joined
    return comments or (form.header is not None and form.header[form.used.start] in first.levels)


def _overturns_decimal_mark(
    samples: Sequence[TextColumn], columns: Sequence[Column], delimiter: str | None, comma: bool
) -> bool:
    """Columns that parsed as numbers agree with the ends, so only those left as text can differ."""
    texts = [column.with_marks() for column in columns if isinstance(column, TextColumn)]
    if not any(texts):
        return False
    return uses_decimal_comma([*(sample.with_marks() for sample in samples), *texts], delimiter) != comma


def _explained(
    found: Located, rows: list[Row], aside: list[Row], request: Request, delimiter: str | None
) -> Located:
    """With notes on the lines that were set aside. A short or long row among them is refused."""
    try:
        again = locate_lines(rows, request, delimiter)
    except DataError:
        # A cut may have fallen within a quoted cell, or what looked like an empty column is an indent.
        if found.margin or any('"' in cell for row in aside for cell in row.cells):
            raise IrregularError from None
        raise
    if (again.header, again.rows) != (found.header, found.rows):
        raise IrregularError
    return again


def _line_finder(parts: Sequence[Part]) -> Callable[[int], int]:
    starts = [0, *accumulate(part.n_lines for part in parts)]

    def line(row: int) -> int:
        index = bisect_right(starts, row) - 1
        return parts[index].line(row - starts[index])

    return line
