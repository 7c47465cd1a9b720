"""Numbers with their unit, such as `24.5 mm` or `12%`, and units in the names of columns."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from .column import Column, Floats, Ints, TextColumn
from .names import is_id_name, is_time_name, is_trait_name, time_unit_of
from .notes import Note, Weight
from .numbers import is_missing, is_number, may_be_read, parse_number, uses_decimal_comma
from .table import Table
from .wording import counted, listed, quoted

_QUANTITY = re.compile(
    r"([-+\u2212]?[\d.,]*\d(?:[eE][-+]?\d+)?)(\s?)((?:[^\W\d_]|[%\u00b0\u2030])[\w/%^.\u00b7]{0,11})"
)
_KNOWN = re.compile(
    r"[%\u2030]|\u00b0[CF]?|(?:[kcm\u00b5\u03bcund]?(?:g|m|l|L|mol)|IU|U)\^?[23\u00b2\u00b3]?(?:/\w+)?"
    r"|K[gG]|lbs?|oz|in|ft|cc|mm[Hh]g|kPa|bpm|kcal|ppm|ms|s|sec|min|dB|[kM]?Hz|mV"
)
_SAMPLE = 200  # cells of a column or a row
_MOST_DOSES = 6  # a lone column with so few quantities holds categories


def is_known_unit(text: str) -> bool:
    return _KNOWN.fullmatch(text) is not None


def unit_of(text: str) -> str | None:
    """None for an id such as `12A`, and for a time such as `4 weeks`."""
    found = _QUANTITY.fullmatch(text)
    if found is None or is_number(text) or not is_number(found[1]):
        return None
    number, space, unit = found.groups()
    plausible = (space or not number.isdigit()) and not time_unit_of(unit.lower())
    return unit if is_known_unit(unit) or plausible else None


def without_unit(text: str, unit: str) -> str:
    return text.removesuffix(unit).rstrip() or text


def common_units(rows: Sequence[Sequence[str]]) -> set[str]:
    """Those that stand in most rows, and so not only in a header."""
    counts = Counter(unit for cells in rows for unit in set(map(unit_of, cells[:_SAMPLE])))
    return {unit for unit, count in counts.items() if unit and count > max(1, len(rows) / 3)}


def unit_in_name(name: str) -> str | None:
    """`g` in `weight (g)` or `weight_g`."""
    bracketed = re.findall(r"[(\[]\s*([^()\[\]]*?)\s*[)\]]", name)
    # Bare, a short word is likelier something else: the m of `6 m` is months.
    worded = any(map(str.isalpha, name[:1]))  # `10 mg` is a dose
    last = [
        word for word in re.split(r"[\s_,]+", name)[1:][-1:] if word not in ("m", "in", "l", "L", "s", "min")
    ]
    return next(filter(is_known_unit, [*bracketed, *last] if worded else bracketed), None)


class QuantityColumn(TextColumn):
    """Its cells keep their text. One in another unit is no number."""

    def __init__(self, column: TextColumn, unit: str, comma: bool) -> None:
        super().__init__(column.title, column.position, column.codes, column.levels, comma)
        self.unit = unit

    @cached_property
    def _plain(self) -> Floats:
        return self._plain_numbers(self.joined.replace(f"{self.unit}\n", "\n").replace(" \n", "\n"))

    @cached_property
    def _readable(self) -> list[int]:
        return np.flatnonzero(np.isnan(self._plain)).tolist()

    def _number(self, level: str) -> float:
        return parse_number(without_unit(level, self.unit), self.comma)

    def at(self, rows: Ints) -> TextColumn:
        return QuantityColumn(super().at(rows), self.unit, self.comma)


def with_units(table: Table, comma: bool | None) -> Table:
    """The columns of quantities become numbers. `comma` is the decimal mark, if the user gave it."""
    texts = [column for column in table.columns if isinstance(column, TextColumn)]
    units = _measured({column: unit for column in texts if (unit := _usual_unit(column))})
    if not units:
        return table
    if comma is None:
        comma = table.dialect.comma or _has_decimal_comma(units, table.dialect.delimiter)
    read: dict[Column, Column] = {
        column: QuantityColumn(column, unit, comma) for column, unit in units.items()
    }
    text = f"The unit {listed(map(quoted, dict.fromkeys(units.values())))} was taken off the numbers."
    if bare := sum(map(_count_bare, units)):
        text += f" It was assumed for {counted(bare, 'number')} without one."
    return replace(
        table,
        columns=tuple(read.get(column, column) for column in table.columns),
        dialect=replace(table.dialect, comma=comma),
        notes=(*table.notes, Note("units-in-cells", Weight.CAUTION if bare else Weight.REMARK, text)),
    )


def _has_decimal_comma(units: dict[TextColumn, str], delimiter: str | None) -> bool:
    if not any("," in column.joined for column in units):
        return False
    numbers = [[without_unit(level, unit) for level in column.levels] for column, unit in units.items()]
    return uses_decimal_comma(numbers, delimiter)


def _usual_unit(column: TextColumn) -> str | None:
    if is_id_name(column.title) or is_trait_name(column.title) or is_time_name(column.title):
        return None
    filled = [text for text in map(column.text, range(min(len(column), _SAMPLE))) if not is_missing(text)]
    units = Counter(filter(None, map(unit_of, filled)))
    if 2 * units.total() < len(filled) or not units:
        return None
    unit, count = units.most_common(1)[0]
    if is_known_unit(unit):
        return None if unit == "min" and column.position == 1 else unit
    return unit if 2 * count > len(filled) else None


def _measured(units: dict[TextColumn, str]) -> dict[TextColumn, str]:
    """Without a dose such as `10 mg`, which stays a category."""
    shared = Counter(units.values())
    return {
        column: unit
        for column, unit in units.items()
        if shared[unit] > 1 or len(column.levels) > min(_MOST_DOSES, len(column) / 2)
    }


def _count_bare(column: TextColumn) -> int:
    bare = {text for text in may_be_read(column.joined) if text[-1:].isdigit() and is_number(text)}
    return int(np.array([level in bare for level in column.levels])[column.codes].sum()) if bare else 0
