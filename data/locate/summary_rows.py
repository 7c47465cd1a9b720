"""Taking summaries out of a finished table: by their labels, or because the rows above add up to them."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

import numpy as np

from ..table.column import Column, Floats, Ints
from ..table.names import has_digit
from ..table.numbers import is_missing, is_number, show_number
from ..table.table import Row, Table
from .summaries import MOST_UNDER, SURE_LINE, label, may_hold_summaries, skipped_note, without_summaries

_SAMPLE = 200  # rows that show what an individual's row looks like
_MOST_SUSPECTS = 200  # rows that may be summaries, and are judged one by one
_LEAST_ABOVE = 3
_COMPARED = 3  # columns, from the right: those on the left may hold ids and codes
_MOST_CHANCE = 1e-3  # that an individual would lie as near to the means as the row does


def without_labelled(table: Table) -> Table:
    """A large table is judged by its ends and the rows around its first summaries. Others like those go too."""
    if not may_hold_summaries(table.columns):
        return table
    suspects, count = _labelled_like(table, SURE_LINE), table.n_rows
    near = suspects[:_MOST_SUSPECTS, None] + np.arange(-MOST_UNDER, MOST_UNDER + 1)
    judged = np.unique(
        np.r_[:_MOST_SUSPECTS, near.ravel(), count - _MOST_SUSPECTS : count].clip(0, count - 1)
    )
    rows = [
        row for i in judged.tolist() if any((row := Row(i, [c.rough_text(i) for c in table.columns])).cells)
    ]
    kept, found = without_summaries(rows, [column.title for column in table.columns])
    places = np.array([row.line for row in found], dtype=np.intp)
    forms = {_pattern(label(row)) for row in found} - {_pattern(label(row)) for row in kept}
    if forms and len(suspects) > _MOST_SUSPECTS:
        places = np.union1d(places, _labelled_like(table, re.compile(rf"\n({'|'.join(forms)})(?=\n)")))
    return _without(table, places.tolist(), list(map(label, found)))


def _pattern(text: str) -> str:
    return re.sub(r"\d+", r"\\d+", re.escape(text))


def _labelled_like(table: Table, line: re.Pattern[str]) -> Ints:
    """The rows whose first cell that holds anything matches, between line ends."""
    found, unlabelled = np.zeros(table.n_rows, dtype=bool), np.ones(table.n_rows, dtype=bool)
    for column in table.columns:
        if column.words and (texts := set(line.findall(column.words.joined))):
            found |= unlabelled & column.holding(texts)
        unlabelled &= column.blank
        if not unlabelled.any():
            break
    return np.flatnonzero(found)


def without_computed(table: Table) -> Table:
    """Rows at the end whose labels are blank, or unknown to `summaries`."""
    if table.n_rows <= _LEAST_ABOVE or (start := _first_computed(table)) is None:
        return table
    rows, first = range(start, table.n_rows), table.columns[0]
    labels = [first.rough_text(row) for row in rows]
    return _without(table, rows, [text for text in labels if not (is_number(text) or is_missing(text))])


def _first_computed(table: Table) -> int | None:
    count = top = table.n_rows
    sample = min(_SAMPLE, max(_LEAST_ABOVE, count // 2))
    while top > max(sample, count - MOST_UNDER) and _stands_apart(table, top - 1, sample):
        top -= 1
    for row in range(top, count):
        columns = _compared(table, row)
        # Rows over the means, such as counts, go too only if the means leave them out.
        for start in range(row, top - 1, -1):
            if _are_means(columns, row, start) or _are_sums(columns, row, start):
                return start
    last = count - 1
    return last if _are_sums(_compared(table, last), last, last) else None


def _compared(table: Table, row: int) -> list[Floats]:
    found = []
    for column in reversed(table.columns):
        if not math.isnan(column.numbers[row]):
            found.append(column.numbers)
            if len(found) == _COMPARED:
                break
    return found


def _stands_apart(table: Table, row: int, sample: int) -> bool:
    """Whether the row lacks the id that the first rows have, or has more decimals than they."""
    if any(_lacks_id(column, row, sample) for column in table.columns[:2]):
        return True
    for numbers in _compared(table, row):
        if 0 < (decimals := _decimals(numbers[row])) < 20:
            usual = numbers[:sample]
            with np.errstate(over="ignore"):
                if not (np.abs(usual.round(decimals - 1) - usual) > 0).any():
                    return True
    return False


def _lacks_id(column: Column, row: int, sample: int) -> bool:
    if column.blank[row]:
        return not column.blank[:sample].any()
    if not column.words or has_digit(column.rough_text(row)):
        return False
    return all(has_digit(column.rough_text(i)) for i in range(sample))


def _decimals(number: float) -> int:
    return max(0, -int(Decimal(show_number(number)).as_tuple().exponent))


def _above(numbers: Floats, end: int) -> Floats:
    return numbers[:end][~np.isnan(numbers[:end])]


def _are_means(columns: Sequence[Floats], row: int, end: int) -> bool:
    chance = 1.0
    for numbers in columns:
        above, value = _above(numbers, end), float(numbers[row])
        if len(above) < _LEAST_ABOVE:
            return False
        unit = max(10.0 ** -_decimals(value), 1e-6 * abs(value))  # a package may store single precision
        with np.errstate(all="ignore"):
            mean, spread = float(above.mean()), float(above.std(ddof=1))
        if not abs(mean - value) <= 0.501 * unit:
            return False
        chance *= min(1.0, unit / (2.5 * spread)) if spread else 1.0  # the normal density at its peak
    return chance < _MOST_CHANCE


def _are_sums(columns: Sequence[Floats], row: int, end: int) -> bool:
    for numbers in columns:
        with np.errstate(all="ignore"):
            # The first rows alone nearly always exceed it, which spares a large table the pass.
            if _above(numbers, min(end, _SAMPLE)).sum() > 1.001 * numbers[row]:
                return False
            above = _above(numbers, end)
            total = float(above.sum())
        if np.count_nonzero(above) < _LEAST_ABOVE or above.min() < 0:
            return False
        if not math.isclose(total, numbers[row], rel_tol=1e-6):
            return False
    return bool(columns)


def _without(table: Table, rows: Sequence[int], labels: Sequence[str]) -> Table:
    if not rows:
        return table
    kept = np.delete(np.arange(table.n_rows), list(rows))
    return replace(
        table,
        columns=tuple(column.at(kept) for column in table.columns),
        n_rows=len(kept),
        notes=(*table.notes, skipped_note(labels, list(map(table.line_of, rows)), table.unit)),
        line=lambda row: table.line_of(kept[row]),
    )
