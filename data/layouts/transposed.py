"""The transposed layout: a row for each time and a column for each individual, as Prism and lab books have it."""

from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np

from ..table.column import Column, Floats, Ints
from ..table.contents import holds_dates
from ..table.dates import is_date
from ..table.errors import DataError
from ..table.names import is_id_name, is_time_name, is_trait_name, names_individual, words
from ..table.notes import Remedy
from ..table.numbers import is_number
from ..table.request import Request
from ..table.schedule import is_timed_label, read_schedule
from ..table.table import MAX_COLUMNS, Table
from . import wide
from .candidate import Candidate, Evidence, Strength, total, weighed
from .roles import Roles
from .survey import Survey
from .time_column import is_even, is_named_time, time_column, visit_rows
from .trend import MOST_ROWS, Course, Courses
from .turning import Sideways

_GLANCE = 50  # rows
_FEW_VISITS = 12  # with more rows, a column that counts from 0 is likelier an index
_LEAST_ID = 100  # rising numbers from here on are likelier ids than times
_UNLIKE_SIZE = 8  # times the usual individual's values
_LEAST_RISING = 0.6  # of the steps, where a time is mistyped


def propose(survey: Survey) -> Candidate | None:
    table, insists = survey.table, survey.request.layout == "transposed"
    candidate = partial(Candidate, "transposed", "A column for each individual")
    if table.turn is not None:  # so it has won already, and has no rival
        return candidate(table, partial(_roles, table, survey.request), tuple)
    if not insists and not _may_be_sideways(survey):
        return None
    time = time_column(survey)
    sheet = Sideways(table, time, visit_rows(table, time))
    if (
        not insists
        and time
        and 2 * len(set(map(time.rough_text, sheet.visits[:_GLANCE]))) <= len(sheet.visits[:_GLANCE])
    ):
        return None
    if len(sheet.measured) < 2 or len(sheet.visits) < 2:
        return None
    evidence = _evidence(sheet, survey)
    against = _against(sheet) if evidence else ()
    if not insists and total(evidence) <= total(against):
        return None
    if table.n_rows > MAX_COLUMNS:
        return candidate(table, _refuse_many_times, lambda: evidence, against)
    turned = sheet.turned()
    return candidate(turned, partial(_roles, turned, survey.request), lambda: evidence, against)


def _roles(turned: Table, request: Request) -> Roles:
    assert turned.turn is not None
    survey = Survey.of(turned, request)
    given = replace(survey.given, measurements=survey.given.measurements or tuple(turned.turn.visits))
    roles = wide.find_roles(replace(survey, given=given))
    return replace(roles, guessed=False, notes=tuple(note for note in roles.notes if note.kind != "id"))


def _refuse_many_times() -> Roles:
    raise DataError(
        f"The data seem to have a column for each individual and over {MAX_COLUMNS:,} times, which is the limit. "
        "Save them in the long layout; or if each row is an individual, give "
        + Remedy("layout", "wide")
        + ".",
        "layout",
    )


def _may_be_sideways(survey: Survey) -> bool:
    """What rules it out at a glance. A bare array has a row for each individual by agreement."""
    table, titles = survey.table, [column.title for column in survey.table.columns]
    if survey.request.new_individuals or survey.given.value or not (table.has_header or table.content):
        return False
    for title, after in pairwise([*titles[1:], "last"]):
        # Such a name may repeat over the individuals of a group, or span them.
        if (
            after
            and titles.count(title) == 1
            and (is_id_name(title) or (is_trait_name(title) and title.isalpha()))
        ):
            return False
    rising = is_time_name(titles[0]) and (np.diff(table.columns[0].numbers[:MOST_ROWS]) > 0).all()
    return table.n_rows <= MOST_ROWS or bool(rising)


def _evidence(sheet: Sideways, survey: Survey) -> tuple[Evidence, ...]:
    time, timed = sheet.time, _times_evidence(sheet)
    titles = weighed((_titles_strength(sheet), "the columns are named like individuals"))
    unlikely = (
        sheet.table.has_header if time is None else not timed and not _may_be_visits(time, sheet.visits)
    )
    if unlikely and total(titles) < Strength.STRONG:
        return ()
    down, across = Courses.of(sheet.individuals, survey.request, sheet.visits)
    flat = weighed(
        (Strength.FAIR if _is_flat(sheet, down, across) else None, "the columns differ in no order")
    )
    trend = _trend_strength(down, across, total(timed + titles))
    if trend and _may_be_chance(sheet, down):  # enough to ask, and too little to win
        return weighed((Strength.FAIR, "the values trend down the rows"))
    return timed + titles + flat + weighed((trend, "the values trend down the rows"))


