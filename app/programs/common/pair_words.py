"""Comparisons between groups in plain sentences: whether they differ, by how much, and when."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Self

from ....data.measure.measurements import Measurements
from ....data.table.notes import joined
from ....data.table.wording import counted, listed
from ...report.numbers import p_value, plain
from .pairs import Feature, Pair
from .units import time_word, value_unit, value_word
from .words import percent

_MOST_SIZED = 3  # differences whose sizes a sentence gives
_MOST_TIMED = 6  # pairs whose times it gives
_MOST_STRETCHES = 3
_CODE_LENGTH = 2  # a level this short, such as F or 12, means nothing without its column's name


def rounding(*errors: float) -> Callable[[float], str]:
    """Writes numbers down to the second digit of the smallest error, and at least to whole units."""
    smallest = min((error for error in errors if 0 < error < math.inf), default=1.0)
    decimals = max(1 - math.floor(math.log10(smallest)), 0)
    return lambda value: f"{value:z,.{decimals}f}"


def level_name(column: str, level: str) -> str:
    is_code = len(level) <= _CODE_LENGTH or not any(letter.isalpha() for letter in level)
    return f"{column} {level}" if is_code else level


def _turned(row: Pair) -> tuple[str, str, float, float, float]:
    """The higher group, the lower, their difference and its adjusted limits."""
    if row.estimate >= 0:
        return row.group, row.versus, row.estimate, row.adjusted_lower, row.adjusted_upper
    return row.versus, row.group, -row.estimate, -row.adjusted_upper, -row.adjusted_lower


def _ratio(difference: float) -> str:
    """Of geometric means. A limit with hardly any df can be beyond what a float holds."""
    return f"{math.exp(difference):#.3g}".rstrip(".") if abs(difference) < 100 else "any ratio"


@dataclass(frozen=True)
class PairWords:
    """The user's names for the three columns. With `ratios`, the differences are between logarithms."""

    group: str
    time: str
    value: str
    level: float
    ratios: bool = False
    unit: str = ""  # of the differences

    @classmethod
    def of(cls, data: Measurements, group: str, level: float, ratios: bool = False) -> Self:
        return cls(group, time_word(data), value_word(data), level, ratios, value_unit(data))

    def name(self, level: str) -> str:
        return level_name(self.group, level)

    def differs(self, row: Pair | Feature) -> bool:
        return row.adjusted_p < 1 - self.level

    def amount(self, difference: float, error: float) -> str:
        """With its unit, or as a ratio."""
        return _ratio(difference) if self.ratios else f"{rounding(error)(difference)} {self.unit}".rstrip()

    def answer(self, rows: Sequence[Pair], last: float | None = None, advice: str = "") -> list[str]:
        """For a summary: the verdict, the sizes at the last time with any advice, and when pairs differ."""
        tested = [row for row in rows if not math.isnan(row.adjusted_p)]
        if not tested:
            return ["The groups could not be compared: too few values vary."]
        last = max(row.time for row in tested) if last is None else last
        final = [row for row in tested if row.time == last]
        sizes, when = joined(self.sizes(final), advice), self.when(tested)
        # The verdict stands with its grounds, which may all lie at earlier times.
        grounds, rest = (when, sizes) if when and not any(map(self.differs, final)) else (sizes, when)
        return [text for text in (joined(self.verdict(tested), grounds), rest) if text]

    def verdict(self, rows: Sequence[Pair]) -> str:
        least = min(rows, key=lambda row: row.adjusted_p)
        allowing = f", allowing for all {len(rows):,} comparisons" if len(rows) > 1 else ""
        evidence = f"in {self.value} (p {p_value(least.adjusted_p, relation=True)}{allowing})"
        if self.differs(least):
            return f"The groups differ {evidence}."
        return f"No difference between the groups was shown {evidence}."

    def sizes(self, rows: Sequence[Pair]) -> str:
        """At one time: the largest differences that were shown, and what the other pairs may hide."""
        shown = sorted(filter(self.differs, rows), key=lambda row: -abs(row.estimate))
        others = [row for row in rows if not self.differs(row)]
        at, interval = f"At {self.time} {plain(rows[0].time)}", f"{percent(self.level)} interval "
        if not shown:
            largest = self._size(max(rows, key=lambda row: abs(row.estimate)), interval)
            if len(rows) == 1:
                return f"{at}, {largest}: no clear difference, but no size in that interval is ruled out."
            return (
                f"{at} no pair clearly differs, {self._not_ruled_out(rows)}. In the largest gap, {largest}."
            )
        sized = [self._size(row, "" if place else interval) for place, row in enumerate(shown[:_MOST_SIZED])]
        if rest := len(shown) - len(sized):
            sized.append(f"{counted(rest, 'more pair differs', 'more pairs differ')}")
        if not others:
            return f"{at}, {listed(sized)}."
        which = "The other pair does" if len(others) == 1 else f"The other {len(others)} pairs do"
        return f"{at}, {listed(sized)}. {which} not clearly differ then, {self._not_ruled_out(others)}."

    def _size(self, row: Pair, interval: str) -> str:
        higher, lower, difference, *limits = _turned(row)
        low, high = map(_ratio if self.ratios else rounding(row.se), limits)
        size, relation = self.amount(difference, row.se), "times" if self.ratios else "above"
        return f"{self.name(higher)} is {size} {relation} {self.name(lower)} ({interval}{low} to {high})"

    def _not_ruled_out(self, rows: Sequence[Pair]) -> str:
        most = max(max(-row.adjusted_lower, row.adjusted_upper) for row in rows)
        size = self.amount(most, min(row.se for row in rows))
        return f"though a {'ratio' if self.ratios else 'difference'} of up to {size} cannot be ruled out"

    def when(self, rows: Sequence[Pair]) -> str:
        """The times at which each pair differs. Empty where there is one time, or no difference."""
        if len({row.time for row in rows}) == 1:
            return ""
        found = [
            text
            for _, own in groupby(rows, key=lambda row: (row.group, row.versus))
            for text in self._stretches(sorted(own, key=lambda row: row.time))
        ]
        if len(found) > _MOST_TIMED:
            found[_MOST_TIMED - 1 :] = [f"{len(found) - _MOST_TIMED + 1} more in the table of differences"]
        return f"Clear differences: {'; '.join(found)}." if found else ""

    def _stretches(self, rows: Sequence[Pair]) -> list[str]:
        """For one pair, a phrase for each direction in which it differs."""
        spans: dict[tuple[str, str], list[str]] = {}
        for order, run in groupby(rows, key=lambda row: _turned(row)[:2] if self.differs(row) else None):
            if order:
                first, *later = (plain(row.time) for row in run)
                spans.setdefault(order, []).append(f"{first} to {later[-1]}" if later else first)
        return [
            f"{self.name(higher)} above {self.name(lower)} at {self.time} {listed(times, _MOST_STRETCHES)}"
            for (higher, lower), times in spans.items()
        ]
