"""Whether a column of numbers is in line with the trend of its neighbours."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple, Self

import numpy as np

from ..table.column import Column
from ..table.gaps import mark_codes
from ..table.request import Request

_SAMPLE = 2000
_NEIGHBOURS = 4  # columns that show the trend
_MOST_CODES, _LARGEST_CODE = 10, 20
# Rows from which a pattern is no longer chance.
_LEAST_FOR_RUN, _LEAST_FOR_SHUFFLED_RUN, _LEAST_FOR_ORDER, _LEAST_FOR_BALANCE = 6, 8, 10, 20
_LEAST_FOR_ROUNDING = 6
_BALANCE = 1.5  # the largest group of a design over the smallest
_WIDER = 2  # times the range of any neighbour, or its ratio of largest to smallest
_PEAKED = 3  # chi-square over its df
_LEAST_GRADES = 4  # a design seldom has so many groups of very different sizes
_TRACKS = 0.3  # a correlation that visits nearly always reach, and a group at the first visit seldom
_NEGLIGIBLE = 0.05  # a difference between two columns' centres, as a share of them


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
    missing: int
    in_runs: bool  # equal values stand together
    balanced: bool  # they come about equally often
    peaked: bool  # their numbers differ beyond what random allocation gives
    cycles: bool  # its values come round again and again in one order

    @property
    def complete(self) -> bool:
        """One blank id is a slip."""
        return self.missing == 0 or (self.missing == 1 and self.rising and bool(self.column.blank.any()))

    @property
    def counts_rows(self) -> bool:
        """1, 2, 3, .. or, with more rows to tell by, any order of such a run."""
        run = (
            self.whole and self.complete and self.distinct == self.count > self.high - self.low - self.missing
        )
        if self.rising:
            return run and self.count >= (3 if self.low == 0 or self.low % 100 == 1 else _LEAST_FOR_RUN)
        return run and self.count >= _LEAST_FOR_SHUFFLED_RUN

    @property
    def is_label(self) -> bool:
        """Distinct whole numbers, a few codes, or a count that starts again in each group."""
        few = (
            self.distinct <= max(2, min(_MOST_CODES, self.count // 2))
            and -1 <= self.low <= self.high <= _LARGEST_CODE
        )
        few = few or 2 <= self.distinct <= min(4, self.count // 4)
        restarts = self.low == 1 and self.high == self.distinct and self.count % self.distinct == 0
        return self.whole and (few or restarts or (self.distinct == self.count and self.complete))

    @property
    def has_few_codes(self) -> bool:
        """0 and 1, or 1 to 3: a few small whole numbers from the first on."""
        small = self.whole and self.low in (0, 1) and self.high <= min(_MOST_CODES, self.distinct + 1)
        return small and 1 < self.distinct < self.count

    @property
    def is_patterned(self) -> bool:
        """In turn, or in runs of about one length, as a design puts them and neither chance nor sorting would."""
        return self.count >= 2 * self.distinct and (self.cycles or (self.in_runs and self.balanced))

    @property
    def is_baseline(self) -> bool:
        """Changes from the first visit start at 0, and percentages of it at 100."""
        return self.low == self.high and self.low in (0, 100)

    @property
    def rises_in_whole_numbers(self) -> bool:
        return self.whole and self.rising and self.complete and self.count > 2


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
            sizes = np.unique(ordered, return_counts=True)[1]
            distinct = len(sizes)
            found[column] = Profile(
                column,
                centre,
                spread=(upper - lower) / 2,
                low=float(ordered[0]),
                high=float(ordered[-1]),
                whole=bool((seen % 1 == 0).all()),
                distinct=distinct,
                count=len(seen),
                rising=bool((np.diff(seen) > 0).all()),
                missing=len(values) - len(seen),
                in_runs=int(np.count_nonzero(np.diff(seen))) < distinct,
                balanced=bool(sizes.max() <= _BALANCE * sizes.min()),
                peaked=bool(sizes.var() * distinct > _PEAKED * sizes.mean() * (distinct - 1)),
                cycles=bool((seen[distinct:] == seen[:-distinct]).all()),
            )
    return found


class _Trend(NamedTuple):
    """What a column's neighbours do, from the nearest on."""

    centres: list[float]
    step: float  # the longest, from one centre to the next
    spread: float  # the widest

    @classmethod
    def of(cls, near: Sequence[Profile]) -> Self:
        centres = [each.centre for each in near]
        step = max((abs(b - a) for a, b in pairwise(centres)), default=0.0)
        return cls(centres, step, max(each.spread for each in near))

    def reaches(self, profile: Profile, steps: float, spreads: float, log_steps: float) -> bool:
        """On the values' own scale, or on the log scale, as exponential growth does."""
        distance = abs(profile.centre - self.centres[0])
        return distance <= steps * self.step + spreads * self.spread or _in_ratio(
            profile, self.centres, log_steps
        )

    def closely_reaches(self, profile: Profile) -> bool:
        return self.reaches(profile, steps=2, spreads=2, log_steps=1.5)


