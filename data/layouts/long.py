"""Whether a table has a row for each visit, and if so which columns are id, time and value."""

from typing import TYPE_CHECKING

import numpy as np

from ..measure.covariates import holds_numbers
from ..table.column import Column, Ints, combine, factorize
from ..table.dates import is_date
from ..table.errors import DataError
from ..table.names import is_id_name, is_time_name, is_trait_name, words
from ..table.numbers import is_missing
from ..table.request import Request
from ..table.table import Table
from ..table.wording import listed

if TYPE_CHECKING:
    from .roles import Roles

_VALUES = (["value"], ["y"], ["response"], ["outcome"], ["measurement"], ["result"], ["aval"])
_FEW = 6  # with more columns than this, a long file must show itself by its names


def holds_dates(column: Column) -> bool:
    if column.is_numeric:
        return False
    texts = [text for text in map(column.text, column.strays[:50].tolist()) if not is_missing(text)]
    return 2 * sum(map(is_date, texts)) > len(texts) and 2 * len(column.strays) > int(
        np.sum(column.numbers > 0)
    )


def _holds_times(column: Column) -> bool:
    """Dates, or labels such as `Week 4` under a name such as `visit`."""
    return holds_dates(column) or (is_time_name(column.title) and not column.blank.all())


def id_codes(columns: tuple[Column, ...]) -> Ints:
    codes = columns[0].groups[0]
    for column in columns[1:]:
        codes = factorize(combine(codes, column.groups[0]))[0]
    return codes


def _count(codes: Ints) -> int:
    return int(codes.max()) + 1


def _pairs(codes: Ints, column: Column) -> int:
    return len(factorize(combine(codes, column.groups[0]))[1])


def _varies(codes: Ints, column: Column) -> bool:
    """Within some individual."""
    keys = column.numbers if column.is_numeric else np.where(column.blank, np.nan, column.groups[0])

    def within(rows: slice) -> bool:
        seen = ~np.isnan(keys[rows])
        owners, values = codes[rows][seen], keys[rows][seen]
        some = np.zeros(owners.max(initial=0) + 1)
        some[owners] = values
        return bool((some[owners] != values).any())

    return within(slice(1000)) or within(slice(None))


def _is_shared_time(codes: Ints, column: Column) -> bool:
    """Individuals share its values, and each has a value about once."""
    n, levels = len(codes), len(column.groups[1])
    return 1 < levels <= 0.6 * n and _pairs(codes, column) >= 0.95 * n


def _is_whole(column: Column) -> bool:
    return bool((column.numbers[:1000] % 1 == 0).all())


def guess_long(
    table: Table, request: Request, given: "Roles", free: list[Column], covariates: list[Column]
) -> tuple[tuple[Column, ...], Column | None, Column] | None:
    """None for a wide table. A table that is long, but not clearly how, is refused."""
    if given.id and given.time and given.value:
        return given.id, given.time, given.value
    numeric = [column for column in free if holds_numbers(column, request)]
    dated = [column for column in free if column not in numeric and _holds_times(column)]
    ids = given.id or _guess_id(table, given, [c for c in free if c not in dated], numeric, dated)
    if not ids:
        if given.long:
            raise _unclear(table, "id", "No column is clearly the id")
        return None
    codes = id_codes(ids)
    if not given.long:
        within = codes if given.group is None else id_codes((*ids, given.group))
        if 1.2 * _count(within) > table.n_rows:
            return None
    moving = [column for column in numeric + dated if column not in ids and _varies(codes, column)]
    time = given.time
    if time is None:
        times = [column for column in moving if is_time_name(column.title)]
        times = times or [c for c in moving if c in dated] or [c for c in moving if _is_shared_time(codes, c)]
        if len(times) > 1:
            times = [column for column in times if column in covariates] or times
        if len(times) == 1:
            time = times[0]
        elif not (request.time_optional and given.value):
            which = f"{listed([c.name for c in times])} could each be" if times else "no column is clearly"
            raise _unclear(table, "time", f"{ids[-1].name} repeats, but {which} the time")
    if given.value is not None:
        return ids, time, given.value
    values = [c for c in numeric if c is not time and c not in ids and c not in covariates]
    values = [c for c in values if c in moving] or values
    if len(values) > 1:
        # A column that numbers the rows, or a second clock, is not what was measured.
        rest = [c for c in values if not is_time_name(c.title) and not (np.diff(c.numbers) == 1).all()]
        rest = [c for c in rest if c.title or not table.has_header]  # R leaves its row names unnamed
        values = [c for c in rest if words(c.title) in _VALUES] or rest or values
    if len(values) != 1:
        which = f"{listed([c.name for c in values])} could each be" if values else "no column of numbers is"
        raise _unclear(table, "value", f"{ids[-1].name} repeats, but {which} the value")
    if not given.id and time is not None and given.group is None:
        _refuse_reused(table, ids[0], time, free)
    return ids, time, values[0]


