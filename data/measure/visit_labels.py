"""Times that a long file gives as labels: `Week 4`, or `Baseline` beside it."""

import math
import re

import numpy as np

from ..table.column import Column, Floats, Ints, factorize
from ..table.errors import DataError, OptionError
from ..table.gaps import given_codes
from ..table.names import find_series, word_set, words
from ..table.notes import Note, Remedy, Weight
from ..table.numbers import is_missing, show_number
from ..table.request import Request
from ..table.table import Table
from ..table.wording import counted, listed, quoted

_MOST_LABELS = 2000
_MOST_LISTED = 40
_EARLY = ("screening", "pre", "birth", "start", "initial", "base", "baseline", "bl")
_UNITS = (
    (word_set("h hr hour"), 1 / 24),
    (word_set("w wk week woche"), 7),
    (word_set("m mo month monat"), 30.4),
    (word_set("y yr year jahr"), 365.25),
)


def labels_in_order(column: Column, request: Request, rows: Ints) -> list[str]:
    """The order in which --times gives their times. Empty if they are too many to be visits."""
    first = factorize(column.groups[0][rows])[1]
    gaps = {code.casefold() for code in given_codes(request)}
    texts = map(column.text, rows[first].tolist()) if len(first) <= _MOST_LABELS else ()
    return sorted(
        (text for text in texts if not is_missing(text) and text.casefold() not in gaps), key=_place
    )


def label_times(table: Table, column: Column, request: Request, rows: Ints, notes: list[Note]) -> Floats:
    """The time of each of these rows, NaN where the label is missing."""
    codes, first = factorize(column.groups[0][rows])
    if len(first) > _MOST_LABELS:
        raise _no_time(table, column, int(column.strays[0]))
    texts = list(map(column.text, rows[first].tolist()))
    labels, times = labels_in_order(column, request, rows[first]), dict(request.visit_times)
    if not times.keys() >= set(labels):
        times = _given(column, labels, request, notes) or numbered_times(labels)
        if request.times is None:
            notes.append(
                Note(
                    "label-times",
                    Weight.GUESS,
                    f"The times are the numbers in {column.name}, such as {quoted(labels[0])}.",
                )
            )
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
    """Empty unless the labels differ only in one number."""
    series = next(iter(find_series(labels)), None)
    if series is None or len(series.members) < len(labels):
        return {}
    return {labels[i]: number for i, number in sorted(zip(series.members, series.numbers, strict=True))}


def _place(label: str) -> tuple[list[float], str]:
    """The likely order of the visits, from the labels alone, so that the order of the rows cannot matter."""
    parts = words(label)
    if early := [_EARLY.index(part) for part in parts if part in _EARLY]:
        return [-math.inf, min(early)], label
    numbers = re.findall(r"(?:(?<![\w.])-)?\d+(?:\.\d+)?", label, re.ASCII)
    days = next((days for names, days in _UNITS if any(p.removesuffix("s") in names for p in parts)), 1)
    return [float(number) * days for number in numbers] or [math.inf], label


def _quoted(labels: list[str]) -> str:
    return listed(map(quoted, labels), _MOST_LISTED)


def _no_time(table: Table, column: Column, row: int) -> DataError:
    return DataError(
        f"{quoted(column.text(row))} on {table.place(row, column)} is neither a number nor a date. Put "
        "the times in the file as numbers, or name another column with " + Remedy("time") + ".",
        "time",
    )
