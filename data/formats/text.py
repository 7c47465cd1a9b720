"""A text file as a table: the stages in order."""

from collections.abc import Sequence

from ..locate.header import Header
from ..locate.locate import Located, locate
from ..locate.split import Row, choose_delimiter, is_comment, split_rows
from ..table.column import Column, TextColumn
from ..table.errors import DataError, OptionError
from ..table.numbers import uses_decimal_comma
from ..table.request import Request
from ..table.table import Layout, Table, check_width
from ..table.wording import quoted
from .decode import decode, split_lines
from .source import Source

LARGE = 2**20  # bytes from which pandas' parser repays its import


def given_comma(request: Request) -> bool | None:
    if request.decimal is None:
        return None
    if request.decimal.lower() not in ("point", "comma", ".", ","):
        raise OptionError(f"--decimal is point or comma, not {quoted(request.decimal)}.", "decimal")
    return request.decimal.lower() in ("comma", ",")


def locate_lines(rows: list[Row], request: Request, delimiter: str | None) -> Located:
    return locate(rows, request.header, spaced=delimiter is None, keep_summaries=request.keep_summaries)


def text_columns(found: Located, comma: bool | None, delimiter: str | None) -> tuple[list[TextColumn], bool]:
    cells = zip(*(row.cells for row in found.rows), strict=True)
    pairs = enumerate(zip(found.header.names, cells, strict=True), 1)
    columns = [TextColumn.of(name, position, texts) for position, (name, texts) in pairs]
    if comma is None:
        comma = uses_decimal_comma([column.levels for column in columns], delimiter)
    for column in columns:
        column.comma = comma
    return columns, comma


def _unmeasured(lines: Sequence[str], header: bool) -> tuple[Located, str | None] | None:
    """Individuals to forecast may have no value yet, which leaves no numbers to find their table by."""
    delimiter = next((mark for mark in "\t;," if any(mark in line for line in lines)), None)
    rows = [row for row in split_rows(lines, delimiter) if row.cells and not is_comment(row.cells[0])]
    if len(rows) <= header or len({len(row.cells) for row in rows}) > 1:
        return None
    check_width(len(rows[0].cells))
    names = Header(rows[0].cells, rows[0]) if header else Header([""] * len(rows[0].cells))
    return Located(names, rows[header:], 0, ()), delimiter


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
        notes += ("Commas in numbers were read as decimal marks.",)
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