def is_like(profile: Profile, neighbours: Sequence[Profile], strict: bool) -> bool:
    """`neighbours` start with the nearest. A column that looks like ids or codes is judged strictly."""
    near = neighbours[:_NEIGHBOURS]
    if not near:
        return True
    trend = _Trend.of(near)
    if strict and not profile.is_baseline:
        return _is_strictly_like(profile, near, trend)
    nearest, *further = trend.centres
    if profile.count < 3 or abs(profile.centre - nearest) <= _NEGLIGIBLE * abs(nearest):
        return True
    # A curve may be steepest at its end, so a column that carries on the trend is allowed a longer step.
    onward = bool(further) and (profile.centre - nearest) * (nearest - further[0]) > 0
    return trend.reaches(profile, steps=8 if onward else 4, spreads=4, log_steps=3)


def _is_strictly_like(profile: Profile, near: Sequence[Profile], trend: _Trend) -> bool:
    overlaps = profile.low <= near[0].high and near[0].low <= profile.high
    is_telling = profile.count >= _LEAST_FOR_ROUNDING or (
        profile.rising and not overlaps and profile.count > 2
    )
    # Whole numbers among decimals are a rounded visit only if they vary as a visit does.
    among_decimals = profile.whole and is_telling and not any(c.whole for c in near)
    varies_alike = profile.distinct > 3 and overlaps and profile.spread < 3 * trend.spread
    if among_decimals and profile.distinct > 1 and not varies_alike:
        return False
    if profile.spread > 6 * max(trend.spread, trend.step) > 0:
        return False
    binary = profile.distinct <= 2 and profile.high <= 2 and profile.count >= _LEAST_FOR_ORDER
    if binary and near[0].distinct > 4:
        return profile.distinct == 1 and trend.reaches(profile, steps=2, spreads=1, log_steps=0)
    return trend.closely_reaches(profile)


def _gap(codes: Profile) -> int:
    """How far above codes the next column must begin. In a few rows, small counts leave a gap by chance."""
    return 1 if codes.count >= _LEAST_FOR_RUN else _MOST_CODES // 2


def is_code(profile: Profile, later: Sequence[Profile]) -> bool:
    """Whether a column holds a group's codes, however near the measurements after it begin."""
    if not profile.has_few_codes or profile.missing:
        return False
    if not later[0].whole or later[0].low > profile.high + _gap(profile):
        return True
    # Scores and counts may begin just as codes do.
    return profile.is_patterned and profile.count >= _LEAST_FOR_ORDER


def is_sorted_id(profile: Profile, later: Sequence[Profile]) -> bool:
    """Whole numbers that rise through many rows, or through a few and unlike any visit that was sorted."""
    near = later[:_NEIGHBOURS]
    if not (profile.whole and profile.rising) or (near[0].whole and near[0].rising) or profile.count < 4:
        return False
    is_wider = profile.high - profile.low > _WIDER * max(each.high - each.low for each in near)
    is_lower = profile.high < near[0].low and all(
        profile.high * each.low > _WIDER * profile.low * each.high for each in near
    )
    return profile.count >= _LEAST_FOR_ORDER or is_wider or is_lower or not any(each.whole for each in near)


def may_be_group(first: Profile, second: Profile) -> bool:
    """Unnamed codes that are in line with small counts, but sorted or far below most of them."""
    if first.column.title or not first.has_few_codes:
        return False
    return second.centre > 2 * first.high or (first.in_runs and first.count >= 4 * first.distinct)


def is_first_score(profile: Profile, following: Profile) -> bool:
    """Whether what might be codes is graded as the next visit is, unevenly, and goes with it in each individual."""
    if profile.distinct < _LEAST_GRADES or not profile.peaked or not following.whole:
        return False
    return correlation(profile.column, following.column, _SAMPLE) > _TRACKS


def correlation(first: Column, second: Column, n_rows: int) -> float:
    """Over the first rows. It is 0 where too few have both values, or one column does not vary."""
    pairs = np.column_stack([first.numbers[:n_rows], second.numbers[:n_rows]])
    pairs = np.clip(pairs[~np.isnan(pairs).any(axis=1)], -1e100, 1e100)
    if len(pairs) < 3 or not np.ptp(pairs, axis=0).all():
        return 0.0
    return float(np.corrcoef(pairs.T).flat[1])


def stands_apart(profile: Profile, neighbours: Sequence[Profile]) -> bool:
    """In line only by the widest allowance, as a birth weight or an age at entry may be."""
    return not _Trend.of(neighbours).closely_reaches(profile)


def set_by_design(columns: Sequence[Column]) -> Column | None:
    """One with far fewer values than another, which stand in runs or come equally often."""
    samples = [column.numbers[:_SAMPLE][~column.gaps[:_SAMPLE]] for column in columns]
    tallies = [np.unique(sample, return_counts=True)[1] for sample in samples]
    finest = max(map(len, tallies))
    for column, sample, counts in zip(columns, samples, tallies, strict=True):
        if 1 < len(counts) <= finest / 4:
            in_runs = np.count_nonzero(np.diff(sample)) < min(len(sample) / 3, 4 * len(counts))
            if in_runs or (np.ptp(counts) == 0 and len(sample) >= _LEAST_FOR_BALANCE):
                return column
    return None


def _in_ratio(profile: Profile, centres: Sequence[float], allowance: float) -> bool:
    """In line on the log scale, as exponential growth is."""
    if len(centres) < 2 or min(profile.centre, *centres[:2]) <= 0:
        return False
    own, first, second = map(math.log, (profile.centre, *centres[:2]))
    return (own - first) * (first - second) > 0 and abs(own - first) <= allowance * abs(first - second)
