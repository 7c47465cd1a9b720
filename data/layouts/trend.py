"""Which way time runs in a block of numbers. Individuals differ in any order; visits follow a curve, or are alike."""

import math
from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from ..table.column import Column, Floats, Ints
from ..table.gaps import mark_codes
from ..table.request import Request
from .candidate import Evidence, Strength, weighed

MOST_ROWS = 2000  # that are looked at
_STRENGTHS = (
    (3.5, Strength.STRONG),
    (1.5, Strength.FAIR),
    (0, Strength.HINT),
)  # log odds: 33, 4.5 and 1 to 1
# Variances of the true means over that of the noise, each as likely as the next. One curve in four is flat,
# but individuals are seldom alike.
_OF_CURVES = np.r_[np.zeros(4), np.geomspace(0.1, 10_000, 12)]
_OF_INDIVIDUALS = np.r_[0, np.geomspace(0.1, 300, 11)]
_SMOOTHNESS = 4  # a curve's variance falls with this power of the frequency, as a straight line's does
_BY_HABIT = 0.5  # log odds: outcomes that stand side by side may be alike, or in order of size
_DECEPTIVE = 0.04  # the chance of individuals in order of size, and that of visits that go up and down


def _curve_odds(means: Floats, each: int, squares: float, df: int) -> float:
    """The log Bayes factor for a curve against individuals, from the cosine transform of the means.

    A mean is of `each` values, whose noise has this sum of squares. Its variance is integrated out.
    """
    count = len(means)
    power = each * np.abs(np.fft.rfft(np.r_[means, means[::-1]])[1:count]) ** 2 / (2 * count)

    def likelihood(ratios: Floats, spectrum: Floats) -> float:
        variances = 1 + each * np.outer(ratios, spectrum / spectrum.mean())
        logs = np.log(variances).sum(axis=1) + (df + count - 1) * np.log(
            squares + (power / variances).sum(axis=1)
        )
        return float(np.logaddexp.reduce(-logs / 2)) - math.log(len(ratios))

    smooth = likelihood(_OF_CURVES, np.arange(1.0, count) ** -_SMOOTHNESS)
    orderless, slip = likelihood(_OF_INDIVIDUALS, np.ones(count - 1)), math.log(_DECEPTIVE)
    return float(np.logaddexp(smooth, orderless + slip) - np.logaddexp(orderless, smooth + slip))


class Courses(NamedTuple):
    """The log odds that the rows, and that the columns, are visits rather than individuals."""

    down: float
    across: float
    length: float  # the log of the rows over the columns, as most studies have more individuals than visits

    @classmethod
    def of(cls, columns: Sequence[Column], request: Request, rows: Ints | None = None) -> Self:
        """By a two-way analysis of variance, whose effects are fitted in turn because of the gaps."""
        block = np.column_stack([c.numbers[slice(MOST_ROWS) if rows is None else rows] for c in columns])
        block = np.clip(mark_codes(block, request).values, -1e100, 1e100)
        block = block[~np.isnan(block).all(axis=1)][:, ~np.isnan(block).all(axis=0)]
        if min(block.shape) < 2:
            return cls(0, 0, 0)
        if np.nanmin(block) > 0:
            block = np.log(block)  # growth multiplies, and so would pass for noise
        seen, (n_rows, n_columns) = ~np.isnan(block), block.shape
        values, down = np.where(seen, block, 0), np.zeros(n_rows)
        for _ in range(4):
            across = (values.sum(axis=0) - down @ seen) / seen.sum(axis=0)
            down = (values.sum(axis=1) - seen @ across) / seen.sum(axis=1)
        squares = max(float(np.mean((block - down[:, None] - across)[seen] ** 2)) * block.size, 1e-20)
        df = (n_rows - 1) * (n_columns - 1)
        return cls(
            _curve_odds(down, n_columns, squares, df),
            _curve_odds(across, n_rows, squares, df),
            math.log(n_rows / n_columns),
        )

    def for_wide(self) -> tuple[Evidence, ...]:
        return _evidence(self.across, -self.down, self.length, "across the columns", "rows")

    @property
    def trend_across(self) -> Strength | None:
        """Against a long table, whose rows are many and in no order too, so that only the columns count."""
        return next((strength for least, strength in _STRENGTHS if self.across - _BY_HABIT > least), None)

    def for_transposed(self) -> tuple[Evidence, ...]:
        return _evidence(self.down, -self.across, -self.length, "down the rows", "columns")


def _evidence(
    smooth: float, orderless: float, many: float, direction: str, individuals: str
) -> tuple[Evidence, ...]:
    """The three log odds are added, and the largest is given as the reason."""
    strength = next((strength for least, strength in _STRENGTHS if smooth + orderless + many > least), None)
    _, says = max(
        (smooth, f"the values run smoothly {direction}"),
        (orderless, f"the {individuals} differ in no order"),
        (many, f"it has many {individuals}"),
    )
    return weighed((strength, says))
