"""A text file as a table: the stages in order."""

import re
from collections.abc import Sequence
from dataclasses import replace

from ..locate.aligned import FIXED_NOTE, fixed_columns, rejoined, split_fixed
from ..locate.header import Header
from ..locate.locate import Located
from ..locate.split import choose_delimiter, is_comment, split_rows
from ..locate.summary_rows import without_labelled
from ..table.errors import DataError
from ..table.notes import Note, Weight
from ..table.request import Request
from ..table.table import Dialect, Table, check_width
from .cells import Parsed, given_comma, locate_lines, table_of, text_columns
from .decode import decode, split_lines
from .source import Source

_QUOTED_NAMES = re.compile(
    rb'(?:"[A-Za-z][^"\n]*" ){1,2000}"[A-Za-z][^"\n]*"\r?\n'
)  # as R's write.table has them
LARGE = 2**20  # bytes from which pandas' parser repays its import


def _unmeasured(lines: Sequence[str], header: bool) -> tuple[Located, str | None] | None:
    """Individuals to forecast may have no value yet, which leaves no numbers to find their table by."""
    delimiter = next((mark for mark in "\t;," if any(mark in line for line in lines)), None)
    rows = [row for row in split_rows(lines, delimiter) if row.cells and not is_comment(row.cells[0])]
    body = rows[1:] if header else rows
    if not body or len({len(row.cells) for row in rows}) > 1:
        return None
    check_width(len(rows[0].cells))
    names = Header(rows[0].cells, rows[0]) if header else Header([""] * len(rows[0].cells))
    return Located(names, body, 0, ()), delimiter


def read_text(source: Source, content: bytes, request: Request) -> Table:
    decoded, given = decode(content, request.encoding), given_comma(request)
    if request.header is None and _QUOTED_NAMES.match(decoded.body):
        request = replace(request, header=True)
    parsed = None
    if len(decoded.body) > LARGE:
        from .large import read_large

        parsed = read_large(decoded.body, request, given)
    found, columns, delimiter, comma, lines = parsed or _read_small(decoded.body, request, given)
    table = table_of(
        source, found, columns, lines, Dialect(delimiter, comma, decoded.encoding, decoded.newline)
    )
    table = replace(table, unit="line")
    if parsed is not None and not request.keep_summaries:
        table = without_labelled(table)
    notes = decoded.notes + table.notes
    if comma and given is None:
        notes += (Note("decimal-comma", Weight.REMARK, "Commas in numbers were read as decimal marks."),)
    return replace(table, notes=notes)


def _read_small(body: bytes, request: Request, given: bool | None) -> Parsed:
    lines = split_lines(body)
    delimiter = choose_delimiter(lines, given)
    rows, notes = list(split_rows(lines, delimiter)), []
    if delimiter is None:
        if spans := fixed_columns(lines, rows):
            rows, notes = split_fixed(lines, rows, spans), [FIXED_NOTE]
        rows = rejoined(rows)
    try:
        found = locate_lines(rows, request, delimiter)
    except DataError:
        if not request.new_individuals or not (unmeasured := _unmeasured(lines, bool(request.header))):
            raise
        found, delimiter = unmeasured
    columns, comma = text_columns(found, given, delimiter)
    found = replace(found, notes=(*notes, *found.notes))
    return Parsed(found, columns, delimiter, comma, [row.line for row in found.rows].__getitem__)
