"""The wide layout: a row for each individual, and a column for each visit."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from ..table.column import Column, id_codes
from ..table.contents import holds_dates
from ..table.errors import DataError, OptionError
from ..table.names import is_id_name, is_time_name, is_trait_name
from ..table.notes import Note, Remedy, Weight
from ..table.wording import listed
from .candidate import Candidate
from .repeats import count, is_whole
from .roles import ID_TIME_AND_VALUE, Roles
from .survey import Survey
from .visit_columns import by_name, by_value


def propose(survey: Survey) -> Candidate | None:
    if survey.given.long:
        return None
    return Candidate("wide", "A row for each individual", survey.table, partial(_roles, survey))


def _roles(survey: Survey) -> Roles:
    given = survey.given
    if given.origin is not None:
        message = (
            Remedy("origin") + " needs a column of dates as the time. Name it with " + Remedy("time") + "."
        )
        raise OptionError(message, "origin")
    chosen, doubts = _measurements(survey)
    others = [column for column in survey.table.columns if column not in chosen and column not in given.id]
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


def _guess_id(
    survey: Survey, others: list[Column], chosen: Sequence[Column]
) -> tuple[tuple[Column, ...], list[Note]]:
    named = [column for column in others if is_id_name(column.title)]
    for column in named + [c for c in others if c not in named and _may_name(survey, c, chosen)]:
        if column.blank.any():
            continue
        if len(column.groups[1]) == len(column):
            text = f"The ids were taken from {column.called}; " + Remedy("id") + " chooses another."
            return (column,), [Note("id", Weight.GUESS, text)]
        if column in named:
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
