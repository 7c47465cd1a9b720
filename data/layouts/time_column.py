"""Which column of a table would hold the times if it were transposed, and which rows would be visits."""

from collections.abc import Sequence
from itertools import takewhile

import numpy as np

from ..table.column import Column, Floats, Ints
from ..table.contents import holds_dates
from ..table.names import is_id_name, is_time_name, is_trait_name
from ..table.schedule import is_timed_label
from ..table.table import Table
from .survey import Survey
from .trend import MOST_ROWS
from .turning import rows_around

_LEADING = 3  # columns, among which the time stands
_FAR = 2.5  # times as far, or as large, as any individual


def time_column(survey: Survey) -> Column | None:
    """None if the first column is just another individual."""
    table, first = survey.table, survey.table.columns[0]
    if (named := survey.given.time or _named_time(table)) is not None:
        return named
    if first.gaps.all() or len(first.strays) or len(table.columns) < 3:
        return first
    return first if _is_unlike(first, table.columns[1:]) else None


def _named_time(table: Table) -> Column | None:
    """A date or a plate reader's cycle may stand before it, but nothing that describes an individual."""
    columns = list(takewhile(lambda c: not (is_id_name(c.title) or is_trait_name(c.title)), table.columns))
    first, later = (
        table.columns[0],
        [column for column in columns[1:] if len(column.title) > 1],
    )  # T may be treated
    named = [c for c in (first, *later) if c.position <= _LEADING and is_named_time(table, c)]
    if not named and first.is_numeric:
        named = [column for column in later if is_time_name(column.title) and column.is_numeric]
    return min(named, key=holds_dates, default=None)


def _captions(table: Table, column: Column) -> list[str]:
    """What stands over the column in the header, or in rows of labels that were not taken for one."""
    above = [row for row in rows_around(table) if row.line <= table.line_of(0)]
    labels = [
        row for row in above if sum(map(bool, row.cells)) > 2 or row is above[-1]
    ]  # not `Date, 2021-03-04`
    among = [column.text(row) for row in column.strays[:_LEADING].tolist() if row < _LEADING]
    return [*(row.cells[column.position - 1] for row in labels), *among]


def is_named_time(table: Table, column: Column) -> bool:
    return any(map(is_time_name, _captions(table, column)))


def _is_unlike(first: Column, others: Sequence[Column]) -> bool:
    """Whether a column of numbers rises as no individual of these would."""
    times = first.numbers[:MOST_ROWS]
    block = np.column_stack([column.numbers[:MOST_ROWS] for column in others])[~np.isnan(times)]
    times = times[~np.isnan(times)]
    if len(times) < 2 or not (np.diff(times) > 0).all():
        return False
    if is_even(times) or any(
        (times % step == 0).all() and np.mean(block % step > 0) > 0.25 for step in (1, 0.5)
    ):
        return True
    seen = ~np.isnan(block).all(axis=1)
    if not seen.any() or times[0] == 0 != np.fmin.reduce(block[0]):
        return True
    low, high = np.fmin.reduce(block, axis=1), np.fmax.reduce(block, axis=1)
    if np.mean((low > 0) & ((_FAR * times < low) | (times > _FAR * high))) >= 0.5:
        return True
    # From the others' middle course it lies, or swings, further than any of them by far.
    offsets = np.column_stack([times, block])[seen] - np.nanmedian(block[seen], axis=1, keepdims=True)
    sizes = np.fmax.reduce(np.abs(offsets)), np.fmax.reduce(offsets) - np.fmin.reduce(offsets)
    return any(size[0] > _FAR * np.fmax.reduce(size[1:]) for size in sizes)


def is_even(times: Floats) -> bool:
    return len(times) > 2 and bool(np.ptp(np.diff(times)) < 1e-9)


def visit_rows(table: Table, time: Column | None) -> Ints:
    """All but the rows at either end that have a caption such as `Litter` in place of a time."""
    first, last = 0, min(table.n_rows, MOST_ROWS + 1) - 1
    while time and first < last and _is_caption(table, time, first):
        first += 1
    while time and first < last and _is_caption(table, time, last):
        last -= 1
    return np.arange(first, last + 1)


def _is_caption(table: Table, time: Column, row: int) -> bool:
    """A row of measurements is a visit even if its time is missing or misspelt, which is then refused."""
    text = time.text(row)
    if not time.gaps[row] or is_timed_label(text):
        return False
    if is_id_name(text) or is_trait_name(text) or is_time_name(text):
        return True
    others = [column for column in table.columns if column is not time and not column.blank[row]]
    numbers = np.array([column.numbers[row] for column in others])
    worded = 2 * sum(row in column.strays for column in others) > len(others)
    numbered = len(others) > 2 and np.isin(np.diff(numbers), (0, 1)).mean() > 0.6 and (numbers % 1 == 0).all()
    return bool(worded or (numbered and 2 * len(time.strays) < len(time)))
