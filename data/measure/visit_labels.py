"""Times that a long file gives as labels: `Week 4`, or `Baseline` beside it."""

import math
import re

import numpy as np

from ..table.column import Column, Floats, Ints, factorize
from ..table.errors import DataError, OptionError
from ..table.gaps import given_codes
from ..table.names import words
from ..table.notes import Note, Remedy, Weight
from ..table.numbers import is_missing, show_number
from ..table.request import Request
from ..table.schedule import days_in_label, read_schedule
from ..table.table import Table
from ..table.wording import counted, listed, quoted

_MOST_LABELS = 2000
_MOST_LISTED = 40
_EARLY = ("screening", "pre", "birth", "start", "initial", "base", "baseline", "bl")


def labels_in_order(column: Column, request: Request, rows: Ints) -> list[str]:
    """The order in which --times gives their times. Empty if they are too many to be visits."""
    first = factorize(column.groups[0][rows])[1]
    gaps = {code.casefold() for code in given_codes(request)}
    texts = map(column.text, rows[first].tolist()) if len(first) <= _MOST_LABELS else ()
    return sorted(
        (text for text in texts if not is_missing(text) and text.casefold() not in gaps), key=_place
    )


def label_times(
    table: Table, column: Column, request: Request, rows: Ints, notes: list[Note], value: Column | None
) -> Floats:
    """The time of each of these rows, NaN where the label is missing."""
    codes, first = factorize(column.groups[0][rows])
    if len(first) > _MOST_LABELS:
        raise _no_time(table, column, int(column.strays[0]))
    texts = list(map(column.text, rows[first].tolist()))
    labels, times = labels_in_order(column, request, rows[first]), dict(request.visit_times)
    if not times.keys() >= set(labels):
        times = _given(column, labels, request, notes)
    if not times.keys() >= set(labels):
        attended = (
            set(map(column.text, rows[first[np.unique(codes[~value.gaps[rows]])]].tolist()))
            if value
            else set()
        )
        times = _scheduled(column, labels, attended, notes)
    if not times.keys() >= set(labels):
        if len(labels) > _MOST_LISTED or request.new_individuals:
            unknown = next(text for text in labels if text not in dict(request.visit_times))
            raise _no_time(table, column, int(rows[first[texts.index(unknown)]]))
        raise DataError(
            f"The labels in {column.name} do not give their times in one unit. Give "
            + Remedy("times")
            + f" with one for each, in this order: {_quoted(labels)}.",
            "times",
        )
    return np.array([times.get(text, np.nan) for text in texts])[codes]


def _given(column: Column, labels: list[str], request: Request, notes: list[Note]) -> dict[str, float]:
    if request.times is None:
        return {}
    if len(request.times) != len(labels):
        raise OptionError(
            Remedy("times") + f" gives {counted(len(request.times), 'time')}, but {column.name} has "
            f"{counted(len(labels), 'label')}: {_quoted(labels)}. Give one time for each, in that order.",
            "times",
        )
    if not np.isfinite(request.times).all():
        raise OptionError(Remedy("times") + ": each time must be a finite number.", "times")
    times = dict(zip(labels, request.times, strict=True))
    pairs = [f"{quoted(text)} = {show_number(time)}" for text, time in times.items()]
    notes.append(
        Note("label-times", Weight.REMARK, f"The times of {column.name} are {listed(pairs, _MOST_LISTED)}.")
    )
    return times


def numbered_times(labels: list[str]) -> dict[str, float]:
    """Empty unless every label gives its time."""
    schedule = read_schedule(labels)
    return dict(zip(labels, schedule.times, strict=True)) if schedule else {}


def _scheduled(column: Column, labels: list[str], attended: set[str], notes: list[Note]) -> dict[str, float]:
    """An event at which nothing was measured, such as enrolment, needs no time."""
    for timed in (labels, [label for label in labels if label in attended]):
        if schedule := read_schedule(timed):
            example = next(label for label in timed if label != schedule.baseline)
            text = f"The times are the numbers in {column.name}, such as {quoted(example)}."
            notes += [Note("label-times", Weight.GUESS, text), *schedule.notes()]
            return dict.fromkeys(labels, math.nan) | dict(zip(timed, schedule.times, strict=True))
    return {}


def _place(label: str) -> tuple[list[float], str]:
    """The likely order of the visits, from the labels alone, so that the order of the rows cannot matter."""
    parts = words(label)
    if early := [_EARLY.index(part) for part in parts if part in _EARLY]:
        return [-math.inf, min(early)], label
    numbers = re.findall(r"(?:(?<![\w.])-)?\d+(?:\.\d+)?", label, re.ASCII)
    days = days_in_label(label)
    return [float(number) * days for number in numbers] or [math.inf], label


def _quoted(labels: list[str]) -> str:
    return listed(map(quoted, labels), _MOST_LISTED)


def _no_time(table: Table, column: Column, row: int) -> DataError:
    return DataError(
        f"{quoted(column.text(row))} on {table.place(row, column)} is neither a number nor a date. Put "
        "the times in the file as numbers, or name another column with " + Remedy("time") + ".",
        "time",
    )
