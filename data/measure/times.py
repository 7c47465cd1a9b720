"""The times of the visits: from options, from a header, or from a column of numbers or dates."""

import math
from collections.abc import Sequence

import numpy as np

from ..layouts.roles import Roles
from ..table.column import Column, Floats, Ints
from ..table.contents import holds_dates, holds_labels
from ..table.dates import ORDERS, days_in, is_date, is_month, parse_dates
from ..table.errors import DataError, OptionError
from ..table.gaps import given_codes, refuse_strays, time_codes
from ..table.names import find_series, has_digit, is_visit_name
from ..table.notes import Message, Note, Remedy, Weight, joined
from ..table.numbers import is_missing, show_number
from ..table.request import Request
from ..table.schedule import read_schedule
from ..table.table import MAX_COLUMNS, Table
from ..table.threads import in_threads, stretches
from ..table.wording import capitalised, counted, listed, quoted
from .date_numbers import LAST_DAY, counts_days, reading_notes, refuse_packed
from .visit_labels import label_times

_NAME_BOTH = "Give " + Remedy("columns") + " and " + Remedy("times") + "."


def wide_times(
    columns: Sequence[Column], request: Request, notes: list[Note], source: str = "the header"
) -> Floats:
    """One time for each column, in the columns' order."""
    count = len(columns)
    spaced = request.start is not None or request.step is not None
    if request.times is not None:
        if spaced:
            raise OptionError(
                "Give either "
                + Remedy("times")
                + ", or "
                + Remedy("start")
                + " and "
                + Remedy("step")
                + ", not both.",
                "times",
            )
        if len(request.times) != count:
            raise OptionError(
                Remedy("times")
                + f" gives {counted(len(request.times), 'time')}, but the data have {counted(count, 'column')} "
                "of measurements. Give one time for each, or choose with " + Remedy("columns") + ".",
                "times",
            )
        return _checked(np.array(request.times, dtype=float), "times", Message(Remedy("times")))
    if spaced:
        start, step = (1.0 if number is None else number for number in (request.start, request.step))
        times = [float(f"{start + step * j:.14g}") for j in range(count)]
        return _checked(np.array(times), "step", Remedy("start") + " and " + Remedy("step"))
    return _header_times(columns, request, notes, source)


def _header_times(columns: Sequence[Column], request: Request, notes: list[Note], source: str) -> Floats:
    count, titles = len(columns), [column.title for column in columns]
    if all(map(is_date, titles)):
        days = np.array(parse_dates(titles, request.date_order)[0])
        text = f"The times are {request.time_unit or 'days'} since the first date in {source}."
        notes += [Note("header-times", Weight.GUESS, text), *_month_notes(titles)]
        times = _elapsed(days - days.min(), request, all(map(is_month, titles)))
        return _checked(times, "times", f"The dates in {source}", _NAME_BOTH)
    series = next(iter(find_series(titles)), None)
    numbered = series is not None and not series.is_automatic
    if (numbered or series is None) and (schedule := read_schedule(titles, in_order=True)):
        shown = listed([f"{time:.10g}" for time in schedule.times], 12)
        text = f"The times {shown} were taken from {source}; " + Remedy("times") + " gives others."
        notes += [Note("header-times", Weight.GUESS, text), *schedule.notes()]
        return _checked(np.array(schedule.times), "times", capitalised(source), _NAME_BOTH)
    if series is not None and numbered:
        odd = [column.name for j, column in enumerate(columns) if j not in series.members]
        raise DataError(
            f"{capitalised(source)} gives no time for {listed(odd)} in the unit of the other visits. Give all the "
            "times with " + Remedy("times") + ".",
            "times",
        )
    if series is None and any(is_visit_name(title) and has_digit(title) for title in titles):
        raise DataError(
            f"The names {listed([c.name for c in columns], 4)} do not give their times in one unit. Give the times "
            "with " + Remedy("times") + ", and if need be the measurements with " + Remedy("columns") + ".",
            "times",
        )
    if any(titles):
        text = (
            f"{capitalised(source)} gives no times, so they are 1 to {count}; "
            + Remedy("times")
            + " gives others."
        )
        notes.append(Note("default-times", Weight.GUESS, text))
    return np.arange(1.0, count + 1)


def _elapsed(days: Floats, request: Request, months: bool) -> Floats:
    """In the unit asked for, and to whole seconds or `months`, so that equal intervals are equal numbers."""
    unit, month = days_in(request.time_unit), days_in("months")
    if months and unit >= month:
        return np.round(days / month) * (month / unit)
    return np.round(days * 86400) / (86400 * unit)


def _month_notes(dates: Sequence[str]) -> list[Note]:
    month = next(filter(is_month, dates), None)
    text = (
        f"A month such as {quoted(month or '')} counts as its first day; "
        + Remedy("time_unit", "months")
        + " counts whole months."
    )
    return [Note("month-dates", Weight.GUESS, text)] if month else []


