"""The role of each column. What the user gives is settled first; only the rest is guessed."""

from contextlib import suppress
from dataclasses import dataclass, replace

from ..measure.covariates import holds_numbers
from ..measure.visit_labels import holds_labels
from ..table.column import Column
from ..table.errors import GsrunError, OptionError
from ..table.names import is_id_name, is_time_name
from ..table.request import Request
from ..table.table import Table
from ..table.wording import listed
from .long import guess_long
from .wide import guess_wide, header_series


@dataclass(frozen=True, eq=False)
class Roles:
    long: bool
    id: tuple[Column, ...] = ()
    group: Column | None = None
    time: Column | None = None
    value: Column | None = None
    origin: Column | None = None
    measurements: tuple[Column, ...] = ()
    set_aside: tuple[Column, ...] = ()
    guessed: bool = False  # some role other than a plain measurement was guessed
    notes: tuple[str, ...] = ()
    id_given: bool = False


def assign_roles(table: Table, request: Request) -> Roles:
    given, covariates = _given(table, request)
    taken = {*given.id, given.group, given.time, given.value, given.origin}
    free = [column for column in table.columns if column not in taken]
    spare = [column for column in free if column not in covariates]
    timed = request.times is not None or request.start is not None or request.step is not None
    may_be_long = given.long or (
        not given.measurements
        and not header_series(spare, request, free)
        and (not timed or any(is_time_name(column.title) for column in free))
    )
    if may_be_long and (found := guess_long(table, request, given, free, covariates)):
        ids, time, value = found
        labelled = time is not None and holds_labels(time)
        if timed and not (labelled and request.start is None and request.step is None):
            raise OptionError(
                "--times, --start and --step are for a file with a column for each visit; this one has a "
                "row for each. Leave them out, or name the visits' columns with --columns.",
                "times",
            )
        guessed = (ids, time, value) != (given.id, given.time, given.value)
        note = (
            f"The data were read as a row for each visit, with {listed([c.name for c in ids])} as the id, "
            f"{time.name if time else 'no column'} as the time and {value.name} as the value; "
            "--id, --time and --value choose others."
        )
        roles = replace(given, long=True, id=ids, time=time, value=value, guessed=guessed)
        return _with_rest(table, replace(roles, notes=(note,) if guessed else ()))
    if given.origin is not None:
        raise OptionError("--origin needs a column of dates as the time. Name it with --time.", "origin")
    ids, measurements, notes = guess_wide(table, request, given, spare, covariates)
    roles = replace(given, id=ids, measurements=measurements, notes=notes, guessed=ids != given.id)
    roles = _with_rest(table, roles)
    unasked = not given.measurements and any(column not in covariates for column in roles.set_aside)
    return replace(roles, guessed=roles.guessed or unasked)


def best_guess(table: Table, request: Request) -> Roles:
    """Never refuses: where the file leaves a doubt, this is what the screen offers."""
    with suppress(GsrunError):
        return assign_roles(table, request)
    try:
        given, _ = _given(table, request)
    except GsrunError:
        given = Roles(long=False)
    free = [
        c for c in table.columns if c not in {*given.id, given.group, given.time, given.value, given.origin}
    ]
    others = [c for c in free if is_id_name(c.title)] + [
        c for c in free if not holds_numbers(c, request) and not is_time_name(c.title) and not c.blank.all()
    ]
    ids = given.id or tuple(others[:1])
    numeric = [c for c in free if c not in ids and holds_numbers(c, request)]
    if not ids and len(numeric) == 3 and 2 * len(numeric[0].groups[1]) <= table.n_rows:
        ids, numeric = (numeric[0],), numeric[1:]
    repeats = bool(ids) and 1.3 * len(ids[0].groups[1]) < table.n_rows
    if given.long or (repeats and not given.measurements and not header_series(free, request, free)):
        times = [c for c in free if is_time_name(c.title)]
        times += sorted(numeric, key=lambda c: (-_rises(c), len(c.groups[1])))
        time = given.time or next(iter(times), None)
        values = sorted((c for c in numeric if c is not time), key=lambda c: -len(c.groups[1]))
        roles = replace(given, long=True, id=ids, time=time, value=given.value or next(iter(values), None))
    else:
        roles = replace(given, id=ids, measurements=given.measurements or tuple(numeric))
    return replace(_with_rest(table, roles), guessed=True)


def _rises(column: Column) -> int:
    """From one row to the next: time runs forward more steadily than a measurement does."""
    return int((column.numbers[1:] > column.numbers[:-1]).sum())


def _with_rest(table: Table, roles: Roles) -> Roles:
    taken = {*roles.id, *roles.measurements, roles.group, roles.time, roles.value, roles.origin}
    return replace(roles, set_aside=tuple(column for column in table.columns if column not in taken))


def _given(table: Table, request: Request) -> tuple[Roles, list[Column]]:
    def implied(ref: str) -> bool:
        # A formula calls a wide file's parts id, time and value, though no column has those names.
        return request.time_optional and ref.lower() in ("id", "time", "value") and table.find(ref) is None

    def one(ref: str | None, option: str) -> Column | None:
        return None if ref is None or implied(ref) else table.column(ref, option)

    ids = tuple(dict.fromkeys(table.column(ref, "id") for ref in request.id if not implied(ref)))
    time, value = one(request.time, "time"), one(request.value, "value")
    measurements = tuple(column for ref in request.columns for column in _span(table, ref))
    roles = Roles(
        long=time is not None or value is not None,
        id=ids,
        group=one(request.group, "group"),
        time=time,
        value=value,
        origin=one(request.origin, "origin"),
        measurements=measurements,
        id_given=bool(ids),
    )
    if roles.long and measurements:
        raise OptionError(
            "--columns is for a file with a column for each visit, and --time and --value for one with a "
            "row for each. Give one or the other.",
            "columns",
        )
    seen: dict[Column, str] = {}
    pairs = [("id", c) for c in ids] + [("time", time), ("value", value), ("origin", roles.origin)]
    pairs += [("columns", c) for c in measurements] + [("group", None if roles.group in ids else roles.group)]
    for option, column in pairs:
        if column in seen:
            flags = (
                f"twice in --{option}"
                if seen[column] == option
                else f"as both --{seen[column]} and --{option}"
            )
            raise OptionError(f"{column.name} is given {flags}. A column has one role.", option)
        if column is not None:
            seen[column] = option
    return roles, [table.column(ref) for ref in request.covariates if not implied(ref)]


def _span(table: Table, ref: str) -> tuple[Column, ...]:
    """One column, or a run such as `3-7` or `week0:week8`."""
    if table.find(ref) is None:
        for mark in (":", "..", "-"):
            first, _, last = ref.partition(mark)
            start, end = (table.find(first), table.find(last)) if last else (None, None)
            if start and end and start.position <= end.position:
                return table.columns[start.position - 1 : end.position]
    return (table.column(ref, "columns"),)
