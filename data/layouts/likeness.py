"""Whether a column of numbers is in line with the trend of its neighbours."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..measure.gaps import mark_codes
from ..table.column import Column
from ..table.request import Request

_SAMPLE = 2000


@dataclass(frozen=True)
class Profile:
    column: Column
    centre: float
    spread: float
    low: float
    high: float
    whole: bool
    distinct: int
    count: int
    rising: bool
    complete: bool

    @property
    def counts_rows(self) -> bool:
        """1, 2, 3, .. or, with more rows to tell by, any order of such a run."""
        run = self.whole and self.complete and self.distinct == self.count == self.high - self.low + 1
        if self.rising:
            return run and self.count >= (3 if self.low in (0, 1) else 6)
        return run and self.count >= 8

    @property
    def is_label(self) -> bool:
        """Distinct whole numbers, a few codes, or a count that starts again in each group."""
        few = self.distinct <= max(2, min(10, self.count // 2)) and self.low >= -1 and self.high <= 20
        few = few or 2 <= self.distinct <= min(4, self.count // 4)
        restarts = self.low == 1 and self.high == self.distinct and self.count % self.distinct == 0
        return self.whole and (few or restarts or (self.distinct == self.count and self.complete))

    @property
    def is_baseline(self) -> bool:
        """Changes from the first visit start at 0, and percentages of it at 100."""
        return self.low == self.high and self.low in (0, 100)

    @property
    def is_sorted_id(self) -> bool:
        return self.whole and self.rising and self.count >= 10


def profiles(columns: Sequence[Column], request: Request) -> dict[Column, Profile]:
    """From the first rows, without the codes for missing values. A column with no value there has none."""
    block = np.column_stack([column.numbers[:_SAMPLE] for column in columns])
    found = {}
    for column, values in zip(columns, mark_codes(block, request).values.T, strict=True):
        if (np.abs(values) >= 999).any():
            # Large ids can hide a code from the search of the whole block.
            values = mark_codes(values, request).values
        seen = np.clip(values[~np.isnan(values)], -1e150, 1e150)
        if len(seen):
            ordered = np.sort(seen)
            lower, centre, upper = (float(ordered[round(q * (len(seen) - 1))]) for q in (0.16, 0.5, 0.84))
            found[column] = Profile(
                column,
                centre,
                spread=(upper - lower) / 2,
                low=float(ordered[0]),
                high=float(ordered[-1]),
                whole=bool((seen % 1 == 0).all()),
                distinct=1 + int(np.count_nonzero(np.diff(ordered))),
                count=len(seen),
                rising=bool((np.diff(seen) > 0).all()),
                complete=len(seen) == len(values),
            )
    return found


def is_like(profile: Profile, neighbours: Sequence[Profile], strict: bool) -> bool:
    """`neighbours` start with the nearest. A column that looks like ids or codes is judged strictly."""
    near = neighbours[:4]
    if not near:
        return True
    centres = [each.centre for each in near]
    step = max((abs(b - a) for a, b in pairwise(centres)), default=0.0)
    spread = max(each.spread for each in near)
    distance = abs(profile.centre - centres[0])
    if strict and not profile.is_baseline:
        overlaps = profile.low <= near[0].high and near[0].low <= profile.high
        # Whole numbers among decimals are a rounded visit only if they vary as a visit does.
        among_decimals = profile.whole and profile.count >= 6 and not any(each.whole for each in near)
        varies_alike = profile.distinct > 3 and overlaps and profile.spread < 3 * spread
        if among_decimals and profile.distinct > 1 and not varies_alike:
            return False
        if profile.spread > 6 * max(spread, step) > 0:
            return False
        if profile.distinct <= 2 and profile.high <= 2 and near[0].distinct > 4 and profile.count >= 10:
            return profile.distinct == 1 and distance <= 2 * step + spread
        return distance <= 2 * step + 2 * spread or _in_ratio(profile, centres, 1.5)
    if profile.count < 3 or distance <= 0.05 * abs(centres[0]):
        return True
    # A curve may be steepest at its end, so a column that carries on the trend is allowed a longer step.
    onward = len(centres) > 1 and (profile.centre - centres[0]) * (centres[0] - centres[1]) > 0
    return distance <= (8 if onward else 4) * step + 4 * spread or _in_ratio(profile, centres, 3)


def stands_apart(profile: Profile, neighbours: Sequence[Profile]) -> bool:
    """In line only by the widest allowance, as a birth weight or an age at entry may be."""
    centres = [each.centre for each in neighbours]
    step = max(abs(b - a) for a, b in pairwise(centres))
    reach = 2 * step + 2 * max(each.spread for each in neighbours)
    return abs(profile.centre - centres[0]) > reach and not _in_ratio(profile, centres, 1.5)


def set_by_design(columns: Sequence[Column]) -> Column | None:
    """One with far fewer values than another, which stand in runs or come equally often."""
    samples = [column.numbers[:_SAMPLE][~column.gaps[:_SAMPLE]] for column in columns]
    tallies = [np.unique(sample, return_counts=True)[1] for sample in samples]
    finest = max(map(len, tallies))
    for column, sample, counts in zip(columns, samples, tallies, strict=True):
        if 1 < len(counts) <= finest / 4:
            in_runs = np.count_nonzero(np.diff(sample)) < min(len(sample) / 3, 4 * len(counts))
            if in_runs or (np.ptp(counts) == 0 and len(sample) >= 20):
                return column
    return None


def _in_ratio(profile: Profile, centres: Sequence[float], allowance: float) -> bool:
    """In line on the log scale, as exponential growth is."""
    if len(centres) < 2 or min(profile.centre, *centres[:2]) <= 0:
        return False
    own, first, second = map(math.log, (profile.centre, *centres[:2]))
    return (own - first) * (first - second) > 0 and abs(own - first) <= allowance * abs(first - second)
