"""The wide layout: a row for each individual, and a column for each visit."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ..table.column import Column, id_codes
from ..table.contents import holds_dates
from ..table.dates import is_date
from ..table.errors import DataError, OptionError
from ..table.names import (
    find_series,
    is_id_name,
    is_outcome_name,
    is_time_name,
    is_trait_name,
    names_individual,
)
from ..table.notes import Note, Remedy, Weight
from ..table.numbers import any_number
from ..table.schedule import is_timed_label
from ..table.wording import listed
from .candidate import Candidate, Evidence, Strength, weighed
from .outcomes import refuse_outcomes
from .repeats import GLANCE, count, is_whole
from .roles import ID_TIME_AND_VALUE, Roles
from .survey import Survey
from .visit_columns import by_name, by_value

_MOST_BLANK = 0.1  # of the ids, in a column that is not named as the id


def propose(survey: Survey) -> Candidate | None:
    if survey.given.long or survey.table.turn is not None:
        return None
    return Candidate(
        "wide",
        "A row for each individual",
        survey.table,
        partial(find_roles, survey),
        partial(_evidence, survey),
    )


def _evidence(survey: Survey) -> tuple[Evidence, ...]:
    """From the names alone. What the values say for it, each rival counts against itself."""
    usual = Evidence(Strength.HINT, "it is the usual layout")
    if survey.given.measurements:
        return usual, Evidence(Strength.STRONG, "its measurements were named")
    named = survey.series[0] if survey.series else []
    if named and all(is_timed_label(column.title) or is_date(column.title) for column in named):
        return usual, Evidence(Strength.DECISIVE, "the columns are named like visits")
    times = [any_number(column.title) for column in named]
    listed_times = bool(times) and (times[0] == 0 or any(time % 1 > 0 for time in times))
    return usual, *weighed(
        (
            Strength.FAIR if _are_numbered_measures(survey) else None,
            "the columns are named like measurements",
        ),
        (Strength.FAIR if listed_times else None, "the header looks like a list of times"),
    )


def _are_numbered_measures(survey: Survey) -> bool:
    """`wt1 wt2`, or `T1 T2` and `V1 V2` for times and visits. But R calls every column `V`, whatever it holds."""
    for series in find_series([column.title for column in survey.spare])[:1]:
        stem = series.stem.strip("#")
        names_all = series.is_automatic and len(series.members) == len(survey.spare)
        return not names_all and (stem in ("t", "v") or is_outcome_name(stem))
    return False


def find_roles(survey: Survey) -> Roles:
    given = survey.given
    if given.origin is not None:
        message = (
            Remedy("origin") + " needs a column of dates as the time. Name it with " + Remedy("time") + "."
        )
        raise OptionError(message, "origin")
    chosen, doubts = _measurements(survey)
    if not given.measurements and survey.request.layout is None:
        _refuse_stacked(survey, chosen)
    others = [column for column in survey.table.columns if column not in chosen and column not in given.id]
    refuse_outcomes(survey, given.id or tuple(c for c in others if is_id_name(c.title))[:1], None, chosen)
    ids, notes = (given.id, []) if given.id else _guess_id(survey, others, chosen)
    unused = [c.name for c in others if c in survey.spare and c not in ids and not given.measurements]
    if unused:
        text = (
            f"Set aside, as not measurements: {listed(unused)}; "
            + Remedy("columns")
            + " chooses the measurements."
        )
        notes.append(Note("set-aside", Weight.GUESS, text))
    guessed = ids != given.id or bool(unused)
    return replace(given, id=ids, measurements=tuple(chosen), notes=(*notes, *doubts), guessed=guessed)


def _measurements(survey: Survey) -> tuple[Sequence[Column], list[Note]]:
    chosen, doubts = list(survey.given.measurements), list[Note]()
    if not chosen:
        chosen, doubts = (by_name(survey), []) if survey.series else by_value(survey)
    if len(chosen) < 2 and not survey.request.new_individuals:
        found = f"Only {chosen[0].name} holds" if chosen else "No column holds"
        raise DataError(
            f"{found} measurements, and a curve needs at least two visits. Name their columns with "
            + Remedy("columns")
            + ", or for a file with a row for each visit give "
            + ID_TIME_AND_VALUE
            + ".",
            "columns",
        )
    return chosen, doubts


def _refuse_stacked(survey: Survey, chosen: Sequence[Column]) -> None:
    """Transposed tables, one under the other: a time that starts again, beside columns that name no visit."""
    if not chosen or not chosen[0].title or is_timed_label(chosen[0].title):
        return
    for column in (c for c in survey.spare if is_time_name(c.title) and c.is_numeric and c not in chosen):
        steps, times = np.diff(column.numbers[:GLANCE]), len(np.unique(column.numbers[:GLANCE]))
        cycles = 2 < times <= (len(steps) + 1) / 2 and np.count_nonzero(steps <= 0) < len(steps) / (times - 1)
        if names_individual(chosen[0].title) or (
            cycles and not any(is_id_name(c.title) for c in survey.table.columns)
        ):
            raise DataError(
                f"The columns {listed([c.name for c in chosen], 3)} look like individuals, but the times in "
                f"{column.name} do not each have one row. Put the groups side by side, with a column for each "
                "individual; or if those columns are visits, give " + Remedy("layout", "wide") + ".",
                "layout",
            )


def _guess_id(
    survey: Survey, others: list[Column], chosen: Sequence[Column]
) -> tuple[tuple[Column, ...], list[Note]]:
    named = [column for column in others if is_id_name(column.title)]
    for column in named + [c for c in others if c not in named and _may_name(survey, c, chosen)]:
        blanks = int(np.count_nonzero(column.blank))
        if blanks > max(1, len(column) * (0.5 if column in named else _MOST_BLANK)):
            continue
        if len(column.groups[1]) - min(1, blanks) == len(column) - blanks:
            text = f"The ids were taken from {column.called}; " + Remedy("id") + " chooses another."
            return (column,), [Note("id", Weight.GUESS, text)]
        if column in named and not blanks:
            return _repeated_id(column, [*filter(None, [survey.given.group]), *others])
    return (), []


def _may_name(survey: Survey, column: Column, chosen: Sequence[Column]) -> bool:
    if column is survey.given.group or is_trait_name(column.title) or is_time_name(column.title):
        return False
    if column.is_numeric:
        return bool(chosen) and column.position < chosen[0].position and is_whole(column)
    return column.position == 1 or not (holds_dates(column) or column in survey.numeric)


def _repeated_id(id_: Column, others: list[Column]) -> tuple[tuple[Column, ...], list[Note]]:
    """Each row stays an individual, named with the help of a column in which the ids start again."""
    alone = Remedy("id", id_.name)
    for other in others:
        if other is not id_ and 2 * len(other.groups[1]) <= len(id_) == count(id_codes((other, id_))):
            text = (
                f"{id_.name} starts again in each {other.name}, so each row was read as an individual of its "
                "own ("
                + Remedy("id", f"{other.name},{id_.name}")
                + "); "
                + alone
                + " alone makes such rows one individual."
            )
            return (other, id_), [Note("id-in-two-groups", Weight.GUESS, text)]
    text = (
        f"Some values of {id_.name} stand on more than one row. Each row was read as an individual, named by "
        "its number; " + alone + " makes such rows one individual."
    )
    return (), [Note("repeated-id", Weight.CAUTION, text)]