def _checked(times: Floats, option: str, source: str, advice: str = "") -> Floats:
    if not np.isfinite(times).all():
        raise OptionError(source + ": each time must be a finite number.", option)
    ordered = np.sort(times)
    twice = ordered[1:][ordered[1:] == ordered[:-1]]
    if len(twice):
        message = source + f": the time {show_number(twice[0])} comes twice, and times must be distinct."
        raise OptionError(joined(message, advice), option)
    return times


def long_times(
    table: Table, roles: Roles, request: Request, rows: Ints, individual: Ints, notes: list[Note]
) -> tuple[Floats, str]:
    """The time of each of these rows, NaN where it has none, and the name of the time."""
    column = roles.time
    assert column is not None
    clocks = [column] if roles.origin is None else [column, roles.origin]
    if holds_dates(column):
        days, *origin = _days(table, clocks, request, rows, notes)
    elif roles.origin is not None and holds_dates(roles.origin):
        raise OptionError(
            Remedy("origin", roles.origin.name) + f" holds dates, but {column.name} does not.", "origin"
        )
    else:
        days, *origin = (_numbers(table, each, request, rows, notes, roles.value) for each in clocks)
        notes += reading_notes(column, days, request)
        if not counts_days(column, request):
            if roles.origin is None:
                return days, column.name
            return np.round(days - origin[0], 10), f"{column.name} since {roles.origin.name}"
        if origin and (np.abs(origin[0]) > LAST_DAY).any():
            raise OptionError(
                Remedy("origin", clocks[1].name) + f" does not count days as {column.name} does.", "origin"
            )
    # An origin that stands on only one of an individual's rows holds for them all.
    start = np.full(int(individual.max()) + 1, np.nan)
    np.fmin.at(start, individual, origin[0] if origin else days)
    since = np.where(np.isnan(origin[0]), start[individual], origin[0]) if origin else start[individual]
    unit = (request.time_unit or "days").lower().removesuffix("s") + "s"
    event = roles.origin.name if roles.origin else "each individual's first visit"
    notes.append(
        Note(
            "dates",
            Weight.GUESS,
            f"The dates in {column.name} became {unit} since {event}; see "
            + Remedy("time_unit")
            + " and "
            + Remedy("origin")
            + ".",
        )
    )
    first = [each.text(int(row)) for each in clocks for row in each.strays[:1]]
    notes += _month_notes(first)
    return _elapsed(days - since, request, bool(first) and all(map(is_month, first))), unit


def _numbers(
    table: Table, column: Column, request: Request, rows: Ints, notes: list[Note], value: Column | None
) -> Floats:
    if holds_labels(column):
        return label_times(table, column, request, rows, notes, value)
    refuse_strays(table, [column], request, rows)
    times = column.numbers if len(rows) == len(column) else column.numbers[rows]
    for code in time_codes(times, request):
        notes.append(
            Note(
                "missing-code",
                Weight.GUESS,
                f"In {column.name}, {show_number(code)} was read as a missing time.",
            )
        )
        times = np.where(times == code, np.nan, times)
    refuse_packed(column, times, request)
    return times


def _days(
    table: Table, columns: list[Column], request: Request, rows: Ints, notes: list[Note]
) -> list[Floats]:
    texts = [[column.text(row) for row in column.groups[1].tolist()] for column in columns]
    parsed, order = parse_dates([text for each in texts for text in each], request.date_order)
    if order:
        notes.append(
            Note(
                "date-order",
                Weight.REMARK,
                f"Dates were read as {ORDERS[order]}, the only order that fits them all.",
            )
        )
    gaps, found = {code.casefold() for code in given_codes(request)}, []
    for column, levels in zip(columns, texts, strict=True):
        days, parsed = parsed[: len(levels)], parsed[len(levels) :]
        pairs = zip(days, levels, strict=True)
        bad = np.array([math.isnan(d) and not is_missing(t) and t.casefold() not in gaps for d, t in pairs])
        codes = column.groups[0][rows]
        if bad[codes].any():
            row = int(rows[bad[codes].argmax()])
            raise DataError(
                f"{quoted(column.text(row))} on {table.place(row, column)} is not a date like the others. "
                "Correct it, or see " + Remedy("date_order") + ".",
                "date_order",
            )
        found.append(np.array(days)[codes])
    return found


def planned_times(times: Floats, n_individuals: int) -> Floats | None:
    """The distinct times, where enough individuals share them for a matrix to make sense."""
    planned = np.unique(times[:4096])
    if len(planned) > MAX_COLUMNS:
        return None
    if len(times) > 4096 and not _repeats_every(times, len(planned)):
        planned = np.unique(
            np.concatenate(in_threads(lambda rows: np.unique(times[rows]), stretches(times.shape)))
        )
    count = len(planned)
    filled = len(times) / (count * n_individuals)
    shared = count <= 20 and filled >= 0.15 and len(times) >= 8 * count
    return planned if count <= MAX_COLUMNS and (filled > 0.5 or shared) else None


def _repeats_every(times: Floats, period: int) -> bool:
    return bool((times[period:] == times[:-period]).all())