def _may_be_chance(sheet: Sideways, down: Course) -> bool:
    """A few unnamed rows, counted from 0, may be individuals that happen to be in order of size."""
    is_named = sheet.table.has_header or bool(sheet.labels)
    if (
        is_named
        or sheet.time is None
        or down.trend is Strength.STRONG
        or len(sheet.individuals) > _FEW_VISITS
    ):
        return False
    return np.array_equal(sheet.time.numbers[sheet.visits], np.arange(len(sheet.visits)))


def _trend_strength(down: Course, across: Course, other_evidence: int) -> Strength | None:
    """Without a name to go by, rows that change less than the columns differ may only be sorted."""
    named = other_evidence >= Strength.STRONG
    if down.trend is None or (not other_evidence and down.trend < (across.trend or 0)):
        return None
    if across.trend is not None:
        return down.trend if named else min(down.trend, Strength.FAIR)
    leads = down.trend > Strength.HINT and (named or down.means.var() > across.means.var())
    return Strength.STRONG if leads else Strength.FAIR


def _is_flat(sheet: Sideways, down: Course, across: Course) -> bool:
    """Individuals nearly always differ, so a few numbered rows that do not may well be visits."""
    if sheet.time is None or sheet.time.gaps[sheet.visits].any() or len(sheet.visits) > _FEW_VISITS:
        return False
    many = len(sheet.individuals) > 2 * len(sheet.visits) and across.f_ratio > down.f_ratio
    return across.differ and (across.trend or 0) <= Strength.HINT and (down.are_alike or many)


def _may_be_visits(column: Column, rows: Ints) -> bool:
    """Numbers, or labels such as `P1 P4 P7` and `D1 D2 D3`; not ids such as `R1 R2 R3` or `Rat 4`."""
    if not column.gaps[rows].any():
        return True
    labels = list(map(column.text, rows[:_GLANCE].tolist()))
    schedule, stem = read_schedule(labels), "".join(words(labels[0]))
    if schedule is None or names_individual(labels[0]) or is_id_name(column.title):
        return False
    steps = np.diff(schedule.times)
    return bool((steps > 0).all() and (stem in ("d", "t", "w") or len(stem) > 1 or (steps > 1).any()))


def _times_evidence(sheet: Sideways) -> tuple[Evidence, ...]:
    time = sheet.time
    if time is None:
        return ()
    texts, times = list(map(time.text, sheet.visits[:_GLANCE].tolist())), time.numbers[sheet.visits]
    if len(time.strays) and 2 * sum(map(is_timed_label, texts)) > len(texts):
        return weighed((Strength.DECISIVE, "the rows are named like visits"))
    named = is_named_time(sheet.table, time)
    if np.isnan(times).all():
        dated = all(map(is_date, texts))
        strength = Strength.FAIR if dated or named else None
        return weighed((strength if len(set(texts)) == len(texts) else None, f"{time.name} may hold times"))
    if named:
        return weighed((_name_strength(sheet, times), f"{time.name} is named like a time"))
    strength = _schedule_strength(times)
    if strength is Strength.HINT and sheet.table.has_header and len(sheet.individuals) <= 2 * len(times):
        return ()
    return weighed((strength, f"{time.name} rises like a time"))


def _schedule_strength(times: Floats) -> Strength | None:
    """Ids rise too, but mostly by one, and seldom from 0."""
    steps = np.diff(times)
    if not (steps > 0).all() or times[0] >= _LEAST_ID:
        return None
    if (steps == 1).all():
        return Strength.HINT if times[0] <= 0 and len(times) <= _FEW_VISITS else None
    return Strength.FAIR if times[0] <= 0 or (times % 1).any() else Strength.HINT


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


def _has_traits(sheet: Sideways) -> bool:
    """Such as a sex after the first column."""
    return any(c.gaps.all() and len(c.strays) and not holds_dates(c) for c in sheet.table.columns[1:2])


def _against(sheet: Sideways) -> tuple[Evidence, ...]:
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
    counts = time is not None and np.array_equal(time.numbers[sheet.visits], np.arange(1, len(block) + 1))
    in_order = ~(np.diff(block, axis=0) < 0).any(axis=0) | ~(np.diff(block, axis=0) > 0).any(axis=0)
    sorted_ = len(block) > _FEW_VISITS and np.count_nonzero(in_order) == 1
    return found + weighed(
        (Strength.HINT if counts else None, "the first column counts the rows"),
        (Strength.FAIR if time and is_id_name(time.title) else None, "the first column is named like an id"),
        (Strength.FAIR if len(sheet.individuals) < 3 else None, "there would be only two individuals"),
        (Strength.HINT if time and len(time.strays) else None, "the rows have names"),
        (Strength.STRONG if _has_traits(sheet) else None, "a column holds words"),
        (Strength.STRONG if sorted_ else None, "the rows seem to be sorted by one column"),
    )
