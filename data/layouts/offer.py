"""The roles that a screen offers for correction, even where the reader refuses to guess."""

from contextlib import suppress
from dataclasses import replace

from ..table.column import Column
from ..table.errors import GsrunError
from ..table.names import is_id_name, is_time_name
from ..table.request import Request
from ..table.table import Table
from .detect import detect
from .roles import Roles
from .survey import Survey

_LEAST_ROWS_EACH = 1.3  # on average, for an id to suggest a row for each visit


def best_guess(table: Table, request: Request) -> Roles:
    """Never refuses."""
    with suppress(GsrunError):
        if (found := detect(table, request)).table is table:
            return found.roles
    survey = Survey.lenient(table, request)
    given, ids = survey.given, survey.given.id or _likely_id(survey)
    numeric = [column for column in survey.numeric if column not in ids]
    repeats = bool(ids) and _LEAST_ROWS_EACH * len(ids[0].groups[1]) < table.n_rows
    if given.long or (repeats and not given.measurements and not survey.series):
        roles = _as_long(survey, numeric)
    else:
        roles = replace(given, measurements=given.measurements or tuple(numeric))
    return replace(roles, id=ids, guessed=True).with_rest_aside(table)


def _likely_id(survey: Survey) -> tuple[Column, ...]:
    free, numeric = survey.free, survey.numeric
    found = [column for column in free if is_id_name(column.title)]
    found += [c for c in free if c not in numeric and not is_time_name(c.title) and not c.blank.all()]
    if not found and len(numeric) == 3 and 2 * len(numeric[0].groups[1]) <= survey.table.n_rows:
        found = numeric
    return tuple(found[:1])


def _as_long(survey: Survey, numeric: list[Column]) -> Roles:
    times = [column for column in survey.free if is_time_name(column.title)]
    times += sorted(numeric, key=lambda column: (-_rises(column), len(column.groups[1])))
    time = survey.given.time or next(iter(times), None)
    values = sorted((c for c in numeric if c is not time), key=lambda column: -len(column.groups[1]))
    return replace(survey.given, long=True, time=time, value=survey.given.value or next(iter(values), None))


def _rises(column: Column) -> int:
    """From one row to the next: time runs forward more steadily than a measurement does."""
    return int((column.numbers[1:] > column.numbers[:-1]).sum())
