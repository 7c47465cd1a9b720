"""Rows whose labels say that they hold totals or means, which must never pass for individuals."""

import re
from collections.abc import Iterable, Sequence
from itertools import pairwise

from ..table.column import Column
from ..table.names import has_digit, is_id_name, word_set, words
from ..table.notes import Note, Remedy, Weight
from ..table.table import Row
from ..table.wording import line_numbers, listed, quoted

_SUMMARY = re.compile(
    r"((grand |sub|overall )?totals?|sums?|means?|averages?|avg|medians?|s\.?d\.?|std?\.? ?(dev|err(or)?)\.?"
    r"|std|standard (deviation|error)|var(iance)?|cv|range|(25|50|75)%|s\.?e\.?(m\.?)?|min(imum)?|max(imum)?|n|count"
    r"|summe|gesamt|mittelwert|standardabweichung|moyenne)( ?\(.*\))?:?",
    re.IGNORECASE,
)
_SURE_WORDS = ("total", "sum", "mean", "average", "avg", "median", "gesamt", "mittelwert", "moyenne")
_SURE = re.compile("|".join(_SURE_WORDS), re.IGNORECASE)
SURE_LINE = re.compile(
    rf"\n(?=[^\n]*?[AaEeOoUu])([^\n]*?(?i:{_SURE.pattern})[^\n]*)"
)  # the vowel clears most ids at once
_SCOPES = word_set("all boy control female for girl group gruppe male men of overall treated women")
MOST_UNDER = 10  # rows of summaries under a table


def may_name_summaries(text: str) -> bool:
    """Quick on megabytes of ids: a search for one letter clears most words."""
    lower = text.lower()
    present = [word for word in _SURE_WORDS if all(letter in lower for letter in word) and word in lower]
    return any(re.search(rf"{word}(s|me)?\b", lower) for word in present)


def may_hold_summaries(columns: Sequence[Column]) -> bool:
    """Only the whole table can tell rows of means from a class called `average`."""
    for column in columns:
        if column.words and may_name_summaries(column.words.joined):
            return True
        if not column.blank.any():
            break  # a label is the first cell of its row that holds anything
    return False


def skipped_note(labels: Iterable[str], lines: Sequence[int], unit: str) -> Note:
    named = listed(dict.fromkeys(map(quoted, filter(None, labels))))
    return Note(
        "summary-rows",
        Weight.GUESS,
        f"Summary rows{f' ({named})' if named else ''} were skipped: {line_numbers(unit, lines)}; "
        + Remedy("keep_summaries")
        + " keeps them.",
    )


def label(row: Row) -> str:
    return next(filter(None, row.cells))


def without_summaries(body: list[Row], names: Sequence[str]) -> tuple[list[Row], list[Row]]:
    """The rows of data, and the summaries. Initials such as SD are taken for one only beside a sure one."""
    lines = {row.line for row in _under(body)} | {row.line for row in _among(body, names)}
    if lines:
        lines -= _namesakes(body, lines)
    if not lines or len(lines) == len(body):
        return body, []
    return [row for row in body if row.line not in lines], [row for row in body if row.line in lines]


def _namesakes(body: list[Row], lines: set[int]) -> set[int]:
    """Rats of the strain SD, or a dose of 50%, that only happen to stand beside a row of means."""
    labels = list(map(label, body))
    kept = {text for row, text in zip(body, labels, strict=True) if row.line not in lines}
    return {
        row.line
        for i, (row, text) in enumerate(zip(body, labels, strict=True))
        if row.line in lines
        and not _SURE.search(text)
        and (
            labels[max(0, i - 1) : i + 2].count(text) > 1 or (text in kept and body[i - 1].line not in lines)
        )
    }


def _under(body: list[Row]) -> list[Row]:
    end = _past_other_statistics(body)
    while end > 1 and _SUMMARY.fullmatch(label(body[end - 1])):
        end -= 1
    labels = list(map(label, body[end:]))
    if not any(map(_SURE.search, labels)) or len(set(labels)) < len(labels):
        return []
    if len(labels) == 1 and any(labels[0] in row.cells for row in body[:end]):
        return []
    return body[end:]


def _past_other_statistics(body: list[Row]) -> int:
    """Where every id has a number, the words that follow `Mean` name statistics, in whatever language."""
    for i in range(len(body) - 1, max(2, len(body) - MOST_UNDER), -1):
        text = label(body[i])
        if _SUMMARY.fullmatch(text) and _SURE.search(text):
            ids = (each for each in map(label, body[:i]) if not _SUMMARY.fullmatch(each))
            return i + 1 if all(map(has_digit, ids)) else len(body)
        if has_digit(text):
            break
    return len(body)


def _among(body: list[Row], names: Sequence[str]) -> list[Row]:
    """Summaries of each group or individual, or a row of means on top."""
    labels = list(map(label, body))
    if not may_name_summaries("\n".join(labels)):
        return []
    known = {cell.lower() for row in body for cell in row.cells[:4]}
    kinds = {text for text in set(labels) if _is_summary(text, known)}
    sure = [i for i, text in enumerate(labels) if text in kinds and _SURE.search(text)]
    others = [row for row, text in zip(body, labels, strict=True) if text not in kinds]
    found: set[int] = set()
    for j in {body[i].cells.index(labels[i]) for i in sure}:
        places = [i for i in sure if body[i].cells.index(labels[i]) == j]
        if _is_no_category(body, places, j, others, names):
            found.update(places)
    return [body[i] for i in _with_neighbours(found, [text in kinds for text in labels])]


def _with_neighbours(places: set[int], is_statistic: Sequence[bool]) -> set[int]:
    """And the rows such as `SD` and `n` that adjoin them."""
    found = set(places)
    for step in (1, -1):
        for i in places:
            while 0 <= (i := i + step) < len(is_statistic) and is_statistic[i] and i not in found:
                found.add(i)
    return found


def _is_summary(text: str, known: set[str]) -> bool:
    """`Mean`; or `Mean girls` and `F01 Total`, whose other words name a part of the table."""
    if _SUMMARY.fullmatch(text):
        return True
    parts = text.replace("(", " ").replace(")", " ").split()
    if not 1 < len(parts) <= 5:
        return False
    for word, rest in ((parts[0], parts[1:]), (parts[-1], parts[:-1])):
        scope = [part.lower() for part in rest]
        named = " ".join(scope) in known or all(
            len(part) == 1
            or part in known
            or not _SCOPES.isdisjoint(w.removesuffix("s") for w in words(part))
            for part in scope
        )
        if named and _SUMMARY.fullmatch(word) and len(word) > 1:
            return True
    return False


def _is_no_category(
    body: list[Row], places: list[int], j: int, others: list[Row], names: Sequence[str]
) -> bool:
    """A class may be called `average` too. It does not stand among the ids, and its rows have an id."""
    cells = [row.cells[j] for row in others if j < len(row.cells)]
    ids = [k for k, name in enumerate(names) if is_id_name(name)]
    if j in ids or (len(cells) > len(places) and len(set(cells)) == len(cells) > 3):
        return True
    if ids:
        return not any(cell for i in places for k in ids for cell in body[i].cells[k : k + 1])
    in_runs = 2 * sum(a == b for a, b in pairwise(cells)) > len(cells)
    return in_runs and len(places) > 1 and all(b - a > 2 for a, b in pairwise(places))
