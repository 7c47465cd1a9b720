"""From rows of cells to columns: the stages that all formats of text share."""

from ..locate.locate import Located, locate
from ..locate.split import Row
from ..table.column import TextColumn
from ..table.errors import OptionError
from ..table.notes import Remedy
from ..table.numbers import uses_decimal_comma
from ..table.request import Request
from ..table.wording import quoted


def given_comma(request: Request) -> bool | None:
    if request.decimal is None:
        return None
    if request.decimal.lower() not in ("point", "comma", ".", ","):
        raise OptionError(
            Remedy("decimal") + f" is point or comma, not {quoted(request.decimal)}.", "decimal"
        )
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
