"""The transposed layout: a row for each time and a column for each individual, as Prism and lab books have it."""

from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np

from ..table.errors import DataError
from ..table.names import is_id_name, is_time_name, is_trait_name
from ..table.notes import Remedy
from ..table.request import Request
from ..table.table import MAX_COLUMNS, Table
from . import wide
from .candidate import Candidate, Evidence, Strength, total
from .roles import Roles
from .sideways_evidence import FIRST_ROWS, evidence_against, has_no_times, times_evidence, titles_evidence
from .survey import Survey
from .time_column import time_column, visit_rows
from .trend import MOST_ROWS, Courses
from .turning import Sideways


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
        and 2 * len(set(map(time.rough_text, sheet.visits[:FIRST_ROWS]))) <= len(sheet.visits[:FIRST_ROWS])
    ):
        return None
    if len(sheet.measured) < 2 or len(sheet.visits) < 2:
        return None
    timed, titles = times_evidence(sheet), titles_evidence(sheet)
    if not insists and has_no_times(sheet, timed, titles):
        return None
    courses = Courses.of(sheet.individuals, survey.request, sheet.visits)
    values = courses.for_transposed()
    if len(sheet.visits) > len(sheet.individuals):
        values = _discounted(values, bool(timed or titles))
    evidence, against = timed + titles + values, evidence_against(sheet, survey)
    is_outsider = not insists and total(evidence) <= total(against)
    against += courses.for_wide()
    if is_outsider:
        return candidate(table, lambda: survey.given, lambda: evidence, against, is_outsider=True)
    if table.n_rows > MAX_COLUMNS:
        return candidate(table, _refuse_many_times, lambda: evidence, against)
    turned = sheet.turned()
    return candidate(turned, partial(_roles, turned, survey.request), lambda: evidence, against)


def _discounted(values: tuple[Evidence, ...], has_support: bool) -> tuple[Evidence, ...]:
    """Many rows may be individuals in order of age or dose. So the values never win alone, nor tip by a hint."""
    if has_support:
        return tuple(each for each in values if each.strength > Strength.HINT)
    return tuple(Evidence(min(strength, Strength.FAIR), says) for strength, says in values)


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
