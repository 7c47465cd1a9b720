"""`--where` and `--transform`."""

import math
import re
import unicodedata
from collections.abc import Callable

import numpy as np

from ..table.column import Column, Flags, Floats, Ints
from ..table.errors import DataError, OptionError
from ..table.notes import Note, Remedy, Weight
from ..table.numbers import any_number, is_missing, show_number
from ..table.request import Request
from ..table.table import Table
from ..table.wording import listed, quoted

# Each transform, its inverse, and its domain in words.
TRANSFORMS: dict[str, tuple[np.ufunc, np.ufunc, str]] = {
    "log": (np.log, np.exp, "above 0"),
    "log1p": (np.log1p, np.expm1, "above -1"),
    "sqrt": (np.sqrt, np.square, "of 0 or more"),
}
_CONDITION = re.compile(r"(.+?)(!=|<=|>=|==?|<|>)(.*)", re.DOTALL)
_ORDERINGS = {"<": np.less, "<=": np.less_equal, ">": np.greater, ">=": np.greater_equal}


def chosen_rows(table: Table, request: Request, notes: list[Note]) -> Ints | None:
    """The rows that meet every condition; several `=` on one column are alternatives. None for all rows."""
    if not request.where:
        return None
    keep = np.ones(table.n_rows, dtype=bool)
    allowed: dict[Column, Flags] = {}
    for condition in request.where:
        parts = _CONDITION.fullmatch(condition)
        if parts is None:
            raise OptionError(
                Remedy("where") + f" takes COL=VALUE or COL!=VALUE, not {quoted(condition)}.", "where"
            )
        column, sign, text = table.column(parts[1], "where"), parts[2], parts[3].strip()
        if sign in _ORDERINGS:
            if math.isnan(any_number(text)) or not column.is_numeric:
                raise OptionError(
                    Remedy("where") + f" with {sign} needs a column of numbers and a number.", "where"
                )
            keep &= _ORDERINGS[sign](column.numbers, any_number(text))
        elif sign == "!=":
            keep &= ~_equal(column, text)
        else:
            allowed[column] = allowed.get(column, False) | _equal(column, text)
    for hits in allowed.values():
        keep &= hits
    conditions = listed(request.where)
    if not keep.any():
        raise OptionError("No row meets " + Remedy("where", conditions) + ".", "where")
    notes.append(
        Note(
            "where",
            Weight.REMARK,
            Remedy("where", conditions) + f" kept {np.count_nonzero(keep):,} of the {table.n_rows:,} rows.",
        )
    )
    return np.flatnonzero(keep)


def _as_seen(text: str) -> str:
    """Nobody can see, or easily type, a no-break space, a zero-width one, or how an accent is stored."""
    visible = "".join(c for c in unicodedata.normalize("NFC", text) if unicodedata.category(c) != "Cf")
    return " ".join(visible.split())


def _equal(column: Column, text: str) -> Flags:
    if column.is_numeric and is_missing(text):
        return np.isnan(column.numbers)
    codes, first = column.groups
    names = [(column.text(row), column.label(row)) for row in first.tolist()]
    hits: Flags = np.array([text in pair for pair in names])[codes]
    if not hits.any():
        hits = np.array([_as_seen(text) in map(_as_seen, pair) for pair in names])[codes]
    if not hits.any():
        hits = column.matches([text]) | (column.numbers == any_number(text))
    elif not any(re.match(r"0\d|\d+[eEdD]", name) for name, _ in names):
        hits |= column.numbers == any_number(text)  # 1.0 is 1, though 007 is not 7
    if not hits.any():
        values = listed([quoted(column.label(row)) for row in first[:200].tolist()], 10)
        raise OptionError(
            Remedy("where") + f": no row has {quoted(text)} in {column.name}, which holds {values}.", "where"
        )
    return hits


def transformed(values: Floats, name: str | None, place: Callable[[int], str]) -> Floats:
    """`place` says where the value with a flat index stands in the file."""
    if name is None:
        return values
    if name not in TRANSFORMS:
        raise OptionError(Remedy("transform") + f" is log, log1p or sqrt, not {quoted(name)}.", "transform")
    function, _, domain = TRANSFORMS[name]
    with np.errstate(all="ignore"):
        result: Floats = function(values)
    outside = np.flatnonzero(~np.isfinite(result) & ~np.isnan(values))
    if len(outside):
        value = float(values.flat[outside[0]])
        advice = " " + Remedy("transform", "log1p") + " allows zeros." if value == 0 else ""
        raise DataError(
            Remedy("transform", name)
            + f" needs values {domain}, but {place(int(outside[0]))} holds {show_number(value)}."
            + advice,
            "transform",
        )
    return result
