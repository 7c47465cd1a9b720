"""Finding the table among titles, comments, headers and footnotes."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from ..table.dates import is_date
from ..table.errors import DataError
from ..table.names import JOINING_WORDS
from ..table.numbers import is_censored, is_missing, is_number
from ..table.table import check_width
from ..table.wording import counted, line_numbers, quoted
from .header import Header, find_header
from .split import Row, is_comment, is_rule
from .summaries import label, skipped_note, without_summaries

_SAMPLE = 300


@dataclass(frozen=True)
class Located:
    header: Header
    rows: list[Row]  # all of one width
    margin: int  # empty columns cut from the left
    notes: tuple[str, ...]


def _is_datum(cell: str) -> bool:
    return is_number(cell) or is_censored(cell) or is_date(cell)


def _used(cells: Sequence[str]) -> int:
    """The width without empty cells at the end."""
    width = len(cells)
    while width and not cells[width - 1]:
        width -= 1
    return width


class _Shape:
    """What the table's rows look like: their usual width, and which columns hold numbers."""

    def __init__(self, rows: Sequence[Row]) -> None:
        sample = [*rows[:_SAMPLE], *rows[_SAMPLE :: max(1, len(rows) // _SAMPLE)]]
        check_width(max(_used(row.cells) for row in sample))
        step = max(1, sum(len(row.cells) for row in sample) // 20_000)
        kinds = [[_is_datum(cell) for cell in row.cells] for row in sample[::-step]]
        votes: Counter[int] = Counter()
        for row, kind in zip(sample[::-step], kinds, strict=True):
            # Rows vote by their share of numbers, so that much prose cannot outvote a small table.
            votes[len(kind)] += (
                round(100 * sum(kind) / sum(map(bool, row.cells))) if len(kind) > 1 else sum(kind)
            )
        self.width = max(votes, key=lambda width: (votes[width], width))
        if not votes[self.width]:
            raise DataError("The file has no data: no line holds a table of numbers.")
        full = [(r.cells, k) for r, k in zip(sample[::-step], kinds, strict=True) if len(k) == self.width]
        full = [(cells, kind) for cells, kind in full if any(kind)]
        self.numeric = [
            2 * sum(kind[j] for _, kind in full) >= max(1, sum(not is_missing(cells[j]) for cells, _ in full))
            for j in range(self.width)
        ]

    def is_data(self, cells: Sequence[str]) -> bool:
        """Whether a row at the edge belongs to the table. A mostly numeric line always does."""
        filled = [cell for cell in cells if cell]
        numbers = sum(map(_is_datum, filled))
        marks = sum(map(is_missing, filled))
        if len(filled) == 2 and filled[0].endswith((":", "=")):
            return False
        if 2 * (numbers + marks) > len(filled) and (numbers or len(filled) > 1):
            return True
        if len(filled) < 2 or len(cells) < self.width - 1 or _used(cells) > self.width:
            return False
        under = [cell for cell, numeric in zip(cells, self.numeric, strict=False) if numeric]
        if not JOINING_WORDS.isdisjoint(under):
            return False
        words = sum(not (_is_datum(cell) or is_missing(cell)) for cell in under)
        return 2 * words <= sum(map(bool, under)) and (words == 0 or any(map(_is_datum, under)))

    def is_metadata(self, cells: Sequence[str]) -> bool:
        """`Study, 12` or `Exported, 2021-03-04`, in a table that is wider."""
        filled = [cell for cell in cells if cell]
        return len(filled) <= 2 and not _is_datum(filled[0]) and not is_missing(filled[0])


def locate(
    rows: list[Row],
    header: bool | None,
    unit: str = "line",
    spaced: bool = False,
    keep_summaries: bool = False,
) -> Located:
    """`spaced` says that the cells were split at spaces, so that prose has cells too."""
    notes: list[str] = []
    if not rows:
        raise DataError("The file is empty: it has no data.")
    rows, comments = _without_comments(rows, spaced)
    shape = _Shape(rows)
    start = next((i for i, row in enumerate(rows) if shape.is_data(row.cells)), None)
    if start is None:
        raise DataError("The file has no data: no line holds a table of numbers.")
    start = _past_metadata(rows, start, shape)
    end = next(i for i in range(len(rows), start, -1) if shape.is_data(rows[i - 1].cells))
    while end < len(rows) and _carries_on(rows[end], rows[end - 1], shape):
        end += 1
    while start and _carries_on(rows[start - 1], rows[start], shape):
        start -= 1
    names, body, above = find_header(rows[:start], rows[start:end], shape.numeric, header, spaced, unit)
    body, summaries = (body, []) if keep_summaries else without_summaries(body, names.names)
    if names.source is not None:
        again = [row for row in body if row.cells == names.source.cells and not _is_datum(row.cells[0])]
        if again:
            body = [row for row in body if row.cells != names.source.cells]
            notes.append(f"The header stands again on {_lines(again, unit)}, which was skipped.")
    if not body:
        raise DataError("The file has a header but no data.")
    notes += names.notes
    if above:
        notes.append(f"Text above the table was skipped: {_lines(above, unit)}.")
    if comments:
        notes.append(f"Comments that start with # were skipped: {_lines(comments, unit)}.")
    if summaries:
        notes.append(skipped_note(map(label, summaries), [row.line for row in summaries], unit))
    if rows[end:]:
        notes.append(f"Text below the table was skipped: {_lines(rows[end:], unit)}.")
    body, inner = _without_rules(body)
    if inner:
        notes.append(f"Ruled lines within the table were skipped: {_lines(inner, unit)}.")
    return _rectangle(names, body, shape.width, unit, notes)


def _lines(rows: Sequence[Row], unit: str) -> str:
    return line_numbers(unit, [row.line for row in rows])


def _without_comments(rows: list[Row], spaced: bool) -> tuple[list[Row], list[Row]]:
    marked = [row for row in rows if row.cells[0][:1] == "#" and is_comment(row.cells[0])]
    if not marked:
        return rows, []
    # Ids such as #1 and #2 are data where most rows have them; `#` may also head a column of row numbers.
    numbered = [
        row for row in marked if re.fullmatch(r"#\w+", row.cells[0]) and any(map(is_number, row.cells))
    ]
    kept = {row.line for row in numbered} if 2 * len(numbered) >= len(rows) - 1 else set()
    comments = {row.line: row for row in marked if row.line not in kept}
    rest = [row for row in rows if row.line not in comments]
    if not rest:
        raise DataError("The file has no data: every line is a comment.")
    last = next((row for row in reversed(marked) if row.line < rest[0].line), None)
    if last is not None and any(map(is_number, rest[0].cells)) and len(last.cells) == len(rest[0].cells):
        names = last.cells[1:]
        if not spaced and names and all(names) and not any(map(is_number, names)) and last.cells[0] == "#":
            rest.insert(0, comments.pop(last.line))
    return rest, list(comments.values())


def _past_metadata(rows: Sequence[Row], start: int, shape: _Shape) -> int:
    """Short lines with a number in them, such as a date, that come before a full line of names."""
    for i in range(start, min(start + 30, len(rows) - 1)):
        cells = rows[i].cells
        filled = sum(map(bool, cells))
        if filled > 2 and filled >= sum(shape.numeric) and len(cells) >= shape.width - 1:
            names = not shape.is_data(cells) or (rows[i].line > rows[i - 1].line + 1 and shape.width > 3)
            if i > start and names:
                rest = range(i, len(rows))
                return next((k for k in rest if shape.is_data(rows[k].cells)), start)
            break
        if filled > 2 and shape.is_data(cells):
            break
        if filled == 2 and not shape.is_metadata(cells):
            break
    return start


def _carries_on(row: Row, edge: Row, shape: _Shape) -> bool:
    """A row beside the table that has only its id, or is cut short, is no title and no footnote."""
    if abs(row.line - edge.line) > 1 or not row.cells[0]:
        return False
    own, other = (re.sub(r"\d+", "0", each.cells[0]) for each in (row, edge))
    if own == other and ("0" in own or len(row.cells) == shape.width):
        return True
    under = [cell for cell, numeric in zip(row.cells, shape.numeric, strict=False) if numeric]
    named = "0" not in other and not shape.numeric[0] and not own.endswith((":", "="))
    values = all(is_number(cell) and not re.fullmatch(r"(19|20)\d\d", cell) for cell in under)
    return named and bool(under) and values and len(row.cells) < shape.width


def _without_rules(body: list[Row]) -> tuple[list[Row], list[Row]]:
    ruled = [row for row in body if is_rule(row.cells)]
    lines = {row.line for row in ruled}
    return ([row for row in body if row.line not in lines] if ruled else body), ruled


def _rectangle(header: Header, body: list[Row], width: int, unit: str, notes: list[str]) -> Located:
    """Refuse ragged rows, and cut the empty columns from both sides."""
    names = header.names
    lengths = {len(row.cells) for row in body}
    named = _used(names)
    # Trailing delimiters make a row longer than the table; only a row that lacks a used column is short.
    used = max(named, *(_used(row.cells) for row in body if len(row.cells) == width), 1)
    if lengths != {width} or named > width:
        expected = named if named in lengths else min(used, width)
        for row in body:
            count = len(row.cells) if len(row.cells) < expected else _used(row.cells)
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
            notes.append("Empty columns at the sides of the table were skipped.")
    padded = [*names, *[""] * used][margin:used]
    return Located(Header(padded, header.source, header.row_names), body, margin, tuple(notes))


def _ragged(unit: str, row: Row, count: int, expected: int) -> DataError:
    advice = "Mark each missing value, for example with a dot."
    if count > expected:
        advice = f"The first extra one is {quoted(row.cells[expected])}, in column {expected + 1}."
    return DataError(
        f"There {'is' if count == 1 else 'are'} {counted(count, 'value')} on {unit} {row.line}, where the "
        f"table has {counted(expected, 'column')}: {quoted(' '.join(row.cells))}. {advice}"
    )
