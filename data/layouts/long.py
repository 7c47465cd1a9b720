"""The long layout: a row for each visit, with columns for the id, the time and the value."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ..table.column import Column, Ints, combine, factorize, id_codes
from ..table.contents import holds_labels
from ..table.errors import AmbiguityError, DataError, OptionError, Rival
from ..table.names import (
    is_id_name,
    is_outcome_name,
    is_time_name,
    is_trait_name,
    is_value_name,
    words,
)
from ..table.notes import Note, Remedy, Weight
from ..table.wording import listed
from .candidate import Candidate, Strength, weighed
from .outcomes import refuse_outcomes
from .repeats import (
    LEAST_ROWS_EACH,
    count,
    is_shared_time,
    labelled_times,
    likely_ids,
    numbers_rows,
    pairs,
    varies,
)
from .rivals import cells_of, column_rival, part_rivals
from .roles import ID_TIME_AND_VALUE, Roles
from .survey import Survey
from .unnamed import is_clock, likelier_id, moves_one_way, repeating_id, weigh

_MOST_ARMS = 20
_LEAST_REUSED = 0.25  # of the rows, that share their id and time with another


def propose(survey: Survey) -> Candidate | None:
    given = survey.given
    if given.measurements or survey.table.turn is not None or not (survey.is_long or _may_be_long(survey)):
        return None
    options: list[tuple[Column, ...]] = [given.id] if given.id else [(column,) for column in _ids(survey)]
    if not survey.is_long and not (len(options) > 1 or any(_is_repeated(survey, ids) for ids in options)):
        return None
    candidate = partial(
        Candidate, "long", "A row for each visit", survey.table, partial(_roles, survey, options)
    )
    if not options or _is_announced(survey):
        return candidate(lambda: weighed((Strength.DECISIVE if options else None, "the ids repeat")))
    evidence, against = weigh(survey, options[0][0])
    return candidate(lambda: evidence, against)


def _ids(survey: Survey) -> Sequence[Column]:
    found = likely_ids(survey)
    if len(found) > 1 and survey.is_unnamed:
        return likelier_id(survey, found)
    if not found and survey.free and (survey.is_unnamed or survey.is_long):
        return list(filter(None, [repeating_id(survey)]))
    return found


def _is_announced(survey: Survey) -> bool:
    """By the user, or by the names of the columns or the times."""
    named = any(is_id_name(c.title) or is_time_name(c.title) for c in survey.table.columns)
    return bool(survey.is_long or survey.given.id or named or labelled_times(survey))


def _may_be_long(survey: Survey) -> bool:
    if survey.series:
        return False
    return not survey.request.gives_times or any(is_time_name(column.title) for column in survey.free)


def _is_repeated(survey: Survey, ids: tuple[Column, ...]) -> bool:
    """Within a group, since ids may start again in each."""
    group = survey.given.group
    return LEAST_ROWS_EACH * count(id_codes((*ids, group) if group else ids)) <= survey.table.n_rows


def _roles(survey: Survey, options: list[tuple[Column, ...]]) -> Roles:
    given, request = survey.given, survey.request
    if len(options) != 1:
        columns = [ids[0] for ids in options]
        why = f"{listed([c.name for c in columns])} could each be" if columns else "No column is clearly"
        raise _unclear(survey, "id", why, columns)
    ids, time, value = options[0], given.time, given.value
    if time is None or value is None:
        time, value = _time_and_value(survey, ids)
    if time is not None:
        refuse_outcomes(survey, ids, time, [value])
    if not given.id and given.group is None and not given.value and time is not None:
        _refuse_reused(survey, ids[0], time)
    labelled = time is not None and holds_labels(time)
    if request.gives_times and not (labelled and request.start is None and request.step is None):
        raise OptionError(
            Remedy("times") + ", " + Remedy("start") + " and " + Remedy("step") + " are for a file with a "
            "column for each visit; this one has a row for each. Leave them out, or name the visits' columns "
            "with " + Remedy("columns") + ".",
            "times",
        )
    if (ids, time, value) == (given.id, given.time, given.value):
        return given
    note = Note(
        "long-roles",
        Weight.GUESS,
        f"The data were read as a row for each visit, with {listed([c.name for c in ids])} as the id, "
        f"{time.name if time else 'no column'} as the time and {value.name} as the value; "
        + ID_TIME_AND_VALUE
        + " choose others.",
    )
    return replace(given, long=True, id=ids, time=time, value=value, guessed=True, notes=(note,))


def _time_and_value(survey: Survey, ids: tuple[Column, ...]) -> tuple[Column | None, Column]:
    given, codes, labelled = survey.given, id_codes(ids), labelled_times(survey)
    free = [c for c in survey.numeric + labelled if c not in ids and not _is_redcap_status(c.title)]
    moving = [column for column in free if varies(codes, column)]
    times = [given.time] if given.time else _likely_times(survey, codes, moving, labelled)
    if len(times) != 1 and not (survey.request.time_optional and given.value):
        which = f"{listed([c.name for c in times])} could each be" if times else "no column is clearly"
        raise _unclear(survey, "time", f"{ids[-1].name} repeats, but {which}", times or moving, ids)
    time = times[0] if len(times) == 1 else None
    if given.value is not None:
        return time, given.value
    assert time is not None
    values = _likely_values(survey, [*ids, time], moving)
    if len(values) != 1:
        which = f"{listed([c.name for c in values])} could each be" if values else "no column of numbers is"
        raise _unclear(survey, "value", f"{ids[-1].name} repeats, but {which}", values, (*ids, time))
    return time, values[0]


def _likely_times(survey: Survey, codes: Ints, moving: list[Column], labelled: list[Column]) -> list[Column]:
    times = (
        [column for column in moving if is_time_name(column.title)]
        or [column for column in moving if column in labelled]
        or _unnamed_times(survey, codes, moving)
    )
    return [column for column in times if column in survey.covariates] or times


def _unnamed_times(survey: Survey, codes: Ints, moving: list[Column]) -> list[Column]:
    """One that individuals share. Without a header, also one that alone runs forward."""
    shared = [column for column in moving if is_shared_time(codes, column)]
    if not survey.is_unnamed:
        return shared
    steady = [column for column in moving if moves_one_way(codes, column)]
    if both := [column for column in shared if column in steady]:
        return [column for column in both if is_clock(codes, column)] or both
    clocks = [column for column in steady if is_clock(codes, column)]
    return [*clocks, *shared] if len(steady) == 1 else shared


def _likely_values(survey: Survey, taken: list[Column], moving: list[Column]) -> list[Column]:
    row_names = survey.table.columns[:1] if survey.table.dialect.row_names else ()
    values = [c for c in survey.numeric if c not in (*taken, *survey.covariates, *row_names)]
    values = [column for column in values if column in moving] or values
    if len(values) < 2:
        return values
    # A column that numbers the rows, or a second clock, is not what was measured.
    rest = [c for c in values if not is_time_name(c.title) and not numbers_rows(c)]
    rest = [c for c in rest if c.title or not survey.table.has_header]  # R leaves its row names unnamed
    # Rivals are offered in this order: a body's size before, say, the feed eaten, and then the fullest.
    rest.sort(key=lambda column: (not is_outcome_name(column.title), np.count_nonzero(column.gaps)))
    return [column for column in rest if is_value_name(column.title)] or rest or values


def _is_redcap_status(name: str) -> bool:
    """REDCap adds such a column for each form, and one that counts a form's repeats."""
    return words(name)[-1:] == ["complete"] or name.startswith("redcap_repeat")


