"""Numbers as text: three decimals, or more where the numbers are small."""

import math
from collections.abc import Iterable
from typing import Any

from .blocks import Column, Table

_SAMPLE = 200
_MOST_DECIMALS = 7
_UNDEFINED = "-"
_NOISE = 1e-12  # relative; more than the order of a sum can make


def _is_undefined(value: Any) -> bool:
    return value is None or value != value


def _decimals(size: float, small: float = 0.1) -> int:
    """Three, or below `small` enough for three significant digits."""
    return 3 if size >= small or size in (0, math.inf) else 2 - math.floor(math.log10(size))


def _fixed(value: float, decimals: int) -> str:
    if decimals > _MOST_DECIMALS or abs(value) >= 1e11:
        return f"{value:.4e}" if value else "0"
    # Means of short decimals often end in an exact 5. It rounds away from zero, whatever the order of the rows.
    nudge = min(abs(value) * _NOISE, 10.0 ** -(decimals + 4))
    return f"{value + math.copysign(nudge, value):z.{decimals}f}"


def number(value: float | None) -> str:
    return _UNDEFINED if value is None or _is_undefined(value) else _fixed(value, _decimals(abs(value)))


def fact(value: str | int | float | None) -> str:
    if isinstance(value, str):
        return value
    return f"{value:,}" if isinstance(value, int) else number(value)


def plain(value: float) -> str:
    """A time or a count, in as few digits as it needs."""
    return f"{float(value):z.{7 if abs(value) < 1e4 else 12}g}"


def p_value(p: float, relation: bool = False) -> str:
    """With `relation`, ready to follow 'p ' in a sentence."""
    if p < 0.0001:
        return "< 0.0001" if relation else "<0.0001"
    return f"= {p:.4f}" if relation else f"{p:.4f}"


def round_ticks(low: float, high: float, most: int) -> list[float]:
    """At most this many round numbers from low to high."""
    if not high > low:
        return [low]
    power = math.floor(math.log10((high - low) / most))
    for step in (1, 2, 5, 10, 20, 50):
        size = step * 10.0**power
        first, last = math.ceil(low / size - 1e-9), math.floor(high / size + 1e-9)
        if last - first < most:
            break
    return [round(k * size, -power) for k in range(first, last + 1)] or [low, high]


def _shared_decimals(columns: Iterable[Column]) -> int:
    """Enough for the smallest standard error, or else for the typical number of the smallest column."""
    sizes = []
    for column in columns:
        own = sorted(
            abs(v) for v in column.values[:_SAMPLE] if not _is_undefined(v) and 0 < abs(v) < math.inf
        )
        if own:
            sizes.append(own[0] if column.title == "Std error" else own[len(own) // 2])
    return _decimals(min(sizes, default=1), small=0.05)


def _cell(value: Any, kind: str, decimals: int) -> str:
    if _is_undefined(value):
        return _UNDEFINED
    if kind == "text":
        return str(value)
    if kind == "plain":
        return plain(value)
    if kind == "each":
        return number(value)
    if kind == "p":
        return p_value(value)
    if kind == "df":
        return "inf" if value > 1e9 else f"{value:.1f}".removesuffix(".0")
    return _fixed(value, decimals)


def _places(table: Table) -> list[int]:
    shared = _shared_decimals(column for column in table.columns if column.kind == "value")
    return [_shared_decimals([column]) if column.kind == "number" else shared for column in table.columns]


def column_decimals(table: Table) -> list[int | None]:
    """For each column, the decimals that show all its numbers as text does. None where no number of them will."""
    found: list[int | None] = []
    for column, shared in zip(table.columns, _places(table), strict=True):
        decimals = {"value": shared, "number": shared, "df": 1}.get(column.kind)
        if column.kind == "each":
            sizes = (abs(value) for value in column.values[:_SAMPLE] if not _is_undefined(value))
            decimals = max(map(_decimals, sizes), default=None)
        found.append(decimals if decimals and decimals <= _MOST_DECIMALS else None)
    return found


def formatted(table: Table, rows: slice) -> list[list[str]]:
    """The cells of these rows, column by column. Any rows of a table get the same decimals."""
    cells = []
    for column, decimals in zip(table.columns, _places(table), strict=True):
        texts = [_cell(value, column.kind, decimals) for value in column.values[rows]]
        if column.marked is not None:
            texts = [
                text + ("*" if mark else " ") for text, mark in zip(texts, column.marked[rows], strict=True)
            ]
        cells.append(texts)
    return cells
