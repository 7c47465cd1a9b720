"""Finding the table among titles, comments, headers and footnotes."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache

from ..table.errors import DataError
from ..table.notes import Note, Weight
from ..table.numbers import is_number
from ..table.table import Row, check_width
from ..table.units import common_units, is_known_unit, unit_of, without_unit
from ..table.wording import counted, line_numbers, quoted
from .blocks import Blocks, corner_blocks, find_blocks, has_header
from .header import Header, find_header
from .shape import Shape, extent, is_datum, used_width
from .split import is_comment, is_rule
from .summaries import label, skipped_note, without_summaries

_SAMPLE = 200
_SKIPPED = {
    "header-again": "The header stands again on {}, which was skipped.",
    "text-above": "Text above the table was skipped: {}.",
    "comments": "Comments that start with # were skipped: {}.",
    "text-below": "Text below the table was skipped: {}.",
    "other-text": "Text that names no individual was skipped: {}.",
    "ruled-lines": "Ruled lines within the table were skipped: {}.",
}


@dataclass(frozen=True)
class Located:
    header: Header
    rows: list[Row]  # all of one width
    margin: int  # empty columns cut from the left
    notes: tuple[Note, ...]
    around: tuple[Row, ...] = ()  # the rows above and below, with the header's own
    blocks: tuple[Blocks, ...] = ()


def locate(
    rows: list[Row],
    header: bool | None,
    unit: str = "line",
    spaced: bool = False,
    keep_summaries: bool = False,
) -> Located:
    """`spaced` says that the cells were split at spaces, so that prose has cells too."""
    if not rows:
        raise DataError("The file is empty: it has no data.")
    rows, comments = _without_comments(rows, spaced)
    written, rows = rows, _without_units(rows)
    shape = Shape(rows)
    blocks = find_blocks(rows, shape, spaced)
    if header is None and blocks and has_header(rows, blocks, shape):
        header = True
    rows = _without_names(rows, blocks)
    start, end = extent(rows, shape)
    around = [*rows[:start], *rows[end:]]
    names, body, above = find_header(rows[:start], rows[start:end], shape.numeric, header, spaced, unit)
    if names.source is not None:
        around += [names.source] if names.source not in around else []
        if not blocks and (blocks := corner_blocks(names.source, body)):
            names, body = replace(names, names=["", *names.names[1:]]), _without_names(body, blocks)
    body, summaries = (body, []) if keep_summaries else without_summaries(body, names.names)
    body, again = _without_header(body, names.source, bool(blocks))
    if not body:
        raise DataError("The file has a header but no data.")
    body, rules = _without_rules(body)
    notes = [
        *skipped("header-again", again, unit),
        *names.notes,
        *skipped("text-above", above, unit),
        *skipped("comments", comments, unit),
        *([skipped_note(map(label, summaries), [row.line for row in summaries], unit)] if summaries else []),
        *skipped("text-below", rows[end:], unit),
        *skipped("ruled-lines", rules, unit),
    ]
    found = _rectangle(names, _as_written(body, written), shape.width, unit, notes)
    around = [Row(row.line, row.cells[found.margin :]) for row in _as_written(sorted(around), written)]
    return replace(found, around=tuple(around), blocks=tuple(blocks))


def _without_units(rows: list[Row]) -> list[Row]:
    """So that `24.5 mm` is judged as the number that it is."""
    units = common_units([row.cells for row in rows[:_SAMPLE]])
    if not units:
        return rows

    @cache
    def bare(cell: str) -> str:
        unit = unit_of(cell)
        return without_unit(cell, unit) if unit and (unit in units or is_known_unit(unit)) else cell

    return [Row(row.line, list(map(bare, row.cells))) for row in rows]


def _as_written(rows: list[Row], written: list[Row]) -> list[Row]:
    by_line = {row.line: row for row in written}
    return [by_line[row.line] for row in rows]


def _without_names(rows: list[Row], blocks: Sequence[Blocks]) -> list[Row]:
    lines = {line for level in blocks for line in level.lines}
    return [row for row in rows if row.line not in lines] if lines else rows


def skipped(kind: str, rows: Sequence[Row], unit: str) -> list[Note]:
    """A note on these rows, if there are any."""
    lines = line_numbers(unit, [row.line for row in rows])
    return [Note(kind, Weight.REMARK, _SKIPPED[kind].format(lines))] if rows else []


def _without_header(body: list[Row], header: Row | None, in_blocks: bool) -> tuple[list[Row], list[Row]]:
    """Outside blocks, a row of numbers that equals the header may be data."""
    if header is None or (is_datum(header.cells[0]) and not in_blocks):
        return body, []
    again = [row for row in body if row.cells == header.cells]
    return ([row for row in body if row.cells != header.cells] if again else body), again


def _without_comments(rows: list[Row], spaced: bool) -> tuple[list[Row], list[Row]]:
    marked = [row for row in rows if row.cells[0][:1] == "#" and is_comment(row.cells[0])]
    if not marked:
        return rows, []
    # Ids such as #1 and #2 are data where most rows have them.
    numbered = [
        row for row in marked if re.fullmatch(r"#\w+", row.cells[0]) and any(map(is_number, row.cells))
    ]
    kept = {row.line for row in numbered} if 2 * len(numbered) >= len(rows) - 1 else set()
    comments = {row.line: row for row in marked if row.line not in kept}
    rest = [row for row in rows if row.line not in comments]
    if not rest:
        raise DataError("The file has no data: every line is a comment.")
    last = next((row for row in reversed(marked) if row.line < rest[0].line), None)
    if last is not None and not spaced and _heads_row_numbers(last, rest[0]):
        rest.insert(0, comments.pop(last.line))
    return rest, list(comments.values())


def _heads_row_numbers(row: Row, below: Row) -> bool:
    """`#,week1,week2` is a header, and no comment."""
    mark, *names = row.cells
    fits = len(row.cells) == len(below.cells) and any(map(is_number, below.cells))
    return fits and mark == "#" and bool(names) and all(names) and not any(map(is_number, names))


def _without_rules(body: list[Row]) -> tuple[list[Row], list[Row]]:
    ruled = [row for row in body if is_rule(row.cells)]
    lines = {row.line for row in ruled}
    return ([row for row in body if row.line not in lines] if ruled else body), ruled


def _rectangle(header: Header, body: list[Row], width: int, unit: str, notes: list[Note]) -> Located:
    """Refuse ragged rows, and cut the empty columns from both sides."""
    names = header.names
    lengths = {len(row.cells) for row in body}
    named = used_width(names)
    # Trailing delimiters make a row longer than the table; only a row that lacks a used column is short.
    used = max(named, *(used_width(row.cells) for row in body if len(row.cells) == width), 1)
    if lengths != {width} or named > width:
        expected = named if named in lengths else min(used, width)
        for row in body:
            count = len(row.cells) if len(row.cells) < expected else used_width(row.cells)
            if count > expected or len(row.cells) < expected:
                raise _ragged(unit, row, count, expected)
        used = expected
    check_width(used)
    margin = 0
    while margin < used - 1 and not any(names[margin : margin + 1]):
        if any(row.cells[margin] for row in body):
            break
        margin += 1
    if margin or lengths != {used}:
        body = [Row(row.line, row.cells[margin:used]) for row in body]
        if unit == "line":
            notes.append(
                Note("empty-columns", Weight.REMARK, "Empty columns at the sides of the table were skipped.")
            )
    padded = [*names, *[""] * used][margin:used]
    return Located(replace(header, names=padded, units=header.units[margin:]), body, margin, tuple(notes))


def _ragged(unit: str, row: Row, count: int, expected: int) -> DataError:
    advice = "Mark each missing value, for example with a dot."
    if count > expected:
        advice = f"The first extra one is {quoted(row.cells[expected])}, in column {expected + 1}."
    return DataError(
        f"There {'is' if count == 1 else 'are'} {counted(count, 'value')} on {unit} {row.line}, where the "
        f"table has {counted(expected, 'column')}: {quoted(' '.join(row.cells))}. {advice}"
    )
