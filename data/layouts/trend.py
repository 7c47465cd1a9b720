"""Which way time runs in a block of numbers. Individuals come in any order, and visits follow a curve."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from ..table.column import Column, Floats, Ints
from ..table.gaps import mark_codes
from ..table.request import Request
from .candidate import Strength

MOST_ROWS = 2000  # that are looked at
_STRENGTHS = (
    (0.005, Strength.STRONG),
    (0.1, Strength.FAIR),
    (0.34, Strength.HINT),
)  # by the chance of an order
_DIFFER, _ALIKE = 5.0, 3.0  # F ratios above and below which the means plainly do, or do not, differ
_LONG = 8  # means, from which smoothness says more than a strict order
_SMOOTH = 0.25  # von Neumann's (1941) ratio over its value by chance


@dataclass(frozen=True)
class Course:
    """The means of a block's rows, or of its columns, in their order."""

    means: Floats
    f_ratio: float  # their variance over that of the noise

    @property
    def differ(self) -> bool:
        return self.f_ratio > _DIFFER

    @property
    def are_alike(self) -> bool:
        return self.f_ratio < _ALIKE

    @property
    def trend(self) -> Strength | None:
        """How much the order looks like a curve's."""
        count, steps = len(self.means), np.diff(self.means)
        if count < 3 or not self.differ:
            return None
        if count >= _LONG and np.abs(steps).max() > np.ptp(self.means) / 2:
            return None  # one jump, as between two groups
        turns = np.count_nonzero(np.diff(steps > 0))
        orders = math.factorial(min(count, 20))
        # Of all orders, two have no turn, and 2^count have at most one.
        chance = 2 / orders if turns == 0 else 1.0
        if turns == 1 and count > 5:
            chance = 2 ** min(count, 20) / orders
        smooth = count >= _LONG and steps @ steps < 2 * _SMOOTH * count * self.means.var()
        return next(
            (strength for most, strength in _STRENGTHS if chance <= most), Strength.FAIR if smooth else None
        )


class Courses(NamedTuple):
    down: Course  # of the rows
    across: Course  # of the columns

    @classmethod
    def of(cls, columns: Sequence[Column], request: Request, rows: Ints | None = None) -> Self:
        """By a two-way analysis of variance, whose effects are fitted in turn because of the gaps."""
        block = np.column_stack([c.numbers[slice(MOST_ROWS) if rows is None else rows] for c in columns])
        block = np.clip(mark_codes(block, request).values, -1e100, 1e100)
        block = block[~np.isnan(block).all(axis=1)][:, ~np.isnan(block).all(axis=0)]
        if min(block.shape) < 2:
            return cls(*[Course(np.empty(0), math.nan)] * 2)
        if np.nanmin(block) > 0:
            block = np.log(block)  # growth multiplies, and so would pass for noise
        down = np.zeros(len(block))
        for _ in range(4):
            across = np.nanmean(block - down[:, None], axis=0)
            down = np.nanmean(block - across, axis=1)
        n_rows, n_columns = block.shape
        noise = (
            np.nanmean((block - down[:, None] - across) ** 2) * block.size / (n_rows - 1) / (n_columns - 1)
        )
        noise = max(float(noise), 1e-20)
        return cls(
            Course(down, n_columns * float(down.var(ddof=1)) / noise),
            Course(across, n_rows * float(across.var(ddof=1)) / noise),
        )
