"""Columns that a model uses beside time."""

from dataclasses import dataclass

import numpy as np

from ..table.column import Column, Floats, Ints, factorize
from ..table.contents import holds_numbers
from ..table.gaps import far_codes, given_codes, refuse_strays, unexplained
from ..table.notes import Note, Remedy, Weight
from ..table.numbers import any_number, is_missing, show_number
from ..table.request import Request
from ..table.table import Table
from ..table.wording import quoted


@dataclass(frozen=True, eq=False)
class Covariate:
    """One entry for each row of the table: numbers, or else codes into sorted levels."""

    name: str
    numbers: Floats | None = None  # NaN where missing
    codes: Ints | None = None  # -1 where missing
    levels: tuple[str, ...] | None = None
    notes: tuple[Note, ...] = ()


def read_covariate(
    table: Table, column: Column, request: Request, categorical: bool, used: Ints
) -> Covariate:
    numeric = holds_numbers(column, request)
    if numeric and not categorical and not _labelled(column):
        refuse_strays(table, [column], request, used)
        numbers, notes = _without_codes(column, request, categorical=False)
        return Covariate(column.name, numbers=numbers, notes=notes)
    if not numeric or len(unexplained(column, request)):
        return _text_levels(column, request)
    numbers, notes = _without_codes(column, request, categorical=True)
    first = column.groups[1]
    names = {code: column.label(row) for code, row in enumerate(first.tolist()) if not np.isnan(numbers[row])}
    # 1 and 1.0 are one level; 1 and 01, or 1.1 and 1.10, may be two names.
    same = factorize(numbers[first])
    for code, name in names.items():
        twin = names[int(same[1][same[0][code]])]
        if "." in name + twin and numbers[first[code]] % 1 == 0:
            names[code] = twin
    order = sorted(names, key=lambda code: (numbers[first[code]], names[code]))
    return _coded(column, names, list(dict.fromkeys(names[code] for code in order)), notes)


def _labelled(column: Column) -> bool:
    """Every value has a label, as a statistics package's categories do."""
    numbers = column.numbers
    return bool(column.labels) and bool((np.isin(numbers, list(column.labels)) | np.isnan(numbers)).all())


def _without_codes(column: Column, request: Request, categorical: bool) -> tuple[Floats, tuple[Note, ...]]:
    numbers = column.numbers
    codes = [any_number(code) for code in given_codes(request)]
    far = [] if request.missing else far_codes(numbers)
    # Beside the codes 1 and 2, a 9 is as likely a third group.
    far = [code for code in far if abs(code) >= 99 or (code < -1 and not categorical)]
    notes = tuple(
        Note(
            "missing-code",
            Weight.GUESS,
            f"In {column.name}, {show_number(code)} lies far from all other values and was read as "
            "missing; " + Remedy("missing", "none") + " keeps it.",
        )
        for code in far
    )
    if request.missing and column.is_numeric:
        # A code such as 0 is meant for the measurements: in a covariate it must be far off too.
        codes = [code for code in codes if abs(code) >= 99 or code in far_codes(numbers) or code < -1]
    return (np.where(np.isin(numbers, codes + far), np.nan, numbers) if codes or far else numbers), notes


def _text_levels(column: Column, request: Request) -> Covariate:
    gaps = {"", ".", "#n/a", *(code.casefold() for code in given_codes(request))}
    labels = enumerate(map(column.label, column.groups[1].tolist()))
    names = {code: name for code, name in labels if name.casefold() not in gaps}
    levels = sorted(set(names.values()), key=lambda name: (name.casefold(), name))
    notes = [
        Note(
            "possible-code",
            Weight.GUESS,
            f"In {column.name}, {quoted(level)} was read as a category; "
            + Remedy("missing", level, in_quotes=True)
            + " makes it a gap.",
        )
        for level in levels
        if is_missing(level)
    ]
    if len({level.casefold() for level in levels}) < len(levels):
        notes.append(
            Note(
                "letter-case",
                Weight.CAUTION,
                f"{column.name} has categories that differ only in letter case; they were kept apart.",
            )
        )
    return _coded(column, names, levels, tuple(notes))


def _coded(column: Column, names: dict[int, str], levels: list[str], notes: tuple[Note, ...]) -> Covariate:
    codes, first = column.groups
    rank = {level: place for place, level in enumerate(levels)}
    recode = np.array(
        [rank[names[code]] if code in names else -1 for code in range(len(first))], dtype=np.intp
    )
    return Covariate(column.name, codes=recode[codes], levels=tuple(levels), notes=notes)
