"""Which columns of a wide table are the measurements: by their names, or else by their values."""

from collections.abc import Sequence

from ..table.column import Column
from ..table.errors import AmbiguityError, DataError
from ..table.names import (
    find_series,
    is_id_name,
    is_summary_name,
    is_time_name,
    is_trait_name,
    is_visit_name,
    words,
)
from ..table.notes import Note, Remedy
from ..table.wording import listed
from .doubts import doubts
from .likeness import (
    Profile,
    is_code,
    is_first_score,
    is_like,
    is_sorted_id,
    may_be_group,
    profiles,
    set_by_design,
)
from .rivals import visits_rival
from .roles import ID_TIME_AND_VALUE
from .survey import Survey

_MOST_IN_DOUBT = 3  # unnamed columns, that may be a time, a value and one more
_UNLIKE_SPREAD = 5  # times that of another column


def by_name(survey: Survey) -> list[Column]:
    """The longest run of names that carry times. Other columns that may be visits too are refused."""
    (run, *others), times = survey.series, survey.request.times
    doubtful = [column for other in others for column in other]
    doubtful += _possible_visits(survey, run, doubtful)
    together = sorted([*run, *doubtful], key=lambda column: column.position)
    if not doubtful or (times is not None and len(times) == len(together)):
        return together
    if times is not None and len(times) == len(run) and not others:
        return run
    raise AmbiguityError(
        f"The header gives times for {_names(run)}, but {_names(doubtful)} may be measured too, at a time or "
        "in a unit that the names do not settle. Name the measurements and their times with "
        + Remedy("columns")
        + " and "
        + Remedy("times")
        + ".",
        "columns",
        [
            visits_rival(survey.table, each, f"The measurements are {_names(each)}")
            for each in (*survey.series, together)
        ],
    )


def _names(columns: Sequence[Column]) -> str:
    return listed([column.name for column in columns], 4)


def _possible_visits(survey: Survey, run: list[Column], known: list[Column]) -> list[Column]:
    others = [c for c in survey.numeric if c in survey.spare and c not in run and not is_id_name(c.title)]
    seen = profiles([*run, *others], survey.request) if others else {}
    return [
        column
        for column in others
        if not (column in known or is_trait_name(column.title) or is_summary_name(column.title))
        and (is_visit_name(column.title) or (column in seen and _continues(seen[column], run, seen)))
    ]


def _continues(profile: Profile, run: list[Column], seen: dict[Column, Profile]) -> bool:
    """Whether a column among the run or next to it holds values like the run's."""
    column, first, last = profile.column, run[0].position, run[-1].position
    near = [seen[c] for c in (run if column.position < first else run[::-1]) if c in seen]
    if profile.counts_rows or not is_like(profile, near, strict=True):
        return False
    explained = is_time_name(column.title) or (not column.title and profile.is_label)
    return first < column.position < last or (column.position in (first - 1, last + 1) and not explained)


def by_value(survey: Survey) -> tuple[list[Column], list[Note]]:
    """The columns of numbers that are in line with each other, and notes on what stays in doubt."""
    times, row_names = survey.request.times, survey.table.dialect.row_names
    usable = [c for c in survey.spare if not _has_other_role(c.title) and not (row_names and c.position == 1)]
    numeric = [column for column in survey.numeric if column in usable]
    if not numeric:
        return [], []
    if times is None or len(times) != len(numeric):
        numeric = _in_line(survey, numeric)
    chosen = numeric if times is not None and len(times) == len(numeric) else _with_missed(numeric, usable)
    if times is None:
        _refuse_design_columns(survey, chosen)
    return chosen, doubts(survey, chosen)


def _has_other_role(title: str) -> bool:
    summary = is_summary_name(title) and len(words(title)) == 1
    return is_id_name(title) or is_trait_name(title) or summary or title.lower() == "age"


def _with_missed(numeric: list[Column], usable: list[Column]) -> list[Column]:
    """Between measurements, an empty column is a visit, and one with any number in it is a damaged visit."""
    first, last = numeric[0].position, numeric[-1].position

    def is_visit(column: Column) -> bool:
        empty = not len(column.strays) and not column.is_numeric
        if first < column.position < last:
            return empty or not column.gaps.all()
        # Marks for missing values, unlike empty cells, say that a visit was planned.
        return empty and column.position >= first - 1 and not column.title and not column.blank.any()

    return [column for column in usable if column in numeric or is_visit(column)]


def _in_line(survey: Survey, numeric: list[Column]) -> list[Column]:
    """Without the leading ids and codes. Any other column that is out of line is refused."""
    if survey.table.n_rows < 2:
        return numeric
    seen = profiles(numeric, survey.request)
    line = list(seen.values())
    if len(line) > 2 and line[0].rises_in_whole_numbers and _is_set_off(survey, numeric):
        line.pop(0)
    line = _past_codes(line)
    while len(line) > 1 and line[0].counts_rows and not all(each.counts_rows for each in line):
        line.pop(0)
    if len(line) == 2 and _may_be_codes(*line):
        raise _unlike(survey, line[0], line)
    if len(line) > 2 and not is_like(line[-1], line[-2::-1], strict=line[-1].is_label):
        raise _unlike(survey, line[-1], line)
    line = _past_labels(survey, line)
    if len(line) > 2:
        _refuse_leading_label(survey, line)
    return [c for c in numeric if c not in seen or c.position >= line[0].column.position]