def _guess_id(
    table: Table, given: "Roles", free: list[Column], numeric: list[Column], dated: list[Column]
) -> tuple[Column, ...]:
    n = table.n_rows

    def repeats(column: Column) -> bool:
        return len(column.groups[1]) * (1 if given.long else 1.2) < n and not column.blank.all()

    named = [column for column in free if is_id_name(column.title)]
    if named:
        repeating = [column for column in named if repeats(column)]
        if len(repeating) < len(named) and not given.long and not any(is_time_name(c.title) for c in free):
            return ()
        # Of an id and a name that say the same, the first; of a nested pair, the finer.
        return (max(repeating, key=lambda column: len(column.groups[1])),) if repeating else ()
    clocks = [given.time] if given.time else [c for c in numeric + dated if is_time_name(c.title)]
    if not clocks and not given.long and len(numeric) > _FEW:
        return ()
    options = [c for c in free if c not in clocks and not is_trait_name(c.title)]
    texts = [c for c in options if c not in numeric and repeats(c)]
    wholes = [c for c in options if c in numeric and _is_whole(c) and repeats(c)]
    for kind in (texts, wholes):
        found = [
            column
            for column in kind
            if any(_crosses(column, time, bool(clocks), kind is texts) for time in clocks or numeric + dated)
        ]
        if kind is wholes and not clocks and not given.long and len(numeric) > 4:
            return ()
        if len(found) > 1 and clocks:
            # An id leaves the rows of one individual together, or at least spreads them evenly.
            found = [c for c in found if np.count_nonzero(np.diff(c.groups[0])) < len(c.groups[1])] or found
        if len(found) == 1 or (found and len({c.groups[0].tobytes() for c in found}) == 1):
            return (found[0],)
        if found:
            raise _unclear(table, "id", f"{listed([c.name for c in found])} could each be the id")
    for column in texts:
        if len(numeric) <= 2 and len(column.groups[1]) > _FEW and 2 * len(column.groups[1]) <= n:
            return (column,)
    return ()


def _crosses(column: Column, time: Column, named: bool, text: bool) -> bool:
    """Whether the column would do as the id beside this time."""
    codes, n = column.groups[0], len(column)
    if column is time or _count(codes) < 2:
        return False
    if named or holds_dates(time):
        # A sex beside an age at entry is no id: ids are many, or else they meet every time.
        dense = n >= 0.6 * _count(codes) * len(time.groups[1]) and _is_shared_time(codes, time)
        return (dense or (_count(codes) > 4 and n >= 2 * _count(codes))) and _pairs(codes, time) >= 0.9 * n
    if not text and (n < 0.6 * _count(codes) * len(time.groups[1]) or _pairs(codes, time) < n):
        return False
    return _is_shared_time(codes, time)


def _refuse_reused(table: Table, id_: Column, time: Column, free: list[Column]) -> None:
    """A guessed id that starts again in each arm would merge different individuals."""
    groupings = [c for c in free if c not in (id_, time) and (is_trait_name(c.title) or not c.is_numeric)]
    if not groupings:
        return
    pairs = factorize(combine(id_.groups[0], time.groups[0]))[0]
    if _count(pairs) > 0.75 * table.n_rows:
        return
    for column in groupings:
        if len(column.groups[1]) <= 20 and _pairs(pairs, column) == table.n_rows:
            raise DataError(
                f"Each {id_.name} has the same times in more than one {column.name}. If those are "
                f"different individuals, give --id {column.name},{id_.name}; if the same, --id {id_.name}; "
                f"or keep one part with --where {column.name}=VALUE and --id {id_.name}.",
                "id",
            )


def _unclear(table: Table, option: str, why: str) -> DataError:
    return DataError(
        f"{why}. If the data have a row for each visit, name the columns with --id, --time and --value; if "
        f"a column for each visit, with --columns. The columns are {listed([c.name for c in table.columns], 20)}.",
        option,
    )
