"""A table with a row for each visit whose names do not say so: what its first rows show."""

from collections.abc import Sequence

import numpy as np

from ..table.column import Column, Floats, Ints, factorize
from ..table.names import is_id_name, is_trait_name
from .candidate import Evidence, Strength, weighed
from .likeness import correlation, is_like, profiles
from .repeats import GLANCE, count, is_whole, numbers_rows
from .survey import Survey
from .trend import Courses

_LEADING = 3  # columns, among which the id stands
_LEAST_ROWS_EACH = 1.5
_LEAST_STEPS = 6  # from one visit to the next, to show a direction
_CLOCKLIKE, _STEADY = 0.95, 0.85  # of the steps, that go the same way
_MOST_CORRELATED = 0.6  # an id and a time
_MOST_SORTED_GROUPS = 3  # with more runs that each rise, they are likelier individuals
_MOST_GROUPS = 6  # a column with more levels is no treatment


def first_codes(column: Column) -> Ints:
    """Of the first rows alone, which spares a large file the spelling of its numbers."""
    return factorize(column.numbers[:GLANCE] if column.is_numeric else column.groups[0][:GLANCE])[0]


def steps_within(codes: Ints, column: Column) -> Floats:
    """From each row to the next of the same individual."""
    order = np.argsort(codes[:GLANCE], kind="stable")
    steps = np.diff(column.numbers[order])[np.diff(codes[order]) == 0]
    found: Floats = steps[~np.isnan(steps)]
    return found


def moves_one_way(codes: Ints, column: Column, share: float = _STEADY) -> bool:
    steps = steps_within(codes, column)
    return len(steps) >= _LEAST_STEPS and bool(max(np.mean(steps > 0), np.mean(steps < 0)) >= share)


def is_clock(codes: Ints, column: Column, share: float = _CLOCKLIKE) -> bool:
    """It runs forward within each individual, but not through the whole table, as a sorted column does."""
    steps = steps_within(codes, column)
    rises = len(steps) >= _LEAST_STEPS and np.mean(steps > 0) >= share
    down = np.diff(column.numbers[:GLANCE])
    return bool(rises and not (down >= 0 if in_runs(codes[:GLANCE]) else down > 0).all())


def in_runs(codes: Ints) -> bool:
    return int(np.count_nonzero(np.diff(codes))) < count(codes)


def repeating_id(survey: Survey) -> Column | None:
    """For a table without a header: the finest leading column whose values repeat, beside a clock."""
    leading = [
        c
        for c in survey.free[:_LEADING]
        if not (c.blank[:GLANCE].any() or is_trait_name(c.title)) and (not c.is_numeric or is_whole(c))
    ]
    found = {
        column: codes
        for column in leading
        if 1 < count(codes := first_codes(column)) <= len(codes) / _LEAST_ROWS_EACH
    }
    timed = [
        column
        for column, codes in found.items()
        if any(_times(column, codes, other) for other in survey.numeric)
    ]
    columns = survey.table.columns
    if len(columns) - numbers_rows(columns[0]) < 3 or any(is_id_name(column.title) for column in survey.free):
        return None
    if timed:
        return max(timed, key=lambda column: (in_runs(found[column]), count(found[column])))
    first = survey.free[0]
    many = first in found and _MOST_GROUPS < count(found[first]) <= len(found[first]) / 2
    return first if many and len(_visit_like(survey, first)) < 3 and not _is_measured(survey, first) else None


def _times(id_: Column, codes: Ints, other: Column) -> bool:
    """A wide table that was sorted by two visits has a second that rises within the first, and also with it."""
    if not is_clock(codes, other, _STEADY):  # it may start again, in each of an individual's sessions
        return False
    return abs(correlation(id_, other, GLANCE)) < _MOST_CORRELATED


def _is_measured(survey: Survey, first: Column) -> bool:
    line = list(profiles(survey.numeric, survey.request).values()) if first in survey.numeric else []
    return bool(line) and is_like(line[0], line[1:], strict=True)


def weigh(survey: Survey, id_: Column) -> tuple[tuple[Evidence, ...], tuple[Evidence, ...]]:
    """For and against. Groups with numbered members repeat as ids do, but then several measurements follow."""
    codes, visits = first_codes(id_), _visit_like(survey, id_)
    trend = Courses.of(visits, survey.request).trend_across if len(visits) > 2 else None
    against = weighed((trend, "the values run smoothly across the columns"))
    strength = Strength.HINT if len(visits) > 2 else Strength.FAIR if len(visits) == 2 else Strength.DECISIVE
    if _may_be_sorted_groups(survey, codes):
        return weighed((min(strength, Strength.FAIR), f"{id_.name} repeats")), against
    steady = sum(moves_one_way(codes, column) for column in survey.numeric)
    return weighed(
        (strength, f"{id_.name} repeats"),
        (Strength.FAIR if steady > 1 else None, "the values trend within it"),
        (Strength.HINT if count(codes) > _MOST_GROUPS else None, "it has too many values for a group"),
    ), against


def _may_be_sorted_groups(survey: Survey, codes: Ints) -> bool:
    """A few runs that share no times, and end in like columns, may be groups that are each in order of size."""
    if count(codes) > _MOST_SORTED_GROUPS or any(_numbers_members(codes, c) for c in survey.numeric):
        return False
    last = list(profiles(survey.numeric[-2:], survey.request).values())
    return len(last) == 2 and is_like(last[0], last[1:], strict=False)


def _visit_like(survey: Survey, id_: Column) -> list[Column]:
    """Those of the last columns that could be a wide table's visits."""
    codes, trailing = first_codes(id_), list[Column]()
    for column in reversed(survey.numeric):
        steps = steps_within(codes, column)
        if (
            column is id_
            or not steps.any()
            or moves_one_way(codes, column, _CLOCKLIKE)
            or _numbers_members(codes, column)
        ):
            break
        trailing.append(column)
    line = list(profiles(trailing, survey.request).values()) if trailing else []
    unlike = (j for j in range(2, len(line)) if not is_like(line[j], line[j - 1 :: -1], strict=False))
    return [profile.column for profile in line[: next(unlike, None)]]


def _numbers_members(codes: Ints, column: Column) -> bool:
    """Each value once within an id, and the same ones under the others."""
    own = first_codes(column)
    return 2 * count(own) <= len(own) == len(set(zip(codes.tolist(), own.tolist(), strict=True))) and count(
        own
    ) * count(codes) <= 2 * len(own)


def likelier_id(survey: Survey, options: Sequence[Column]) -> Sequence[Column]:
    """A number of the id and one of the time cross each other alike. But the values follow only the time."""
    values = [column for column in survey.numeric if column not in options]
    steady = [id_ for id_ in options if any(moves_one_way(first_codes(id_), column) for column in values)]
    return steady if len(steady) == 1 and in_runs(first_codes(steady[0])) else options
