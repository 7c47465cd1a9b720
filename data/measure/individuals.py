"""Which rows belong to one individual."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from ..layouts.roles import Roles
from ..table.column import Column, Flags, Ints, TextColumn, combine, factorize, id_codes
from ..table.errors import DataError
from ..table.notes import Note, Remedy, Weight
from ..table.table import Table
from ..table.wording import listed, quoted


@dataclass(frozen=True, eq=False)
class Individuals:
    codes: Ints  # one for each chosen row, in order of first appearance
    first: Ints  # each individual's first row of the table
    columns: tuple[Column, ...]

    def name(self, row: int) -> str:
        return "/".join(column.label(row) for column in self.columns)


def identify(
    table: Table, roles: Roles, rows: Ints, seen: Flags, time: Column | None, notes: list[Note]
) -> Individuals:
    """`seen` marks which of the rows hold a value."""
    columns, whole = roles.id, len(rows) == table.n_rows
    for column in columns:
        if column.blank.any() and (nameless := column.blank[rows] & seen).any():
            raise DataError(
                f"The id on {table.place(rows[nameless.argmax()], column)} is empty. Give every row its id, or "
                "name another column with " + Remedy("id") + ".",
                "id",
            )
        if column.words and (twins := _case_twins(column.words)):
            notes.append(
                Note(
                    "letter-case",
                    Weight.CAUTION,
                    f"Some ids differ only in letter case, such as {listed(map(quoted, twins), 2)}; they were kept "
                    "apart. If they are one individual, spell them alike in the file.",
                )
            )
    if whole and len(columns) == 1:
        codes, first = columns[0].groups
    else:
        codes, first = factorize(id_codes(columns)[rows])
    group = roles.group
    if group is not None and group not in columns:
        groups = group.groups[0][rows]
        if (groups != groups[first][codes]).any():
            known = ~group.blank[rows] & ~(group.is_numeric & np.isnan(group.numbers[rows]))
            split, starts = factorize(combine(codes, groups))
            shared = np.flatnonzero(np.bincount(codes[starts[known[starts]]]) > 1)
            if len(shared):
                example = Individuals(codes, first, columns).name(int(rows[first[shared[0]]]))
                apart = not roles.long or _same_times(codes[known], split[known], time, rows[known])
                notes.append(_reuse_note(columns, group, example, apart))
                if apart:
                    codes, first, columns = split, starts, (group, *columns)
    return Individuals(codes, rows[first], columns)


def _case_twins(column: TextColumn) -> list[str]:
    if column.joined.isupper() or column.joined.islower():
        return []
    if len(set(map(str.lower, column.levels))) == len(column.levels):
        return []
    lower = Counter(map(str.lower, column.levels)).most_common(1)[0][0]
    return [level for level in column.levels if level.lower() == lower]


def _same_times(codes: Ints, split: Ints, time: Column | None, rows: Ints) -> bool:
    """Whether some id has one time in two groups."""
    if time is None:
        return False
    times = factorize(time.numbers[rows])[0] if time.is_numeric else time.groups[0][rows]
    return len(np.unique(combine(codes, times))) < len(np.unique(combine(split, times)))


def _reuse_note(columns: tuple[Column, ...], group: Column, example: str, apart: bool) -> Note:
    names = ",".join(column.name for column in columns)
    start = f"The same {names} (such as {quoted(example)}) stands in more than one {group.name}"
    if apart:
        return Note(
            "id-in-two-groups",
            Weight.GUESS,
            f"{start} at the same times, so these were read as different individuals, as with "
            + Remedy("id", f"{group.name},{names}")
            + ". If they are one individual who changed group, leave out "
            + Remedy("group")
            + f" and put {group.name} in a "
            + Remedy("formula")
            + ".",
        )
    return Note(
        "id-in-two-groups",
        Weight.GUESS,
        f"{start}, never at the same time, so each was read as one individual who changed group. If "
        "they are different individuals, give " + Remedy("id", f"{group.name},{names}") + ".",
    )
