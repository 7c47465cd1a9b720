"""From lines of text to rows of cells."""

import csv
import re
from collections import Counter
from collections.abc import Iterator, Sequence

from ..table.numbers import is_missing, is_number
from ..table.table import MAX_COLUMNS, Row, check_width
from ..table.units import is_known_unit, unit_of

_WORD = re.compile(r'"((?:[^"]|"")*)"(?!\S)|(\S+)')
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t ]*', re.IGNORECASE)
_ERROR_VALUE = re.compile(r"#(N/A|NA\b|NV\b|NULL!|DIV/0!|VALUE!|REF!|NUM!|NAME\?)", re.IGNORECASE)
_DELIMITERS = "\t;|,"
QUOTED_LINES = 50  # a quote that stays open for longer is a typing mistake


def is_comment(text: str) -> bool:
    return text.startswith("#") and not _ERROR_VALUE.match(text)


def is_rule(cells: Sequence[str]) -> bool:
    return cells[0][:3] in ("---", "===", "___") and not "".join(cells).strip("-=_+")


def split_line(line: str, delimiter: str | None) -> list[str]:
    """The cells, trimmed. A delimiter of None is a run of spaces."""
    if '"' not in line:
        return line.split() if delimiter is None else [cell.strip() for cell in line.split(delimiter)]
    if delimiter is None:
        return [word or inner.replace('""', '"').strip() for inner, word in _WORD.findall(line)]
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        cells = line.split(delimiter)
    return [cell.strip() for cell in cells]


def _joined_lines(lines: Sequence[str], marks: str) -> Iterator[tuple[int, str]]:
    """The index and the text of each row. A quoted cell between any of the marks may run over several lines."""
    mark = f"[{re.escape(marks or ' ')}]"
    still_open = re.compile(rf'(?:^|{mark}) *"(?:[^"]|"")*$')
    closes = re.compile(rf'(?:[^"]|"")*" *(?:{mark}|$)')
    index = 0
    while index < len(lines):
        line, start = lines[index], index
        index += 1
        while marks and '"' in line and line.count('"') % 2 and still_open.search(line):
            ahead = range(index, min(index + QUOTED_LINES, len(lines)))
            end = next((i for i in ahead if '"' in lines[i].replace('""', "")), None)
            if end is None or not closes.match(lines[end]):
                break
            line, index = "\n".join([line, *lines[index : end + 1]]), end + 1
        yield start, line


def split_rows(lines: Sequence[str], delimiter: str | None) -> Iterator[Row]:
    """The rows that hold anything."""
    for start, line in _joined_lines(lines, delimiter or ""):
        if len(line) > 50 * MAX_COLUMNS and '"' not in line:
            # Counted, not split: a file without line ends would cost twenty times its size.
            gaps = line.rstrip(delimiter).count(delimiter) if delimiter else _count_gaps(line)
            check_width(gaps + 1)
        cells = split_line(line, delimiter)
        if any(cells) and not (start == 0 and _DECLARED.fullmatch(line)):
            yield Row(start + 1, cells)


def _count_gaps(line: str) -> int:
    return sum(1 for _ in re.finditer(r"\s+", line.strip()))


def choose_delimiter(lines: Sequence[str], comma: bool | None = None) -> str | None:
    """The delimiter under which most lines have one width and most cells are numbers."""
    if lines and (declared := _DECLARED.fullmatch(lines[0])) and declared[1] not in '" ':
        return declared[1]
    sample = _sample(lines)
    present = [mark for mark in _DELIMITERS if any(mark in line for line in sample)]
    if not present:
        return None
    marked = [line for line in sample if any(mark in line for mark in present)]
    sample = marked if 2 * len(marked) > len(sample) else sample  # titles such as `Group 1` have no say
    # At a tie the earlier wins: commas come last, as they may be decimal marks.
    options: list[str | None] = [mark for mark in present if mark != ","]
    options += [None, ","] if "," in present else [None]
    scores = {mark: _score(sample, mark, comma) for mark in options}
    return max(options, key=scores.__getitem__) if any(scores.values()) else present[0]


def _sample(lines: Sequence[str]) -> list[str]:
    """The first lines that are no comments, and some from further on."""
    filled = [line[:20_000] for _, line in _joined_lines(lines[:2000], _DELIMITERS) if line.strip()]
    filled = [line for line in filled if not is_comment(line.lstrip()) or line[1:2].isdigit()] or filled
    return filled[:20] + filled[20 :: max(1, len(filled) // 40)]


def _score(lines: Sequence[str], delimiter: str | None, comma: bool | None) -> float:
    rows = [split_line(line, delimiter) for line in lines]
    rows = [row for row in rows if len(row) > 1 and any(map(_is_value, row[:50]))]
    if not rows:
        return 0
    width = Counter(map(len, rows)).most_common(1)[0][0]
    score = 0.0
    for row in rows:
        cells = row[:50]
        # A cell that still holds another delimiter beside a digit was not split at the right one.
        clean = sum(is_number(cell) or is_missing(cell) or not _unsplit(cell, delimiter) for cell in cells)
        if delimiter is not None or 2 * clean > len(cells):  # or `id,Week 0,Week 1` would pass for data
            score += (clean / len(cells)) ** 2 * (1 if len(row) == width else 0.8)
    if delimiter == "," and comma:
        return score / 2
    # Splitting at spaces loses the empty cells of a tab-separated file, so tabs need only come close.
    if delimiter == "\t" and all(len(row) == width for row in rows):
        return 1.5 * score
    return score * (1.1 if delimiter in ("\t", ";") else 1)


def _is_value(cell: str) -> bool:
    return (
        is_number(cell) or is_known_unit(unit_of(cell) or "") or (" " in cell and unit_of(cell) is not None)
    )


def _unsplit(cell: str, delimiter: str | None) -> bool:
    if delimiter is None:
        return any(mark in cell for mark in ",;|") and " " not in cell
    parts = re.split(r"[\s;|]+" if delimiter == "," else r"[\s;|,]+", cell)
    return len(parts) > 1 and ("\t" in cell or sum(is_number(part) or is_missing(part) for part in parts) > 1)
