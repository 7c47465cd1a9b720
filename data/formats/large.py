"""Large text files: the two ends go through the usual stages, and pandas parses what lies between.

Lines in between that are not rows join the ends, so that they are skipped or refused as in a small file. Where the
middle overturns what the ends said, its rows join them too, and the file is parsed again.
"""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import accumulate

from ..locate.locate import Located
from ..locate.split import QUOTED_LINES, is_comment
from ..table.column import Column, TextColumn
from ..table.errors import AmbiguityError, DataError
from ..table.numbers import uses_decimal_comma
from ..table.request import Request
from ..table.table import Row
from .cells import Parsed, locate_lines, text_columns
from .ends import Ends
from .parsing import Parser
from .parts import Form, IrregularError, Part, line_after, row_after
from .respelling import respelt

_MOST_TRIES = 3


def read_large(body: bytes, request: Request, given: bool | None) -> Parsed | None:
    """None where the file defeats it, and the plain reader must take over. Summaries among the rows remain."""
    try:
        body, notes = respelt(body, given)
        ends = Ends.of(body, given)
        telling = ends.telling_rows()
    except IrregularError:
        return None
    for _ in range(_MOST_TRIES):
        try:
            parsed = _read(ends, telling, request, given)
            return parsed._replace(found=replace(parsed.found, notes=(*notes, *parsed.found.notes)))
        except IrregularError as error:
            if not error.rows:
                break
            telling += error.rows
    return None


def _read(ends: Ends, telling: list[Row], request: Request, given: bool | None) -> Parsed:
    delimiter, sample = ends.delimiter, ends.with_rows(telling)
    found = locate_lines(sample, request, delimiter)
    whole = locate_lines(sample, replace(request, keep_summaries=True), delimiter)
    if whole.rows[: len(found.rows)] != found.rows:  # only those under the table can be cut off here
        found, request = whole, replace(request, keep_summaries=True)
    if found.rows[0].line > ends.head_lines or found.rows[-1].line <= ends.before_tail:
        raise IrregularError
    try:
        samples, comma = text_columns(found, given, delimiter)
    except AmbiguityError:
        samples, comma = text_columns(found, False, delimiter)  # the middle of the file may settle the mark

    parts, form = _parts(ends, found), _form(found, ends)
    n_head = sum(row.line <= ends.head_lines for row in found.rows)
    parser = Parser(form, samples, n_head, padded=parts[0].holds(f"{delimiter or ''} ".encode()))
    swept, columns = parser.read(parts, sweep=bool(found.blocks))
    if not found.blocks and _hides_other_lines(columns[0], form):
        swept, columns = parser.read(parts, sweep=True)

    _check_ends(found, ends, swept)
    if aside := [row for part in swept[1:-1] for row in part.aside]:
        found = _explained(found, ends, telling, aside, swept, request)
    if given is None and _overturns_decimal_mark(samples, columns, delimiter, comma):
        return _read(ends, telling, request, not comma)
    return Parsed(found, columns, delimiter, comma, _line_finder(swept))


def _parts(ends: Ends, found: Located) -> list[Part]:
    """From the table's first row to its last, each with the number of its first line."""
    body, cuts, first = ends.body, ends.cuts, found.rows[0].line
    start = line_after(body, 0, first - 1)
    end = line_after(body, cuts[-1], found.rows[-1].line - ends.before_tail - 1)
    parts = [Part.of(body, start, cuts[0]), *ends.middle, Part.of(body, cuts[-1], row_after(body, end, end))]
    lines = accumulate((part.n_lines for part in parts), initial=first)
    return [replace(part, first_line=line) for part, line in zip(parts, lines, strict=False)]


def _form(found: Located, ends: Ends) -> Form:
    names, row = found.header.source, next(row for row in ends.head if row.line == found.rows[0].line)
    return Form(
        ends.delimiter,
        width=len(row.cells),
        used=range(found.margin, found.margin + len(found.header.names)),
        header=names.cells if names else None,
        numbered=is_comment(row.cells[0]),
        names=frozenset(name for level in found.blocks for name in level.names),
    )


def _check_ends(found: Located, ends: Ends, parts: Sequence[Part]) -> None:
    """The parser must have taken the same rows from the two ends as the usual stages did."""
    taken = {row.line for row in found.rows}
    if any(row.line in taken for part in parts for row in part.aside):
        raise IrregularError
    if parts[0].n_lines + parts[-1].n_lines != sum(map(ends.is_end, found.rows)):
        raise IrregularError


def _hides_other_lines(first: Column, form: Form) -> bool:
    """Beside ids of text, a row that was commented out, or the header `id,8,10`, parses like any row."""
    if not isinstance(first, TextColumn):
        return False
    comments = not form.numbered and "#" in first.joined and "\n#" in first.joined
    return comments or (form.header is not None and form.header[form.used.start] in first.levels)


def _overturns_decimal_mark(
    samples: Sequence[TextColumn], columns: Sequence[Column], delimiter: str | None, comma: bool
) -> bool:
    """Columns that parsed as numbers agree with the ends, so only the other mark in some text can differ."""
    texts = [*samples, *(column for column in columns if isinstance(column, TextColumn))]
    if not any(("." if comma else ",") in column.joined for column in texts):
        return False
    return uses_decimal_comma([column.with_marks() for column in texts], delimiter) != comma


def _explained(
    found: Located, ends: Ends, telling: list[Row], aside: list[Row], parts: Sequence[Part], request: Request
) -> Located:
    """With notes on the lines that were set aside. A short or long row among them is refused."""
    try:
        again = locate_lines(ends.with_rows([*telling, *aside]), request, ends.delimiter)
    except DataError:
        # A cut may have fallen within a quoted cell, or what looked like an empty column is an indent.
        quoted = [row.line for row in aside if any('"' in cell for cell in row.cells)]
        if found.margin or any(
            abs(line - part.first_line) < QUOTED_LINES for line in quoted[:100] for part in parts
        ):
            raise IrregularError from None
        raise
    if (again.header, again.rows, again.blocks) != (found.header, found.rows, found.blocks):
        raise IrregularError(*aside)
    return again


def _line_finder(parts: Sequence[Part]) -> Callable[[int], int]:
    starts = [0, *accumulate(part.n_lines for part in parts)]

    def line(row: int) -> int:
        index = bisect_right(starts, row) - 1
        return parts[index].line(row - starts[index])

    return line
