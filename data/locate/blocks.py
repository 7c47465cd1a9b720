"""Groups as blocks of rows, each under a row that holds only its name."""

import re
from collections.abc import Sequence
from itertools import islice, pairwise
from typing import NamedTuple

from ..table.names import category_name, has_digit, is_id_name, is_trait_name
from ..table.numbers import is_missing
from ..table.table import Row
from .shape import Shape, is_datum
from .split import is_rule

_MOST_LEVELS = 2  # litters within treatments


class Blocks(NamedTuple):
    """The rows that name the blocks of one level, in the order of the file."""

    lines: list[int]
    names: list[str]
    place: int = 0  # of the names in their rows

    @property
    def title(self) -> str:
        return category_name(self.names)


def find_blocks(rows: Sequence[Row], shape: Shape, spaced: bool) -> list[Blocks]:
    """The outer level first. Nothing unless the first block has its name too."""
    lone = [i for i, row in enumerate(rows) if _is_lone(row.cells, shape, spaced)]
    if len(lone) < 2:
        return []
    ids = {_form(cell) for row in rows[:1000] if shape.is_data(row.cells) for cell in row.cells[:3]}
    naming = {i for i in lone if _form(_name(rows[i])) not in ids}
    # The data start at the first row of numbers, or at the second if that is a header of times.
    starts = islice((i for i, row in enumerate(rows) if i not in naming and shape.is_data(row.cells)), 2)
    heads = next(filter(None, (_heads(rows, naming, shape, start) for start in starts)), [])
    if len(heads) < 2:
        return []
    depth = min(_MOST_LEVELS, len(heads[0]), max(map(len, heads[1:])))
    levels = [[head[-level] for head in heads if len(head) >= level] for level in range(depth, 0, -1)]
    return [
        Blocks([row.line for row in level], list(map(_name, level)), _place(level[0])) for level in levels
    ]


def corner_blocks(header: Row, body: Sequence[Row]) -> list[Blocks]:
    """A header that stands again over each block, with the block's name in its corner."""
    again = [row for row in body if row.cells[1:] == header.cells[1:] and row.cells[0] != header.cells[0]]
    rows, corner = [header, *again], header.cells[0]
    if again and (is_id_name(corner) or _are_ids(again, body)):
        return []
    if not again or len(header.cells) < 3 or any(not row.cells[0] or is_datum(row.cells[0]) for row in rows):
        return []
    return [Blocks([row.line for row in rows], [row.cells[0] for row in rows])]


def _are_ids(rows: Sequence[Row], body: Sequence[Row]) -> bool:
    """An individual's small scores may equal the header's times by chance."""
    lines, forms = {row.line for row in rows}, {_form(row.cells[0]) for row in rows}
    return any(_form(row.cells[0]) in forms for row in body if row.line not in lines)


def _is_lone(cells: Sequence[str], shape: Shape, spaced: bool) -> bool:
    filled = [cell for cell in cells if cell]
    if is_datum(filled[0]) or is_missing(filled[0]) or is_rule(cells):
        return False
    if len(filled) == 1:
        return True
    if spaced and len(cells) == 2 < shape.width and is_trait_name(cells[0]):
        return True
    # Split at spaces, `High dose` has two cells, and a row of data that was cut short has no word but its id.
    return spaced and len(cells) < shape.width and not shape.is_data(cells) and sum(map(is_datum, cells)) <= 1


def _heads(rows: Sequence[Row], naming: set[int], shape: Shape, start: int) -> list[list[Row]]:
    """For each block, the rows of names over it. A header may stand between."""
    heads, headers = [], []
    for last in sorted(i for i in naming if i + 1 not in naming and i + 2 >= start):
        below = [row for row in rows[last + 1 : last + 3] if not is_rule(row.cells)]
        if any(shape.is_data(row.cells) for row in below):
            first = next(i for i in range(last, -1, -1) if i - 1 not in naming)
            heads.append(list(rows[first : last + 1]))
            headers.append(below[0].cells)
    if not heads or heads[0][0].line > rows[start].line:
        return []
    # Over a header that does not stand again, the first may be a title, and the others ids without values.
    over_data = shape.is_data(headers[0]) or headers.count(headers[0]) == len(headers)
    return heads if over_data or has_digit(rows[start].cells[0]) else []


def has_header(rows: Sequence[Row], blocks: Sequence[Blocks], shape: Shape) -> bool:
    """A row of numbers is one if it stands over the first block's name, or under every name."""
    names = set(blocks[-1].lines)
    under = [after.cells for row, after in pairwise(rows) if row.line in names]
    over = [row for row in rows if row.line < blocks[0].lines[0] and len(row.cells) > 2]
    return under.count(under[0]) == len(under) or (bool(over) and shape.is_data(over[-1].cells))


def _form(text: str) -> str:
    return re.sub(r"\d+", "0", text)


def _name(row: Row) -> str:
    return " ".join(filter(None, row.cells)).removesuffix(":").strip()


def _place(row: Row) -> int:
    return next(j for j, cell in enumerate(row.cells) if cell)
