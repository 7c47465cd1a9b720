"""Which cells are missing: the user's codes, and codes that give themselves away."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .column import Column, Floats, Ints
from .errors import DataError
from .notes import Note, Remedy, Weight
from .numbers import any_number, is_censored, is_number, show_number
from .request import Request
from .table import Table
from .threads import in_threads, stretches
from .units import unit_of
from .wording import quoted

_NINES = {float(digit * n) for digit in "987" for n in range(2, 10)} | {998.0, 9998.0, 997.0, 9997.0}
_NINES |= {float("9" * n + "." + "9" * m) for n in range(2, 7) for m in (1, 2, 3)}
_CODES = frozenset(_NINES | {-code for code in _NINES} | {9.0, -9.0, -1.0, -9.9, -9.99})

Span = tuple[float, float]


class Marked(NamedTuple):
    values: Floats  # with NaN for the numeric codes
    span: Span
    counts: dict[str, int]  # the cells that each code marked
    notes: list[Note]


def given_codes(request: Request) -> list[str]:
    return [code.strip() for code in request.missing if code.strip().lower() != "none"]


def extremes(values: Floats, without: Sequence[float] = ()) -> Span:
    """NaN where there is no value, without numpy's warning."""
    if not values.size:
        return math.nan, math.nan
    if len(pieces := stretches(values.shape)) > 1:
        return extremes(np.array(in_threads(lambda rows: extremes(values[rows], without), pieces)))
    for code in without:
        values = np.where(values == code, np.nan, values)
    return float(np.fmin.reduce(values, axis=None)), float(np.fmax.reduce(values, axis=None))


def far_codes(values: Floats, margin: float = 1.0, span: Span | None = None) -> list[float]:
    """Codes such as 9999 that lie further from the other values than `margin` times their range."""
    peeled: list[float] = []
    low, high = span or extremes(values)
    # All candidates come off first, since one code would hide another: 9999 and -99.
    while len(peeled) < 6 and (ends := [end for end in {low, high} if end in _CODES]):
        peeled += ends
        low, high = extremes(values, peeled)
    if math.isnan(low):
        return [code for code in peeled if abs(code) >= 999]
    found = []
    for code in sorted(peeled, key=lambda code: max(code - high, low - code)):
        gap, width = max(code - high, low - code), high - low
        common = set(show_number(abs(code))) <= set("9.") and abs(code) >= 99
        far = gap > margin * width * (1 if common else 3) and (width > 0 or abs(code) >= 999)
        if far or (common and code < 0 <= low) or (code in (-9, -1) and low > 0 and gap > width):
            found.append(code)
        else:
            low, high = min(low, code), max(high, code)
    return found


def time_codes(times: Floats, request: Request) -> list[float]:
    """A code such as 0 or 99 is meant for the values; as a time it must also lie far off."""
    if request.missing:
        given = set(map(any_number, given_codes(request)))
        return [code for code in far_codes(times) if code in given]
    return [code for code in far_codes(times) if abs(code) >= 999 or code <= -99]


def unexplained(column: Column, request: Request) -> Ints:
    """The rows whose text is neither a number nor any code for a missing one."""
    strays, codes = column.strays, given_codes(request)
    return strays[~column.matches(codes)[strays]] if len(strays) and codes else strays


def refuse_strays(table: Table, columns: Sequence[Column], request: Request, rows: Ints | None) -> None:
    _refuse_two_units(table, columns)
    found = []
    for column in columns:
        strays = unexplained(column, request)
        if rows is not None and len(strays):
            strays = strays[np.isin(strays, rows)]
        if len(strays):
            found.append((int(strays[0]), column.position, len(strays)))
    if not found:
        return
    row, position, _ = min(found)
    column, count = table.columns[position - 1], sum(each[2] for each in found)
    text = column.text(row)
    message = f"{quoted(text)} on {table.place(row, column)} is not a "
    message += "finite number" if "inf" in text.lower() else "number"
    message += f" ({count:,} cells are not)." if count > 1 else "."
    if column.unit and (other := unit_of(text)) and other != column.unit:
        raise DataError(
            f"{quoted(text)} on {table.place(row, column)} is in {other}, where the rest are in {column.unit}. "
            "Put them all in one unit."
        )
    if is_number(text):
        raise DataError(
            message + " Its decimal mark differs from the rest: see " + Remedy("decimal") + ".", "decimal"
        )
    if is_censored(text) and "inf" not in text.lower() and not text.startswith("#"):
        message += " Leaving out values beyond a detection limit biases the curve."
    raise DataError(
        message + " Correct it, or if it marks a gap, give " + Remedy("missing", text, in_quotes=True) + ".",
        "missing",
    )


def _refuse_two_units(table: Table, columns: Sequence[Column]) -> None:
    units = [column.unit for column in columns if column.unit]
    if len(set(units)) > 1:
        usual = Counter(units).most_common(1)[0][0]
        odd = next(column for column in columns if column.unit not in ("", usual))
        row = int(odd.gaps.argmin())
        raise DataError(
            f"{quoted(odd.text(row))} on {table.place(row, odd)} is in {odd.unit}, where the other measurements "
            f"are in {usual}. Put them all in one unit, or choose with " + Remedy("columns") + ".",
            "columns",
        )


def mark_codes(values: Floats, request: Request) -> Marked:
    span = extremes(values)
    if request.missing:
        codes = [code for code in map(any_number, given_codes(request)) if span[0] <= code <= span[1]]
    else:
        codes = far_codes(values, span=span)
    counts, notes = {}, []
    for code in codes:
        values, count = _without(values, code)
        if count:
            counts[show_number(code)] = count
    if counts:
        span = extremes(values)
    if not request.missing:
        notes = [
            Note(
                "missing-code",
                Weight.GUESS,
                f"{code} lies far from all other values and was read as missing ({count:,} of the cells); "
                + Remedy("missing", "none")
                + " keeps it.",
            )
            for code, count in counts.items()
        ]
    if not any(code.strip().lower() == "none" for code in request.missing):
        notes += [
            Note(
                "possible-code",
                Weight.CAUTION,
                f"{show_number(code)} was kept as a value; if it marks a gap, add "
                + Remedy("missing", show_number(code))
                + ".",
            )
            for code in far_codes(values, 0.25, span)
            if abs(code) >= 99
        ]
    return Marked(values, span, counts, notes)


def zeros_stand_apart(values: Floats, span: Span) -> bool:
    """Not as the lowest step of a short scale, nor as a first visit that is 0 for all."""
    if span[0] != 0:
        return False
    low = extremes(values, [0.0])[0]
    if not low > (span[1] - low) / 4 or (values.shape[1] > 1 and not (values[:, 0] > 0).any()):
        return False
    steps = np.diff(np.unique(values[:1000][values[:1000] > 0]))
    return bool(len(steps) and low > 3 * steps.min())


def _without(values: Floats, code: float) -> tuple[Floats, int]:
    """A copy with NaN for the code, and how many cells held it."""
    copy = np.empty_like(values)

    def mark(rows: slice) -> int:
        marked = values[rows] == code
        copy[rows] = np.where(marked, np.nan, values[rows])
        return int(np.count_nonzero(marked))

    return copy, sum(in_threads(mark, stretches(values.shape)))
