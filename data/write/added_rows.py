"""The rows that a long file gains for the visits that it lacks."""

import numpy as np

from ..measure.date_numbers import counts_days
from ..measure.measurements import Measurements
from ..table.column import Column, Floats, Ints
from ..table.contents import holds_dates
from ..table.dates import days_in, parse_dates, show_date
from ..table.numbers import show_number
from ..table.schedule import ARM


def added_rows(
    data: Measurements, slot: Ints, individual: Ints, visit: Ints
) -> tuple[list[list[str]], Floats]:
    """Their cells, column by column, and their places among the table's rows.

    `slot` holds the table's row for each individual and planned time, or -1.
    """
    assert data.slots is not None and data.planned is not None
    present, slots = slot >= 0, data.slots
    # Each new row follows the individual's last earlier visit, or else goes before the first.
    earlier = np.maximum.accumulate(np.where(present, np.arange(slot.shape[1]), -1), axis=1)[
        individual, visit
    ]
    near = np.where(earlier >= 0, earlier, present.argmax(axis=1)[individual])
    own, same_time = slot[individual, near], slot.max(axis=0)[visit]
    visits = data.planned.searchsorted(slots.time)
    cells = []
    for column in data.table.columns:
        if column is data.roles.value:
            cells.append([""] * len(own))
        elif column is data.roles.time and (
            data.roles.origin is not None or holds_dates(column) or counts_days(column, data.request)
        ):
            cells.append(_shifted(data, column, own, data.planned[visit] - data.planned[near]))
        elif column is data.roles.time:
            pairs = zip(same_time.tolist(), own.tolist(), strict=True)
            cells.append([_in_arm(column.text(row), column.text(near)) for row, near in pairs])
        elif column is data.roles.origin or _follows(column, slots.row, slots.individual):
            cells.append(list(map(column.text, own.tolist())))
        elif _follows(column, slots.row, visits):
            cells.append(list(map(column.text, same_time.tolist())))
        else:
            cells.append([""] * len(own))
    return cells, np.where(earlier >= 0, own + 0.25, own - 0.25)


def _in_arm(event: str, own_event: str) -> str:
    """Another individual's label of a visit, with this one's arm."""
    arm = ARM.search(own_event)
    return ARM.sub("", event) + arm[0] if arm else event


def _follows(column: Column, rows: Ints, keys: Ints) -> bool:
    """Whether the column has one value for each key, as a sex has for each individual."""
    codes = column.groups[0][rows]
    some = np.zeros(int(keys.max()) + 1, dtype=np.intp)
    some[keys] = codes
    return bool((some[keys] == codes).all())


def _shifted(data: Measurements, column: Column, rows: Ints, shifts: Floats) -> list[str]:
    if not holds_dates(column):
        if counts_days(column, data.request):
            shifts = shifts * days_in(data.request.time_unit)
        mark = "," if data.table.dialect.comma else "."
        return [show_number(time).replace(".", mark) for time in np.round(column.numbers[rows] + shifts, 10)]
    dated = [column] if data.roles.origin is None else [column, data.roles.origin]
    texts = [each.text(row) for each in dated for row in each.groups[1].tolist()]
    days, order = parse_dates(texts, data.request.date_order)
    moved = np.array(days)[column.groups[0][rows]] + shifts * days_in(data.request.time_unit)
    pairs = zip(moved.tolist(), rows.tolist(), strict=True)
    return [show_date(day, column.text(row), order or data.request.date_order) for day, row in pairs]