def _refuse_leading_label(survey: Survey, line: list[Profile]) -> None:
    """A first column that is in line with the rest, but has the pattern of an id or a group."""
    if is_sorted_id(line[0], line[1:]):
        raise _unlike(survey, line[0], line, "rises from row to row like an id")
    if may_be_group(*line[:2]) and not is_first_score(*line[:2]):
        raise _unlike(survey, line[0], line, "holds a few small codes, as a group does")


def _is_set_off(survey: Survey, numeric: list[Column]) -> bool:
    """Whether words part the first column from the rest, or it alone lacks a name such as V1 and V2."""
    first, *rest = numeric
    between = survey.table.columns[first.position : rest[0].position - 1]
    if any(column.gaps.all() and len(column.strays) for column in between):
        return True
    series = find_series([column.title for column in numeric])
    return any(list(each.members) == list(range(1, len(numeric))) for each in series) and not is_visit_name(
        first.title
    )


def _past_codes(line: list[Profile]) -> list[Profile]:
    """What follows the last column of codes, if only ids and other codes stand before it."""
    start = 0
    for j, profile in enumerate(line[:-2]):
        if not profile.is_label and not profile.has_few_codes:
            break
        if (not profile.column.title or not line[j + 1].whole) and is_code(profile, line[j + 1 :]):
            start = j + 1
    return line[start:]


def _may_be_codes(first: Profile, second: Profile) -> bool:
    """Two columns show no trend, so only repeated codes raise a doubt."""
    repeated = first.is_label and 2 * first.distinct <= first.count and not first.is_baseline
    return repeated and first.high < second.low and not is_like(first, [second], strict=True)


def _past_labels(survey: Survey, line: list[Profile]) -> list[Profile]:
    """What follows the last column that is out of line. All up to it must look like ids or codes."""
    for j in range(len(line) - 3, -1, -1):
        if not is_like(line[j], line[j + 1 :], strict=line[j].is_label):
            for profile in line[j::-1]:
                if not profile.is_label or profile.is_baseline:
                    raise _unlike(survey, profile, line)
            return line[j + 1 :]
    return line


def _unlike(
    survey: Survey, profile: Profile, line: list[Profile], why: str = "is out of line with the other columns"
) -> DataError:
    column, columns = profile.column, [each.column for each in line]
    name, place = column.name if column.title else column.name.capitalize(), columns.index(column)
    without, including = (
        (columns[place + 1 :], columns[place:]) if columns[place + 1 :] else (columns[:-1], columns)
    )
    return AmbiguityError(
        f"{name} ({profile.low:g} to {profile.high:g}) {why}, so it may not be a measurement. Name the "
        "measurements with " + Remedy("columns") + ", by name or position.",
        "columns",
        [
            visits_rival(survey.table, without, f"{name} is not a measurement"),
            visits_rival(survey.table, including, f"{name} is a measurement like the others"),
        ],
    )


def _refuse_design_columns(survey: Survey, chosen: list[Column]) -> None:
    """`Run, conc, density` is a long table under names that say nothing, and no three visits."""
    if any(is_visit_name(c.title) for c in chosen) or (survey.is_unnamed and len(chosen) > _MOST_IN_DOUBT):
        return
    clocks = [column for column in chosen if is_time_name(column.title)]
    if len(clocks) == 1 < len(chosen) and len(words(clocks[0].title.partition("(")[0])) == 1:
        column, why = clocks[0], "is named like a time"
    elif (planned := set_by_design(chosen)) is not None:
        column, why = planned, "repeats a few values in a pattern, as an id or a dose does"
    elif len(chosen) == 2 and _may_be_time_and_value(survey, chosen):
        column, why = (
            chosen[0],
            f"is unlike {chosen[1].name}, and follows a column that repeats as an id would",
        )
    else:
        return
    raise DataError(
        f"{column.name} {why}, so it may not be a measurement. If the data have a row for each visit, name "
        "the columns with "
        + ID_TIME_AND_VALUE
        + "; if a column for each visit, with "
        + Remedy("columns")
        + ".",
        "columns",
    )


def _may_be_time_and_value(survey: Survey, pair: list[Column]) -> bool:
    before = [c for c in survey.numeric if c.position < pair[0].position and not is_trait_name(c.title)]
    seen = profiles([*before, *pair], survey.request)
    if not any(2 * seen[c].distinct <= seen[c].count for c in before if c in seen) or not all(
        c in seen for c in pair
    ):
        return False
    first, second = seen[pair[0]], seen[pair[1]]
    narrow, broad = sorted((first.spread, second.spread))
    return not first.is_baseline and (first.whole != second.whole or broad > _UNLIKE_SPREAD * narrow)
