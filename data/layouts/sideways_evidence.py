"""What the names, the first column and the options say for and against turning a table."""

import numpy as np

from ..table.column import Column, Floats, Ints
from ..table.contents import holds_dates
from ..table.dates import is_date
from ..table.names import is_id_name, is_trait_name, names_individual, words
from ..table.numbers import is_number
from ..table.request import Request
from ..table.schedule import is_timed_label, read_schedule
from .candidate import Evidence, Strength, total, weighed
from .likeness import is_code, profiles
from .repeats import is_whole
from .survey import Survey
from .time_column import is_even, is_named_time
from .turning import Sideways

FIRST_ROWS = 50  # whose labels are looked at
_FEW_VISITS = 12  # with more rows, a single column in order is no chance
_LEAST_STEPS = 4  # from one time to the next, to show a pattern that is not even
_LEAST_ID = 100  # rising numbers from here on are likelier ids than times
_UNLIKE_SIZE = 8  # times the usual individual's values
_LEAST_RISING = 0.6  # of the steps, where a time is mistyped


def has_no_times(sheet: Sideways, timed: tuple[Evidence, ...], titles: tuple[Evidence, ...]) -> bool:
    """Then the values are not weighed, unless the columns are plainly named like individuals."""
    if total(titles) >= Strength.STRONG:
        return False
    if sheet.time is None:
        return sheet.table.has_header
    return not timed and not _may_be_visits(sheet.time, sheet.visits)


def _may_be_visits(column: Column, rows: Ints) -> bool:
    """Numbers, or labels such as `P1 P4 P7` and `D1 D2 D3`; not ids such as `R1 R2 R3` or `Rat 4`."""
    if not column.gaps[rows].any():
        return True
    labels = list(map(column.text, rows[:FIRST_ROWS].tolist()))
    schedule, stem = read_schedule(labels), "".join(words(labels[0]))
    if schedule is None or names_individual(labels[0]) or is_id_name(column.title):
        return False
    steps = np.diff(schedule.times)
    return bool((steps > 0).all() and (stem in ("d", "t", "w") or len(stem) > 1 or (steps > 1).any()))


def times_evidence(sheet: Sideways) -> tuple[Evidence, ...]:
    time = sheet.time
    if time is None:
        return ()
    texts, times = list(map(time.text, sheet.visits[:FIRST_ROWS].tolist())), time.numbers[sheet.visits]
    if len(time.strays) and 2 * sum(map(is_timed_label, texts)) > len(texts):
        return weighed((Strength.DECISIVE, "the rows are named like visits"))
    named = is_named_time(sheet.table, time)
    if np.isnan(times).all():
        strength = (
            Strength.FAIR if named or all(map(is_date, texts)) else _labels_strength(time, sheet.visits)
        )
        return weighed((strength if len(set(texts)) == len(texts) else None, f"{time.name} may hold times"))
    if named:
        return weighed((_name_strength(sheet, times), f"{time.name} is named like a time"))
    return weighed((_schedule_strength(times), f"{time.name} rises like a time"))


def _labels_strength(time: Column, rows: Ints) -> Strength | None:
    """Labels such as `P0 P7 P14` are judged by their numbers."""
    if not _may_be_visits(time, rows):
        return None
    schedule = read_schedule(list(map(time.text, rows[:FIRST_ROWS].tolist())))
    return schedule and _schedule_strength(np.array(schedule.times))


def _schedule_strength(times: Floats) -> Strength | None:
    """Visits come evenly, on set days of the week, or ever more seldom. Ids rise by one, or with gaps anywhere."""
    steps = np.diff(times)
    if not (steps > 0).all() or times[0] >= _LEAST_ID or (steps == 1).all():
        return None
    if times[0] <= 0 or (times % 1).any() or is_even(times):
        return Strength.FAIR
    thins_out = len(steps) > 1 and (np.diff(steps) >= 0).all()
    if len(steps) < _LEAST_STEPS:
        return Strength.HINT if thins_out else None
    return Strength.FAIR if thins_out or (steps[2:] == steps[:-2]).all() else None


