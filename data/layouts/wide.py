"""Which columns of a table with a row for each individual are the measurements."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ..measure.covariates import holds_numbers
from ..table.column import Column
from ..table.dates import is_date
from ..table.errors import DataError
from ..table.names import find_series, is_id_name, is_time_name, is_trait_name, is_visit_name, words
from ..table.request import Request
from ..table.table import Table
from ..table.wording import listed
from .likeness import Profile, is_like, profiles, set_by_design, stands_apart
from .long import holds_dates, id_codes

if TYPE_CHECKING:
    from .roles import Roles

_SUMMARIES = frozenset(
    {"total", "sum", "mean", "average", "avg", "sd", "change", "gain", "diff", "difference"}
)


def _is_empty(column: Column) -> bool:
    return not len(column.strays) and not column.is_numeric


def header_series(
    columns: Sequence[Column], request: Request, beside: Sequence[Column]
) -> list[list[Column]]:
    """The runs of columns whose names carry times, such as week0, week1; the longest first."""
    runs = [[column for column in columns if is_date(column.title)]]
    rest = [column for column in columns if not is_date(column.title)]
    for series in find_series([column.title for column in rest]):
        if not series.is_automatic:
            runs.append([rest[index] for index in series.members])
    runs = [run for run in runs if len(run) > 1 and any(holds_numbers(column, request) for column in run)]
    if runs and not is_visit_name(runs[0][0].title) and words(runs[0][0].title):
        # Beside a repeating id and a time, x1 and x2 are covariates or several outcomes.
        clocks = [c for c in beside if is_time_name(c.title)]
        for id_ in (c for c in beside if clocks and is_id_name(c.title)):
            if 2 * len(id_.groups[1]) <= len(id_) and len(runs[0]) < 4:
                return []
    return sorted(runs, key=lambda run: -len(run))


def guess_wide(
    table: Table, request: Request, given: "Roles", spare: list[Column], covariates: list[Column]
) -> tuple[tuple[Column, ...], tuple[Column, ...], tuple[str, ...]]:
    """The id columns, the measurements, and notes."""
    chosen, doubts = list(given.measurements), []
    if not chosen:
        runs = header_series(spare, request, spare)
        chosen = _by_name(runs, spare, request) if runs else _by_value(table, spare, request)
        doubts = [] if runs else _doubts(chosen, spare, request)
    if len(chosen) < 2 and not request.new_individuals:
        found = f"Only {chosen[0].name} holds" if chosen else "No column holds"
        raise DataError(
            f"{found} measurements, and a curve needs at least two visits. Name their columns with --columns, "
            "or for a file with a row for each visit give --id, --time and --value.",
            "columns",
        )
    others = [column for column in table.columns if column not in chosen and column not in given.id]
    ids, notes = (given.id, []) if given.id else _guess_id(table, others, given.group, chosen, request)
    aside = [c for c in others if c not in ids and c not in covariates and c is not given.group]
    if aside and not given.measurements:
        notes.append(
            f"Set aside, as not measurements: {listed([column.name for column in aside])}; "
            "--columns chooses the measurements."
        )
    return ids, tuple(chosen), (*notes, *doubts)


def _doubts(chosen: list[Column], spare: list[Column], request: Request) -> list[str]:
    """Where no name gives a time: refuses an id that looks measured, and notes a first visit that does not."""
    if not chosen:
        return []
    if request.times is None:
        _refuse_design_columns(chosen)
    among = [c for c in spare if c not in chosen and -1 <= c.position - chosen[0].position < len(chosen)]
    named = [column for column in among if is_id_name(column.title) and column.is_numeric]
    seen = profiles([*named, *chosen[:5]], request)
    line = [seen[column] for column in chosen[:5] if column in seen]
    for profile in (seen[column] for column in named if column in seen and line):
        if not profile.is_label and request.header is None and is_like(profile, line, strict=True):
            raise DataError(
                f"{profile.column.name} is named like an id, but holds values like the measurements. If the "
                "line of names is only a title, give --header no; otherwise name the measurements with --columns.",
                "header",
            )
    if len(line) > 2 and request.times is None and stands_apart(line[0], line[1:]):
        return [
            f"The values in {_called(line[0].column)} are far from those of the next visit, but were read as "
            "the first; if they are not measurements, name those with --columns."
        ]
    return []


def _refuse_design_columns(chosen: list[Column]) -> None:
    """`Run, conc, density` is a long table under names that say nothing, and no three visits."""
    if not all(c.title for c in chosen) or any(is_visit_name(c.title) for c in chosen):
        return
    if any(series.is_automatic for series in find_series([column.title for column in chosen])):
        return
    clocks = [column for column in chosen if is_time_name(column.title)]
    if len(clocks) == 1 < len(chosen) and len(words(clocks[0].title.partition("(")[0])) == 1:
        column, why = clocks[0], "is named like a time"
    elif (planned := set_by_design(chosen)) is not None:
        column, why = planned, "repeats a few values in a pattern, as an id or a dose does"
    else:
        return
    raise DataError(
        f"{column.name} {why}, so it may not be a measurement. If the data have a row for each visit, name "
        "the columns with --id, --time and --value; if a column for each visit, with --columns.",
        "columns",
    )


def _by_name(runs: list[list[Column]], spare: list[Column], request: Request) -> list[Column]:
    run = runs[0]
    if is_id_name(" ".join(words(run[0].title))) and any(is_time_name(column.title) for column in spare):
        raise DataError(
            f"The columns {listed([c.name for c in run], 3)} look like individuals, with a row for each time. "
            "Transpose the table, so that each individual has a row; or if they are visits, give --columns.",
            "columns",
        )
    others = [c for c in spare if c not in run and not is_id_name(c.title) and holds_numbers(c, request)]
    doubtful = [column for other in runs[1:] for column in other]
    seen = profiles([*run, *others], request) if others else {}
    for column in others:
        if column in doubtful or is_trait_name(column.title) or _SUMMARIES & set(words(column.title)):
            continue
        before = column.position < run[0].position
        near = [seen[c] for c in (run if before else run[::-1]) if c in seen]
        inside = run[0].position < column.position < run[-1].position
        beside = column.position in (run[0].position - 1, run[-1].position + 1)
        profile = seen.get(column)
        alike = profile is not None and not profile.counts_rows and is_like(profile, near, strict=True)
        plain = is_time_name(column.title) or (not column.title and profile is not None and profile.is_label)
        if is_visit_name(column.title) or (alike and (inside or (beside and not plain))):
            doubtful.append(column)
    if not doubtful:
        return run
    together = sorted([*run, *doubtful], key=lambda column: column.position)
    if request.times is not None and len(request.times) == len(together):
        return together
    if request.times is not None and len(request.times) == len(run) and len(runs) == 1:
        return run
    raise DataError(
        f"The header gives times for {listed([c.name for c in run], 4)}, but {listed([c.name for c in doubtful], 4)} "
        "may be measured too, at a time or in a unit that the names do not settle. Name the measurements and "
        "their times with --columns and --times.",
        "columns",
    )


def _by_value(table: Table, spare: list[Column], request: Request) -> list[Column]:
    def named(column: Column) -> bool:
        title = column.title
        summary = bool(_SUMMARIES & set(words(title))) and len(words(title)) == 1
        return (
            is_id_name(title) or is_trait_name(title) or summary or words(title) == ["age"] == [title.lower()]
        )

    usable = [c for c in spare if not named(c) and not (c.position == 1 and table.layout.row_names)]
    numeric = [column for column in usable if holds_numbers(column, request)]
    if not numeric:
        return []
    if request.times is None or len(request.times) != len(numeric):
        numeric = _in_line(numeric, request)
    first, last = numeric[0].position, numeric[-1].position
    # Between measurements, an empty column is a visit, and one with any number in it is a damaged visit.
    chosen = [
        column
        for column in usable
        if column in numeric
        or (first < column.position < last and (_is_empty(column) or not np.isnan(column.numbers).all()))
        or (_is_empty(column) and _is_marked(column) and first - 1 <= column.position)
    ]
    if request.times is not None and len(request.times) == len(numeric):
        return numeric
    return chosen


def _is_marked(column: Column) -> bool:
    """Marks for missing values, unlike empty cells, say that a visit was planned."""
    return not column.title and not column.blank.any()


def _in_line(numeric: list[Column], request: Request) -> list[Column]:
    """Without the leading ids and codes. Any other column that is out of line is refused."""
    seen = profiles(numeric, request)
    line = [seen[column] for column in numeric if column in seen]
    if len(numeric[0]) < 2:
        return numeric
    while len(line) > 1 and line[0].counts_rows and not all(each.counts_rows for each in line):
        line.pop(0)
    if len(line) == 2 and line[0].is_label and not is_like(line[0], line[1:], strict=True):
        # Two columns show no trend, so only repeated codes raise a doubt.
        doubtful = 2 * line[0].distinct <= line[0].count and line[0].high < line[1].low
        if doubtful and not line[0].is_baseline:
            raise _unlike(line[0])
    if len(line) > 2 and not is_like(line[-1], line[-2::-1], strict=line[-1].is_label):
        raise _unlike(line[-1])
    for j in range(len(line) - 3, -1, -1):
        if not is_like(line[j], line[j + 1 :], strict=line[j].is_label):
            for profile in line[j::-1]:
                if not profile.is_label or profile.is_baseline:
                    raise _unlike(line[j] if profile is line[j] else profile)
            line = line[j + 1 :]
            break
    if len(line) > 2 and line[0].is_sorted_id and not line[1].is_sorted_id:
        raise _unlike(line[0], "rises from row to row like an id")
    dropped = {column for column in seen if column.position < line[0].column.position} if line else set()
    return [column for column in numeric if column not in dropped]


def _unlike(profile: Profile, why: str = "is out of line with the other columns") -> DataError:
    name = profile.column.name
    return DataError(
        f"{name if profile.column.title else name.capitalize()} ({profile.low:g} to {profile.high:g}) {why}, "
        "so it may not be a measurement. Name the measurements with --columns, by name or position.",
        "columns",
    )


def _guess_id(
    table: Table, others: list[Column], group: Column | None, chosen: list[Column], request: Request
) -> tuple[tuple[Column, ...], list[str]]:
    def may_name(column: Column) -> bool:
        if column is group or is_trait_name(column.title) or is_time_name(column.title):
            return False
        if column.is_numeric:
            leading = column.position < chosen[0].position if chosen else False
            return leading and bool((column.numbers[:1000] % 1 == 0).all())
        return (not holds_dates(column) and not holds_numbers(column, request)) or column.position == 1

    named = [column for column in others if is_id_name(column.title)]
    for column in named + [c for c in others if c not in named and may_name(c)]:
        if column.blank.any():
            continue
        if len(column.groups[1]) == table.n_rows:
            return (column,), [f"The ids were taken from {_called(column)}; --id chooses another."]
        if column not in named:
            continue
        for partner in ([group] if group else []) + [c for c in others if c is not column]:
            if 2 * len(partner.groups[1]) <= table.n_rows == id_codes((partner, column)).max() + 1:
                return (partner, column), [
                    f"{column.name} starts again in each {partner.name}, so each row was read as an "
                    f"individual of its own (--id {partner.name},{column.name}); "
                    f"--id {column.name} alone makes such rows one individual."
                ]
        return (), [
            f"Some values of {column.name} stand on more than one row. Each row was read as an individual, "
            f"named by its number; --id {column.name} makes such rows one individual."
        ]
    return (), []


def _called(column: Column) -> str:
    return f"column {column.position}" + (f" ({column.name})" if column.title else "")