def _refuse_reused(survey: Survey, id_: Column, time: Column) -> None:
    """A guessed id that starts again in each arm would merge different individuals."""
    table = survey.table
    arms = [
        c
        for c in survey.free
        if c not in (id_, time, *survey.chosen_by) and (is_trait_name(c.title) or not c.is_numeric)
    ]
    if not arms:
        return
    visits = factorize(combine(id_.groups[0], time.groups[0]))[0]
    if count(visits) > (1 - _LEAST_REUSED) * table.n_rows:
        return
    for arm in arms:
        if len(arm.groups[1]) <= _MOST_ARMS and pairs(visits, arm) == table.n_rows:
            same = Remedy("id", table.reference(id_))
            apart = Remedy("id", f"{table.reference(arm)},{same.value}")
            part, *parts = part_rivals(table, arm, [id_, time, arm])
            raise AmbiguityError(
                f"Each {id_.name} has the same times in more than one {arm.name}. If those are different "
                "individuals, give "
                + apart
                + "; if the same, "
                + same
                + "; or keep one part, as with "
                + part.remedies[0]
                + ".",
                "id",
                [
                    Rival(f"Different individuals in each {arm.name}", (apart,), cells_of([arm, id_, time])),
                    Rival(f"The same individuals in each {arm.name}", (same,), cells_of([id_, time, arm])),
                    part,
                    *parts,
                ],
            )


def _unclear(
    survey: Survey, role: str, why: str, options: Sequence[Column], beside: Sequence[Column] = ()
) -> DataError:
    table = survey.table
    message = (
        f"{why} the {role}. If the data have a row for each visit, name the columns with "
        + ID_TIME_AND_VALUE
        + "; if a column for each visit, with "
        + Remedy("columns")
        + f". The columns are {listed([column.name for column in table.columns], 20)}."
    )
    if len(options) < 2:
        return DataError(message, role)
    return AmbiguityError(message, role, [column_rival(table, role, column, beside) for column in options])