def _name_strength(sheet: Sideways, times: Floats) -> Strength | None:
    """An age may be that at entry, and `Week` may head a row of times."""
    assert sheet.time is not None
    steps, age = (
        np.diff(times[~np.isnan(times)]),
        words(sheet.time.title)[:1] in (["age"], ["alter"], ["edad"]),
    )
    if (steps > 0).all() or (steps < 0).all():
        counts = (steps == 1).all() and times[0] == 1
        heads_times = counts and all(is_number(column.title) for column in sheet.individuals)
        return Strength.FAIR if heads_times or (age and not is_even(times)) else Strength.STRONG
    mistyped = np.mean(steps > 0) >= _LEAST_RISING and len(np.unique(times)) > _LEAST_RISING * len(times)
    return Strength.FAIR if mistyped and not age else None


def titles_evidence(sheet: Sideways) -> tuple[Evidence, ...]:
    return weighed((_titles_strength(sheet), "the columns are named like individuals"))


def _titles_strength(sheet: Sideways) -> Strength | None:
    """`Rat 1`, a row of litters, or titles that repeat or span."""
    if sheet.time is None:
        return (
            Strength.STRONG if all(names_individual(column.title) for column in sheet.individuals) else None
        )
    if any(
        is_trait_name(sheet.caption(row))
        for row in sheet.labels
        if row.line != sheet.labels[0].line or not sheet.table.has_header
    ):
        return Strength.FAIR
    if any(all(map(names_individual, cells)) for cells in sheet.attributes.values()):
        return Strength.STRONG
    titles = [cells for name, cells in sheet.attributes.items() if not is_id_name(name)]
    repeat = any(2 * len(set(cells)) <= len(cells) for cells in titles) and not any(
        map(is_id_name, sheet.attributes)
    )
    return Strength.FAIR if repeat else None


def _has_traits(sheet: Sideways, request: Request) -> bool:
    """Such as a sex, in words or in codes, after the first column."""
    if any(c.gaps.all() and len(c.strays) and not holds_dates(c) for c in sheet.table.columns[1:2]):
        return True
    if not is_whole(sheet.measured[0]):
        return False
    line = list(profiles(sheet.measured[:2], request).values())
    return len(line) == 2 and is_code(line[0], line[1:])


def evidence_against(sheet: Sideways, survey: Survey) -> tuple[Evidence, ...]:
    time = sheet.time
    block = np.column_stack([column.numbers[sheet.visits] for column in sheet.measured])
    sizes = np.nanmedian(np.abs(block), axis=0)
    found = weighed(
        (
            Strength.FAIR if sizes.max() > _UNLIKE_SIZE * np.median(sizes) > 0 else None,
            "the columns differ much in size",
        ),
        (Strength.FAIR if time is None else None, "no column holds times"),
    )
    if time is not None and (is_named_time(sheet.table, time) or is_timed_label(time.text(sheet.visits[-1]))):
        return found
    return found + _signs_of_individuals(sheet, block, survey.request) + _signs_in_options(sheet, survey)


def _signs_in_options(sheet: Sideways, survey: Survey) -> tuple[Evidence, ...]:
    times = survey.request.times or ()
    fit_columns = len(sheet.visits) != len(times) == len(sheet.individuals)
    return weighed(
        (Strength.STRONG if sheet.time in survey.given.id else None, "the first column was given as the id"),
        (Strength.STRONG if fit_columns else None, "a time was given for each column"),
    )


def _sorting_strength(block: Floats) -> Strength | None:
    """A curve runs one way in most individuals, where sorting puts just one column in order."""
    steps = np.diff(block, axis=0)
    in_order = np.flatnonzero(~(steps < 0).any(axis=0) | ~(steps > 0).any(axis=0))
    if len(block) > _FEW_VISITS and len(in_order) == 1:
        return Strength.STRONG
    by_first = 0 in in_order and 2 * len(in_order) < block.shape[1]
    return Strength.HINT if by_first and len(block) > 3 else None


def _signs_of_individuals(sheet: Sideways, block: Floats, request: Request) -> tuple[Evidence, ...]:
    """In rows whose times, if they have any, are not named as such."""
    time = sheet.time
    counts = time is not None and np.array_equal(time.numbers[sheet.visits], np.arange(1, len(block) + 1))
    return weighed(
        (Strength.HINT if counts else None, "the first column counts the rows"),
        (Strength.FAIR if time and is_id_name(time.title) else None, "the first column is named like an id"),
        (Strength.FAIR if len(sheet.individuals) < 3 else None, "there would be only two individuals"),
        (Strength.HINT if time and len(time.strays) else None, "the rows have names"),
        (Strength.STRONG if _has_traits(sheet, request) else None, "a column holds words or codes"),
        (_sorting_strength(block), "the rows seem to be sorted by one column"),
    )
