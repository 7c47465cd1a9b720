"""A text file as a table: the stages in order."""

from collections.abc import Sequence

from ..locate.header import Header
from ..locate.locate import Located
from ..locate.split import choose_delimiter, is_comment, split_rows
from ..table.column import Column
from ..table.errors import DataError
from ..table.notes import Note, Weight
from ..table.request import Request
from ..table.table import Layout, Table, check_width
from .cells import given_comma, locate_lines, text_columns
from .decode import decode, split_lines
from .source import Source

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


def read_text(source: Source, request: Request) -> Table:
    decoded, given = decode(source.content, request.encoding), given_comma(request)
    large = None
    if len(decoded.body) > LARGE:
        from .large import read_large

        large = read_large(decoded.body, request, given)
    columns: list[Column]
    if large is not None:
        found, columns, delimiter, comma, line = large
    else:
        lines = split_lines(decoded.body)
        delimiter = choose_delimiter(lines, given)
        try:
            found = locate_lines(list(split_rows(lines, delimiter)), request, delimiter)
        except DataError:
            if not request.new_individuals or not (unmeasured := _unmeasured(lines, bool(request.header))):
                raise
            found, delimiter = unmeasured
        texts, comma = text_columns(found, given, delimiter)
        columns, line = list(texts), [row.line for row in found.rows].__getitem__
    notes = decoded.notes + found.notes
    if comma and given is None:
        notes += (Note("decimal-comma", Weight.REMARK, "Commas in numbers were read as decimal marks."),)
    return Table(
        name=source.name,
        columns=tuple(columns),
        n_rows=len(columns[0]),
        has_header=found.header.source is not None,
        path=source.path,
        content=source.content,
        credit=source.credit,
        notes=notes,
        layout=Layout(delimiter, comma, decoded.encoding, decoded.newline, found.header.row_names),
        unit="line",
        line=line,
    )
